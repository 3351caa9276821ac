"""What the reference points share: a life history, joined to recruits in their own units."""

import re

import numpy as np

from explorer.equations import Array, reference
from explorer.models.life_history import LifeHistory, Schedule
from explorer.models.model import Model

GROUP = "How hard can a stock be fished?"
PER_RECRUIT = {
    "Of one recruit, l survive to each age; s is selectivity": (
        r"l_{a+1} = l_a e^{-Z_a} \qquad Z_a = M + s_a F"
    ),
    "Spawners per recruit, at the start of the year; w is weight and m maturity": (
        r"\phi(F) = \sum_a l_a w_a m_a"
    ),
}

_MULTIPLES = {"thousand": 1e3, "000": 1e3, "1000": 1e3, "million": 1e6, "billion": 1e9}
_KILOGRAMS = {"kg": 1.0, "t": 1e3, "tonne": 1e3, "ton": 1e3, "kt": 1e6, "kilotonne": 1e6}
_FISH = {"fish": 1.0, "number": 1.0, "individual": 1.0}


def _size(unit: str, bases: dict[str, float]) -> float:
    """How many kilograms or fish a unit such as 'thousand t' is; NaN if it cannot be read."""
    unit = re.sub(r"\b(at )?age \d+", "", unit.casefold())
    words = [word.removesuffix("s") for word in re.findall(r"[a-z]+|\d+", unit)]
    if not words or (bases is _KILOGRAMS and not bases.keys() & words):
        return np.nan
    return float(np.prod([(_MULTIPLES | bases).get(word, np.nan) for word in words]))


def conversion(recruits_from: Model) -> tuple[float, str]:
    """What turns kilograms per recruit into a model's stock per recruits, and a note of it."""
    stock, recruits = recruits_from.unit("{ssb}"), recruits_from.unit("{recruits}")
    factor = _size(recruits, _FISH) / _size(stock, _KILOGRAMS)
    if np.isfinite(factor):
        return factor, f"Took the stock to be in {stock}, recruits in {recruits} and weights in kg."
    return 1.0, (
        "The units of the stock and the recruits are not both known, so stock over recruits is "
        "taken to be in kg a fish, as it is for tonnes and thousands. If it is not, the results "
        "are wrong: give the units in the headers, as 'SSB (t)' and 'Recruits (millions)'."
    )


def fishing_for(life: Schedule, spawners_per_recruit: Array | float) -> Array:
    """The F that leaves so many kilograms of spawners for each recruit."""
    return reference.falls_to(lambda f: life.per_recruit(f)[1], spawners_per_recruit)


def likely_fishing(model: LifeHistory) -> float:
    """An F that is beyond most reference points, for the end of a slider or an axis."""
    return float(f"{np.clip(8 * model.natural_mortality, 0.2, 3):.1g}")
