"""Plots of yield and spawners per recruit, of the equilibrium, and of the replacement lines."""

from dataclasses import replace

import numpy as np
import pandas as pd
from contourpy import contour_generator

from explorer.core.model import Values
from explorer.core.plots import curves
from explorer.core.plots.registry import PLOTS
from explorer.families.life_history.plots import CURVES
from explorer.families.per_recruit.model import (
    POINTS,
    Isopleth,
    PerRecruit,
    PerRecruitModel,
    TabulatedPerRecruit,
)
from explorer.families.per_recruit.replacement import LINES, METHODS, Replacement
from explorer.families.per_recruit.stock import likely_fishing
from explorer.families.recruitment.year_classes import conversion
from explorer.inference.words import rough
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
    with_unit,
)

_F = "Fishing mortality F (per year)"
_CONTOURS = (0.2, 0.4, 0.6, 0.8, 0.9, 0.95)  # shares of the greatest yield


def _here(model: PerRecruitModel) -> Layer:
    at = [model.fishing_mortality] * 2
    return Layer("line", at, [0, 1e15], GUIDE, "Your F", True, 1.5, framed=False)


def _marks(
    model: PerRecruitModel, y: str, marks: dict[str, str], scale: float = 1.0
) -> list[Layer]:
    """Reference points as dots on one of the sheet's curves."""
    table = {column.name: column.values for column in model.columns()["reference_points"]}
    layers: list[Layer] = []
    for name, label in marks.items():
        row = list(POINTS).index(name)
        at = table["fishing_mortality"][row], scale * table[y][row]
        shown = label if np.isfinite(at[0]) else f"No {label}"
        shape = ("square", "triangle", "diamond")[len(layers)]
        colour = SERIES[0] if y == "spr" else OBSERVED
        layers.append(Layer("points", *at, colour, shown, size=11, marker=shape, framed=False))
    return layers


def per_recruit(scene: Scene) -> Figure:
    """Yield and spawners per recruit against F, with the reference points."""
    model = scene.model
    fishing, caught = model.column("fishing_mortality"), model.column("yield_per_recruit")
    scale = 100 / (caught.max() or 1)
    return Figure(
        "Yield and spawners per recruit",
        _F,
        "Per cent of the greatest shown",
        [
            _here(model),
            Layer("line", fishing, scale * caught, MODEL, "Yield"),
            Layer("line", fishing, model.column("spr"), SERIES[0], "Spawners"),
            *_marks(model, "yield_per_recruit", {"f_0_1": "F0.1", "f_max": "Fmax"}, scale),
            *_marks(model, "spr", {"f_spr": f"F{model.spr_target:.0f}%"}),
        ],
        (0, fishing[-1]),
        (0, 106),
        note=model.infeasible_reason() or "",
    )


def _map(grid: Isopleth) -> tuple[list[Layer], dict[float, str]]:
    most = np.nan_to_num(grid.yields).max() or 1.0
    shares = grid.yields / most
    lines = contour_generator(grid.fishing, grid.ages, shares, line_type="ChunkCombinedNan")
    found = (lines.lines(level)[0][0] for level in _CONTOURS)
    gap = np.full((1, 2), np.nan)
    points = np.vstack([gap, *(np.vstack([line, gap]) for line in found if line is not None)])
    edges = (
        axis[[0, -1]] + (axis[1] - axis[0]) * np.array([-0.5, 0.5])
        for axis in (grid.fishing, grid.ages)
    )
    across, down = edges
    places = pd.Index(grid.ages, name="age"), pd.Index(grid.fishing, name="fishing_mortality")
    layers = [
        Layer("image", across, down, z=1 - shares, values=pd.DataFrame(grid.yields, *places)),
        Layer("line", points[:, 0], points[:, 1], OBSERVED, size=0.8, alpha=0.7),
    ]
    return layers, {z: rough((1 - z) * most) for z in (0.05, 0.2, 0.4, 0.6, 0.8)}


