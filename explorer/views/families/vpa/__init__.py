"""Plots: virtual population analysis, and its tuning."""

from explorer.models.vpa.tuned import Tuned
from explorer.models.vpa.untuned import VPA
from explorer.views.families.vpa import tuned, untuned
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {
    VPA: untuned.PLOTS,
    Tuned: tuned.PLOTS,
}
