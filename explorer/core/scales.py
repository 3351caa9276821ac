"""Ranges for plain `param.Number`s, which say nothing of the size that the data give them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from explorer.core.parameters import Number
from explorer.equations import Array
from explorer.inference.likelihood import Likelihood
from explorer.inference.optimiser import descend
from explorer.inference.problem import Problem, Space, auxiliary_axis

Ends = tuple[float, float]

_SLIDER, _BEYOND = 5, 1000  # factors: from the centre to a slider's end, and on to a fit's limit
_CANDIDATES, _STARTS = 200, 16  # the first is for each parameter
_AS_GOOD = 0.5  # in negative log-likelihood
_FURTHEST = 40.0  # from the default, in natural logarithms


@dataclass(frozen=True)
class Scale:
    """Where a parameter lies, and how far it must move for that to show."""

    centre: float
    reach: float

    @classmethod
    def about(cls, value: float) -> "Scale":
        """The scale of a parameter of which only its `value` is known."""
        return cls(value, abs(value) or 1.0)

    def span(self, number: Number) -> Ends:
        """The slider's range for this `number`: its soft bounds, where it has them."""
        least, most = _inside(number, self.reach)
        if number.log and self.centre > 0:
            low, high = self.centre / _SLIDER, self.centre * _SLIDER
            if 1 / 100 < number.default / self.centre < 100:
                low, high = min(low, number.default), max(high, number.default)
        elif most - least < 50 * self.reach:
            low, high = least, most
        else:
            low, high = self.centre - self.reach, self.centre + self.reach
        low, high = max(_rounded(low, math.floor), least), min(_rounded(high, math.ceil), most)
        first, last = number.softbounds or (None, None)
        first, last = low if first is None else first, high if last is None else last
        ends = (max(first, least), min(last, most)) if first < last else (low, high)
        return (math.floor(ends[0]), math.ceil(ends[1])) if number.whole else ends

    def limits(self, number: Number) -> Ends:
        """How far a fit may take this `number`."""
        (least, most), span = _inside(number, self.reach), self.span(number)
        low, high = min(span[0], self.centre), max(span[1], self.centre)
        if number.log and low > 0:
            return max(low / _BEYOND, least), min(high * _BEYOND, most)
        return max(low - _BEYOND * (high - low), least), min(high + _BEYOND * (high - low), most)


def _inside(number: Number, reach: float) -> Ends:
    """The bounds, moved just inside any that is not itself allowed."""
    (low, high), (with_low, with_high) = number.possible, number.inclusive
    nudges = (1 if number.whole else 1e-9 * max(reach, abs(end)) for end in (low, high))
    down, up = (0 if math.isinf(nudge) else nudge for nudge in nudges)
    return low if with_low else low + down, high if with_high else high - up


def _rounded(value: float, direction: Callable[[float], int] = round) -> float:
    """To two significant figures."""
    unit = 10.0 ** (math.floor(math.log10(abs(value) or 1)) - 1)
    return float(f"{direction(round(value / unit, 6)) * unit:.3g}")


