"""Plots: the porbeagle assessments of Harley (2002) and Gibson and Campana (2005)."""

from explorer.models.porbeagle.model import Porbeagle
from explorer.plotting.figure import Plots
from explorer.views.families.porbeagle import observed, stock

PLOTS: dict[type, Plots] = {
    Porbeagle: Plots(
        stock.recovery,
        {
            "History": (stock.spawners, stock.landings, stock.exploitation),
            "Ages": (stock.selectivity, "by_age"),
            "Recovery": (stock.sustained_yield, "recovery"),
            **observed.TABS,
            "Tables": ("vulnerable_biomass", "total_mortality", "cpue", "lengths"),
        },
        surface=("r_asymptote", "alpha"),
        by_eye=False,
    )
}
