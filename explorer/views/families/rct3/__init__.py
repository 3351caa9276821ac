"""Plots: predicting recruitment from indices."""

from explorer.models.rct3.model import RCT3
from explorer.plotting.figure import Plots
from explorer.views.families.rct3.plots import hindsight, regressions, scores, weights

PLOTS: dict[type, Plots] = {
    RCT3: Plots(
        hindsight,
        {"Regressions": (regressions, "regressions"), "Six methods": (scores, "scores")},
        side=weights,
        first_tab="Regressions",
    )
}
