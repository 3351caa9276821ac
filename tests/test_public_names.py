"""What a release has offered stays, and the manual's way of adding a model works."""

import re
import subprocess
import sys

import pytest

import explorer as fx
from tests.public_names import DOCS, REFERENCE, offered, promised, stored


def test_no_public_name_argument_or_parameter_has_gone():
    now = offered()
    gone = {heading: names - now.get(heading, set()) for heading, names in stored().items()}
    assert {heading: names for heading, names in gone.items() if names} == {}


def test_whatever_the_reference_lists_is_to_be_kept():
    kept = stored()
    new = {heading: names - kept.get(heading, set()) for heading, names in promised().items()}
    assert not {heading: names for heading, names in new.items() if names}, (
        "run python -m tests.public_names"
    )


@pytest.mark.parametrize("name", REFERENCE["PAGES"])
def test_the_reference_is_what_the_code_gives(name):
    written = (DOCS / "reference" / name).read_text("utf-8")
    assert written == REFERENCE["PAGES"][name](), "run python docs/api.py"


def test_the_reference_names_everything_that_is_exported():
    text = "".join((DOCS / "reference" / name).read_text("utf-8") for name in REFERENCE["PAGES"])
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    assert set(fx.__all__) | stored()["explorer"] <= words


@pytest.mark.slow
def test_the_manuals_new_models_fit_and_draw(tmp_path):
    """Followed literally, in a process of its own, with nothing but the public names."""
    page = (DOCS / "how-to" / "adding-a-model.md").read_text("utf-8")
    assert "from explorer" not in "".join(re.findall(r"```python.*?```", page, re.S))
    for name, code in re.findall(r"```python file=(\w+)\n(.*?)```", page, re.S):
        (tmp_path / f"{name}.py").write_text(code, "utf-8")
    cells = "".join(re.findall(r"```python\n(.*?)```", page, re.S))
    (tmp_path / "cells.py").write_text(cells, "utf-8")
    lines = re.findall(r"^fishery-explorer ((?:models|run|fit) .*)", page, re.M)
    assert lines
    for arguments in (["cells.py"], *(["-m", "explorer", *line.split()] for line in lines)):
        subprocess.run([sys.executable, *arguments], check=True, timeout=120, cwd=tmp_path)
