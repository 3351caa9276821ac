"""F0.1, and reference points from the record of stock and recruits."""

import numpy as np

from explorer.equations import Array
from explorer.equations.reference import Response, peak


def f_tenth(yield_per_recruit: Response) -> Array:
    """F0.1, where the yield curve has a tenth of its slope at the origin."""
    tiny = 1e-10
    slope = yield_per_recruit(np.array([[tiny]])) / tiny
    return peak(lambda f: yield_per_recruit(f) - 0.1 * slope * f)


def serebryakov(stock: Array, recruits: Array, good_recruitment: float) -> float:
    """The stock that gives a good recruitment when survival R/S is at its 90th percentile."""
    return float(good_recruitment / np.quantile(recruits / stock, 0.9))


def lognormal_slope(stock: Array, recruits: Array) -> float:
    """β in R = α + β S, by least squares on ln R. The line stays above zero over the data."""
    width = np.ptp(stock)
    if not width:
        return np.nan
    along = (stock - stock.min()) / width

    def residuals(log_rise: Array) -> Array:
        """For lines that start at 1 and end at exp(log_rise)."""
        return np.log(recruits) - np.log1p(np.expm1(log_rise)[..., None] * along)

    log_rise = peak(lambda trial: -residuals(trial).var(axis=-1), np.linspace(-25, 25, 101))
    return float(np.exp(residuals(log_rise).mean()) * np.expm1(log_rise).item() / width)
