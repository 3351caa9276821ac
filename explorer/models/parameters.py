"""The kinds of parameter that a model declares. Each kind has its own control on the page."""

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import param

from explorer.data import InputError, parse_number
from explorer.inference.words import listed


class Setting(param.Parameter):
    """A parameter that users set, in Python, on the page or on the command line."""

    __slots__ = ()

    def __init__(self, default: Any, *, label: str, doc: str) -> None:
        # A declaration never changes, so instances share it, which makes them quick to copy.
        super().__init__(default=default, label=label, doc=doc, per_instance=False)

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
    ) -> None:
        super().__init__(default=int(default) if whole else float(default), label=label, doc=doc)
        self.symbol, self.unit, self.advice = symbol, unit, advice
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


class Seed(Quantity):
    """The seed of a simulation, shown as a button that draws again."""

    __slots__ = ()

    def __init__(self, *, label: str, doc: str) -> None:
        super().__init__(1, label=label, symbol="", unit="", doc=doc, whole=True, bounds=(0, 2**53))


class Choice(Setting):
    """One of a few named options. `options` maps each name to its words on the page."""

    __slots__ = ("options",)

    def __init__(self, options: Mapping[str, str], *, label: str, doc: str) -> None:
        super().__init__(default=next(iter(options), ()), label=label, doc=doc)
        self.options = dict(options)

    def offered(self, model: Any) -> Mapping[str, str]:
        return self.options

    def chosen(self, model: Any) -> tuple[str, ...]:
        return (getattr(model, self.name),)

    def clean(self, model: Any, value: Any) -> Any:
        offered = self.offered(model)
        if isinstance(value, str) and value in offered:
            return value
        for name in offered:
            if name.casefold() == str(value).strip().casefold():
                return name
        names = listed(map(repr, offered), "or")
        raise InputError(f"{self.label} ({self.name}) must be {names}, not {value!r}.")


class Columns(Choice):
    """Which of the data's columns in one role to use. Empty means all, or the first if `single`."""

    __slots__ = ("role", "single")

    def __init__(self, role: str, *, label: str, doc: str, single: bool = False) -> None:
        super().__init__({}, label=label, doc=doc)
        self.role, self.single = role, single

    def offered(self, model: Any) -> Mapping[str, str]:
        return {name: name for name in model.data.columns[self.role]}

    def chosen(self, model: Any) -> tuple[str, ...]:
        offered = tuple(self.offered(model))
        kept = tuple(name for name in offered if name in getattr(model, self.name)) or offered
        return kept[:1] if self.single else kept

    def clean(self, model: Any, value: Any) -> tuple[str, ...]:
        if isinstance(value, str):
            value = [value] if value in self.offered(model) else value.split(",")
        elif not isinstance(value, Sequence):
            value = [value]
        if self.single and len(value) > 1:
            raise InputError(f"{self.label} ({self.name}) takes one column, not {len(value)}.")
        return tuple(Choice.clean(self, model, name) for name in value)
