"""What a player of the quota game knows, how the game ends, and both in words."""

from dataclasses import dataclass

import numpy as np

from explorer.advice.assessing import Estimate, Refit
from explorer.advice.observing import Record
from explorer.advice.operating import OperatingModel
from explorer.advice.performance import Paths
from explorer.equations import Array
from explorer.inference.words import rough

YEARS, LIMIT, PENALTY = 12, 0.2, 10
RIVAL, YOU = "hockey-stick", "you"


@dataclass(frozen=True, eq=False)
class Position:
    """All that the player may know. Series run from the first year to this one."""

    years: Array
    catch: Array
    quotas: Array
    index: Array
    fitted: Array  # the latest assessment's biomass
    estimate: Estimate

    @property
    def fit(self) -> Array:
        """r, K and q; NaN if no assessment has yet been accepted."""
        assert self.estimate.fit is not None
        return np.asarray(self.estimate.fit[0])


@dataclass(frozen=True, eq=False)
class Ending:
    """The truth, and what the player and each rule made of the same luck."""

    truth: OperatingModel
    paths: dict[str, Paths]

    def score(self, name: str) -> float:
        paths = self.paths[name]
        made = paths.catch.sum() + paths.biomass[-1, 0] - paths.biomass[0, 0]
        return float(100 * made / (YEARS * self.truth.msy) - PENALTY * paths.years_below(LIMIT)[0])


def position_of(record: Record, estimate: Estimate, played: list[float]) -> Position:
    assert estimate.fit is not None
    count, (r, K, _) = len(record.index), estimate.fit.T
    fitted = Refit().biomass(r, K, record.catch)[:, 0]
    fitted = np.append(np.where(fitted > 0, fitted, np.nan)[:-1], estimate.biomass)
    quotas = np.concatenate([np.full(count - len(played) - 1, np.nan), played, [np.nan]])
    catch = np.append(record.catch, np.nan)
    return Position(np.arange(1.0, count + 1), catch, quotas, record.index[:, 0], fitted, estimate)


def news(now: Position) -> str:
    catch, quota, change = now.catch[-2], now.quotas[-2], now.index[-1] / now.index[-2] - 1
    landed = f"The fleet landed {rough(catch)} t"
    landed += ", far short of its quota." if catch < 0.6 * quota else "."
    survey = f"The new survey is {'up' if change > 0 else 'down'} {abs(change):.0%}."
    doubt = " The assessment failed, so the estimate rests on the survey alone."
    return f"{landed} {survey}{doubt * bool(now.estimate.failed[0])} Is that the stock, or noise?"


def verdict(ending: Ending) -> tuple[str, str]:
    yours, rival = round(ending.score(YOU)), round(ending.score(RIVAL))
    low = int(ending.paths[YOU].years_below(LIMIT)[0])
    heading = (
        "You beat the rule" if yours > rival else "A draw" if yours == rival else "The rule wins"
    )
    safety = (
        f"was below the red line in {low} of {YEARS} years" if low else "never crossed the red line"
    )
    return (
        f"{heading}: {yours} to {rival}" if yours >= rival else f"{heading}: {rival} to {yours}",
        f"Your stock {safety}. A hockey-stick rule had the same luck and the same assessment.",
    )
