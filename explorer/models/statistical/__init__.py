"""Statistical models of catch at age."""

from explorer.models.model import Model
from explorer.models.statistical.hidden import HiddenMortality
from explorer.models.statistical.separable import Separable
from explorer.models.statistical.time_series import TimeSeriesAge

MODELS: tuple[type[Model], ...] = (Separable, TimeSeriesAge, HiddenMortality)
