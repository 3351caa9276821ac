"""CALM (section 6.4): a survey's log index as year class + age + year."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from explorer.equations import Array
from explorer.families.diagnostics.equations.significance import FTest, logs, mean_of_known

_NOTHING = 1e-7  # an eigenvalue of counts that is only rounding


def _indicators(codes: NDArray[np.int_]) -> Array:
    return (codes[:, None] == np.unique(codes)).astype(float)


def analysis_of_variance(surveys: Sequence[Array]) -> dict[str, FTest]:
    """Each term after those before it, for surveys on the same years and ages.

    With several surveys, survey and its three interactions are added.
    """
    table = logs(np.array(surveys))
    survey, year, age = cells = np.nonzero(np.isfinite(table))
    codes = {"year class": year - age + table.shape[2], "age": age, "year": year}
    if len(surveys) > 1:
        crossed = {f"survey × {name}": code * len(surveys) + survey for name, code in codes.items()}
        codes = {"survey": survey, **codes, **crossed}
    blocks = [_indicators(code) for code in codes.values()]
    design = np.column_stack([*blocks, table[cells]])
    design -= design.mean(axis=0)
    products, found = design.T @ design, {}
    for name, block in zip(codes, blocks, strict=True):  # sweep each term out of those after it
        width = block.shape[1]
        sizes, directions = np.linalg.eigh(products[:width, :width])
        kept = sizes > _NOTHING
        shared = products[width:, :width] @ (directions[:, kept] / np.sqrt(sizes[kept]))
        products = products[width:, width:] - shared @ shared.T
        found[name] = float(shared[-1] @ shared[-1]), int(kept.sum())
    left = max(float(products[0, 0]), 0.0), len(year) - 1 - sum(df for _, df in found.values())
    return {name: FTest(*term, *left) for name, term in found.items()}


@dataclass(frozen=True, eq=False)
class Effects:
    """By year, and by year class from the oldest. NaN where there are no data."""

    year: Array
    year_class: Array


def effects(index: Array) -> Effects:
    """Year = year class + age leaves one trend free, so the first and last year effects are 0."""
    table = logs(index)
    year, age = cells = np.nonzero(np.isfinite(table))
    born = year - age + table.shape[1] - 1
    years, classes = np.unique(year), np.unique(born)
    design = np.hstack([_indicators(year)[:, 1:-1], _indicators(born), _indicators(age)[:, 1:]])
    solved = np.linalg.lstsq(design.T @ design, design.T @ table[cells], rcond=1e-10)[0]
    by_year, by_class = np.full(len(table), np.nan), np.full(sum(table.shape) - 1, np.nan)
    by_year[years] = np.r_[0, solved[: len(years) - 2], 0]
    by_class[classes] = solved[len(years) - 2 :][: len(classes)]
    return Effects(by_year, by_class - mean_of_known(by_class, 0))
