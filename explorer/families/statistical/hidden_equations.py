"""Mortality beyond F and the stated M, as in ICES (1999), 1995 meeting, section 5.4."""

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array


def hidden_terms(
    years: NDArray[np.integer], ages: NDArray[np.integer], break_year: int, level_age: int
) -> Array:
    """What k1 to k4 each multiply, shaped (year, age, 4), so that H = this @ k, per year.

    H = (y - y1) (k1 + k2 b) + max(y - ym, 0) (k3 + k4 b), with b = max(am - a, 0). The first year
    is y1, the last of the first period is ym, and ages from am up share one H.
    """
    trends = np.column_stack([years - years[0], np.maximum(years - break_year, 0)])
    shapes = np.column_stack([np.ones(len(ages)), np.maximum(level_age - ages, 0)])
    return np.asarray(np.einsum("yt,as->yats", trends, shapes).reshape(len(years), len(ages), 4))
