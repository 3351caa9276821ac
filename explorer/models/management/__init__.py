"""Management procedures, and the quota game."""

from explorer.models.management.game import QuotaGame
from explorer.models.management.procedures import ManagementProcedures
from explorer.models.model import Model

MODELS: tuple[type[Model], ...] = (ManagementProcedures, QuotaGame)
