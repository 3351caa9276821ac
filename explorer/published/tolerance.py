"""How far from a printed value ours may be and still agree with it, and why."""

from dataclasses import KW_ONLY, dataclass
from enum import Enum

import numpy as np

from explorer.equations import Array
from explorer.inference.words import number, rough


class Basis(Enum):
    """The only grounds for a tolerance. The gap that was found is not among them."""

    EXACT = "exact"
    DIGITS = "printed digits"
    INPUTS = "rounded inputs"
    MONTE_CARLO = "Monte Carlo error"


@dataclass(frozen=True)
class Tolerance:
    """An `absolute` gap plus a `relative` one, with the `derivation` of their sizes."""

    basis: Basis
    _: KW_ONLY
    absolute: float = 0
    relative: float = 0
    derivation: str = ""

    def __post_init__(self) -> None:
        if self.basis is Basis.EXACT and (self.absolute or self.relative):
            raise ValueError("An exact result has no tolerance.")
        if self.basis is Basis.DIGITS and (self.relative or not _is_half_a_digit(self.absolute)):
            raise ValueError("Printed digits allow half a unit in the last place, and no more.")
        if self.basis in (Basis.INPUTS, Basis.MONTE_CARLO) and not self.derivation:
            raise ValueError(f"A tolerance for {self.basis.value} must say how it was derived.")

    def allowed(self, printed: Array) -> Array:
        """The largest gap that agrees, for each `printed` value."""
        return self.absolute + self.relative * np.abs(printed)

    def suits(self, printed: Array) -> bool:
        """False if it takes the `printed` values to have fewer digits than they do."""
        if self.basis is not Basis.DIGITS:
            return True
        units = printed / (2 * self.absolute)
        return bool(np.allclose(units, np.round(units), rtol=0, atol=1e-6))

    def __str__(self) -> str:
        sizes = [in_full(self.absolute)] if self.absolute or not self.relative else []
        sizes += [f"{rough(100 * self.relative)}%"] if self.relative else []
        return f"{' + '.join(sizes)} ({self.basis.value})"


def _is_half_a_digit(size: float) -> bool:
    return size > 0 and f"{size:.9e}".startswith("5.000000000")


def digits(last_place: float) -> Tolerance:
    """For values rounded to `last_place`, such as 0.01 for two decimals."""
    return Tolerance(Basis.DIGITS, absolute=last_place / 2)


def in_full(value: float) -> str:
    """With the figures that it was given, and no more."""
    return number(value, len(f"{value:.9e}".partition("e")[0].strip("-0").replace(".", "")))


EXACT = Tolerance(Basis.EXACT)
