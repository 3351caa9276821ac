"""Length at age, and weight at length."""

from explorer.families.growth import formulas, plots
from explorer.families.growth.models import Gompertz, Schnute, VonBertalanffy
from explorer.families.growth.weight import LengthWeight

__all__ = ["VonBertalanffy", "Gompertz", "Schnute", "LengthWeight"]
