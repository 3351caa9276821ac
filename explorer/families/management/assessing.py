"""Assessors: a `Record` goes in and an `Estimate` comes out. None can reach the true stock.

The two are options A and B of ICES (1999), 1993 meeting, section 4.4.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from explorer.advice.stock import MOST_HARVEST
from explorer.equations import Array, production
from explorer.equations.observation import index_residuals
from explorer.inference.likelihood import Likelihood, Series
from explorer.inference.optimiser import Mask, Rows, refit
from explorer.inference.problem import Axis, Problem, Space, auxiliary_axis

GROWTH_LIMITS = (0.01, 1.5)
FALLBACK = (
    "A refit fails if it does not converge, or cannot put a size on the stock. The last accepted "
    "fit then stands, and turns this year's survey into a biomass. Before any fit is accepted, the "
    "quota is last year's catch."
)
_LARGEST_K = 50  # times all the catch so far: a stock that large has not felt the fishery
_ROOM = np.log([1.0, 1.02, 1.1, 1.5])  # last year's K may be too small for the newest catch
# Vague priors for a short-lived stock, as the mean and SD of a logarithm. Its unfished biomass over
# the spawners that halve recruitment is 9 at a steepness of 0.7; the other is over the mean catch.
_RESILIENCE, _SIZE = (np.log(9.0), 1.0), (np.log(5.0), 1.0)
_ASSUMED_RECRUITMENT_SD, _ASSUMED_SURVEY_SD = 0.5, 0.2


@dataclass(frozen=True, eq=False)
class Record:
    """All that an assessor is given at the start of a year. Series are shaped (year, run).

    `index` is in its own units, is NaN in years without a survey, and has one year more than
    `catch`. `estimate` and `forecast` are the shortcut's noisy stand-ins for an assessment.
    """

    catch: Array
    index: Array
    estimate: Array
    forecast: Array


@dataclass(frozen=True, eq=False)
class Estimate:
    """What is believed of each run; NaN where nothing is.

    `forecast` comes before this year's survey and `surveyed` after it, for two-stage rules.
    `fit` has columns of productivity, unfished biomass and q, from an assessor that fits them.
    """

    biomass: Array
    forecast: Array
    surveyed: Array
    msy: Array
    b_msy: Array
    failed: Mask
    fit: Array | None = None


class Assessor(Protocol):
    """Whatever turns each run's data into an estimate."""

    def assess(self, record: Record, last: Estimate | None) -> Estimate:
        """This year's estimate from the `record`, given the `last` year's if there was one."""


@dataclass(frozen=True)
class Shortcut:
    """Option A: believe the noisy estimate in the record, and reference points given beforehand."""

    msy: float
    b_msy: float

    def assess(self, record: Record, last: Estimate | None) -> Estimate:
        """The record's own noisy estimate."""
        seen, each = record.estimate, np.ones_like(record.estimate)
        return Estimate(seen, record.forecast, seen, self.msy * each, self.b_msy * each, each == 0)


@dataclass(frozen=True)
class Refit:
    """Option B: fit a Schaefer model to each run's own catches and index, all runs at once."""

    initial_depletion: float = 1.0

    def biomass(self, r: Array, K: Array, catch: Array) -> Array:
        """Shaped (year, run). It is negative or NaN once a catch cannot be supplied."""
        biomass = np.empty((len(catch) + 1, len(r)))
        biomass[0] = now = self.initial_depletion * K
        with np.errstate(all="ignore"):
            for after, removed in zip(biomass[1:], catch, strict=True):
                now = np.add(now, production.schaefer(now, r, K), out=after)
                now -= removed
        return biomass

    @np.errstate(all="ignore")
    def assess(self, record: Record, last: Estimate | None) -> Estimate:
        """Fit every run. One that fails keeps its `last` fit, as `FALLBACK` says."""
        space, runs = self._space(record), record.catch.shape[1]
        before = np.full((runs, 3), np.nan) if last is None or last.fit is None else last.fit
        movable = np.tile([True, True, False], (runs, 1))
        found = refit(space, self._starts(space, record, before), movable)
        r, K = np.exp(found.points[:, :2].T)
        biomass, seen = self.biomass(r, K, record.catch), _surveyed(record)
        q = index_residuals(record.index[seen].T, biomass[seen].T)[1][:, 0]
        sized = _LARGEST_K * record.catch.sum(axis=0) > K
        accepted = found.converged & np.isfinite(q) & sized
        fit = np.where(accepted[:, None], np.column_stack([r, K, q]), before)
        (r, K, q), latest = fit.T, record.index[-1]
        now = np.where(accepted, biomass[-1], latest / q)
        return Estimate(now, now, latest / q, r * K / 4, K / 2, ~accepted, fit)

    def _space(self, record: Record) -> Space:
        """The run's number is a third parameter that never moves, and picks out its own data."""
        seen, total = _surveyed(record), record.catch.sum(axis=0).max()
        logs = np.log(record.index[seen])

        def residuals(values: Mapping[str, Array]) -> Array:
            runs = values["run"].astype(np.intp)
            biomass = self.biomass(values["r"], values["K"], record.catch.take(runs, axis=1))
            errors = logs.take(runs, axis=1) - np.log(biomass[seen])
            return (errors - errors.mean(axis=0)).T

        sizes = total / 1000, 2 * _LARGEST_K * total
        axes = {
            "r": Axis("r", "", "", "", 1, 1, GROWTH_LIMITS, GROWTH_LIMITS, log=True),
            "K": Axis("K", "", "", "", 1, 1, sizes, sizes, log=True),
            "run": auxiliary_axis("run"),
        }
        likelihood = Likelihood((Series("index", seen.astype(float)),), solved=1)
        return Space(Problem(axes, ("r", "K"), residuals, likelihood), tuple(axes))

    def _starts(self, space: Space, record: Record, before: Array) -> Array:
        """Last year's fit, with room to grow; or for a run without one, the best of a grid."""
        runs, total = np.arange(len(before)), record.catch.sum(axis=0)
        start = np.column_stack([np.log(before[:, :2]), runs])
        if len(cold := np.flatnonzero(np.isnan(before[:, 0]))):
            start[cold] = _best_of_grid(space, cold, total[cold])
        starts = np.repeat(start[None], len(_ROOM) + 1, axis=0)
        starts[:-1, :, 1] += _ROOM[:, None]
        starts[-1, :, 1] = np.log(2 * total / self.initial_depletion)  # supplies any catches
        return space.clip(starts)


