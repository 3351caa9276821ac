"""The porbeagle's tables, at the current parameters."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from explorer.core.results import Output
from explorer.core.values import Values
from explorer.families.porbeagle.printed import GEARS, SEXES
from explorer.families.porbeagle.recovery import years_until

if TYPE_CHECKING:
    from explorer.families.porbeagle.model import Porbeagle

AGE_GROUPS = ((3, 5), (6, 8), (9, 12))  # of Gibson and Campana (2005), table 13


def _years(years: NDArray[np.int64]) -> Output:
    return Output("year", "Year", years, exact=True)


def sheet(model: "Porbeagle") -> list[Output]:
    stock, data = model.current(), model.data["landings"]
    fleets = list(zip(model.landings().fleets, model.fleet_labels(), strict=True))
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


def vulnerable(model: "Porbeagle") -> list[Output]:
    stock = model.current()
    tonnes = stock.open_to(model.selectivity(Values(model), tuple(GEARS)))[0]
    doc = "The whole stock at mid-year, as this fleet's selectivity sees it."
    return [
        _years(stock.years),
        *(
            Output(gear, f"Open to {label}", tonnes[:, place], "t", doc)
            for place, (gear, label) in enumerate(GEARS.items())
        ),
    ]


def total_mortality(model: "Porbeagle") -> list[Output]:
    stock, doc = model.current(), "From this year to the next, with the sexes pooled."
    return [
        _years(stock.years[:-1]),
        *(
            Output(
                f"z_{a}_{b}", f"Z, ages {a} to {b}", stock.total_mortality(a, b)[0], "per year", doc
            )
            for a, b in AGE_GROUPS
        ),
    ]


def by_age(model: "Porbeagle") -> list[Output]:
    stock = model.current()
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


def recovery(model: "Porbeagle") -> list[Output]:
    rates = np.arange(21) / 200
    paths, found = model.future(rates), model.quantities
    now, doc = model.current().years[-1], "Empty if it is not reached within 100 years."
    low, high = (now + years_until(paths, found[one]) for one in ("spawners_20", "spawners_msy"))
    return [
        Output("harvest_rate", "Harvest rate", rates),
        Output("year_20", "Reaches 20% of unfished", low, doc=doc, exact=True),
        Output("year_msy", "Reaches the MSY level", high, doc=doc, exact=True),
        Output("last_spawners", "After 100 years", paths[-1], "females"),
    ]
