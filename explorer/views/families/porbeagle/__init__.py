"""Plots: the porbeagle assessments of Harley (2002) and Gibson and Campana (2005)."""

from explorer.models.porbeagle.model import Porbeagle
from explorer.views.families.porbeagle import observed, stock
from explorer.views.figure import Plots

PLOTS: dict[type, Plots] = {
    Porbeagle: Plots(
        stock.recovery,
        {
            "Stock": (stock.spawners, "vulnerable_biomass", "total_mortality"),
            "Fleets": (stock.landings, stock.exploitation),
            "Ages": (stock.selectivity, "by_age"),
            "Recovery": (stock.sustained_yield, "recovery", "equilibrium"),
            **observed.TABS,
        },
        surface=("r_asymptote", "alpha"),
    )
}
