"""Plots of the modified DeLury model."""

import numpy as np

from explorer.core.plots.left_out import yearly_crosses
from explorer.core.plots.registry import PLOTS
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.delury.model import DeLury
from explorer.plotting.figure import (
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Figure,
    Layer,
    Plots,
    Scene,
    with_unit,
)

_RECRUITS = SERIES[0]


def fitted_indices(scene: Scene) -> Figure:
    """Both indices, observed and fitted."""
    model: DeLury = scene.model
    years, column = model.column("year"), model.column
    young, old = "fitted_recruit_index", "fitted_full_index"

    def observed(name: str, colour: str, label: str, marker: str) -> Layer:
        rows = np.flatnonzero(np.isfinite(column(name)))
        points = years[rows], column(name)[rows]
        return Layer("points", *points, colour, label, marker=marker, column=name, rows=rows)

    layers = [
        observed("recruit_index", _RECRUITS, "Recruits", "square"),
        Layer("line", years, column(young), _RECRUITS, size=1.5, track=young),
        observed("full_index", MODEL, "Survivors (fully recruited)", "circle"),
        Layer("line", years, column(old), MODEL, track=old),
        *yearly_crosses(model.data, dict.fromkeys(model.point_columns(), 1.0)),
    ]
    label, note = (
        with_unit("Index", model.data.units["full_index"]),
        model.infeasible_reason() or "",
    )
    title = "Observed (points) and fitted (lines)"
    return Figure(title, "Year", label, layers, years=True, note=note)


def objective(scene: Scene) -> Figure:
    """The SSE against q, with the other parameters held."""
    model: DeLury = scene.model
    low, high = model.spans()["q"]
    ends = min(low, float(model.q)), max(high, float(model.q))

    def curve() -> tuple[Array, Array]:
        q = np.geomspace(*ends, 60)
        return q, (model.residuals(Values(model, {"q": q})) ** 2).sum(axis=1)

    q, sse = model.cached("objective", (model.data, model.held("q"), ends), curve)
    layers = [
        Layer("line", q, sse, OBSERVED, size=2),
        Layer("points", model.q, model.quantities["sse"], MODEL, "You", size=17),
    ]
    return Figure("SSE against catchability", "Catchability q", "SSE", layers, ends, log_x=True)


def numbers(scene: Scene) -> Figure:
    """Recruits, survivors and the catch, in fish."""
    model: DeLury = scene.model
    years = model.column("year")
    layers = [
        Layer("line", years, model.column("recruits"), _RECRUITS, "Recruits", track="recruits"),
        Layer("line", years, model.column("survivors"), MODEL, "Survivors", track="survivors"),
        Layer("points", years, model.column("catch"), GUIDE, "Catch", size=5),
    ]
    label = model.data.units["catch"].capitalize() or "Numbers"
    return Figure("Recruits and survivors", "Year", label, layers, years=True)


def biomass(scene: Scene) -> Figure:
    """The exploitable stock: in weight if the data have weights, and else in numbers."""
    track = scene.model.trajectories(Values(scene.model))[0]
    line = Layer("line", track.x, track.values[0], track=track.name)
    return Figure(track.label, "Year", track.unit.capitalize() or "Numbers", [line], years=True)


def fishing_mortality(scene: Scene) -> Figure:
    """Fully recruited F, beside M."""
    model: DeLury = scene.model
    years = model.column("year")[:-1]
    layers = [
        Layer("line", years, model.column("f_full")[:-1], MODEL, "Full F", track="f_full"),
        Layer("line", years[[0, -1]], [model.natural_mortality] * 2, GUIDE, "M", True, 1.3),
    ]
    return Figure("Fishing mortality", "Year", "Per year", layers, years=True)


def _stems(scene: Scene, title: str, label: str, *kinds: tuple[str, str, str, str]) -> Figure:
    years = scene.model.column("year")
    layers = [Layer("line", years[[0, -1]], [0, 0], GUIDE, size=1)]
    for name, colour, words, marker in kinds:
        values = scene.model.column(name)
        layers += [
            Layer("stems", years, values, colour, alpha=0.5),
            Layer("points", years, values, colour, words, marker=marker),
        ]
    return Figure(title, "Year", label, layers, years=True)


def measurement_residuals(scene: Scene) -> Figure:
    """Each index, observed against fitted."""
    young = "recruit_residual", _RECRUITS, "Recruits", "square"
    old = "full_residual", MODEL, "Fully recruited", "circle"
    return _stems(scene, "Measurement errors", "ln(observed / fitted)", young, old)


def process_residuals(scene: Scene) -> Figure:
    """The fitted full index, against that expected from the year before."""
    errors = "process_residual", OBSERVED, "", "diamond"
    return _stems(scene, "Process errors", "ln(fitted / expected)", errors)


def forecast_errors(scene: Scene) -> Figure:
    """The independent errors whose squares sum to the SSE."""
    errors = "forecast_error", MODEL, "", "circle"
    return _stems(scene, "Forecast errors", "Scaled ln(observed / forecast)", errors)


PLOTS.add(
    DeLury,
    Plots(
        fitted_indices,
        {
            "Stock": (numbers, biomass, fishing_mortality),
            "Residuals": (measurement_residuals, process_residuals, forecast_errors),
        },
        side=objective,
    ),
)
