"""The simulated stock: its true history, and the data that an assessor would get of it."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from explorer.advice import history, sampling
from explorer.advice.history import FLAT_FROM, MEAN_F_AGES, NATURAL_MORTALITY, YEARS, History
from explorer.advice.observing import log_error, observe
from explorer.advice.sampling import SURVEYS, Draws, Faults, Samples
from explorer.core.settable import Settable
from explorer.core.values import Values
from explorer.data import AtAge, CompositeData, Data, Fleet
from explorer.data.about import About
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX
from explorer.data.schemas.data import as_table
from explorer.equations import Array, cohort
from explorer.families.simulated import switches

_TITLE = "A stock with a known truth (simulated)"
_SOURCE = "The model simulated-stock-at-age"
_UNITS = {
    "catch": {"catch": "thousands"},
    "catch_weight": {"value": "kg"},
    "stock_weight": {"value": "kg"},
}
# Whether catchability changes in the spring survey, the autumn survey and the fishery.
_DRIFTING = {"surveys": (1, 1, 0), "spring": (1, 0, 0), "fishery": (0, 0, 1)}


def true_history(model: Settable, p: Values | None = None) -> History:
    """What really happened at the switches of `model`, with a row for each parameter set in `p`."""
    pattern = model.value("f_pattern")
    if p is not None and not p.are_current(model):
        return _history(p, pattern)
    basis = tuple(switches.values(model).values())
    return model.cached("true history", basis, lambda: _history(Values(model), pattern))


def _history(p: Values, f_pattern: str) -> History:
    seeds, rows = np.unique(p.seed[:, 0], return_inverse=True)
    draws = [Draws.draw(int(seed)) for seed in seeds]
    deviations = np.array([[drawn.recruits, drawn.fishing] for drawn in draws])[rows]
    elapsed = np.maximum(YEARS + 1 - p.change_from, 0) / (YEARS[-1] + 1 - p.change_from)
    exponents: dict[str, Array] = {
        "steady": np.zeros_like(elapsed),
        "rising": elapsed - 0.5,
        "falling": 0.5 - elapsed,
        "step": (elapsed > 0) - 0.5,
    }
    trend = p.fishing_mortality * p.f_change ** exponents[f_pattern]
    return history.groundfish(
        np.minimum(observe(trend, p.f_cv, deviations[:, 1]), cohort.MOST_F),
        log_error(p.recruitment_cv, deviations[:, 0]),
        p.hidden_mortality * (p.hidden_from <= YEARS),
    )


@dataclass(frozen=True, eq=False)
class Simulation:
    """One simulated stock. The random draws depend on the seed alone, whatever is switched on."""

    truth: History
    faults: Faults
    observed: Samples
    _at_age: dict[bool, CompositeData] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, model: Settable) -> "Simulation":
        """The stock at the switches of `model`, which holds it until one of them moves."""
        now = switches.values(model)

        def simulate() -> Simulation:
            since = np.maximum(YEARS + 1 - now["drift_from"], 0)
            catchability = (1 + now["drift"]) ** since * now["q_step"] ** (since > 0)
            faults = Faults(
                1 - now["unreported"] * (now["unreported_from"] <= YEARS),
                catchability ** np.array(_DRIFTING[now["drift_in"]])[:, None],
                now["ageing_error"] * (now["ageing_from"] <= YEARS),
                now["length_error"] * (now["length_from"] <= YEARS),
            )
            truth = true_history(model)
            cvs = now["noise"] * now["catch_cv"], now["noise"] * now["survey_cv"]
            return cls(truth, faults, sampling.sample(truth, faults, *cvs, Draws.draw(now["seed"])))

        return model.cached("simulation", tuple(now.values()), simulate)

    def at_age(self, effort: bool = False) -> CompositeData:
        """The data of an assessment by age. With `effort`, the fishery is a third tuning fleet."""
        if effort not in self._at_age:
            self._at_age[effort] = _at_age(self.truth, self.observed, effort)
        return self._at_age[effort]

    def catch_and_index(self) -> Data:
        """The data of a production model: the catch in weight, and the spring survey's biomass."""
        seen = self.observed
        frame = pd.DataFrame({"year": YEARS, "catch": seen.landings, "survey": seen.index})
        about = About(
            title=_TITLE,
            kind="simulated",
            source=_SOURCE,
            units={"catch": "t", "survey": "relative biomass"},
            true_series={"biomass": _true_series(self.truth)["biomass"]},
        )
        return CATCH_AND_INDEX.validate_data(replace(as_table(frame), about=about))

    def at_length(self) -> dict[str, pd.DataFrame]:
        """The "catch" and the spring "survey": years down, and each class's lower bound across."""
        years = pd.Index(YEARS, name="year")
        classes = pd.Index(sampling.LENGTH_EDGES[:-1], name="length")
        return {
            "catch": pd.DataFrame(self.observed.catch_at_length, years, classes, copy=True),
            "survey": pd.DataFrame(self.observed.survey_at_length, years, classes, copy=True),
        }


def _true_series(truth: History) -> dict[str, dict[int, float]]:
    return {
        name: dict(zip(truth.years.tolist(), values[0].tolist(), strict=True))
        for name, values in truth.summary().items()
    }


def _at_age(truth: History, seen: Samples, effort: bool) -> CompositeData:
    """The tuning fleets stop short of the plus group. M is as stated, with nothing hidden."""
    years, ages = truth.years, truth.ages[:-1]
    fleets = [
        Fleet(name, years, ages, seen.surveys[name][:, :-1], timing, timing)
        for name, timing, *_ in SURVEYS
    ]
    if effort:
        rates = seen.catch[:, :-1] / seen.effort[:, None]
        fleets.append(Fleet("Fishery", years, ages, rates, 0.0, 1.0, seen.effort))
    data = AtAge.of(
        years,
        truth.ages,
        seen.catch,
        NATURAL_MORTALITY,
        plus_group=True,
        fleets=fleets,
        stock_weight=truth.weight,
        maturity=truth.maturity,
        true_numbers=truth.numbers[0],
        true_fishing_mortality=truth.fishing[0],
    ).to_data(_TITLE)
    youngest, oldest = MEAN_F_AGES
    about = replace(
        data.about,
        source=_SOURCE,
        settings={"mean_f_from": youngest, "mean_f_to": oldest, "q_plateau_age": FLAT_FROM},
        true_series={**data.about.true_series, **_true_series(truth)},
    )
    tables = {
        key: replace(table, units={**table.units, **_UNITS.get(key, {})})
        for key, table in data.tables.items()
    }
    return data.schema.assemble(tables, about)
