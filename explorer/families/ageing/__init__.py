"""Turning lengths into ages."""

from explorer.families.ageing import cases, plots
from explorer.families.ageing.models import AgeLengthKey, Clark, KimuraChikuni, Slicing, SPKey

__all__ = ["Slicing", "KimuraChikuni", "Clark", "SPKey", "AgeLengthKey"]
