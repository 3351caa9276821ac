"""Diagnostics for catch and survey at age."""

from explorer.families.diagnostics import cases, plots
from explorer.families.diagnostics.model import Diagnostics

__all__ = ["Diagnostics"]
