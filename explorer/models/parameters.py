"""The kinds of parameter that a model declares. Each kind has its own control on the page."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar

import param

from explorer.data import InputError, parse_number
from explorer.inference.words import listed


class Setting(param.Parameter):
    """A parameter that users set, in Python, on the page or on the command line.

    A `scenario` setting has no bearing on the fit: a future catch, say. An `observation` setting
    concerns only the model's own data, so it is hidden when the model is a part of another. A
    `minor` one is folded away on the page, and so is one with a `group`, under that heading.
    """

    __slots__ = ("group", "minor", "observation", "scenario")
    rank: ClassVar[int] = 0  # its place among the controls

    def __init__(
        self,
        default: Any,
        *,
        label: str,
        doc: str,
        scenario: bool = False,
        observation: bool = False,
        minor: bool = False,
        group: str = "",
    ) -> None:
        # A declaration never changes, so instances share it, which makes them quick to copy.
        super().__init__(default=default, label=label, doc=doc, per_instance=False)
        self.scenario, self.observation, self.minor = scenario, observation, minor
        self.group = group

    def initial(self) -> Any:
        return self.default

    def value(self, model: Any) -> Any:
        """The current value, as users see it."""
        return getattr(model, self.name)

    def __set__(self, model: Any, value: Any) -> None:
        super().__set__(model, value if model is None else self.clean(model, value))

    def clean(self, model: Any, value: Any) -> Any:
        """The value as it is stored, from a Python value or typed text; else an InputError."""
        raise NotImplementedError


class Quantity(Setting):
    """A number, shown as a slider.

    `unit` may name a role of the data in braces, as "{catch} per year". A `positive` quantity is
    searched and drawn on a log scale. `bounds` are what makes sense at all, `limits` confine a
    fit, and `span` is the slider's range; a model can make the last two follow its data. A `fixed`
    quantity is not estimated until it is freed. `advice` is shown when the data cannot fix it.
    """

    __slots__ = (
        "advice",
        "bounds",
        "fixed",
        "limits",
        "positive",
        "span",
        "symbol",
        "unit",
        "whole",
    )

    def __init__(
        self,
        default: float,
        *,
        label: str,
        symbol: str,
        unit: str,
        doc: str,
        positive: bool = False,
        whole: bool = False,
        fixed: bool = False,
        bounds: tuple[float, float] = (-math.inf, math.inf),
        limits: tuple[float, float] | None = None,
        span: tuple[float, float] | None = None,
        advice: str = "",
        **flags: Any,
    ) -> None:
        super().__init__(int(default) if whole else float(default), label=label, doc=doc, **flags)
        said = unit in label.lower().split()  # "Youngest age" needs no "age" after it
        self.symbol, self.unit, self.advice = symbol, "" if said else unit, advice
        self.positive, self.whole, self.fixed = positive, whole, fixed
        self.bounds, self.limits, self.span = bounds, limits, span

    def clean(self, model: Any, value: Any) -> float:
        subject = f"{self.label} ({self.name})"
        if isinstance(value, str):
            try:
                value = parse_number(value)
            except InputError as error:
                raise InputError(f"{subject}: {error}") from None
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise InputError(f"{subject} must be a number, not {value!r}.")
        value, (low, high) = float(value), self.bounds
        for wrong, rule in (
            (self.positive and value <= 0, "above zero"),
            (value < low, f"at least {low:g}"),
            (value > high, f"at most {high:g}"),
            (abs(value) > 1e100 or (self.positive and value < 1e-100), "of a usable size"),
            (self.whole and not value.is_integer(), "a whole number"),
        ):
            if wrong:
                raise InputError(f"{subject} must be {rule}, not {value:g}.")
        return int(value) if self.whole else value

    def widened(self, ends: tuple[float, float], factor: float) -> tuple[float, float]:
        """A range stretched both ways, as far as the bounds allow."""
        low, high = ends
        if self.positive:
            low, high = low / factor, high * factor
        else:
            margin = (high - low or abs(low) or 1.0) * math.sqrt(factor)
            low, high = low - margin, high + margin
        return max(low, self.bounds[0]), min(high, self.bounds[1])


class Weight(Quantity):
    """What one component of the objective is multiplied by. It is chosen, never estimated."""

    __slots__ = ()

    def __init__(self, of: str, default: float = 1.0, *, group: str = "Weights") -> None:
        doc = "Multiplies this part of the objective: 1 takes it as it is, and 0 leaves it out."
        ranges: Any = {"bounds": (0, 1e6), "span": (0, max(5.0, 2 * default))}
        label = f"Weight: {of}"
        super().__init__(default, label=label, symbol="", unit="", doc=doc, group=group, **ranges)


class Seed(Quantity):
    """The seed of a simulation, shown as a button that draws again."""

    __slots__ = ()

    def __init__(self, *, label: str, doc: str) -> None:
        super().__init__(1, label=label, symbol="", unit="", doc=doc, whole=True, bounds=(0, 2**53))


Options = Mapping[str, str]


class Choice(Setting):
    """One of a few named options. `options` maps each name to its words on the page.

    It may be a function of the model, when the data decide what is on offer. The first option is
    the default, and stands in for a choice that is no longer offered: read it by `model.value`.
    """

    __slots__ = ("options",)
    rank = 1

    def __init__(
        self, options: Options | Callable[[Any], Options], *, label: str, doc: str, **flags: Any
    ) -> None:
        default = None if callable(options) else next(iter(options))
        super().__init__(default, label=label, doc=doc, **flags)
        self.options = options

    def offered(self, model: Any) -> Options:
        return self.options(model) if callable(self.options) else self.options

    def value(self, model: Any) -> Any:
        stored, offered = getattr(model, self.name), self.offered(model)
        return stored if stored in offered else next(iter(offered))

    def chosen(self, model: Any) -> tuple[str, ...]:
        return (self.value(model),)

    def clean(self, model: Any, value: Any) -> Any:
        offered = self.offered(model)
        if isinstance(value, str) and value in offered:
            return value
        for name in offered:
            if name.casefold() == str(value).strip().casefold():
                return name
        if not offered:
            raise InputError(f"{self.label} ({self.name}) cannot be {value!r}: the data have none.")
        names = listed(map(repr, offered), "or")
        raise InputError(f"{self.label} ({self.name}) must be {names}, not {value!r}.")


class Mode(Choice):
    """A choice that decides what the other controls are about, and so comes before them."""

    __slots__ = ()
    rank = -1


class Preset(Mode):
    """A choice that sets other parameters, which can then be moved away from it.

    `values` gives them for each option, as a mapping or as a function of the model and the option.
    """

    __slots__ = ("values",)

    def __init__(
        self,
        options: Options | Callable[[Any], Options],
        values: Mapping[str, Mapping[str, Any]] | Callable[[Any, str], Mapping[str, Any]],
        *,
        label: str,
        doc: str,
        **flags: Any,
    ) -> None:
        super().__init__(options, label=label, doc=doc, **flags)
        self.values = values

    def sets(self, model: Any, option: str) -> Mapping[str, Any]:
        return self.values(model, option) if callable(self.values) else self.values[option]

    def __set__(self, model: Any, value: Any) -> None:
        if model is None:
            super().__set__(model, value)
        else:
            model.set(**{self.name: value})


class Columns(Choice):
    """Which of the data's columns in one role to use. Empty means all, or the first if `single`."""

    __slots__ = ("single",)

    def __init__(self, role: str, *, label: str, doc: str, single: bool = False) -> None:
        super().__init__(
            lambda m: {name: name for name in m.data.columns[role]}, label=label, doc=doc
        )
        self.single = single

    def chosen(self, model: Any) -> tuple[str, ...]:
        offered = tuple(self.offered(model))
        kept = (
            tuple(name for name in offered if name in (getattr(model, self.name) or ())) or offered
        )
        return kept[:1] if self.single else kept

    def value(self, model: Any) -> tuple[str, ...]:
        return self.chosen(model)

    def clean(self, model: Any, value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = [value] if value in self.offered(model) else value.split(",")
        elif not isinstance(value, Sequence):
            value = [value]
        if self.single and len(value) > 1:
            raise InputError(f"{self.label} ({self.name}) takes one column, not {len(value)}.")
        return tuple(Choice.clean(self, model, name) for name in value)


class Part(Choice):
    """Another model plugged into this one: any curve of a family, as an object or by its name.

    An object is used as it is, so the stock follows its parameters. A name gives that form, set to
    resemble the curve that it replaces.
    """

    __slots__ = ("family", "make")
    rank = 2

    def __init__(
        self, family: Any, make: Callable[[], Any], *, label: str, doc: str, **flags: Any
    ) -> None:
        super().__init__(
            lambda _: {f.key: f.title for f in family.forms()}, label=label, doc=doc, **flags
        )
        self.family, self.make = family, make

    def initial(self) -> Any:
        return self.make()

    def value(self, model: Any) -> str:
        return str(getattr(model, self.name).key)

    def clean(self, model: Any, value: Any) -> Any:
        if isinstance(value, self.family):
            return value
        if all(value != form.key for form in self.family.forms()):
            import_module("explorer.models.listing")  # a form joins its family when it is imported
        key, current = super().clean(model, value), getattr(model, self.name)
        if current.key == key:
            return current
        form = next(form for form in self.family.forms() if form.key == key)
        return model.likeness(self.name, form)


@dataclass(frozen=True)
class Move:
    """A button of a game. `values` are the settings that it changes, and do not show."""

    label: str
    doc: str
    values: Mapping[str, Any] = field(compare=False)
    primary: bool = False


@dataclass(frozen=True)
class Turn:
    """Where a game stands, and what can be done next."""

    heading: str
    advice: str
    moves: Mapping[str, Move]


class Decisions(Setting):
    """The amounts chosen so far in a game, kept as text with spaces between them.

    Its control shows the model's `turn()`.
    """

    __slots__ = ("most",)

    def __init__(self, *, label: str, doc: str, most: int) -> None:
        super().__init__("", label=label, doc=doc)
        self.most = most

    def clean(self, model: Any, value: Any) -> str:
        items = value.replace(";", " ").split() if isinstance(value, str) else value
        if not isinstance(items, Iterable) or len(items := list(items)) > self.most:
            raise InputError(f"{self.label} ({self.name}) takes at most {self.most} numbers.")
        one = Quantity(0, label=self.label, symbol="", unit="", doc="", bounds=(0, math.inf))
        one.name = self.name
        return " ".join(f"{one.clean(model, item):.10g}" for item in items)
