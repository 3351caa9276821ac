"""Plots of reference points whose schedules come from a table."""

from dataclasses import replace

from explorer.core.plots import registry
from explorer.families.per_recruit import plots
from explorer.families.per_recruit.model import TabulatedPerRecruit
from explorer.plotting.figure import GUIDE, MODEL, SERIES, Figure, Layer, Scene


def schedules(scene: Scene) -> Figure:
    ages, life = scene.model.life_history.ages, scene.model.life_history.current_schedule()
    layers = [
        Layer("line", ages, life.selectivity[0], MODEL, "Selected"),
        Layer("line", ages, life.maturity[0], SERIES[0], "Mature", True),
        Layer("line", ages, life.natural_mortality[0], GUIDE, "M", True, 1.3),
    ]
    return Figure("Selectivity, maturity and M", "Age", "Share, or rate per year", layers)


PLOTS = replace(
    plots.PLOTS,
    tabs={"Equilibrium": plots.PLOTS.tabs["Equilibrium"], "By age": (schedules, "by_age")},
)


registry.PLOTS.add(TabulatedPerRecruit, PLOTS)
