"""The kinds of parameter that a model declares. Each kind has its own control on the page."""

import copy
import math
import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Final, Literal, Self

import param

from explorer.data import InputError, parse_number
from explorer.data.number_lists import parse_numbers
from explorer.inference.words import listed
from explorer.registry import load_plugins

# Slots of every kind of setting
FLAGS = ("basis", "formerly", "group", "minor", "observation", "scenario")

# What a default rests on, where that is neither the data nor a mere choice of method or display.
Basis = Literal["convention", "biology"]
CONVENTION: Final = "convention"  # of the field, as M = 0.2: it is assumed until it is given
BIOLOGY: Final = "biology"  # of the example: for any other stock it is missing until it is given


def _followed(attribute: Any) -> Any:
    """An attribute of Param's that a model keeps up to date once somebody has read it."""

    def read(declared: Any) -> Any:
        if isinstance(model := declared.owner, param.Parameterized):
            model._follow(declared)
        return attribute.__get__(declared)

    return property(read, attribute.__set__, attribute.__delete__)


class Checked(param.Parameter):
    """A parameter whose values go through its model, which cleans them and tells its views."""

    __slots__ = ()

    def __set__(self, model: Any, value: Any) -> None:
        if model is None:
            super().__set__(model, value)
        else:
            model._assign(self, value)

    def clean(self, model: Any, value: Any) -> Any:
        """The value as it is stored, from a Python value or typed text; else an InputError."""
        raise NotImplementedError


class Setting(Checked):
    """A parameter that users set, in Python, on the page or on the command line.

    A `scenario` setting has no bearing on the fit: a future catch, say. An `observation` setting
    concerns only the model's own data, so it is hidden when the model is a part of another. A
    `minor` one is folded away on the page, and so is one with a `group`, under that heading.
    `basis` says that the default is a `CONVENTION`, or the example's `BIOLOGY`. A stored scenario
    that is older than the setting opens with the value `formerly`, which may be a function of the
    values that the scenario does hold.

    Other keywords are Param's. A subclass lists `FLAGS` among its slots, since Python lets only
    one base of a class have slots, and Param's types have their own.
    """

    __slots__ = ()
    basis: Basis | None
    formerly: Any
    group: str
    minor: bool
    observation: bool
    scenario: bool
    rank: ClassVar[int] = 0  # its place among the controls
    plain: ClassVar[bool] = False  # whether a user declared it as one of Param's own types
    precedence = _followed(param.Parameter.precedence)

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
        basis: Basis | None = None,
        formerly: Any = None,
        **slots: Any,
    ) -> None:
        slots.setdefault("precedence", 2 + self.rank + (10 if minor or group else 0))
        super().__init__(default=default, label=label, doc=doc, allow_refs=False, **slots)
        flags = basis, formerly, group, minor, observation, scenario
        for flag, value in zip(FLAGS, flags, strict=True):
            setattr(self, flag, value)

    def initial(self) -> Any:
        """The value that a reset gives it, before any guess."""
        return self.default

    def value(self, model: Any) -> Any:
        """The current value, as users see it."""
        return getattr(model, self.name)

    def help(self) -> str:
        """Its line in the docstring of its class."""
        words = f"{self.label}{f' ({details})' if (details := self._details()) else ''}."
        return f"{words} {self.doc}".strip()

    def _details(self) -> str:
        return ""

    def copy(self, **flags: Any) -> Self:
        """For a model to declare a parameter that a shared part defines, with any other `flags`."""
        twin = copy.copy(self)
        for flag, value in flags.items():
            setattr(twin, flag, value)
        return twin

    def means_the_same(self, other: "Setting | None") -> bool:
        """Whether `other` is this declaration, or a copy of it."""
        if self.plain:  # a name is all that two of these need have in common
            return other is self
        return other is not None and (other.label, other.doc) == (self.label, self.doc)


