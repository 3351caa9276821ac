"""How many kilograms, or fish, a written unit stands for."""

import re

import numpy as np

_MULTIPLES = {"thousand": 1e3, "000": 1e3, "1000": 1e3, "million": 1e6, "billion": 1e9}
_KILOGRAMS = {"kg": 1.0, "lb": 0.45359237, "kt": 1e6, "kilotonne": 1e6}
_KILOGRAMS |= dict.fromkeys(("t", "mt", "tonne", "ton"), 1e3)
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