class Survey:
    """A search of some `numbers` over many powers of ten, outwards from their `defaults`.

    `residuals`, `likelihood` and `chunk` are as in a `Problem`.
    """

    def __init__(
        self,
        numbers: Mapping[str, Number],
        defaults: Mapping[str, float],
        residuals: Callable[[Mapping[str, Array]], Array],
        likelihood: Likelihood,
        chunk: int,
    ) -> None:
        self._numbers, self._residuals = numbers, residuals
        self._defaults = np.array([defaults[name] for name in numbers], dtype=float)
        self._sizes = np.where(self._defaults == 0, 1.0, np.abs(self._defaults))
        self._log = np.array([setting.log for setting in numbers.values()]) & (self._defaults > 0)
        bounds = [
            _inside(setting, size)
            for setting, size in zip(numbers.values(), self._sizes, strict=True)
        ]
        self._bounds = np.array(bounds, dtype=float).T
        ends = np.clip(self._scaled(self._bounds), -_FURTHEST, _FURTHEST).T
        axes = {
            name: replace(auxiliary_axis(name), limits=(low, high))
            for name, (low, high) in zip(numbers, ends, strict=True)
        }
        problem = Problem(axes, tuple(axes), self._residuals_of_scaled, likelihood, chunk)
        self._space = Space(problem, tuple(axes))

    @np.errstate(all="ignore")
    def _scaled(self, values: Array) -> Array:
        """Logarithms or, for a number that may be negative, arcsinh, which is their like."""
        ratios = values / self._sizes
        return np.where(self._log, np.log(np.abs(ratios)), np.arcsinh(100 * ratios))

    def _natural(self, points: Array) -> Array:
        values = self._sizes * np.where(self._log, np.exp(points), np.sinh(points) / 100)
        return np.clip(values, *self._bounds)

    def _residuals_of_scaled(self, scaled: Mapping[str, Array]) -> Array:
        return self._residuals_at(self._natural(np.column_stack(list(scaled.values()))))

    def _residuals_at(self, values: Array) -> Array:
        return self._residuals(dict(zip(self._numbers, values.T, strict=True)))

    def _nll(self, values: Array) -> Array:
        return self._space.nll(self._scaled(values))

    def defaults_are_possible(self) -> bool:
        """Whether the model can be computed at its defaults."""
        return bool(np.isfinite(self._nll(self._defaults[None])[0]))

    @np.errstate(all="ignore")
    def scales(self, magnitudes: Sequence[float]) -> dict[str, Scale]:
        """Each number's scale, given some `magnitudes` that the data suggest for any of them.

        The centre is the point nearest the defaults that fits about as well as the best, so that
        a ridge does not lead the sliders away. If nothing is possible, it is the defaults.
        """
        space, origin = self._space, self._scaled(self._defaults)
        candidates = space.clip(self._scaled(self._candidates(magnitudes)))
        nll = space.nll(candidates)
        ranked = np.argsort(nll, kind="stable")[: np.isfinite(nll).sum()]
        if not len(ranked):
            return dict(zip(self._numbers, map(Scale.about, self._defaults.tolist()), strict=True))
        others = ranked[np.linspace(0, len(ranked) // 3, _STARTS // 2).astype(int)]
        rows = np.unique([ranked.min(), *ranked[: _STARTS // 2], *others])
        descent = descend(space, candidates[rows], tolerance=1e-6, iterations=100, race=True)
        good = descent.nll.min() + _AS_GOOD
        visited = np.unique(descent.trail[:, descent.nll <= good].reshape(-1, len(origin)), axis=0)
        visited = visited[space.nll(visited) <= good + 1e-9]
        visited = np.vstack([visited, descent.points[descent.nll.argmin()]])
        centre = self._natural(visited[np.abs(visited - origin).sum(axis=1).argmin()])
        found = map(Scale, centre.tolist(), self._reaches(centre).tolist())
        return dict(zip(self._numbers, found, strict=True))

    def _candidates(self, magnitudes: Sequence[float]) -> Array:
        """The defaults, each scaled alone and all together, and then mixtures of every size."""
        count, random = len(self._defaults), np.random.default_rng(0)
        factors = 10.0 ** np.arange(-9, 9.5, 0.5)[:, None]
        scaled = [np.where(moved, self._sizes * factors, self._defaults) for moved in np.eye(count)]
        shape = _CANDIDATES * min(count, 6), count
        known = [abs(size) for size in magnitudes if size and np.isfinite(size)]
        sizes = np.where(random.random(shape) < 0.4, self._sizes, random.choice([1, *known], shape))
        decades = random.choice([0, 0, 0.3, 0.3, 1, 3], shape) * random.standard_normal(shape)
        turned = random.choice([1, 1, -1], shape) * np.where(self._defaults < 0, -1, 1)
        mixed = sizes * 10**decades * np.where(self._bounds[0] < 0, turned, 1)
        low, high = self._bounds
        between = low + (high - low) * random.random(shape)
        mixed = np.where(((mixed < low) | (mixed > high)) & np.isfinite(between), between, mixed)
        every = np.vstack([self._defaults, *scaled, self._sizes * factors, mixed])
        return np.clip(every, low, high)

    def _reaches(self, centre: Array) -> Array:
        """Each number's own size or, if it is more, the move that would triple the residuals."""
        sizes = np.where(np.abs(centre) > 1e-9 * self._sizes, np.abs(centre), self._sizes)
        steps = 1e-6 * sizes * np.where(centre + 1e-6 * sizes > self._bounds[1], -1, 1)
        here, *moved = self._residuals_at(np.vstack([centre, centre + np.diag(steps)]))
        slopes = np.linalg.norm(np.array(moved) - here, axis=1) / np.abs(steps)
        triples = np.nan_to_num(3 * np.linalg.norm(here) / slopes, posinf=0)
        return np.clip(triples, sizes, _BEYOND * np.maximum(sizes.max(), self._sizes))

    def possible_start(self, scales: Mapping[str, Scale]) -> dict[str, float]:
        """The fewest changes, towards these `scales`, that make the defaults possible."""
        centre = np.array([scales[name].centre for name in self._numbers])
        tried = np.vectorize(_rounded)(centre * np.array([[1], [1.3], [2], [4], [10], [0.5]]))
        moves = np.eye(len(centre), dtype=bool)
        singly = [np.where(moved, tried, self._defaults) for moved in moves]
        by_size = [rows for rows, log in zip(singly, self._log, strict=True) if log]
        for candidates in (by_size, singly, [tried[0]], [centre]):
            values = np.clip(np.vstack(candidates or [self._defaults]), *self._bounds)
            if np.isfinite(nll := self._nll(values)).any():
                best = zip(self._numbers, values[nll.argmin()], self._defaults, strict=True)
                return {name: float(value) for name, value, default in best if value != default}
        return {}
