"""The controls of the simulated stock, and the switches that spoil its data."""

from typing import Any

from explorer.advice.history import YEARS
from explorer.core.parameters import Choice, Mode, Number, Seed
from explorer.core.settable import Settable
from explorer.inference.words import listed

_CHANCE, _CATCH, _GEAR = "Chance", "Under-reporting", "Drifting catchability"
_HIDDEN, _AGES, _LENGTHS = "Hidden mortality", "Ageing error", "Noisy lengths"


def _amount(default: float, label: str, unit: str, doc: str, most: float, **more: Any) -> Any:
    ranges: Any = {"bounds": (0, most), "span": (0, most)} | more
    return Number(default, label=label, symbol="", unit=unit, doc=doc, **ranges)


def _year(default: int, label: str, group: str = "") -> Any:
    ends, doc = (int(YEARS[0]), int(YEARS[-1])), "The first year that is affected."
    more: Any = {"whole": True, "bounds": ends, "span": ends, "group": group}
    return Number(default, label=label, symbol="", unit="year", doc=doc, **more)


def _cv(default: float, label: str, doc: str) -> Any:
    return _amount(default, label, "CV", doc, 1.0, group=_CHANCE)


class Switches(Settable):
    """The settings alone. `Simulating` makes a stock of them."""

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

    def spoiled_notes(self) -> list[str]:
        spoiled = self.spoiled_by()
        return [f"The data are spoiled by {listed(spoiled)}."] if spoiled else []
