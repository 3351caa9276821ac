"""Plots: the blue shark assessment of Apostolaki et al. (2005)."""

from explorer.models.blue_shark import BlueShark
from explorer.views.families.blue_shark import plots
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {
    BlueShark: Plots(
        plots.catch_rates,
        {
            "Stock status": (plots.fish_left, plots.catches),
            "Catch rates": (plots.trends, plots.residuals),
            "Peak and weight": (plots.peak_and_weight, "objective"),
            "Life history": (plots.schedules, "by_age"),
        },
        first_tab="Stock status",
        surface=("virgin_biomass", "historical_bycatch"),
    )
}
