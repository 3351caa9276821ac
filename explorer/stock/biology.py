"""A stock's biology: the curves fitted to its own fish, and the values that the user has given.

Models take from it what they have not been given. Each records what it took, in `Analysis.taken`,
and a setting that no longer agrees with its record is the user's own.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.curve import Curve
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.core.parameters import Doubt, Number
from explorer.core.results import Fit, Output
from explorer.data import InputError
from explorer.families.growth.models import VonBertalanffy
from explorer.families.natural_mortality.model import ESTIMATORS, NaturalMortality
from explorer.families.parts import units
from explorer.inference.cutoff import Z_95
from explorer.inference.priors import Prior
from explorer.stock import traits
from explorer.stock.analysis import Analysis, address
from explorer.stock.origins import Address, Scalars, Taken, agree
from explorer.stock.traits import MORTALITY, SEXES, Slot, held_in, is_own, scalars, slots

_MOST_RECORDS = 60  # of what one analysis has taken; the earlier ones are there for Undo


@dataclass(frozen=True, eq=False)
class Entry:
    """A curve or a number that could be the stock's `trait`, for one `sex` or for both ('').

    It was fitted in the analysis at `source`, or else `typed_in` the model of that title.
    `failures` are the grave checks that its fit failed: it is then used only if `accepted`.
    An M from life history has the `estimator` that gave it, and a `prior`.
    """

    trait: str
    sex: str
    value: Curve | float
    source: Address
    typed_in: str = ""
    failures: tuple[str, ...] = ()
    accepted: bool = False
    estimator: str = ""
    prior: Prior | None = None
    divided_by: "Entry | None" = None  # the growth curve whose k turns an M into M/k

    @classmethod
    def of(cls, fit: Fit) -> "Entry":
        """The curve of a `fit`."""
        curve = fit.model
        failures = tuple(check.title for check in fit.checks if check.grave and not check.passed)
        return cls(
            traits.trait_of(curve), traits.sex_of(curve), curve, address(curve), "", failures
        )

    @property
    def key(self) -> str:
        """What names it. A later fit of the same curve to the same fish takes its place."""
        return "/".join((self.trait, self.sex, *self.source, "failed" if self.failures else ""))

    @property
    def curve(self) -> Curve:
        """Its value, which is not a plain number."""
        assert isinstance(self.value, Curve)
        return self.value

    @property
    def usable(self) -> bool:
        """Whether models may take it."""
        return self.accepted or not self.failures

    @property
    def origin(self) -> str:
        """Where it came from, in words."""
        form = f"{self.value.title}, " if isinstance(self.value, Curve) else ""
        if self.prior:
            spread = f"with a prior of log SD {self.prior.second:.2f}"
            return f"from life history by {self.estimator}, {spread}"
        if self.typed_in:
            return f"{form}as given in {self.typed_in}"
        fish = f"the {self.sex}s in " if self.sex else ""
        doubt = ", though it failed a check" if self.failures else ""
        return f"{form}fitted to {fish}{self.source[1]}{doubt}"

    @property
    def numbers(self) -> list[Output]:
        """Its values, each under its symbol and with its unit."""
        if not isinstance(curve := self.value, Curve):
            return [Output(self.trait, "M", curve, "per year")]
        return [
            Output(name, one.symbol or one.label, curve.value(name), curve.unit_of(name))
            for name, one in curve.declared().items()
            if isinstance(one, Number) and not one.observation
        ]

    @property
    def measure(self) -> str:
        """The unit of length that a weight curve is for, which none of its `numbers` shows."""
        return f"for lengths in {self.curve.unit('{length}')}" if self.trait == "weight" else ""

    @cached_property
    def _as_von_bertalanffy(self) -> dict[str, float]:
        """L∞ in cm and k per year, of this growth curve or else of the nearest that has them."""
        curve = self.curve
        cm, years = units.size(curve, "length"), units.size(curve, "age")
        if isinstance(curve, VonBertalanffy):
            return {"l_inf": curve.value("l_inf") * cm, "k": curve.value("k") / years}
        ages = curve.pooled().x * years if curve.data else np.arange(1.0, 21)
        nearest = VonBertalanffy.through(ages, units.now(curve, ages))
        return {name: nearest.value(name) for name in ("l_inf", "k")}

    @cached_property
    def errors(self) -> dict[str, float]:
        """The CVs of L∞ and k that its intervals imply, if it is a fitted von Bertalanffy curve."""
        if not (
            isinstance(self.value, VonBertalanffy) and self.value.data and estimated(self.value)
        ):
            return {}
        found = self.value.best_fit().intervals
        ratios = {
            name: found[name].high / found[name].low for name in found.keys() & {"l_inf", "k"}
        }
        return {name: float(np.log(ratio)) / (2 * Z_95) for name, ratio in ratios.items()}

    def filling(self, slot: Slot, model: Model) -> tuple[Curve | float, Taken]:
        """What it puts in this `slot` of a `model`, and the record of that."""
        value, words = self.value, self.origin
        if isinstance(value, Curve) and slot.name in traits.OF_MATURITY:
            value = value.value(traits.OF_MATURITY[slot.name]) * units.size(value, "length")
        elif slot.name == traits.MAX_AGE:
            value = float(self.curve.pooled().x[-1]) * units.size(self.curve, "age")
            words = f"the oldest {self.sex or 'fish'} in {self.source[1]}, aged {value:.3g}"
        elif isinstance(value, Curve) and slot.name not in model.parts():
            if not isinstance(value, VonBertalanffy):
                words = f"the von Bertalanffy curve nearest to {words}"
            value = self._as_von_bertalanffy[slot.name]
        elif not isinstance(value, Curve) and (growth := self.divided_by):
            value /= growth._as_von_bertalanffy["k"]
            words = f"M {words}, divided by the k of {growth.origin}"
        return value, Taken(slot.name, scalars(value), words, self.source)

    def __repr__(self) -> str:
        values = (f"{n.label} = {n.values:.4g} {n.unit}".strip() for n in self.numbers)
        return f"{', '.join(filter(None, (*values, self.measure)))} ({self.origin})"


@dataclass(eq=False)
class Biology:
    """The `curves` that have been fitted, and the keys of the entries `preferred`, the last most.

    What the user has typed is read from the analyses, which the methods are therefore given.
    """

    curves: tuple[Entry, ...] = ()
    preferred: tuple[str, ...] = ()

    def note_fit(self, fit: Fit | None) -> bool:
        """Make the curve of a `fit` the stock's, and say so, if it is of the user's fish."""
        if not (fit and fit.checks and traits.trait_of(fit.model) and is_own(fit.model.data)):
            return False
        new = Entry.of(fit)
        outdone = new.key, replace(new, failures=("any",)).key
        self.curves = (*(one for one in self.curves if one.key not in outdone), new)
        self._prefer(new.key)
        return True

    def note_change(self, analysis: Analysis, before: Mapping[str, Any]) -> bool:
        """Prefer any M given in an `analysis` since its state `before`. Say if that is news."""
        model, order = analysis.model, self.preferred
        typed = MORTALITY in model.confirmed and before[MORTALITY] != model.value(MORTALITY)
        if typed or (from_life_history(model) and before != model.state()):
            self._prefer(Entry(MORTALITY, "", 0.0, address(model)).key)
        return self.preferred is not order

    def choose(self, entry: Entry) -> None:
        """Make an `entry` the stock's, whatever its checks say."""
        if not entry.usable:
            accepted = replace(entry, accepted=True)
            self.curves = tuple(accepted if one is entry else one for one in self.curves)
        self._prefer(entry.key)

    def _prefer(self, key: str) -> None:
        if self.preferred[-1:] != (key,):
            self.preferred = (*(one for one in self.preferred if one != key), key)

    def entries(self, analyses: Sequence[Analysis]) -> list[Entry]:
        """All that these `analyses` have fitted or been given, the most preferred first."""
        for analysis in analyses:  # one may have been fitted from Python, or brought back
            if (fit := analysis.fit) and not self.entry_of(fit):
                self.note_fit(fit)
        present = {address(one.model) for one in analyses}
        found = [one for one in self.curves if one.source in present]
        found += [one for each in sorted(analyses, key=lambda a: a.key) for one in _typed(each)]
        rank = {key: place for place, key in enumerate(self.preferred)}
        return sorted(found, key=lambda one: -rank.get(one.key, -1))

    def entry_of(self, fit: Fit) -> Entry | None:
        """The entry that holds the curve of this `fit`."""
        if not traits.trait_of(fit.model):
            return None
        new = Entry.of(fit)
        alike = (one for one in self.curves if one.key == new.key)
        return next((one for one in alike if agree(scalars(one.value), scalars(new.value))), None)


