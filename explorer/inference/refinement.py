"""A fine surface from few runs of a model, whose residuals are smooth even across a thin valley."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from explorer.equations import Array
from explorer.inference.optimiser import Mask
from explorer.inference.problem import Problem, Progress, Space, share, unwatched
from explorer.inference.surface import Surface, Window

_FIRST = 15  # points each way, all of which are computed
_WIDEST = 200  # residuals in a row. Each cell keeps its own, so more would take too much memory.

# The error allowed in nll: this much, and this share of its height above the lowest cell. That is
# under a hundredth of the 95% contour's height, and under one step of the colours anywhere.
_ERROR, _SHARE = 0.005, 0.005
_CHECKS = 40  # interpolated cells that are computed as well


def can_refine(problem: Problem, names: Sequence[str]) -> bool:
    """Whether the surface over `names` holds the other parameters, and has residuals to go by."""
    likelihood = problem.likelihood
    plain = likelihood.calibrated and not likelihood.opaque
    return len(names) == 2 and plain and likelihood.width <= _WIDEST


def refinements(
    problem: Problem,
    names: Sequence[str],
    window: Window,
    least: int,
    progress: Progress = unwatched,
) -> Iterator[Surface]:
    """Surfaces over two `names`, each twice as fine as the last, until one has `least` points.

    A new cell is interpolated where polynomials of two degrees agree on it and on its neighbours.
    Any other is computed, as at a kink or beside the infeasible. So are all, if a spot check fails.
    """
    space, rows = Space(problem, names), None
    rounds = 1 + max(0, int(np.ceil(np.log2((least - 1) / (_FIRST - 1)))))
    x_axis, y_axis = space.axes
    for done in range(rounds):
        points = 1 + (_FIRST - 1) * 2**done
        x, y = x_axis.grid(*window[0], points), y_axis.grid(*window[1], points)
        cells = np.stack(np.meshgrid(x_axis.scaled(x), y_axis.scaled(y)), axis=-1)
        grid = _Grid(space, cells, share(progress, done / rounds, (done + 1) / rounds))
        with np.errstate(all="ignore"):
            if rows is None:
                grid.compute(np.ones((points, points), dtype=bool))
            else:
                grid.fill_from(rows)
        rows = np.where(np.isnan(grid.nll)[..., None], np.nan, grid.rows)
        yield Surface(x_axis, y_axis, x, y, grid.nll, problem.likelihood)


class _Grid:
    """A row of residuals for each of the `cells`, and its nll, which is NaN if it is infeasible."""

    def __init__(self, space: Space, cells: Array, progress: Progress) -> None:
        self._space, self._cells, self._progress = space, cells, progress
        self.rows = np.empty(0)
        self.nll = np.full(cells.shape[:2], np.nan)

    def compute(self, wanted: Mask) -> None:
        parts, found = self._space.chunks(self._cells[wanted]), []
        for done, part in enumerate(parts):
            self._progress(done / len(parts))
            found.append(self._space.residuals(part))
        if found:
            rows = np.concatenate(found)
            if not self.rows.size:
                self.rows = np.empty((*self.nll.shape, rows.shape[1]))
            self.rows[wanted], self.nll[wanted] = rows, self._score(rows)

    def fill_from(self, coarse: Array) -> None:
        self.rows = _interpolated(coarse, 4)
        self.nll = self._score(self.rows)
        lowest = np.nanmin(self.nll[::2, ::2], initial=np.inf)
        allowed = _ERROR + _SHARE * np.abs(self.nll - lowest)
        # The two can agree at a kink itself, and beside it they differ by a part of its error.
        apart = np.abs(self.nll - self._score(_interpolated(coarse, 3))) > allowed / 3
        doubtful = sliding_window_view(np.pad(apart, 1), (3, 3)).any((2, 3))
        # Where nothing near is feasible, nor is the cell, unless there is nothing else to go by.
        near = np.abs(_weights(len(coarse), 4))
        hopeful = (near @ np.isfinite(coarse[..., 0]) @ near.T > 0) | np.isinf(lowest)
        new = np.ones(self.nll.shape, dtype=bool)
        new[::2, ::2] = False
        wanted = new & (doubtful | (np.isnan(self.nll) & hopeful))
        spots = np.random.default_rng(0).permutation(np.flatnonzero(new & ~wanted))[:_CHECKS]
        wanted.flat[spots], expected = True, self.nll.flat[spots]
        self.compute(wanted)
        found = self.nll.flat[spots]
        right = np.abs(found - expected) <= allowed.flat[spots]
        if not (right | (np.isnan(found) & np.isnan(expected))).all():
            self.compute(new & ~wanted)

    def _score(self, rows: Array) -> Array:
        nll = self._space.problem.likelihood.nll(rows.reshape(-1, rows.shape[-1]))
        return np.where(np.isinf(nll), np.nan, nll).reshape(rows.shape[:-1])


def _interpolated(rows: Array, nodes: int) -> Array:
    """By polynomials through so many `nodes` each way. NaN where the row at one of those is."""
    weights, missing = _weights(len(rows), nodes), np.isnan(rows[..., 0])
    found = weights @ np.tensordot(weights, np.where(missing[..., None], 0.0, rows), 1)
    found[np.abs(weights) @ missing @ np.abs(weights.T) > 0] = np.nan
    return np.asarray(found)


@lru_cache
def _weights(count: int, nodes: int) -> Array:
    """Lagrange's, from `count` evenly spaced values to those and the midpoints between them."""
    weights = np.zeros((2 * count - 1, count))
    weights[::2] = np.eye(count)
    for left in range(count - 1):
        first = min(max(left + 1 - nodes // 2, 0), count - nodes)
        powers = np.vander(np.arange(first, first + nodes) - (left + 0.5), increasing=True)
        weights[2 * left + 1, first : first + nodes] = np.linalg.inv(powers)[0]
    return weights
