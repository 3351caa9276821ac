"""A surface made ready to look at: its window, its best point, its colours and its contour."""

from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from time import thread_time
from typing import Any

import numpy as np
import pandas as pd
from contourpy import contour_generator
from numpy.lib.stride_tricks import sliding_window_view

from explorer.core.estimable import EstimableModel
from explorer.data import InputError
from explorer.equations import Array
from explorer.inference.intervals import profile_intervals
from explorer.inference.optimiser import descend
from explorer.inference.problem import Problem, Progress, Space
from explorer.inference.refinement import can_refine, refinements
from explorer.inference.search import STARTS, Optimum, search
from explorer.inference.surface import DROP_95_JOINT, Surface, Window, surface
from explorer.inference.words import number
from explorer.plotting.figure import IMPOSSIBLE, MODEL, OBSERVED, Ends, Figure, Layer

_COARSE, _FINE, _REFINED, _FINEST = 24, 80, 113, 200
_WAIT = 0.1  # seconds of refining, after which the surface so far is shown
_QUICK = 0.006  # a coarse surface that takes fewer seconds than this is not worth showing
_BUDGET = 0.4  # seconds for a surface finer than _FINE. A thin valley's contour needs the points.
_SEARCH = "#8a3b00"
_BLANK, _NO_LINE = np.full((2, 2), np.nan), np.empty((2, 0))


@dataclass(frozen=True, eq=False)
class ShadedSurface:
    """The objective over a `window`, as shades from 0 at the best point to 1."""

    window: Window
    edges: Window  # of the image: half a cell beyond the outermost points
    shade: Array
    scale: dict[float, str]
    contour: Array  # x and y, with NaN between separate lines
    best: tuple[float, float]
    settled: bool = True  # whether the window is final
    objective: pd.DataFrame | None = None  # what the shades stand for

    @classmethod
    def blank(cls, window: Window) -> "ShadedSurface":
        """What stands in until the first has been computed."""
        return cls(window, window, _BLANK, {}, _NO_LINE, (np.nan, np.nan), settled=False)

    def image(self) -> Layer:
        """The shades, with a legend for any cells that are impossible."""
        masked = self.shade is not _BLANK and bool(np.isnan(self.shade).any())
        label = "Impossible" if masked else ""
        return Layer("image", *self.edges, IMPOSSIBLE, label, z=self.shade, values=self.objective)

    def line(self, named: bool) -> Layer:
        """The 95% contour, which is in the legend if it is `named`."""
        across, up = self.contour
        return Layer("line", across, up, OBSERVED, "95% contour" if named else "", size=1.3)

    def star(self, whole: bool) -> Layer:
        """`whole` says that the surface varies everything that a fit does."""
        label = "Best" if whole else "Best here"
        return Layer("points", *self.best, OBSERVED, label, size=13, marker="star")

    def figure(
        self, model: EstimableModel, names: Sequence[str], here: str, marks: Sequence[Layer] = ()
    ) -> Figure:
        """With a dot labelled `here` at the model's values, over any other marks."""
        axes, objective = model.axes(), model.likelihood().label
        x, y = (axes[name] for name in names)
        whole = set(names) == set(model.unknowns)
        layers = [
            self.image(),
            *marks,
            self.line(named=bool(self.contour.size)),
            Layer("points", x.value, y.value, MODEL, here, size=17),
            self.star(whole),
        ]
        return Figure(
            f"{objective} surface" + ("" if whole else ", other parameters held"),
            x.title,
            y.title,
            layers,
            *self.edges,
            log_x=x.log,
            log_y=y.log,
            scale=self.scale,
            z_label=objective,
        )


def search_path(steps: Mapping[str, Any], values: Mapping[str, Any], x: str, y: str) -> list[Layer]:
    """A fit's steps, if there are any. A parameter that it held stays at its value."""
    along, up = np.broadcast_arrays(*(steps.get(n, values[n] if steps else []) for n in (x, y)))
    return [
        Layer("line", along, up, _SEARCH, "Search" if steps else "", size=1.2, dashed=True),
        Layer("points", along, up, _SEARCH, size=5),
    ]


