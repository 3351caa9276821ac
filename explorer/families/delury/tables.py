"""The sheet and the quantities of the modified DeLury model."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.core.results import Output, Track
from explorer.equations import Array
from explorer.families.delury import equations
from explorer.families.delury.data import INDICES
from explorer.families.delury.stock import Stock

if TYPE_CHECKING:
    from explorer.families.delury.model import DeLury

_INPUTS = {
    "catch": ("Catch", "Fish caught between this survey and the next."),
    "recruit_index": ("Recruit index", "The survey's count of fish that are new to the fishery."),
    "full_index": ("Full index", "The survey's count of larger, fully recruited fish."),
    "recruit_weight": ("Recruit weight", "Mean weight of a recruit."),
    "full_weight": ("Full weight", "Mean weight of a fully recruited fish."),
}
_DOCS = {
    "recruits": "Fish new to the fishery, at the time of the survey.",
    "survivors": "Fully recruited fish, at the time of the survey.",
    "f_full": "Fishing mortality of fully recruited fish, from this survey to the next.",
    "biomass": "The weight of survivors, and of the share of recruits that is open to fishing.",
    "exploitable": "Survivors, and the share of recruits that is open to fishing.",
    "fitted_recruit_index": "The recruit index, less its estimated measurement error.",
    "fitted_full_index": "The full index, less its estimated measurement error.",
}


def _biomass_unit(model: "DeLury") -> str:
    catch, weight = (model.data.units[name] for name in ("catch", "full_weight"))
    scales = {"million": "thousand t", "thousand": "t"}
    known = scales.get(catch.lower().removesuffix(" of fish").removesuffix("s"))
    return known if known and weight == "kg" else f"{catch or 'catch'} × {weight or 'weight'}"


def tracks(model: "DeLury", stock: Stock) -> list[Track]:
    """The size of the stock, recruits and F come first."""
    record, units, arrays = model.record(), model.data.units, model.data.arrays
    years, fish = record.years, units["catch"]
    if record.weighed:
        name, label, unit = "biomass", "Exploitable biomass", _biomass_unit(model)
    else:
        name, label, unit = "exploitable", "Exploitable numbers", fish
    fitted = {"recruit_index": stock.recruit_index, "full_index": stock.full_index}
    return [
        Track(name, label, years, stock.exploitable, unit=unit),
        Track("recruits", "Recruits", years, stock.recruits, unit=fish),
        Track("f_full", "Fully recruited F", years[:-1], stock.f_full, unit="per year"),
        Track("survivors", "Survivors", years, stock.survivors, unit=fish),
        *(
            Track(
                f"fitted_{key}",
                f"Fitted {_INPUTS[key][0].lower()}",
                years,
                values,
                unit=units[key],
                observed=(years[known := np.isfinite(arrays[key])], arrays[key][known]),
            )
            for key, values in fitted.items()
        ),
    ]


def quantities(model: "DeLury", stock: Stock) -> list[Output]:
    latest = [
        Output(
            f"last_{one.name}",
            f"{one.label}, {one.x[-1]}",
            one.values[:, -1],
            one.unit,
            _DOCS[one.name],
            headline=one.name != "survivors",
        )
        for one in tracks(model, stock)[:4]
    ]
    doc = "Fully recruited F, averaged over all the years."
    return [*latest, Output("mean_f", "Mean F", stock.f_full.mean(axis=1), "per year", doc)]


def sheet(model: "DeLury", stock: Stock) -> list[Output]:
    years, arrays = model.record().years, model.data.arrays
    units = {name: unit * (name not in INDICES) for name, unit in model.data.units.items()}

    def early(values: Array) -> Array:
        return np.append(values[0], np.nan)[: len(years)]

    def late(values: Array) -> Array:
        return np.append(np.nan, values[0])

    size, recruits, rate, survivors, *fitted = (
        Output(one.name, one.label, early(one.values), one.unit, _DOCS[one.name])
        for one in tracks(model, stock)
    )
    full, young, process = equations.errors(stock.seen, stock.states)
    measured = "ln(observed) − ln(fitted)"
    return [
        Output("year", "Year", years, exact=True),
        *(
            Output(name, label, arrays[name], units[name], doc, source=name)
            for name, (label, doc) in _INPUTS.items()
            if name in arrays
        ),
        recruits,
        survivors,
        rate,
        size,
        Output("f_all", "Overall F", early(stock.f_all), "per year", "F of both groups together."),
        *(replace(one, unit="") for one in fitted),
        Output(
            "expected_full_index",
            "Expected full index",
            late(stock.expected),
            doc="Last year's fitted indices, less the catch and natural deaths.",
        ),
        Output(
            "recruit_residual",
            "Recruit residual",
            early(young) + 0 * arrays["recruit_index"],
            doc=measured,
        ),
        Output("full_residual", "Full residual", full[0] + 0 * arrays["full_index"], doc=measured),
        Output("process_residual", "Process residual", late(process), doc="ln(fitted / expected)"),
        Output(
            "forecast_error",
            "Forecast error",
            late(equations.forecast_errors(stock.seen, stock.states)),
            doc="The full index against its forecast from earlier years. The squares sum to SSE.",
        ),
    ]
