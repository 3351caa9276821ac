"""Surplus-production models, dynamic and at equilibrium."""

from explorer.families.production import cases, formulas, plots
from explorer.families.production.equilibrium import EquilibriumFox, EquilibriumSchaefer
from explorer.families.production.models import Fox, PellaTomlinson, Schaefer
from explorer.families.production.state_space import StateSpaceProduction

__all__ = [
    "Schaefer",
    "Fox",
    "PellaTomlinson",
    "StateSpaceProduction",
    "EquilibriumSchaefer",
    "EquilibriumFox",
]
