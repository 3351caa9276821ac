"""The blue shark's results, with their words. Counts are made just after pupping, at mid-year."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from explorer.core.results import Output, Track
from explorer.data import Data
from explorer.equations import Array, cohort
from explorer.families.blue_shark.data import Record
from explorer.families.blue_shark.equations import AGES, Course, Life, Sex

_DEPLETION = "The number of fish left, newborn pups included, over the virgin number."
_HEADINGS = {
    "year": "Year",
    "catch": "Bycatch",
    "commercial": "Commercial",
    "recreational": "Recreational",
}


def _count(numbers: Array) -> Array:
    return np.asarray(numbers.sum(axis=(-2, -1)))


def status(life: Life, course: Course) -> list[Output]:
    """The stock now and unfished, and the greatest harvest rate."""
    first, last = course.unfished, course.numbers[-1]
    virgin, now = (cohort.total(numbers, life.mature_weight) for numbers in (first, last))
    mature, left = (cohort.total(numbers, life.maturity) for numbers in (first, last))
    return [
        Output("depletion", "Depletion now", _count(last) / _count(first), "", _DEPLETION, True),
        Output("mature_biomass", "Mature biomass now", now, "kg", "In the last year.", True),
        Output("unfished_biomass", "Unfished biomass", virgin, "kg", "Of mature fish: B₀."),
        Output("unfished_number", "Fish, unfished", _count(first), "fish", "Pups included."),
        Output("number", "Fish now", _count(last), "fish", "Pups included."),
        Output("unfished_mature_number", "Mature fish, unfished", mature, "fish"),
        Output("mature_number", "Mature fish now", left, "fish"),
        Output(
            "peak_harvest",
            "Greatest quarterly harvest",
            course.harvest.max(axis=(0, 1, 2)),
            doc="The largest share of the fish open to it that a fleet took in a quarter.",
        ),
    ]


def tracks(years: NDArray[np.int64], life: Life, course: Course) -> list[Track]:
    """The share of fish left, and the mature biomass, in each year."""
    left = (_count(course.numbers) / _count(course.unfished)).T
    biomass = cohort.total(course.numbers, life.mature_weight).T
    return [
        Track("depletion", "Share left", years, left),
        Track("mature_biomass", "Mature biomass", years, biomass, unit="kg"),
    ]


def sheet(record: Record, catch: Array, life: Life, course: Course) -> list[Output]:
    """Each year's `catch`, stock and harvest rate, with every catch rate and its prediction."""
    left, biomass = (track.values[0] for track in tracks(record.years, life, course))
    harvest = 1 - (1 - course.harvest[..., 0]).prod(axis=(1, 2))
    used = "As recorded or, before that, estimated. Edit the record in the Data tab."
    columns = [
        Output("year", "Year", record.years, exact=True),
        Output("longline_catch", "Longline catch", catch[:, 0, 0], "kg", used),
        Output("recreational_catch", "Anglers' catch", catch[:, 1, 0], "kg", used),
        Output("mature_biomass", "Mature biomass", biomass, "kg", "At mid-year."),
        Output("pups", "Pups born", course.numbers[:, 0, 0, 0], "fish"),
        Output("depletion", "Fish left", left, doc=_DEPLETION),
        Output("harvest_rate", "Harvest rate", harvest, "per year", "Of fully selected fish."),
    ]
    for series in record.series:
        observed, exposed = np.full(len(record.years), np.nan), course.exposed[:, series.fleet, 0]
        observed[series.rows] = series.values
        ratios = np.log(observed / exposed)
        seen = ratios[np.isfinite(ratios)]  # if the stock collapses, q comes from the years before
        predicted, n = exposed * np.exp(seen.mean() if len(seen) else np.nan), series.number
        columns += [
            Output(f"observed_{n}", series.name, observed),
            Output(f"predicted_{n}", f"Predicted {n}", predicted, doc="q times the fish exposed."),
            Output(f"residual_{n}", f"Residual {n}", np.log(observed / predicted)),
        ]
    return columns


def inputs(data: Data) -> list[Output]:
    """The data as given, to edit."""
    return [
        Output(name, _HEADINGS.get(name, name), values, data.units[name], source=name)
        if name != "year"
        else Output(name, _HEADINGS[name], values.astype(int), exact=True)
        for name, values in data.arrays.items()
    ]


def by_age(life: Life, sexes: Mapping[str, Sex]) -> list[Output]:
    """Survival, pups and selectivity at each age, and the size and maturity of the `sexes`."""
    columns = [
        Output("age", "Age", np.array(AGES), "years", exact=True),
        Output("survival", "Survival", np.append(np.nan, life.survival[0, 0]), "per year"),
        Output("pups", "Pups", len(sexes) * life.pups[0, 0], "per female per year"),
        Output("longline", "Longline selectivity", life.selectivity[0][0, 0]),
        Output("angling", "Angling selectivity", life.selectivity[1][0, 0]),
    ]
    for name, sex in sexes.items():
        columns += [
            Output(f"{name}_length", f"{name.title()} length", sex.length[0], "cm"),
            Output(f"{name}_weight", f"{name.title()} weight", sex.pupping_weight[0], "kg"),
            Output(f"{name}_mature", f"{name.title()}s mature", sex.maturity[0]),
        ]
    return columns
