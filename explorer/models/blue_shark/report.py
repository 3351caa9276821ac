"""The blue shark's results, with their words. Counts are made just after pupping, at mid-year."""

import numpy as np
from numpy.typing import NDArray

from explorer.data import Data
from explorer.equations import Array, cohort
from explorer.equations.pupping import Course, Life
from explorer.models.blue_shark.record import Record
from explorer.models.results import Track, Variable

_DEPLETION = "The number of fish left, newborn pups included, over the virgin number."
_HEADINGS = {
    "year": "Year",
    "catch": "Bycatch",
    "commercial": "Commercial",
    "recreational": "Recreational",
}


def _count(numbers: Array) -> Array:
    return np.asarray(numbers.sum(axis=(-2, -1)))


def status(life: Life, course: Course) -> list[Variable]:
    first, last = course.unfished, course.numbers[-1]
    virgin, now = (cohort.total(numbers, life.mature_weight) for numbers in (first, last))
    mature, left = (cohort.total(numbers, life.maturity) for numbers in (first, last))
    return [
        Variable("depletion", "Depletion now", _count(last) / _count(first), "", _DEPLETION, True),
        Variable("mature_biomass", "Mature biomass now", now, "kg", "In the last year.", True),
        Variable("unfished_biomass", "Unfished biomass", virgin, "kg", "Of mature fish: B₀."),
        Variable("unfished_number", "Fish, unfished", _count(first), "fish", "Pups included."),
        Variable("number", "Fish now", _count(last), "fish", "Pups included."),
        Variable("unfished_mature_number", "Mature fish, unfished", mature, "fish"),
        Variable("mature_number", "Mature fish now", left, "fish"),
        Variable(
            "peak_harvest",
            "Greatest quarterly harvest",
            course.harvest.max(axis=(0, 1, 2)),
            doc="The largest share of the fish open to it that a fleet took in a quarter.",
        ),
    ]


def tracks(years: NDArray[np.int64], life: Life, course: Course) -> list[Track]:
    left = (_count(course.numbers) / _count(course.unfished)).T
    biomass = cohort.total(course.numbers, life.mature_weight).T
    return [
        Track("depletion", "Share left", years, left),
        Track("mature_biomass", "Mature biomass", years, biomass, unit="kg"),
    ]


def sheet(record: Record, catch: Array, life: Life, course: Course) -> list[Variable]:
    left, biomass = (track.values[0] for track in tracks(record.years, life, course))
    harvest = 1 - (1 - course.harvest[..., 0]).prod(axis=(1, 2))
    used = "As recorded or, before that, estimated. Edit the record in the Data tab."
    columns = [
        Variable("year", "Year", record.years, exact=True),
        Variable("longline_catch", "Longline catch", catch[:, 0, 0], "kg", used),
        Variable("recreational_catch", "Anglers' catch", catch[:, 1, 0], "kg", used),
        Variable("mature_biomass", "Mature biomass", biomass, "kg", "At mid-year."),
        Variable("pups", "Pups born", course.numbers[:, 0, 0, 0], "fish"),
        Variable("depletion", "Fish left", left, doc=_DEPLETION),
        Variable("harvest_rate", "Harvest rate", harvest, "per year", "Of fully selected fish."),
    ]
    for one in record.series:
        observed, exposed = np.full(len(record.years), np.nan), course.exposed[:, one.fleet, 0]
        observed[one.rows] = one.values
        ratios = np.log(observed / exposed)
        seen = ratios[np.isfinite(ratios)]  # if the stock collapses, q comes from the years before
        predicted, n = exposed * np.exp(seen.mean() if len(seen) else np.nan), one.number
        columns += [
            Variable(f"observed_{n}", one.name, observed),
            Variable(
                f"predicted_{n}", f"Predicted {n}", predicted, doc="q times the fish exposed."
            ),
            Variable(f"residual_{n}", f"Residual {n}", np.log(observed / predicted)),
        ]
    return columns


def inputs(data: Data) -> list[Variable]:
    """The data as given, to edit."""
    return [
        Variable(name, _HEADINGS.get(name, name), values, data.units[name], source=name)
        if name != "year"
        else Variable(name, _HEADINGS[name], values.astype(int), exact=True)
        for name, values in data.arrays.items()
    ]
