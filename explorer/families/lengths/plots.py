"""Plots of the steady state, of the production model, and of the time series, in that order."""

from dataclasses import replace
from functools import wraps

import numpy as np

from explorer.core.plots import indexed
from explorer.core.plots.registry import PLOTS
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.age_structured.plots import AGE_STRUCTURED
from explorer.families.lengths.production import LengthProduction
from explorer.families.lengths.steady import SteadyStateLength
from explorer.families.lengths.time_series import TimeSeriesLength
from explorer.families.statistical.plots import smoothed_f, smoothed_recruits, smoothed_stock
from explorer.plotting.by_age import (
    bubbles,
    yearly_lines,
)
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Draw,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
)

_LENGTH = "Length (cm)"
_MOST_STACKED = 10


def fit(scene: Scene) -> Figure:
    """The pooled lengths, observed and predicted."""
    model: SteadyStateLength = scene.model
    edges = model.lengths().edges
    length, observed = model.column("length"), model.column("observed")
    per = np.diff(edges) / np.diff(edges).min()  # so that a wide class does not look like a mode
    return Figure(
        "Observed and predicted lengths",
        _LENGTH,
        f"Fish per {np.diff(edges).min():g} cm",
        [
            Layer("bars", length, observed / per, FAINT, "Observed"),
            Layer(
                "line",
                length,
                model.column("predicted") / per,
                MODEL,
                "Model",
                track="predicted" if np.allclose(per, 1) else "",
            ),
        ],
        note=model.unreached(),
    )


def mortality(scene: Scene) -> Figure:
    """M, F and Z at each length."""
    model: SteadyStateLength = scene.model
    edges = model.lengths().edges
    length = np.linspace(edges[0], edges[-1], 200)
    natural, fishing, selected = (rate[0] for rate in model.rates(length, Values(model)))
    top = 1.15 * (natural + fishing)[selected >= min(0.5, selected.max())].max()
    return Figure(
        "Mortality by length",
        _LENGTH,
        "Rate (per year)",
        [
            Layer("line", length, natural + fishing, GUIDE, "Z", True, 1.3),
            Layer("line", length, natural, SERIES[0], "M", track="natural_mortality"),
            Layer("line", length, fishing, MODEL, "F"),
        ],
        y_range=(0, float(f"{top:.2g}")),
    )


def ogives(scene: Scene) -> Figure:
    """Selectivity at length of the sample and of the fishery."""
    model: SteadyStateLength = scene.model
    edges = model.lengths().edges
    length = np.linspace(edges[0], edges[-1], 200)
    _, fishing, selected = (rate[0] for rate in model.rates(length, Values(model)))
    layers = [
        Layer("line", length, selected, SERIES[0], "Sample", True),
        Layer("line", length, fishing / model.fishing_mortality, MODEL, "Fishery"),
    ]
    return Figure("Ogives", _LENGTH, "Share selected", layers, y_range=(0, 1.05))


def residuals(scene: Scene) -> Figure:
    """Pearson residuals by length."""
    points = scene.model.column("length"), scene.model.column("residual")
    layers = [Layer("stems", *points, OBSERVED, alpha=0.5), Layer("points", *points, OBSERVED)]
    title = "Residuals: a run beyond ±2 is often a strong or weak year class"
    return Figure(title, _LENGTH, "Standard deviations", layers)


def yearly(scene: Scene) -> Figure:
    """F in each year that has a harvest index."""
    model: SteadyStateLength = scene.model
    title = "F shared among the years by the harvest index"
    years, _, fishing = (column.values for column in model.yearly())
    if not len(years):
        words = "With lengths by year, give each year's landings over survey biomass in F by year."
        return Figure(title, "Year", "F (per year)", [], placeholder=words)
    ends = np.array([years[0] - 0.5, years[-1] + 0.5])
    layers = [
        Layer("bars", years, fishing, MODEL, "F in the year"),
        Layer("line", ends, [model.fishing_mortality] * 2, GUIDE, "Steady state", True, 1.3),
    ]
    return Figure(title, "Year", "F (per year)", layers, years=True)


