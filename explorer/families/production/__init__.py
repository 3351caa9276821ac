"""Surplus-production models, dynamic and at equilibrium."""

from explorer.families.production import (
    cases,
    equilibrium_formulas,
    equilibrium_plots,
    formulas,
    plots,
)
from explorer.families.production.equilibrium import EquilibriumFox, EquilibriumSchaefer
from explorer.families.production.models import Fox, PellaTomlinson, Schaefer

__all__ = ["Schaefer", "Fox", "PellaTomlinson", "EquilibriumSchaefer", "EquilibriumFox"]
