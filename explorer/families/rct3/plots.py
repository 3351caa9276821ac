"""Plots of the predictions, of what made one of them, and of the methods' scores."""

from functools import partial

import numpy as np

from explorer.core.plots.left_out import rows_and_values
from explorer.core.plots.registry import PLOTS
from explorer.families.rct3.equations import METHODS, recruits_of, time_weights
from explorer.families.rct3.model import RCT3
from explorer.inference.words import rough
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Figure,
    Layer,
    Plots,
    Scene,
    crosses,
    series_colour,
    series_marker,
    with_unit,
)

_MOST_LINES = len(SERIES)  # as many as have a colour of their own


def hindsight(scene: Scene) -> Figure:
    """Each year class's prediction, beside its recruits."""
    model: RCT3 = scene.model
    forecast = model.forecast()
    years, predicted = forecast.history.years, forecast.predicted
    recruits, chosen = forecast.history.recruits, years == model.year_class
    # One wild prediction must not flatten all the others.
    wild = predicted > 10 * np.nanmax(recruits)
    return Figure(
        "Each year class, predicted from those before it",
        "Year class",
        with_unit("Recruits", model.data.units["recruits"]),
        [
            Layer("line", years, recruits_of(forecast.parts[:, -1]), GUIDE, "Past mean", True, 1.5),
            Layer("line", years, predicted, MODEL, "Predicted", framed=not wild.any()),
            Layer("points", years[~wild], predicted[~wild], MODEL, size=5),
            Layer("points", years[chosen & ~wild], predicted[chosen & ~wild], MODEL, size=14),
            Layer("points", years, recruits, OBSERVED, "VPA"),
        ],
        years=True,
        note=model.infeasible_reason() or "",
    )


def weights(scene: Scene) -> Figure:
    """Each source's weight and prediction, for the chosen year class."""
    model: RCT3 = scene.model
    table = {column.name: column.values for column in model.columns()["regressions"]}
    shares = np.nan_to_num(table["weight"])
    order = np.argsort(-shares[:-1], kind="stable")
    shown, rest = order[: _MOST_LINES + 1], order[_MOST_LINES + 1 :]
    bars = [(table["index"][i][:18], shares[i], table["predicted"][i]) for i in sorted(shown)]
    if len(rest):
        bars.append((f"{len(rest)} more", shares[rest].sum(), np.nan))
    names, share, predicted = zip(
        *bars, ("The mean", shares[-1], table["predicted"][-1]), strict=True
    )
    y, percent = -np.arange(len(names), dtype=float), 100 * np.array(share)
    words = [f"says {rough(value)}" if np.isfinite(value) else "" for value in predicted]
    reach = max(percent.max(), 10)

    def boxes(part: slice, colour: str) -> Layer:
        edges = [y[part] - 0.36, y[part] + 0.36]
        return Layer("boxes", [np.zeros_like(percent[part]), percent[part]], edges, colour)

    return Figure(
        f"The weights for {model.year_class}, and what each predicts",
        "Weight (%)",
        "Source",
        [
            boxes(slice(-1), MODEL),
            boxes(slice(-1, None), GUIDE),
            Layer("text", percent + 0.18 * reach, y - 0.25, OBSERVED, z=words),
        ],
        (0, 1.38 * reach),
        (y[-1] - 0.6, 0.6),
        y_ticks=dict(zip(y.tolist(), names, strict=True)),
        placeholder="" if percent.any() else "Nothing can predict this year class.",
    )


def _left_out(model: RCT3, row: int, earlier: np.ndarray) -> list[Layer]:
    """Crosses where the regressions for the year class in `row` would have had points."""
    forecast, marks = model.forecast(), list[Layer]()
    for i, name in enumerate(forecast.history.names):
        rows, values = rows_and_values(model.data, name)
        x = np.log1p(values) - forecast.past.x_mean[row, i]
        predicted = forecast.past.y_mean[row, i] + np.nan_to_num(forecast.slopes[row, i]) * x
        y = np.where(rows == row, predicted, forecast.history.y[rows])
        at = (earlier[rows] | (rows == row)) & np.isfinite(x + y)
        marks += crosses(x[at], y[at], name, rows[at], "" if marks else "Left out")
    return marks


def regressions(scene: Scene) -> Figure:
    """Each index is centred, so that lines on different scales can share the plot."""
    model: RCT3 = scene.model
    forecast, row = model.forecast(), model.row()
    history, layers, title = forecast.history, [], f"The regressions for {model.year_class}"
    if row is not None:
        used = np.flatnonzero(forecast.used[row])
        heaviest = used[np.argsort(-forecast.shares[row, used], kind="stable")[:_MOST_LINES]]
        if len(used) > _MOST_LINES:
            title += f": the {_MOST_LINES} heaviest"
        earlier = time_weights(history.years, model.taper_years)[row] > 0
        for place, i in enumerate(sorted(heaviest)):
            place = i if len(history.names) <= _MOST_LINES else place
            colour, marker = series_colour(place), series_marker(place)
            x = history.x[:, i] - forecast.past.x_mean[row, i]
            paired = earlier & np.isfinite(x + history.y)
            ends = np.array([min(x[paired].min(), x[row]), max(x[paired].max(), x[row])])
            line = forecast.past.y_mean[row, i] + forecast.slopes[row, i] * ends
            points = partial(Layer, "points", colour=colour, marker=marker, column=history.names[i])
            rows, name = np.flatnonzero(paired), history.names[i]
            layers += [
                Layer("line", ends, line, colour, size=1.5, framed=False),
                points(x[rows], history.y[rows], label=name, size=7, rows=rows),
                points(x[[row]], forecast.parts[[row], i], size=15, rows=[row]),
            ]
        layers += _left_out(model, row, earlier)
    return Figure(
        f"{title} (large marks predict)",
        "ln(index + 1), minus its mean",
        f"ln(recruits + {history.added:g})",
        layers,
        zero=False,
        placeholder="" if layers else "No index can be used for this year class.",
    )


def scores(scene: Scene) -> Figure:
    """The hindsight score of each method, shrunk and not."""
    table = {column.name: column.values for column in scene.model.columns()["scores"]}
    score = table["rmslr"]
    x = np.repeat(np.arange(len(METHODS)), 2) + np.tile([-0.19, 0.19], len(METHODS))
    height = np.nan_to_num(score)

    def bars(first: int, colour: str, label: str) -> Layer:
        at, top = x[first::2], height[first::2]
        return Layer("boxes", [at - 0.17, at + 0.17], [np.zeros_like(top), top], colour, label)

    return Figure(
        f"Hindsight scores on {table['scored'].max()} year classes: lower is better",
        "Regression",
        "Hindsight score",
        [
            bars(0, SERIES[0], "Shrunk"),
            bars(1, SERIES[2], "Not shrunk"),
            Layer(
                "text",
                x,
                height + 0.02 * height.max(),
                OBSERVED,
                z=[f"{value:.3f}" for value in height],
            ),
        ],
        (-0.6, len(METHODS) - 0.4),
        (0, 1.25 * height.max() or 1),
        x_ticks=dict(enumerate(METHODS.values())),
        placeholder="" if np.isfinite(score).any() else "No year class can be scored yet.",
    )


PLOTS.add(
    RCT3,
    Plots(
        hindsight,
        {"Regressions": (regressions, "regressions"), "Six methods": (scores, "scores")},
        side=weights,
        first_tab="Regressions",
    ),
)
