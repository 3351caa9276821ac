"""Several methods on one stock."""

from explorer.families.compared import plots
from explorer.families.compared.model import (
    EstimatesCompared,
    MethodsCompared,
    MethodsOnTrial,
    mystery_stock,
)

__all__ = ["MethodsCompared", "MethodsOnTrial", "EstimatesCompared", "mystery_stock"]