@dataclass(frozen=True)
class EscapementRefit:
    """Option B for a stock that is mostly recruits, which no smooth trajectory can follow.

    Each year's biomass is forecast from the last year's escapement, by a Beverton-Holt curve and
    the known `survival` of spawners, and is then drawn towards the survey. The curve and q are
    those that make the forecasts best. The stock starts unfished, and is surveyed every year.
    """

    survival: float

    def _curve(self, resilience: Array, unfished: Array) -> tuple[Array, Array]:
        b = unfished / resilience
        return (1 - self.survival) * (unfished + b), b

    def filter(self, fit: Array, catch: Array, index: Array) -> tuple[Array, Array, Array]:
        """The log forecast errors by (year, run); and the last biomass, forecast and revised."""
        resilience, unfished, q = fit.T
        a, b = self._curve(resilience, unfished)
        process = ((1 - self.survival) * _ASSUMED_RECRUITMENT_SD) ** 2
        gain = process / (process + _ASSUMED_SURVEY_SD**2)
        errors, forecast = np.empty(index.shape), unfished
        for year, seen in enumerate(index / q):
            errors[year] = np.log(seen / forecast)
            now = forecast * np.exp(gain * errors[year])
            if year < len(catch):
                # Some always escape. A rounded floor keeps the search smooth.
                gap = now - catch[year]
                left = (gap + np.hypot(gap, 2 * (1 - MOST_HARVEST) * now)) / 2
                forecast = self.survival * left + a * left / (b + left)
        return errors, forecast, now

    @np.errstate(all="ignore")
    def assess(self, record: Record, last: Estimate | None) -> Estimate:
        """Fit every run. One that fails keeps its `last` fit."""
        runs, usual = record.catch.shape[1], record.catch.mean(axis=0)
        before = np.full((runs, 3), np.nan) if last is None or last.fit is None else last.fit
        size = usual * np.exp(_SIZE[0])
        guess = np.column_stack(
            [np.full(runs, np.exp(_RESILIENCE[0])), size, record.index[0] / size]
        )
        start = np.column_stack(
            [np.log(np.where(np.isnan(before), guess, before)), np.arange(runs)]
        )
        space = self._space(record, usual)
        found = refit(space, space.clip(start[None]), np.tile([True] * 3 + [False], (runs, 1)))
        fit = np.where(found.converged[:, None], np.exp(found.points[:, :3]), before)
        _, forecast, now = self.filter(fit, record.catch, record.index)
        a, b = self._curve(fit[:, 0], fit[:, 1])
        best = np.sqrt(a * b / (1 - self.survival)) - b  # the escapement that gives the most yield
        b_msy = self.survival * best + a * best / (b + best)
        return Estimate(now, forecast, now, b_msy - best, b_msy, ~found.converged, fit)

    def _space(self, record: Record, usual: Array) -> Space:
        """As `Refit`'s. Each prior is one more residual, on the scale of a forecast error."""
        spread = np.hypot((1 - self.survival) * _ASSUMED_RECRUITMENT_SD, _ASSUMED_SURVEY_SD)
        names = "resilience", "unfished", "q"

        def residuals(values: Mapping[str, Array]) -> Array:
            runs, fit = values["run"].astype(np.intp), np.column_stack([values[n] for n in names])
            errors = self.filter(fit, record.catch[:, runs], record.index[:, runs])[0]
            priors = (
                spread * (np.log(value) - mean) / sd
                for value, (mean, sd) in (
                    (fit[:, 0], _RESILIENCE),
                    (fit[:, 1] / usual[runs], _SIZE),
                )
            )
            return np.vstack([errors, *priors]).T

        wide = 1e-15, 1e15
        axes = {name: Axis(name, "", "", "", 1, 1, wide, wide, log=True) for name in names}
        axes["run"] = auxiliary_axis("run")
        likelihood = Likelihood((Series("index", np.arange(len(record.index) + 2.0)),))
        return Space(Problem(axes, names, residuals, likelihood), tuple(axes))


def _surveyed(record: Record) -> Rows:
    return np.flatnonzero(~np.isnan(record.index[:, 0]))


def _best_of_grid(space: Space, runs: Rows, total: Array) -> Array:
    r, share = np.meshgrid(np.geomspace(0.05, 1.2, 6), np.geomspace(0.05, 4, 16))
    grid = np.empty((r.size, len(runs), 3))
    grid[..., 0], grid[..., 2] = np.log(r.reshape(-1, 1)), runs
    grid[..., 1] = np.log(share.reshape(-1, 1) * total)
    nll = space.nll(grid.reshape(-1, 3)).reshape(grid.shape[:2])
    return grid[nll.argmin(axis=0), np.arange(len(runs))]
