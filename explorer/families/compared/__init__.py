"""Several methods on one stock."""

from explorer.families.compared import plots
from explorer.families.compared.model import MethodsCompared, MethodsOnTrial
from explorer.families.compared.mystery import mystery_stock
from explorer.families.compared.tabled import EstimatesCompared

__all__ = ["MethodsCompared", "MethodsOnTrial", "EstimatesCompared", "mystery_stock"]
