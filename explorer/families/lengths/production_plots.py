"""Plots for the production model that is fitted to lengths."""

from dataclasses import replace
from functools import wraps

import numpy as np

from explorer.core.plots import indexed, registry
from explorer.equations import Array
from explorer.families.age_structured import plots
from explorer.families.lengths.production import LengthProduction
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    Draw,
    Figure,
    Layer,
    Plots,
    Scene,
)

_LENGTH = "Length (cm)"
_MOST_STACKED = 10


def _shown(scene: Scene) -> tuple[int, Array, Array]:
    """The year on show, with its observed and predicted shares."""
    model: LengthProduction = scene.model
    sampled = model.sampled()
    year = int(model.value("shown_year"))
    place = int(np.searchsorted(sampled.years, year))
    return year, sampled.shares[place], model.every_year()[sampled.rows[place]]


def distribution(scene: Scene) -> Figure:
    """The lengths of the year shown, observed and predicted, and those of the unfished stock."""
    model: LengthProduction = scene.model
    year, observed, predicted = _shown(scene)
    lengths, first = model.sampled().lengths, model.history().years[0]
    length, per = lengths.midpoints, lengths.widths / 100
    layers = [
        Layer("bars", length, observed / per, FAINT, "Observed"),
        Layer("line", length, model.every_year()[0] / per, GUIDE, f"Model, {first}", True, 1.3),
        Layer("line", length, predicted / per, MODEL, "Model"),
    ]
    note = model.infeasible_reason() or model.unreached()
    return Figure(f"Lengths in {year}", _LENGTH, "Percent per cm", layers, note=note)


def cumulative(scene: Scene) -> Figure:
    """The cumulative distributions of the year shown."""
    (year, observed, predicted), length = _shown(scene), scene.model.sampled().lengths.edges[1:]
    layers = [
        Layer("points", length, observed.cumsum(), OBSERVED, "Observed", size=6),
        Layer("line", length, predicted.cumsum(), MODEL, "Model"),
    ]
    return Figure(f"Cumulative, {year}", _LENGTH, "Share shorter", layers, y_range=(0, 1.05))


def by_year(scene: Scene) -> Figure:
    """The years one above another, evenly thinned if they are many."""
    model: LengthProduction = scene.model
    sampled = model.sampled()
    kept = np.unique(np.linspace(0, len(sampled.years) - 1, _MOST_STACKED).round().astype(int))
    observed = sampled.shares[kept] / sampled.lengths.widths
    predicted = model.every_year()[sampled.rows[kept]] / sampled.lengths.widths
    length = np.tile(np.append(sampled.lengths.midpoints, np.nan), len(kept))

    def stacked(density: Array) -> Array:
        heights = 1.3 * density / observed.max() + np.arange(len(kept))[:, None]
        return np.pad(heights, ((0, 0), (0, 1)), constant_values=np.nan).ravel()

    layers = [
        Layer("line", length, stacked(observed), OBSERVED, "Observed", size=1.2),
        Layer("line", length, stacked(predicted), MODEL, "Model", size=2),
    ]
    years = {float(place): str(year) for place, year in enumerate(sampled.years[kept])}
    some = f" ({len(kept)} of {len(sampled.years)})" if len(kept) < len(sampled.years) else ""
    return Figure(f"Lengths by year{some}", _LENGTH, "Year", layers, y_ticks=years)


def mean_length(scene: Scene) -> Figure:
    """Mean length by year, observed and predicted."""
    model: LengthProduction = scene.model
    sampled = model.sampled()
    years, means = model.history().years[:-1], model.every_year() @ sampled.lengths.midpoints
    layers = [
        Layer("points", sampled.years, sampled.means, OBSERVED, "Observed"),
        Layer("line", years, means, MODEL, "Model", track="mean_length"),
    ]
    return Figure("Mean length", "Year", _LENGTH, layers, zero=False, years=True)


def _if_indexed(draw: Draw) -> Draw:
    @wraps(draw)
    def drawn(scene: Scene) -> Figure:
        if scene.model.history().fitted:
            return draw(scene)
        words = "There is no index, so only lengths are fitted. Add one beside the catches."
        return Figure("Index", "Year", "Index", [], placeholder=words)

    return drawn


PLOTS: Plots = replace(
    plots.PLOTS,
    main=distribution,
    tabs={
        "By year": (by_year, cumulative, mean_length),
        "Index": (_if_indexed(indexed.fitted_index), _if_indexed(indexed.residuals)),
        **{name: tab for name, tab in plots.PLOTS.tabs.items() if name != "Residuals"},
        "Objective": ("objective", "lengths"),
    },
    first_tab="By year",
    surface=("recruitment", "selectivity.x50"),
)


registry.PLOTS.add(LengthProduction, PLOTS)
