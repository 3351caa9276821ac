"""The controls of the simulated stock, and the switches that spoil its data, for any page."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from explorer.advice import history, sampling
from explorer.advice.history import YEARS, History
from explorer.advice.observing import log_error, observe
from explorer.advice.sampling import Draws, Faults, Samples
from explorer.data import CompositeData, Data
from explorer.equations import Array, cohort
from explorer.models.parameters import Choice, Mode, Quantity, Seed
from explorer.models.settable import Settable, T
from explorer.models.simulated import handing_over
from explorer.models.values import Values

_CHANCE, _CATCH, _GEAR = "Chance", "Under-reporting", "Drifting catchability"
_HIDDEN, _AGES, _LENGTHS = "Hidden mortality", "Ageing error", "Noisy lengths"
_FLEETS = {"surveys": (1, 1, 0), "spring": (1, 0, 0), "fishery": (0, 0, 1)}


def _amount(default: float, label: str, unit: str, doc: str, most: float, **more: Any) -> Any:
    ranges: Any = {"bounds": (0, most), "span": (0, most)} | more
    return Quantity(default, label=label, symbol="", unit=unit, doc=doc, **ranges)


def _year(default: int, label: str, group: str = "") -> Any:
    ends, doc = (int(YEARS[0]), int(YEARS[-1])), "The first year that is affected."
    more: Any = {"whole": True, "bounds": ends, "span": ends, "group": group}
    return Quantity(default, label=label, symbol="", unit="year", doc=doc, **more)


def _cv(default: float, label: str, doc: str) -> Any:
    return _amount(default, label, "CV", doc, 1.0, group=_CHANCE)


class Simulating(Settable):
    """One simulated stock. The random draws depend on the seed alone, whatever is switched on."""

    fishing_mortality = _amount(
        0.4,
        "Fishing mortality",
        "per year",
        "On fully selected ages, midway between the first year's and the last's.",
        1.0,
        bounds=(0.01, 1.5),
        span=(0.05, 1.0),
    )
    f_pattern = Mode(
        {"steady": "Steady", "rising": "Rising", "falling": "Falling", "step": "A sharp rise"},
        label="History of F",
        doc="A rise or a fall is by the same share each year. Steady F has no change.",
    )
    f_change = _amount(
        3, "Change in F", "times", "The higher F over the lower.", 6, bounds=(1, 10), span=(1, 6)
    )
    change_from = _year(2009, "F changes from")
    noise = _amount(1, "Noise", "times", "Multiplies the CVs of the data. 0 makes them exact.", 3)
    seed = Seed(label="Draw a new stock", doc="Simulate again, with other luck.")

    recruitment_cv = _cv(0.5, "Recruitment", "Of year classes about their curve.")
    f_cv = _cv(0.1, "F from year to year", "Of each year's F about its trend.")
    catch_cv = _cv(0.1, "Catch and effort", "Of the catch at each age or length, and of effort.")
    survey_cv = _cv(0.3, "Surveys", "Of each survey at each age or length.")

    unreported = _amount(
        0, "Catch not reported", "0 to 1", "The same share at every age.", 0.9, group=_CATCH
    )
    unreported_from = _year(2011, "Unreported from", _CATCH)
    drift = _amount(
        0,
        "Drift in catchability",
        "per year",
        "0.05 makes the gear 5% better each year.",
        0.15,
        bounds=(-0.3, 0.3),
        span=(-0.15, 0.15),
        group=_GEAR,
    )
    q_step = _amount(
        1,
        "Step in catchability",
        "times",
        "A sudden change, as with a new vessel.",
        3,
        bounds=(0.1, 10),
        span=(0.25, 3),
        group=_GEAR,
    )
    drift_from = _year(2011, "Catchability changes from", _GEAR)
    drift_in = Choice(
        {"surveys": "Both surveys", "spring": "The spring survey", "fishery": "The fishery"},
        label="Catchability changes in",
        doc="In the fishery, the same F then takes less effort.",
        group=_GEAR,
    )
    hidden_mortality = _amount(
        0, "Hidden mortality", "per year", "Deaths beyond the stated M.", 0.6, group=_HIDDEN
    )
    hidden_from = _year(2011, "Hidden from", _HIDDEN)
    ageing_error = _amount(
        0, "Ages misread", "0 to 1", "The share read a year too old or too young.", 0.6, group=_AGES
    )
    ageing_from = _year(1991, "Misread from", _AGES)
    length_error = _amount(
        0, "Error in lengths", "cm", "The standard deviation of a measurement.", 15, group=_LENGTHS
    )
    length_from = _year(1991, "Noisy from", _LENGTHS)

    def _recalled(self, name: str, compute: Callable[[], T]) -> T:
        return self.remember(name, tuple(map(self.value, Simulating.declared())), compute)

    def truth(self, p: Values | None = None) -> History:
        """What really happened, with a row for each parameter set."""
        if p is None or p.are_current(self):
            return self._recalled("truth", lambda: self._history(Values(self)))
        return self._history(p)

    def _history(self, p: Values) -> History:
        seeds, rows = np.unique(p.seed[:, 0], return_inverse=True)
        draws = [Draws.draw(int(seed)) for seed in seeds]
        recruits, wobble = np.array([[one.recruits, one.fishing] for one in draws])[rows].swapaxes(
            0, 1
        )
        gone = np.maximum(YEARS + 1 - p.change_from, 0) / (YEARS[-1] + 1 - p.change_from)
        shapes: dict[str, Array] = {
            "steady": 0 * gone,
            "rising": gone - 0.5,
            "falling": 0.5 - gone,
            "step": (gone > 0) - 0.5,
        }
        trend = p.fishing_mortality * p.f_change ** shapes[self.f_pattern]
        return history.groundfish(
            np.minimum(observe(trend, p.f_cv, wobble), cohort.MOST_F),
            log_error(p.recruitment_cv, recruits),
            p.hidden_mortality * (p.hidden_from <= YEARS),
        )

    def faults(self) -> Faults:
        since = np.maximum(YEARS + 1 - self.drift_from, 0)
        factor = (1 + self.drift) ** since * self.q_step ** (since > 0)
        return Faults(
            1 - self.unreported * (self.unreported_from <= YEARS),
            factor ** np.array(_FLEETS[self.drift_in])[:, None],
            self.ageing_error * (self.ageing_from <= YEARS),
            self.length_error * (self.length_from <= YEARS),
        )

    def spoiled_by(self) -> list[str]:
        """The switches that are on, in words."""
        switches = (
            (self.unreported, _CATCH, self.unreported_from),
            (self.drift or self.q_step != 1, _GEAR, self.drift_from),
            (self.hidden_mortality, _HIDDEN, self.hidden_from),
            (self.ageing_error, _AGES, self.ageing_from),
            (self.length_error, _LENGTHS, self.length_from),
        )
        return [f"{words.lower()} from {year}" for on, words, year in switches if on]

    def observed(self) -> Samples:
        """All the data, as plain arrays."""
        cvs = self.noise * self.catch_cv, self.noise * self.survey_cv
        return self._recalled(
            "observed",
            lambda: sampling.sample(self.truth(), self.faults(), *cvs, Draws.draw(self.seed)),
        )

    def at_age(self, effort: bool = False) -> CompositeData:
        """The data of an assessment by age. With `effort`, the fishery is a third tuning fleet."""
        return self._recalled(
            f"at age {effort}", lambda: handing_over.at_age(self.truth(), self.observed(), effort)
        )

    def catch_and_index(self) -> Data:
        """The data of a production model: the catch in weight, and the spring survey's biomass."""
        return handing_over.catch_and_index(self.truth(), self.observed())

    def at_length(self) -> dict[str, pd.DataFrame]:
        """The "catch" and the spring "survey": years down, and each class's lower bound across."""
        seen, years = self.observed(), pd.Index(YEARS, name="year")
        classes = pd.Index(sampling.LENGTH_EDGES[:-1], name="length")
        tables = {"catch": seen.catch_at_length, "survey": seen.survey_at_length}
        return {name: pd.DataFrame(one, years, classes, copy=True) for name, one in tables.items()}
