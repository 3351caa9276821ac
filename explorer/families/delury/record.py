"""The data made ready for the equations, with what was assumed about any gaps."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from explorer.data import Data
from explorer.equations import Array
from explorer.families.delury.data import INDICES, WEIGHTS, informative_steps
from explorer.inference.words import listed

# The weight of a stand-in for a missing index: enough to keep the number above zero, and no more.
FAINT = 0.001


@dataclass(frozen=True, eq=False)
class Record:
    """`recruits` and `full` are the indices with their gaps filled, and each `trust` is a weight.

    `steps` is how many independent comparisons the data make. `weights` are the mean weights of
    recruits and of older fish, or ones if the data have none.
    """

    years: NDArray[np.int64]
    catch: Array
    recruits: Array
    full: Array
    recruit_trust: Array
    full_trust: Array
    weights: tuple[Array, Array]
    weighed: bool
    steps: int
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: Data) -> Self:
        arrays, notes = data.arrays, []
        years = arrays["year"].astype(np.int64)
        young, old = (arrays[name] for name in INDICES)

        def note(gaps: NDArray[np.bool_], text: str) -> None:
            if gaps.any():
                notes.append(text.format(listed(map(str, years[gaps]))))

        last = years == years[-1]
        note(np.isnan(old), "No fully recruited index in {}: the number comes from other years.")
        note(np.isnan(young) & ~last, "No recruit index in {}: recruits come from later surveys.")
        note(np.isnan(young) & last, "No recruit index in {}: took the geometric mean of the rest.")
        note(
            np.isfinite(arrays["catch"]) & last, "The catch of {} is unused: no survey follows it."
        )
        weighed, weights = bool(data.columns[WEIGHTS[0]]), [np.ones(len(years))] * 2
        for place, name in enumerate(WEIGHTS if weighed else ()):
            known = arrays[name] > 0
            weights[place] = np.where(known, arrays[name], arrays[name][known].mean())
            note(~known, f"No {name!r} in {{}}: took the mean of the other years.")
        recruits, full = (
            np.where(np.isnan(one), np.exp(np.nanmean(np.log(one))), one) for one in (young, old)
        )
        return cls(
            years,
            arrays["catch"][:-1],
            recruits,
            full,
            np.where(np.isnan(young[:-1]), FAINT, 1.0),
            np.where(np.isnan(old), FAINT * (years == years[0]), 1.0),
            (weights[0], weights[1]),
            weighed,
            informative_steps(young, old),
            tuple(notes),
        )
