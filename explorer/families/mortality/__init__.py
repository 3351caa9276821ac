"""A cohort's decline, and the catch curve."""

from explorer.families.mortality import formulas, plots
from explorer.families.mortality.catch_curve import CatchCurve
from explorer.families.mortality.cohort import Cohort

__all__ = ["Cohort", "CatchCurve"]