def opening_axes(model: EstimableModel, preferred: Sequence[str]) -> tuple[list[str], bool]:
    """The parameters along the bottom and up the side, and whether to start close up."""
    estimable, hidden = model.estimable(), model.hidden()
    if preferred and all(name in estimable and name not in hidden for name in preferred):
        return list(preferred[:2]), False
    return sorted(estimable, key=lambda name: (name in hidden, name not in model.estimated))[
        :2
    ], True


def compute_surface(
    model: EstimableModel, names: Sequence[str], window: Window, close: bool, progress: Progress
) -> Iterator[ShadedSurface]:
    """The surface, coarse first if it is slow. With `close`, the window shrinks onto the best."""
    problem = model.problem()
    if model.slow_fit:  # even a coarse one takes seconds, so that is all that it gets
        optimum, window = aim(problem, names, window, close, progress)
        yield shaded(surface(problem, names, window, _COARSE, progress), window, optimum)
        return
    if can_refine(problem, names):
        started = thread_time()
        grids = refinements(problem, names, window, _REFINED, progress)
        first = next(grids)
        if thread_time() - started > _QUICK * 2 / 3:  # for two fifths of the cells, and the set-up
            yield from _refined(problem, names, window, close, chain([first], grids), progress)
            return
    started = thread_time()
    glimpse = surface(problem, names, window, _COARSE, progress)
    took = thread_time() - started
    slow = took > _QUICK
    if slow and not close:
        yield replace(shaded(glimpse, window, None), settled=False)
    optimum, window = aim(problem, names, window, close, progress)
    if slow and close:
        yield shaded(surface(problem, names, window, _COARSE, progress), window, optimum)
    points = int(np.clip(_COARSE * np.sqrt(_BUDGET / max(took, _QUICK / 2)), _FINE, _FINEST))
    yield shaded(surface(problem, names, window, points, progress), window, optimum)


def _refined(
    problem: Problem,
    names: Sequence[str],
    window: Window,
    close: bool,
    grids: Iterator[Surface],
    progress: Progress,
) -> Iterator[ShadedSurface]:
    """The last of the `grids` over the `window`, or of others if the best point moves that."""
    space, optimum, framed = Space(problem, names), None, window
    spans = np.array([axis.span for axis in space.axes])
    if not close and ((window - spans) * (-1, 1) >= -1e-9 * np.abs(spans)).all():
        # It holds every start that a search would try.
        grid = yield from _previews(grids, window, None)
        optimum, grids = _polished(space, grid, progress), iter([grid])
    if optimum:
        framed = _frame(optimum, window, close, progress)
    else:
        optimum, framed = aim(problem, names, window, close, progress)
    if not np.allclose(framed, window, rtol=1e-9, atol=0):
        grids = refinements(problem, names, framed, _REFINED, progress)
    yield shaded((yield from _previews(grids, framed, optimum)), framed, optimum)


def _previews(
    grids: Iterator[Surface], window: Window, optimum: Optimum | None
) -> Generator[ShadedSurface, None, Surface]:
    """Show those of the `grids` that keep the user waiting, and return the last."""
    started = thread_time()
    for grid in grids:
        if len(grid.x) < _REFINED and thread_time() - started > _WAIT:
            yield replace(shaded(grid, window, optimum), settled=optimum is not None)
    return grid


def _polished(space: Space, grid: Surface, progress: Progress) -> Optimum | None:
    """The best point that the deepest hollows of the `grid` lead to, if the descent converges."""
    nll = np.nan_to_num(grid.nll, nan=np.inf, posinf=np.inf)
    around = sliding_window_view(np.pad(nll, 1, constant_values=np.inf), (3, 3)).min(axis=(2, 3))
    up, across = np.nonzero((nll == around) & np.isfinite(nll))
    if not len(up):
        return None
    hollows = np.c_[grid.x_axis.scaled(grid.x[across]), grid.y_axis.scaled(grid.y[up])]
    starts = space.clip(hollows[nll[up, across].argsort()[:STARTS]])
    # Each is within a cell of its floor. One that needs long is only following a thin valley.
    ends = descend(space, starts, tolerance=1e-6, iterations=5, race=True, progress=progress)
    if not ends.converged[best := ends.nll.argmin()]:
        ends = descend(space, ends.points[[best]], tolerance=1e-6, race=True, progress=progress)
    if not ends.converged[best := ends.nll.argmin()]:
        return None
    point, path = ends.points[best], ends.trail[:, best]
    return Optimum(space, point, float(ends.nll[best]), True, path, None, np.inf)


