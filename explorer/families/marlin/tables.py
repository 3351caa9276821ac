"""The white marlin model's quantities and tables, with their words."""

from collections.abc import Mapping

import numpy as np

from explorer.core.results import Output
from explorer.data import Data
from explorer.equations import Array
from explorer.families.marlin.data import Fishery
from explorer.families.marlin.equations import Run

_OBSERVED = {"catch": "Catch", "index": "CPUE"}


def quantities(run: Run, held_age: Array, unit: str) -> list[Output]:
    """Benchmarks and status, and the benchmarks again with the plus group at `held_age`."""
    msy, b_msy, f_msy = (values[:, 0] for values in run.stock.benchmarks())
    held = run.stock.benchmarks(held_age)
    spawners, fishing = run.path.spawners[:, -1], run.fishing[:, -1].sum(axis=1)
    unfished, rate = run.stock.unfished_spawners[:, 0], "per year"
    calibrated = "With the plus group's mean age held: a calibration, not a prediction."
    return [
        Output("msy", "MSY", msy, unit, "The largest lasting catch.", True),
        Output("b_msy", "Spawning stock at MSY", b_msy, unit, "At mid-year."),
        Output("f_msy", "F at MSY", f_msy, rate, "At full selection."),
        Output("unfished_spawners", "Unfished spawning stock", unfished, unit),
        Output("last_spawners", "Spawning stock now", spawners, unit, "At mid-year.", True),
        Output("last_f", "F, last year", fishing, rate, "All fleets, at full selection."),
        Output(
            "depletion",
            "Depletion, last year",
            spawners / unfished,
            doc="Spawning biomass in the middle of the last year, over the unfished.",
        ),
        Output(
            "b_over_b_msy",
            "S over S at MSY",
            spawners / b_msy,
            doc="Spawning biomass, last year. Below 1, the model's stock is overfished.",
            headline=True,
        ),
        Output(
            "f_over_f_msy",
            "F over F at MSY",
            fishing / f_msy,
            doc="In the last year. Above 1, the model's stock is being fished too hard.",
            headline=True,
        ),
        Output("held_msy", "MSY, age held", held[0], unit, calibrated),
        Output("held_b_msy", "Spawning stock at MSY, age held", held[1], unit, calibrated),
        Output("held_f_msy", "F at MSY, age held", held[2], rate, calibrated),
    ]


def sheet(
    fishery: Fishery, run: Run, errors: Mapping[str, Array], data: Data, unit: str
) -> list[Output]:
    """Each year's data, stock and predictions. `errors` are the log residuals, by kind."""
    path = run.path
    given, fitted = [Output("year", "Year", fishery.years, exact=True)], []
    for at, fleet in enumerate(fishery.fleets):
        key, words = fishery.suffix(fleet)
        for kind, label in _OBSERVED.items():
            if not (column := getattr(fleet, f"{kind}_column")):
                continue
            seen, units = getattr(fleet, kind), data.units[column]
            given.append(Output(kind + key, label + words, seen, units, source=column))
            fitted += [
                Output(
                    f"predicted_{kind}{key}",
                    f"Model {label.replace('Catch', 'catch')}{words}",
                    getattr(run, kind)[0, :, at],
                    units,
                ),
                Output(
                    f"residual_{kind}{key}",
                    f"{label} residual{words}",
                    errors[kind][0, :, at],
                    doc="ln(observed) − ln(predicted)",
                ),
            ]
        if fleet.catch_column:
            doc = "Estimated, in units of catch over CPUE."
            fitted.append(Output(f"effort{key}", f"Effort{words}", run.effort[0, :, at], doc=doc))
        q = run.catchability[0, :, at]
        fitted.append(Output(f"catchability{key}", f"Catchability{words}", q))
    return [
        *given,
        Output("spawners", "Spawning stock", path.spawners[0], unit, "At mid-year."),
        Output("fishing_mortality", "F", run.fishing[0].sum(axis=1), "per year", "All fleets."),
        Output("recruits", "Recruits", path.numbers[0, :, 0], "fish", "Of age 0."),
        Output("plus_group_age", "Plus group's age", path.mean_age[0], "years", "On 1 January."),
        *fitted,
    ]


def benchmarks(found: Mapping[str, float], unit: str) -> list[Output]:
    """Both sets of benchmarks side by side, from the quantities `found`."""
    columns = ("msy", "MSY", unit), ("b_msy", "Spawning stock", unit), ("f_msy", "F", "per year")
    doc = (
        "A lets the plus group's mean age fall as F rises, and nothing is tuned. B holds that age, "
        "which the paper's runs set so as to match a printed MSY."
    )
    methods = np.array(["A: equilibrium", "B: calibration"])
    return [
        Output("method", "Benchmarks at MSY", methods, doc=doc, exact=True),
        *(
            Output(name, label, np.array([found[name], found[f"held_{name}"]]), units)
            for name, label, units in columns
        ),
    ]
