"""Joining a stock-recruit curve, in its own units, to weights in kilograms."""

import re

import numpy as np

from explorer.models.model import Model

_MULTIPLES = {"thousand": 1e3, "000": 1e3, "1000": 1e3, "million": 1e6, "billion": 1e9}
_KILOGRAMS = {"kg": 1.0, "t": 1e3, "tonne": 1e3, "ton": 1e3, "kt": 1e6, "kilotonne": 1e6}
_FISH = {"fish": 1.0, "number": 1.0, "individual": 1.0}


def _size(unit: str, bases: dict[str, float]) -> float:
    """How many kilograms or fish a unit such as 'thousand t' is; NaN if it cannot be read."""
    unit = re.sub(r"\b(at )?age \d+|\bof\b", "", unit.casefold())
    words = [word.removesuffix("s") for word in re.findall(r"[a-z]+|\d+", unit)]
    if not words or (bases is _KILOGRAMS and not bases.keys() & words):
        return np.nan
    return float(np.prod([(_MULTIPLES | bases).get(word, np.nan) for word in words]))


def kilograms(unit: str) -> float:
    """How many kilograms a unit of weight is; NaN if it cannot be read."""
    return 1e-3 if unit.casefold() in ("g", "gram", "grams") else _size(unit, _KILOGRAMS)


def fish(unit: str) -> float:
    """How many fish a unit such as 'thousands' is; NaN if it cannot be read."""
    return _size(unit, _FISH)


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