def in_force(entries: Iterable[Entry]) -> dict[tuple[str, str], Entry]:
    """Of some `entries`, the stock's own for each trait and sex."""
    found: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        if entry.usable:
            found.setdefault((entry.trait, entry.sex), entry)
    return found


def offer(entries: Iterable[Entry], slot: Slot, model: Model) -> Entry | None:
    """Which of the `entries` belongs in this `slot` of a `model`. One sex never has the other's."""
    chosen = in_force(entries)
    sexes = (slot.sex, "") if slot.sex else ("", *SEXES)
    entry = next((chosen[key] for sex in sexes if (key := (slot.trait, sex)) in chosen), None)
    if entry is None or entry.source == address(model):
        return None
    if slot.name == traits.MAX_AGE and entry.typed_in:
        return None
    if slot.name == traits.M_OVER_K:
        growth = offer(chosen.values(), Slot("k", "growth", slot.sex), model)
        return growth and replace(entry, divided_by=growth)
    return None if slot.name in traits.OF_MATURITY and entry.curve.x != "length" else entry


def taken(analysis: Analysis) -> dict[str, Taken]:
    """By setting, what an `analysis` has from the stock's biology and has not had typed over."""
    model, held = analysis.model, dict[str, Scalars]()
    found: dict[str, Taken] = {}
    free = estimated(model) if analysis.taken else ()
    for one in analysis.taken:
        name = one.name
        if name in model.declared() and name not in free and _is_given(model, name):
            held[name] = held.get(name) or scalars(held_in(model, name))
            moved = [each.partition(".")[2] for each in free if each.startswith(f"{name}.")]
            if agree(one.values, held[name], moved):
                found[name] = one
    return found