class Number(Setting, param.Number):
    """A number, shown as a slider.

    `unit` may name a role of the data in braces, as "{catch} per year". A `positive` quantity is
    searched and drawn on a log scale. `bounds` are what makes sense at all, `limits` confine a
    fit, and `span` is the slider's range, kept as Param's `softbounds`; a model can make the last
    two follow its data. A `fixed` quantity is not estimated until it is freed. `advice` is shown
    when the data cannot fix it. A `whole` quantity is a `param.Integer`.
    """

    __slots__ = (*FLAGS, "advice", "fixed", "limits", "positive", "symbol", "unit", "whole")
    softbounds = _followed(param.Number.softbounds)
    step = _followed(param.Number.step)
    if not TYPE_CHECKING:
        __get__ = param.Parameter.__get__  # Number's also looks for a generator, and takes longer

    def __new__(cls, *_arguments: Any, whole: bool = False, **_keywords: Any) -> Any:
        return super().__new__(Whole if whole and cls is Number else cls)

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
        bounds: tuple[float | None, float | None] = (None, None),
        limits: tuple[float, float] | None = None,
        span: tuple[float, float] | None = None,
        advice: str = "",
        **flags: Any,
    ) -> None:
        low, high = (None if end is None or math.isinf(end) else end for end in bounds)
        super().__init__(
            int(default) if whole else float(default),
            label=label,
            doc=doc,
            # Zero is left to `clean`: with an exclusive bound, Panel refuses a slider's soft end.
            bounds=(max(low or 0, 0) if positive else low, high),
            softbounds=span,
            step=1 if whole else None,
            **flags,
        )
        said = unit in label.lower().split()  # "Youngest age" needs no "age" after it
        self.symbol, self.unit, self.advice = symbol, "" if said else unit, advice
        self.positive, self.whole, self.fixed = positive, whole, fixed
        self.limits = limits

    @property
    def possible(self) -> tuple[float, float]:
        """The bounds, with an infinity for an open end."""
        low, high = self.bounds or (None, None)
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def reshapes(self) -> bool:
        """Whether it can change the shapes of a model's arrays, so that no batch may vary it."""
        return self.whole

    @property
    def inclusive(self) -> tuple[bool, bool]:
        """Whether the lower and the upper bound are themselves allowed."""
        return True, True

    @property
    def log(self) -> bool:
        """Whether it is searched and drawn on a log scale."""
        return self.positive

    def clean(self, model: Any, value: Any) -> float:
        subject = f"{self.label} ({self.name})"
        if isinstance(value, str):
            try:
                value = parse_number(value)
            except InputError as error:
                raise InputError(f"{subject}: {error}") from None
        if isinstance(value, int) and abs(value) > 1e300:  # which may be too large for a float
            raise InputError(f"{subject} must be of a usable size.")
        if not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise InputError(f"{subject} must be a number, not {value!r}.")
        value, (low, high) = float(value), self.possible
        for wrong, rule in (
            (self.positive and value <= 0, "above zero"),
            (value <= low and not self.inclusive[0], f"above {low:g}"),
            (value >= high and not self.inclusive[1], f"below {high:g}"),
            (value < low, f"at least {low:g}"),
            (value > high, f"at most {high:g}"),
            (abs(value) > 1e100 or (self.positive and value < 1e-100), "of a usable size"),
            (self.whole and not value.is_integer(), "a whole number"),
        ):
            if wrong:
                raise InputError(f"{subject} must be {rule}, not {value:g}.")
        return int(value) if self.whole else value

    def _details(self) -> str:
        return "" if self.unit == "no unit" else re.sub(r"\{(\w+)\}", r"\1 units", self.unit)

    def widened(self, ends: tuple[float, float], factor: float) -> tuple[float, float]:
        """A range stretched both ways, as far as the bounds allow."""
        low, high = ends
        if self.positive or (self.log and low > 0):
            low, high = low / factor, high * factor
        else:
            margin = (high - low or abs(low) or 1.0) * math.sqrt(factor)
            low, high = low - margin, high + margin
        return max(low, self.possible[0]), min(high, self.possible[1])


class Whole(Number, param.Integer):
    """What `Number(whole=True)` makes."""

    __slots__ = ()


class Chosen(Number):
    """A number that is chosen and never estimated, though it need not be whole."""

    __slots__ = ()


class Cut(Chosen):
    """Where the data that are used begin or end, such as a length."""

    __slots__ = ()

    @property
    def reshapes(self) -> bool:
        return True


