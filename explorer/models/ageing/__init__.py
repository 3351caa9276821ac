"""Turning lengths into ages."""

from explorer.models.ageing.conversions import AgeLengthKey, Clark, KimuraChikuni, Slicing, SPKey
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (Slicing, KimuraChikuni, Clark, SPKey, AgeLengthKey)
