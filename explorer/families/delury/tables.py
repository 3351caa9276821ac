"""The sheet and the quantities of the modified DeLury model."""

from dataclasses import replace

import numpy as np

from explorer.core.results import Output, Track
from explorer.equations import Array
from explorer.families.delury import equations
from explorer.families.delury.data import INDICES, Record
from explorer.families.delury.stock import Stock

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


def _biomass_unit(record: Record) -> str:
    catch, weight = (record.data.units[name] for name in ("catch", "full_weight"))
    scales = {"million": "thousand t", "thousand": "t"}
    known = scales.get(catch.lower().removesuffix(" of fish").removesuffix("s"))
    return known if known and weight == "kg" else f"{catch or 'catch'} × {weight or 'weight'}"


def tracks(record: Record, stock: Stock) -> list[Track]:
    """The series of a solved `stock` by year. Its size, recruits and F come first."""
    units, arrays = record.data.units, record.data.arrays
    years, fish = record.years, units["catch"]
    if record.weighed:
        name, label, unit = "biomass", "Exploitable biomass", _biomass_unit(record)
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


def quantities(record: Record, stock: Stock) -> list[Output]:
    """The last year's size, recruits, F and survivors, and the mean F."""
    latest = [
        Output(
            f"last_{track.name}",
            f"{track.label}, {track.x[-1]}",
            track.values[:, -1],
            track.unit,
            _DOCS[track.name],
            headline=track.name != "survivors",
        )
        for track in tracks(record, stock)[:4]
    ]
    doc = "Fully recruited F, averaged over all the years."
    return [
        *latest,
        Output("mean_f", "Full F, all years", stock.f_full.mean(axis=1), "per year", doc),
    ]


def sheet(record: Record, stock: Stock) -> list[Output]:
    """A row for each year: the data, the solved `stock`, and each kind of residual."""
    years, arrays = record.years, record.data.arrays
    units = {name: "" if name in INDICES else unit for name, unit in record.data.units.items()}

    def early(values: Array) -> Array:
        return np.append(values[0], np.nan)[: len(years)]

    def late(values: Array) -> Array:
        return np.append(np.nan, values[0])

    def if_surveyed(index: str, values: Array) -> Array:
        return np.where(np.isnan(arrays[index]), np.nan, values)

    size, recruits, rate, survivors, *fitted = (
        Output(track.name, track.label, early(track.values), track.unit, _DOCS[track.name])
        for track in tracks(record, stock)
    )
    full, young, process = equations.errors(stock.observed, stock.states)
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
        *(replace(column, unit="") for column in fitted),
        Output(
            "expected_full_index",
            "Expected full index",
            late(stock.expected),
            doc="Last year's fitted indices, less the catch and natural deaths.",
        ),
        Output(
            "recruit_residual",
            "Recruit residual",
            if_surveyed("recruit_index", early(young)),
            doc=measured,
        ),
        Output("full_residual", "Full residual", if_surveyed("full_index", full[0]), doc=measured),
        Output("process_residual", "Process residual", late(process), doc="ln(fitted / expected)"),
        Output(
            "forecast_error",
            "Forecast error",
            late(equations.forecast_errors(stock.observed, stock.states)),
            doc="The full index against its forecast from earlier years. The squares sum to SSE.",
        ),
    ]