def _is_given(model: Model, name: str) -> bool:
    return not model.settled().isdisjoint(model.spelt_out(name))


def unfilled(model: Model) -> list[Slot]:
    """The slots of `model` that have been neither given, even in part, nor left to its fit."""
    free = set(estimated(model))
    return [
        slot
        for slot in slots(model)
        if slot.name != traits.MAX_AGE
        if not _is_given(model, slot.name) and not free.issuperset(model.spelt_out(slot.name))
    ]


def is_of_the_stock(analysis: Analysis) -> bool:
    """Whether an `analysis` is of the user's data or, having no data, of the user's biology."""
    model = analysis.model
    if model.data is not None:
        return is_own(model.data)
    if isinstance(model, NaturalMortality):
        return not model.is_example()
    return bool(taken(analysis)) or any(is_own(part.data) for part in model.parts().values())


def from_life_history(model: Model) -> Entry | None:
    """The M that `model` estimates, if it does so from the user's own life history."""
    if not isinstance(model, NaturalMortality):
        return None
    if model.is_example() or model.missing or model.borrowed:
        return None
    prior, by = model.mortality_prior, ESTIMATORS[model.chosen].source
    return Entry(MORTALITY, "", prior.first, address(model), estimator=by, prior=prior)


def _typed(analysis: Analysis) -> list[Entry]:
    model = analysis.model
    if entry := from_life_history(model):
        return [entry]
    if not model.confirmed or not is_of_the_stock(analysis):
        return []
    own, found = set(model.confirmed) - set(estimated(model)), []
    others = taken(analysis).keys()
    for slot in slots(model):
        value = held_in(model, slot.name)
        whole = value.data is None if isinstance(value, Curve) else slot.name == MORTALITY
        if whole and slot.name not in others and own.issuperset(model.spelt_out(slot.name)):
            found.append(Entry(slot.trait, slot.sex, value, address(model), model.title))
    return found


def take(analysis: Analysis, slot: Slot, entry: Entry) -> None:
    """Put an `entry` in this `slot` of the model of an `analysis`, and record it."""
    value, note = entry.filling(slot, analysis.model)
    analysis.model.set(**{slot.name: value.clone() if isinstance(value, Curve) else value})
    if slot.name == MORTALITY:
        _take_prior(analysis, entry.prior)
    _take_doubt(analysis.model, slot, entry)
    if analysis.model.schema is None:
        analysis.model.for_own_stock()
    record(analysis, note)


def _take_prior(analysis: Analysis, prior: Prior | None) -> None:
    """Give M this `prior`, unless it has one that is not centred on an M taken earlier."""
    model = analysis.model
    if isinstance(model, EstimableModel) and MORTALITY in model.estimable():
        old = model.own_priors.get(MORTALITY)
        earlier = [one.values["value"] for one in analysis.taken if one.name == MORTALITY]
        if old is None or (old.kind == "lognormal" and old.first in earlier):
            model.set_prior(MORTALITY, prior)


