"""Plots of the porbeagle's past, its equilibria, its recovery, and its fit to the observations."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.core.model import Model
from explorer.core.plots.left_out import rows_and_values
from explorer.core.plots.registry import PLOTS
from explorer.equations import Array
from explorer.families.porbeagle.model import Porbeagle
from explorer.families.porbeagle.observations import (
    CPUE_COLUMN,
    GROUPS,
    SAMPLED,
    CatchRates,
    available,
    placed,
    records,
)
from explorer.inference.problem import Progress
from explorer.plotting.figure import (
    FAINT,
    GUIDE,
    MODEL,
    OBSERVED,
    SERIES,
    Figure,
    Layer,
    Plots,
    Scene,
    crosses,
    series_colour,
)

_FEMALES = "Mature females (thousands)"
_SEX_COLOURS = SERIES[1], SERIES[0], GUIDE


def targets(model: Model, years: NDArray[np.int64]) -> list[Layer]:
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
    """The mature females in each year, against the landmarks of recovery."""
    model: Porbeagle = scene.model
    stock = model.current()
    past = stock.spawners[0] / 1000
    line = Layer("line", stock.years, past, MODEL, "Spawners", track="spawners", per=1000)
    layers = [*targets(model, stock.years), line]
    return Figure("Spawners", "Year", _FEMALES, layers, years=True)


def recovery(scene: Scene) -> Figure:
    """The spawners' past, and their future with and without fishing."""
    model: Porbeagle = scene.model
    stock = model.current()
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


def _by_fleet(model: Porbeagle, values: Array) -> list[Layer]:
    years = model.landings().years
    return [
        Layer("line", years, values[:, place], series_colour(place), label)
        for place, label in enumerate(model.landings().labels)
    ]


def landings(scene: Scene) -> Figure:
    """Each fleet's landings, and their total."""
    model: Porbeagle = scene.model
    landed = model.landings()
    total = Layer("bars", landed.years, landed.catch.sum(axis=1), FAINT, "All")
    layers = [total, *_by_fleet(model, landed.catch)]
    return Figure("Landings", "Year", "Landings (t)", layers, years=True)


def exploitation(scene: Scene) -> Figure:
    """Each fleet's harvest rate."""
    model: Porbeagle = scene.model
    layers = _by_fleet(model, model.current().exploitation[0])
    return Figure("Harvest rates", "Year", "Share taken", layers, years=True)


def selectivity(scene: Scene) -> Figure:
    """Each fleet's selectivity by sex, against female maturity."""
    model: Porbeagle = scene.model
    stock = model.current()
    layers = [
        Layer("line", stock.ages, shares, series_colour(place), "" if male else label, bool(male))
        for place, label in enumerate(model.landings().labels)
        for male, shares in enumerate(stock.selectivity[0, place])
    ]
    mature = Layer("bars", stock.ages, stock.maturity[0, 0], FAINT, "Mature females")
    return Figure("Selectivity (males dashed)", "Age (years)", "Share", [mature, *layers])


def sustained_yield(scene: Scene) -> Figure:
    """Equilibrium yield against F, with the reference points."""
    model: Porbeagle = scene.model
    found = model.quantities
    fishing = np.linspace(0, np.fmax(0.2, 1.1 * np.fmax(found["f_collapse"], found["f_35"])), 161)
    tonnes = model.equilibrium().sustained(fishing[None])[0][0]
    marks = {"f_msy": "MSY", "f_collapse": "Collapse", "f_45": "F45%", "f_35": "F35%"}
    layers = [
        Layer("line", [found[name]] * 2, [0, found["msy"]], series_colour(place), label, True, 1.5)
        for place, (name, label) in enumerate(marks.items())
    ]
    curve = Layer("line", fishing, tonnes, MODEL)
    return Figure("Equilibrium yield", "F (per year)", "Yield (t)", [curve, *layers])


def _title(model: Porbeagle, words: str, table: str) -> str:
    given = model.data.get(table)
    return f"{words} (simulated)" if given and given.about.kind == "simulated" else words


def _absent(title: str, words: str) -> Figure:
    return Figure(title, "", "", [], placeholder=words)


def _fleet(model: Porbeagle, place: int) -> str:
    return "".join(model.landings().labels[place : place + 1])


def _standardise(model: Porbeagle, progress: Progress) -> None:
    model.catch_rates("standardised")


def indices(model: Porbeagle, with_glm: bool = True) -> pd.DataFrame:
    """Yearly CPUE by a plain mean, by the GLM, and with the model's catchabilities taken out.

    Only their trends can be compared, so each is scaled to the model's, whose mean is 1.
    """
    names, keys = ("model", "raw", "standardised", "integrated"), ["fleet", "group", "step"]
    fleet = group = step = np.empty(0, int)
    columns: dict[str, Any] = dict.fromkeys(names, np.empty(0))
    if own := model.catch_rates("integrated"):
        table = model.data["cpue"]
        raw = model.cached(
            "raw CPUE",
            (model.data,),
            lambda: records(table, model.landings()).groupby(keys)["cpue"].mean(),
        )
        fleet, group, step = (raw.index.get_level_values(key).to_numpy(int) for key in keys)
        stock, gamma = model.current(), model.cpue_error == "gamma"
        abundance = available(stock)[0]
        glm = model.catch_rates("standardised") if with_glm else None
        errors = own.residuals(stock, gamma)[0] if len(own.rate) else own.rate
        size = np.prod(abundance.shape)

        def yearly(rates: CatchRates, values: Array) -> Array:
            cell = np.ravel_multi_index((rates.step, rates.fleet, rates.group), abundance.shape)
            means = np.bincount(cell, values, size) / np.bincount(cell, minlength=size)
            return means.reshape(abundance.shape)[step, fleet, group]

        with np.errstate(all="ignore"):
            factor = yearly(own, np.exp(errors)) if gamma else np.exp(yearly(own, errors))
            fitted = abundance[step, fleet, group]
            by_glm = yearly(glm, glm.rate) if glm else np.full_like(fitted, np.nan)
            found = np.array([fitted, raw.to_numpy(), by_glm, fitted * factor])
            for series in np.unique(which := fleet * len(GROUPS) + group):
                part = found[:, which == series]
                level = part[0] / part[0].mean() if np.isfinite(part[0]).all() else 1.0
                scale = (np.isfinite(part) * level).sum(axis=1) / np.nansum(part, axis=1)
                found[:, which == series] = part * scale[:, None]
        columns = dict(zip(names, found, strict=True))
    landings = model.landings()
    where = {"fleet": np.array(landings.labels)[fleet], "year": landings.years[step]}
    return pd.DataFrame(where | {"group": np.array(GROUPS)[group]} | columns)


