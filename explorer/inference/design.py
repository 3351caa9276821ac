"""Records classed by factors: the columns of a linear model, and what they can tell apart."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.inference.optimiser import Rows

Term = tuple[str, ...]  # one factor, or two that interact


@dataclass(frozen=True, eq=False)
class Design:
    """Each term has a column for each of its classes that occurs. `codes` count levels from 0.

    Records that share every factor form a cell, which is one row of the `matrix`.
    """

    codes: Mapping[str, Rows]
    terms: tuple[Term, ...]

    @cached_property
    def factors(self) -> list[str]:
        """The factors in the terms, each once."""
        return list(dict.fromkeys(name for term in self.terms for name in term))

    @cached_property
    def levels(self) -> dict[str, int]:
        """How many levels each factor has."""
        return {name: int(self.codes[name].max()) + 1 for name in self.factors}

    @cached_property
    def cell(self) -> Rows:
        """The cell of each record."""
        return _classes([self.codes[name] for name in self.factors])[1]

    @cached_property
    def counts(self) -> Array:
        """How many records each cell has."""
        return np.bincount(self.cell).astype(float)

    @cached_property
    def cells(self) -> dict[str, Rows]:
        """Each factor's level in each cell."""
        first = np.unique(self.cell, return_index=True)[1]
        return {name: self.codes[name][first] for name in self.factors}

    @cached_property
    def blocks(self) -> list[tuple[Rows, Rows]]:
        """For each term: a cell in each of its classes, and the class of each cell."""
        return [_classes([self.cells[name] for name in term]) for term in self.terms]

    @property
    def width(self) -> int:
        """How many columns the design matrix has."""
        return sum(len(first) for first, _ in self.blocks)

    @cached_property
    def matrix(self) -> Any:
        """The sparse design matrix X, with a row for each cell."""
        from scipy import sparse  # slow to import

        rows = np.arange(len(self.counts))
        parts = [sparse.coo_array((np.ones(len(rows)), (rows, own))) for _, own in self.blocks]
        return sparse.hstack(parts, format="csr")

    @cached_property
    def gram(self) -> Array:
        """X'X over all the records."""
        return np.asarray((self.matrix.T @ self.matrix.multiply(self.counts[:, None])).toarray())

    @cached_property
    def kept(self) -> Rows:
        """Columns that are independent, and span the rest."""
        from scipy.linalg.lapack import dpstrf

        scale = np.sqrt(self.gram.diagonal())
        _, order, rank, _ = dpstrf(self.gram / np.outer(scale, scale), tol=1e-10)
        return np.sort(order[:rank] - 1).astype(np.intp)

    @cached_property
    def inverse(self) -> Array:
        """(X'X)⁻¹ of the kept columns, over all the records."""
        return np.asarray(np.linalg.inv(self.gram[np.ix_(self.kept, self.kept)]))

    def marginal(self, factor: str) -> tuple[Array, bool] | None:
        """Weights on the kept columns for each level's mean, or None if the data cannot tell it.

        The other factors' levels count equally if they can, and the flag says so. Otherwise each
        combination of them that occurs counts once.
        """
        for equally in (True, False):
            rows = self._averaging(factor, equally)
            kept = rows[:, self.kept]
            whole = np.allclose(rows.sum(axis=1), len(self.terms))
            if whole and np.allclose(kept @ self.inverse @ self.gram[self.kept], rows, atol=1e-6):
                return kept, equally
        return None

    def _averaging(self, factor: str, equally: bool) -> Array:
        others = [self.cells[name] for name in self.factors if name != factor]
        occurring = _classes(others)[0] if others else np.zeros(1, np.intp)
        parts = []
        for term, (first, _) in zip(self.terms, self.blocks, strict=True):
            rest = [name for name in term if name != factor]
            shares = np.full(len(first), 1 / np.prod([self.levels[name] for name in rest]))
            if rest and not equally:
                own = _classes([self.cells[name] for name in rest])[1]
                shares = np.bincount(own[occurring])[own[first]] / len(occurring)
            every = np.arange(self.levels[factor])[:, None]
            inside = self.cells[factor][first] == every if factor in term else every >= 0
            parts.append(inside * shares)
        return np.hstack(parts)


def _classes(codes: Sequence[Rows]) -> tuple[Rows, Rows]:
    """The first row of each combination of levels, and the combination of each row."""
    first, joint = np.zeros(1, np.intp), np.zeros(len(codes[0]), np.intp)
    for column in codes:
        _, first, joint = np.unique(joint * (column.max() + 1) + column, True, True)
    return first, joint
