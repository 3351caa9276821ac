"""Virtual population analysis, and its tuning."""

from explorer.families.vpa import cases, formulas, plots, shrinkage_scan_plots
from explorer.families.vpa.shrinkage_scan import ShrinkageScan
from explorer.families.vpa.tuned import XSA, LaurecShepherd
from explorer.families.vpa.untuned import VPA

__all__ = ["VPA", "LaurecShepherd", "XSA", "ShrinkageScan"]
