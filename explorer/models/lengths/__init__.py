"""Models fitted to length distributions."""

from explorer.models.lengths.production import LengthProduction
from explorer.models.lengths.steady import SteadyStateLength
from explorer.models.lengths.time_series import TimeSeriesLength
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (
    SteadyStateLength,
    LengthProduction,
    TimeSeriesLength,
)
