"""Plots for the stock-recruit curves."""

from dataclasses import replace

import numpy as np

from explorer.core.model import Values
from explorer.core.plots import curves
from explorer.core.plots.registry import PLOTS
from explorer.equations import recruitment
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.recruitment.equations import median_split_counts
from explorer.families.recruitment.steepness import AGES, Steepness
from explorer.plotting.figure import GUIDE, MODEL, OBSERVED, SERIES, Figure, Layer, Plots, Scene

SMOOTHED_YEARS = 7


def residuals(scene: Scene) -> Figure:
    """Residuals against the spawning stock."""
    return replace(curves.residuals(scene), title="By stock: runs mean the wrong shape")


def residuals_in_time(scene: Scene) -> Figure:
    """Residuals by year of spawning."""
    model, years = scene.model, scene.model.year_classes.years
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
    """The pairs, split at the median stock and the median recruitment."""
    model = scene.model
    stock, recruits = model.scatter()
    across, down = np.median(stock), np.median(recruits)
    right, top = 1.05 * stock[-1], 1.3 * recruits.max()
    counts = [f"{count} years" for count in median_split_counts(stock, recruits)]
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
    stock, recruits = np.where(np.isnan(stock + recruits), np.nan, [stock, recruits])
    largest = np.nanmax(stock)
    with np.errstate(all="ignore"):
        height = model(largest)
        x, y = largest / stock, height / recruits
        along = np.linspace(1, np.nanmax(x), 100)
        curve = height / model.curve(largest / along, Values(model))[0]
    window = np.full(SMOOTHED_YEARS, 1 / SMOOTHED_YEARS)
    enough = model.year_classes.years is not None and len(x) >= SMOOTHED_YEARS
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


RECRUITMENT = Plots(
    curves.fitted,
    {
        "Residuals": (residuals, residuals_in_time),
        "Rivals": curves.RIVALS,
        "Tests": (median_split, "tests"),
        "Reciprocal plot": (reciprocal,),
    },
)
PLOTS.add(RecruitmentCurve, RECRUITMENT)


def curve(scene: Scene) -> Figure:
    """The Beverton-Holt curve of this steepness."""
    model, stock = scene.model, np.linspace(1e-6, 1, 200)
    steepness, one = model.quantities["steepness"], np.ones(1)
    with np.errstate(all="ignore"):
        recruits = recruitment.beverton_holt(
            stock, *recruitment.from_steepness(steepness, one, one)
        )
    return Figure(
        "The recruitment curve that this life allows",
        "Spawning stock, as a share of the unfished",
        "Recruits, as a share of the unfished",
        [
            Layer("line", [0, 1], [0, 1], GUIDE, "Replacement with no fishing", True, 1.5),
            Layer("line", [0.2, 0.2, 0], [0, steepness, steepness], GUIDE, size=1),
            Layer("line", stock, recruits, MODEL, "Beverton-Holt"),
            Layer("points", 0.2, steepness, MODEL, "Steepness", size=12),
        ],
        (0, 1),
        (0, 1.05),
        note=model.infeasible_reason() or "",
    )


def life(scene: Scene) -> Figure:
    """Survival, maturity and daughters by age."""
    model, ages = scene.model, AGES[:-1]
    survivors, mature, daughters = (
        model.column(name)[:-1] for name in ("survivors", "maturity", "daughters")
    )
    return Figure(
        "The life of one newborn female",
        "Age (years)",
        "Share, or daughters per year",
        [
            Layer("bars", ages, daughters, MODEL, "Daughters", alpha=0.7),
            Layer("line", ages, survivors, SERIES[0], "Alive"),
            Layer("line", ages, mature, SERIES[1], "Mature", True),
        ],
        (-0.5, 50),
    )


PLOTS.add(Steepness, Plots(curve, side=life))
