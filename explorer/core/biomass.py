"""A stock described by its biomass alone, whose reference points follow from one year's step."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from explorer.advice.stock import MOST_HARVEST, BiomassStock, Present
from explorer.core.indexed import IndexedStock
from explorer.core.results import Fit, Output
from explorer.core.settable import is_own
from explorer.core.values import FlatValues, Values
from explorer.data import InputError
from explorer.data.medium import how
from explorer.equations import Array
from explorer.equations.reference import root
from explorer.inference.biomass_filter import Filtered, Survey, filter_biomass
from explorer.inference.checks import Check, check_fit
from explorer.inference.components import Normal
from explorer.inference.composite import Composite
from explorer.inference.filtered import STATE_SCORE, filtered_intervals
from explorer.inference.intervals import Interval, Region
from explorer.inference.likelihood import Series
from explorer.inference.problem import Axis, Problem, Progress, unwatched
from explorer.inference.words import listed, rough

Step = Callable[[Array, Array], Array]  # next year's biomass, from this year's and the catch

USUAL_PROCESS_SD, PROCESS_DOUBT = 0.1, 0.3  # the median and log sd of its prior
START_SHARE = "start_share"  # what multiplies a first biomass that is only assumed
_START_SHARES = 0.1, 1.0
SCATTER = "index scatter"  # as a multiple of each index's own about the fit

_NEARLY_NONE = 1e-9  # of the unfished biomass
_GRID, _ZOOMS = np.linspace(0, 1, 17)[:, None], 7


@dataclass(frozen=True, eq=False)
class MsyPoints:
    """Each has a value for every parameter set, or NaN where there is none."""

    unfished: Array
    b_msy: Array
    msy: Array


class BiomassModel(IndexedStock):
    """A stock described by its biomass alone, and fitted to catches and indices.

    Subclass it with some `param.Number`s, `start` and `step`. Its unfished size, MSY and
    projections follow from `step`, and `outputs` may add quantities. See
    docs/how-to/adding-a-model.md.
    """

    # Whether it overrides `msy_points`, and its `step` simply subtracts the catch.
    has_closed_form: ClassVar[bool] = False
    slow_verdict = True

    process_sd: Any = USUAL_PROCESS_SD  # what intervals and projections allow for
    # Only the draws and profiles of `state_space` move these two.
    start_share = 1.0
    state_score = 0.0

    def start(self, p: Values) -> Array:
        """The biomass at the start of the first year. `p` holds the parameters, as `p.K`."""
        raise NotImplementedError

    def step(self, biomass: Array, catch: Array, p: Values) -> Array:
        """Next year's biomass, from this year's `biomass` and `catch` and the parameters `p`."""
        raise NotImplementedError

    def biomass(self, p: Values) -> Array:
        if p.varies(STATE_SCORE):
            return self.smoothed(p)
        p, catches = FlatValues(p), self.history().catch
        biomass = np.empty((len(catches) + 1, p.size))  # years first: each step is contiguous
        with np.errstate(all="ignore"):
            biomass[0] = now = self.start(p)
            for year, catch in enumerate(catches.tolist(), start=1):
                biomass[year] = now = self.step(now, catch, p)
            if self.has_closed_form:  # none brings a negative biomass back above zero
                biomass[biomass <= 0] = np.nan
            else:
                biomass[self._collapsed(biomass, catches[:, None], p)] = np.nan
        return biomass.T

    def _collapsed(self, biomass: Array, catch: Array, p: Values) -> NDArray[np.bool_]:
        """The years from the first catch that was not supplied, even if `step` hides that."""
        gone = ~(np.isfinite(biomass) & (biomass > 0))
        before = np.where(np.logical_or.accumulate(gone)[:-1], np.nan, biomass[:-1])
        more = catch + np.maximum(0.01 * catch, _NEARLY_NONE * before)
        floored = (self.step(before, more, p) == biomass[1:]) & (catch > 0)
        gone[1:] |= floored | (catch > np.maximum(before, self.step(before, np.zeros(1), p)))
        return np.logical_or.accumulate(gone)

    def _next_year(self, p: Values) -> Step:
        return partial(_stepped, self, FlatValues(p))

    # The same stock with process error, for intervals and risks

    def starts_unfished(self) -> bool:
        """Whether the first biomass is the unfished one, although nobody has said that it was."""
        if "initial_depletion" in self.declared():
            return "initial_depletion" in self.assumed
        p = Values(self)
        return bool(np.isclose(self.start(FlatValues(p)), self._unfished(p), 1e-6, 0).all())

    def has_unfitted_doubt(self) -> bool:
        """Whether there is any process error, or any doubt about the first biomass."""
        return self.process_sd > 0 or self.starts_unfished()

    def surveys(self, p: Values) -> list[Survey]:
        """The indices as the filter takes them, with their variances for each set in `p`."""
        found = []
        for place, index in enumerate(self.history().fitted):
            variances = np.tile(p[f"{SCATTER} {place}"][:, 0] ** 2, (len(index.rows), 1))
            logs = np.log(index.values[index.rows])
            found.append(Survey(index.rows, logs, variances, index.timing))
        return found

    def filtered(self, p: Values) -> Filtered:
        """The stock with process error, followed through its indices, for each set in `p`."""
        flat, step = FlatValues(p), self._next_year(p)
        first = self.start(flat) * flat.start_share
        step = step if self.has_closed_form else partial(_unfloored, step)
        return filter_biomass(step, first, self.history().catch, flat.process_sd, self.surveys(p))

    def smoothed(self, p: Values) -> Array:
        """As `biomass`, but with process error, and in the light of every year's indices."""
        filtered = self.filtered(p)
        means, variances = filtered.smoothed()
        logs = means + np.sqrt(variances) * FlatValues(p).state_score
        return np.exp(np.where(np.isnan(filtered.last), filtered.forecasts, logs)).T

    def innovations(self) -> Normal:
        """The filter's errors in predicting each index, as the component of a likelihood."""
        history = self.history()
        series = (Series(i.name, history.years[i.rows[1:]].astype(float)) for i in history.fitted)
        return Normal("indices", "Indices", tuple(series))

    def with_scatter(self, varied: Mapping[str, Array]) -> dict[str, Array]:
        """Some values from this fit's `state_space`, as any copy of the model can take them."""
        if SCATTER not in varied:
            return dict(varied)
        own = (max(self.quantities[name], 1e-6) for _, name in self.solved_quantities())
        return {**varied, **{f"{SCATTER} {i}": sd * varied[SCATTER] for i, sd in enumerate(own)}}

    def filter_problem(self) -> Problem:
        """What `state_space` is with the first biomass taken as known.

        A process error that nobody has given is estimated, with a prior about the assumed one.
        """
        problem, frozen, usual = self.problem(), self.clone(), self.process_sd
        more = [Axis(SCATTER, "Index scatter", "σ", "", 1, 1, (0.3, 2), (0.05, 20), log=True)]
        parts = [self.innovations()]
        if usual and ("process_sd" in self.assumed or "process_sd" not in self.declared()):
            ranges = (usual / 2, usual * 2), (usual / 100, usual * 10)
            more.append(Axis("process_sd", "Process error", "σp", "", usual, usual, *ranges, True))
            parts.append(Normal("prior", "Prior", (Series("prior", np.zeros(1)),), role="prior"))
        likelihood = Composite.of(parts)

        @np.errstate(divide="ignore")
        def residuals(varied: Mapping[str, Array]) -> Array:
            p = Values(frozen, frozen.with_scatter(varied))
            found, prior = frozen.filtered(p), (np.log(p.process_sd / (usual or 1)), PROCESS_DOUBT)
            compared = {"indices": (found.errors.T, found.variances.T**0.5), "prior": prior}
            return likelihood.join(compared, p.size)

        axes = {**problem.axes, **{axis.name: axis for axis in more}}
        free = *problem.free, *(axis.name for axis in more)
        return replace(problem, axes=axes, free=free, residuals=residuals, likelihood=likelihood)

    def state_space(self) -> Problem:
        """This fit restated with process error, and with any assumed first biomass estimated."""
        problem, ends = self.filter_problem(), _START_SHARES
        if not self.starts_unfished():
            return problem
        share = Axis(START_SHARE, "Initial depletion", "d", "", 1, 1, ends, ends, log=True)
        axes, free = {**problem.axes, START_SHARE: share}, (*problem.free, START_SHARE)
        return replace(problem, axes=axes, free=free)

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        """Where it is the assumptions that leave the estimates loose, the check says so."""
        fit = super().best_fit(progress)
        if all(check.passed for check in fit.checks if check.name == "determined") or not all(
            check.passed
            for check in check_fit(fit._optimum, fit.textbook_intervals)
            if check.name == "determined"
        ):
            return fit
        doubts = {
            "there was no process error": self.process_sd > 0,
            "the stock started unfished": fit.model.starts_unfished(),
        }
        title = "The assumptions decide the answer"
        more = (
            f" The intervals would be narrow if {listed(k for k, v in doubts.items() if v)}. "
            "Give what you know of that."
        )
        checks = (
            replace(check, title=title, message=check.message + more, grave=False)
            if check.name == "determined"
            else check
            for check in fit.checks
        )
        return replace(fit, checks=tuple(checks))

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        if not self.has_unfitted_doubt():
            return textbook
        found = filtered_intervals(self.state_space(), self._headlines, progress)
        # The bounds of the start and of the scatter are assumptions, and leave nothing open.
        loose = any(found[n].open_low or found[n].open_high for n in self.unknowns if n in found)
        known = {name: self.parameters[name] for name in self.estimated} | self.quantities
        intervals = dict(textbook)
        for name, ends in found.items():
            if name == START_SHARE:
                intervals[name] = ends
            elif np.isfinite(known.get(name, np.nan)):
                ends = ends if loose else Interval(ends.low, ends.high, False, False)
                intervals[name] = ends.joined(textbook.get(name, known[name]))
        return intervals

    @np.errstate(all="ignore")
    def _headlines(self, varied: Mapping[str, Array]) -> dict[str, Array]:
        """The headline quantities of `derive`, with the stock as the filter leaves it."""
        p = Values(self, self.with_scatter(varied))
        points, found = self.msy_points(p), self.filtered(p)
        last = np.exp(found.last + np.sqrt(found.last_variance) * varied[STATE_SCORE])
        own = self._own_outputs(p) if is_own(type(self).outputs) else []
        return {
            "msy": points.msy,
            "b_msy": points.b_msy,
            "f_msy": points.msy / np.where(points.b_msy > 0, points.b_msy, np.nan),
            "depletion": last / points.unfished,
            **{output.name: output.values for output in own},
        }

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        if (shares := intervals.get(START_SHARE)) is None:
            return []
        if shares.open_high:
            message = "The data do not rule out an unfished start. The intervals allow for others."
            return [Check("initial_depletion", True, "It may have started unfished", message)]
        free = how(
            page="Tick Initial depletion to estimate it",
            terminal="Add --free initial_depletion",
            python="Call free('initial_depletion')",
        )
        remedy = (
            f"{free}, or set it from what is known of the earlier fishery."
            if "initial_depletion" in self.declared()
            else "Give `start` a parameter for the initial depletion."
        )
        message = (
            "The estimates assume an unfished stock in the first year, but the data put it at no "
            f"more than {rough(shares.high)} of its unfished size. {remedy}"
        )
        return [Check("initial_depletion", False, "The stock did not start unfished", message)]

    def _unfished(self, p: Values) -> Array:
        first = np.broadcast_to(self.start(FlatValues(p)), p.size)
        return _level(self._next_year(p), np.where(first > 0, first, np.nan))

    @np.errstate(all="ignore")
    def msy_points(self, p: Values) -> MsyPoints:
        """The unfished biomass, MSY and the biomass that gives it, for each set in `p`."""
        step, unfished = self._next_year(p), self._unfished(p)
        b_msy, msy = _peak(partial(_sustained, step, unfished), unfished)
        if (beyond := b_msy > 0.999 * unfished).any():  # a catch thins it, and so lets it grow
            shares = np.linspace(0, 0.95, 20)
            further = _peak(partial(_sustained, step, unfished, shares=shares), 8 * unfished)
            b_msy, msy = np.where(beyond, further, (b_msy, msy))
        return MsyPoints(unfished, np.where(b_msy < 1e-6 * unfished, 0.0, b_msy), msy)

    @np.errstate(all="ignore")
    def sustainable_yield(self, biomass: Array, p: Values) -> Array:
        """The catch that leaves this `biomass` unchanged. Its last axis is that of the sets `p`."""
        if self.has_closed_form:
            return _production(self._next_year(p), biomass)
        return _sustained(self._next_year(p), self._unfished(p), biomass)

    def present(self, p: Values) -> Present:
        """The stock after its last catch, from which projections start, for each set in `p`."""
        history, step, biomass = self.history(), self._next_year(p), self.biomass(p)
        if self.has_closed_form:
            unfished = self.msy_points(p).unfished
            stock = BiomassStock(biomass[:, -1], unfished, partial(_production, step))
        else:
            unfished = self._unfished(p)
            stock = _SteppedStock(
                biomass[:, -1], unfished, partial(_sustained, step, unfished), step
            )
        harvest = history.catch / biomass[:, :-1]
        return Present(stock, history.years, biomass, harvest, history.catch, self.unit("{catch}"))

    def derive(self, p: Values) -> list[Output]:
        biomass, unit, points = self.biomass(p), self.unit("{catch}"), self.msy_points(p)
        msy, b_msy = points.msy, np.where(points.b_msy > 0, points.b_msy, np.nan)
        last, harvest = biomass[:, -1], self.history().catch[-1] / biomass[:, -2]
        doc = "Where the stock would settle with no fishing."
        unfished = Output("unfished_biomass", "Unfished biomass", points.unfished, unit, doc)
        return [
            *self.scores(p, self.residuals_of(biomass)),
            Output(
                "msy",
                "MSY",
                msy,
                unit,
                "Maximum sustainable yield: the largest catch that can be taken every year.",
                headline=True,
            ),
            Output("b_msy", "Biomass at MSY", points.b_msy, unit, "Where production peaks.", True),
            Output(
                "f_msy",
                "Harvest rate at MSY",
                msy / b_msy,
                "per year",
                "The share of the biomass that MSY takes each year.",
                headline=True,
            ),
            Output(
                "depletion",
                "Depletion now",
                last / points.unfished,
                "of K" if self.has_closed_form else "of unfished",
                "Biomass after the last catch, over the unfished biomass.",
                headline=True,
            ),
            Output("b_over_b_msy", "Last biomass over that at MSY", last / b_msy),
            Output("f_over_f_msy", "Last harvest rate over that at MSY", harvest * b_msy / msy),
            *(() if self.has_closed_form else (unfished,)),
            *self.index_quantities(biomass),
        ]

    def tabulate(self, p: Values) -> dict[str, list[Output]]:
        biomass, unit = self.biomass(p), self.data.units["catch"]
        catch = np.append(self.history().catch, np.nan)
        surplus = _production(self._next_year(p), biomass[0])
        if not self.has_closed_form:  # it may depend on the catch
            surplus = np.where(catch >= 0, np.diff(biomass[0], append=np.nan) + catch, surplus)
        return {
            "sheet": [
                *self.input_columns(),
                Output("biomass", "Biomass", biomass[0], unit, "At the start of the year."),
                Output("production", "Production", surplus, unit, "Added during the year."),
                Output(
                    "harvest_rate", "Harvest rate", catch / biomass[0], doc="Catch over biomass."
                ),
                *self.fit_columns(biomass),
            ]
        }

    def cautions(self) -> list[Check]:
        if self.has_closed_form:
            return []
        if np.isnan(self.quantities["unfished_biomass"]):
            title = "There is no MSY"
            message = (
                "With no catch this stock never settles at a steady size, so it has no unfished "
                "biomass, depletion or MSY, and cannot be projected."
            )
        elif self.quantities["b_msy"] == 0:
            title = "MSY is only a limit"
            message = (
                "This stock's yield keeps rising as its biomass falls to zero. So MSY is only a "
                "limit, reached with no stock left, and there is no harvest rate at MSY. Do not "
                "take it, or a rule that is tuned to it, as a target."
            )
        else:
            return []
        return [Check("msy", False, title, message, grave=False)]

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *(caution.message for caution in self.cautions())]

    def _magnitudes(self) -> list[float]:
        catch = self.history().catch
        sizes = [catch.mean(), 4 * catch.max(), 15 * catch.max(), catch.sum(), 3 * catch.sum()]
        return [*sizes, *sizes[1:], 1 / sizes[2], 1 / sizes[3], 0.05, 0.3]

    @np.errstate(all="ignore")
    def _check_equations(self) -> None:
        """A `step` that ignores the catch, or adds it, would otherwise pass for a collapse."""
        p = Values(self)
        step, first = self._next_year(p), np.ravel(self.start(FlatValues(p)))
        sizes = np.append(first, self.history().catch.sum())[:, None] * [[[0.1]], [[0.5]], [[1]]]
        rested = step(sizes, np.zeros(1))
        change = step(sizes, 0.3 * sizes) - rested
        if (rested > 0.3 * sizes).any() and np.isfinite(change).any() and not (change < 0).any():
            raise InputError(
                f"{type(self).__name__}.step does not take the catch from the stock: a larger "
                "catch must leave less biomass. Is `- catch` missing?"
            )


