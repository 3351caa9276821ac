"""The biology, and the range of B0, that go with the datasets of the stock reduction analysis."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from explorer.data import About
from explorer.families.growth.models import VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.selectivity.models import LogisticSelectivity


@dataclass(frozen=True)
class KnownStock:
    """The life history and the range of B0 of a bundled dataset."""

    biology: Callable[[], dict[str, Any]]
    unfished_biomass: tuple[float, float]  # the ends of its prior, which the report does not print
    note: str


def _perch() -> dict[str, Any]:
    """ICES (1999), section 2.11. Each ogive shares its 50% and 95% points with a straight rise."""
    return {
        "oldest_age": 50,
        "growth": VonBertalanffy.bare(l_inf=50, k=0.08, t0=0),
        "weight": LengthWeight.bare(a=1e-5, b=3),
        "maturity": LogisticMaturity.bare(by="age", x50=10, x95=12.7),
        "selectivity": LogisticSelectivity.bare(by="age", x50=9, x95=11.7),
    }


_KNOWN = {
    "Pacific ocean perch": KnownStock(
        _perch,
        (100_000, 1_000_000),
        "Perch recruit over ages 6 to 12 and mature over 7 to 13; the ogives' shape is assumed.",
    ),
    "Golden redfish (reconstructed)": KnownStock(
        dict,  # every life history starts as this fish's
        (600_000, 2_000_000),
        "The report gives no maturity for redfish, so it is assumed.",
    ),
}


def known_stock(about: About) -> KnownStock | None:
    """The stock that data are `about`: by title, so that it is still known after an edit."""
    return None if about.kind == "own" else _KNOWN.get(about.title.removesuffix(" (edited)"))
