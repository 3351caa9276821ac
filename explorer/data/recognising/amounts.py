"""How many kilograms, fish, centimetres or years a written unit stands for."""

import re

import numpy as np

_MULTIPLES = {"thousand": 1e3, "000": 1e3, "1000": 1e3, "million": 1e6, "billion": 1e9}
_KILOGRAMS = {"kg": 1.0, "lb": 0.45359237, "kt": 1e6, "kilotonne": 1e6}
_KILOGRAMS |= dict.fromkeys(("t", "mt", "tonne", "ton"), 1e3)
_SMALL_WEIGHTS = dict.fromkeys(("g", "gr", "gram", "gramme"), 1e-3) | {"mg": 1e-6}
_CENTIMETRES = {"mm": 0.1, "cm": 1.0, "m": 100.0, "in": 2.54, "inch": 2.54, "inche": 2.54}
_CENTIMETRES |= {
    prefix + metre: size
    for prefix, size in (("milli", 0.1), ("centi", 1.0), ("", 100.0))
    for metre in ("metre", "meter")
}
_YEARS = dict.fromkeys(("month", "mese", "moi"), 1 / 12) | {"week": 7 / 365.25}
_YEARS |= dict.fromkeys(("day", "dia", "jour", "d"), 1 / 365.25)
_FISH = {"fish": 1.0, "number": 1.0, "individual": 1.0}


def _size(unit: str, bases: dict[str, float]) -> float:
    """How many kilograms or fish a unit such as 'thousand t' is; NaN if it cannot be read."""
    unit = re.sub(r"\b(at )?age \d+|\bof\b", "", unit.casefold())
    words = [word.removesuffix("s") for word in re.findall(r"[a-z]+|\d+", unit)]
    if not words or (bases is _KILOGRAMS and not bases.keys() & words):
        return np.nan
    return float(np.prod([(_MULTIPLES | bases).get(word, np.nan) for word in words]))


def _named(unit: str, sizes: dict[str, float], otherwise: float) -> float:
    """The size of the first word of a unit such as 'mm, fork length' that is among `sizes`."""
    words = (word.removesuffix("s") for word in re.findall(r"[a-z]+", unit.casefold()))
    found = sorted((word for word in words if word in sizes), key=lambda word: word == "in")
    return sizes[found[0]] if found else otherwise


def centimetres(unit: str) -> float:
    """How many centimetres a unit of length is; NaN if it cannot be read."""
    return _named(unit, _CENTIMETRES, np.nan)


def years(unit: str) -> float:
    """How many years a unit of age is. Ages are in years unless they say otherwise."""
    return _named(unit, _YEARS, 1.0)


def kilograms(unit: str) -> float:
    """How many kilograms a unit of weight is; NaN if it cannot be read."""
    return _SMALL_WEIGHTS.get(unit.casefold().removesuffix("s")) or _size(unit, _KILOGRAMS)


def fish(unit: str) -> float:
    """How many fish a unit such as 'thousands' is; NaN if it cannot be read."""
    return _size(unit, _FISH)