@dataclass(frozen=True, eq=False)
class _SteppedStock(BiomassStock):
    """A stock whose catch may enter in any way. Its `production` is its sustainable yield."""

    next_year: Step

    @cached_property
    def _largest_catch(self) -> Array:
        rested = np.maximum(self._after(np.zeros(1)), 0.0)
        most, spared = MOST_HARVEST * np.maximum(rested, self.biomass), (1 - MOST_HARVEST) * rested

        def to_spare(catch: Array) -> Array:
            return (self._after(catch) - spared) / self.unfished_biomass

        high = np.where((to_spare(most) >= 0) | (rested == 0), np.nan, most)
        found = root(to_spare, np.zeros_like(most), high)
        return np.where(rested == 0, 0.0, np.where(np.isnan(high), most, found))

    def _after(self, catch: Array) -> Array:
        after = self.next_year(self.biomass, catch)
        return np.where((self.biomass == 0) & ~(after > 0), 0.0, after)

    def catch_at(self, fishing: Array) -> Array:
        return np.minimum(fishing * self.biomass, self._largest_catch)

    def fishing_for(self, catch: Array) -> Array:
        return np.minimum(catch, self._largest_catch) / np.where(self.biomass, self.biomass, 1.0)

    def step(self, fishing: Array, deviation: Array | float = 0.0) -> Self:
        after = np.maximum(self._after(self.catch_at(fishing)), 0.0)
        return replace(self, biomass=after * np.exp(deviation))


