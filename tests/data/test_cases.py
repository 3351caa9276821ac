"""Each of the made-up field files gives its right outcome on the command line."""

import json

import pandas as pd
import pytest

import explorer as fx
from explorer.cli import main
from tests.data.field_cases import FIGURES, PLAIN, Case


@pytest.fixture
def run(capsys, monkeypatch):
    """What a case's command prints, as JSON; or its error, if it exits 2."""

    def run(case, *more, command=None):
        monkeypatch.chdir(case.folder)
        with pytest.raises(SystemExit) as end:
            main([*(command or case.command), *more])
        printed = capsys.readouterr()
        assert end.value.code in (0, 2)
        return printed.err if end.value.code else json.loads(printed.out)

    return run


def assert_gives(result, values):
    assert not isinstance(result, str), result
    found = result["parameters"] | result["quantities"]
    found["number_of_indices"] = len(found.get("indices", ()))
    found["observations"] = sum(row.get("CPUE") is not None for row in result["tables"]["sheet"])
    assert {name: found[name] for name in values} == pytest.approx(values, rel=FIGURES)


def failures(result):
    return " ".join(check["message"] for check in result["checks"] if not check["passed"])


@pytest.mark.parametrize("case", [*PLAIN, Case("column-choice-with-two-files")], ids=str)
def test_a_case_gives_its_values(case, run):
    assert_gives(run(case), case.values)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bounds-as-index", "CPUE_L95"),
        ("decimal-year-index", "1998.125"),
        ("errors-file-as-index", "se_bream"),
        ("lowestoft-code-misread", "lf.dat"),
        ("lowestoft-folder-refused", "lf.dat"),
        ("one-row-per-fish-refused", "each row as one fish"),
        ("weights-in-grams", "grams"),
    ],
)
def test_what_was_decided_is_in_a_note(name, words, run):
    assert words in " ".join(run(Case(name))["notes"])


def test_a_depleted_start_is_named(run):
    case = Case("depleted-start-unnamed")
    assert "initial_depletion" in failures(run(case))
    assert_gives(run(case, "--free", "initial_depletion"), case.values)


def test_an_empty_column_is_called_empty(run):
    assert "'cpue' is empty: it has no numbers" in run(Case("empty-column-message"))


def test_two_lakes_are_asked_about(run):
    case = Case("grouped-catch-curve-message")
    assert all(words in run(case) for words in ("'lake'", "Upper", "Lower", "--where"))
    for lake, z in zip(("Upper", "Lower"), case.values.values(), strict=True):
        assert_gives(run(case, "--where", f"lake={lake}"), {"z_regression": z})


def test_two_species_are_asked_about(run):
    case = Case("species-pooled")
    assert all(words in run(case) for words in ("'species'", "Pike", "Perch", "--pool"))
    for species, values in case.values.items():
        assert_gives(run(case, "--where", f"species={species}"), values)


def test_fish_of_unknown_maturity_are_left_out(run):
    case = Case("unknown-maturity-as-immature")
    result, values = run(case), case.values
    assert len(result["tables"]["sheet"]) == values.pop("fish_used")
    assert_gives(result, values)


def test_a_vpa_does_not_run_away_unless_it_is_made_to(run):
    case = Case("vpa-runaway-unflagged")
    first = run(case)["tables"]["sheet"][0]["abundance"]
    assert first == pytest.approx(case.values["true_abundance_first_year"], rel=0.05)
    assert "oldest_ratio" in failures(run(case, "--set", "oldest_ratio=0.3"))


def test_columns_by_date_are_samples_of_their_year(run):
    case = Case("length-frequency-by-date")
    sheet = pd.DataFrame(run(case)["tables"]["sheet"])
    mean = sheet["length"] @ sheet["observed"] / sheet["observed"].sum()
    assert mean == pytest.approx(case.values["mean_of_lengths"], rel=FIGURES)
    assert fx.SteadyStateLength(fx.read(*case.files)).data["count"].sum() == case.values["fish"]


def test_an_age_of_99_is_named_and_can_be_left_out(run):
    case = Case("wild-value-unnamed")
    assert "--leave-out age=99." in failures(run(case))
    mended = run(case, "--leave-out", "age=99")
    assert_gives(mended, case.values)
    assert not failures(mended)


def test_flcores_index_leads_to_the_catch_and_not_the_landings(run):
    result = run(Case("flr-index"), command=["run", "vpa", "cod-INDEX.txt", "--json"])
    catch = pd.DataFrame(result["tables"]["catch"]).set_index("year")
    assert catch.sum().sum() == pytest.approx(8224.72)


def test_sheets_of_an_assessment_may_have_spanish_names(run, tmp_path):
    case, book = Case("weights-in-grams"), tmp_path / "merluza.xlsx"
    with pd.ExcelWriter(book) as writer:
        for name, file in zip(("Captura", "Madurez", "Pesos"), case.files, strict=True):
            pd.read_csv(file).to_excel(writer, sheet_name=name, index=False)
    assert_gives(run(case, command=["run", "vpa", str(book), *case.command[5:]]), case.values)
