"""Plots of the predictions, of what made one of them, and of the methods' scores."""

import numpy as np

from explorer.core.plots import registry
from explorer.families.rct3.equations import time_weights
from explorer.families.rct3.forecast import METHODS, recruits_of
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
    series_colour,
    series_marker,
    with_unit,
)

_MOST_LINES = len(SERIES)  # as many as have a colour of their own


def hindsight(scene: Scene) -> Figure:
    model, forecast = scene.model, scene.model.forecast()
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
    model = scene.model
    table = {one.name: one.values for one in model.columns()["regressions"]}
    shares = np.nan_to_num(table["weight"])
    order = np.argsort(-shares[:-1], kind="stable")
    shown, rest = order[: _MOST_LINES + 1], order[_MOST_LINES + 1 :]
    bars = [(table["index"][i][:18], shares[i], table["predicted"][i]) for i in sorted(shown)]
    bars += [(f"{len(rest)} more", shares[rest].sum(), np.nan)] * bool(len(rest))
    names, share, predicted = zip(
        *bars, ("The mean", shares[-1], table["predicted"][-1]), strict=True
    )
    y, percent = -np.arange(len(names), dtype=float), 100 * np.array(share)
    words = [f"says {rough(one)}" if np.isfinite(one) else "" for one in predicted]
    reach = max(percent.max(), 10)

    def boxes(part: slice, colour: str) -> Layer:
        edges = [y[part] - 0.36, y[part] + 0.36]
        return Layer("boxes", [0 * percent[part], percent[part]], edges, colour)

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


def regressions(scene: Scene) -> Figure:
    """Each index is centred, so that lines on different scales can share the plot."""
    model, forecast, row = scene.model, scene.model.forecast(), scene.model.row()
    history, layers, title = forecast.history, [], f"The regressions for {model.year_class}"
    if row is not None:
        used = np.flatnonzero(forecast.used[row])
        heaviest = used[np.argsort(-forecast.shares[row, used], kind="stable")[:_MOST_LINES]]
        title += f": the {_MOST_LINES} heaviest" * (len(used) > _MOST_LINES)
        earlier = time_weights(history.years, model.taper_years)[row] > 0
        for place, i in enumerate(sorted(heaviest)):
            place = i if len(history.names) <= _MOST_LINES else place
            colour, marker = series_colour(place), series_marker(place)
            x = history.x[:, i] - forecast.past.x_mean[row, i]
            paired = earlier & np.isfinite(x + history.y)
            ends = np.array([min(x[paired].min(), x[row]), max(x[paired].max(), x[row])])
            line = forecast.past.y_mean[row, i] + forecast.slopes[row, i] * ends
            layers += [
                Layer("line", ends, line, colour, size=1.5, framed=False),
                Layer(
                    "points",
                    x[paired],
                    history.y[paired],
                    colour,
                    history.names[i],
                    size=7,
                    marker=marker,
                ),
                Layer("points", x[row], forecast.parts[row, i], colour, size=15, marker=marker),
            ]
    return Figure(
        f"{title} (large marks predict)",
        "ln(index + 1), less its mean",
        "ln(recruits + 1)",
        layers,
        zero=False,
        placeholder="" if layers else "No index can be used for this year class.",
    )


def scores(scene: Scene) -> Figure:
    table = {one.name: one.values for one in scene.model.columns()["scores"]}
    score = table["rmslr"]
    x = np.repeat(np.arange(len(METHODS)), 2) + np.tile([-0.19, 0.19], len(METHODS))
    height = np.nan_to_num(score)

    def bars(first: int, colour: str, label: str) -> Layer:
        at, top = x[first::2], height[first::2]
        return Layer("boxes", [at - 0.17, at + 0.17], [0 * top, top], colour, label)

    return Figure(
        f"Hindsight scores on {table['scored'].max()} year classes: lower is better",
        "Regression",
        "R.m.s. log ratio",
        [
            bars(0, SERIES[0], "Shrunk"),
            bars(1, SERIES[2], "Not shrunk"),
            Layer(
                "text",
                x,
                height + 0.02 * height.max(),
                OBSERVED,
                z=[f"{one:.3f}" for one in height],
            ),
        ],
        (-0.6, len(METHODS) - 0.4),
        (0, 1.25 * height.max() or 1),
        x_ticks=dict(enumerate(METHODS.values())),
        placeholder="" if np.isfinite(score).any() else "No year class can be scored yet.",
    )


registry.PLOTS.add(
    RCT3,
    Plots(
        hindsight,
        {"Regressions": (regressions, "regressions"), "Six methods": (scores, "scores")},
        side=weights,
        first_tab="Regressions",
    ),
)
