"""The white marlin model's tables, at its current parameters."""

from typing import TYPE_CHECKING

import numpy as np

from explorer.models.results import Variable

if TYPE_CHECKING:
    from explorer.models.marlin.model import WhiteMarlin

_OBSERVED = {"catch": "Catch", "index": "CPUE"}


def sheet(model: "WhiteMarlin") -> list[Variable]:
    found, run, unit = model.fishery(), model.current(), model.unit("{catch}")
    errors, path = model.deviations(run), run.path
    given, fitted = [Variable("year", "Year", found.years, exact=True)], []
    for at, fleet in enumerate(found.fleets):
        key, words = found.suffix(fleet)
        for kind, label in _OBSERVED.items():
            if not (column := getattr(fleet, f"{kind}_column")):
                continue
            seen, units = getattr(fleet, kind), model.data.units[column]
            given.append(Variable(kind + key, label + words, seen, units, source=column))
            fitted += [
                Variable(
                    f"predicted_{kind}{key}",
                    f"Model {label.replace('Catch', 'catch')}{words}",
                    getattr(run, kind)[0, :, at],
                    units,
                ),
                Variable(
                    f"residual_{kind}{key}",
                    f"{label} residual{words}",
                    errors[kind][0, :, at],
                    doc="ln(observed) − ln(predicted)",
                ),
            ]
        if fleet.catch_column:
            doc = "Estimated, in units of catch over CPUE."
            fitted.append(Variable(f"effort{key}", f"Effort{words}", run.effort[0, :, at], doc=doc))
        q = run.catchability[0, :, at]
        fitted.append(Variable(f"catchability{key}", f"Catchability{words}", q))
    return [
        *given,
        Variable("spawners", "Spawning stock", path.spawners[0], unit, "At mid-year."),
        Variable("fishing_mortality", "F", run.fishing[0].sum(axis=1), "per year", "All fleets."),
        Variable("recruits", "Recruits", path.numbers[0, :, 0], "fish", "Of age 0."),
        Variable("plus_group_age", "Plus group's age", path.mean_age[0], "years", "On 1 January."),
        *fitted,
    ]


def benchmarks(model: "WhiteMarlin") -> list[Variable]:
    found, unit = model.quantities, model.unit("{catch}")
    columns = ("msy", "MSY", unit), ("b_msy", "Spawning stock", unit), ("f_msy", "F", "per year")
    doc = (
        "A lets the plus group's mean age fall as F rises, and nothing is tuned. B holds that age, "
        "which the paper's runs set so as to match a printed MSY."
    )
    methods = np.array(["A: equilibrium", "B: calibration"])
    return [
        Variable("method", "Benchmarks at MSY", methods, doc=doc, exact=True),
        *(
            Variable(name, label, np.array([found[name], found[f"held_{name}"]]), units)
            for name, label, units in columns
        ),
    ]