def isopleth(scene: Scene) -> Figure:
    """A map of yield per recruit, by F and age at first capture."""
    model, grid = scene.model, scene.model.isopleth()
    layers, scale = model.cached("isopleth map", (grid,), lambda: _map(grid))
    selected = model.life_history.current_schedule().selectivity[0]
    first = model.life_history.ages[np.argmax(selected >= selected.max() / 2)]
    return Figure(
        "Yield per recruit (kg), with a knife edge",
        _F,
        "Age first caught (years)",
        [*layers, Layer("points", model.fishing_mortality, first, MODEL, "Now", size=13)],
        (0, grid.fishing[-1]),
        (grid.ages[0], grid.ages[-1]),
        scale=scale,
        z_label="Yield per recruit (kg)",
    )


def equilibrium_yield(scene: Scene) -> Figure:
    """The yield at each F, once recruitment has responded."""
    model, fishing = scene.model, scene.model.column("fishing_mortality")
    marks = {"f_msy": "MSY", "f_pope": "Pope's target", "f_collapse": "Collapse"}
    span = 4 * (model.quantities["f_collapse"] or np.inf)  # so that a narrow hump can be read
    end = np.fmin(fishing[-1], span * (1 + model.fishing_mortality // span))
    return Figure(
        "Equilibrium yield",
        _F,
        with_unit("Yield", model.stock_recruit.unit("{ssb}")),
        [
            _here(model),
            Layer("line", fishing, model.column("yield")),
            *_marks(model, "yield", marks),
        ],
        (0, end),
    )


def replacement(scene: Scene) -> Figure:
    """The recruitment curve, and the replacement lines of no fishing and of this F."""
    model, curve, found = scene.model, scene.model.curve_in_force(), scene.model.quantities
    stock = np.linspace(0, 1.15 * (found["unfished_ssb"] or 1), 120)
    now = np.array([0, stock[-1]]) / model.conversion()
    _, at, recruits = model.settle(
        model.life_history.current_schedule(), model.fishing_mortality, Values(model)
    )
    lines = (
        ("unfished_spawners_per_recruit", SERIES[0], "No fishing"),
        ("spawners_per_recruit", GUIDE, "Your F"),
    )
    return Figure(
        "Replacement lines",
        with_unit("Spawning stock", curve.unit("{ssb}")),
        with_unit("Recruits", curve.unit("{recruits}")),
        [
            *(
                Layer(
                    "line", stock[[0, -1]], now / found[n], colour, words, True, 1.5, framed=False
                )
                for n, colour, words in lines
            ),
            Layer("line", stock, model.raised() * curve(stock)),
            Layer("points", at[0], recruits[0], OBSERVED, "Equilibrium", size=11),
        ],
    )


PER_RECRUIT = Plots(
    per_recruit,
    {
        "Equilibrium": (equilibrium_yield, replacement),
        "Life history": CURVES,
    },
    side=isopleth,
    first_tab="Equilibrium",
)
PLOTS.add(PerRecruit, PER_RECRUIT)


def schedules(scene: Scene) -> Figure:
    """A table's selectivity, maturity and natural mortality by age."""
    ages, life = scene.model.life_history.ages, scene.model.life_history.current_schedule()
    layers = [
        Layer("line", ages, life.selectivity[0], MODEL, "Selected"),
        Layer("line", ages, life.maturity[0], SERIES[0], "Mature", True),
        Layer("line", ages, life.natural_mortality[0], GUIDE, "M", True, 1.3),
    ]
    return Figure("Selectivity, maturity and M", "Age", "Share, or rate per year", layers)


_TABLE_TABS = {"Equilibrium": PER_RECRUIT.tabs["Equilibrium"], "By age": (schedules, "by_age")}
PLOTS.add(TabulatedPerRecruit, replace(PER_RECRUIT, tabs=_TABLE_TABS))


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
    """The pairs, and the replacement lines of Fmed, Fhigh and no fishing."""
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
    """Spawners per recruit against F, which turns a line's slope into its F."""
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
    """Each method's MBAL, over the pairs and the fitted curves."""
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


REPLACEMENT = Plots(
    lines,
    {
        "MBAL": ("mbal",),
        "MBAL on the data": (levels,),
        "Life history": CURVES,
    },
    side=spawners,
    first_tab="MBAL",
)
PLOTS.add(Replacement, REPLACEMENT)