class Weight(Chosen):
    """What one component of the objective is multiplied by. It is chosen, never estimated."""

    __slots__ = ()

    def __init__(self, of: str, default: float = 1.0, *, group: str = "Weights") -> None:
        doc = "Multiplies this part of the objective: 1 takes it as it is, and 0 leaves it out."
        ranges: Any = {"bounds": (0, 1e6), "span": (0, max(5.0, 2 * default))}
        label = f"Weight: {of}"
        super().__init__(default, label=label, symbol="", unit="", doc=doc, group=group, **ranges)


class Doubt(Chosen):
    """The CV of the fixed, positive parameter called `of`, which the fit's intervals then carry."""

    __slots__ = ("of",)

    def __init__(self, of: str, symbol: str, default: float, *, group: str = "Doubt") -> None:
        doc = f"How unsure {symbol} is, as a CV. It widens the intervals; 0 takes it as known."
        flags: Any = {"bounds": (0, 1), "span": (0, 0.5), "group": group, "basis": CONVENTION}
        label = f"Doubt in {symbol}"
        super().__init__(default, label=label, symbol="CV", unit="no unit", doc=doc, **flags)
        self.of = of


class Seed(Whole):
    """The seed of a simulation, shown as a button that draws again."""

    __slots__ = ()

    def __init__(self, *, label: str, doc: str) -> None:
        ranges: Any = {"bounds": (0, 2**53), "span": (0, 100)}
        super().__init__(1, label=label, symbol="", unit="", doc=doc, whole=True, **ranges)


Options = Mapping[str, str]


class Categorical(Setting):
    """A setting with a few named values, shown as a menu."""

    __slots__ = ()
    rank = 1

    def offered(self, model: Any) -> Options:
        """The name of each option, and its words on the page."""
        raise NotImplementedError

    def chosen(self, model: Any) -> tuple[str, ...]:
        """The names of the options in force."""
        return (self.value(model),)


class Choice(Categorical, param.Selector):
    """One of a few named options. `options` maps each name to its words on the page.

    It may be a function of the model, when the data decide what is on offer: the choice is then
    `dynamic`. The first option is the default, and stands in for one that is no longer offered.
    """

    __slots__ = (*FLAGS, "options")
    objects = _followed(param.Selector.objects)

    def __init__(
        self, options: Options | Callable[[Any], Options], *, label: str, doc: str, **flags: Any
    ) -> None:
        fixed = {} if callable(options) else options
        super().__init__(
            next(iter(fixed), None),
            label=label,
            doc=doc,
            objects={words: name for name, words in fixed.items()},
            check_on_set=True,
            allow_None=not fixed,
            **flags,
        )
        self.options = options

    @property
    def dynamic(self) -> bool:
        """Whether the options depend on the model, which then keeps what was chosen itself."""
        return callable(self.options)

    def __get__(self, model: Any, objtype: Any = None) -> Any:
        if model is not None and callable(self.options):
            return self.attribute(model)
        return param.Parameter.__get__(self, model, objtype)

    def attribute(self, model: Any) -> Any:
        """What the model's attribute reads, if the choice is dynamic."""
        return self.value(model)

    def _details(self) -> str:
        return "" if callable(self.options) else listed(map(repr, self.options), "or")

    def get_range(self) -> dict[str, Any]:
        """Each option under its words."""
        return dict(self.objects.items())

    def offered(self, model: Any) -> Options:
        return self.options(model) if callable(self.options) else self.options

    def value(self, model: Any) -> Any:
        if not self.dynamic:
            return getattr(model, self.name)
        stored, offered = model._stored_choice(self.name), self.offered(model)
        return stored if stored in offered else next(iter(offered), None)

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
        """The values that this `option` gives to the `model`'s other parameters."""
        return self.values(model, option) if callable(self.values) else self.values[option]


class Column(Choice):
    """Which one of the data's columns in one role to use. Its `value` is a tuple of one name."""

    __slots__ = ()
    single: ClassVar[bool] = True

    def __init__(self, role: str, *, label: str, doc: str, **flags: Any) -> None:
        super().__init__(
            lambda m: {name: name for name in (m.data.columns[role] if m.data else ())},
            label=label,
            doc=doc,
            **flags,
        )

    def chosen(self, model: Any) -> tuple[str, ...]:
        offered, stored = tuple(self.offered(model)), model._stored_choice(self.name) or ()
        kept = tuple(name for name in offered if name in stored) or offered
        return kept[:1] if self.single else kept

    def attribute(self, model: Any) -> Any:
        return next(iter(self.chosen(model)), None)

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


