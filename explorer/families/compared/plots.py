"""Methods overlaid, scaled and absolute, and against each other in pairs."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from explorer.core.plots.registry import PLOTS
from explorer.families.compared.comparison import TRUTH as TRUE
from explorer.families.compared.methods import FAILED, LEFT_OUT, WAITING
from explorer.families.compared.model import ComparisonModel, EstimatesCompared, MethodRunner
from explorer.plotting.figure import (
    FAINT,
    OBSERVED,
    SERIES,
    TRUTH,
    Draw,
    Figure,
    Layer,
    Plots,
    Scene,
    series_colour,
    with_unit,
)

_WIDE = 8  # levels that differ by more than this factor are drawn on a log scale
_LONGEST_UNIT = 18  # letters: a longer one fills the axis of a small plot by itself
_INSET = 0.08  # of a panel of the matrix


def _known(scene: Scene) -> bool:
    """A model with no data makes its own stock, whose truth is no secret."""
    return scene.revealed or scene.model.data is None


def _overlay(scene: Scene, name: str, scaled: bool) -> Figure:
    model: ComparisonModel = scene.model
    found = model.comparison()
    (label, unit), truth = found.measures[name], _known(scene)
    frame = (
        found.scaled(name, truth=truth)
        if scaled
        else found.frame(name, relative=False, truth=truth)
    )
    levels = frame.median()
    wide = bool(not scaled and levels.min() > 0 and levels.max() > _WIDE * levels.min())
    places = {outcome.method: place for place, outcome in enumerate(found.outcomes)}
    layers: list[Layer] = []
    for method, series in (frame.where(frame > 0) if wide else frame).items():
        x, y, words = series.index.to_numpy(), series.to_numpy(), str(method)
        if (place := places.get(str(method))) is None:
            layers.insert(0, Layer("line", x, y, TRUTH, words, size=5))
        else:
            layers.append(Layer("line", x, y, series_colour(place), words, place >= len(SERIES)))
    measure = unit.capitalize() if len(unit) > _LONGEST_UNIT else with_unit("Estimate", unit)
    axis = "Over its mean" if scaled else measure
    empty = "" if layers else "No method gave this. The Methods tab says why."
    return Figure(
        label, "Year", axis, layers, zero=not wide, log_y=wide, years=True, placeholder=empty
    )


def overlay(scene: Scene) -> Figure:
    """Every method's estimate of the chosen quantity, by year."""
    model: ComparisonModel = scene.model
    figure = _overlay(scene, model.value("quantity"), model.scale == "scaled")
    states = [outcome.state for outcome in model.comparison().outcomes]
    words = {WAITING: "more under “All”", LEFT_OUT: LEFT_OUT, FAILED: FAILED}
    absent = [f"{states.count(state)} {said}" for state, said in words.items() if state in states]
    remarks = ["simulated", *absent] if model.data is None else absent
    return replace(figure, title=f"{figure.title} ({'; '.join(remarks)})") if remarks else figure


def pairs(scene: Scene) -> Figure:
    """Below the diagonal, each pair year by year. Above it, their correlation."""
    model: ComparisonModel = scene.model
    found, name = model.comparison(), model.value("quantity")
    frame = found.frame(name, truth=_known(scene))
    title, count = f"{found.measures[name][0]}, in pairs", frame.shape[1]
    axes = "Method, by its number", "Method"
    if count < 2:
        return Figure(title, *axes, [], placeholder="A pair needs two methods that give this.")
    spread = (frame.max() - frame.min()).replace(0, 1)
    inside = (_INSET + (1 - 2 * _INSET) * (frame - frame.min()) / spread).to_numpy()
    alike = frame.corr(min_periods=3).to_numpy()
    left, low = np.array(list(combinations(range(count), 2))).T
    x, y = (inside[:, left] + left).ravel(), (inside[:, low] + count - 1 - low).ravel()
    true = np.broadcast_to(frame.columns[low] == TRUE, inside[:, low].shape).ravel()
    seen, size = np.isfinite(x + y), 7 if count < 4 else 4.5 if count < 6 else 3
    cuts = np.repeat(np.arange(count + 1.0), 3)
    ends = np.tile([0, count, np.nan], count + 1)
    words = ["" if np.isnan(r) else f"{r:.2f}".replace("0.", ".") for r in alike[left, low]]
    middles = np.arange(count) + 0.5
    numbers = [str(number) for number in range(1, count + 1)]
    layers = [
        Layer("line", np.append(cuts, ends), np.append(ends, cuts), FAINT, size=1),
        Layer("points", x[seen & ~true], y[seen & ~true], OBSERVED, size=size, alpha=0.7),
        Layer("points", x[seen & true], y[seen & true], TRUTH, size=size),
        Layer("text", low + 0.5, count - 0.5 - left, OBSERVED, z=words),
    ]
    named = [f"{method}  {number}" for method, number in zip(frame, numbers, strict=True)]
    return Figure(
        f"{title}, with correlations",
        *axes,
        layers,
        (0, count),
        (0, count),
        x_ticks=dict(zip(middles.tolist(), numbers, strict=True)),
        y_ticks=dict(zip(middles[::-1].tolist(), named, strict=True)),
    )


def _one_of_three(place: int, scaled: bool) -> Draw:
    """The last three quantities: a biomass, F and recruits."""

    def draw(scene: Scene) -> Figure:
        model: ComparisonModel = scene.model
        names = list(model.comparison().measures)[-3:]
        if place >= len(names):
            return Figure("Nothing more", "Year", "", [], placeholder="No more was estimated.")
        return _overlay(scene, names[place], scaled)

    draw.__name__ = f"{'scaled' if scaled else 'absolute'} {place + 1}"
    return draw


_PLOTS = Plots(
    overlay,
    {
        "Scaled": tuple(_one_of_three(place, True) for place in range(3)),
        "Absolute": tuple(_one_of_three(place, False) for place in range(3)),
    },
    side=pairs,
    first_tab="Scaled",
)
PLOTS.add(MethodRunner, _PLOTS)
PLOTS.add(EstimatesCompared, _PLOTS)
