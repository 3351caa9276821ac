"""Plots of selectivity, drawn over maturity."""

from explorer.core.model import Values
from explorer.core.plots import curves
from explorer.core.plots.registry import PLOTS
from explorer.families.selectivity.base import SelectivityCurve
from explorer.plotting.figure import FAINT, MODEL, SERIES, Figure, Layer, Plots, Scene, with_unit

_RATIO = "Catch ÷ survey"
_MATURITY = SERIES[0]
_MATURE = "Mature (assumed)"


def fitted(scene: Scene) -> Figure:
    """Catch over survey and the curve, with the assumed maturity."""
    model, x = scene.model, curves.reach(scene.model)
    mature = model.scale * model.mature(x, Values(model))[0]
    line = Layer("line", x, mature, _MATURITY, "Assumed maturity × ω", True, 1.5)
    return curves.fitted(scene, [line] if model.maturity_x50 else [], _RATIO)


def over_maturity(scene: Scene) -> Figure:
    """Selectivity beside the assumed maturity."""
    model, x = scene.model, curves.reach(scene.model)
    mature = Layer("line", x, model.mature(x, Values(model))[0], _MATURITY, _MATURE, True, 2)
    return Figure(
        "Gear to the left of maturity takes fish before they breed",
        curves.label(model, model.x),
        "Share of fish",
        [*([mature] if model.maturity_x50 else []), Layer("line", x, model(x), MODEL, "Selected")],
        y_range=(0, 1.04),
    )


def immature_catch(scene: Scene) -> Figure:
    """The catch by class, split into mature and immature."""
    model, share = scene.model, scene.model.quantities["immature_catch"]
    x, catch = model.column(model.x), model.column("catch")
    return Figure(
        f"If maturity is as assumed, {share:.0%} of the catch is immature"
        if model.maturity_x50
        else "How much of the catch is immature?",
        curves.label(model, model.x),
        with_unit("Catch", model.data.units["catch"]),
        [
            Layer("bars", x, catch, FAINT, "Mature"),
            Layer("bars", x, catch * (1 - model.column("maturity")), MODEL, "Immature"),
        ],
        placeholder="" if model.maturity_x50 else "This needs your stock's maturity.",
    )


def rivals(scene: Scene) -> Figure:
    """Each form at its best."""
    return curves.rivals(scene, _RATIO)


SELECTIVITY = Plots(
    fitted,
    {
        "Over maturity": (over_maturity, immature_catch),
        "Residuals": (curves.residuals,),
        "Rivals": (rivals, "rivals"),
    },
    first_tab="Over maturity",
)
PLOTS.add(SelectivityCurve, SELECTIVITY)
