"""A family is removed by deleting its folder and its line, and all the rest goes on working."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import explorer as fx
from explorer.core.catalogue import CATALOGUE
from explorer.data import datasets
from tests.browser.servers import running

ROOT = Path(fx.__file__).parents[1]

PAGES = """
import explorer as fx
from explorer.app.page.workbench import Workbench
from explorer.app.server import serve
from explorer.teaching.course import lessons
from explorer.teaching.runner import Runner

assert not hasattr(fx, "DeLury")
workbench = Workbench(fx.XSA(), whole_page=True)
assert 'value="schaefer"' in workbench.toolbar.html
assert "delury" not in workbench.toolbar.html

rows = (f"{2000 + n},{100 + n},{50 - n},{70 - 2 * n}" for n in range(12))
pasted = "\\n".join(["year,catch,recruit index,full index", *rows])
workbench.state.act(lambda: workbench.loader.on_paste(pasted))
assert "schaefer" in workbench.loader.html
assert "delury" not in workbench.loader.html

for query, words in (
    ({"dataset": "icelandic-cod-stages"}, "No model here takes"),
    ({"model": "delury"}, "There is no model called"),
):
    serve.argument = lambda name: query.get(name, "")
    assert words in serve.workbench_page()[0].html

for lesson in lessons():
    runner = Runner(lesson)
    runner.outputs(1)
    for failure in runner.failures[:1]:
        print(lesson.name, failure.error)
"""


@pytest.mark.slow
def test_the_app_works_without_delury(tmp_path):
    for folder in ("explorer", "datasets", "docs", "lessons"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.rmtree(tmp_path / "explorer/families/delury")
    public = tmp_path / "explorer/public.py"
    text, lines = re.subn(r".*families\.delury.*\n", "", public.read_text("utf-8"))
    assert lines == 1
    public.write_text(text, "utf-8")
    copy = {"PYTHONPATH": str(tmp_path)}

    def python(*arguments):
        command, environment = [sys.executable, *arguments], os.environ | copy
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    listed = re.findall(r"^  (\S+)", python("-m", "explorer", "models"), re.M)
    assert set(CATALOGUE) - set(listed) == {"delury"}

    (failure,) = python("-c", PAGES).splitlines()
    assert failure.startswith("12-recruits-and-survivors")
    assert "DeLury" in failure

    with running(["-m", "explorer", "serve", "--no-browser"], tmp_path, **copy) as server:
        home = server.get("/")
        assert set(re.findall(r"explore\?model=([\w-]+)", home)) == set(listed)
        others = {about.name for about in datasets() if about.schema != fx.DeLury.schema.name}
        assert set(re.findall(r"explore\?dataset=([\w-]+)", home)) == others
        assert "01-growth" in server.get("/lessons")
        server.assert_no_fault()
