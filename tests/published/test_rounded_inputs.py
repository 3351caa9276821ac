"""Tolerances that rest on rounded inputs, derived again by undoing the rounding at random."""

import numpy as np
import pytest

from explorer.published.registry import every_case
from explorer.published.tolerance import Basis

DRAWS = 20
CASES = {case.title: case for case in every_case()}


def last_place(values):
    return next(10.0**-n for n in range(6) if np.allclose(values, values.round(n), 0, 1e-9))


def unrounded_stages(data, random):
    frame, cells = data.frame, {}
    for name in frame.columns.drop("year"):
        values = frame[name].dropna()
        moved = values + last_place(values) * random.uniform(-0.5, 0.5, len(values))
        cells |= {(row, name): str(value) for row, value in moved.items()}
    return data.edited(cells)


def unrounded_tuna(data, random):
    """The fleet's catches are the fishery's, so one error serves both."""
    catch, fleet = (data.tables[name].frame for name in ("catch", "index:Fishery"))
    errors = catch[["year", "age"]].assign(error=random.uniform(-0.5, 0.5, len(catch)))
    caught = catch["catch"] + errors["error"]
    index = fleet["index"] + fleet.merge(errors, on=["year", "age"])["error"] / fleet["effort"]
    return data.edited(
        {(row, "catch.catch"): str(value) for row, value in caught.items()}
        | {(row, "index:Fishery.index"): str(value) for row, value in index.items()}
    )


def movements(case, unrounded):
    """Each row's comparison, and the standard deviation of its values as the inputs move."""
    model, random, runs = case.start(), np.random.default_rng(0), []
    data, settings = model.data, {name: model.value(name) for name in model.parameters}
    for _ in range(DRAWS):
        model = case.model(unrounded(data, random), **settings)
        if case.fitted:
            model.fit()
        runs.append(case.compare(case.study(model) if case.study else model))
    rows = zip(*runs, strict=True)
    return [(row[0], np.std([one.ours for one in row], axis=0, ddof=1)) for row in rows]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("title", "unrounded"),
    [
        ("DeLury, golden redfish", unrounded_stages),
        ("XSA of the tuna catch converted from lengths", unrounded_tuna),
    ],
)
def test_a_tolerance_is_half_a_printed_place_and_what_rounding_can_do(title, unrounded):
    checked = 0
    for found, sd in movements(CASES[title], unrounded):
        within = found.row.within
        if within and within.basis is Basis.INPUTS:
            half = last_place(found.printed) / 2
            scale = found.printed if within.relative else 1
            stated = within.relative or within.absolute - half
            # What is stated has one or two figures.
            assert stated == pytest.approx(2 * (sd / scale).max(), rel=0.15), found.row.what
            checked += 1
    assert checked >= 3
