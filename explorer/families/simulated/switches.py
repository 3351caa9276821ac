"""The switches: the settings of the simulated stock, and of the faults that spoil its data.

A model takes them all with `locals().update(switches.declarations())` in its class body. One that
also takes real data lets them act only on a bundled simulated stock, where they are `live`.
"""

from collections.abc import Mapping
from typing import Any, TypeVar

from explorer.advice.history import YEARS
from explorer.core.model import Model
from explorer.core.parameters import Choice, Mode, Number, Seed, Setting
from explorer.core.settable import Settable
from explorer.data import STOCK_AT_AGE, Data, InputError
from explorer.inference.words import listed

M = TypeVar("M", bound=Model)

STEADY = "simulated-ages-steady"  # the simulated stock with every switch off
_F_PATTERNS = {STEADY: "steady", "simulated-ages-rising": "rising"}  # of the bundled stocks

_CHANCE, _CATCH, _GEAR = "Chance", "Under-reporting", "Drifting catchability"
_HIDDEN, _AGES, _LENGTHS = "Hidden mortality", "Ageing error", "Noisy lengths"


def _amount(default: float, label: str, unit: str, doc: str, most: float, **more: Any) -> Number:
    ranges: Any = {"bounds": (0, most), "span": (0, most)} | more
    return Number(default, label=label, symbol="", unit=unit, doc=doc, **ranges)


def _year(default: int, label: str, group: str = "") -> Number:
    ends, doc = (int(YEARS[0]), int(YEARS[-1])), "The first year that is affected."
    more: Any = {"whole": True, "bounds": ends, "span": ends, "group": group}
    return Number(default, label=label, symbol="", unit="year", doc=doc, **more)


def _cv(default: float, label: str, doc: str) -> Number:
    return _amount(default, label, "CV", doc, 1.0, group=_CHANCE)


_DECLARATIONS: Mapping[str, Setting] = {
    "fishing_mortality": _amount(
        0.4,
        "Fishing mortality",
        "per year",
        "On fully selected ages, midway between the first year's and the last's.",
        1.0,
        bounds=(0.01, 1.5),
        span=(0.05, 1.0),
    ),
    "f_pattern": Mode(
        {"steady": "Steady", "rising": "Rising", "falling": "Falling", "step": "A sharp rise"},
        label="History of F",
        doc="A rise or a fall is by the same share each year. Steady F has no change.",
    ),
    "f_change": _amount(
        3, "Change in F", "times", "The higher F over the lower.", 6, bounds=(1, 10), span=(1, 6)
    ),
    "change_from": _year(2009, "F changes from"),
    "noise": _amount(1, "Noise", "times", "Multiplies the CVs of the data. 0 makes them exact.", 3),
    "seed": Seed(label="Draw a new stock", doc="Simulate again, with other luck."),
    "recruitment_cv": _cv(0.5, "Recruitment", "Of year classes about their curve."),
    "f_cv": _cv(0.1, "F from year to year", "Of each year's F about its trend."),
    "catch_cv": _cv(0.1, "Catch and effort", "Of the catch at each age or length, and of effort."),
    "survey_cv": _cv(0.3, "Surveys", "Of each survey at each age or length."),
    "unreported": _amount(
        0, "Catch not reported", "0 to 1", "The same share at every age.", 0.9, group=_CATCH
    ),
    "unreported_from": _year(2011, "Unreported from", _CATCH),
    "drift": _amount(
        0,
        "Drift in catchability",
        "per year",
        "0.05 makes the gear 5% better each year.",
        0.15,
        bounds=(-0.3, 0.3),
        span=(-0.15, 0.15),
        group=_GEAR,
    ),
    "q_step": _amount(
        1,
        "Step in catchability",
        "times",
        "A sudden change, as with a new vessel.",
        3,
        bounds=(0.1, 10),
        span=(0.25, 3),
        group=_GEAR,
    ),
    "drift_from": _year(2011, "Catchability changes from", _GEAR),
    "drift_in": Choice(
        {"surveys": "Both surveys", "spring": "The spring survey", "fishery": "The fishery"},
        label="Catchability changes in",
        doc="In the fishery, the same F then takes less effort.",
        group=_GEAR,
    ),
    "hidden_mortality": _amount(
        0, "Hidden mortality", "per year", "Deaths beyond the stated M.", 0.6, group=_HIDDEN
    ),
    "hidden_from": _year(2011, "Hidden from", _HIDDEN),
    "ageing_error": _amount(
        0, "Ages misread", "0 to 1", "The share read a year too old or too young.", 0.6, group=_AGES
    ),
    "ageing_from": _year(1991, "Misread from", _AGES),
    "length_error": _amount(
        0, "Error in lengths", "cm", "The standard deviation of a measurement.", 15, group=_LENGTHS
    ),
    "length_from": _year(1991, "Noisy from", _LENGTHS),
}
NAMES = tuple(_DECLARATIONS)


def declarations() -> dict[str, Setting]:
    """A copy of every switch, for one class to declare."""
    return {name: switch.copy() for name, switch in _DECLARATIONS.items()}


def values(model: Settable) -> dict[str, Any]:
    """The switches' values in `model`. It is empty if the model does not have them."""
    declared = model.declared()
    if not all(name in declared for name in NAMES):
        return {}
    return {name: getattr(model, name) for name in NAMES}


def spoiled_by(model: Settable) -> list[str]:
    """The faults that are switched on in `model`, in words."""
    now = values(model)
    faults = (
        (now["unreported"], _CATCH, now["unreported_from"]),
        (now["drift"] or now["q_step"] != 1, _GEAR, now["drift_from"]),
        (now["hidden_mortality"], _HIDDEN, now["hidden_from"]),
        (now["ageing_error"], _AGES, now["ageing_from"]),
        (now["length_error"], _LENGTHS, now["length_from"]),
    )
    return [f"{words.lower()} from {year}" for on, words, year in faults if on]


def notes(model: Settable, live: bool = True) -> list[str]:
    """What spoils the data of `model` or, unless the switches are `live`, that they do nothing."""
    if not (faults := spoiled_by(model)):
        return []
    if live:
        return [f"The data are spoiled by {listed(faults)}."]
    return [f"The switches act on the dataset {STEADY}, and not on these data."]


# For a method that also takes real data


def are_live(data: Data | None) -> bool:
    """Whether `data` are a bundled simulated stock, which the switches simulate afresh."""
    return data is not None and data.about.name in _F_PATTERNS


def guess(data: Data) -> dict[str, Any]:
    """The switches that give `data`, if they are a bundled simulated stock."""
    return {"f_pattern": _F_PATTERNS[data.about.name]} if are_live(data) else {}


def offered(settings: Mapping[str, Setting], live: bool) -> dict[str, Setting]:
    """A model's `settings` with the switches last, or without them unless they are `live`."""
    own = {name: setting for name, setting in settings.items() if name not in _DECLARATIONS}
    return own | dict(settings) if live else own


def unused(model: Settable) -> tuple[str, ...]:
    """The switches to hide in a method by age: those of lengths, and a steady F's change."""
    change = ("f_change", "change_from") if model.value("f_pattern") == "steady" else ()
    return ("length_error", "length_from", *change)


def carried_over(kind: type[M], other: Model) -> M:
    """A model of this `kind` with the data and switches of `other`, or else on its own example."""
    if other.data is None or other.data.schema not in (STOCK_AT_AGE, kind.schema):
        return kind()
    try:
        return kind(other.data, **values(other))
    except InputError:
        return kind()
