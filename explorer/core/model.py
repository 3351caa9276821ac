"""The contract that every model keeps. Sliders, sheet and command line all come from it."""

import re
import weakref
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import param

from explorer.advice.reference import KEY as POINTS_KEY
from explorer.advice.reference import ReferencePoints
from explorer.core import provenance, selecting
from explorer.core.calling import as_numbers, for_each_set
from explorer.core.parameters import BIOLOGY, Basis, Checked, Number, Part, Preset, worded
from explorer.core.plottable import Plottable, figure_of
from explorer.core.questions import LittleData, Step
from explorer.core.results import Output, Table, Tables, Track
from explorer.core.scales import Scale
from explorer.core.settable import Settable, is_own
from explorer.core.study import STUDIES
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.data import CompositeData, Data, InputError, Schema, dataset
from explorer.data.printing import printable_frame
from explorer.data.recognising.roles import quote_all
from explorer.data.schemas.selection import Point
from explorer.data.years import Years, as_years
from explorer.equations import Array
from explorer.inference.checks import Check
from explorer.inference.problem import Axis, Progress
from explorer.registry import Registry

SlowWork = Callable[[Any, Progress], object]  # done on a copy of a model, which caches the result
Ranges = dict[str, tuple[float, float]]

# What a part that has no data of its own is taken to be in.
_USUAL_UNITS = {"length": "cm", "weight": "kg", "ssb": "t", "recruits": "thousands"}


# What is done to a user's class as it is declared: "prepare", and after Param has read it,
# "complete". They need to know every base, and so lie above this module.
OWN_CLASS_STEPS: Registry[str, Callable[[type["Model"]], None]] = Registry()


@cache
def _example(schema: Schema, name: str) -> Data:
    """Data never change, so every model of a kind can share one reading of its example."""
    return schema.validate_data(dataset(name))


class _DataParameter(Checked):
    """Takes whatever the model's schema can understand, and stores it understood."""

    def clean(self, model: Any, value: Any) -> Any:
        return model.validate_data(value)


