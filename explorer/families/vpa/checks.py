"""Checks on the oldest age, from which a cohort analysis takes the size of the stock."""

from collections.abc import Iterator

import numpy as np

from explorer.core.values import Values
from explorer.families.assessed.part import Assessment
from explorer.inference.checks import WIDEST_RATIO, Check
from explorer.inference.intervals import Interval
from explorer.inference.words import rough

_UNFISHED = 0.01  # an F from which a catch says next to nothing of the numbers
_TOO_MANY = 5.0  # times the recent recruitment
_EARLY = 5  # years


def oldest_age(assessed: Assessment, averaged_by: str) -> Iterator[Check]:
    """The failed checks: an F that sinks going back in time, and too few ages to be level."""
    given, found, model = assessed.inputs(), assessed.current(), assessed.model
    oldest, numbers = given.true_ages - 1, found.numbers[0]
    early = slice(min(_EARLY, len(numbers) // 2))
    fishing = found.fishing[0, early, oldest].mean()
    deaths = assessed.natural(Values(model))[0, early, :oldest].sum(axis=1)
    born = np.median(numbers[early, oldest] * np.exp(deaths))
    if 0 < fishing < _UNFISHED and born > _TOO_MANY * numbers[len(numbers) // 2 :, 0].mean():
        message = (
            f"Going back in time, F at age {given.ages[oldest]} sinks to {rough(fishing, 2)}, and "
            "there are more old fish than any later recruitment could give. The oldest age is "
            f"fished harder than the settings allow. Average fewer ages ({averaged_by}), raise "
            "the ratio (oldest_ratio), or choose another Plus group."
        )
        yield Check("oldest_f", False, "The early stock runs away", message, grave=False)
    yield from assessed.too_few_ages()


def determined(stock: Interval | None) -> Iterator[Check]:
    """A failed check if the interval of the last year's `stock` is too wide to be of use."""
    if stock and (stock.open_high or not stock.high <= WIDEST_RATIO * stock.low):
        upper = "has no upper end" if stock.open_high else f"reaches {rough(stock.high, 2)}"
        message = (
            f"The data hardly fix the stock's size: its 95% interval starts at "
            f"{rough(stock.low, 2)} and {upper}. Catches measure a stock well only where fishing "
            "takes much of it. Do not rely on the size, though its trend may hold."
        )
        yield Check("determined", False, "The stock's size is loose", message, grave=False)
