"""One quantity as a function of another: fitted alone, or plugged into a stock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from explorer.core.catalogue import OWN
from explorer.core.estimable import EstimableModel
from explorer.core.model import Values
from explorer.core.questions import Step
from explorer.core.ranking import ranking
from explorer.core.results import Output, Table, Track
from explorer.core.settable import is_own
from explorer.data import InputError
from explorer.data.kinds.named_columns import NamedColumns
from explorer.data.medium import how_to_go_back
from explorer.equations import Array
from explorer.inference.likelihood import Likelihood, Series
from explorer.inference.problem import Space
from explorer.inference.resampling import Individuals
from explorer.inference.search import search
from explorer.plotting.figure import with_unit

_MOST_INDIVIDUALS = 500_000  # to redraw one by one


@dataclass(frozen=True, eq=False)
class Observed:
    """x and y for each row of the data. A row with NaN in either is not fitted.

    `count` says how many observations a row stands for; `weight` only how much it matters.
    """

    x: Array
    y: Array
    count: Array | None = None
    weight: Array | None = None


@dataclass(frozen=True, eq=False)
class Pooled:
    """The observations gathered by distinct x, ascending, so that 100,000 fish cost what 20 do."""

    x: Array
    mean: Array  # of y, on the scale of the errors
    weight: Array
    count: float
    within: float


class Curve(EstimableModel):
    """One column of the data as a function of another, fitted by least squares.

    Subclass it with the columns' names as `x` and `y`, some `param.Number`s, and `curve`. With
    `logged = True` the errors are lognormal, and `outputs` may add quantities. See
    docs/how-to/adding-a-model.md.
    """

    workflow_step = Step.BIOLOGY
    logged: ClassVar[bool] = False  # whether the errors are lognormal
    x: ClassVar[str]
    y: ClassVar[str]

    # What a curve declares

    def curve(self, x: Array, p: Values) -> Array:
        """y at each `x`. `p` holds the parameters, as `p.k`. This is all that a stock uses."""
        raise NotImplementedError

    def observe(self) -> Observed:
        """The observations in the data. A family may choose among them, or weight them."""
        return Observed(self.data.arrays[self.x], self.data.arrays[self.y])

    def point_columns(self) -> tuple[str, ...]:
        return (self.y,) if self.data and self.y in self.data.arrays else ()

    def expected(self, x: Array, p: Values) -> Array:
        """What the data should show at `x` for each set in `p`, if not the curve itself."""
        return self.curve(x, p)

    def own_quantities(self, p: Values) -> list[Output]:
        """The family's quantities for each set in `p`, which follow the scores."""
        return []

    # What follows from it

    def __call__(self, x: Any) -> Any:
        """The curve at `x`, a number or an array, with the current parameters."""
        with np.errstate(all="ignore"):
            y = self.curve(np.ravel(x).astype(float), Values(self))[0]
        return y.reshape(np.shape(x))[()]

    @classmethod
    def family(cls) -> type["Curve"]:
        """The class directly below `Curve` that this one descends from."""
        return next(kind for kind in cls.__mro__ if Curve in kind.__bases__)

    @classmethod
    def forms(cls) -> list[Any]:
        """This class and those below it that are complete models, and have not been replaced."""
        below = [form for kind in cls.__subclasses__() for form in kind.forms()]
        listed = "key" in vars(cls) and (not is_own(cls) or OWN.get(cls.key) is cls)
        return sorted(dict.fromkeys([cls, *below] if listed else below), key=is_own)

    @classmethod
    def through(cls, x: Array, y: Array, **values: Any) -> Self:
        """A bare curve as near as it can be to the points `x` and `y`, with some `values` held."""
        trial = cls.bare(**values)
        trial.cached("stand-in", (), lambda: Observed(x, y))
        guess = {k: v for k, v in trial.guess().items() if not trial.setting(k).observation}
        names = [name for name in trial.usually_free() if name in guess and name not in values]
        found = search(Space(trial.set(**guess | values).problem(), names)).values
        return cls.bare(**values | {name: float(f"{v:.4g}") for name, v in found.items()})

    def observed(self) -> Observed:
        """What `observe` gives, kept until the data or a choice changes."""
        if self.data is None:
            if "stand-in" not in self._memo:
                raise InputError(f"This {self.title} has no data. Set its `data` first.")
            return self._memo["stand-in"][1]
        return self.cached("observed", self._beyond_the_fit(), self.observe)

    def with_points_back(self) -> Self:
        """A copy in which no point is left out, kept until the data or a choice changes."""
        if not self.data.left_out:
            return self

        def restored() -> Any:
            twin = self.clone()
            twin._memo.clear()  # which holds the copy made before
            twin.data = self.data.select(replace(self.data.selection, left_out=frozenset()))
            return twin

        made: Self = self.cached("points back", self._beyond_the_fit(), restored)
        return made

    @classmethod
    def names_its_columns(cls) -> bool:
        """Whether `x` and `y` are a user's columns, of which nothing is known, even their sign."""
        return isinstance(cls.schema, NamedColumns)

    def _magnitudes(self) -> list[float]:
        pooled = self.pooled()
        y = np.exp(pooled.mean) if self.logged else pooled.mean
        top, width, far = np.abs(y).max(), np.ptp(pooled.x), np.abs(pooled.x).max()
        sizes = [top, top, np.abs(y).min(), *np.quantile(pooled.x, [0.25, 0.5, 0.75]), width / 5]
        return [*sizes, 1 / far, 5 / width, top / far, top / far**2, top / far**3, top * far]

    def scaled(self, y: Array) -> Array:
        """`y` on the scale of the errors: its logarithm, if the curve is `logged`."""
        return np.log(y) if self.logged else y

    def pooled(self) -> Pooled:
        """The observations, gathered by distinct x."""
        return self.cached("pooled", (self.observed(),), self._pool)

    def _pool(self) -> Pooled:
        seen = self.observed()
        count = np.ones(len(seen.x)) if seen.count is None else seen.count
        weight = count if seen.weight is None else count * seen.weight
        used = np.isfinite(seen.x + seen.y) & (weight > 0)
        x, group = np.unique(seen.x[used], return_inverse=True)
        if len(x) < 2:
            raise InputError(
                f"A curve needs points at two or more values of {self.x}, and these data, "
                f"as chosen, have {len(x)}."
            )
        if self.logged and self.names_its_columns() and (seen.y[used] <= 0).any():
            raise InputError(
                f"With logged = True every {self.y!r} must be above zero, and the least is "
                f"{seen.y[used].min():g}. Leave those rows out, or leave out `logged`."
            )
        y, weight = self.scaled(seen.y[used]), weight[used]
        total = np.bincount(group, weight).astype(float)
        mean = np.bincount(group, weight * y) / total
        return Pooled(x, mean, total, count[used].sum(), weight @ (y - mean[group]) ** 2)

    def likelihood(self) -> Likelihood:
        pooled = self.pooled()
        return Likelihood((Series(self.y, pooled.x, pooled.count, pooled.within),))

    def errors(self) -> tuple[Any, ...]:
        pooled = self.pooled()
        return *super().errors(), self.logged, tuple(pooled.mean), tuple(pooled.weight)

    def residuals(self, p: Values) -> Array:
        pooled = self.pooled()
        return np.sqrt(pooled.weight) * (pooled.mean - self.scaled(self.expected(pooled.x, p)))

    def derive(self, p: Values) -> list[Output]:
        return [*self.scores(p), *self.own_quantities(p)]

    def solved_quantities(self) -> list[tuple[str, str]]:
        return [("", "sigma")]

    def individuals(self) -> Individuals | None:
        seen, pooled = self.observed(), self.pooled()
        count = np.ones(len(seen.x)) if seen.count is None else seen.count
        weight = np.ones(len(seen.x)) if seen.weight is None else seen.weight
        rows = np.flatnonzero(np.isfinite(seen.x + seen.y) & (count * weight > 0))
        if (count[rows] % 1).any() or pooled.count > _MOST_INDIVIDUALS:
            return None
        rows = rows[seen.x[rows].argsort(kind="stable")]
        rows = rows.repeat(count[rows].astype(int))
        group, root = pooled.x.searchsorted(seen.x[rows]), np.sqrt(weight[rows])
        means = self.residuals(Values(self))[0] / np.sqrt(pooled.weight)
        residuals = root * (self.scaled(seen.y[rows]) - pooled.mean[group] + means[group])
        starts = group.searchsorted(np.arange(len(pooled.x)))
        return Individuals(residuals, root / np.sqrt(pooled.weight[group]), starts)

    def trajectories(self, p: Values) -> list[Track]:
        pooled, seen = self.pooled(), self.observed()
        labels = {role.name: role.label for role in self.data.schema.roles}
        x, x_unit = np.linspace(pooled.x[0], pooled.x[-1], 80), self.unit(f"{{{self.x}}}")
        x_unit = self.data.units[self.x] if self.names_its_columns() else x_unit
        x_label = with_unit(labels.get(self.x, self.x.capitalize()), x_unit)
        label, unit = labels.get(self.y, "Predicted"), self.data.units.get(self.y, "")
        return [Track("predicted", label, x, self.expected(x, p), x_label, unit, (seen.x, seen.y))]

    def infeasible_reason(self) -> str | None:
        if np.isfinite(self.quantities["nll"]):
            return None
        return f"At these values {self.infeasible}. {how_to_go_back()}"

    def input_columns(self) -> list[Output]:
        """The data, a column for each role that they have."""
        columns, data = [], self.data
        for role in data.schema.roles:
            for name in data.columns[role.name]:
                values, levels = data.arrays[name], role.levels
                if levels:
                    values = np.select([values == k for k in levels], list(levels.values()), "")
                elif name in data.categories:
                    values = np.array(data.text(name))
                unit, exact = data.units.get(name, ""), bool(levels) or name in ("year", "haul")
                columns.append(Output(name, role.label, values, unit, source=name, exact=exact))
        return columns

    def fit_columns(self, p: Values) -> list[Output]:
        """The sheet's predicted values and residuals, at the one set in `p`."""
        seen = self.observed()
        predicted = self.expected(seen.x, p)[0]
        doc = "ln(observed) − ln(predicted)" if self.logged else "Observed − predicted"
        return [
            Output("predicted", "Predicted", predicted, self.data.units.get(self.y, "")),
            Output("residual", "Residual", self.scaled(seen.y) - self.scaled(predicted), doc=doc),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        tables: dict[str, Table] = {"sheet": [*self.input_columns(), *self.fit_columns(p)]}
        if len(self.rival_forms()) > 1:
            tables["rivals"] = lambda: ranking(self.rivals())
        return tables

    def rival_forms(self) -> list[type["Curve"]]:
        """The forms in its family that take the same data."""
        return [form for form in self.family().forms() if form.schema is self.schema]

    def rivals(self) -> Sequence["Curve"]:
        """Every form in the family, fitted to the same observations in the same way."""

        def fit_all() -> list[Curve]:
            fitted = []
            for form in self.rival_forms():
                try:
                    rival = form.following(self)
                    if rival.errors() != self.errors():
                        continue  # its likelihood is on another scale
                    problem = rival.problem()
                    fitted.append(rival.set(**search(Space(problem, problem.free)).values))
                except InputError:
                    continue  # a form that cannot describe these data is no rival
            return fitted

        return self.cached("rivals", (*self._beyond_the_fit(), *self.rival_forms()), fit_all)
