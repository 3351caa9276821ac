"""Plots of length at age and weight at length."""

import numpy as np

from explorer.core.plots import curves
from explorer.core.plots.registry import PLOTS
from explorer.families.growth.models import GrowthCurve
from explorer.families.growth.weight import LengthWeight
from explorer.families.parts.sexes import WORDS, fit_each_sex, sex_test
from explorer.inference.cutoff import Z_95
from explorer.inference.words import rough
from explorer.plotting.figure import GUIDE, MODEL, SERIES, Figure, Layer, Plots, Scene

_COLOURS = {"female": SERIES[1], "male": SERIES[0]}


def with_spread(scene: Scene) -> Figure:
    """The fitted curve, between the lines that hold 95% of the fish."""
    model, x = scene.model, curves.reach(scene.model)
    length = curves.line(model, x)
    with np.errstate(all="ignore"):
        edges = length + Z_95 * np.array([[-1], [1]]) * model.spread()(length)
    low, high = np.where(edges >= 0, edges, np.nan)
    words = "95% of fish" if np.isfinite(model.spread().slope) else ""
    return curves.fitted(
        scene,
        [
            Layer("line", x, low, MODEL, words, True, 1.2, framed=False),
            Layer("line", x, high, MODEL, "", True, 1.2, framed=False),
        ],
    )


def by_sex(scene: Scene) -> Figure:
    """The best curve for each sex, titled with the test of whether they differ."""
    model, fitted, test = scene.model, fit_each_sex(scene.model), sex_test(scene.model)
    x, dots, lines = curves.reach(fitted.get("both", model)), [], []
    for name, curve in fitted.items():
        y, colour = curves.line(curve, x), _COLOURS.get(name, GUIDE)
        words = WORDS.get(name, "Together")
        lines.append(
            Layer("line", x, np.where(y >= 0, y, np.nan), colour, words, name == "both", 2)
        )
        if name != "both":
            seen, rows = curve.observed(), curves.some_rows(curve)
            dots.append(Layer("points", seen.x[rows], seen.y[rows], colour, size=4, alpha=0.45))
    title = "These data lack enough fish of each sex"
    if test:
        chance = "< 0.001" if test.p_value < 0.001 else f"= {rough(test.p_value)}"
        finding = "The sexes differ" if test.p_value < 0.05 else "One curve will do for both"
        title = f"{finding}: χ² = {rough(test.chi_square)} on {test.degrees} df, p {chance}"
    labels = (curves.label(model, role) for role in (model.x, model.y))
    return Figure(title, next(labels), next(labels), [*(dots or curves.dots(model)), *lines])


BY_SEX = (by_sex, "by_sex")
GROWTH = Plots(
    with_spread, {"By sex": BY_SEX, "Residuals": (curves.residuals,), "Rivals": curves.RIVALS}
)
WEIGHT = Plots(curves.fitted, {"By sex": BY_SEX, "Residuals": (curves.residuals,)})
PLOTS.add(GrowthCurve, GROWTH)
PLOTS.add(LengthWeight, WEIGHT)
