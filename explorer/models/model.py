"""The contract that every model keeps. Sliders, sheet and command line all come from it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
import pandas as pd
import param

from explorer.data import Data, InputError, Schema, dataset
from explorer.equations import Array
from explorer.inference.checks import Check
from explorer.inference.problem import Axis
from explorer.inference.words import listed
from explorer.models.parameters import Choice, Columns, Quantity, Setting
from explorer.models.results import Variable

Ranges = dict[str, tuple[float, float]]
T = TypeVar("T")


class Values:
    """A batch of parameter sets. Each quantity is an attribute, shaped (batch, 1) to broadcast."""

    def __init__(self, model: "Model", varied: Mapping[str, Array] | None = None) -> None:
        self._model, self._varied = model, varied or {}
        self.size = max(map(len, self._varied.values()), default=1)

    def __getattr__(self, name: str) -> Array:
        if name in self._varied:
            return self._varied[name][:, None]
        return np.full((self.size, 1), float(getattr(self._model, name)))


class _DataParameter(param.Parameter):
    """Takes whatever the model's schema can understand, and stores it understood."""

    def __set__(self, model: Any, value: Any) -> None:
        super().__set__(model, value if model is None else model.understand(value))


class Model(param.Parameterized):
    """A declaration of parameters, data, equations and outputs.

    Parameters that are not given start at a guess made from the data, and the data default to the
    model's example.
    """

    key: ClassVar[str]  # its name in the catalogue, on the command line and in links
    title: ClassVar[str]
    group: ClassVar[str]  # the question that it answers, as a heading in menus
    source: ClassVar[str]
    equations: ClassVar[Mapping[str, str]]  # words, and the LaTeX that goes with them
    schema: ClassVar[Schema | None] = None
    example: ClassVar[str] = ""

    data = _DataParameter(
        doc="The data: a table from `read` or `dataset`, or a DataFrame.", per_instance=False
    )

    def __init__(self, data: Any = None, **values: Any) -> None:
        super().__init__()
        self._memo: dict[str, tuple[Any, Any]] = {}
        self.data = data
        self.reset(**values)

    # What a model declares

    def guess(self) -> dict[str, float]:
        """Starting values made from the data. Parameters left out keep their defaults."""
        return {}

    def spans(self) -> Ranges:
        """Slider ranges that follow the data. The default is a factor of 4 about the guess."""
        return {}

    def limits(self) -> Ranges:
        """Bounds of a fit that follow the data. The default is far beyond the slider."""
        return {}

    def derive(self, p: Values) -> list[Variable]:
        """The derived quantities, each with a value for every parameter set in the batch."""
        raise NotImplementedError

    def tabulate(self, p: Values) -> dict[str, list[Variable]]:
        """The tables at one parameter set, as columns. The first is called 'sheet'."""
        raise NotImplementedError

    def trouble(self) -> str | None:
        """Why the current parameters are impossible, if they are, and what to change."""
        return None

    def assumptions(self) -> list[str]:
        """What the model had to assume or leave out to use these data."""
        return []

    # What follows from it

    @classmethod
    def understand(cls, source: Any) -> Data | None:
        if cls.schema is None:
            if source is not None:
                raise InputError(f"The model {cls.key!r} takes no data.")
            return None
        if isinstance(source, Data) and source.schema is cls.schema:
            return source
        return cls.schema.understand(dataset(cls.example) if source is None else source)

    @classmethod
    def following(cls, other: "Model") -> Self:
        """A model that takes over another's data, and the assumptions that they share."""
        if cls.schema is None or cls.schema is not other.schema:
            return cls()
        theirs, model = other.settings(), cls(other.data)
        kept = {
            name: getattr(other, name)
            for name, one in model.settings().items()
            if theirs.get(name) is one and getattr(one, "fixed", True)
        }
        return model.reset(**kept)

    @classmethod
    def summary(cls) -> str:
        return (cls.__doc__ or "").strip().splitlines()[0]

    def settings(self) -> dict[str, Setting]:
        """The declared parameters: the numbers in order, and then the choices."""
        declared = type(self).param.objects(instance=False)
        found = [(name, one) for name, one in declared.items() if isinstance(one, Setting)]
        return dict(sorted(found, key=lambda pair: isinstance(pair[1], Choice)))

    def setting(self, name: str) -> Setting:
        settings = self.settings()
        if name not in settings:
            raise InputError(
                f"The model {self.key!r} has no parameter {name!r}. It has {listed(settings)}."
            )
        return settings[name]

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter's current value."""
        return {
            name: one.chosen(self) if isinstance(one, Columns) else getattr(self, name)
            for name, one in self.settings().items()
        }

    def choices(self) -> dict[str, Any]:
        """The parameters that are not numbers."""
        return {k: v for k, v in self.parameters.items() if isinstance(v, str | tuple)}

    def set(self, /, **values: Any) -> Self:
        """Change several parameters at once. If any value is refused, none is changed."""
        self.param.update({k: self.setting(k).clean(self, v) for k, v in values.items()})
        return self

    def reset(self, /, **values: Any) -> Self:
        """Go back to the defaults and the guess, apart from the values given."""
        settings = self.settings()
        suited = self.data.about.settings if self.data else {}
        values = {name: value for name, value in suited.items() if name in settings} | values
        # The guess is made on a copy, because it may depend on the values given.
        fresh = self.clone().set(**{name: one.default for name, one in settings.items()} | values)
        return self.set(
            **{name: getattr(fresh, name) for name in settings} | fresh.guess() | values
        )

    def unit(self, template: str) -> str:
        """Fill the roles that a unit names with the data's own units."""
        return re.sub(r"\{(\w+)\}", lambda m: self._unit_of(m[1]), template)

    def _unit_of(self, role: str) -> str:
        return (self.data.units.get(role) if self.data else "") or f"{role} units"

    def axes(self) -> dict[str, Axis]:
        """Each numeric parameter, with its guess and ranges for these data."""
        guesses, spans, limits = self.guess(), self.spans(), self.limits()
        axes = {}
        for name, one in self.settings().items():
            if not isinstance(one, Quantity):
                continue
            guess = guesses.get(name, float(one.default))
            span = spans.get(name) or one.span or _widened((guess, guess), 4, one)
            axes[name] = Axis(
                name,
                one.label,
                one.symbol,
                self.unit(one.unit),
                getattr(self, name),
                guess,
                span,
                limits.get(name) or one.limits or _widened(span, 100, one),
                one.positive,
                one.advice,
            )
        return axes

    def variables(self) -> list[Variable]:
        """The derived quantities at the current parameters, each as a plain number."""

        def derive() -> list[Variable]:
            with np.errstate(all="ignore"):
                found = self.derive(Values(self))
            return [replace(one, values=float(np.ravel(one.values)[0])) for one in found]

        return self.remember("variables", tuple(self.state().values()), derive)

    def overview(self) -> tuple[Variable, ...]:
        """The parameters and then the quantities, for a printed summary."""
        values = self.parameters
        return (
            *(
                Variable(name, one.label, values[name], self.unit(getattr(one, "unit", "")))
                for name, one in self.settings().items()
            ),
            *(variable for variable in self.variables() if variable.name not in values),
        )

    @property
    def quantities(self) -> dict[str, float]:
        """The derived quantities at the current parameters; NaN where there is none."""
        return {variable.name: variable.values for variable in self.variables()}

    def columns(self) -> dict[str, list[Variable]]:
        def tabulate() -> dict[str, list[Variable]]:
            with np.errstate(all="ignore"):
                return self.tabulate(Values(self))

        return self.remember("columns", tuple(self.state().values()), tabulate)

    def column(self, name: str) -> Array:
        """One column of the sheet, at the current parameters."""
        return next(column.values for column in self.columns()["sheet"] if column.name == name)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables at the current parameters."""
        return {
            name: pd.DataFrame({column.name: column.values for column in columns})
            for name, columns in self.columns().items()
        }

    @property
    def sheet(self) -> pd.DataFrame:
        """The main table: the inputs, and what is computed from them."""
        return self.tables["sheet"]

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading and using the data."""
        if self.data is None:
            return tuple(self.assumptions())
        kind = self.data.about.kind
        made = [f"These data are {kind}."] if kind in ("simulated", "reconstructed") else []
        return (*made, *self.data.notes, *self.assumptions())

    @property
    def heading(self) -> str:
        return f"{self.title}: {self.data.about.title}" if self.data else self.title

    def run_checks(self) -> tuple[Check, ...]:
        """The checks on a run that estimates nothing."""
        trouble = self.trouble()
        return (Check("feasible", False, "Impossible values", trouble),) if trouble else ()

    def state(self) -> dict[str, Any]:
        """Everything that `restore` needs. The values are immutable, so nothing is copied."""
        names = type(self).param.objects(instance=False)
        return {name: getattr(self, name) for name in names if name != "name"}

    def restore(self, state: Mapping[str, Any]) -> None:
        with param.parameterized.batch_call_watchers(self):
            declared = type(self).param.objects(instance=False)
            for name, value in state.items():  # they were checked when they were first set
                param.Parameter.__set__(declared[name], self, value)

    def on_change(self, callback: Callable[[], None]) -> Callable[[], None]:
        """Call back after every change, until the function returned is called."""
        watcher = self.param.watch(lambda *_events: callback(), list(self.state()))
        return lambda: self.param.unwatch(watcher)

    def clone(self) -> Self:
        """A copy that no view is watching."""
        twin = type(self).__new__(type(self))
        param.Parameterized.__init__(twin)
        twin._memo = dict(self._memo)
        twin.restore(self.state())
        return twin

    def remember(self, name: str, depends_on: tuple[Any, ...], compute: Callable[[], T]) -> T:
        """Keep a result for as long as what it depends on stays the same."""
        kept = self._memo.get(name)
        if kept is None or kept[0] != depends_on:
            kept = self._memo[name] = (depends_on, compute())
        return kept[1]

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.parameters.items())
        return f"{type(self).__name__}({values})"


def _widened(ends: tuple[float, float], factor: float, quantity: Quantity) -> tuple[float, float]:
    low, high = ends
    if quantity.positive:
        low, high = low / factor, high * factor
    else:
        margin = (high - low or abs(low) or 1.0) * np.sqrt(factor)
        low, high = low - margin, high + margin
    return max(low, quantity.bounds[0]), min(high, quantity.bounds[1])
