"""A linear mixed model of residuals: independent errors, and effects that many of them share.

The sizes of both are those of greatest likelihood with the effects integrated out, each under a
lognormal restraint. They are found with the average information (Gilmour et al. 1995).
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from explorer.equations import Array

_ROUNDS, _SETTLED = 25, 0.02  # the second is a gain in log-likelihood
_LEAST_SD = 0.002
_FEW_ROWS = 30  # residuals for each row of an effect, beyond which it has few


@dataclass(frozen=True, eq=False)
class Effect:
    """Independent normal values of one sd, each of which moves the residuals by a row of `moves`.

    Before the data that sd is about `usual`, with an sd of `doubt` in its logarithm.
    """

    moves: Array
    usual: float
    doubt: float = 1.0


class _Shapes:
    """For each effect's `moves` M, the covariance M'M that it gives so many residuals.

    It is formed only where M has many rows. The others cost less as they are.
    """

    def __init__(self, moves: list[Array], count: int) -> None:
        self.formed = np.array([len(rows) > count / _FEW_ROWS for rows in moves], dtype=bool)
        self.full = np.empty((self.formed.sum(), count, count))
        for shape, at in zip(self.full, np.flatnonzero(self.formed), strict=True):
            np.matmul(moves[at].T, moves[at], out=shape)
        kept = [
            rows[:0] if formed else rows for rows, formed in zip(moves, self.formed, strict=True)
        ]
        self.rows = np.vstack([np.empty((0, count)), *kept])
        self.owners = np.eye(len(moves)).repeat([len(rows) for rows in kept], axis=1)

    def summed(self, factors: Array) -> Array:
        scaled = self.rows * np.sqrt(factors @ self.owners)[:, None]
        return np.asarray(scaled.T @ scaled + np.tensordot(factors[self.formed], self.full, 1))

    def times(self, vector: Array) -> Array:
        found = self.owners * (self.rows @ vector) @ self.rows
        found[self.formed] = self.full @ vector
        return np.asarray(found)

    def traces(self, matrix: Array) -> Array:
        found = self.owners @ np.vecdot(self.rows @ matrix, self.rows)
        found[self.formed] = np.tensordot(self.full, matrix)
        return np.asarray(found)


@dataclass(frozen=True, eq=False)
class Mixed:
    """The `sizes` of the `effects` as fitted, and the `covariance` that the `residuals` have."""

    residuals: Array
    effects: Mapping[str, Effect]
    sizes: Mapping[str, float]
    covariance: Array
    precision: Array

    @classmethod
    def of(
        cls, residuals: Array, sds: Array, scaling: Array, effects: Mapping[str, Effect]
    ) -> Self:
        """Each row of `scaling` is a way in which ln `sds` may be out, by one sd."""
        shapes = _Shapes([effect.moves for effect in effects.values()], len(residuals))
        usual = np.array([effect.usual for effect in effects.values()])
        doubts, count = np.array([effect.doubt for effect in effects.values()]), len(effects)
        point = np.zeros(count + len(scaling))
        for done in range(_ROUNDS):
            factors = usual**2 * np.exp(2 * doubts * point[:count])
            own = sds**2 * np.exp(2 * point[count:] @ scaling)
            matrix = shapes.summed(factors)
            matrix[np.diag_indices(len(own))] += own + _LEAST_SD**2
            precision = _inverse(matrix)
            weighted, rates, spread = precision @ residuals, 2 * doubts * factors, 2 * scaling * own
            shared = rates[:, None] * shapes.times(weighted)
            pulls = np.vstack([shared, spread * weighted])
            traces = rates * shapes.traces(precision)
            traces = np.append(traces, spread @ precision.diagonal())
            slope = (pulls @ weighted - traces) / 2 - point
            step = np.linalg.solve(pulls @ precision @ pulls.T / 2 + np.eye(len(point)), slope)
            if slope @ step < 2 * _SETTLED:
                break
            point += step / max(np.abs(step).max(), 1.0) / (1 + done // 10)
        sizes = dict(zip(effects, np.sqrt(factors).tolist(), strict=True))
        return cls(residuals, effects, sizes, matrix, precision)

    def given_residuals(self, targets: Mapping[str, Array], last: int) -> tuple[Array, Array]:
        """The mean of some linear functions of the effects, and their covariance with the `last`.

        `targets` says, for each effect that bears on them, how each of its values moves them.
        """
        parts = [
            (self.sizes[name] ** 2, rows, self.effects[name].moves)
            for name, rows in targets.items()
        ]
        shared = sum(moves.T @ (square * rows[:, -last:]) for square, rows, moves in parts)
        pulls = self.precision @ np.column_stack([self.residuals, shared])
        mean = sum(square * (moves @ pulls[:, 0]) @ rows for square, rows, moves in parts)
        left = sum(
            rows.T @ (square * (rows[:, -last:] - moves @ pulls[:, 1:]))
            for square, rows, moves in parts
        )
        return np.asarray(mean), np.asarray(left)

    def chance_without(self, names: Collection[str]) -> float:
        """The chance that residuals would look so like these effects, if there were none.

        It is the score test, with a χ² that has the statistic's first three moments (Pearson 1959).
        """
        moves = np.vstack([self.sizes[name] * self.effects[name].moves for name in names])
        weighted = scipy.linalg.solve(self.covariance - moves.T @ moves, moves.T, assume_a="pos")
        matrix = moves @ weighted
        first, second, third = matrix.trace(), (matrix**2).sum(), np.vdot(matrix @ matrix, matrix)
        if third <= 0:
            return 1.0
        freedom, statistic = second**3 / third**2, ((self.residuals @ weighted) ** 2).sum()
        matched = freedom + (statistic - first) * second / third
        return float(scipy.special.chdtrc(freedom, max(matched, 0.0)))


def _inverse(covariance: Array) -> Array:
    """By its Cholesky factor, which takes a third of the time of a general inverse."""
    root = scipy.linalg.cholesky(covariance.T, check_finite=False)
    half = scipy.linalg.lapack.dpotri(root, overwrite_c=True)[0]
    whole = half.T + half
    whole[np.diag_indices(len(whole))] /= 2
    return np.asarray(whole, float, order="C")
