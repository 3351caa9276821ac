"""Numbers and lists as people write them."""

import math
from collections.abc import Iterable

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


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


def rough(value: float, digits: int = 3) -> str:
    """A few figures at most, for a sentence: '0.25', '1200', '3.96 × 10¹¹'."""
    text, _, power = number(float(f"{value:.{digits}g}"), digits).partition("e")
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return f"{text} × 10{str(int(power)).translate(_RAISED)}" if power else text


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """'a', 'a and b', or 'a, b and c'."""
    *others, last = items
    return f"{', '.join(others)} {conjunction} {last}" if others else last
