"""Plots of a VPA, which show how little of the past depends on the terminal F."""

from dataclasses import replace

import numpy as np

from explorer.core.plots import registry
from explorer.core.results import Track
from explorer.families.vpa import plots
from explorer.families.vpa.untuned import VPA
from explorer.plotting.figure import GUIDE, Figure, Layer, Plots, Scene

_FACTORS = np.array([1 / 3, 0.5, 0.7, 1.4, 2, 3])


def _among_others(scene: Scene, name: str) -> Figure:
    model = scene.model
    others: dict[str, Track] = model.cached(
        "others", model.signature(), lambda: model.summary_series(model.with_terminal(_FACTORS))
    )
    lines = plots.joined(others[name].x, others[name].values)
    faint = Layer("line", *lines, GUIDE, "Terminal F × ⅓ to 3", size=1, alpha=0.6, framed=False)
    # The axes take in a halving and a doubling; the extremes may run off them.
    room = Layer("line", others[name].x[:1], [others[name].values[[1, -2]].max()], GUIDE, alpha=0)
    return plots.series(scene, name, [faint, room])


def stock(scene: Scene) -> Figure:
    return _among_others(scene, scene.model.stock_measure())


def mean_f(scene: Scene) -> Figure:
    return _among_others(scene, "mean_f")


def recruits(scene: Scene) -> Figure:
    figure, model = _among_others(scene, "recruits"), scene.model
    given = model.inputs()
    at = given.years == model.followed() + given.ages[0]
    name = f"Year class {model.followed()}" * bool(at.any())
    dot = Layer("points", given.years[at], model.column("recruits")[at], label=name, size=11)
    return replace(figure, layers=[*figure.layers, dot])


PLOTS = Plots(
    stock,
    {
        "Cohorts": plots.TABS["Cohorts"],
        "Recruits": (recruits, plots.cohort_numbers),
        "F at age": plots.TABS["F at age"],
    },
    side=mean_f,
)


registry.PLOTS.add(VPA, PLOTS)
