"""What maturity and selectivity share: a share of the fish, by length or by age."""

from typing import Any, ClassVar

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import Choice, Number, Options
from explorer.families.parts.guessing import GuessesAfresh
from explorer.families.parts.units import unit_trouble

DISORDER = "the 95% point is not above the 50% point"
LOGISTIC = r"\frac{1}{1 + \exp \left( -\ln 19 \, \frac{x - x_{50}}{x_{95} - x_{50}} \right)}"


def _offered(model: Any) -> Options:
    roles = [role for role in ("length", "age") if model.data is None or model.data.columns[role]]
    return {role: role.capitalize() for role in roles}


def place(default: float, *, label: str, symbol: str, doc: str, **more: Any) -> Number:
    """A parameter that is a length or an age, as the curve's `by` has it."""
    more.setdefault("positive", True)
    return Number(default, label=label, symbol=symbol, unit="{by}", doc=doc, **more)


class Ogive(GuessesAfresh):
    """A family lists this before `Curve` in its bases. `{by}` in a unit is that of x."""

    decisive = "by"
    places: ClassVar[tuple[str, ...]]  # the parameters that say where on x the curve lies

    by = Choice(_offered, label="By", doc="Whether the curve follows length or age.")

    @property
    def x(self) -> str:  # type: ignore[override]
        return str(self.value("by"))

    def unit(self, template: str) -> str:
        unit = super().unit(template.replace("{by}", f"{{{self.x}}}"))
        return unit.replace("per years", "per year")

    def extent(self) -> tuple[float, float]:
        """The range of x in the data, kept clear of zero for a log scale."""
        x = self.pooled().x
        return max(x[0], x[-1] / 40), x[-1]

    def spans(self) -> Ranges:
        return dict.fromkeys(self.places, self.extent())

    def limits(self) -> Ranges:
        low, high = self.extent()
        return dict.fromkeys(self.places, (low / 10, high * 10))

    def infeasible_reason(self) -> str | None:
        name, x = self.places[0], self.pooled().x
        if self.x == "length" and not x[0] <= self.value(name) <= x[-1]:
            with np.errstate(all="ignore"):
                if infeasible_reason := unit_trouble(
                    np.divide(self.value(name), self.guess()[name])
                ):
                    return infeasible_reason
        return super().infeasible_reason()
