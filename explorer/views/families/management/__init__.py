"""Plots: management procedures, and the quota game."""

from explorer.models.management.game import QuotaGame
from explorer.models.management.procedures import ManagementProcedures
from explorer.plotting.figure import Plots
from explorer.views.families.management import game, procedures

PLOTS: dict[type, Plots] = {ManagementProcedures: procedures.PLOTS, QuotaGame: game.PLOTS}
