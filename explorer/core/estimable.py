"""A model with residuals, which therefore has a fit, a surface and checks."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
import param
import scipy

from explorer.core.model import Model, Values
from explorer.core.parameters import Chosen, Doubt, Number
from explorer.core.results import Fit, Output, Track, is_score
from explorer.core.scales import Scale, Survey
from explorer.core.study import STUDIES
from explorer.data import InputError
from explorer.equations import Array
from explorer.inference.checks import Check, check_fit
from explorer.inference.covariance import scatter
from explorer.inference.derived import derived_intervals
from explorer.inference.doubt import Ends, refitted_ends, with_doubt
from explorer.inference.intervals import Interval, Region, estimate
from explorer.inference.latent import Latent
from explorer.inference.likelihood import Likelihood
from explorer.inference.priors import Prior
from explorer.inference.problem import Problem, Progress, Space, share, unwatched
from explorer.inference.resampling import Individuals, Resampler
from explorer.inference.search import search
from explorer.inference.surface import surface
from explorer.inference.words import listed, rough

MOST_POINTS = 1000  # along one side of a surface
_NUMBERS_PER_CALL = 60_000  # few enough to stay in the processor's cache
_NUDGE = 0.01  # of a standard deviation, to measure a slope


class EstimableModel(Model):
    """A model that can be fitted to its data."""

    infeasible: ClassVar[str] = "the model cannot be computed"
    slow_fit: ClassVar[bool] = False  # whether a fit or a surface takes too long to start unasked
    slow_verdict: ClassVar[bool] = False  # whether the estimates come well before the checks
    integrates_states: ClassVar[bool] = False  # whether a filter, not the fit, finds its deviations
    # Attributes that are 0, and that a draw makes standard normal, for a filter's doubt of a state.
    state_scores: ClassVar[tuple[str, ...]] = ()
    # Whether a posterior integrates over the parameters solved in closed form, such as ln q. That
    # is exact where each only shifts its series' residuals. Otherwise they are held at their best.
    integrates_solved: ClassVar[bool] = True
    has_own_posterior: ClassVar[bool] = False  # whether `latent` is all that a posterior adds

    _priors = param.Parameter((), precedence=-1)  # the user's, as (name, prior) pairs
    _last_fit: Fit | None = None  # a copy has neither this nor the watchers
    _fit_watchers: tuple[Callable[[Fit], None], ...] = ()
    _free = param.Parameter((), precedence=-1)

    # What a model declares: `likelihood` and `residuals` always, the rest as it needs them

    def likelihood(self) -> Likelihood:
        """How the residuals are grouped and scored."""
        raise NotImplementedError

    def residuals(self, p: Values) -> Array:
        """A row of residuals for each set in `p`, containing NaN where it is infeasible."""
        raise NotImplementedError

    def has_objective(self) -> bool:
        """Whether there is anything to make least. Only a workbook may lack it."""
        return True

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        """Checks that only this kind of model needs, given the `intervals` of the best fit."""
        return []

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """The 95% intervals to quote and to check, by free parameter and headline quantity.

        The model is at its best fit, whose profile gave the `region` and the `textbook` intervals.
        Replace those that leave out a source of error.
        """
        return textbook

    def errors(self) -> tuple[Any, ...]:
        """Equal for two models of one dataset whose likelihoods can be compared."""
        return self.likelihood().terms_of_comparison()

    def breadth(self) -> int:
        """The length of the longest array that one parameter set needs, to size batches by."""
        return self.likelihood().width

    def fitted_priors(self) -> Mapping[str, Any]:
        """The priors that are a part of the objective. Usually there are none."""
        return {}

    # For every measure of uncertainty

    def trajectories(self, p: Values) -> list[Track]:
        """What is worth drawing with a band, for each set in `p`, the most telling first."""
        return []

    def solved_quantities(self) -> list[tuple[str, str]]:
        """For each series, the quantities that hold its directly solved level and scatter, or ''.

        The level is a factor, such as a catchability, whose logarithm centres the residuals.
        """
        return []

    def unfitted_errors(self) -> Mapping[str, float]:
        """The SDs of any independent errors that move the results while the parameters stay put.

        They belong to states that are solved, not searched for. `Values` carries each by its name.
        """
        return {}

    def state_spread(self) -> dict[str, float]:
        """The standard error that `unfitted_errors` alone give each quantity that they move."""
        if not (errors := self.unfitted_errors()):
            return {}
        steps = np.diag(list(errors.values())) * _NUDGE
        found = self.quantities_at(dict(zip(errors, np.hstack([steps, -steps]), strict=True)))
        slopes = {k: np.subtract(*np.split(v, 2)) / (2 * _NUDGE) for k, v in found.items()}
        return {
            k: float(np.linalg.norm(v)) for k, v in slopes.items() if v.any() and not is_score(k)
        }

    def latent(self) -> Latent | None:
        """What the fit holds at its usual value, and a posterior integrates over."""
        return None

    def left_out(self, drawn: Collection[str]) -> tuple[str, ...]:
        """Warnings of any error that varying only the `drawn` parameters cannot show."""
        return ()

    # For resampling, where the data are not simply a prediction plus an error

    def individuals(self) -> Individuals | None:
        """The observations behind pooled residuals, at the current parameters."""
        return None

    def own_resampler(self, kind: str, random: np.random.Generator) -> tuple[str, Resampler] | None:
        """The kind of resampling used when `kind` is asked for, and datasets drawn by `random`."""
        return None

    def why_not_resampled(self) -> str | None:
        """Why these data cannot be resampled at all, and what to use instead."""
        return None

    # What follows from it

    def batch_size(self) -> int:
        """How many parameter sets to compute at once."""
        return max(1, _NUMBERS_PER_CALL // self.breadth())

    def batches(self, values: Mapping[str, Array], progress: Progress) -> Iterator[Values]:
        """Many sets of `values` for some parameters, a few at a time, to keep memory bounded."""
        count, size = len(next(iter(values.values()))), self.batch_size()
        for first in range(0, count, size):
            progress(first / count)
            yield Values(self, {name: each[first : first + size] for name, each in values.items()})

    def scores(self, p: Values, residuals: Array | None = None) -> list[Output]:
        """How well each set in `p` fits. Give their `residuals`, if those are known already."""
        likelihood = self.likelihood()
        residuals = self.residuals(p) if residuals is None else residuals
        return [
            Output(
                likelihood.squares_name.lower(),
                likelihood.squares_name,
                likelihood.squares(residuals).sum(axis=1),
                doc="Sum of squared residuals: the smaller, the closer the fit.",
                headline=likelihood.name == "sse",
            ),
            Output(
                "nll",
                "Negative log-likelihood",
                likelihood.nll(residuals),
                doc="The smaller, the closer the fit. Any series is weighed by its own scatter.",
                headline=likelihood.name == "nll",
            ),
        ]

    def estimable(self) -> dict[str, Number]:
        """The single numbers that can be estimated. Any of `vectors` can be, too."""
        return {
            name: setting
            for name, setting in self.settings().items()
            if isinstance(setting, Number)
            and not (setting.whole or setting.scenario or setting.constant)
            and not isinstance(setting, Chosen)
        }

    def reset(self, /, **values: Any) -> Self:
        with param.parameterized.batch_call_watchers(self):
            super().reset(**values)
            self._priors = ()
            self._free = tuple(self.usually_free())
        return self

    def usually_free(self) -> list[str]:
        """A part's parameters are taken as known until they are freed."""
        every: dict[str, Any] = {**self.estimable(), **self.vectors()}
        return [name for name, setting in every.items() if not setting.fixed and "." not in name]

    @property
    def estimated(self) -> tuple[str, ...]:
        """The parameters that `fit` moves. See `fix` and `free`."""
        return tuple(name for name in (*self.estimable(), *self.vectors()) if name in self._free)

    @property
    def unknowns(self) -> tuple[str, ...]:
        """Every number that `fit` moves: as `estimated`, with each vector's elements spelt out."""
        vectors = self.vectors()
        return tuple(
            element
            for name in self.estimated
            for element in (vectors[name].elements(self) if name in vectors else (name,))
        )

    def fix(self, *names: str) -> Self:
        """Hold the parameters with these `names` at their values in later fits."""
        self._require_estimable(*(name for name in names if name not in self.vectors()))
        self._free = tuple(name for name in self.estimated if name not in names)
        return self

    def free(self, *names: str) -> Self:
        """Estimate the parameters with these `names` in later fits."""
        self._require_estimable(*(name for name in names if name not in self.vectors()))
        self._free = tuple(
            n for n in (*self.estimable(), *self.vectors()) if n in (*names, *self._free)
        )
        return self

    def _require_estimable(self, *names: str) -> None:
        for name in names:
            self.setting(name)
            if name in self.vectors():
                raise InputError(f"{name!r} has many values, and this takes a single parameter.")
            if name not in self.estimable():
                raise InputError(f"{name!r} is a setting that you choose, and is never estimated.")

    def problem(self) -> Problem:
        """The model as inference sees it. Later changes to the model do not reach it."""
        self.require_biology()
        self._scales()  # found once here, and not in every copy
        frozen = self.clone()
        likelihood, axes = frozen.likelihood(), frozen.axes()
        for vector in frozen.vectors().values():
            axes |= vector.axes(frozen)
        return Problem(
            axes,
            frozen.unknowns,
            frozen._residuals_at,
            likelihood,
            frozen.batch_size(),
            self.infeasible,
        )

    def _residuals_at(self, varied: Mapping[str, Array]) -> Array:
        return self.residuals(Values(self, varied))

    # The scale of a user's plain numbers

    def _magnitudes(self) -> list[float]:
        """Sizes that the data suggest for a parameter, whatever it means."""
        columns = self.data.arrays.values() if self.data else ()
        sizes = [
            size for column in columns for size in (np.abs(column).max(), np.median(column)) if size
        ]
        return [*sizes, *(1 / size for size in sizes)]

    def _check_equations(self) -> None:
        """Refuse a slip in a user's equations that would pass for impossible values."""

    def _beyond_the_fit(self) -> tuple[Any, ...]:
        """The data, and every setting that is never estimated."""
        numbers = self.estimable()
        return self.data, *(self.value(name) for name in self.declared() if name not in numbers)

    def _survey(self) -> Survey | None:
        """A search from the defaults, if any number that is estimated is a plain one."""
        if not any(setting.plain for setting in self.declared().values()):
            return None
        own = {name: setting for name, setting in self.estimable().items() if "." not in name}
        numbers = {name: setting for name, setting in own.items() if not setting.fixed}
        if not any(setting.plain for setting in numbers.values()):
            return None
        start = self.clone()
        start.restore({name: setting.default for name, setting in own.items()})
        defaults = start.set(**start.guess()).parameters
        start._check_equations()
        return Survey(
            numbers, defaults, start._residuals_at, start.likelihood(), start.batch_size()
        )

    def _scales(self) -> dict[str, Scale]:
        def find() -> dict[str, Scale]:
            survey = self._survey()
            return survey.scales(self._magnitudes()) if survey else {}

        plain = any(setting.plain for setting in self.declared().values())
        return self.cached("scales", self._beyond_the_fit(), find) if plain else {}

    def _possible_start(self) -> dict[str, float]:
        def find() -> dict[str, float]:
            survey = self._survey()
            if survey is None or survey.defaults_are_possible():
                return {}
            return survey.possible_start(self._scales())

        return self.cached("possible start", self._beyond_the_fit(), find)

    def assumptions(self) -> list[str]:
        moved = (self.last_cached("possible start") or ((), {}))[1]
        if not moved or any(self.value(name) != value for name, value in moved.items()):
            return []
        values = listed(f"{name} = {rough(value)}" for name, value in moved.items())
        return [f"It starts from {values}, since at its defaults {self.infeasible}."]

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        """What `fit` would find, leaving the parameters alone. `progress` hears the share done."""
        problem = self.problem()
        if not problem.free:
            raise InputError("Every parameter is fixed, so there is nothing to fit. Free one.")
        region = estimate(Space(problem, problem.free), share(progress, 0, 0.8))
        optimum = region.optimum
        fitted = self.clone().move_to(optimum.values)
        overview, parameters = fitted.overview(), fitted.parameters
        textbook = fitted.intervals_in(region, share(progress, 0.8, 0.9))
        headline = fitted.headline_intervals(region, textbook, share(progress, 0.9, 1))
        own, headline = {**textbook, **headline}, fitted._with_doubt(headline)
        judged, shown = {**textbook, **headline}, {*parameters, *fitted.quantities}
        return Fit(
            fitted.heading,
            parameters,
            {v.name: v.values for v in overview if v.name not in parameters},
            {name: ends for name, ends in headline.items() if name in shown},
            (*check_fit(optimum, judged, own), *fitted.own_checks(judged)),
            fitted.notes,
            optimum,
            overview,
            fitted,
            {name: ends for name, ends in textbook.items() if name in shown},
        )

    def _doubts(self) -> dict[str, float]:
        """The CV of each parameter for which a `Doubt` is declared."""
        declared = self.declared().items()
        return {one.of: self.value(name) for name, one in declared if isinstance(one, Doubt)}

    def doubted(self) -> dict[str, Prior]:
        """The priors of the fixed parameters that have a `Doubt`, which the intervals carry."""
        names = [name for name in self._doubts() if name not in self.estimated]
        return {name: self.prior(name) for name in names if name in self.priors}

    def doubt_ends(self) -> Ends:
        """By `doubted` parameter, each result of a refit at the two ends of its 95% range.

        The model must be at its best fit.
        """

        def find() -> Ends:
            problem = self.problem()
            space = Space(problem, problem.free)
            return refitted_ends(space, self.doubted(), self.quantities_at, unwatched)

        return self.cached("doubt ends", self.signature(), find) if self.doubted() else {}

    def _with_doubt(self, intervals: Mapping[str, Interval]) -> Mapping[str, Interval]:
        if not (ends := self.doubt_ends().values()):
            return intervals
        best, found = {**self.parameters, **self.quantities}, dict(intervals)
        for name, own in intervals.items():
            if others := [each[name] for each in ends if name in each]:
                low, high = self.possible_range(name)
                wide = with_doubt(own, best[name], others)
                found[name] = replace(wide, low=max(wide.low, low), high=min(wide.high, high))
        return found

    def possible_range(self, name: str) -> tuple[float, float]:
        """What the parameter or quantity `name` can be at all. Doubt widens nothing beyond it."""
        setting = self.estimable().get(name)
        return setting.possible if setting else (-np.inf, np.inf)

    def quick_fit(self, progress: Progress = unwatched) -> Fit:
        """As `best_fit`, but without the intervals and the checks if it has a `slow_verdict`."""
        if not (self.slow_verdict and (problem := self.problem()).free):
            return self.best_fit(progress)
        optimum = search(Space(problem, problem.free), progress)
        fitted = self.clone().move_to(optimum.values)
        found = fitted.parameters, fitted.quantities
        return Fit(fitted.heading, *found, {}, (), fitted.notes, optimum, fitted.overview(), fitted)

    def intervals_in(self, region: Region, progress: Progress = unwatched) -> dict[str, Interval]:
        """The extent of each free parameter and headline quantity, in a `region` about this fit."""
        spreads = {spread for _, spread in self.solved_quantities()}
        wanted = [
            output.name
            for output in self.variables()
            if output.headline and not is_score(output.name) and output.name not in region.intervals
        ]
        moved = [name for name in wanted if name not in spreads]

        def quantities(varied: Mapping[str, Array]) -> dict[str, Array]:
            found = self.quantities_at(varied)
            return {name: found[name] for name in moved if name in found}

        found = derived_intervals(region, quantities, progress) if moved else {}
        return region.intervals | found | self._solved_intervals(region, wanted, found)

    def _solved_intervals(
        self, region: Region, wanted: Collection[str], found: Mapping[str, Interval]
    ) -> dict[str, Interval]:
        """A level or a scatter that is solved directly has an error of its own."""
        pairs, intervals = self.solved_quantities(), {}
        if not region.intervals or not any(name in wanted for pair in pairs for name in pair):
            return {}
        space, known = region.optimum.space, self.quantities
        residuals, counts = scatter(space, region.optimum.point), space.problem.likelihood.counts
        for series, (level, spread) in enumerate(pairs):
            spare, count = residuals.spare[series], counts[series]
            if spare < 0.5:
                continue
            if spread in wanted:
                ratios = count / scipy.special.chdtri(spare, [0.025, 0.975])
                low, high = (known[spread] * np.sqrt(ratios)).tolist()
                intervals[spread] = Interval(low, high, False, False).joined(known[spread])
            if level in found and found[level].low > 0:
                own = residuals.multiplier * np.sqrt(residuals.variances[series] / count)
                reach = np.hypot(np.log(np.array([*found[level]]) / known[level]), own)
                low, high = (known[level] * np.exp(reach * [-1, 1])).tolist()
                intervals[level] = replace(found[level], low=low, high=high)
        return intervals

    @np.errstate(all="ignore")
    def quantities_at(
        self, values: Mapping[str, Array], progress: Progress = unwatched
    ) -> dict[str, Array]:
        """Every derived quantity, at each of many sets of `values` for some parameters."""
        parts: dict[str, list[Array]] = {}
        for p in self.batches(values, progress):
            for output in self.derive(p):
                column = np.broadcast_to(np.ravel(output.values), p.size)
                parts.setdefault(output.name, []).append(column.astype(float))
        return {name: np.concatenate(part) for name, part in parts.items() if name not in values}

    def fit(self) -> Fit:
        """Move the free parameters to the best optimum found from many starts, and check it."""
        fit = self.best_fit()
        self.move_to(fit.estimates)
        self._last_fit = fit
        for watcher in self._fit_watchers:
            watcher(fit)
        return fit

    def on_fit(self, watcher: Callable[[Fit], None]) -> None:
        """Tell a `watcher` what `fit` last found, if it has been called, and from now on."""
        self._fit_watchers = (*self._fit_watchers, watcher)
        if self._last_fit:
            watcher(self._last_fit)

    # Priors move no estimate: `fit` is maximum likelihood with or without them

    def default_priors(self) -> Mapping[str, Prior]:
        """The priors that a model declares, which may follow its data. The user's replace them."""
        doubts = self._doubts().items()
        return {name: Prior.lognormal(self.value(name), cv) for name, cv in doubts if cv > 1e-6}

    def former_priors(self) -> Mapping[str, Prior]:
        """Default priors on which a scenario of version 2 relies, and which may since differ."""
        return {}

    @property
    def own_priors(self) -> dict[str, Prior]:
        """The priors given by `set_prior`."""
        given = dict(self._priors)
        return {name: given[name] for name in self.estimable() if name in given} if given else {}

    @property
    def priors(self) -> dict[str, Prior]:
        """The priors that the user or the model has stated. See `prior` for the rest."""
        stated = {**self.default_priors(), **self.own_priors}
        return {name: stated[name] for name in self.estimable() if name in stated}

    def prior(self, name: str) -> Prior:
        """The prior that a posterior uses for the parameter `name`, cut to its possible values.

        Where none is stated it is flat over the slider's range: log-uniform for a parameter that
        must be positive, and uniform for any other.
        """
        quantity, stated = self._bearer(name), self.priors.get(name)
        if stated is not None:
            return stated.within(*quantity.possible)
        axis = self.axes()[name]
        return (Prior.log_uniform if axis.log else Prior.uniform)(*axis.span)

    def set_prior(self, name: str, prior: Prior | None) -> Self:
        """State a `prior`, or with None go back to the default. It is used once `name` is free."""
        quantity = self._bearer(name)
        subject = f"{quantity.label} ({name})"
        if prior is not None:
            if not isinstance(prior, Prior):
                raise InputError(f"{subject} needs a prior such as Prior.uniform(0, 1), or None.")
            low, high = quantity.possible
            try:
                prior.within(low, high)
            except InputError:
                raise InputError(
                    f"{subject} lies between {low:g} and {high:g}, where a prior that is "
                    f"{prior.words} has next to no weight."
                ) from None
        changed = dict(self._priors) | {name: prior}
        self._priors = tuple(sorted((k, v) for k, v in changed.items() if v is not None))
        return self

    def _bearer(self, name: str) -> Number:
        self.setting(name)
        if name not in self.estimable():
            raise InputError(f"{name!r} is a setting that you choose, so it cannot have a prior.")
        return self.estimable()[name]

    def posterior(self, draws: int = 2000, *, seed: int = 1, method: str = "auto") -> Any:
        """A `Spread` of so many `draws` of the free parameters, which the same `seed` repeats.

        `method` is "sir" (sampling-importance-resampling), "mcmc", or "auto": SIR, and then MCMC
        if that proves too thin.
        """
        return STUDIES["posterior"](self, draws=draws, seed=seed, method=method).run()

    # Questions that a user can put to a fitted model

    def standard_errors(self, draws: int = 1000, *, seed: int = 1) -> Any:
        """Standard errors and 95% intervals by the delta method, as a `Spread`.

        Its bands come from so many normal `draws`, which the same `seed` repeats.
        Like the other measures of uncertainty, this fits a copy, and the model does not move.
        """
        return STUDIES["standard-errors"](self, draws=draws, seed=seed).run()

    def profile(self, name: str) -> Any:
        """The profile likelihood of the free parameter or quantity `name`, and its 95% interval."""
        return STUDIES["profile"](self, of=name).run()

    def bootstrap(self, replicates: int = 1000, *, seed: int = 1, kind: str = "residual") -> Any:
        """A `Spread` of refits to so many `replicates` of the data, which the same `seed` repeats.

        `kind` is "residual" or "parametric".
        """
        return STUDIES["bootstrap"](self, replicates=replicates, seed=seed, kind=kind).run()

    def monte_carlo(
        self,
        inputs: Mapping[str, Prior] | None = None,
        replicates: int = 500,
        *,
        seed: int = 1,
        observations: str = "held",
    ) -> Any:
        """A `Spread` of so many `replicates` of the fit, which the same `seed` repeats.

        Fixed parameters are drawn from `inputs`, a `Prior` for each name, or from their priors.
        `observations` may be "resampled" as well, to add the scatter of the data.
        """
        study = STUDIES["monte-carlo"](self, inputs, replicates=replicates, seed=seed)
        return study.set(observations=observations).run()

    def fast(
        self,
        quantity: str,
        inputs: Mapping[str, Prior] | None = None,
        samples: int = 500,
        *,
        seed: int = 1,
    ) -> Any:
        """Each input's share of the variance of a `quantity`, with the free parameters refitted.

        `inputs` are as in `monte_carlo`. Each has so many `samples`, which the same `seed` repeats.
        """
        return STUDIES["fast"](self, inputs, of=quantity, samples=samples, seed=seed).run()

    def surface(
        self,
        x: str,
        y: str,
        points: int = 100,
        *,
        x_range: tuple[float, float] | None = None,
        y_range: tuple[float, float] | None = None,
        refit: bool = False,
    ) -> pd.DataFrame:
        """The objective with `y` down and `x` across, `points` a side; NaN where it is infeasible.

        The objective is the SSE, or the negative log-likelihood when there are several series.
        `x_range` and `y_range` default to the sliders'. With `refit`, the other free parameters are
        estimated afresh in each cell; otherwise they are held.
        """
        self._require_estimable(x, y)
        if x == y:
            raise InputError(f"A surface needs two different parameters, not {x!r} twice.")
        if not isinstance(points, int | np.integer) or not 2 <= points <= MOST_POINTS:
            raise InputError(f"A surface has 2 to {MOST_POINTS} points a side, not {points!r}.")
        problem = self.problem()
        across, down = (
            tuple(self.setting(name).clean(self, end) for end in ends or problem.axes[name].span)
            for name, ends in ((x, x_range), (y, y_range))
        )
        others = [name for name in problem.free if refit and name not in (x, y)]
        window = (across[0], across[1]), (down[0], down[1])
        return surface(problem, [x, y, *others], window, points).to_frame()
