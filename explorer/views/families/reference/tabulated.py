"""Plots of reference points whose schedules come from a table."""

from dataclasses import replace

from explorer.views.families.reference import per_recruit
from explorer.views.figure import MODEL, SERIES, Figure, Layer, Scene


def schedules(scene: Scene) -> Figure:
    ages, life = scene.model.ages(), scene.model.current_schedule()
    layers = [
        Layer("line", ages, life.selectivity[0], MODEL, "Selectivity"),
        Layer("line", ages, life.maturity[0], SERIES[0], "Maturity"),
        Layer("line", ages, life.natural_mortality[0], SERIES[1], "M", True),
    ]
    return Figure("Selectivity, maturity and M", "Age", "Share, or rate per year", layers)


PLOTS = replace(
    per_recruit.PLOTS,
    tabs={"Equilibrium": per_recruit.PLOTS.tabs["Equilibrium"], "By age": (schedules, "by_age")},
)
