"""The white marlin model's fits, its estimated deviations, and its stock against benchmarks."""

from dataclasses import replace

import numpy as np

from explorer.core.plots.left_out import yearly_crosses
from explorer.core.plots.registry import PLOTS
from explorer.equations import Array
from explorer.families.marlin.model import WhiteMarlin
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    series_marker,
    with_unit,
)


def _several(model: WhiteMarlin) -> bool:
    return len(model.fishery().fleets) > 1


def _truth(scene: Scene, name: str) -> Layer:
    """All NaN until it is revealed, or if it is not known."""
    model: WhiteMarlin = scene.model
    years = model.fishery().years
    known = model.data.about.true_series.get(name, {}) if scene.revealed else {}
    values = [known.get(year, np.nan) for year in years.tolist()]
    return Layer("line", years, np.array(values), TRUTH, "Truth" if known else "", True, 2)


def _level(model: WhiteMarlin, value: float, label: str = "") -> Layer:
    return Layer("line", model.fishery().years[[0, -1]], [value] * 2, GUIDE, label, True, 1.3)


def _only(rows: np.ndarray, values: Array) -> Array:
    return np.where(np.isin(np.arange(len(values)), rows), values, np.nan)


def _fits(model: WhiteMarlin, kind: str, rescaled: bool) -> list[Layer]:
    found, several, layers = model.fishery(), _several(model), []
    scales = {}
    for at, fleet, rows in model.rows(kind):
        seen, track = getattr(fleet, kind)[rows], f"predicted_{kind}{found.suffix(fleet)[0]}"
        per = seen.mean() if rescaled else 1.0
        predicted = _only(np.arange(rows[0], rows[-1] + 1), model.column(track) / per)
        points = (series_colour(at), fleet.name) if several else (OBSERVED, "Observed")
        line = (series_colour(at), "") if several else (MODEL, "Model")
        dots = Layer("points", found.years[rows], seen / per, *points, marker=series_marker(at))
        if kind == "index":
            dots = replace(dots, column=fleet.index_column, rows=rows)
            scales[fleet.index_column] = per
        layers += [dots, Layer("line", found.years, predicted, *line, track=track, per=per)]
    return [*layers, *yearly_crosses(model.data, scales)]


def catch_rate(scene: Scene) -> Figure:
    """Observed and predicted catch rates. Several are each divided by their own mean."""
    model: WhiteMarlin = scene.model
    (_, first, _), *others = model.rows("index")
    label = with_unit("CPUE", model.data.units[first.index_column])
    return Figure(
        "Catch rate: observed (points) and predicted",
        "Year",
        "CPUE over its own mean" if others else label,
        _fits(model, "index", rescaled=bool(others)),
        years=True,
        note=model.infeasible_reason() or "",
    )


def catch(scene: Scene) -> Figure:
    """Observed and predicted catches."""
    model: WhiteMarlin = scene.model
    label = with_unit("Catch", model.unit("{catch}"))
    layers = _fits(model, "catch", rescaled=False)
    return Figure("Catch: observed (points) and predicted", "Year", label, layers, years=True)


def effort(scene: Scene) -> Figure:
    """Each fleet's estimated deviations from its mean effort."""
    model: WhiteMarlin = scene.model
    found = model.fishery()
    errors, layers = model.deviations(model.current())["effort"][0], [_level(model, 0)]
    for at, fleet, rows in model.rows("effort"):
        colour, name = (series_colour(at), fleet.name) if _several(model) else (MODEL, "Estimated")
        layers.append(Layer("line", found.years, _only(rows, errors[:, at]), colour, name))
        if not _several(model):
            seen = np.log(fleet.catch[rows] / fleet.index[rows] / fleet.usual_effort)
            layers.append(Layer("points", found.years[rows], seen, OBSERVED, "Catch / CPUE"))
    return Figure("Deviations of effort", "Year", "ln(effort / its mean)", layers, years=True)


