"""The intervals of every method that has been run, side by side."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from explorer.core.results import Output, is_score
from explorer.plotting.figure import MODEL, TRUTH, Figure, Layer, series_colour, with_unit
from explorer.studies.findings import Run, Table
from explorer.studies.profile import ProfileCurve
from explorer.studies.spread import Spread


def usual(variables: Sequence[Output]) -> Output:
    """The one to show first: a headline quantity, or else a parameter."""
    return min(variables, key=lambda variable: (is_score(variable.name), not variable.headline))


def pick(run: Run, variables: Sequence[Output]) -> Output:
    """The one chosen in a menu."""
    name = run.choose(
        "Show", {variable.name: variable.label for variable in variables}, usual(variables).name
    )
    return next(variable for variable in variables if variable.name == name)


def truth_of(run: Run, name: str) -> float:
    """NaN until it is revealed, or if it is not known."""
    model = run.study.model
    if not (run.revealed and model.data):
        return np.nan
    about = model.data.about
    known = {**(about.truth if about.model == model.key else {}), **about.true_quantities}
    return float(known.get(name, np.nan))


def truth_line(true: float, bottom: float, top: float) -> list[Layer]:
    """An upright line at `true`, from `bottom` to `top`. There is none if it is NaN."""
    if np.isnan(true):
        return []
    return [Layer("line", [true] * 2, [bottom, top], TRUTH, "Truth", True, 2)]


def compared(run: Run, variable: Output) -> tuple[Figure, Table]:
    """The interval of `variable` by every method that has been run."""
    name = variable.name
    results = [
        other.result
        for other in run.others
        if isinstance(other.result, Spread | ProfileCurve) and name in other.result.intervals
    ]
    layers, rows = [], []
    for place, result in enumerate(results):
        ends, y = result.intervals[name], -float(place)
        colour, estimate = series_colour(place), result.variables[name].values
        unbounded = [
            end
            for end, is_open in zip(ends, (ends.open_low, ends.open_high), strict=True)
            if is_open
        ]
        layers += [
            Layer("line", list(ends), [y, y], colour, size=4),
            Layer("points", estimate, y, MODEL, "" if place else "Estimate", size=10),
            Layer(
                "text", unbounded, [y + 0.1] * len(unbounded), colour, z=["open"] * len(unbounded)
            ),
        ]
        rows.append((result.method, estimate, *ends, _remark(result, name)))
    y_range = 0.4 - len(results), 0.6
    label = with_unit(variable.label, variable.unit)
    figure = Figure(
        "95% intervals",
        label,
        "",
        [*truth_line(truth_of(run, name), *y_range), *layers],
        y_range=y_range,
        y_ticks={-place: result.method for place, result in enumerate(results)},
    )
    frame = pd.DataFrame(rows, columns=["Method", "Estimate", "From", "To", "Remark"])
    note = "Run another method to see it beside this one." if len(results) == 1 else ""
    if frame["Remark"].any():
        note += " Choose a method in the menu to read its warnings."
    return figure, Table(label, frame if frame["Remark"].any() else frame.iloc[:, :-1], note=note)


def _remark(result: Spread | ProfileCurve, name: str) -> str:
    ends, failed = result.intervals[name], result.failed if isinstance(result, Spread) else 0
    remarks = {
        "Open below": ends.open_low,
        "Open above": ends.open_high,
        f"{failed} failed": failed,
    }
    said = "; ".join(remark for remark, applies in remarks.items() if applies)
    return said or ("Warning" if result.warnings else "")


def estimates(result: Spread) -> Table:
    """Every parameter and quantity, by one method."""
    rows = [
        {
            "Parameter or quantity": with_unit(variable.label, variable.unit),
            "Estimate": variable.values,
            "Standard error": result.standard_errors[name],
            "95% from": result.intervals[name].low,
            "95% to": result.intervals[name].high,
        }
        for name, variable in result.variables.items()
        if name in result.intervals
    ]
    return Table(result.method, pd.DataFrame(rows))
