"""Plots of the replacement lines and of the least acceptable stock."""

import numpy as np

from explorer.core.plots import curves, registry
from explorer.families.life_history import plots
from explorer.families.per_recruit.replacement import LINES, METHODS, Replacement
from explorer.families.per_recruit.stock import likely_fishing
from explorer.families.recruitment.units import conversion
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Ends,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
)

_COLOURS = {"f_med": MODEL, "f_high": SERIES[0]}


def _scatter(model: Replacement, title: str, layers: list[Layer], note: str = "") -> Figure:
    stock, recruits = model.scatter()
    frame: tuple[Ends, Ends] = (0, 1.05 * stock[-1]), (0, 1.1 * recruits.max())
    return Figure(
        title,
        curves.label(model, "ssb"),
        curves.label(model, "recruits"),
        [*layers, Layer("points", stock, recruits, OBSERVED, size=7)],
        *frame,
        note=note,
    )


def lines(scene: Scene) -> Figure:
    model = scene.model
    x = np.array([0, 2 * model.scatter()[0][-1]])
    unfished = x / model.quantities["unfished_spawners_per_recruit"]
    layers = [
        *(Layer("line", x, x * model.survival(n), _COLOURS[n], LINES[n][0]) for n in LINES),
        Layer("line", x, unfished, GUIDE, "No fishing", True, 1.5),
        *curves.truth(
            Scene(model.fitted()["ricker"][0], scene.revealed), np.linspace(0, x[1], 200)
        ),
    ]
    return _scatter(model, "Replacement lines", layers, model.infeasible_reason() or "")


def spawners(scene: Scene) -> Figure:
    model = scene.model
    found = {name: model.quantities[name] for name in LINES}
    fishing = np.linspace(
        0, np.fmax(likely_fishing(model.natural_mortality) / 2, 1.2 * found["f_high"]), 100
    )
    with np.errstate(all="ignore"):
        each = model.life_history.current_schedule().per_recruit(fishing)[1][0]
    needed = {name: 1 / (conversion(model)[0] * model.survival(name)) for name in LINES}
    return Figure(
        "From a line's slope to its F",
        "Fishing mortality F (per year)",
        "Spawners per recruit (kg)",
        [
            Layer("line", fishing, each, OBSERVED),
            *(
                Layer(
                    "line", [0, f, f], [needed[n], needed[n], 0], _COLOURS[n], LINES[n][0], size=2
                )
                for n, f in found.items()
            ),
        ],
    )


def levels(scene: Scene) -> Figure:
    model = scene.model
    x = np.linspace(0, 1.05 * model.scatter()[0][-1], 120)
    fits = [
        Layer("line", x, curve(x), GUIDE, curve.title, dashed, 1.5)
        for (curve, _), dashed in zip(model.fitted().values(), (False, True), strict=True)
    ]
    marks = [
        Layer("line", [model.quantities[name]] * 2, [0, 1e15], series_colour(i), words, size=2)
        for i, (name, (words, _)) in enumerate(METHODS.items())
    ]
    return _scatter(model, "Each method's MBAL", [*fits, *marks])


PLOTS = Plots(
    lines,
    {
        "MBAL": ("mbal",),
        "MBAL on the data": (levels,),
        "Life history": plots.CURVES,
    },
    side=spawners,
    first_tab="MBAL",
)


registry.PLOTS.add(Replacement, PLOTS)
