"""Plots of the porbeagle's past, its equilibria and its recovery."""

from typing import Any

import numpy as np

from explorer.core.plots import registry
from explorer.families.porbeagle import fit_plots
from explorer.families.porbeagle.model import Porbeagle
from explorer.plotting.figure import FAINT, GUIDE, MODEL, Figure, Layer, Plots, Scene, series_colour

_FEMALES = "Mature females (thousands)"


def targets(model: Any, years: Any) -> list[Layer]:
    """The two landmarks of recovery, in thousands."""
    found, ends = model.quantities, years[[0, -1]]
    return [
        Layer("line", ends, [found[name] / 1000] * 2, GUIDE, label, dashed, 1.3)
        for name, label, dashed in (
            ("spawners_msy", "MSY level", False),
            ("spawners_20", "20% of unfished", True),
        )
    ]


def spawners(scene: Scene) -> Figure:
    model, stock = scene.model, scene.model.current()
    past = stock.spawners[0] / 1000
    line = Layer("line", stock.years, past, MODEL, "Spawners", track="spawners", per=1000)
    layers = [*targets(model, stock.years), line]
    return Figure("Spawners", "Year", _FEMALES, layers, years=True)


def recovery(scene: Scene) -> Figure:
    model, stock = scene.model, scene.model.current()
    closed, chosen = model.future([0, model.harvest_rate]).T / 1000
    ahead = stock.years[-1] + np.arange(len(chosen))
    past = stock.spawners[0] / 1000
    layers = [
        *targets(model, np.append(stock.years, ahead)),
        Layer("line", stock.years, past, MODEL, track="spawners", per=1000),
        Layer("line", ahead, closed, series_colour(0), "No fishing", True, 1.5),
        Layer("line", ahead, chosen, MODEL, "At this rate", True),
    ]
    return Figure("Spawners, past and projected", "Year", _FEMALES, layers, years=True)


def _by_fleet(model: Any, values: Any) -> list[Layer]:
    years = model.landings().years
    return [
        Layer("line", years, values[:, place], series_colour(place), label)
        for place, label in enumerate(model.fleet_labels())
    ]


def landings(scene: Scene) -> Figure:
    landed = scene.model.landings()
    total = Layer("bars", landed.years, landed.catch.sum(axis=1), FAINT, "All")
    layers = [total, *_by_fleet(scene.model, landed.catch)]
    return Figure("Landings", "Year", "Landings (t)", layers, years=True)


def exploitation(scene: Scene) -> Figure:
    layers = _by_fleet(scene.model, scene.model.current().exploitation[0])
    return Figure("Harvest rates", "Year", "Share taken", layers, years=True)


def selectivity(scene: Scene) -> Figure:
    model, stock = scene.model, scene.model.current()
    layers = [
        Layer("line", stock.ages, shares, series_colour(place), label * (not male), bool(male))
        for place, label in enumerate(model.fleet_labels())
        for male, shares in enumerate(stock.selectivity[0, place])
    ]
    mature = Layer("bars", stock.ages, stock.maturity[0, 0], FAINT, "Mature females")
    return Figure("Selectivity (males dashed)", "Age (years)", "Share", [mature, *layers])


def sustained_yield(scene: Scene) -> Figure:
    found = scene.model.quantities
    fishing = np.linspace(0, np.fmax(0.2, 1.1 * np.fmax(found["f_collapse"], found["f_35"])), 161)
    tonnes = scene.model.equilibrium().sustained(fishing[None])[0][0]
    marks = {"f_msy": "MSY", "f_collapse": "Collapse", "f_45": "F45%", "f_35": "F35%"}
    layers = [
        Layer("line", [found[name]] * 2, [0, found["msy"]], series_colour(place), label, True, 1.5)
        for place, (name, label) in enumerate(marks.items())
    ]
    curve = Layer("line", fishing, tonnes, MODEL)
    return Figure("Lasting yield", "F (per year)", "Yield (t)", [curve, *layers])


registry.PLOTS.add(
    Porbeagle,
    Plots(
        recovery,
        {
            "History": (spawners, landings, exploitation),
            "Ages": (selectivity, "by_age"),
            "Recovery": (sustained_yield, "recovery"),
            **fit_plots.TABS,
            "Tables": ("vulnerable_biomass", "total_mortality", "cpue", "lengths"),
        },
        surface=("r_asymptote", "alpha"),
        by_eye=False,
    ),
)
