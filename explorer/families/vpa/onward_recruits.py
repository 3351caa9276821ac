"""Recruitment curves fitted, by least squares on logarithms, to every row of a batch at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType

import numpy as np

from explorer.equations import Array, recruitment

_ZOOMS, _POINTS, _REACH = 7, 11, np.log(1e4)


@dataclass(frozen=True)
class Form:
    """R = a shape(S, b). `bend` finds b from spawners and recruits, each shaped (row, pair)."""

    words: str
    shape: Callable[[Array, Array], Array]
    bend: Callable[[Array, Array], Array]
    equilibrium: Callable[[Array, Array, Array], Array]  # from spawners per recruit, a and b


def _half_way(spawners: Array, recruits: Array) -> Array:
    """Beverton and Holt's b, on ever finer grids."""
    centre, reach = np.log(spawners).mean(axis=1), _REACH
    for _ in range(_ZOOMS):
        tried = centre[:, None] + np.linspace(-reach, reach, _POINTS)
        misses = np.log(recruits[:, None] * (1 + np.exp(tried)[..., None] / spawners[:, None]))
        centre = tried[np.arange(len(tried)), misses.var(axis=-1).argmin(axis=1)]
        reach *= 2 / (_POINTS - 1)
    return np.exp(centre)


def _crowding(spawners: Array, recruits: Array) -> Array:
    """Ricker's b, from the line through ln(R / S). It is kept above zero."""
    about = spawners - spawners.mean(axis=1, keepdims=True)
    slope = (about * np.log(recruits / spawners)).sum(axis=1) / (about**2).sum(axis=1)
    return np.maximum(-slope, np.exp(-_REACH) / spawners.mean(axis=1))


def _unscaled(curve: Callable[..., Array], stock: Array, b: Array) -> Array:
    return curve(stock, np.ones(1), b)


def _level(stock: Array, _b: Array) -> Array:
    return np.ones_like(stock)


FORMS = MappingProxyType(
    {
        "hockey-stick": Form(
            "Hockey stick",
            partial(_unscaled, recruitment.hockey_stick),
            lambda spawners, _: spawners.min(axis=1),
            recruitment.hockey_stick_equilibrium,
        ),
        "beverton-holt": Form(
            "Beverton-Holt",
            partial(_unscaled, recruitment.beverton_holt),
            _half_way,
            recruitment.beverton_holt_equilibrium,
        ),
        "ricker": Form(
            "Ricker",
            partial(_unscaled, recruitment.ricker),
            _crowding,
            recruitment.ricker_equilibrium,
        ),
        "constant-recruitment": Form(
            "Constant",
            _level,
            lambda spawners, _: np.ones(len(spawners)),
            lambda each, a, _: a * each,
        ),
    }
)


def fit(form: Form, spawners: Array, recruits: Array) -> tuple[Array, Array, Array]:
    """For each row: a and b of the median recruitment, and the variance of ln R about it."""
    b = form.bend(spawners, recruits)
    misses = np.log(recruits / form.shape(spawners, b[:, None]))
    return np.exp(misses.mean(axis=1)), b, misses.var(axis=1, ddof=1)
