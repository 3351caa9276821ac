"""The white marlin model's tables, at its current parameters."""

from typing import TYPE_CHECKING

import numpy as np

from explorer.core.results import Output

if TYPE_CHECKING:
    from explorer.families.marlin.model import WhiteMarlin

_OBSERVED = {"catch": "Catch", "index": "CPUE"}


def sheet(model: "WhiteMarlin") -> list[Output]:
    found, run, unit = model.fishery(), model.current(), model.unit("{catch}")
    errors, path = model.deviations(run), run.path
    given, fitted = [Output("year", "Year", found.years, exact=True)], []
    for at, fleet in enumerate(found.fleets):
        key, words = found.suffix(fleet)
        for kind, label in _OBSERVED.items():
            if not (column := getattr(fleet, f"{kind}_column")):
                continue
            seen, units = getattr(fleet, kind), model.data.units[column]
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


def benchmarks(model: "WhiteMarlin") -> list[Output]:
    found, unit = model.quantities, model.unit("{catch}")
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