PLOTS.add(
    SteadyStateLength,
    Plots(
        fit,
        {
            "Mortality": (mortality, ogives),
            "Residuals": (residuals,),
            "F by year": (yearly, "yearly"),
        },
        first_tab="Mortality",
        surface=("fishing_mortality", "l_inf_sd"),
    ),
)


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


PLOTS.add(
    LengthProduction,
    replace(
        AGE_STRUCTURED,
        main=distribution,
        tabs={
            "By year": (by_year, cumulative, mean_length),
            "Index": (_if_indexed(indexed.fitted_index), _if_indexed(indexed.residuals)),
            **{name: tab for name, tab in AGE_STRUCTURED.tabs.items() if name != "Residuals"},
            "Objective": ("objective", "lengths"),
        },
        first_tab="By year",
        surface=("recruitment", "selectivity.x50"),
    ),
)


def _ticks(scene: Scene) -> dict[float, str]:
    labels = scene.model.observed().labels
    return dict(list(enumerate(labels, start=1))[:: -1 - len(labels) // 9])


def mean_f(scene: Scene) -> Figure:
    """Mean F by year: smoothed, with its band, and filtered."""
    return replace(smoothed_f(scene), y_label="F (per year)")


def stock(scene: Scene) -> Figure:
    """Abundance by year: smoothed, with its band, and filtered."""
    return smoothed_stock(scene)


def recruits(scene: Scene) -> Figure:
    """With no filtered values: until they have been caught, a year's recruits are just the mean."""
    figure = smoothed_recruits(scene)
    return replace(figure, layers=[layer for layer in figure.layers if layer.kind != "points"])


def f_at_length(scene: Scene) -> Figure:
    """F against length, with a line for each year."""
    model: TimeSeriesLength = scene.model
    observed = model.observed()
    fishing, places = model.estimate(Values(model)).fishing[0, :, 1:], observed.ages[1:]
    layers = yearly_lines(places, fishing, observed.years[-1])
    title = "Fishing mortality at length"
    return Figure(title, _LENGTH, "F (per year)", layers, x_ticks=_ticks(scene))


def growth(scene: Scene) -> Figure:
    """The chances of gaining no class, one or two in a year."""
    model: TimeSeriesLength = scene.model
    places = model.observed().ages[1:-1]
    with np.errstate(all="ignore"):
        matrix = np.pad(model.growth(Values(model))[0, :, 1:-1], ((0, 1), (0, 0)))
    layers = [
        Layer("line", places, matrix.diagonal(-gain), series_colour(gain), words, size=2)
        for gain, words in enumerate(("Stays", "Gains one class", "Gains two"))
    ]
    title = "Where a survivor is a year later"
    return Figure(title, _LENGTH, "Chance", layers, y_range=(0, 1.05), x_ticks=_ticks(scene))


def _innovations(scene: Scene, name: str) -> Figure:
    observed, title = scene.model.observed(), f"Standardised innovations: {name.lower()}"
    if name not in observed.names:
        return Figure(title, "Year", _LENGTH, [], placeholder="These data have no survey.")
    values = observed.by_age(scene.model.filter().standardised(), observed.names.index(name))[:, 1:]
    figure = bubbles(title, observed.years, observed.ages[1:], values, True, observed.labels)
    return replace(figure, y_label=_LENGTH)


def catch_innovations(scene: Scene) -> Figure:
    """The filter's standardised innovations of the catch, by year and class."""
    return _innovations(scene, "Catch")


def survey_innovations(scene: Scene) -> Figure:
    """The filter's standardised innovations of the survey, by year and class."""
    return _innovations(scene, "Survey")


PLOTS.add(
    TimeSeriesLength,
    Plots(
        mean_f,
        {
            "Summary": (stock, recruits),
            "By length": (f_at_length, growth),
            "Innovations": (catch_innovations, survey_innovations),
            "Tables": ("numbers", "fishing_mortality"),
        },
        first_tab="Summary",
        by_eye=False,
        surface=("first_growth", "year_step_sd"),
    ),
)