def _stepped(model: BiomassModel, p: Values, biomass: Array, catch: Array) -> Array:
    return model.step(biomass, catch, p)


def _unfloored(step: Step, biomass: Array, catch: Array) -> Array:
    """A step that is NaN where a floor hides that the catch was not there."""
    after = step(biomass, catch)
    more = catch + np.maximum(0.01 * catch, _NEARLY_NONE * biomass)
    return np.where((step(biomass, more) == after) & (catch > 0), np.nan, after)


def _production(step: Step, biomass: Array) -> Array:
    return step(biomass, np.zeros(1)) - biomass


@np.errstate(all="ignore")
def _level(step: Step, first: Array) -> Array:
    """The least biomass at which an unfished stock stops growing; NaN if there is none."""
    sizes = first * 2.0 ** np.arange(-12.5, 13)[:, None]
    grows = _production(step, sizes) > 1e-13 * sizes
    stops = grows[:-1] & ~grows[1:]
    low = np.where(stops.any(axis=0), sizes[stops.argmax(axis=0), np.arange(len(first))], np.nan)
    return root(lambda biomass: _production(step, biomass) / low, low, 2 * low)


@np.errstate(all="ignore")
def _sustained(step: Step, unfished: Array, biomass: Array, shares: Array | None = None) -> Array:
    """The largest catch after which a `biomass` is the same next year, or else zero.

    The search starts from no catch, or from the largest of some `shares` of the biomass that it
    can bear.
    """

    def gain(catch: Array) -> Array:
        return (step(biomass, catch) - biomass) / unfished

    low = np.zeros(np.broadcast(biomass, unfished).shape)
    if shares is not None:
        tried = shares[:, None, None] * biomass
        low = np.where(gain(tried) > 0, tried, 0.0).max(axis=0)
    surplus = gain(low) * unfished
    high = np.where(surplus > 0, low + 2 * surplus, np.nan)
    for _ in range(30):
        if not (more := gain(high) > 0).any():
            break
        high = np.where(more, 2 * high, high)
    found = root(gain, low, np.where(more, np.nan, high))
    return np.where(np.isnan(high) & np.isfinite(unfished), 0.0, found)


def _peak(yields: Callable[[Array], Array], top: Array) -> tuple[Array, Array]:
    """The biomass, up to `top`, at which `yields` is greatest, and that yield."""
    low, high, sets = _NEARLY_NONE * top, top, np.arange(len(top))
    for _ in range(_ZOOMS):
        sizes = low + (high - low) * _GRID
        found = yields(sizes)
        best = np.nan_to_num(found).argmax(axis=0)
        low, high = (sizes[np.clip(best + side, 0, len(_GRID) - 1), sets] for side in (-1, 1))
    return sizes[best, sets], found[best, sets]
