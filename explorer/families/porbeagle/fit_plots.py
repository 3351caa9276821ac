"""Plots of the porbeagle's observations against their predictions."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from explorer.families.porbeagle import fit_tables
from explorer.families.porbeagle.catch_rates import GROUPS
from explorer.families.porbeagle.samples import SAMPLED
from explorer.plotting.figure import GUIDE, MODEL, OBSERVED, SERIES, Draw, Figure, Layer, Scene

_SEX_COLOURS = SERIES[1], SERIES[0], GUIDE


def _title(model: Any, words: str, table: str) -> str:
    given = model.data.get(table)
    return words + " (simulated)" * bool(given and given.about.kind == "simulated")


def _absent(title: str, words: str) -> Figure:
    return Figure(title, "", "", [], placeholder=words)


def _fleet(model: Any, place: int) -> str:
    return "".join(model.fleet_labels()[place : place + 1])


def _standardise(model: Any, progress: Any) -> Any:
    return model.catch_rates("standardised")


def cpue(scene: Scene, fleet: int) -> Figure:
    """The records made into an index in three ways, each scaled to the model's level."""
    model = scene.model
    if not (name := _fleet(model, fleet)):
        return _absent("CPUE", "The landings have no further fleet.")
    slow_work = _standardise if scene.on_event_loop and model.awaits_glm() else None
    table = {one.name: one.values for one in fit_tables.indices(model, with_glm=not slow_work)}
    rows = pd.DataFrame(table).query("fleet == @name")
    if rows.empty:
        return _absent(name, "No CPUE of this fleet. Load a table of year, fleet and cpue.")
    layers = []
    for place, group in enumerate(group for group in GROUPS if group in set(rows["group"])):
        own, first = rows[rows["group"] == group], place == 0
        year, words = own["year"].to_numpy(), "Model" if group == "weight" else group.capitalize()
        layers += [
            Layer(
                "points", year, own[column].to_numpy(), colour, label * first, size=7, marker=mark
            )
            for column, colour, label, mark in (
                ("raw", GUIDE, "Raw", "plus"),
                ("standardised", SERIES[0], "GLM", "square"),
                ("integrated", OBSERVED, "Integrated", "circle"),
            )
        ]
        layers.append(Layer("line", year, own["model"].to_numpy(), MODEL, words, group == "mature"))
    title = _title(model, name, "cpue")
    return Figure(title, "Year", "Relative CPUE", layers, years=True, slow_work=slow_work)


def lengths(scene: Scene, fleet: int) -> Figure:
    model, samples = scene.model, scene.model.samples()
    if not (name := _fleet(model, fleet)):
        return _absent("Lengths", "The landings have no further fleet.")
    if samples is None or fleet not in samples.fleet:
        words = "No lengths from this fleet. Load a table of year, fleet, sex, length and count."
        return _absent(name, words)
    predicted = model.predictions()["lengths"][0] * samples.measured[:, None]
    layers = []
    for sex, (label, colour) in enumerate(zip(SAMPLED, _SEX_COLOURS, strict=True)):
        if (own := (samples.fleet == fleet) & (samples.sex == sex)).any():
            total = samples.counts[own].sum() / 100
            seen, expected = samples.counts[own].sum(0) / total, predicted[own].sum(0) / total
            layers += [
                Layer("points", samples.midpoints, seen, colour, size=4),
                Layer("line", samples.midpoints, expected, colour, label.capitalize()),
            ]
    title = _title(model, f"{name}, all years", "lengths")
    return Figure(title, "Fork length (cm)", "Percent", layers)


def tags(scene: Scene) -> Figure:
    model = scene.model
    if "tags" not in model.predictions():
        words = "No tags. Load a table of year and released, and one of year and returns."
        return _absent("Tag returns", words)
    table = {one.name: one.values for one in model.columns()["tags"]}
    layers = [
        Layer("points", table["year"], table["observed"], OBSERVED, "Returned"),
        Layer("line", table["year"], table["predicted"], MODEL, "Predicted"),
    ]
    return Figure(_title(model, "Tag returns", "returns"), "Year", "Tags", layers, years=True)


def shares(scene: Scene) -> Figure:
    """A likelihood's zero is arbitrary, so each part is measured from an exact fit."""
    title, misfits = "Shares of the misfit, after weighting", fit_tables.misfits(scene.model)
    if not misfits:
        return _absent(title, "Landings alone have no objective. Load CPUE, lengths or tags.")
    heights, places = np.array(list(misfits.values())), np.arange(float(len(misfits)))
    total = heights.sum()
    words = {
        float(place): f"{label} {height / total:.0%}" if total > 0 else label
        for place, (label, height) in enumerate(misfits.items())
    }
    ends = -0.6, len(misfits) - 0.4
    bars = Layer("bars", places, heights)
    return Figure(title, "Part of the objective", "Misfit", [bars], ends, x_ticks=words)


TABS: dict[str, tuple[Draw | str, ...]] = {
    "CPUE": tuple(partial(cpue, fleet=place) for place in range(3)),
    "Lengths": tuple(partial(lengths, fleet=place) for place in range(3)),
    "Tags": (tags, "tags"),
    "Objective": (shares, "objective"),
}
