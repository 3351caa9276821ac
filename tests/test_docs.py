"""The manual's code runs, and its links lead somewhere."""

import re
import runpy
import shutil
from pathlib import Path

import pytest

import explorer as fx
from tests.helpers import schaefer_stock

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def examples(page):
    """Blocks marked as whole files are run by test_public_names.py, in a process of their own."""
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


@pytest.fixture(scope="module")
def readers_folder(tmp_path_factory):
    """The files that the examples suppose the reader to have."""
    folder, stock = tmp_path_factory.mktemp("reader"), schaefer_stock()
    stock.to_excel(folder / "my stock.xlsx", index=False)
    stock[["year", "catch"]].to_csv(folder / "catch.csv", index=False)
    stock[["year", "index"]].to_csv(folder / "survey.csv", index=False)
    cod = stock.rename(columns={"catch": "Total", "index": "Q1"}).assign(Q3=stock["index"])
    cod.to_excel(folder / "cod.xlsx", sheet_name="2024", index=False)
    shutil.copy(ROOT / "datasets" / "simulated-catch-at-length.csv", folder / "lengths.csv")
    return folder


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_python_examples_raise_nothing(page, readers_folder, monkeypatch):
    monkeypatch.chdir(readers_folder)
    names = {"fx": fx, "__name__": "example"}
    for code in examples(page):
        exec(code, names)


def test_the_page_of_models_is_the_catalogue():
    written = runpy.run_path(str(ROOT / "docs" / "models.py"))["page"]()
    assert (ROOT / "docs" / "models.md").read_text("utf-8") == written, "run python docs/models.py"


def test_every_page_can_be_reached_from_the_readme_or_the_page_of_models():
    text = "".join((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/models.md"))
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in text] == []


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"^python3 .*pytest.*$", (ROOT / "README.md").read_text("utf-8"), re.M)[0]
    assert command in (ROOT / ".ci" / "run").read_text("utf-8")
