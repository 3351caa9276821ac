"""Predicting recruitment from indices."""

from explorer.models.model import Model
from explorer.models.rct3.model import RCT3

MODELS: tuple[type[Model], ...] = (RCT3,)
