"""The manual's code runs, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from typer.main import get_command

import explorer as fx
from explorer.cli import main
from explorer.cli.commands import app
from tests.helpers import schaefer_stock
from tests.sheet.solver_books import workbook

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BUNDLED = {
    "lengths": "simulated-catch-at-length",
    "survey-lengths": "simulated-catch-at-length-survey",
    "landings": "simulated-lengths-catch",
    "samples": "simulated-lengths-samples",
    "fleets": "porbeagle-landings",
    "sets": "porbeagle-simulated-cpue",
    "sharks": "porbeagle-simulated-lengths",
    "mat": "simulated-ages-maturity",
    "wt": "simulated-ages-weight",
    "results": "simulated-ages-results",
}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_links_lead_to_files_and_their_headings(page):
    for link in re.findall(r"\]\((?!http)([^)]+)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        file = page.parent / name if name else page
        assert file.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], link


def examples(page):
    """Blocks marked as whole files are run by test_public_names.py, in a process of their own."""
    return re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)


def commands(page):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    return re.findall(r"^fishery-explorer (.*)", "".join(blocks), re.M)


def write_files_by_age(folder):
    """The last years of the simulated stock, as tables and as Lowestoft files."""
    catch, spring, autumn = (
        pd.read_csv(ROOT / "datasets" / f"simulated-ages-steady-{name}.csv", index_col=0).loc[2009:]
        for name in ("catch", "spring", "autumn")
    )
    tables = {"catch": catch, "survey": spring, "spring": spring, "autumn": autumn}
    for name, table in (tables | {"trawlers": catch.assign(effort=2) / 2}).items():
        table.to_csv(folder / f"{name}.csv")

    def rows(table):
        return f"1 {table.columns[-1]}\n", table.to_string(header=False, index=False)

    tuning = spring.copy()
    tuning.insert(0, "effort", 1)
    files = {
        "canum": "Catch\n1 2\n2009 2020\n" + "1\n".join(rows(catch)),
        "natmor": "M\n1 5\n2009 2020\n1 10\n3\n0.2",
        "tuning": "Tuning\n101\nSpring\n2009 2020\n1 1 0.2 0.3\n" + "".join(rows(tuning)),
        "index": "Index\n1\n****\ncanum.dat\n****\n****\nnatmor.dat\n"
        + "****\n" * 5
        + "tuning.dat",
    }
    for name, text in files.items():
        (folder / f"{name}.dat").write_text(text, "utf-8")
    with zipfile.ZipFile(folder / "input.zip", "w") as archive:
        for name in ("canum", "natmor", "tuning"):
            archive.write(folder / f"{name}.dat", f"input/{name}.dat")


@pytest.fixture(scope="module")
def readers_folder(tmp_path_factory):
    """The files that the examples suppose the reader to have."""
    folder, stock = tmp_path_factory.mktemp("reader"), schaefer_stock()
    stock.to_excel(folder / "my stock.xlsx", index=False)
    stock[["year", "catch"]].to_csv(folder / "catches.csv", index=False)
    stock[["year", "index"]].to_csv(folder / "cpue.csv", index=False)
    cod = stock.rename(columns={"catch": "Total", "index": "Q1"}).assign(Q3=stock["index"])
    cod.to_excel(folder / "cod.xlsx", sheet_name="2024", index=False)
    for name, source in BUNDLED.items():
        shutil.copy(ROOT / "datasets" / f"{source}.csv", folder / f"{name}.csv")
    write_files_by_age(folder)
    (folder / "handed-in").mkdir()
    for version, name in enumerate(("ana.json", "bo.json"), start=1):
        shutil.copy(ROOT / f"tests/browser/progress-{version}.json", folder / "handed-in" / name)
    cells = {"A1": 1, "B1": "=(A1-3)^2+1"}
    workbook(cells, opt="Fit!$B$1", adj="Fit!$A$1").save(folder / "my model.xlsx")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_python_examples_raise_nothing(page, readers_folder, monkeypatch):
    monkeypatch.chdir(readers_folder)
    names = {"fx": fx, "__name__": "example"}
    for code in examples(page):
        exec(code, names)


@pytest.mark.slow
@pytest.mark.parametrize("line", [line for page in PAGES for line in commands(page)])
def test_shell_examples_succeed(line, readers_folder, monkeypatch, capsys):
    monkeypatch.chdir(readers_folder)
    name, *arguments = shlex.split(line)
    if name == "serve":  # it would never return, so its options are only parsed
        assert get_command(app).commands[name].make_context(name, arguments).params["port"]
        return
    with pytest.raises(SystemExit) as stop:
        main([name, *arguments])
    out, err = capsys.readouterr()
    assert (stop.value.code, bool(out)) == (0, True), err


def test_the_page_of_models_is_the_catalogue():
    written = runpy.run_path(str(ROOT / "docs" / "models.py"))["page"]()
    assert (ROOT / "docs" / "methods" / "models.md").read_text("utf-8") == written, (
        "run python docs/models.py"
    )


def test_the_contents_list_every_page():
    contents = (ROOT / "docs" / "index.md").read_text("utf-8")
    pages = (page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:])
    assert [page for page in pages if f"({page})" not in contents] == ["index.md"]


def test_ci_runs_the_readmes_test_command():
    command = re.search(r"^python3 .*pytest.*$", (ROOT / "README.md").read_text("utf-8"), re.M)[0]
    assert command in (ROOT / ".ci" / "run").read_text("utf-8")
