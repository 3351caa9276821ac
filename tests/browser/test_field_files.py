"""Each of the made-up field files gives its right outcome through the page's preview."""

import pytest
from playwright.sync_api import expect

import explorer as fx
from explorer.core.catalogue import find
from tests.data.field_cases import FIGURES, PLAIN, Case


def previewed(visit, case):
    workbench = visit(f"model={case.model}")
    workbench.pick(case.files)
    return workbench


def expect_values(workbench, values):
    """In a parameter's box or the readout, both of which show three figures or more."""

    def agree():
        for name, value in values.items():
            box = workbench.box(name)
            text = box.input_value() if box.count() else workbench.quantity(name).inner_text()
            assert float("".join(text.split())) == pytest.approx(value, rel=5e-3), name

    workbench.eventually(agree)


def fitted(workbench, values):
    workbench.use()
    workbench.fit()
    expect_values(workbench, values)


@pytest.mark.parametrize("case", [one for one in PLAIN if one.model != "vpa"], ids=str)
def test_a_fit_needs_no_answer(case, visit):
    workbench = previewed(visit, case)
    if case.model == "catch-curve":  # its value is in a table
        fitted(workbench, {})
        workbench.open_tab("Estimates")
        expect(workbench.page.locator(".rows tr", has_text="Regression")).to_contain_text("0.644")
    else:
        fitted(
            workbench, {k: v for k, v in case.values.items() if k in ("r", "K", "msy", "a", "b")}
        )


@pytest.mark.parametrize("case", [one for one in PLAIN if one.model == "vpa"], ids=str)
def test_a_vpas_files_need_no_answer(case, visit):
    workbench = previewed(visit, case)
    workbench.use()
    expected = fx.VPA([fx.read(path) for path in case.files])
    workbench.expect_numbers(expected)
    assert expected.set(**case.settings).quantities["ssb"] == pytest.approx(
        case.values["ssb"], rel=FIGURES
    )


def test_catches_are_chosen_in_one_of_two_files(visit):
    case = Case("column-choice-with-two-files")
    workbench = previewed(visit, case)
    for header in ("Trawl", "Anglers"):
        menu = workbench.dialog.get_by_label(f"What {header} holds")
        menu.select_option("catch")
        expect(menu.locator("[selected]")).to_have_text("Catch")
    fitted(workbench, case.values)


@pytest.mark.parametrize(
    ("name", "group", "values"),
    [
        ("species-pooled", "Pike", Case("species-pooled").values["Pike"]),
        ("grouped-catch-curve-message", "Lower", {}),
    ],
)
def test_a_group_is_asked_for(name, group, values, visit):
    workbench = previewed(visit, case := Case(name))
    expect(workbench.button("Use these data")).to_be_disabled()
    workbench.dialog.get_by_label(group).check()
    fitted(workbench, values)
    column = case.files[0].read_text().partition(",")[0]
    expected = find(case.model)(fx.read(*case.files, where={column: group}))
    expected.fit()
    workbench.expect_numbers(expected)


def test_fish_of_unknown_maturity_are_left_out(visit):
    workbench = previewed(visit, case := Case("unknown-maturity-as-immature"))
    expect(workbench.dialog).to_contain_text(f"Read {case.values['fish_used']} rows")
    fitted(workbench, {name: case.values[name] for name in ("x50", "x95")})


@pytest.mark.parametrize(
    ("name", "words"),
    [("depleted-start-unnamed", "did not start unfished"), ("wild-value-unnamed", "99")],
)
def test_the_checks_name_the_cause(name, words, visit):
    workbench = previewed(visit, Case(name))
    fitted(workbench, {})
    workbench.open_tab("Checks")
    expect(workbench.page.locator(".tab-body")).to_contain_text(words)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("empty-column-message", "'cpue' is empty"),
        ("length-frequency-by-date", "Added up the samples within 1 year"),
    ],
)
def test_the_preview_says_what_it_found(name, words, visit):
    expect(previewed(visit, Case(name)).dialog).to_contain_text(words)


@pytest.mark.parametrize("name", ["vpa-runaway-unflagged", "flr-index"])
def test_every_file_of_a_catch_at_age_is_brought(name, visit):
    files = sorted(set(Case(name).folder.iterdir()) - {Case(name).folder / "expected.json"})
    workbench = visit("model=vpa")
    workbench.pick(files)
    workbench.use()
    lead = next(path for path in files if path.stem in ("catch", "cod-INDEX"))
    workbench.expect_numbers(fx.VPA(fx.read(lead)))
