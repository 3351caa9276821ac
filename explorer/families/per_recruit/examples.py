"""Life histories to go with the bundled stock and recruit data."""

from typing import Any

from explorer.families.growth.models import VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.selectivity.models import LogisticSelectivity

# L∞, k and t₀; a and b of weight in kg; the ages at which half are mature and half selected.
# The Icelandic growth and weight are from ICES (1999), 1995 meeting. All the rest is assumed.
_SMALL_FISH = (40, 0.3, 0), (1e-5, 3), (3, 2.5)
_FISH = {
    "icelandic-cod-recruits": ((153.8, 0.1073, 0), (4.5e-6, 3.1753), (6.5, 4.5)),
    "icelandic-haddock-recruits": ((89.1, 0.183, -0.681), (1.11e-5, 2.952), (4, 4)),
}


def life_for(dataset: str) -> dict[str, Any]:
    """Values for a life history. Data with none of their own get a small, made-up fish."""
    (l_inf, k, t0), (a, b), (mature, selected) = _FISH.get(dataset, _SMALL_FISH)
    return {
        "natural_mortality": 0.2,
        "oldest_age": 20,
        "oldest_fish": "plus",
        "growth": VonBertalanffy.bare(l_inf=l_inf, k=k, t0=t0),
        "weight": LengthWeight.bare(a=a, b=b),
        "maturity": LogisticMaturity.bare(by="age", x50=mature, x95=1.5 * mature),
        "selectivity": LogisticSelectivity.bare(by="age", x50=selected, x95=1.5 * selected),
    }


def origin(dataset: str) -> str:
    if dataset in _FISH:
        return (
            "The default growth, weight and natural mortality are the report's for this stock. "
            "Maturity and selectivity are assumed."
        )
    return (
        "The default life history is made up: a fish that grows to 40 cm. Fmed, Fhigh and the "
        "virgin stock depend on it, so set it for your species."
    )