class Model(Settable, Plottable):
    """A declaration of parameters, data, equations and outputs.

    For a model of your own, subclass it with some `param.Number`s and any of three methods:
    `outputs(self, p)`, `table(self, p)`, and `residuals(self, p)`, which gives it `fit`. Name any
    columns that it reads in `data_columns`. See docs/how-to/adding-a-model.md.
    """

    title: ClassVar[str]
    group: ClassVar[str]  # the `Question` that it answers, as a heading in menus
    workflow_step: ClassVar[Step] = Step.ASSESSMENT  # where it comes between data and advice
    commonly_used: ClassVar[bool] = False  # one of the few that menus put first. Not inherited.
    little_data: ClassVar[LittleData | None] = None  # menus offer it to those who have no more
    source: ClassVar[str]
    equations: ClassVar[Mapping[str, str]]  # words, and the LaTeX that goes with them
    schema: ClassVar[Schema | None] = None
    example: ClassVar[str] = ""  # a bundled dataset. A user's class may give a table instead.
    data_columns: ClassVar[tuple[str, ...]] = ()  # what a user's class gives in place of a schema
    _own_example: ClassVar[Data | None] = None
    _measures: ClassVar[tuple[str, ...]] = ()  # numbers that say what its results are measures of
    _lacks: ClassVar[str] = ""  # what a user's class has yet to declare
    solves_itself: ClassVar[bool] = False  # it estimates with no optimiser, so `fit` is `run`
    shows_cautions: ClassVar[bool] = False  # its page shows failed checks as the sliders move

    data = _DataParameter(
        doc="The data: a table from `read` or `dataset`, or a DataFrame.",
        precedence=-1,
        allow_refs=False,
    )
    _may_borrow = param.Parameter(False, precedence=-1, allow_refs=False)
    _of_own_stock = param.Parameter(False, precedence=-1, allow_refs=False)  # if it has no data
    # By the key of what takes them, the settings for advice. It is replaced, and never changed.
    _advice = param.Parameter({}, precedence=-1, allow_refs=False)
    _looks = param.Parameter(None, precedence=-1, allow_refs=False)

    def __init__(self, data: Any = None, **values: Any) -> None:
        """A model of `data`: a table, a DataFrame or several. Without them it has its example.

        Parameters that are not among the `values` start at a guess made from the data or, in a
        model of your own, at their defaults. `years=(first, last)` chooses the years that are used.
        """
        self._require_complete()
        if self._chooses_years(values) and (years := values.pop("years")) is not None:
            data = self._of_years(data, as_years(years))
        super().__init__()
        with self._unfollowed():  # until it has its data and parts
            self.data = data
            self.reset(**values)
            for name, part in self.parts().items():
                # Param looks for what a method depends on, such as "growth.k", as a part is set.
                self.param[name].objects = [part]
                param.Parameter.__set__(self.param[name], self, part)
        self._lent = frozenset(part for part in values.values() if isinstance(part, Settable))

    @classmethod
    def _before_declaring(cls) -> None:
        if is_own(cls):
            OWN_CLASS_STEPS["prepare"](cls)

    @classmethod
    def _after_declaring(cls) -> None:
        if is_own(cls):
            OWN_CLASS_STEPS["complete"](cls)

    @classmethod
    def _require_complete(cls) -> None:
        if cls._lacks:
            raise InputError(f"{cls.__name__} needs {cls._lacks}.")
        if not hasattr(cls, "key"):
            raise InputError(f"{cls.__name__} is a base for models of your own. Subclass it.")

    # What a user's model declares. Here `p` holds plain numbers, as `p.K`.

    def outputs(self, p: Any) -> Mapping[str, float]:
        """Quantities to show beside the sliders, by name, at the parameters `p`."""
        return {}

    def table(self, p: Any) -> Any:
        """The sheet at the parameters `p`: a DataFrame, or equally long columns by name.

        The other columns are plotted against the first.
        """
        return {}

    # What one of ours declares: `derive` and `tabulate` always, the rest as it needs them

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
        """The derived quantities, each with a value for every parameter set in the batch `p`."""
        return []

    def tabulate(self, p: Values) -> Mapping[str, Table]:
        """The tables at the one set in `p`. The first is 'sheet'; a costly one is a function."""
        found = self.variables()
        listing = [
            Output("quantity", "Quantity", [output.label for output in found], exact=True),
            Output("value", "Value", np.array([output.values for output in found])),
        ]
        return {"sheet": self._own_columns(p) or listing}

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

    def hidden(self) -> Sequence[str]:
        """The names of the settings that have no bearing just now, and so are not shown."""
        return ()

    def next_models(self) -> Mapping[str, Callable[[], "Model"]]:
        """Models that start from this one's results, each under the words of its button."""
        return {}

    # Where a default is a convention, or the example's biology: see `Setting`

    def default_bases(self) -> dict[str, Basis]:
        """The `basis` of each parameter that declares one. Leave out any that is idle just now.

        A basis may be changed to suit the data, and a part's may be given to some of its numbers
        alone, as "growth.k".
        """
        return {name: one.basis for name, one in self.declared().items() if one.basis}

    def stated_values(self) -> Mapping[str, Any]:
        """The values and parts that the source of these data states. A reset starts from them."""
        return self.data.about.settings if self.data else {}

    def is_example(self) -> bool:
        """Whether these data, edited or not, are of the stock whose biology the defaults are."""
        if self.data is None:
            return not self._of_own_stock
        about = self.data.about
        return bool(self.example) and self.example in (about.name, about.edited_from)

    def dispensable(self) -> Collection[str]:
        """The biology that it can do without just now: blank until given, but not `missing`."""
        return ()

    def unaffected(self) -> Collection[str]:
        """The quantities, columns, tables and plots, by name, that need nothing now `missing`."""
        return ()

    # Where one evaluation can be too slow for the event loop

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        """The work that `output` waits for, if it is too slow for a page and is not yet cached.

        `output` is "quantities", or the name of a table.
        """
        return None

    # For a retrospective analysis: all three, or none

    def last_year(self) -> int | None:
        """The last year of the data."""
        return None

    def peeled(self, years: int) -> Self:
        """A copy that has not seen the last so many `years`; an InputError if too few are left."""
        raise NotImplementedError

    def compared(self) -> list[Track]:
        """The series that a retrospective analysis compares, each ending at its last estimate."""
        raise NotImplementedError

    # Which of the data are used

    @property
    def years(self) -> Any:
        """The first and the last year of the data that are used; None if they have no years.

        Set it to choose others, or to None for all. A model's own parameter may take this name.
        """
        return self.data.years if self.data else None

    @years.setter
    def years(self, years: Any) -> None:
        self.set(years=years)

    @classmethod
    def _chooses_years(cls, values: Collection[str]) -> bool:
        return "years" in values and "years" not in cls.declared()

    @classmethod
    def _of_years(cls, source: Any, years: Years | None) -> Data:
        """They are chosen first, since what is wrong with the data may lie in other years."""
        if cls.schema is None or not cls.schema.year_column:
            raise InputError(
                f"The model {cls.key!r} has no series of years, so no years can be chosen."
            )
        if source is None or years is None:
            data: Any = source or cls.validate_data(None)
        else:
            data = selecting.validated(cls.schema, selecting.dated(source, years))
        chosen: Data = data.between(years)
        return chosen

    def _in_years(self, years: Any) -> Self:
        """A copy with these `years` of the data, or all for None. Its parameters are as here."""
        twin = self.clone()
        twin.data = self._of_years(self.data, None if years is None else as_years(years))
        return twin

    def set(self, /, **values: Any) -> Self:
        """Change several parameters to these `values`. If any is refused, none is changed.

        With other `years`, whatever is still at its guess follows the data.
        """
        if not self._chooses_years(values):
            return super().set(**values)
        return self._become(self._in_years(values.pop("years")), values)

    def _become(self, twin: Self, values: Mapping[str, Any]) -> Self:
        """Take the data of a `twin`, guess again what is untouched, and set these `values`."""
        if twin.data is not self.data:
            twin._guess_again(self._untouched())
        self._start_from(twin.set(**values))
        return self

    def _in_use(self, name: str, stated: Any) -> Any:
        """Of the values `stated` for the vector `name` in the whole data, those of these data."""
        if self.data.whole is self.data:
            return stated
        vector, whole = self.vectors()[name], self.clone()
        whole.restore({"data": self.data.whole})
        return {key: v for key, v in vector.clean(whole, stated) if key in vector.keys(self)}

    def _untouched(self) -> list[str]:
        """Its own parameters that are where a reset, or a guess from the others, puts them."""
        now, starts = self.parameters, (self.clone().reset().parameters, self.guess())
        return [
            name
            for name in self.declared()
            if name in now and name not in (*self.parts(), *self._confirmed)
            if any(name in start and np.array_equal(start[name], now[name]) for start in starts)
        ]

    def _guess_again(self, names: Collection[str]) -> None:
        """Move the parameters with these `names` to where they start, given the rest."""
        now, skipped = self.parameters, (*names, *self.vectors())
        kept = {k: now[k] for k in self.declared() if k in now and k not in skipped}
        parts = {name: part.clone() for name, part in self.parts().items()}
        start = self.clone().reset(**kept | parts).parameters
        self.move_to({k: start[k] for k in names if k in start and start[k] != now.get(k)})

    def point_columns(self) -> tuple[str, ...]:
        """The columns of the data whose values can be left out one by one: by default, indices."""
        if not isinstance(self.data, CompositeData):
            return self.data.columns.get("index", ()) if self.data and not self.data_columns else ()
        tables = self.data.tables.items()
        return tuple(
            f"{k}.{name}" for k, table in tables for name in table.columns.get("index", ())
        )

    @property
    def points_left_out(self) -> tuple[str, ...]:
        """The points that are left out, in words."""
        return self.data.whole.in_words(self.data.selection) if self.data else ()

    def leave_out(self, /, **where: Any) -> Self:
        """Leave out of the fit the points `where` the data have some values. See `put_back`.

        Name a `row`, as the sheet numbers them, any column of the data, or a `series` among
        several indices. A list stands for any of its values. What is still at its guess follows.

        >>> growth.leave_out(age=99)
        >>> schaefer.leave_out(series="survey", year=[1994, 1995])
        """
        if not where:
            raise InputError("Say which points to leave out, as in row=18 or year=1995.")
        found = self._points(where)
        return self.leave_out_only(self.data.selection.left_out | found)

    def put_back(self, /, **where: Any) -> Self:
        """Use again the points `where` the data have some values, or else all that are left out."""
        found = self._points(where)
        return self.leave_out_only(self.data.selection.left_out - found if where else ())

    def leave_out_only(self, points: Iterable[Point]) -> Self:
        """Leave out just these `points`, each a column and a row's position in the whole data."""
        twin, gone = self.clone(), frozenset(points)
        twin.data = self.data.select(replace(self.data.selection, left_out=gone))
        if gone > self.data.selection.left_out:
            selecting.require_some_point(self.data, self.point_columns(), gone)
        return self._become(twin, {})

    def _points(self, where: Mapping[str, Any]) -> frozenset[Point]:
        if not (columns := self.point_columns()):
            raise InputError(f"The model {self.key!r} has no points that can be left out.")
        return frozenset(selecting.find_points(self.data, columns, where))

    # Given, estimated or assumed

    def ungiven(self) -> provenance.Ungiven:
        """Its conventions, borrowed biology and missing biology, with parts number by number."""
        if not self.parts() and not self.default_bases():
            return provenance.Ungiven()
        return self.cached("ungiven", self.signature(), partial(provenance.sort_out, self))

    @property
    def assumed(self) -> tuple[str, ...]:
        """The parameters held at a convention of the field, or `borrowed`, and not confirmed."""
        ungiven = self.ungiven()
        return provenance.gathered(self, (*ungiven.conventions, *ungiven.borrowed))

    @property
    def borrowed(self) -> tuple[str, ...]:
        """The biology that is the example's, although these data are not. See `borrow`."""
        return provenance.gathered(self, self.ungiven().borrowed)

    @property
    def missing(self) -> tuple[str, ...]:
        """The biology that these data still need. What depends on it is empty until it is set."""
        names = self.ungiven().missing
        return provenance.gathered(self, names) if names else ()

    @property
    def may_borrow(self) -> bool:
        """Whether `borrow` has been called."""
        return self._may_borrow

    @property
    def confirmed(self) -> tuple[str, ...]:
        """The conventions and biology that the user has set or confirmed, number by number."""
        return tuple(sorted(self._confirmed))

    def confirm(self, *names: str) -> Self:
        """Vouch for the parameters with these `names` as they stand, so that they are given."""
        return self._vouch(names, frozenset.union)

    def unconfirm(self, *names: str) -> Self:
        """Take the parameters with these `names` as not given, but leave their values."""
        return self._vouch(names, frozenset.difference)

    def _vouch(self, names: Iterable[str], change: Callable[..., frozenset[str]]) -> Self:
        for name in names:
            self.setting(name)
        every = [each for name in names for each in self.spelt_out(name)]
        state = {"_confirmed": change(self._confirmed, filter(self._has_basis, every))}
        for slot, part in self.parts().items():
            inner = [name.partition(".")[2] for name in every if name.startswith(f"{slot}.")]
            state[f"{slot}._confirmed"] = change(part._confirmed, filter(part._has_basis, inner))
        now = self.state()
        self.restore({name: record for name, record in state.items() if record != now[name]})
        return self

    def borrow(self) -> Self:
        """Use the example's biology for whatever is `missing`, to play with. A check then fails."""
        self._may_borrow = True
        return self

    def for_own_stock(self) -> Self:
        """Have a model that takes no data describe your stock, and so ask for its biology."""
        self._of_own_stock = True
        return self

    def settled(self) -> frozenset[str]:
        stated = self.cached(
            "stated", (self.data,), lambda: provenance.flattened(self.stated_values())
        )
        now = self.parameters if stated else {}
        return self._confirmed | {name for name, value in stated.items() if now.get(name) == value}

    def require_biology(self, output: str = "") -> None:
        """Raise an InputError that says what is `missing`, unless the `output` needs none of it."""
        if self.lacks_biology(output):
            raise InputError(provenance.request(self))

    def lacks_biology(self, output: str = "") -> bool:
        """Whether anything is `missing`, and the `output` of this name is not `unaffected`."""
        return bool(self.ungiven().missing) and output not in self.unaffected()

    def assumed_in_words(self) -> str:
        """The values that are `assumed`, as a verdict lists them."""
        return provenance.in_words(self)

    def with_borrowing(self, checks: Iterable[Check]) -> tuple[Check, ...]:
        """These `checks` on its results, and any on `borrowed` biology or on wild values."""
        return (
            tuple(dict.fromkeys((*checks, *own)))
            if (own := (*provenance.borrowing(self), *provenance.wild_values(self)))
            else (*checks,)
        )

    def current_checks(self) -> tuple[Check, ...]:
        """`run_checks`, with any on borrowed biology. While some is missing, only that is said."""
        if self.missing:
            return (Check("own_biology", False, "Biology is needed", provenance.request(self)),)
        return self.with_borrowing(self.run_checks())

    # What follows from it

    def _own_outputs(self, p: Values) -> list[Output]:
        """What a user's `outputs` gives, for each set in the batch."""
        method = type(self).outputs
        results = for_each_set(method, self, p)
        named = [self._by_name("outputs", result) for result in results]
        if not any(named):  # `math` has refused these values, but the quantities still have names
            usual = Values(self._blank(data=self.data))
            named += [
                self._by_name("outputs", result) for result in for_each_set(method, self, usual)
            ]
        found = []
        for name in dict.fromkeys(name for by_name in named for name in by_name):
            values = [as_numbers(method, by_name.get(name, np.nan)) for by_name in named[: p.size]]
            if name in self.declared() or any(array.size != 1 for array in values):
                raise InputError(
                    f"{type(self).__name__}.outputs must give one number for {name!r}, under a "
                    "name that no parameter has. A column of numbers belongs in `table`."
                )
            column = np.array([array.item() for array in values])
            found.append(Output(name, worded(name), column, headline=True))
        return found

    def _own_columns(self, p: Values) -> list[Output]:
        """What a user's `table` gives, beside the data if it has a row for each of theirs."""
        (result,) = for_each_set(type(self).table, self, p)
        given = {k: np.asarray(v) for k, v in self._by_name("table", result).items()}
        data = dict(self.data.arrays) if self.data else {}
        shapes = {array.shape for array in given.values() if array.ndim} or {(1,)}
        if len(shapes) > 1 or len(shape := shapes.pop()) > 1:
            sizes = ", ".join(f"{name!r} is {array.shape}" for name, array in given.items())
            raise InputError(
                f"{type(self).__name__}.table returned the wrong shape: its columns must be "
                f"equally long lists, but {sizes}."
            )
        if not given or all(array.shape == shape for array in data.values()):
            given = data | given
        units, columns = self.data.units if self.data else {}, []
        for name, values in given.items():
            source = name if name in data and np.array_equal(values, data[name]) else None
            values = values if values.ndim else np.full(shape, values)
            exact = values.dtype.kind not in "fiu" or name == "year"
            label, unit = worded(name), units.get(name, "")
            columns.append(Output(name, label, values, unit, source=source, exact=exact))
        return columns

    def _by_name(self, method: str, result: Any) -> dict[str, Any]:
        if isinstance(result, float) and np.isnan(result):
            return {}
        if not isinstance(result, Mapping | pd.DataFrame | pd.Series):
            what = "nothing (None)" if result is None else f"a {type(result).__name__}"
            raise InputError(
                f"{type(self).__name__}.{method} returned {what}. Return a dictionary, as in: "
                'return {"name": value}.'
            )
        return {str(name): values for name, values in result.items()}

    @classmethod
    def needs_data(cls) -> bool:
        """Whether it takes data and has no example, as only a user's model may."""
        return cls.schema is not None and not cls.example and cls._own_example is None

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        """The data that this model makes of a `source`, or its example if that is None."""
        if cls.schema is None:
            if source is not None:
                hint = ' Name its columns: data_columns = "age", "length".' if is_own(cls) else ""
                raise InputError(f"The model {cls.key!r} takes no data.{hint}")
            return None
        if isinstance(source, Data) and source.schema is cls.schema:
            return source
        if source is not None:
            return selecting.validated(cls.schema, source)
        if cls.needs_data():
            raise InputError(
                f"{cls.__name__} has no data and no example. Give it a table with the columns "
                f"{quote_all(role.name for role in cls.schema.roles)}."
            )
        if cls._own_example is not None:
            return cls.schema.validate_data(cls._own_example)
        return _example(cls.schema, cls.example)

    @classmethod
    def following(cls, other: "Model") -> Self:
        """A model that takes over the data of some `other`, and the assumptions that they share."""
        if cls.schema is None or not cls.schema.is_like(other.schema):
            return cls()
        theirs, model = other.settings(), cls(other.data)
        kept = {
            name: other.value(name)
            for name, setting in cls.declared().items()
            if setting.means_the_same(theirs.get(name))
            and (not isinstance(setting, Number | Vector) or setting.fixed or name in cls._measures)
            and name not in other.missing
        }
        started = {name.partition(".")[0] for name in other._confirmed}
        kept |= {k: part.clone() for k, part in other.parts().items() if k in started & set(kept)}
        model.reset(**kept)._keep_given(other._confirmed)
        model.keep_advice_settings(POINTS_KEY, other.advice_settings(POINTS_KEY))
        return model.borrow() if other.may_borrow else model

    @classmethod
    def given(cls, data: Any, before: "Model") -> Self:
        """A model of new `data`. A stock keeps the parts that it had `before`.

        The example's biology is not kept, even if some of its numbers have been moved.
        """
        if type(before) is not cls:
            return cls(data)
        given = before._confirmed
        if before.is_example():
            given = frozenset(
                name
                for slot in before.parts()
                if given.issuperset(before.spelt_out(slot))
                for name in before.spelt_out(slot)
            )
        started = {name.partition(".")[0] for name in given}
        kept = {
            name: before.parts()[name].clone() if isinstance(one, Part) else before.value(name)
            for name, one in cls.declared().items()
            if (isinstance(one, Part) and (not one.basis or name in started))
            or (isinstance(one, Number) and one.basis == BIOLOGY and name in started)
        }
        return cls(data, **kept)._keep_given(given)

    def _keep_given(self, names: Collection[str]) -> Self:
        """Of the values that count as given, leave only those with these `names`."""
        if not self._confirmed.issubset(names):
            self.restore({"_confirmed": self._confirmed.intersection(names)})
        return self

    @classmethod
    def summary(cls) -> str:
        """What it is, in the first line of its docstring."""
        return (cls.__doc__ or "").strip().splitlines()[0]

    @classmethod
    def bare(cls, **values: Any) -> Self:
        """The model at these `values`, with no data and no guess, to serve as a part."""
        cls._require_complete()
        return cls._blank()._start_with(values)

    def reset(self, /, **values: Any) -> Self:
        """Go back to the defaults and the guess, apart from the `values` given."""
        # Worked out on a copy, so that a refused value changes nothing and views see one change.
        start = self._in_years(values.pop("years")) if self._chooses_years(values) else self.clone()
        fresh, asked = start._keep_given(()), values
        fresh.restore(
            {k: setting.initial() for k, setting in self.declared().items() if not setting.constant}
        )
        suited = {k: value for k, value in self.stated_values().items() if k in self.declared()}
        suited |= {k: fresh._in_use(k, suited[k]) for k in suited.keys() & self.vectors().keys()}
        values = suited | fresh.with_presets(values)
        presets = {k: v.value(fresh) for k, v in self.declared().items() if isinstance(v, Preset)}
        values = fresh.with_presets(presets | values)
        fresh._start_with(values)
        given = {name.partition("[")[0] for name in values}
        fresh.set(**{name: value for name, value in fresh.guess().items() if name not in given})
        if is_own(type(self)) and (moved := fresh._possible_start()):
            fresh.set(**{name: value for name, value in moved.items() if name not in given})
            for name in ("scales", "possible start"):  # which took a search to find
                if kept := fresh.last_cached(name):
                    self._memo[name] = kept
        named = (k for k, v in asked.items() if k not in fresh.parts() or isinstance(v, Settable))
        fresh._keep_given([each for k in named for each in fresh.spelt_out(k.partition("[")[0])])
        self._start_from(fresh)
        return self

    def _possible_start(self) -> dict[str, float]:
        """Values to start from in place of those defaults that these data make impossible."""
        return {}

    def _scales(self) -> dict[str, Scale]:
        """Where the data put its plain numbers."""
        return {}

    def unit(self, template: str) -> str:
        """Fill the roles that a `template` names, such as "{catch}", with the data's units."""
        return re.sub(r"\{(\w+)\}", lambda m: self._role_unit(m[1]), template)

    def unit_of(self, name: str) -> str:
        """The unit of the parameter `name`, for these data."""
        setting = self.setting(name)
        return self.owner(name).unit(setting.unit) if isinstance(setting, Number | Vector) else ""

    def _role_unit(self, role: str) -> str:
        given = self.data.units.get(role) if self.data else _USUAL_UNITS.get(role)
        return given or ("years" if role == "age" else f"{role} units")

    def axes(self) -> dict[str, Axis]:
        """Each numeric parameter, with its guess and ranges for these data."""
        guesses, spans, limits = self.guess(), self.spans(), self.limits()
        axes, scales = {}, self._scales()
        for name, setting in self.settings().items():
            if not isinstance(setting, Number):
                continue
            owner = self.owner(name)
            value, symbol = getattr(owner, setting.name), setting.symbol or setting.label
            bounds = limits.get(name) or setting.limits
            if owner is self and setting.plain:
                scale = scales.get(name) or Scale.about(float(setting.default))
                guess, span = scale.centre, spans.get(name) or scale.span(setting)
                bounds = bounds or scale.limits(setting)
            elif owner is self:
                guess = guesses.get(name, float(setting.default))
                span = spans.get(name) or setting.softbounds or setting.widened((guess, guess), 4)
            else:  # a part comes with its values, so its sliders surround them
                guess, span = value, spans.get(name) or setting.widened((value, value), 2)
                symbol += f" ({self.setting(name.partition('.')[0]).label.lower()})"
            bounds, unit = bounds or setting.widened(span, 100), owner.unit(setting.unit)
            log = setting.positive or (setting.log and min(span[0], bounds[0], guess) > 0)
            if log and value == 0:  # a plain number may be zero, which a log scale cannot show
                value = span[0]
            by_ratio = setting.plain and setting.possible[0] >= 0
            axes[name] = Axis(
                name,
                setting.label,
                symbol,
                unit,
                value,
                guess,
                span,
                bounds,
                log,
                setting.advice,
                by_ratio,
            )
        return axes

    def variables(self) -> list[Output]:
        """The derived quantities at the current parameters, each as a plain number."""

        def derive() -> list[Output]:
            with np.errstate(all="ignore"):
                found = self.derive(Values(self))
            if self.lacks_biology():
                standing = self.unaffected()
                found = [v if v.name in standing else replace(v, values=np.nan) for v in found]
            return [replace(output, values=float(np.ravel(output.values)[0])) for output in found]

        return self.cached("variables", self.signature(), derive)

    def listed_parameters(self) -> list[Output]:
        """The parameters, for a printed summary. Vectors are left out."""
        values, vectors = self.parameters, self.vectors()
        values |= dict.fromkeys((*self.missing, *self.ungiven().missing), "missing")
        values |= dict.fromkeys(self.ungiven().unknown, "not given")
        return [
            Output(name, setting.label, values[name], self.unit_of(name))
            for name, setting in self.settings().items()
            if name not in vectors
        ]

    def overview(self) -> tuple[Output, ...]:
        """The listed parameters, and then the quantities."""
        values = self.parameters
        quantities = (variable for variable in self.variables() if variable.name not in values)
        return (*self.listed_parameters(), *quantities)

    @property
    def quantities(self) -> dict[str, float]:
        """The derived quantities at the current parameters; NaN where there is none."""
        return {variable.name: variable.values for variable in self.variables()}

    def columns(self) -> Mapping[str, list[Output]]:
        """The tables at the current parameters, each computed when it is first read."""

        def tabulate() -> Tables:
            with np.errstate(all="ignore"):
                tables = self.tabulate(Values(self))
            if self.lacks_biology():
                standing = self.unaffected()
                tables = {
                    name: table if name in standing else provenance.emptied(table, standing)
                    for name, table in tables.items()
                }
            return Tables(tables)

        # A table computed later reads this model, so a copy must not inherit it.
        return self.cached("columns", (weakref.ref(self), self.signature()), tabulate)

    def column(self, name: str) -> Array:
        """The column of the sheet called `name`, at the current parameters."""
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
        """Its title, and that of its data."""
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
        """Move the parameter `by` to the nearest place where a `quantity` has this `value`.

        If there is none, nothing moves, and the error says what can be reached.
        """
        found = STUDIES["goal seek"](self, quantity, value, by)
        if not found.solutions:
            raise InputError(found.message)
        self.set(**{by: found.value})
        return found

    @property
    def reference_points(self) -> ReferencePoints:
        """Blim, Bpa, MSY Btrigger, Fmsy and its proxies, of a model that follows a stock's size.

        Any other has none, and nor has one that is `missing` biology. Their `remarks` say why.
        """
        try:
            points: ReferencePoints = STUDIES["reference points"](self)
        except InputError as error:
            return ReferencePoints(remarks=(str(error),))
        return points

    def set_reference_points(self, /, estimated_by: str = "", **values: float | None) -> Self:
        """Give the stock these `values`, in place of its estimates. None goes back to an estimate.

        They are `blim`, `bpa`, `btrigger`, `f_msy`, `f_0_1`, `f_spr`, `f_med` and `spr_target`.
        `estimated_by` names the method that found them, if they are not simply given.

        >>> xsa.set_reference_points(blim=107_000, btrigger=150_000, f_msy=0.31)
        """
        STUDIES["set reference points"](self, values, estimated_by)
        return self

    def standard_graphs(self) -> Any:
        """Catch, recruitment, F and spawners, with reference lines and, at a fit, 95% bands."""
        return STUDIES["standard graphs"](self)

    def retrospective(self, peels: int = 5) -> Any:
        """Assess again without each of the last `peels` years in turn, and give Mohn's rho."""
        return STUDIES["retrospective"](self, peels=peels).run()

    def project(self, /, **settings: Any) -> Any:
        """Project a stock under a catch, an F or a rule. `settings`: docs/how-to/advice.md."""
        return STUDIES["projection"](self, **settings).run()

    def catch_options(self, /, **settings: Any) -> pd.DataFrame:
        """What each catch in the year after next would do: see docs/how-to/catch-options.md."""
        return STUDIES["catch options"](self, **settings)

    def advice_settings(self, key: str) -> dict[str, Any]:
        """What has been chosen for the step of the advice with this `key`, such as its limit.

        These plain values are saved, copied and undone with the model, and do not affect its fit.
        """
        return dict(self._advice.get(key, {}))

    @property
    def advice_keys(self) -> tuple[str, ...]:
        """The keys that have `advice_settings`."""
        return tuple(self._advice)

    def keep_advice_settings(self, key: str, values: Mapping[str, Any]) -> Self:
        """Make these `values`, which have been checked, all the `advice_settings` of this `key`."""
        others = {name: kept for name, kept in self._advice.items() if name != key}
        self.restore({"_advice": others | ({key: dict(values)} if values else {})})
        return self

    @property
    def sheet_looks(self) -> Any:
        """The widths and number formats chosen for its sheet, if any. No result depends on them."""
        return self._looks

    def keep_sheet_looks(self, looks: Any) -> None:
        """Make these `looks` its `sheet_looks`, to be saved, copied and undone with it."""
        self.restore({"_looks": looks})

    def vary(self, quantity: str, /, **values: Any) -> pd.DataFrame:
        """A `quantity` at the `values` listed for one parameter (rows) or two (then columns)."""
        return STUDIES["vary"](self, quantity, values)

    def sensitivity(self, quantity: str, percent: float = 10) -> pd.DataFrame:
        """A `quantity` with each parameter moved down and up by `percent`, largest effect first."""
        return STUDIES["sensitivity"](self, quantity, percent)


def _frame(columns: list[Output]) -> pd.DataFrame:
    return printable_frame(pd.DataFrame({column.name: column.values for column in columns}))


def find_quantities(model: Model, _progress: Progress) -> None:
    """The usual `slow_work`: have a `model` work out its quantities, and cache them."""
    model.variables()
