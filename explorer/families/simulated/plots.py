"""A simulated stock's truth, against the data that are made of it."""

import numpy as np

from explorer.advice import sampling
from explorer.advice.history import NATURAL_MORTALITY, selection
from explorer.core.plots.registry import PLOTS
from explorer.data.kinds.at_age_arrays import Labels
from explorer.equations import Array
from explorer.families.simulated.stock import SERIES, SimulatedStock
from explorer.plotting.figure import (
    GUIDE,
    OBSERVED,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    series_marker,
    with_unit,
)


def _true(x: Array | Labels, y: Array, label: str = "Truth") -> Layer:
    return Layer("line", x, y, TRUTH, label, size=2.5)


def _by_year(title: str, axis: str, layers: list[Layer]) -> Figure:
    return Figure(f"{title} (simulated)", "Year", axis, layers, years=True)


def stock(scene: Scene) -> Figure:
    """The true biomass, and the spring survey on the same scale."""
    model: SimulatedStock = scene.model
    truth, seen = model.truth(), model.observed()
    biomass = truth.summary()["biomass"][0]
    # Scaled on the first third of the years, so that a later drift shows as a gap.
    early = slice(len(biomass) // 3)
    index = seen.index * biomass[early].mean() / seen.index[early].mean()
    layers = [
        Layer("line", truth.years, biomass, TRUTH, "True biomass"),
        Layer("points", truth.years, index, OBSERVED, "Spring survey, scaled"),
    ]
    return _by_year("Stock", "Biomass (t)", layers)


def catches(scene: Scene) -> Figure:
    """The true catch and the reported one."""
    model: SimulatedStock = scene.model
    truth, reported = model.truth(), model.observed().landings
    layers = [
        _true(truth.years, truth.catch[0] @ truth.weight),
        Layer("points", truth.years, reported, OBSERVED, "Reported"),
    ]
    return _by_year("Catch", "Catch (t)", layers)


def mortality(scene: Scene) -> Figure:
    """True F against the effort, and true M against the stated one."""
    model: SimulatedStock = scene.model
    truth, effort = model.truth(), model.observed().effort
    years, stated = truth.years, np.full(len(effort), NATURAL_MORTALITY)
    layers = [
        _true(years, truth.fishing[0, :, -1], "True F"),
        Layer("points", years, effort * sampling.FLEET_CATCHABILITY, OBSERVED, "Effort, scaled"),
        Layer("line", years, truth.natural_mortality[0, :, -1], series_colour(0), "True M", size=2),
        Layer("line", years, stated, GUIDE, "Stated M", True, 2),
    ]
    return _by_year("Mortality", "Per year, at full selection", layers)


def recruits(scene: Scene) -> Figure:
    """The true recruits of each year."""
    model: SimulatedStock = scene.model
    truth = model.truth()
    bars = Layer("bars", truth.years, truth.summary()["recruits"][0], TRUTH, alpha=0.7)
    return _by_year("True recruits", with_unit(*SERIES["recruits"]), [bars])


def catchability(scene: Scene) -> Figure:
    """Each survey over what a steady catchability would give."""
    model: SimulatedStock = scene.model
    truth, seen, layers = model.truth(), model.observed(), []
    for place, (name, timing, half, q) in enumerate(sampling.SURVEYS):
        expected = q * selection(half, half + 2) * truth.alive(timing)[0]
        ratio = (seen.surveys[name] / expected).mean(axis=1)
        colour, marker = series_colour(place), series_marker(place)
        layers.append(Layer("points", truth.years, ratio, colour, name, marker=marker))
    level = _true(truth.years, np.ones(len(truth.years)), "Steady")
    return _by_year("Each survey over the true numbers", "Relative catchability", [level, *layers])


def _last_catch(
    x: Array | Labels, true: Array, seen: Array, year: int, what: str, axis: str
) -> Figure:
    layers = [Layer("bars", x, seen, OBSERVED, "Reported", alpha=0.45), _true(x, true)]
    return Figure(f"Catch at {what} in {year} (simulated)", axis, "Catch (thousands)", layers)


def ages(scene: Scene) -> Figure:
    """The last year's catch at age, true and reported."""
    model: SimulatedStock = scene.model
    truth, seen = model.truth(), model.observed().catch[-1]
    return _last_catch(truth.ages, truth.catch[0, -1], seen, truth.years[-1], "age", "Age")


def lengths(scene: Scene) -> Figure:
    """The last year's catch at length, true and reported."""
    model: SimulatedStock = scene.model
    truth, seen = model.truth(), model.observed().catch_at_length[-1]
    middles = (sampling.LENGTH_EDGES[1:] + sampling.LENGTH_EDGES[:-1]) / 2
    true = sampling.at_length(truth.catch[0, -1:], truth.length, np.zeros(1))[0]
    return _last_catch(middles, true, seen, truth.years[-1], "length", "Length (cm)")


PLOTS.add(
    SimulatedStock,
    Plots(
        stock,
        {
            "Mortality and recruits": (mortality, recruits),
            "Ages": (ages, "catch_at_age"),
            "Lengths": (lengths, "catch_at_length"),
            "Surveys": (catchability,),
            "Tables": ("true_numbers", "spring_survey", "autumn_survey", "survey_at_length"),
        },
        side=catches,
        first_tab="Mortality and recruits",
    ),
)
