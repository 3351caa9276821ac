"""Chance, and the data that it makes of a true stock. Only a `Record` reaches the assessor."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from explorer.advice.rules import Number
from explorer.equations import Array
from explorer.inference.optimiser import Rows


@dataclass(frozen=True, eq=False)
class Noise:
    """The CV of each lognormal error, all with a mean of 1. Each may have a value for each run.

    `process` acts on recruits, or on the whole of a stock without ages. `assessment` and its
    year-to-year `persistence` and `bias` (a factor) belong to the shortcut, and `index` to a refit.
    """

    process: Number = 0.0
    index: Number = 0.0
    assessment: Number = 0.0
    persistence: Number = 0.0
    bias: Number = 1.0
    implementation: Number = 0.0


@dataclass(frozen=True, eq=False)
class Luck:
    """Standard normal draws shaped (year, run). Rules that share them are compared fairly."""

    process: Array
    index: Array
    assessment: Array
    forecast: Array
    implementation: Array
    past_index: Array

    @classmethod
    def draw(cls, seed: int, runs: int, years: int, past: int) -> Self:
        """Asking for more runs leaves the earlier ones as they were."""
        lengths = years, years + 1, years + 1, years + 1, years, past
        streams = np.random.default_rng(seed).spawn(len(lengths))
        pairs = zip(streams, lengths, strict=True)
        return cls(*(random.standard_normal((runs, length)).T for random, length in pairs))

    @property
    def runs(self) -> int:
        return int(self.process.shape[1])

    def of(self, runs: Rows) -> Self:
        """These runs, in this order. A run may be repeated."""
        return replace(self, **{f.name: getattr(self, f.name)[:, runs] for f in fields(self)})


@dataclass(frozen=True, eq=False)
class Record:
    """All that an assessor is given at the start of a year. Series are shaped (year, run).

    `index` is in its own units, is NaN in years without a survey, and has one year more than
    `catch`. `estimate` and `forecast` are the shortcut's noisy stand-ins for an assessment.
    """

    catch: Array
    index: Array
    estimate: Array
    forecast: Array


def log_error(cv: Number, normal: Array) -> Array:
    """The logarithm of a lognormal factor with this CV and a mean of 1."""
    variance = np.log1p(np.square(cv))
    return np.sqrt(variance) * normal - variance / 2


def observe(truth: Number, cv: Number, normal: Array) -> Array:
    return truth * np.exp(log_error(cv, normal))


def persistent(normal: Array, correlation: Number) -> Array:
    """Standard normal draws made to resemble those of the year before, with the same variance."""
    linked, fresh = normal.copy(), np.sqrt(1 - np.square(correlation))
    for year in range(1, len(linked)):
        linked[year] = correlation * linked[year - 1] + fresh * normal[year]
    return linked


def assessment_errors(noise: Noise, luck: Luck) -> tuple[Array, Array]:
    """The shortcut's factors on the true biomass: for its estimate, and for its earlier forecast.

    The two are as alike as the estimates of one year and the next.
    """
    link = noise.persistence
    late = persistent(luck.assessment, link)
    early = link * late + np.sqrt(1 - np.square(link)) * luck.forecast
    return observe(noise.bias, noise.assessment, late), observe(noise.bias, noise.assessment, early)
