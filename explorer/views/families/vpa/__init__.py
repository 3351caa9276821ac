"""Plots: virtual population analysis, and its tuning."""

from explorer.models.vpa.tuned import Tuned
from explorer.models.vpa.untuned import VPA
from explorer.plotting.figure import Plots
from explorer.views.families.vpa import tuned, untuned

PLOTS: dict[type, Plots] = {
    VPA: untuned.PLOTS,
    Tuned: tuned.PLOTS,
}
