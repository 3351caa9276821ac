"""What maturity and selectivity share: a share of the fish, by length or by age.

Such a curve declares `by = BY.copy()`, and its x is the column that `by` names.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from explorer.core.curve import Curve
from explorer.core.model import Ranges
from explorer.core.parameters import Choice, Number, Options
from explorer.families.parts.curves import unit_mismatch

DISORDER = "the 95% point is not above the 50% point"
LOGISTIC = r"\frac{1}{1 + \exp \left( -\ln 19 \, \frac{x - x_{50}}{x_{95} - x_{50}} \right)}"


def _offered(curve: Curve) -> Options:
    roles = [role for role in ("length", "age") if curve.data is None or curve.data.columns[role]]
    return {role: role.capitalize() for role in roles}


BY = Choice(_offered, label="By", doc="Whether the curve follows length or age.")


def place(default: float, *, label: str, symbol: str, doc: str, **more: Any) -> Number:
    """A parameter that is a length or an age, as the curve's `by` has it."""
    more.setdefault("positive", True)
    return Number(default, label=label, symbol=symbol, unit="{by}", doc=doc, **more)


def unit(curve: Curve, template: str) -> str:
    """The unit `template` filled in for this `curve`, with "{by}" as the unit of its x."""
    filled = Curve.unit(curve, template.replace("{by}", f"{{{curve.x}}}"))
    return filled.replace("per years", "per year")


def extent(curve: Curve) -> tuple[float, float]:
    """The range of x in the curve's data, kept clear of zero for a log scale."""
    x = curve.pooled().x
    return max(x[0], x[-1] / 40), x[-1]


def spans(curve: Curve, places: Iterable[str]) -> Ranges:
    """Slider ranges of `places`: the parameters that say where on x the curve lies."""
    return dict.fromkeys(places, extent(curve))


def limits(curve: Curve, places: Iterable[str]) -> Ranges:
    """Bounds of a fit for the parameters `places`."""
    low, high = extent(curve)
    return dict.fromkeys(places, (low / 10, high * 10))


def wrong_unit(curve: Curve, name: str) -> str | None:
    """What to say if the length parameter `name` seems to be in another unit than the data."""
    x = curve.pooled().x
    if curve.x != "length" or x[0] <= curve.value(name) <= x[-1]:
        return None
    with np.errstate(all="ignore"):
        return unit_mismatch(np.divide(curve.value(name), curve.guess()[name]))
