"""Plots for the stock-recruit curves."""

from dataclasses import replace

import numpy as np

from explorer.core.model import Values
from explorer.core.plots import curves, registry
from explorer.equations import recruitment
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.plotting.figure import GUIDE, MODEL, OBSERVED, SERIES, Figure, Layer, Plots, Scene

SMOOTHED_YEARS = 7


def residuals(scene: Scene) -> Figure:
    return replace(curves.residuals(scene), title="By stock: runs mean the wrong shape")


def residuals_in_time(scene: Scene) -> Figure:
    model, years = scene.model, scene.model.years()
    y = model.column("residual")
    x = np.arange(1, len(y) + 1) if years is None else years
    return Figure(
        "In time: runs mean that something else is at work",
        "Row" if years is None else "Year of spawning",
        "ln(observed / predicted)",
        [Layer("stems", x, y, GUIDE), Layer("points", x, y, OBSERVED, size=6)],
        years=True,
    )


def median_split(scene: Scene) -> Figure:
    model = scene.model
    stock, recruits = model.scatter()
    across, down = np.median(stock), np.median(recruits)
    right, top = 1.05 * stock[-1], 1.3 * recruits.max()
    counts = [f"{count} years" for count in recruitment.median_split(stock, recruits)]
    return Figure(
        "Split at both medians",
        curves.label(model, "ssb"),
        curves.label(model, "recruits"),
        [
            Layer("line", [across, across, np.nan, 0, right], [0, top, np.nan, down, down], GUIDE),
            Layer("points", stock, recruits, OBSERVED, size=5, alpha=0.6),
            Layer(
                "text",
                [across / 2, (across + right) / 2] * 2,
                np.repeat([0.87 * top, -0.13 * top], 2),
                MODEL,
                z=counts,
            ),
        ],
        (0, right),
        (-0.15 * top, top),
    )


def reciprocal(scene: Scene) -> Figure:
    """Pope scales by the unfished stock, which these data do not give; we use the largest seen."""
    model, (stock, recruits) = scene.model, scene.model.pairs()
    largest = np.nanmax(stock + 0 * recruits)
    with np.errstate(all="ignore"):
        height = model(largest)
        x, y = largest / stock + 0 * recruits, height / recruits + 0 * stock
        along = np.linspace(1, np.nanmax(x), 100)
        curve = height / model.curve(largest / along, Values(model))[0]
    window = np.full(SMOOTHED_YEARS, 1 / SMOOTHED_YEARS)
    enough = model.years() is not None and len(x) >= SMOOTHED_YEARS
    smooth_x, smooth_y = (np.convolve(v, window, "valid") if enough else v[:0] for v in (x, y))
    return Figure(
        "Pope's reciprocal plot: Beverton-Holt is straight, and the steeper it is the more fragile",
        "Largest stock / stock",
        "R at largest stock / R",
        [
            Layer("points", x, y, OBSERVED, "Year classes", size=6, alpha=0.5),
            Layer("points", smooth_x, smooth_y, SERIES[0], "7-year means", marker="square"),
            Layer("line", along, curve, MODEL, "Model", framed=False),
        ],
    )


PLOTS = Plots(
    curves.fitted,
    {
        "Residuals": (residuals, residuals_in_time),
        "Rivals": curves.RIVALS,
        "Tests": (median_split, "tests"),
        "Reciprocal plot": (reciprocal,),
    },
)


registry.PLOTS.add(RecruitmentCurve, PLOTS)
