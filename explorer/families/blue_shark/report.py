"""The blue shark's results, with their words. Counts are made just after pupping, at mid-year."""

import numpy as np
from numpy.typing import NDArray

from explorer.core.results import Output, Track
from explorer.data import Data
from explorer.equations import Array, cohort
from explorer.families.blue_shark.equations import Course, Life
from explorer.families.blue_shark.record import Record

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
    left = (_count(course.numbers) / _count(course.unfished)).T
    biomass = cohort.total(course.numbers, life.mature_weight).T
    return [
        Track("depletion", "Share left", years, left),
        Track("mature_biomass", "Mature biomass", years, biomass, unit="kg"),
    ]


def sheet(record: Record, catch: Array, life: Life, course: Course) -> list[Output]:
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
    for one in record.series:
        observed, exposed = np.full(len(record.years), np.nan), course.exposed[:, one.fleet, 0]
        observed[one.rows] = one.values
        ratios = np.log(observed / exposed)
        seen = ratios[np.isfinite(ratios)]  # if the stock collapses, q comes from the years before
        predicted, n = exposed * np.exp(seen.mean() if len(seen) else np.nan), one.number
        columns += [
            Output(f"observed_{n}", one.name, observed),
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
