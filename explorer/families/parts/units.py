"""Curves as the parts of a stock, which works in years, centimetres and kilograms.

A curve with data is in the units of their headers, and is converted here. A bare one is in the
stock's own. A unit that cannot be read is taken to be the stock's, and `unstated` names it.
"""

from collections.abc import Iterable
from math import isnan

import numpy as np

from explorer.core.curve import Curve
from explorer.core.values import Values
from explorer.data.recognising.amounts import centimetres, kilograms, years
from explorer.equations import Array
from explorer.inference.words import listed

_READERS = {"age": years, "length": centimetres, "weight": kilograms}
_OF_A_STOCK = {"age": "years", "length": "cm", "weight": "kg"}


def _read(curve: Curve, role: str) -> float:
    if curve.data is None or role not in _READERS:
        return 1.0
    return _READERS[role](curve.unit(f"{{{role}}}"))


def size(curve: Curve, role: str) -> float:
    """How many years, cm or kg there are in the `curve`'s unit for this `role`."""
    return 1.0 if isnan(found := _read(curve, role)) else found


def at(curve: Curve, x: Array, p: Values) -> Array:
    """The `curve` at `x` for each set in `p`, with both x and the result in a stock's units."""
    if curve.data is None:
        return curve.curve(x, p)
    return size(curve, curve.y) * curve.curve(x / size(curve, curve.x), p)


def now(curve: Curve, x: Array) -> Array:
    """As `at`, with the current parameters of the `curve`, at a row of `x`."""
    with np.errstate(all="ignore"):
        return np.asarray(at(curve, x, Values(curve))[0])


def unstated(curves: Iterable[Curve]) -> list[str]:
    """For each of these `curves` whose data do not give their units, what was taken instead."""
    said = []
    for curve in curves:
        if roles := [role for role in (curve.x, curve.y) if isnan(_read(curve, role))]:
            taken = listed(f"{role} is taken to be in {_OF_A_STOCK[role]}" for role in roles)
            headers = listed(f"'{role} ({_OF_A_STOCK[role]})'" for role in roles)
            said.append(
                f"The data of the curve “{curve.title}” give no unit that can be read, so "
                f"{taken}. State the true units in the headers, as {headers}."
            )
    return said
