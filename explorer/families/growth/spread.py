"""How much fish of one age differ in length."""

from dataclasses import dataclass

import numpy as np

from explorer.core.curve import Observed
from explorer.equations import Array

_MOST_CLASSES = 30
_FISH_PER_CLASS = 8


@dataclass(frozen=True)
class Spread:
    """sd = intercept + slope L. Both are NaN if too few fish are alike in age."""

    intercept: float = np.nan
    slope: float = np.nan

    def __call__(self, length: Array) -> Array:
        """The standard deviation at this mean `length`."""
        return np.maximum(self.intercept + self.slope * length, 0)


def measure_spread(seen: Observed) -> Spread:
    """The most likely line. It is measured about each age's own mean, so it needs no curve."""
    length, squares, degrees = _classes(seen)
    if len(length) < 2 or not squares.any() or not np.ptp(length):
        return Spread()
    # The line is a tilt times a scale, and for any tilt the scale has a closed form.
    along = (length - length.min()) / np.ptp(length)
    tilts = np.linspace(0, 1, 4001)[1:-1, None]
    shapes = (1 - tilts) * (1 - along) + tilts * along
    sds = shapes * np.sqrt((squares / shapes**2).sum(axis=1, keepdims=True) / degrees.sum())
    slope, intercept = np.polyfit(length, sds[(np.log(sds) @ degrees).argmin()], 1)
    return Spread(float(intercept), float(slope))


def _classes(seen: Observed) -> tuple[Array, Array, Array]:
    """Each age class's mean length, sum of squares and degrees of freedom."""
    count = np.ones(len(seen.x)) if seen.count is None else seen.count
    used = np.isfinite(seen.x + seen.y) & (count > 0)
    age, length, count = seen.x[used], seen.y[used], count[used]
    ages, group = np.unique(age, return_inverse=True)
    if (ages % 1).any() or len(ages) > 5 * _MOST_CLASSES:  # few fish will share an exact age
        wanted = np.clip(int(count.sum() / _FISH_PER_CLASS), 2, _MOST_CLASSES)
        group = np.unique(group * wanted // len(ages), return_inverse=True)[1]

    def total(values: Array) -> Array:
        return np.bincount(group, count * values).astype(float)

    fish = total(np.ones(len(age)))
    mean = total(length) / fish
    older, longer = age - (total(age) / fish)[group], length - mean[group]
    mixed = total(older**2) > 1e-12 * fish * ages[-1] ** 2  # so growth within it is taken out
    growth = mixed * total(older * longer) / np.where(mixed, total(older**2), 1)
    squares, degrees = total((longer - growth[group] * older) ** 2), fish - 1 - mixed
    return mean[degrees > 0], squares[degrees > 0], degrees[degrees > 0]
