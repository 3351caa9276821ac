"""Recruits and survivors at any batch of parameters, and the bootstrap's new data about them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from explorer.core.estimable import EstimableModel
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.delury import equations
from explorer.families.delury.data import Record
from explorer.inference.optimiser import Rows
from explorer.inference.resampling import Datasets, Resampler

SHIFT = "shift {}"  # carried by a bootstrap's draws: how its data differ from the real ones


@dataclass(frozen=True, eq=False)
class Stock:
    """The solved indices, numbers and F.

    Arrays are shaped (batch, year). Rates stop a year short, and `expected` starts one late.
    """

    observed: equations.Observations
    states: equations.States
    recruit_index: Array
    full_index: Array
    expected: Array
    recruits: Array
    survivors: Array
    f_all: Array
    f_full: Array
    exploitable: Array

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, record: Record, p: Values) -> Self:
        """Solve the `record` at each parameter set of `p`."""
        observed, latest = _observations(record, p)
        states = equations.solve(observed)
        full = np.exp(states.full)
        latest = np.where(np.isfinite(full[:, :1]), latest, np.nan)
        young = np.exp(np.hstack([states.recruits, latest]))
        recruits, survivors = young / (p.recruit_catchability * p.q), full / p.q
        rates = equations.fishing_mortality(
            survivors, recruits, p.natural_mortality, p.partial_recruitment
        )
        small, large = record.weights
        exploitable = survivors * large + p.partial_recruitment * recruits * small
        expected = np.exp(states.expected)
        return cls(
            observed, states, young, full, expected, recruits, survivors, *rates, exploitable
        )


def _observations(record: Record, p: Values) -> tuple[equations.Observations, Array]:
    """What the equations take, and the last ln recruit index, which nothing later can correct."""
    lag, recruits = p.catch_time - p.survey_time, np.log(record.recruits)[None]
    observed = equations.Observations(
        np.log(record.full)[None],
        recruits[:, :-1],
        np.zeros((1, 1)),
        record.full_precision[None],
        record.recruit_precision * p.recruit_index_weight,
        p.process_weight,
        np.exp(-p.natural_mortality),
        equations.removed(p.q, record.catch, p.natural_mortality, lag),
        p.recruit_catchability,
    )
    if hasattr(p, SHIFT.format(0)):
        count = len(record.years)
        shifts = np.hstack([getattr(p, SHIFT.format(i)) for i in range(3 * count - 1)])
        full, young, drift = np.split(shifts, [count, 2 * count], axis=1)
        recruits = recruits + young
        observed = replace(
            observed, full=observed.full + full, recruits=recruits[:, :-1], drift=drift
        )
    return observed, recruits[:, -1:]


def error_sizes(model: EstimableModel, record: Record) -> tuple[Array, Array]:
    """The SD of each survey value and process error at the fitted `model`, and which are real.

    They are in the order of the shifts. What only stands in for a missing value is not real.
    """
    stock, count = Stock.of(record, Values(model)), len(record.years)
    forecast = equations.forecast_errors(stock.observed, stock.states)[0]
    sigma = np.sqrt((forecast**2).sum() / max(record.steps - len(model.unknowns), 1))
    weights = np.array([1.0, model.value("recruit_index_weight"), model.value("process_weight")])
    scale = sigma / np.sqrt(np.repeat(weights, [count, count, count - 1]))
    real = np.r_[record.full_precision, record.recruit_precision, 1, np.ones(count - 1)] == 1
    if np.isnan(record.data.arrays["recruit_index"][-1]):  # a mean errs as much as recruits vary
        scale[2 * count - 1] = np.nanstd(np.log(record.data.arrays["recruit_index"]), ddof=1)
    return scale, real


def resampler(
    model: EstimableModel, record: Record, normal: bool, random: np.random.Generator
) -> Resampler:
    """New surveys and process errors about the fitted `model`. Each refit solves its own numbers.

    Errors are `normal`, or else redrawn from the forecast errors, and are scaled by their weights.
    """
    stock = Stock.of(record, Values(model))
    forecast = equations.forecast_errors(stock.observed, stock.states)[0]
    pool = forecast[(record.recruit_precision == 1) & (record.full_precision[1:] == 1)]
    pool = (pool - pool.mean()) / max(pool.std(), 1e-300)

    full, recruits, process = (rows[0] for rows in equations.errors(stock.observed, stock.states))
    undone = np.r_[-full, -recruits, 0.0, process]
    scale, real = error_sizes(model, record)

    def more(count: int) -> Datasets:
        shape = count, len(scale)
        if normal:
            new = random.standard_normal(shape)
        else:
            new = pool[(random.random(shape) * len(pool)).astype(int)]
        shifts = {
            SHIFT.format(i): shift for i, shift in enumerate(((undone + scale * new) * real).T)
        }

        def residuals(varied: Mapping[str, Array], rows: Rows) -> Array:
            own = {name: shift[rows] for name, shift in shifts.items()}
            return model.residuals(Values(model, {**varied, **own}))

        return Datasets(residuals, model.likelihood(), carried=shifts)

    return more
