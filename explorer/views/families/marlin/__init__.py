"""Plots: the white marlin model of Porch (2002)."""

from explorer.models.marlin.model import WhiteMarlin
from explorer.plotting.figure import Plots
from explorer.views.families.marlin import plots

PLOTS: dict[type, Plots] = {
    WhiteMarlin: Plots(
        plots.catch_rate,
        {
            "Stock status": (plots.spawners, plots.fishing_mortality),
            "Catch": (plots.catch, plots.residuals),
            "Deviations": (plots.effort, plots.catchability),
            "Yield": (plots.yield_curve, "benchmarks"),
            "Objective": (plots.shares, "objective"),
        },
        first_tab="Stock status",
        surface=("unfished_recruits", "q"),
    )
}
