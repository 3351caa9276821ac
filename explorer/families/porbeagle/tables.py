"""The porbeagle's quantities and tables, with their words. A table with no data has no rows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.core.results import Output
from explorer.data import Data
from explorer.equations import Array
from explorer.families.porbeagle.dynamics import Landings, Population
from explorer.families.porbeagle.observations import (
    GROUPS,
    SAMPLED,
    CatchRates,
    Places,
    Samples,
    Tags,
)
from explorer.families.porbeagle.parameters import GEARS, SEXES
from explorer.families.porbeagle.recovery import years_until
from explorer.inference.composite import Composite

AGE_GROUPS = ((3, 5), (6, 8), (9, 12))  # of Gibson and Campana (2005), table 13
RECOVERY_RATES = np.arange(21) / 200
_NONE: NDArray[Any] = np.empty(0, int)
_WAIT = "At the future harvest rate. There is none if it takes over 100 years."
_HEADLINES = ("last_spawners", "depletion", "f_msy", "years_to_msy")
_WORDS = {
    "last_spawners": ("Spawners now", "females", "Mature females after the last landings."),
    "depletion": ("Depletion now", "", "Spawners now, over the unfished spawners."),
    "f_msy": ("F at MSY", "per year", "F is -ln(1 - u), where u is the harvest rate."),
    "f_collapse": ("F at collapse", "per year", "Above it, the stock cannot replace itself."),
    "f_35": ("F35%", "per year", "Leaves 35% of the unfished spawners per recruit."),
    "f_45": ("F45%", "per year", "Leaves 45% of the unfished spawners per recruit."),
    "msy": ("MSY", "t", "The greatest lasting yield."),
    "years_to_20": ("Time to 20% of unfished", "years", _WAIT),
    "years_to_msy": ("Time to the MSY level", "years", _WAIT),
    "unfished_spawners": ("Unfished spawners", "females", "Mature females, before any fishing."),
    "unfished_recruits": ("Unfished recruits", "sharks", "Of age 1 and both sexes."),
    "spawners_msy": ("Spawners at MSY", "females", "Where the stock settles under F at MSY."),
    "spawners_20": ("20% of unfished spawners", "females", "The paper's nearer landmark."),
    "spawners_per_recruit": ("Spawners per recruit", "", "Years as a mature female, unfished."),
    "lifetime_spawners": ("Daughters in a life", "", "With neither crowding nor fishing."),
    "steepness": ("Steepness", "", "Recruits from a fifth of the stock, over those from all."),
}


def described(**values: Array) -> list[Output]:
    """The derived quantities, from the `values` of each by its name."""
    return [
        Output(name, label, values[name], unit, doc, name in _HEADLINES, exact=doc == _WAIT)
        for name, (label, unit, doc) in _WORDS.items()
    ]


def _years(years: NDArray[np.int64]) -> Output:
    return Output("year", "Year", years, exact=True)


def sheet(stock: Population, landings: Landings, data: Data) -> list[Output]:
    """Each year's landings, as `data` gives them, with the stock and the harvest rates."""
    fleets = list(zip(landings.fleets, landings.labels, strict=True))
    landed = [
        Output(
            f"landings_{name}",
            label,
            np.append(data.arrays[name], np.nan),
            data.units.get(name) or data.units.get("catch") or "t",
            "This fleet's landings.",
            source=f"landings.{name}",
        )
        for name, label in fleets
    ]
    rates = [
        Output(
            f"exploitation_{name}",
            f"Harvest rate, {label}",
            np.append(stock.exploitation[0, :, place], np.nan),
            doc="The landings over the biomass open to this fleet at mid-year.",
        )
        for place, (name, label) in enumerate(fleets)
    ]
    numbers, start = stock.numbers[0], "At the start of the year."
    return [
        _years(stock.years),
        *landed,
        Output("spawners", "Spawners", stock.spawners[0], "females", start),
        Output("recruits", "Recruits", numbers[..., 0].sum(axis=1), "sharks", "Of age 1."),
        Output("numbers", "All ages", numbers.sum(axis=(1, 2)), "sharks", start),
        *rates,
    ]


def vulnerable(stock: Population, selectivity: Array) -> list[Output]:
    """The biomass open to each of `GEARS`, whose `selectivity` is given."""
    tonnes = stock.open_to(selectivity)[0]
    doc = "The whole stock at mid-year, as this fleet's selectivity sees it."
    return [
        _years(stock.years),
        *(
            Output(gear, f"Open to {label}", tonnes[:, place], "t", doc)
            for place, (gear, label) in enumerate(GEARS.items())
        ),
    ]


def total_mortality(stock: Population) -> list[Output]:
    """Each year's Z, for the paper's groups of ages."""
    doc = "From this year to the next, with the sexes pooled."
    return [
        _years(stock.years[:-1]),
        *(
            Output(
                f"z_{a}_{b}", f"Z, ages {a} to {b}", stock.total_mortality(a, b)[0], "per year", doc
            )
            for a, b in AGE_GROUPS
        ),
    ]