def aim(
    problem: Problem, names: Sequence[str], window: Window, close: bool, progress: Progress
) -> tuple[Optimum | None, Window]:
    """The best point, if there is one, and a window that holds it."""
    try:
        optimum = search(Space(problem, names), progress)
    except InputError:
        return None, window
    return optimum, _frame(optimum, window, close, progress)


def _frame(optimum: Optimum, window: Window, close: bool, progress: Progress) -> Window:
    intervals = profile_intervals(optimum, progress) if close else {}
    ends: list[Ends] = []
    for axis, best, given in zip(optimum.space.axes, optimum.point, window, strict=False):
        low, high = axis.scaled(given)
        if intervals:
            interval, here = intervals[axis.name], axis.scaled(axis.value)
            down, up = np.abs(axis.scaled((interval.low, interval.high)) - best)
            near = np.array([best - max(3 * down, 1e-3), best + max(3 * up, 1e-3)])
            near = np.array([min(near[0], here), max(near[1], here)])
            near += np.array([-0.15, 0.15]) * np.ptp(near)
            low, high = max(low, near[0]), min(high, near[1])
        for marker in (best, axis.scaled(axis.value)):  # neither is cut in half by the frame
            margin = 0.03 * (max(high, marker) - min(low, marker))
            if not low + margin / 2 <= marker <= high - margin / 2:
                low, high = min(low, marker - margin), max(high, marker + margin)
        ends.append((float(axis.natural(low)), float(axis.natural(high))))
    return ends[0], ends[1]


def shaded(grid: Surface, window: Window, optimum: Optimum | None) -> ShadedSurface:
    """A computed surface with its colours and contour."""
    axes, feasible = (grid.x_axis, grid.y_axis), grid.nll[np.isfinite(grid.nll)]
    lowest = min(feasible.min(initial=np.inf), optimum.nll if optimum else np.inf)
    shade, scale, contour = grid.nll, {}, _NO_LINE
    if len(feasible):
        # A power below 1 spends the colours on the valley, where the interest is.
        calibrated = grid.likelihood.calibrated
        depth = np.quantile(feasible, 0.95 if calibrated else 0.7) - lowest
        depth = max(depth, DROP_95_JOINT) if calibrated else depth or 1.0
        shade = np.minimum((grid.nll - lowest) / depth, 1) ** 0.75
        ticks = np.array([0.02, 0.25, 0.5, 0.75, 0.98])
        values = grid.likelihood.objective(lowest + depth * ticks ** (1 / 0.75))
        scale = {float(z): number(value, 3) for z, value in zip(ticks, values, strict=True)}
        contour = _contour(grid, lowest) if calibrated else contour
    edges = [
        tuple(map(float, a.natural(a.scaled(ends) + np.diff(a.scaled(x[:2])) * (-0.5, 0.5))))
        for a, x, ends in zip(axes, (grid.x, grid.y), window, strict=True)
    ]
    best = [optimum.values[axis.name] if optimum else np.nan for axis in axes]
    return ShadedSurface(
        window,
        ((edges[0][0], edges[0][1]), (edges[1][0], edges[1][1])),
        shade,
        scale,
        contour,
        (best[0], best[1]),
        objective=grid.to_frame(),
    )


def _contour(grid: Surface, lowest: float) -> Array:
    # Depth is nearly linear in distance, so lines interpolate well; collapse counts as far outside.
    depth = np.sqrt(np.nan_to_num(grid.nll - lowest, nan=100 * DROP_95_JOINT))
    lines = contour_generator(grid.x, grid.y, depth, line_type="ChunkCombinedNan")
    points = lines.lines(np.sqrt(DROP_95_JOINT))[0][0]
    return _NO_LINE if points is None else np.asarray(points).T
