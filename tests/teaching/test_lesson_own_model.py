"""What the lesson and its notes claim, how its sheets are marked, and how they are made."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.sheet.writing import difference
from tests.helpers import failed

pytestmark = pytest.mark.slow

NAME, ROOT = "05-build-your-own-model", Path(__file__).parents[2]


@pytest.fixture
def names(lesson_names):
    return lesson_names(NAME)


def ends(fit):
    return fit.intervals["Stock"].low, fit.intervals["Stock"].high


def test_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert answers["quota"] == 4872
    assert answers["how-large"] == "Beyond 80 000"
    assert answers["cautious"] == pytest.approx(950, abs=5)
    assert answers["cautious"] / answers["quota"] == pytest.approx(1 / 5, abs=0.01)
    assert answers["skilled-divers"] == "Too high"


def test_the_logbook_and_the_first_guess(names):
    row = " | ".join(map(str, names.catches[:6]))
    assert f"| Catch | {row} |" in (ROOT / "lessons" / f"{NAME}.ipynb").read_text(encoding="utf-8")
    assert names.formulas["C2:D3"] == pytest.approx([5000, 500, 4516, 451.6])
    assert names.scored["E2"] == pytest.approx(-16)
    assert min(names.scored["E3:E7"]) > 0  # the line falls too steeply


def test_six_days_mislead_and_twelve_do_not(names):
    assert (names.estimate, names.taken) == (15_350, 2803)
    assert names.six_days["H4"] == pytest.approx(3411, abs=0.5)
    assert names.six_days["D2"] == pytest.approx(500, rel=0.02)
    assert ends(names.best)[0] == pytest.approx(7510, rel=0.002)
    assert ends(names.best)[1] > 2e9
    assert ends(names.best)[0] < names.true_stock
    assert {"determined", "enough_points"} <= set(failed(names.best))
    assert (names.twelve_days["Stock"], *ends(names.later)) == pytest.approx(
        (8700, 7400, 10_900), abs=50
    )
    assert not failed(names.later)
    assert sum(names.catches) > max(names.true_stock, names.twelve_days["Stock"]) / 2


def test_the_new_days_join_the_fit_in_whichever_order_they_are_typed(names):
    row = " | ".join(map(str, names.catches[6:]))
    assert f"| Catch | {row} |" in (ROOT / "lessons" / f"{NAME}.ipynb").read_text(encoding="utf-8")
    by_row = [
        {f"{column}{day + 1}": value}
        for day, catch in enumerate(names.catches[6:], start=7)
        for column, value in (("A", day), ("B", catch))
    ]
    for entries in (by_row, by_row[::2] + by_row[1::2]):
        sheet = names.longer
        for cells in entries:
            sheet = sheet.with_cells(cells)
        assert (sheet.formula("H4"), sheet.formula("C13")) == ("=SUMSQ(E2:E13)", "=C12-B12")
        assert sheet["E2:E13"] == pytest.approx(
            names.twelve_days.clone().set(**sheet.parameters)["E2:E13"]
        )


def test_a_range_that_stops_short_leaves_the_estimate_as_it_was(names):
    short = names.twelve_days.with_cells({"H4": "=SUMSQ(E2:E7)"})
    assert short.fit().parameters["Stock"] == pytest.approx(15_350, abs=5)


def test_the_season_is_an_unlucky_one():
    catches, left = np.zeros((6, 4000)), np.full(4000, 8000.0)
    for day, luck in enumerate(np.random.default_rng(0).lognormal(0, 0.12, catches.shape)):
        catches[day] = 0.07 * left * luck
        left -= catches[day]
    lines = np.array([np.polyfit(np.cumsum(one) - one, one, 1) for one in catches.T])
    stocks = np.where(lines[:, 0] < 0, -lines[:, 1] / lines[:, 0], np.inf)
    assert np.median(stocks) == pytest.approx(8000, rel=0.05)
    assert np.mean(stocks >= 15_350) == pytest.approx(0.1, abs=0.02)


def test_skilled_divers_give_a_precise_and_wrong_answer(names):
    fitted = names.patchy.clone()
    fit = fitted.fit()
    assert (fitted["Stock"], *ends(fit)) == pytest.approx((15_500, 14_700, 16_300), abs=50)
    assert len(failed(fit)) == 1
    assert re.fullmatch(r"-+\++-+", "".join("+" if one > 0 else "-" for one in fitted["E2:E13"]))
    assert sum(names.skilled) > sum(names.catches)


def test_the_finished_model_goes_out_to_excel_and_back(names, tmp_path):
    fx.export(names.finished, tmp_path / "lagoon.xlsx")
    back = fx.load(tmp_path / "lagoon.xlsx")
    assert (back.slider_cells, back.objective_cell) == (["H1", "H2"], "H4")
    assert back.formula("D13") == "=Share*C13"
    assert back.document.charts


@pytest.mark.parametrize(
    ("key", "cells", "said"),
    [
        ("logbook", {"A1": range(1, 7), "A7": None}, "Row 1 is for the headings"),
        ("logbook", {"B7": None}, "still empty"),
        ("logbook", {"B7": 414}, "differs from the logbook"),
        ("sliders", {"H2": "Share"}, "plain number"),
        ("formulas", {"C2": "=Stok"}, "shows an error"),
        ("formulas", {"C2": 5000}, "would not follow the slider"),
        ("formulas", {"C3:C7": "=C2-D2"}, "really taken"),
        ("formulas", {"C4:C7": None}, "C3 is right"),
        ("formulas", {"D2:D7": "=0.1*C2"}, "rather than its value"),
        ("formulas", {"D2:D7": "=H2*C2"}, "H2 slid to H3"),
        ("formulas", {"D3:D7": None}, "D2 is right"),
        ("formulas", {"D2:D7": "=c2*$H$2"}, None),
        ("objective", {"E3:E7": None}, "Fill E2 down"),
        ("objective", {"H4": "=SUM(E2:E7)"}, "cancel out"),
        ("objective", {"E2:E7": "=B2-C2"}, "column B minus column D"),
        ("objective", {"H4": "=SUMSQ(E2:E6)"}, "The residuals are right"),
        ("objective", {"E2:E7": "=D2-B2"}, None),
        ("by-eye", {"H2": 0.02}, "Raise the share"),
        ("by-eye", {"H2": 0.05}, "Lower the share"),
        ("by-eye", {"H1": 5000, "H2": 0.12}, "too steep"),
        ("twelve-days", {"B13": None}, "six new catches"),
        ("twelve-days", {"B13": 1}, "differs from the logbook"),
        ("twelve-days", {"E8:E13": None}, "reach row 13"),
        ("twelve-days", {"H4": "=SUMSQ(E2:E7)"}, "does not count them"),
        ("twelve-days", {"H1": 15_350}, "Now press Fit"),
    ],
)
def test_each_slip_has_its_own_explanation(names, key, cells, said):
    task = names.lesson.exercises[key]
    mark = task.mark_model(task.solved().with_cells(cells))
    assert mark.correct if said is None else not mark.correct and said in mark.message


def test_a_task_is_marked_on_the_workbook_that_its_view_now_shows():
    lesson, start = fx.lesson("marking"), fx.Workbook.from_cells({"A1": [1, 2, 3]})
    doubled = start.with_cells({"B1:B3": "=2*A1"}, sliders="A1")
    lesson.show(start, "sheet")
    lesson.task("double", "?", start, done=lambda sheet: sheet["B3"] == 6, solution=doubled)
    task, view = lesson.exercises["double"], lesson._views[0]
    assert task.right_answer() == "`=2*A1` in B1, filled down to row 3; make A1 a slider."
    assert not task.mark().correct
    view.state.open(doubled)
    assert task.mark().correct
    view.start_again()
    assert not task.mark().correct


def test_a_task_whose_model_has_become_another_says_so():
    lesson, stock = fx.lesson("marking"), fx.Schaefer()
    lesson.show(stock)
    lesson.task("r", "?", stock, done=lambda model: model.r > 0.5, solution={"r": 0.6})
    lesson._views[0].state.open(fx.Workbook.from_cells())
    assert "start again" in lesson.exercises["r"].mark().message


def test_the_example_in_the_docs():
    page, made = (ROOT / "docs/how-to/spreadsheet.md").read_text(encoding="utf-8"), {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], made)
    assert made["line"]["C2:C5"] == pytest.approx(1.99 * np.arange(1, 5))
    assert made["data"]["C2"] is None


def test_a_workbook_from_a_table():
    book = fx.Workbook.from_cells(pd.DataFrame({"Year": [1990, 1991], "Catch": [np.nan, 2.5]}))
    assert book["A1:B3"] == ["Year", "Catch", 1990, None, 1991, 2.5]
    emptied = book.with_cells({"A2:A3": None, "C1:D1": ["a", True]})
    assert difference(book.document, emptied.document) == [
        "empty A2:A3",
        "`a` in C1",
        "`TRUE` in D1",
    ]


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"cells": [1, 2]}, "as a mapping"),
        ({"cells": {"first": 1}}, "not a cell or a range"),
        ({"cells": {"Other!A1": 1}}, "does not have"),
        ({"cells": {"A1:A3": [1, 2]}}, "3 cells, for 2 values"),
        ({"cells": {"A1": [[1, 2]]}}, "can hold a number"),
        ({"cells": {"A1:Z999999": 1}}, "over the limit"),
        ({"sliders": ["A1"]}, "plain number"),
        ({"cells": {"A1": 1}, "sliders": {"A1": (2, 1)}}, "is empty"),
        ({"cells": {"A1": 1}, "objective": "A1"}, "must be a formula"),
    ],
)
def test_what_cannot_be_a_workbook_is_refused_in_words(arguments, said):
    with pytest.raises(fx.InputError, match=said):
        fx.Workbook.from_cells(**arguments)