def by_age(stock: Population) -> list[Output]:
    """Each sex's life history, and its numbers in the last year."""
    schedules = (
        ("length", stock.length[0], "cm"),
        ("weight", stock.weight[0], "kg"),
        ("maturity", stock.maturity[0], ""),
        ("survival", stock.survival[0], ""),
        ("numbers", stock.numbers[0, -1], f"in {stock.years[-1]}"),
    )
    return [
        Output("age", "Age", stock.ages.astype(int), doc="The last is a plus group.", exact=True),
        *(
            Output(f"{sex}_{name}", f"{sex.capitalize()} {name}", values[place], unit)
            for place, sex in enumerate(SEXES)
            for name, values, unit in schedules
        ),
    ]


def recovery(now: int, paths: Array, targets: Mapping[str, float]) -> list[Output]:
    """The years in which `paths`, from the year `now` at `RECOVERY_RATES`, reach `targets`."""
    doc = "Empty if it is not reached within 100 years."
    low, high = (
        now + years_until(paths, targets[name]) for name in ("spawners_20", "spawners_msy")
    )
    return [
        Output("harvest_rate", "Harvest rate", RECOVERY_RATES),
        Output("year_20", "Reaches 20% of unfished", low, doc=doc, exact=True),
        Output("year_msy", "Reaches the MSY level", high, doc=doc, exact=True),
        Output("last_spawners", "After 100 years", paths[-1], "females"),
    ]


def _where(landings: Landings, fleet: Places, step: Places) -> list[Output]:
    return [
        Output("fleet", "Fleet", np.array(landings.labels)[fleet], exact=True),
        Output("year", "Year", landings.years[step], exact=True),
    ]


def _compared(observed: Array, predicted: Array, unit: str, counts: bool = True) -> list[Output]:
    return [
        Output("observed", "Observed", observed, unit, exact=counts),
        Output("predicted", "Predicted", predicted, unit),
    ]


def cpue(
    landings: Landings, rates: CatchRates | None, found: tuple[Array, Array] | None, unit: str
) -> list[Output]:
    """Observed and predicted catch rates. `found` is their residuals and scatter."""
    fleet, step, group, series, rate, residual = (_NONE,) * 6
    if rates and found:
        fleet, step, group, series = rates.fleet, rates.step, rates.group, rates.series
        rate, residual = rates.rate, found[0][0]
    return [
        *_where(landings, fleet, step),
        Output("group", "Of", np.array(GROUPS)[group], exact=True),
        Output("series", "Series", series + 1, doc="Each has one catchability.", exact=True),
        *_compared(rate, rate * np.exp(-residual), unit, False),
    ]


def lengths(landings: Landings, samples: Samples | None, found: Array | None) -> list[Output]:
    """Observed and predicted numbers at length. `found` is the predicted proportions."""
    fleet, step, sex, length, observed, predicted = (_NONE,) * 6
    if samples and found is not None:
        classes = len(samples.midpoints)
        fleet, step, sex = np.repeat([samples.fleet, samples.step, samples.sex], classes, axis=1)
        length = np.tile(samples.midpoints, len(samples.counts))
        observed, predicted = samples.counts.ravel(), (found[0].T * samples.measured).T.ravel()
    return [
        *_where(landings, fleet, step),
        Output("sex", "Sex", np.array(SAMPLED)[sex], exact=True),
        Output("length", "Length", length, "cm", exact=True),
        *_compared(observed, predicted, "sharks"),
    ]


def tags(landings: Landings, tagging: Tags | None, found: Array | None) -> list[Output]:
    """Each year's releases and returns. `found` is the expected value of each count."""
    step, released, observed, predicted = (_NONE,) * 4
    if tagging and found is not None:
        step = np.union1d(tagging.step, np.flatnonzero(tagging.released))
        counts = pd.DataFrame({"observed": tagging.returned, "predicted": found[0]})
        yearly = counts.groupby(tagging.step).sum(min_count=1).reindex(step)
        released, (observed, predicted) = tagging.released[step], yearly.to_numpy().T
    return [
        Output("year", "Year", landings.years[step], exact=True),
        Output("released", "Released", released, "sharks", exact=True),
        *_compared(observed, predicted, "returns"),
    ]


def misfits(likelihood: Composite, rows: Array) -> dict[str, float]:
    """How far each weighted component lies above what it would be if every prediction were met."""
    found = {}
    for part, residuals, extra in likelihood.split(rows):
        # For counts and proportions the extra numbers are the predictions; for CPUE, its scatter.
        met = extra if part.name == "cpue" else residuals + extra
        excess = part.term(residuals, extra) - part.term(np.zeros_like(residuals), met)
        found[part.label] = part.weight * float(excess[0])
    return found


def objective(shares: list[Output], misfits: Mapping[str, float]) -> list[Output]:
    """The `shares` of the objective, with the misfit of each."""
    doc = "The weighted term, less its value if every observation were predicted exactly."
    misfit = np.array(list(misfits.values()))
    part, *others = shares
    return [replace(part, label="Part"), *others, Output("misfit", "Misfit", misfit, doc=doc)]