def _take_doubt(model: Model, slot: Slot, entry: Entry) -> None:
    """A doubt that the user has left alone rises to the error of the fit that filled its `slot`."""
    for name, doubt in model.declared().items():
        if isinstance(doubt, Doubt) and doubt.of == slot.name and name not in model.confirmed:
            error = round(entry.errors.get(slot.name, 0.0), 2)
            model.move_to({name: min(max(doubt.default, error), doubt.possible[1])})


def record(analysis: Analysis, new: Taken) -> None:
    """Note that an `analysis` has taken something `new`."""
    analysis.taken = (*(one for one in analysis.taken if one != new), new)[-_MOST_RECORDS:]


def due(entries: Sequence[Entry], analysis: Analysis) -> dict[Slot, Entry]:
    """The `entries` that an `analysis` lacks, or of which it has taken an earlier state."""
    model, had = analysis.model, taken(analysis)
    empty = unfilled(model) if is_of_the_stock(analysis) else []
    return {
        slot: entry
        for slot in slots(model)
        if (slot in empty or slot.name in had) and (entry := offer(entries, slot, model))
        if slot in empty or _has_changed(had[slot.name], entry, entry.filling(slot, model)[1])
    }


def _has_changed(had: Taken, entry: Entry, now: Taken) -> bool:
    """The words of an entry with a prior tell its spread."""
    return not agree(had.values, now.values) or bool(entry.prior and had.words != now.words)


def guess_again(model: Model) -> Model:
    """Move the free parameters of `model` to where its data and biology now suggest."""
    guess = model.guess()
    return model.move_to({name: guess[name] for name in estimated(model) if name in guess})


def _fill(analysis: Analysis, wanted: dict[Slot, Entry]) -> None:
    for slot, entry in wanted.items():
        with suppress(InputError):  # beyond this model's bounds, so it goes on asking
            take(analysis, slot, entry)
    if wanted and not analysis.model.missing:
        guess_again(analysis.model)


def supply(biology: Biology, analyses: Sequence[Analysis], opened: Analysis, is_new: bool) -> None:
    """Give the stock's `biology` to the one of the `analyses` that has just been `opened`.

    Unless it `is_new`, it may have results for the stock: then it takes only what it waits for.
    """
    model = opened.model
    without_data = model.data is None and (is_new or not is_of_the_stock(opened))
    if without_data or (is_new and is_own(model.data)):
        entries = biology.entries([one for one in analyses if one is not opened])
        offers = {slot: offer(entries, slot, model) for slot in unfilled(model)}
        _fill(opened, {slot: entry for slot, entry in offers.items() if entry})
    if is_new and model.schema is None and is_of_the_stock(opened):
        model.for_own_stock()
    if isinstance(model, NaturalMortality) and any(is_own(one.model.data) for one in analyses):
        model.for_own_stock()
    supply_waiting(biology, analyses)


def supply_waiting(biology: Biology, analyses: Sequence[Analysis]) -> None:
    """Give the stock's `biology` to those of the `analyses` that have no results without it."""
    if waiting := [one for one in analyses if one.model.missing]:
        entries = biology.entries(analyses)
        for analysis in waiting:
            _fill(analysis, due(entries, analysis))


def recognise(biology: Biology, analyses: Sequence[Analysis], fresh: Analysis) -> None:
    """Record the `biology` that a `fresh` analysis came with, from one of the `analyses`."""
    model = fresh.model
    if not model.confirmed or not (model.data is None or is_own(model.data)):
        return
    entries = biology.entries([one for one in analyses if address(one.model) != address(model)])
    for slot in slots(model):
        known = [one for each in analyses for one in each.taken if one.name == slot.name]
        if entry := offer(entries, slot, model):
            known.append(entry.filling(slot, model)[1])
        held = scalars(held_in(model, slot.name))
        if _is_given(model, slot.name) and (same := [k for k in known if agree(k.values, held)]):
            record(fresh, same[-1])


def fitted_to(analyses: Sequence[Analysis], trait: str) -> Analysis | None:
    """The latest of the `analyses` that is a curve of this `trait` on the user's data."""
    curves = (one for one in reversed(analyses) if traits.trait_of(one.model) == trait)
    return next((one for one in curves if is_own(one.model.data)), None)