def catchability(scene: Scene) -> Figure:
    """Each fleet's over its own first year, so that fleets and the truth can share an axis."""
    model: WhiteMarlin = scene.model
    found, layers = model.fishery(), []
    for at, fleet, _ in model.rows("index"):
        q, rows = model.current().catchability[0, :, at], fleet.drifting
        look = (series_colour(at), fleet.name) if _several(model) else (MODEL, "Model")
        layers.append(Layer("line", found.years, _only(rows, q / q[rows[0]]), *look))
    true = _truth(scene, "catchability")
    layers.append(Layer("line", true.x, true.y / true.y[0], TRUTH, true.label, True, 2))
    title = "Drift of catchability" if model.rows("drift") else "Catchability, held constant"
    return Figure(title, "Year", "Relative to the first year", layers, years=True)


def residuals(scene: Scene) -> Figure:
    """The catch rates' log residuals."""
    model: WhiteMarlin = scene.model
    found = model.fishery()
    layers = [_level(model, 0)]
    for at, fleet, rows in model.rows("index"):
        points = found.years[rows], model.column(f"residual_index{found.suffix(fleet)[0]}")[rows]
        colour, name = (series_colour(at), fleet.name) if _several(model) else (OBSERVED, "")
        layers += [
            Layer("stems", *points, colour, alpha=0.5),
            Layer("points", *points, colour, name, marker=series_marker(at)),
        ]
    return Figure("Catch rate residuals", "Year", "ln(observed / predicted)", layers, years=True)


def _status(scene: Scene, column: str, benchmark: str) -> list[Layer]:
    model: WhiteMarlin = scene.model
    return [
        Layer("line", model.fishery().years, model.column(column), MODEL, "Model", track=column),
        _level(model, model.quantities[benchmark], "At MSY"),
        _truth(scene, column),
    ]


def spawners(scene: Scene) -> Figure:
    """Spawning stock biomass, against that at MSY."""
    model: WhiteMarlin = scene.model
    label = with_unit("Spawning stock", model.unit("{catch}"))
    layers = _status(scene, "spawners", "b_msy")
    return Figure("Spawning stock", "Year", label, layers, years=True)


def fishing_mortality(scene: Scene) -> Figure:
    """Fully selected F, against that at MSY."""
    layers = _status(scene, "fishing_mortality", "f_msy")
    return Figure("Fishing mortality", "Year", "F (per year)", layers, years=True)


@np.errstate(all="ignore")
def yield_curve(scene: Scene) -> Figure:
    """Equilibrium yield against F, with the plus group's age free and held."""
    model: WhiteMarlin = scene.model
    found, stock = model.quantities, model.current().stock
    fishing = np.linspace(0, np.nan_to_num(4 * found["f_msy"], nan=1.0), 81)[None]
    held = stock.sustained(fishing, np.array([[model.held_age]]))[0]
    layers = [
        Layer("line", fishing[0], stock.sustained(fishing)[0][0], MODEL, "A: equilibrium"),
        Layer("line", fishing[0], held[0], series_colour(0), "B: calibration", True, 1.5),
        Layer("points", [found["f_msy"]], [found["msy"]], OBSERVED, "MSY", size=9),
    ]
    label = with_unit("Yield", model.unit("{catch}"))
    return Figure("Equilibrium yield", "F (per year)", label, layers)


def shares(scene: Scene) -> Figure:
    """Each component's part of the objective."""
    model: WhiteMarlin = scene.model
    table = {column.name: column.values for column in model.columns()["objective"]}
    places = np.arange(float(len(table["share"])))
    return Figure(
        "Shares of the objective: lower is closer",
        "Component",
        "Negative log density",
        [Layer("bars", places, table["share"])],
        x_range=(-0.6, len(places) - 0.4),
        x_ticks=dict(zip(places.tolist(), table["component"].tolist(), strict=True)),
    )


PLOTS.add(
    WhiteMarlin,
    Plots(
        catch_rate,
        {
            "Stock status": (spawners, fishing_mortality),
            "Catch": (catch, residuals),
            "Deviations": (effort, catchability),
            "Yield": (yield_curve, "benchmarks"),
            "Objective": (shares, "objective"),
        },
        first_tab="Stock status",
        surface=("unfished_recruits", "q"),
    ),
)
