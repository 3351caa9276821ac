"""Plots of a trial of control rules, for the live page and for the study."""

from functools import partial

import numpy as np

from explorer.advice.procedures import RULES
from explorer.advice.rules import Perceived
from explorer.core.plots import registry
from explorer.core.plottable import FIGURES, Figures
from explorer.equations import Array
from explorer.families.management.procedures import ManagementProcedures
from explorer.families.management.trial import Trial, tuning
from explorer.plotting.figure import (
    DANGER,
    MODEL,
    OBSERVED,
    TRUTH,
    Figure,
    Layer,
    Plots,
    Scene,
    fan,
    series_colour,
    series_marker,
    with_unit,
)

_WORMS = 3


def _worms(years: Array, paths: Array, colour: str) -> Layer:
    """The first few runs, as one line with gaps."""
    shown = np.pad(paths[:, :_WORMS].T, ((0, 0), (0, 1)), constant_values=np.nan)
    x = np.tile(np.append(years, np.nan), len(shown))
    return Layer("line", x, shown.ravel(), colour, "Single runs", size=1, alpha=0.7, framed=False)


def spawners_of(trial: Trial, rule: str) -> Figure:
    years, depletion = trial.years, 100 * trial.paths[rule].depletion
    limit = Layer("line", years[[0, -1]], [100 * trial.limit] * 2, DANGER, "Limit", True, 1.5)
    layers = [*fan(years, depletion.T), _worms(years, depletion, OBSERVED), limit]
    title = f"The true stock: {RULES[rule].lower().replace(' f', ' F')}"
    return Figure(title, "Year", "Spawning stock (% of unfished)", layers, years=True)


def catches_of(trial: Trial, rule: str) -> Figure:
    years, catch = trial.years[:-1], trial.paths[rule].catch
    msy = Layer("line", years[[0, -1]], [trial.truth.msy] * 2, TRUTH, "MSY", True, 1.5)
    layers = [*fan(years, catch.T), _worms(years, catch, OBSERVED), msy]
    return Figure("Catch", "Year", with_unit("Catch", trial.truth.unit), layers, years=True)


def perception_of(trial: Trial, rule: str) -> Figure:
    years, paths = trial.years, trial.paths[rule]
    layers = [
        Layer("line", years, paths.biomass[:, 0], TRUTH, "Truth"),
        Layer("line", years, paths.perceived[:, 0], MODEL, "Estimated that year", size=1.5),
        Layer("points", years, paths.perceived[:, 0], MODEL, size=5),
    ]
    label = with_unit("Biomass", trial.truth.unit)
    return Figure("Truth and perception in one run", "Year", label, layers, years=True)


def errors_of(trial: Trial, rule: str) -> Figure:
    years, paths = trial.years, trial.paths[rule]
    # A run with no accepted assessment has no estimate. The table counts its failures.
    ratio = (paths.perceived / paths.biomass)[:, np.isfinite(paths.perceived).all(axis=0)]
    if not ratio.size:
        return Figure("Perception", "Year", "Ratio", [], placeholder="Every run lacks an estimate.")
    layers = [
        *fan(years, ratio.T),
        _worms(years, ratio, OBSERVED),
        Layer("line", years[[0, -1]], [1, 1], TRUTH, dashed=True, size=1.5),
    ]
    ends = 0.0, float(np.clip(np.ceil(2 * np.quantile(ratio, 0.99)) / 2, 2, 4))
    return Figure("Perception", "Year", "Estimate over truth", layers, y_range=ends, years=True)


def trade_off_of(trial: Trial, rule: str, against: str = "years_below") -> Figure:
    columns = {one.name: one for one in trial.columns()}
    x, y, names = columns[against], columns["mean_catch"], list(trial.paths)
    layers = [
        Layer(
            "points",
            x.values[[i]],
            y.values[[i]],
            series_colour(i),
            RULES[name],
            size=13,
            marker=series_marker(i),
        )
        for i, name in enumerate(names)
    ]
    shown = np.array(names) == rule
    ring = Layer("points", x.values[shown], y.values[shown], MODEL, size=26, alpha=0.25)
    widest = max(10.0, 1.1 * x.values.max())
    return Figure(
        f"Yield against {'stability' if against == 'variation' else 'risk'}: top left is best",
        with_unit(x.label, x.unit),
        with_unit(y.label, y.unit),
        [ring, *layers],
        x_range=(-0.05 * widest, widest),
        zero=False,
    )


def spawners(scene: Scene) -> Figure:
    return spawners_of(scene.model.trial(), scene.model.rule)


def catches(scene: Scene) -> Figure:
    return catches_of(scene.model.trial(), scene.model.rule)


def perception(scene: Scene) -> Figure:
    return perception_of(scene.model.trial(), scene.model.rule)


def errors(scene: Scene) -> Figure:
    return errors_of(scene.model.trial(), scene.model.rule)


def risk(scene: Scene) -> Figure:
    return trade_off_of(scene.model.trial(), scene.model.rule)


def stability(scene: Scene) -> Figure:
    return trade_off_of(scene.model.trial(), scene.model.rule, "variation")


def control_rule(scene: Scene) -> Figure:
    model, truth = scene.model, scene.model.truth()
    biomass = np.linspace(0, truth.stock.unfished_biomass[0], 101)
    rule = tuning(model).rule(model.rule, truth.msy, truth.b_msy)
    layers = [
        Layer("line", biomass[[0, -1]], [truth.msy] * 2, TRUTH, "MSY", True, 1.5),
        Layer("line", biomass, rule.quota(Perceived(biomass, 0 * biomass)), MODEL, "Quota"),
    ]
    title = "The rule, before any limit on change"
    return Figure(title, "Estimated biomass (t)", "Quota (t)", layers)


PLOTS = Plots(
    spawners,
    {
        "Rule and catch": (control_rule, catches),
        "Perception": (perception, errors),
        "Stability": (stability,),
    },
    side=risk,
)


def _of_trial(trial: Trial) -> Figures:
    by_rule = {
        "spawners": spawners_of,
        "catches": catches_of,
        "perception": perception_of,
        "errors": errors_of,
    }
    return {
        "main": partial(trade_off_of, trial, ""),
        "stability": partial(trade_off_of, trial, "", "variation"),
        **{f"{k} {rule}": partial(of, trial, rule) for k, of in by_rule.items() for rule in RULES},
    }


FIGURES.add(Trial, _of_trial)


registry.PLOTS.add(ManagementProcedures, PLOTS)
