"""For the headline intervals of curves: how a sample's errors differ from independent ones."""

from collections.abc import Mapping

import numpy as np

from explorer.core.curve import Curve
from explorer.core.model import Values
from explorer.equations import Array
from explorer.inference.covariance import differences
from explorer.inference.intervals import Interval, Region, widened
from explorer.inference.problem import Progress
from explorer.inference.widening import with_clusters

_FEWEST_HAULS = 3


def linearised(curve: Curve, region: Region, x: Array) -> tuple[Array, Array]:
    """The fitted curve at `x` on the scale of its errors, and its Jacobian, a row for each x."""
    space = region.optimum.space

    def expected(points: Array) -> Array:
        return curve.scaled(curve.expected(x, Values(curve, space.natural(points))))

    values, jacobian = differences(expected, region.optimum.point)
    return values, jacobian.T


def can_widen(region: Region) -> bool:
    """Whether there are intervals, and any point is left over to judge their errors by."""
    return bool(region.intervals) and region.cutoff.spare >= 1


def names_hauls(curve: Curve) -> bool:
    """Whether the data name enough hauls to show how much they differ."""
    seen, hauls = curve.observed(), curve.data.arrays.get("haul")
    used = np.isfinite(seen.x + seen.y)
    return hauls is not None and len(np.unique(hauls[used])) >= _FEWEST_HAULS


def haul_reach(curve: Curve, region: Region, binomial: bool = False) -> Array:
    """How far intervals reach when each haul is one sample; 0 if the data name too few hauls."""
    if not names_hauls(curve):
        return np.zeros(len(region.optimum.point))
    seen, hauls = curve.observed(), curve.data.arrays["haul"]
    used = np.isfinite(seen.x + seen.y)
    expected, jacobian = linearised(curve, region, seen.x[used])
    weight = np.ones(used.sum()) if seen.count is None else seen.count[used]
    residuals = curve.scaled(seen.y[used]) - expected
    if binomial:
        weight = weight / np.maximum(expected * (1 - expected), 1e-12)
    else:
        weight = weight / (weight @ residuals**2 / region.cutoff.spare + 1e-300)
    root = np.sqrt(weight)
    return with_clusters(jacobian * root[:, None], residuals * root, np.nan_to_num(hauls[used]))


def reaching(
    curve: Curve, region: Region, textbook: Mapping[str, Interval], reach: Array, progress: Progress
) -> dict[str, Interval]:
    """The intervals that `reach` so many standard errors, and hold the `textbook` ones."""
    if not (reach > region.cutoff.t).any():
        return dict(textbook)
    return joined(textbook, curve.intervals_in(widened(region, reach, progress)))


def joined(first: Mapping[str, Interval], second: Mapping[str, Interval]) -> dict[str, Interval]:
    """The `first` intervals, each stretched to hold its namesake among the `second`."""
    return {name: ends.joined(second.get(name, ends)) for name, ends in first.items()}
