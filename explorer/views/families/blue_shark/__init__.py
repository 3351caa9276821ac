"""Plots: the blue shark assessment of Apostolaki et al. (2005)."""

from explorer.models.blue_shark.model import BlueShark
from explorer.plotting.figure import Plots
from explorer.views.families.blue_shark import plots

PLOTS: dict[type, Plots] = {
    BlueShark: Plots(
        plots.catch_rates,
        {
            "Status": (plots.fish_left, plots.catches),
            "CPUE": (plots.trends, plots.residuals),
            "Plateau": (plots.peak_and_weight, "objective"),
            "Biology": (plots.schedules, "by_age"),
        },
        first_tab="Status",
        surface=("virgin_biomass", "historical_bycatch"),
    )
}
