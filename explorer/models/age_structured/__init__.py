"""The age-structured production model."""

from explorer.models.age_structured.model import AgeStructuredProduction

__all__ = ["AgeStructuredProduction"]