def _by_year(model: Porbeagle, fleet: int, group: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """By year, the mean "cpue" and the "rows" of the records fitted, and of those left out."""

    def gather() -> tuple[pd.DataFrame, pd.DataFrame]:
        every = placed(model.data["cpue"], model.landings(), group=0).reset_index(names="row")
        own = every[(every["fleet"] == fleet) & (every["group"] == GROUPS.index(group))]
        held = dict(zip(*rows_and_values(model.data, CPUE_COLUMN), strict=True))
        used, gone = (
            part.dropna(subset="cpue")
            .groupby("year")
            .agg(cpue=("cpue", "mean"), rows=("row", list))
            for part in (own, own.assign(cpue=own["row"].map(held)))
        )
        return used, gone

    return model.cached(f"records {fleet} {group}", (model.data,), gather)


def cpue(scene: Scene, fleet: int) -> Figure:
    """The records made into an index in three ways, each scaled to the model's level.

    A click on a year's point takes all of its records.
    """
    model: Porbeagle = scene.model
    if not (name := _fleet(model, fleet)):
        return _absent("CPUE", "The landings have no further fleet.")
    slow_work = _standardise if scene.on_event_loop and model.awaits_glm() else None
    rows = indices(model, with_glm=not slow_work).query("fleet == @name")
    if rows.empty:
        return _absent(name, "No CPUE of this fleet. Load a table of year, fleet and cpue.")
    layers, marks = [], list[Layer]()
    for place, group in enumerate(group for group in GROUPS if group in set(rows["group"])):
        own, first = rows[rows["group"] == group], place == 0
        year, words = own["year"].to_numpy(), "Model" if group == "weight" else group.capitalize()
        used, gone = _by_year(model, fleet, group)
        heights = gone["cpue"].to_numpy() * own["raw"].sum() / used["cpue"].sum()
        behind, named = gone["rows"].tolist(), "" if marks else "Left out"
        marks += crosses(gone.index.to_numpy(), heights, CPUE_COLUMN, behind, named)
        layers += [
            Layer(
                "points",
                year,
                own[column].to_numpy(),
                colour,
                label if first else "",
                size=7,
                marker=mark,
                column=CPUE_COLUMN,
                rows=used["rows"].tolist(),
            )
            for column, colour, label, mark in (
                ("raw", GUIDE, "Raw", "plus"),
                ("standardised", SERIES[0], "GLM", "square"),
                ("integrated", OBSERVED, "Integrated", "circle"),
            )
        ]
        layers.append(Layer("line", year, own["model"].to_numpy(), MODEL, words, group == "mature"))
    title = _title(model, name, "cpue")
    return Figure(
        title, "Year", "Relative CPUE", [*layers, *marks], years=True, slow_work=slow_work
    )


def lengths(scene: Scene, fleet: int) -> Figure:
    """One fleet's observed and predicted lengths, pooled over the years."""
    model: Porbeagle = scene.model
    samples = model.samples()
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
    """Observed and predicted tag returns."""
    model: Porbeagle = scene.model
    if "tags" not in model.predictions():
        words = "No tags. Load a table of year and released, and one of year and returns."
        return _absent("Tag returns", words)
    table = {column.name: column.values for column in model.columns()["tags"]}
    layers = [
        Layer("points", table["year"], table["observed"], OBSERVED, "Returned"),
        Layer("line", table["year"], table["predicted"], MODEL, "Predicted"),
    ]
    return Figure(_title(model, "Tag returns", "returns"), "Year", "Tags", layers, years=True)


def shares(scene: Scene) -> Figure:
    """A likelihood's zero is arbitrary, so each part is measured from an exact fit."""
    model: Porbeagle = scene.model
    title, misfits = "Shares of the misfit, after weighting", model.misfits()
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


PLOTS.add(
    Porbeagle,
    Plots(
        recovery,
        {
            "History": (spawners, landings, exploitation),
            "Ages": (selectivity, "by_age"),
            "Recovery": (sustained_yield, "recovery"),
            "CPUE": tuple(partial(cpue, fleet=place) for place in range(3)),
            "Lengths": tuple(partial(lengths, fleet=place) for place in range(3)),
            "Tags": (tags, "tags"),
            "Objective": (shares, "objective"),
            "Tables": ("vulnerable_biomass", "total_mortality", "cpue", "lengths"),
        },
        surface=("r_asymptote", "alpha"),
        by_eye=False,
    ),
)
