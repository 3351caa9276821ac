"""Lognormal errors with a mean of 1, for whatever is simulated."""

import numpy as np

from explorer.advice.rules import PerRun
from explorer.equations import Array


def log_error(cv: PerRun, normal: Array) -> Array:
    """The logarithm of a lognormal factor with this CV and a mean of 1."""
    variance = np.log1p(np.square(cv))
    return np.sqrt(variance) * normal - variance / 2


def observe(truth: PerRun, cv: PerRun, normal: Array) -> Array:
    """The `truth` times a lognormal error with this `cv`, made from standard `normal` draws."""
    return truth * np.exp(log_error(cv, normal))
