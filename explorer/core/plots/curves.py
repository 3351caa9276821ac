"""Plots that any curve has: the fit, its residuals, and its rivals."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from explorer.core.curve import Curve
from explorer.core.model import Values
from explorer.equations import Array
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    TRUTH,
    Draw,
    Figure,
    Layer,
    Plots,
    Scene,
    crosses,
    series_colour,
    with_unit,
)

MOST_DOTS = 1500


def label(model: Curve, role: str) -> str:
    """An axis label for one of the data's roles."""
    words = next((each.label for each in model.data.schema.roles if each.name == role), role)
    return with_unit(
        words if len(words) < 3 else words[0].upper() + words[1:], model.data.units.get(role, "")
    )


def reach(model: Curve) -> Array:
    """x for drawing a curve: from zero, unless that is far off, to just past the data."""
    first, last = model.pooled().x[[0, -1]]
    if model.names_its_columns() and not 0 <= first < last / 2:  # years, say
        return np.linspace(first, last, 160)
    return np.linspace(0, 1.05 * last, 160)


def some_rows(model: Curve) -> np.ndarray:
    """The rows to draw: all that are fitted, or a fixed sample in proportion to their counts.

    A sample has the extremes, so that a wild point can be seen, and stays as points are left out.
    """

    def choose() -> np.ndarray:
        seen, every = model.observed(), model.with_points_back().observed()
        fitted, rows = (np.flatnonzero(np.isfinite(one.x + one.y)) for one in (seen, every))
        if len(rows) <= MOST_DOTS:
            return fitted
        ends = [fitted[end(v[fitted])] for v in (seen.x, seen.y) for end in (np.argmin, np.argmax)]
        chances = None if every.count is None else every.count[rows] / every.count[rows].sum()
        sample = np.random.default_rng(0).choice(rows, MOST_DOTS - len(ends), p=chances)
        return np.intersect1d(np.append(sample, ends), fitted)

    return model.cached("dots", (model.observed(),), choose)


def dots(model: Curve, y: Array | None = None) -> list[Layer]:
    """The observations, or `y` in their place. Bigger dots stand for more fish."""
    seen, rows = model.observed(), some_rows(model)
    x, y = seen.x[rows], (seen.y if y is None else y)[rows]
    name = "Observed" if len(rows) == np.isfinite(seen.x + seen.y).sum() else "A sample of the data"
    column = next(iter(model.point_columns()), "")
    if seen.count is None:
        crowded = len(rows) > 150
        size, alpha = (5, 0.45) if crowded else (8, 1.0)
        return [
            Layer("points", x, y, OBSERVED, name, size=size, alpha=alpha, column=column, rows=rows)
        ]
    grade = np.digitize(seen.count[rows] / seen.count[rows].max(), (0.003, 0.03, 0.3))
    sizes = [(3, ""), (5, ""), (7, ""), (10, f"{name}, by number")]
    points = partial(Layer, "points", colour=OBSERVED, alpha=0.55, column=column)
    return [
        points(x[grade == i], y[grade == i], label=words, size=size, rows=rows[grade == i])
        for i, (size, words) in enumerate(sizes)
    ]


def left_out(model: Curve) -> list[Layer]:
    """A cross for each observation that is left out."""
    if not model.data.left_out:
        return []
    every, rows = model.with_points_back().observed(), np.array([r for _, r in model.data.left_out])
    rows = rows[np.isfinite(every.x[rows] + every.y[rows])][:MOST_DOTS]
    return crosses(every.x[rows], every.y[rows], model.point_columns()[0], rows)


def line(model: Curve, x: Array) -> Array:
    """What the `model` expects at each `x`."""
    with np.errstate(all="ignore"):
        return model.expected(x, Values(model))[0]


def truth(scene: Scene, x: Array) -> list[Layer]:
    """The curve that simulated these data, once it is revealed."""
    about = scene.model.data.about
    maker = next((form for form in scene.model.family().forms() if form.key == about.model), None)
    if maker is None:
        return []
    y = maker.bare(**about.truth)(x) if scene.revealed else np.full(len(x), np.nan)
    return [Layer("line", x, y, TRUTH, "Truth" if scene.revealed else "", True, 2, framed=False)]


def fitted(scene: Scene, extra: Sequence[Layer] = (), y_label: str = "") -> Figure:
    """The data and the curve. A family may add layers beneath the curve."""
    model, x = scene.model, reach(scene.model)
    y, signed = line(model, x), model.names_its_columns()
    shown = np.isfinite(y) if signed else y >= 0
    return Figure(
        "Observed and predicted",
        label(model, model.x),
        y_label or label(model, model.y),
        [
            *dots(model),
            *extra,
            *truth(scene, x),
            Layer("line", x, np.where(shown, y, np.nan), MODEL, "Model", track="predicted"),
            *left_out(model),
        ],
        note=model.infeasible_reason() or "",
    )


def residuals(scene: Scene) -> Figure:
    """Each observation's residual against x."""
    model = scene.model
    x = model.pooled().x[[0, -1]]
    return Figure(
        "Residuals: long runs on one side mean that the curve has the wrong shape",
        label(model, model.x),
        "ln(observed / predicted)" if model.logged else "Observed − predicted",
        [Layer("line", x, [0, 0], GUIDE, size=1), *dots(model, model.column("residual"))],
    )


def rivals(scene: Scene, y_label: str = "") -> Figure:
    """Every form of the family, at its best fit to these data."""
    model, x = scene.model, reach(scene.model)
    forms = model.family().forms()
    lines = [
        Layer(
            "line", x, line(rival, x), series_colour(forms.index(type(rival))), rival.title, size=2
        )
        for rival in model.rivals()
    ]
    seen = model.observed().y[some_rows(model)]
    return Figure(
        "Each form at its best",
        label(model, model.x),
        y_label or label(model, model.y),
        [*dots(model), *lines],
        y_range=(min(0, 1.08 * seen.min()), max(0, 1.08 * seen.max())),
    )


RIVALS: tuple[Draw | str, ...] = (rivals, "rivals")
PLOTS = Plots(fitted, {"Residuals": (residuals,), "Rivals": RIVALS})


def plots(model: Curve) -> Plots:
    """The plots of a `model` whose family has none of its own. It may have no rivals."""
    return PLOTS if len(model.rival_forms()) > 1 else Plots(fitted, {"Residuals": (residuals,)})
