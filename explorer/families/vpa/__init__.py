"""Virtual population analysis, and its tuning."""

from explorer.families.vpa import (
    cases,
    formulas,
    retrospective_cases,
    shrinkage_scan_plots,
    tuned_plots,
    untuned_plots,
    xsa_cases,
)
from explorer.families.vpa.laurec_shepherd import LaurecShepherd
from explorer.families.vpa.shrinkage_scan import ShrinkageScan
from explorer.families.vpa.untuned import VPA
from explorer.families.vpa.xsa import XSA

__all__ = ["VPA", "LaurecShepherd", "XSA", "ShrinkageScan"]
