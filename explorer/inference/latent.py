"""Unknowns that a fit holds at their usual values, but that its uncertainty must allow for."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import scipy

from explorer.equations import Array
from explorer.inference.checks import RUNS_LEVEL, runs_probability
from explorer.inference.cutoff import Cutoff, student
from explorer.inference.derived import Quantities, derived_intervals
from explorer.inference.intervals import Interval, Region, normal_covariance
from explorer.inference.likelihood import Deviance, Likelihood, Series
from explorer.inference.optimiser import descend, refit
from explorer.inference.problem import Problem, Progress, Space, auxiliary_axis
from explorer.inference.search import Optimum

# The unknowns could match a short series exactly, so each has two more residuals of a usual size.
_IMAGINED, _USUAL_SCATTER = 2, 0.2
_NUDGE = 1e-3
_ROW, _NEAR = "draw number", 0.1  # a draw is done when nll can fall by less than this
_LEADING, _FAR = 3, (-1.8, -1.2, 1.2, 1.8)
_RANGE = np.array([-0.3, -0.2, -0.1, 0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.7, 1.2])


@dataclass(frozen=True, eq=False)
class Latent:
    """So many standard normal scores, a `count` of them for each parameter set.

    `values` turns rows of scores into what the model reads. `words` say what they stand for.
    `unseen` draws so many sets of whatever else varies, and leaves no mark on the data.
    """

    count: int
    values: Callable[[Array], Mapping[str, Array]]
    words: str
    unseen: Callable[[np.random.Generator, int], Mapping[str, Array]] = lambda random, count: {}

    @property
    def names(self) -> list[str]:
        """A name for each score, which no parameter can have."""
        return [f"score {number}" for number in range(self.count)]

    def scores(self, varied: Mapping[str, Array]) -> Array:
        """The scores among some `varied` values, a row for each set."""
        return np.column_stack([varied[name] for name in self.names])

    def expanded(self, varied: Mapping[str, Array]) -> dict[str, Array]:
        """The `varied` values, with what the model reads in place of the scores."""
        names = self.names
        own = {name: values for name, values in varied.items() if name not in names}
        return own | dict(self.values(self.scores(varied)))

    def added_to(self, problem: Problem) -> Problem:
        """The `problem` with the scores free too. Their prior is not in its likelihood."""
        return replace(
            problem,
            axes={**problem.axes, **{name: auxiliary_axis(name) for name in self.names}},
            free=(*problem.free, *self.names),
            residuals=lambda varied: problem.residuals(self.expanded(varied)),
        )

    def refitted(self, optimum: Optimum) -> "Refit | None":
        """The fit at `optimum` made again, with the scores free under their prior, if it can be."""
        plain = optimum.space
        wider = self.added_to(plain.problem)
        problem = replace(
            wider,
            residuals=lambda varied: np.hstack([wider.residuals(varied), self.scores(varied)]),
            likelihood=_Restrained.of(wider.likelihood),
        )
        space = Space(problem, (*plain.names, *self.names))
        space.many = plain.many  # the prior keeps every score well behaved
        # The region is too bent to cross from its middle, so leading scores are also held far out.
        held = [(place, score) for place in range(min(self.count, _LEADING)) for score in _FAR]
        starts = np.tile(np.append(optimum.point, np.zeros(self.count)), (1 + len(held), 1))
        movable = np.ones(starts.shape, dtype=bool)
        for row, (place, score) in enumerate(held, start=1):
            starts[row, len(plain.names) + place] = score
            movable[row, len(plain.names) + place] = False
        # At other scores the fitted stock may be impossible, so its first parameter has a range.
        starts = starts + _RANGE[:, None, None] * np.eye(1, starts.shape[1])
        found = refit(space, space.clip(starts), movable, tolerance=0.02)
        if not np.isfinite(least := found.nll.min()):
            return None
        point = found.points[found.nll.argmin()]
        best = Optimum(space, point, float(least), True, point[None], None, np.inf)
        # The scores are held by their prior, so they use up only a part of a point each.
        used = self.count - normal_covariance(best).diagonal()[-self.count :].sum()
        points = plain.problem.likelihood.points - plain.problem.likelihood.solved + _IMAGINED
        spare = max(points - len(plain.names) - used, _IMAGINED)
        cutoff = Cutoff(t=student(spare) * np.sqrt(max(points / spare, 1)))
        inside = found.points[found.nll <= least + cutoff.rise]
        region = Region(
            best,
            cutoff,
            dict.fromkeys(plain.names, Interval(np.nan, np.nan, False, False)),
            np.vstack([inside, point + _NUDGE * np.eye(len(point))]),
        )
        return Refit(self, region, float(used), points, spare)


@dataclass(frozen=True, eq=False)
class Refit:
    """The 95% `region` of the likelihood times the prior of the `latent` scores.

    `used` is how many of the scores the data fix, in effect. That leaves `spare` of the `points`
    to measure the scatter by.
    """

    latent: Latent
    region: Region
    used: float
    points: float
    spare: float

    def intervals(self, quantities: Quantities, progress: Progress) -> dict[str, Interval]:
        """The extent in it of the free parameters and the `quantities`."""

        def every(varied: Mapping[str, Array]) -> dict[str, Array]:
            free = {name: varied[name] for name in self.region.intervals}
            return free | dict(quantities(self.latent.expanded(varied)))

        return derived_intervals(self.region, every, progress)

    def draws(
        self, count: int, random: np.random.Generator, progress: Progress
    ) -> dict[str, Array]:
        """So many sets of parameters and scores that could have given the data.

        Each is refitted to the data plus new errors, under a prior with a new, random centre: the
        randomised maximum likelihood of Oliver, He and Reynolds (1996). It is the posterior if the
        model is linear, and follows a ridge that is too thin and bent for a sampler.
        """
        best, pairs = self.region.optimum, -(-count // 2)
        space, residuals = best.space, best.space.residuals(best.point[None])
        sds = np.tile(space.problem.likelihood.weights(residuals) ** -0.5, (count, 1))
        sds[:, : -self.latent.count] *= np.sqrt(
            self.points / random.chisquare(self.spare, (count, 1))
        )
        errors = random.standard_normal((pairs, sds.shape[1]))
        errors = np.vstack([errors, -errors])  # opposite pairs steady the middle

        def shifted(varied: Mapping[str, Array]) -> Array:
            rows, own = varied[_ROW].astype(np.intp), {n: varied[n] for n in space.names}
            return space.problem.residuals(own) / sds[rows] + errors[rows]

        problem = replace(
            space.problem,
            axes={**space.problem.axes, _ROW: auxiliary_axis(_ROW)},
            residuals=shifted,
            likelihood=Deviance((Series("errors", np.arange(float(sds.shape[1]))),)),
        )
        starts = np.column_stack([np.tile(best.point, (count, 1)), np.arange(count)])
        movable = np.tile(np.arange(starts.shape[1]) < len(best.point), (count, 1))
        each = Space(problem, (*space.names, _ROW))
        ends = descend(each, starts, movable, tolerance=_NEAR, iterations=30, progress=progress)
        return space.natural(ends.points[:, :-1])

    def explains_pattern(self) -> bool:
        """Whether scores of an ordinary size leave residuals that change sign as if by chance."""
        best, count = self.region.optimum, self.latent.count
        residuals, data = best.space.residuals(best.point[None])[0], best.space.problem.likelihood
        tested = [part for each, part in zip(data.series, data.slices, strict=True) if each.ordered]
        usual = scipy.special.chdtri(max(self.used, 1.0), RUNS_LEVEL)
        return bool((best.point[-count:] ** 2).sum() < usual) and all(
            runs_probability(residuals[part]) >= RUNS_LEVEL / len(tested) for part in tested
        )


@dataclass(frozen=True, eq=False)
class _Restrained(Likelihood):
    """The likelihood of the `data`, times the prior of the scores that follow their residuals."""

    data: Likelihood = field(kw_only=True)

    @classmethod
    def of(cls, data: Likelihood) -> "_Restrained":
        if type(data) is Likelihood:
            extra = _IMAGINED * _USUAL_SCATTER**2
            series = (
                replace(each, pooled=count - 1 + _IMAGINED, within=each.within + extra)
                for each, count in zip(data.series, data.counts, strict=True)
            )
            data = replace(data, series=tuple(series))
        return cls(data.series, data.solved, data=data)

    def _split(self, rows: Array) -> tuple[Array, Array]:
        return rows[:, : self.data.width], rows[:, self.data.width :]

    def nll(self, residuals: Array) -> Array:
        own, scores = self._split(residuals)
        return np.asarray(self.data.nll(own) + (scores**2).sum(axis=1) / 2)

    def gradient(self, residuals: Array) -> Array:
        own, scores = self._split(residuals)
        return np.hstack([self.data.gradient(own), scores])

    def weights(self, residuals: Array) -> Array:
        own, scores = self._split(residuals)
        return np.hstack([np.broadcast_to(self.data.weights(own), own.shape), np.ones_like(scores)])
