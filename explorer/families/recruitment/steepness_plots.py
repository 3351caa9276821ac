"""Plots for steepness from the life history."""

import numpy as np

from explorer.core.plots import registry
from explorer.equations import recruitment
from explorer.families.recruitment.steepness import AGES, Steepness
from explorer.plotting.figure import GUIDE, MODEL, SERIES, Figure, Layer, Plots, Scene


def curve(scene: Scene) -> Figure:
    model, stock = scene.model, np.linspace(1e-6, 1, 200)
    steepness, one = model.quantities["steepness"], np.ones(1)
    with np.errstate(all="ignore"):
        recruits = recruitment.beverton_holt(
            stock, *recruitment.from_steepness(steepness, one, one)
        )
    return Figure(
        "The recruitment curve that this life allows",
        "Spawning stock, as a share of the unfished",
        "Recruits, as a share of the unfished",
        [
            Layer("line", [0, 1], [0, 1], GUIDE, "Replacement with no fishing", True, 1.5),
            Layer("line", [0.2, 0.2, 0], [0, steepness, steepness], GUIDE, size=1),
            Layer("line", stock, recruits, MODEL, "Beverton-Holt"),
            Layer("points", 0.2, steepness, MODEL, "Steepness", size=12),
        ],
        (0, 1),
        (0, 1.05),
        note=model.infeasible_reason() or "",
    )


def life(scene: Scene) -> Figure:
    model, ages = scene.model, AGES[:-1]
    survivors, mature, daughters = (
        model.column(name)[:-1] for name in ("survivors", "maturity", "daughters")
    )
    return Figure(
        "The life of one newborn female",
        "Age (years)",
        "Share, or daughters per year",
        [
            Layer("bars", ages, daughters, MODEL, "Daughters", alpha=0.7),
            Layer("line", ages, survivors, SERIES[0], "Alive"),
            Layer("line", ages, mature, SERIES[1], "Mature", True),
        ],
        (-0.5, 50),
    )


PLOTS = Plots(curve, side=life)


registry.PLOTS.add(Steepness, PLOTS)
