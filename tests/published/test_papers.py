"""Every printed result against ours, and the page of the manual that lists them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from explorer.published import page
from explorer.published.registry import every_case
from explorer.published.row import Row
from explorer.published.tolerance import EXACT, Basis, Tolerance, digits

CASES = every_case()
PAGE = (Path(__file__).parents[2] / "docs" / "reference" / "papers.md").read_text(encoding="utf-8")
SECTIONS = re.split(r"\n\n(?=#)", PAGE.rstrip("\n"))
FIVE = Tolerance(Basis.MONTE_CARLO, relative=0.05, derivation="Two standard errors.")
STALE = f"docs/reference/papers.md is out of date. Run: {page.COMMAND}"


def committed(case):
    return next((text for text in SECTIONS if text.startswith(page.heading(case) + "\n")), "")


def says(text, case, comparisons):
    """Whether a section is right, allowing each of our values to be off by 1 part in 2000."""

    def written(factor):
        moved = [replace(one, ours=one.ours * factor) for one in comparisons]
        return [line.split(" | ") for line in page.section(case, moved).splitlines()]

    def number(cell):
        return float(re.sub("[\u202f%]", "", cell).replace("−", "-"))

    lines, exact = [line.split(" | ") for line in text.splitlines()], written(1)
    if [[line[:2], line[4:]] for line in lines] != [[line[:2], line[4:]] for line in exact]:
        return False
    for line, same, *ends in zip(lines, exact, written(0.9995), written(1.0005), strict=True):
        for place in (2, 3) if line != same else ():
            allowed = [number(one[place]) for one in (same, *ends)]
            if not min(allowed) <= number(line[place]) <= max(allowed):
                return False
    return True


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.key)
def test_rows_hold_and_are_as_the_manual_says(case):
    comparisons = case.run()
    faults = [fault for one in comparisons for fault in one.faults]
    assert not faults, "\n".join(faults)
    assert says(committed(case), case, comparisons), f"The rows hold, but {STALE}"


def test_the_page_holds_these_cases_and_nothing_else():
    assert len({page.heading(case) for case in CASES}) == len({c.key for c in CASES}) == len(CASES)
    assert page.page(committed) == PAGE, STALE


def test_a_section_survives_rounding_error_but_not_a_change():
    case = next(case for case in CASES if case.title == "Perch at the printed r and K")
    found = case.compare(case.start())[-1:]
    for factor, same in ((1.0003, True), (1.002, False)):
        text = page.section(case, [replace(found[0], ours=found[0].ours * factor)])
        assert text != page.section(case, found)
        assert says(text, case, found) is same
    assert not says(page.section(replace(case, note="Other words."), found), case, found)


def test_the_printed_error_of_r_is_inside_the_range_of_our_short_bootstraps():
    # ICES (1999), 1995 table 3.3.2. The page's values are tested above, so are not found again.
    rows = [line.split(" | ") for line in PAGE.splitlines() if "Standard error of r, " in line]
    long, least, greatest = (float(row[2]) for row in rows)
    assert 0.055 / 2 < least < long < 0.055 < greatest


@pytest.mark.parametrize(
    ("ours", "terms", "verdict", "fault"),
    [
        (104, {"within": FIVE}, "Agrees", ""),
        (106, {"within": FIVE}, "Differs", "5% (Monte Carlo error) of the printed"),
        (100.6, {"within": digits(1)}, "Differs", "within 0.5 (printed digits) of"),
        (100.001, {"within": EXACT}, "Differs", "within 0 (exact) of"),
        (100, {"within": digits(1), "calibrated": True, "reason": "Solved."}, "Calibrated", ""),
        (104, {"within": FIVE, "reference": 104.1}, "Agrees", "reference"),
        (100, {"relative": 0.05, "reason": "Other data."}, "Approximate", ""),
        (98, {"absolute": 1, "reason": "Other data."}, "Differs", "within 1 of"),
        (101, {"within": digits(1), "absolute": 2, "reason": "Other data."}, "Approximate", ""),
        (101, {"within": digits(1), "absolute": 2}, "Approximate", "printed digits"),
        (104, {"within": FIVE, "absolute": 2}, "Agrees", "within 2 of"),
        (200, {"reason": "A misprint."}, "Not reproduced", ""),
        (200, {"reason": "A misprint.", "reference": 201}, "Not reproduced", "reference"),
        (np.nan, {"reason": "A misprint."}, "Not reproduced", "no value"),
    ],
)
def test_a_row_fails_when_it_breaks_a_promise(ours, terms, verdict, fault):
    found = Row("It", 100, lambda _: ours, **terms).compare(None)
    assert found.verdict == verdict
    assert [fault in one for one in found.faults] == [True] * bool(fault)


def test_a_series_is_judged_and_shown_at_its_largest_gap():
    row = Row("It", {1990: 10, 1991: 1000, 1992: 50}, lambda ours: ours, within=FIVE)
    words = row.compare({1992: 47, 1991: 1040, 1990: 10, 1989: 0}).words()
    assert (words["where"][-4:], words["printed"], words["gap"]) == ("1992", "50", "−6.0%")
    assert words["verdict"] == "Differs"
    assert row.compare([10, 1040, 49]).verdict == "Agrees"
    assert row.compare({1990: 10, 1991: 1000}).faults


def test_a_row_that_is_not_reproduced_must_say_why():
    with pytest.raises(ValueError, match="needs a reason"):
        Row("It", 1, "r")


@pytest.mark.parametrize(
    ("make", "refusal"),
    [
        (lambda: Row("It", 1, "r", relative=0.05), "needs a reason"),
        (lambda: Row("It", 0.374, "r", within=digits(0.01)), "more digits"),
        (lambda: digits(0.012), "half a unit"),
        (lambda: Tolerance(Basis.EXACT, absolute=1), "no tolerance"),
        (lambda: Tolerance(Basis.INPUTS, relative=0.1), "how it was derived"),
    ],
)
def test_a_tolerance_without_grounds_is_refused(make, refusal):
    with pytest.raises(ValueError, match=refusal):
        make()
