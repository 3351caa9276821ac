"""For curves of several families: guessing again, and noticing a mistake of units."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from explorer.core.curve import Curve
from explorer.core.model import Model

SUSPICIOUS = 4.0  # a ratio that no plausible fit leaves
_FACTORS = {
    1: ("ten", "millimetres", "centimetres"),
    2: ("a hundred", "centimetres", "metres"),
    3: ("a thousand", "millimetres", "metres"),
}


def with_new_guess(curve: Curve, choice: str, values: Mapping[str, Any]) -> Mapping[str, Any]:
    """The `values` to be set and, if they change the `choice`, a new guess at all the others.

    It is for the `set` of a curve whose old values would make no sense after that choice.
    """
    if choice in values and curve.data is not None:
        trial = Curve.set(curve.clone(), **values)
        if trial.value(choice) != curve.value(choice):
            return trial.guess() | dict(values)
    return values


def not_asked(model: Model, names: Iterable[str], values: Mapping[str, Any]) -> list[str]:
    """The numbers of the `model`'s parameters with these `names` that the `values` do not give."""
    given = [k for k, v in values.items() if k not in model.parts() or isinstance(v, Curve)]
    every = (each for name in names if name not in given for each in model.spelt_out(name))
    return [name for name in every if name not in given]


def is_far(ratio: float) -> bool:
    """Whether the `ratio` of two lengths is too far from 1 for a plausible fit."""
    return 0 < ratio <= 1 / SUSPICIOUS or SUSPICIOUS <= ratio < math.inf


def unit_mismatch(ratio: float) -> str | None:
    """What to say when the model's lengths are `ratio` times the data's, if that is far from 1."""
    if not is_far(ratio):
        return None
    factor, small, large = _FACTORS[min(round(abs(math.log10(ratio))), max(_FACTORS))]
    data, parameters = (small, large) if ratio < 1 else (large, small)
    return (
        f"The data and the parameters differ by about a factor of {factor}. Are the lengths in "
        f"{data} and the parameters in {parameters}? Use one unit for both."
    )
