"""The contract that every model keeps. Sliders, sheet and command line all come from it."""

import re
import weakref
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import param

from explorer.core.parameters import Checked, Number, Preset
from explorer.core.plottable import Plottable, figure_of
from explorer.core.results import Output, Table, Tables, Track
from explorer.core.settable import Settable
from explorer.core.study import STUDIES
from explorer.core.values import Values
from explorer.data import Data, InputError, Schema, dataset
from explorer.data.printing import printable_frame
from explorer.equations import Array
from explorer.inference.checks import Check
from explorer.inference.problem import Axis, Progress

SlowWork = Callable[[Any, Progress], object]  # done on a copy of a model, which caches the result
Ranges = dict[str, tuple[float, float]]

# What a part that has no data of its own is taken to be in.
_USUAL_UNITS = {"length": "cm", "weight": "kg", "ssb": "t", "recruits": "thousands"}


@cache
def _example(kind: Any) -> Any:
    """Data never change, so every model of a kind can share one reading of its example."""
    return kind.schema.validate_data(dataset(kind.example))


class _DataParameter(Checked):
    """Takes whatever the model's schema can understand, and stores it understood."""

    def clean(self, model: Any, value: Any) -> Any:
        return model.validate_data(value)


class Model(Settable, Plottable):
    """A declaration of parameters, data, equations and outputs.

    Parameters that are not given start at a guess made from the data, and the data default to the
    model's example.
    """

    title: ClassVar[str]
    group: ClassVar[str]  # the `Question` that it answers, as a heading in menus
    source: ClassVar[str]
    equations: ClassVar[Mapping[str, str]]  # words, and the LaTeX that goes with them
    schema: ClassVar[Schema | None] = None
    example: ClassVar[str] = ""
    solves_itself: ClassVar[bool] = False  # it estimates with no optimiser, so `fit` is `run`
    shows_cautions: ClassVar[bool] = False  # its page shows failed checks as the sliders move

    data = _DataParameter(
        doc="The data: a table from `read` or `dataset`, or a DataFrame.",
        precedence=-1,
        allow_refs=False,
    )

    def __init__(self, data: Any = None, **values: Any) -> None:
        super().__init__()
        with self._unfollowed():  # until it has its data and parts
            self.data = data
            self.reset(**values)
            for name, part in self.parts().items():
                # Param looks for what a method depends on, such as "growth.k", as a part is set.
                self.param[name].objects = [part]
                param.Parameter.__set__(self.param[name], self, part)
        self._lent = frozenset(one for one in values.values() if isinstance(one, Settable))

    # What a model declares: `derive` and `tabulate` always, the rest as it needs them

    def guess(self) -> dict[str, Any]:
        """Starting values made from the data. Parameters left out keep their defaults."""
        return {}

    def spans(self) -> Ranges:
        """Slider ranges that follow the data. The default is a factor of 4 about the guess."""
        return {}

    def limits(self) -> Ranges:
        """Bounds of a fit that follow the data. The default is far beyond the slider."""
        return {}

    def derive(self, p: Values) -> list[Output]:
        """The derived quantities, each with a value for every parameter set in the batch."""
        raise NotImplementedError

    def tabulate(self, p: Values) -> Mapping[str, Table]:
        """The tables at one parameter set. The first is 'sheet'; a costly one is a function."""
        raise NotImplementedError

    def infeasible_reason(self) -> str | None:
        """Why the current parameters are impossible, if they are, and what to change."""
        return None

    def assumptions(self) -> list[str]:
        """What the model had to assume or leave out to use these data."""
        return []

    def run_checks(self) -> tuple[Check, ...]:
        """The checks on a run that estimates nothing."""
        infeasible_reason = self.infeasible_reason()
        return (
            (Check("feasible", False, "Impossible values", infeasible_reason),)
            if infeasible_reason
            else ()
        )

    def cautions(self) -> list[Check]:
        """The failed checks that the page shows beside the sliders, if it `shows_cautions`."""
        checks = self.run_checks() if self.shows_cautions else ()
        return [check for check in checks if not check.passed]

    def next_models(self) -> Mapping[str, Callable[[], "Model"]]:
        """Models that start from this one's results, each under the words of its button."""
        return {}

    # Where one evaluation can be too slow for the event loop

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        """The work that `output` waits for, if it is too slow for a page and is not yet cached.

        `output` is "quantities", or the name of a table.
        """
        if output == "quantities":  # TRANSITION: to become `return None`
            return (lambda twin, progress: twin.labour(progress)) if self.laborious() else None
        return getattr(self, "pending", lambda _: None)(output)

    def laborious(self) -> bool:
        """Whether the quantities need slow work that is not yet remembered."""
        return False

    def labour(self, progress: Progress) -> None:
        """Do that slow work and remember it, reporting progress if it comes in steps."""
        self.variables()

    # For a retrospective analysis: all three, or none

    def last_year(self) -> int | None:
        """The last year of the data."""
        return None

    def peeled(self, years: int) -> Self:
        """A copy that has not seen the last so many years; an InputError if too few are left."""
        raise NotImplementedError

    def compared(self) -> list[Track]:
        """The series that a retrospective analysis compares, each ending at its last estimate."""
        raise NotImplementedError

    # What follows from it

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        if cls.schema is None:
            if source is not None:
                raise InputError(f"The model {cls.key!r} takes no data.")
            return None
        if isinstance(source, Data) and source.schema is cls.schema:
            return source
        kind: Any = cls
        return _example(kind) if source is None else cls.schema.validate_data(source)

    @classmethod
    def following(cls, other: "Model") -> Self:
        """A model that takes over another's data, and the assumptions that they share."""
        if cls.schema is None or cls.schema is not other.schema:
            return cls()
        theirs, model = other.settings(), cls(other.data)
        kept = {
            name: other.value(name)
            for name, one in cls.declared().items()
            if one.means_the_same(theirs.get(name)) and getattr(one, "fixed", True)
        }
        return model.reset(**kept)

    @classmethod
    def given(cls, data: Any, before: "Model") -> Self:
        """A model of new data. A stock keeps the parts that it had before."""
        parts = before.parts() if type(before) is cls else {}
        return cls(data, **{name: part.clone() for name, part in parts.items()})

    @classmethod
    def summary(cls) -> str:
        return (cls.__doc__ or "").strip().splitlines()[0]

    @classmethod
    def bare(cls, **values: Any) -> Self:
        """The model with no data and no guess, to serve as a part."""
        return cls._blank().set(**values)

    def reset(self, /, **values: Any) -> Self:
        """Go back to the defaults and the guess, apart from the values given."""
        # Worked out on a copy, so that a refused value changes nothing and views see one change.
        fresh = self.clone()
        fresh.restore({name: one.initial() for name, one in self.declared().items()})
        suited = self.data.about.settings if self.data else {}
        suited = {name: value for name, value in suited.items() if name in self.declared()}
        values = suited | fresh.with_presets(values)
        presets = {k: v.value(fresh) for k, v in self.declared().items() if isinstance(v, Preset)}
        values = fresh.with_presets(presets | values)
        fresh.set(**values)
        given = {name.partition("[")[0] for name in values}
        fresh.set(**{name: value for name, value in fresh.guess().items() if name not in given})
        self._start_from(fresh)
        return self

    def unit(self, template: str) -> str:
        """Fill the roles that a unit names with the data's own units."""
        return re.sub(r"\{(\w+)\}", lambda m: self._role_unit(m[1]), template)

    def unit_of(self, name: str) -> str:
        return str(self.owner(name).unit(getattr(self.setting(name), "unit", "")))

    def _role_unit(self, role: str) -> str:
        given = self.data.units.get(role) if self.data else _USUAL_UNITS.get(role)
        return given or ("years" if role == "age" else f"{role} units")

    def axes(self) -> dict[str, Axis]:
        """Each numeric parameter, with its guess and ranges for these data."""
        guesses, spans, limits = self.guess(), self.spans(), self.limits()
        axes = {}
        for name, one in self.settings().items():
            if not isinstance(one, Number):
                continue
            owner = self.owner(name)
            value, symbol = getattr(owner, one.name), one.symbol or one.label
            if owner is self:
                guess = guesses.get(name, float(one.default))
                span = spans.get(name) or one.softbounds or one.widened((guess, guess), 4)
            else:  # a part comes with its values, so its sliders surround them
                guess, span = value, spans.get(name) or one.widened((value, value), 2)
                symbol += f" ({self.setting(name.partition('.')[0]).label.lower()})"
            bounds = limits.get(name) or one.limits or one.widened(span, 100)
            unit = owner.unit(one.unit)
            axes[name] = Axis(
                name, one.label, symbol, unit, value, guess, span, bounds, one.positive, one.advice
            )
        return axes

    def variables(self) -> list[Output]:
        """The derived quantities at the current parameters, each as a plain number."""

        def derive() -> list[Output]:
            with np.errstate(all="ignore"):
                found = self.derive(Values(self))
            return [replace(one, values=float(np.ravel(one.values)[0])) for one in found]

        return self.cached("variables", self.signature(), derive)

    def overview(self) -> tuple[Output, ...]:
        """The parameters and then the quantities, for a printed summary. Vectors are left out."""
        values, vectors = self.parameters, self.vectors()
        return (
            *(
                Output(name, one.label, values[name], self.unit_of(name))
                for name, one in self.settings().items()
                if name not in vectors
            ),
            *(variable for variable in self.variables() if variable.name not in values),
        )

    @property
    def quantities(self) -> dict[str, float]:
        """The derived quantities at the current parameters; NaN where there is none."""
        return {variable.name: variable.values for variable in self.variables()}

    def columns(self) -> Mapping[str, list[Output]]:
        """The tables at the current parameters, each computed when it is first read."""

        def tabulate() -> Tables:
            with np.errstate(all="ignore"):
                return Tables(self.tabulate(Values(self)))

        # A table computed later reads this model, so a copy must not inherit it.
        return self.cached("columns", (weakref.ref(self), self.signature()), tabulate)

    def column(self, name: str) -> Array:
        """One column of the sheet, at the current parameters."""
        return next(column.values for column in self.columns()["sheet"] if column.name == name)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables at the current parameters."""
        return {name: _frame(columns) for name, columns in self.columns().items()}

    @property
    def sheet(self) -> pd.DataFrame:
        """The main table: the inputs, and what is computed from them."""
        return _frame(self.columns()["sheet"])

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed in reading and using the data."""
        if self.data is None:
            return tuple(self.assumptions())
        return (*self.data.provenance, *self.data.notes, *self.assumptions())

    @property
    def heading(self) -> str:
        return f"{self.title}: {self.data.about.title}" if self.data else self.title

    # Questions that a user can put to any model

    def plot(self, name: str = "main", live: bool = False) -> Any:
        """The plot called `name`, one of `plots`, as a HoloViews overlay that holds its data.

        With `live`, it is a DynamicMap that follows the parameters and the data.
        """
        if not live:
            return super().plot(name)
        from explorer.plotting.live import follow  # which loads HoloViews

        return follow(partial(figure_of, self, name, {}), self.on_change)

    def goal_seek(self, quantity: str, value: float, by: str) -> Any:
        """Move the parameter `by` to the nearest place where a quantity has this value.

        If there is none, nothing moves, and the error says what can be reached.
        """
        found = STUDIES["goal seek"](self, quantity, value, by)
        if not found.solutions:
            raise InputError(found.message)
        self.set(**{by: found.value})
        return found

    def retrospective(self, peels: int = 5) -> Any:
        """Assess again without the last year, the last two, and so on, and give Mohn's rho."""
        return STUDIES["retrospective"](self, peels=peels).run()

    def project(self, /, **settings: Any) -> Any:
        """Carry a stock forward under a catch, an F or a rule. See docs/advice.md for settings."""
        return STUDIES["projection"](self, **settings).run()

    def vary(self, quantity: str, /, **values: Any) -> pd.DataFrame:
        """A quantity at the given values of one parameter (rows) or two (rows, then columns)."""
        return STUDIES["vary"](self, quantity, values)

    def sensitivity(self, quantity: str, percent: float = 10) -> pd.DataFrame:
        """A quantity with each parameter moved down and up in turn, the largest effect first."""
        return STUDIES["sensitivity"](self, quantity, percent)


def _frame(columns: list[Output]) -> pd.DataFrame:
    return printable_frame(pd.DataFrame({column.name: column.values for column in columns}))
