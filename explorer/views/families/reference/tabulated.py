"""Plots of reference points whose schedules come from a table."""

from dataclasses import replace

from explorer.plotting.figure import GUIDE, MODEL, SERIES, Figure, Layer, Scene
from explorer.views.families.reference import per_recruit


def schedules(scene: Scene) -> Figure:
    ages, life = scene.model.ages(), scene.model.current_schedule()
    layers = [
        Layer("line", ages, life.selectivity[0], MODEL, "Selected"),
        Layer("line", ages, life.maturity[0], SERIES[0], "Mature", True),
        Layer("line", ages, life.natural_mortality[0], GUIDE, "M", True, 1.3),
    ]
    return Figure("Selectivity, maturity and M", "Age", "Share, or rate per year", layers)


PLOTS = replace(
    per_recruit.PLOTS,
    tabs={"Equilibrium": per_recruit.PLOTS.tabs["Equilibrium"], "By age": (schedules, "by_age")},
)