class Columns(Column, param.ListSelector):
    """Any of the data's columns in one role. Empty means all."""

    __slots__ = ()
    single = False

    def attribute(self, model: Any) -> Any:
        return list(self.chosen(model))


class Part(Choice):
    """Another model plugged into this one: any curve of a family, as an object or by its name.

    An object is used as it is, so the stock follows its parameters. A name gives that form, set to
    resemble the curve that it replaces.
    """

    __slots__ = ("family", "make", "menu")
    rank = 2

    def __init__(
        self, family: Any, make: Callable[[], Any], *, label: str, doc: str, **flags: Any
    ) -> None:
        super().__init__(
            lambda _: {f.key: f.title for f in family.forms()}, label=label, doc=doc, **flags
        )
        self.family, self.make = family, make
        self.menu: dict[str, Any] = {}

    def get_range(self) -> dict[str, Any]:
        """A curve of each form, under its title.

        It is always the same dictionary, so that a menu has a new curve without being told of new
        `objects`, at which Panel 1.9 fails if the options are Parameterized.
        """
        self.menu.update(super().get_range())
        return self.menu

    def initial(self) -> Any:
        return self.make()

    def attribute(self, model: Any) -> Any:
        return model._stored_choice(self.name)

    def value(self, model: Any) -> str:
        return str(getattr(model, self.name).key)

    def clean(self, model: Any, value: Any) -> Any:
        if isinstance(value, self.family):
            return value
        if all(value != form.key for form in self.family.forms()):
            load_plugins()  # a form joins its family when it is imported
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


class Decisions(Setting, param.String):
    """The amounts chosen so far in a game, kept as text with spaces between them.

    Its control shows the model's `turn()`.
    """

    __slots__ = (*FLAGS, "most")

    def __init__(self, *, label: str, doc: str, most: int) -> None:
        super().__init__("", label=label, doc=doc)
        self.most = most

    def clean(self, model: Any, value: Any) -> str:
        items = value
        if isinstance(value, str):
            items = parse_numbers(value) if "," in value else value.replace(";", " ").split()
        if not isinstance(items, Iterable) or len(items := list(items)) > self.most:
            raise InputError(f"{self.label} ({self.name}) takes at most {self.most} numbers.")
        one = Number(0, label=self.label, symbol="", unit="", doc="", bounds=(0, math.inf))
        one.name = self.name
        return " ".join(f"{one.clean(model, item):.10g}" for item in items)


_ON, _OFF = ("true", "yes", "on", "1", "1.0"), ("false", "no", "off", "0", "0.0")


class Switch(Categorical, param.Boolean):
    """True or False. It also takes true/false, yes/no, on/off and 1/0 as text."""

    __slots__ = FLAGS

    def __init__(self, default: bool, *, label: str, doc: str, **flags: Any) -> None:
        super().__init__(default, label=label, doc=doc, **flags)

    def offered(self, model: Any) -> Options:
        return {"yes": "Yes", "no": "No"}

    def chosen(self, model: Any) -> tuple[str, ...]:
        return ("yes" if self.value(model) else "no",)

    def clean(self, model: Any, value: Any) -> bool:
        word = str(value).strip().casefold()
        if word not in _ON + _OFF:
            raise InputError(f"{self.label} ({self.name}) must be true or false, not {value!r}.")
        return word in _ON


def bounded(default: float, label: str, unit: str, doc: str, *ends: float, **more: Any) -> Any:
    """A number with no symbol, such as a study's setting, that lies between two `ends`."""
    low, high = ends
    return Number(default, label=label, symbol="", unit=unit, doc=doc, bounds=(low, high), **more)


def whole(default: int, label: str, unit: str, doc: str, low: int, high: int, **more: Any) -> Any:
    """A whole number from `low` to `high`, such as an age or a year."""
    ends = low, high
    return Number(
        default, label=label, symbol="", unit=unit, doc=doc, whole=True, bounds=ends, **more
    )


class Ticks(Columns):
    """Any of the options that a function of the model gives. Empty means all."""

    __slots__ = ()

    def __init__(self, options: Callable[[Any], Mapping[str, str]], **said: Any) -> None:
        Choice.__init__(self, options, **said)


