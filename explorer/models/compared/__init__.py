"""Several methods on one stock."""

from explorer.models.compared.model import MethodsCompared, MethodsOnTrial
from explorer.models.compared.tabled import EstimatesCompared
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (MethodsCompared, MethodsOnTrial, EstimatesCompared)
