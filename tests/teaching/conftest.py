from functools import cache
from types import SimpleNamespace

import pytest

from explorer.teaching.course import lessons
from explorer.teaching.runner import Runner


@cache
def _run(name):
    runner = Runner(next(one for one in lessons() if one.name == name))
    for step in range(len(runner.notebook.steps)):
        runner.outputs(step)
    assert [(one.cell.number, one.error) for one in runner.failures] == []
    return SimpleNamespace(**runner.names)


@pytest.fixture(scope="session")
def lesson_names():
    """The variables of a lesson that has been run to its end. They are shared: clone to change."""
    return _run
