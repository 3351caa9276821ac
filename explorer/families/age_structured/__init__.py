"""The age-structured production model."""

from explorer.families.age_structured import cases, formulas, plots
from explorer.families.age_structured.model import AgeStructuredProduction

__all__ = ["AgeStructuredProduction"]
