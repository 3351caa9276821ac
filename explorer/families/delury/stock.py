"""Recruits and survivors, from the catches and a survey, at any batch of parameters."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.delury import equations
from explorer.families.delury.record import Record

SHIFT = "shift {}"  # carried by a bootstrap's draws: how its data differ from the real ones


@dataclass(frozen=True, eq=False)
class Stock:
    """Arrays are shaped (batch, year). Rates stop a year short, and `expected` starts one late."""

    seen: equations.Evidence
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
        seen, latest = _evidence(record, p)
        states = equations.solve(seen)
        full = np.exp(states.full)
        young = np.exp(np.hstack([states.recruits, latest + 0 * full[:, :1]]))
        recruits, survivors = young / (p.recruit_catchability * p.q), full / p.q
        rates = equations.fishing_mortality(
            survivors, recruits, p.natural_mortality, p.partial_recruitment
        )
        small, large = record.weights
        exploitable = survivors * large + p.partial_recruitment * recruits * small
        expected = np.exp(states.expected)
        return cls(seen, states, young, full, expected, recruits, survivors, *rates, exploitable)


def _evidence(record: Record, p: Values) -> tuple[equations.Evidence, Any]:
    """And the last recruit index, which nothing later can correct."""
    lag, recruits = p.catch_time - p.survey_time, np.log(record.recruits)[None]
    seen = equations.Evidence(
        np.log(record.full)[None],
        recruits[:, :-1],
        np.zeros((1, 1)),
        record.full_trust[None],
        record.recruit_trust * p.recruit_index_weight,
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
        seen = replace(seen, full=seen.full + full, recruits=recruits[:, :-1], drift=drift)
    return seen, recruits[:, -1:]