class PlainNumber(Number):
    """What a user's `param.Number` becomes. Its ranges are found from the data.

    One that cannot be negative, and has no upper bound nearby, is searched on a log scale.
    """

    __slots__ = ("_inclusive", "_log")
    plain = True

    def __init__(self, declared: param.Number, **said: Any) -> None:
        whole = isinstance(declared, param.Integer)
        super().__init__(
            declared.default,
            whole=whole,
            bounds=declared.bounds or (None, None),
            span=declared.softbounds,
            **said,
        )
        self._inclusive = tuple(declared.inclusive_bounds)
        (low, high), soft = self.possible, (declared.softbounds or (None,))[0]
        wide = low >= 0 and 0 < 100 * declared.default < high
        self._log = wide and not whole and (soft is None or soft > 0)

    @property
    def inclusive(self) -> tuple[bool, bool]:
        return self._inclusive

    @property
    def log(self) -> bool:
        return self._log


class PlainWhole(PlainNumber, param.Integer):
    """What a user's `param.Integer` becomes."""

    __slots__ = ()


class PlainChoice(Choice):
    """What a user's `param.Selector` becomes. Its attribute reads the object, of whatever type."""

    __slots__ = ()
    plain = True

    def __init__(self, declared: param.Selector, **said: Any) -> None:
        objects = dict(declared.get_range())
        Setting.__init__(self, declared.default, objects=objects, check_on_set=True, **said)
        self.options = {name: name for name in objects}

    def chosen(self, model: Any) -> tuple[str, ...]:
        now = getattr(model, self.name)
        return tuple(name for name, option in self.get_range().items() if option == now)[:1]

    def value(self, model: Any) -> Any:
        """The option if it is a word or a number, which a file can hold, and else its name."""
        now = getattr(model, self.name)
        return now if isinstance(now, str | int | float) else self.chosen(model)[0]

    def clean(self, model: Any, value: Any) -> Any:
        objects = self.get_range()
        same = [option for option in objects.values() if option == value]
        return same[0] if same else objects[super().clean(model, value)]


class PlainSwitch(Switch):
    """What a user's `param.Boolean` becomes."""

    __slots__ = ()
    plain = True


def worded(name: str) -> str:
    """A label for a user's `name`. A short one is a symbol, whose case matters."""
    return name if len(name) < 3 else name[0].upper() + name[1:].replace("_", " ")


def from_plain(declared: param.Parameter, replaced: Checked | None) -> Setting:
    """Our counterpart of what a user has `declared`. It keeps the unit of any it `replaced`."""
    subject = f"{declared.owner.__name__}.{declared.name}"
    labelled = declared.label != param.parameterized.label_formatter(declared.name)
    said: dict[str, Any] = {
        "label": declared.label if labelled else worded(declared.name),
        "doc": declared.doc or "",
        "constant": declared.constant or declared.readonly,
    }
    if isinstance(declared, param.Boolean):
        return PlainSwitch(bool(declared.default), **said)
    if isinstance(declared, param.Selector) and not isinstance(declared, param.ListSelector):
        if declared.default not in declared.get_range().values():
            raise InputError(f"{subject} needs its options, as objects=['low', 'high'].")
        return PlainChoice(declared, **said)
    if not isinstance(declared, param.Number):
        raise InputError(
            f"{subject} is a param.{type(declared).__name__}, which a model cannot use. Make it a "
            "param.Number, Integer, Selector or Boolean, or else a plain attribute."
        )
    if not isinstance(declared.default, numbers.Real) or not math.isfinite(declared.default):
        raise InputError(f"{subject} needs a number as its default, not {declared.default!r}.")
    said |= {"symbol": declared.name if labelled else "", "unit": "", "fixed": said["constant"]}
    if isinstance(replaced, Number):
        said |= {"symbol": replaced.symbol, "unit": replaced.unit, "advice": replaced.advice}
        said["fixed"] |= replaced.fixed
    made = (PlainWhole if isinstance(declared, param.Integer) else PlainNumber)(declared, **said)
    if made.possible[0] >= made.possible[1]:
        raise InputError(f"{subject} has no room between its bounds. Use constant=True instead.")
    return made
