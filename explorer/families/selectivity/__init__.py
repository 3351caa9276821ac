"""The share of fish that a gear catches, by age or length."""

from explorer.families.selectivity import cases, formulas, plots
from explorer.families.selectivity.models import (
    DomeSelectivity,
    ExponentialSelectivity,
    KnifeEdge,
    LogisticSelectivity,
    NormalSelectivity,
)

__all__ = [
    "NormalSelectivity",
    "LogisticSelectivity",
    "KnifeEdge",
    "ExponentialSelectivity",
    "DomeSelectivity",
]
