"""Noticing that lengths and parameters are in different units."""

import math

SUSPICIOUS = 4.0  # a ratio that no plausible fit leaves
_FACTORS = {
    1: ("ten", "millimetres", "centimetres"),
    2: ("a hundred", "centimetres", "metres"),
    3: ("a thousand", "millimetres", "metres"),
}


def is_far(ratio: float) -> bool:
    return 0 < ratio <= 1 / SUSPICIOUS or SUSPICIOUS <= ratio < math.inf


def unit_trouble(ratio: float) -> str | None:
    """What to say when the model's lengths are `ratio` times the data's, if that is far from 1."""
    if not is_far(ratio):
        return None
    factor, small, large = _FACTORS[min(round(abs(math.log10(ratio))), max(_FACTORS))]
    data, parameters = (small, large) if ratio < 1 else (large, small)
    return (
        f"The data and the parameters differ by about a factor of {factor}. Are the lengths in "
        f"{data} and the parameters in {parameters}? Use one unit for both."
    )
