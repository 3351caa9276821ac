"""The parameters of the steady-state length model."""

from typing import Any

import numpy as np

from explorer.core.parameters import Choice, Number
from explorer.core.settable import Settable
from explorer.core.vectors import Vector
from explorer.families.lengths import samples

_SMALL_FISH = "Only small fish tell M from F. Fix b at 0 and a at a known M, and fit again."
_RISE = "The sample must include the lengths that the gear only partly takes."


def _length(default: float, label: str, symbol: str, doc: str, **more: Any) -> Number:
    return Number(default, label=label, symbol=symbol, unit="cm", doc=doc, positive=True, **more)


class SteadySettings(Settable):
    """Those that a fit estimates come first."""

    fishing_mortality = Number(
        0.3,
        label="Fishing mortality",
        symbol="F",
        unit="per year",
        doc="Of fully selected fish, on average over the years that made this distribution.",
        positive=True,
        span=(0.02, 2.0),
        limits=(1e-3, 10.0),
        advice=_SMALL_FISH,
    )
    a = Number(
        5,
        label="M at zero length",
        symbol="a",
        unit="per year",
        doc="The height of the curve of natural mortality. With b at 0, it is M at every length.",
        positive=True,
        span=(0.05, 60),
        limits=(1e-3, 2000),
        advice=_SMALL_FISH,
    )
    b = Number(
        0.2,
        label="Fall of M with length",
        symbol="b",
        unit="per cm",
        doc="How quickly natural mortality falls as fish grow.",
        bounds=(0, np.inf),
        advice=_SMALL_FISH,
    )
    l_inf_sd = _length(
        2.5,
        "Spread of L∞",
        "σL",
        "The standard deviation of L∞ among fish. It shapes the tail of large fish.",
        advice="Few fish live to approach L∞. Fix its spread at about a tenth of it.",
    )
    survey_mean = _length(
        8,
        "Sample: half seen",
        "μS",
        "Where the sampling gear takes half of the fish.",
        advice=_RISE,
    )
    survey_spread = _length(
        1, "Sample: spread", "σS", "From half of the fish seen to 84% of them.", advice=_RISE
    )
    l_inf = _length(
        40, "Asymptotic length", "L∞", "The mean among fish, from an ageing study.", fixed=True
    )
    k = Number(
        0.2,
        label="Growth rate",
        symbol="K",
        unit="per year",
        doc="From an ageing study. It is the model's only clock.",
        positive=True,
        fixed=True,
        span=(0.03, 1.5),
        advice="Lengths fix only F over K and M over K. Fix K from an ageing study.",
    )
    k_cv = Number(
        0,
        label="Spread of K",
        symbol="CV",
        unit="no unit",
        doc="The standard deviation of K among fish, over its mean.",
        fixed=True,
        bounds=(0, 1),
        span=(0, 0.5),
        limits=(0, 0.9),
        minor=True,
    )
    fishery_mean = _length(
        25,
        "Fishery: half selected",
        "μC",
        "Where half of the full F applies. Not used if the sample is of the catch.",
        fixed=True,
    )
    fishery_spread = _length(
        1,
        "Fishery: spread",
        "σC",
        "From half of the full F to 84% of it. Not used if the sample is of the catch.",
        fixed=True,
    )
    sample_size = samples.sample_size(1000)
    sampled_from = Choice(
        {"survey": "A survey", "catch": "The catch"},
        label="Lengths are from",
        doc="If from the catch, the sample's ogive is the fishery's too. The catch holds no "
        "unfished sizes, so fix natural mortality.",
    )
    harvest_index = Vector(
        lambda model: model.sampled_years(),
        label="Harvest index",
        symbol="h",
        unit="any scale",
        doc="Landings over survey biomass, which shares F among the years and has no bearing on "
        "the fit. Leave a year at 0 if it is not known.",
        span=(0, 1),
        fixed=True,
        group="F by year",
    )
