"""Numbers and lists as people write them."""

import math
from collections.abc import Iterable


def number(value: float, digits: int = 4) -> str:
    """`digits` significant figures, or all of a whole part; a dash where there is no value."""
    if not math.isfinite(value):
        return "–"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e10:
        return f"{value:.{digits - 1}e}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    # A narrow space groups thousands in every country; a comma is a decimal mark in many.
    return text.replace(",", "\u202f" if abs(value) >= 1e4 else "")


def rough(value: float) -> str:
    """Three figures at most, for a sentence."""
    text = number(float(f"{value:.3g}"), 3)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """'a', 'a and b', or 'a, b and c'."""
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last
