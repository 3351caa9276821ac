"""The ages under a histogram of lengths, and how far they are from the truth."""

import numpy as np

from explorer.core.plots.registry import PLOTS
from explorer.equations import Array
from explorer.families.ageing import equations
from explorer.families.ageing.methods import Aged
from explorer.families.ageing.models import Ageing
from explorer.families.ageing.tables import age_labels, error_by_age
from explorer.plotting.by_age import age_ticks, bubbles, joined
from explorer.plotting.figure import (
    FAINT,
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

_COLOURS = 6
_LEAST_ERROR = 0.1  # per cent: the foot of a log axis


def _when(model: Ageing) -> str:
    lengths = model.current()[0].catch.lengths
    year = model.value("shown_year")
    if not lengths.dated:
        return ""
    return f" in year {year}" if len(year) < 4 else f" in {year}"


def _steps(edges: Array, heights: Array) -> tuple[Array, Array]:
    return np.repeat(edges, 2)[1:-1], np.repeat(heights, 2, axis=-1)


def components(scene: Scene) -> Figure:
    """The lengths of the year shown, with each age's part of them."""
    model: Ageing = scene.model
    sample, found = model.current()
    lengths, parts = sample.catch.lengths, model.components()
    x, top = _steps(lengths.edges, lengths.numbers[model.shown_row()] / lengths.widths)
    layers = [Layer("band", x, np.zeros_like(top), FAINT, "Lengths seen", alpha=0.8, z=top)]
    across, heights = _steps(lengths.edges, parts / lengths.widths)
    shown = np.where(heights > 1e-3 * top.max(), heights, np.nan)
    for first in range(_COLOURS):
        colour, rows = series_colour(first), shown[first::_COLOURS]
        layers.append(Layer("line", *joined(across, rows), colour))
    total = heights.sum(axis=0)
    if found.key is None:
        layers.append(Layer("line", lengths.midpoints, total[::2], MODEL, "Sum of the ages"))
    peaks, at = heights.max(axis=1), equations.scaled(parts) @ lengths.midpoints
    named, last = [], -np.inf
    for age in np.flatnonzero(peaks > 0.01 * top.max()):
        if at[age] - last > 0.025 * np.ptp(lengths.edges):  # or the labels would collide
            named.append(age)
            last = at[age]
    labels = [age_labels(sample)[age] for age in named]
    layers.append(Layer("text", at[named], peaks[named] + 0.04 * top.max(), OBSERVED, z=labels))
    unit = model.data["catch"].units["count"] or "fish"
    return Figure(
        f"The ages under the lengths{_when(model)}",
        "Length (cm)",
        f"Catch ({unit} per cm)",
        layers,
        note=model.infeasible_reason() or found.non_convergence.partition(":")[0],
    )


def ages(scene: Scene) -> Figure:
    """The catch at age in the year shown, beside any truth."""
    model: Ageing = scene.model
    (sample, found), row, truth = model.current(), model.shown_row(), model.true_catch()
    layers = [Layer("bars", sample.ages, found.catch[row], MODEL, model.method, alpha=0.7)]
    if truth is not None:
        words = "Truth" if model.data.about.kind == "simulated" else "Otoliths"
        layers.append(Layer("points", sample.ages, truth[row], TRUTH, words, False, 11, "diamond"))
    return Figure(
        f"Catch at age{_when(model)}",
        "Age",
        with_unit("Catch", model.data["catch"].units["count"]),
        layers,
        x_ticks=age_ticks(sample.ages, age_labels(sample)),
    )


def errors(scene: Scene) -> Figure:
    """Each method's error at each age or, with no truth, its share of the catch at each."""
    model: Ageing = scene.model
    sample, truth, layers = model.current()[0], model.true_catch(), []
    slow_work = model.slow_work("methods") if scene.on_event_loop else None
    rivals: dict[str, Aged] = (
        (model.last_cached("rivals") or ((), {}))[1] if slow_work else model.rivals()
    )
    if {found.catch.shape for found in rivals.values()} != {model.current()[1].catch.shape}:
        return Figure("Methods", "Age", "", [], placeholder="Comparing…", slow_work=slow_work)
    for place, (name, found) in enumerate(rivals.items()):
        if truth is None:
            values = 100 * equations.scaled(found.catch.sum(axis=0))
        else:
            values = np.maximum(error_by_age(found.catch, truth), _LEAST_ERROR)
        colour = MODEL if name == model.method else series_colour(place)
        layers += [
            Layer("line", sample.ages, values, colour, name, size=3 if colour == MODEL else 1.5),
            Layer("points", sample.ages, values, colour, size=6, marker=series_marker(place)),
        ]
    top = 10 ** np.ceil(np.log10(1.2 * np.nanmax([layer.y for layer in layers], initial=50)))
    return Figure(
        "Ages by each method" if truth is None else "Each method's error, over all years",
        "Age",
        "Share of the catch (%)" if truth is None else "Error (%, from 0.1)",
        layers,
        y_range=None if truth is None else (0.7 * _LEAST_ERROR, float(top)),
        zero=truth is None,
        log_y=truth is not None,
        note="Updating…" if slow_work else "",
        slow_work=slow_work,
        x_ticks=age_ticks(sample.ages, age_labels(sample)),
    )


def year_classes(scene: Scene) -> Figure:
    """The aged catch by year and age."""
    sample, found = scene.model.current()
    years = sample.catch.lengths.years
    return bubbles("Catch at age", years, sample.ages, found.catch, labels=age_labels(sample))


def misplaced(scene: Scene) -> Figure:
    """The gaps from the true catch at age or, with no truth, from slicing's."""
    model: Ageing = scene.model
    (sample, found), truth = model.current(), model.true_catch()
    catch = sample.catch
    other = catch.lengths.numbers @ catch.sliced if truth is None else truth
    gaps = 100 * (found.catch - other) / np.maximum(other.sum(axis=1, keepdims=True), 1e-300)
    title = f"{'Less slicing' if truth is None else 'Error'}, % of the year's catch"
    return bubbles(title, catch.lengths.years, sample.ages, gaps, True, age_labels(sample))


PLOTS.add(
    Ageing,
    Plots(
        components,
        {"Methods compared": (errors, "methods"), "Year classes": (year_classes, misplaced)},
        side=ages,
        first_tab="Year classes",
    ),
)
