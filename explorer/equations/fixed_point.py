"""Repeating a calculation until its answer stops changing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.equations import Array

_MEMORY = 12  # past steps that an extrapolation draws on
_NEAR = 0.05  # extrapolation waits until no plain step is larger than this
_LONGEST = 0.5  # nor does it move any unknown further than this at once
_PATIENCE = 250  # accelerated iterations before plain ones are tried instead

Step = Callable[[Array, int], Array]


@dataclass(frozen=True, eq=False)
class Settled:
    """The last point tried, and the largest change that one more iteration would make to it."""

    point: Array
    iterations: int
    change: float
    converged: bool


def iterate(step: Step, start: Array, tolerance: float, most: int, lead: int = 0) -> Settled:
    """Repeat x += step(x, iteration). The first `lead` iterations never end the search."""
    point, move = start, np.zeros_like(start)
    for count in range(1, most + 1):
        point = point + move
        move = step(point, count)
        change = float(np.abs(move).max())
        if not np.isfinite(change) or (change <= tolerance and count > lead):
            break
    return Settled(point, count, change, change <= tolerance and count > lead)


def accelerate(step: Step, start: Array, tolerance: float, most: int, lead: int = 0) -> Settled:
    """The point at which `iterate` ends, reached sooner by Anderson's (1965) extrapolation.

    The unknowns should be logarithms. If extrapolating fails, the answer is that of `iterate`.
    """
    move_changes, point_changes = np.empty((2, memory := min(_MEMORY, len(start)), len(start)))
    point, known, before = start, 0, None
    for count in range(1, min(most, _PATIENCE) + 1):
        move = step(point, count)
        change = float(np.abs(move).max())
        if change <= tolerance and count > lead:
            return Settled(point, count, change, True)
        if not np.isfinite(change):
            break
        plain = point + move
        if count <= lead or change > _NEAR:
            point, known, before = plain, 0, None
            continue
        if before is not None and (size := np.linalg.norm(difference := move - before[0])) > 0:
            move_changes[known % memory], point_changes[known % memory] = (
                difference / size,
                (plain - before[1]) / size,
            )
            known += 1
        before = move, plain
        past = move_changes[:known]
        mix = np.linalg.solve(past @ past.T + 1e-10 * np.eye(len(past)), past @ move)
        extrapolated = move - mix @ point_changes[:known]
        # Going against the plain step heads for a point that plain iteration runs away from.
        point = (
            point + extrapolated / max(1.0, np.abs(extrapolated).max() / _LONGEST)
            if extrapolated @ move > 0
            else plain
        )
    return iterate(step, start, tolerance, most, lead)
