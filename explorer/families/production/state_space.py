"""Surplus production with error in the stock's growth as well as in the indices."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from explorer.core.biomass import PROCESS_DOUBT, USUAL_PROCESS_SD
from explorer.core.composite import CompositeModel
from explorer.core.indexed import Index
from explorer.core.parameters import Choice, Number
from explorer.core.results import Output
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.data import Data, InputError
from explorer.data.schemas.draft import timing_of
from explorer.equations import Array
from explorer.families.production.data import CATCH_AND_INDEX_WITH_CVS, column_of
from explorer.families.production.models import SHAPED, PellaTomlinson, shape_parameter
from explorer.inference.biomass_filter import Filtered, Survey
from explorer.inference.components import Component
from explorer.inference.filtered import STATE_SCORE
from explorer.inference.priors import Prior
from explorer.inference.problem import Problem

_POOLED = 4  # an index's own roughness is blended with this many years of the others'


def _index_names(model: "StateSpaceProduction") -> tuple[str, ...]:
    return tuple(model.data.columns["index"]) if model.data else ()


def _stated_timings(model: "StateSpaceProduction") -> list[float]:
    """The fractions of the indices' years, where those were given as 2001.75."""
    return [model.data.facts.get(timing_of(name), 0.0) for name in _index_names(model)]


def _usual_weights(data: Data) -> Array:
    """Equal if the data state their precision, and otherwise the less the rougher an index is.

    Roughness is the scatter about a line through each value's neighbours (Gasser et al. 1986).
    """
    if data.columns["cv"] or data.columns["weighting"]:
        return np.ones(len(data.columns["index"]))
    squares = []
    for name in data.columns["index"]:
        known = np.isfinite(data[name])
        years, logs = data["year"][known], np.log(data[name][known])
        early = np.diff(years)[1:] / (years[2:] - years[:-2])
        gaps = early * logs[:-2] + (1 - early) * logs[2:] - logs[1:-1]
        squares.append(gaps**2 / (1 + early**2 + (1 - early) ** 2))
    pooled = max(sum(map(np.sum, squares)) / max(sum(map(len, squares)), 1), 1e-6)
    own = [(each.sum() + _POOLED * pooled) / (len(each) + _POOLED) for each in squares]
    return np.array([float(f"{pooled / variance:.2g}") for variance in own])


class StateSpaceProduction(CompositeModel, PellaTomlinson):
    """Surplus production with good and bad years, seen through noisy indices."""

    key = "state-space-production"
    title = "State-space production"
    commonly_used = True
    source = "Meyer and Millar (1999), with the extended Kalman filter of Harvey (1989)"
    schema = CATCH_AND_INDEX_WITH_CVS
    fits_mode = True
    integrates_states = True
    integrates_solved = False  # the filter has integrated over each ln q already
    state_scores = (STATE_SCORE,)
    equations = {
        "Next year's biomass is this year's, plus production, less the catch C, times process "
        "error": (
            r"B_{y+1} = \left( B_y + g(B_y) - C_y \right) e^{\eta_y}"
            r"\qquad \eta_y \sim N \left( -\sigma_p^2 / 2, \sigma_p^2 \right)"
        ),
        **SHAPED,
        "Each index U follows biomass, with observation error that its CV and weight w adjust": (
            r"\ln U_y \sim N \left( \ln q B_y, "
            r"\frac{\ln (1 + \text{CV}_y^2) + \sigma_o^2}{w} \right)"
        ),
        "A Kalman filter predicts each index from the years before, with error v and variance F": (
            r"-\ln L = \frac{1}{2} \sum_y \left( \ln F_y + \frac{v_y^2}{F_y} \right)"
        ),
    }

    process_sd = Number(
        USUAL_PROCESS_SD,
        label="Process error",
        symbol="σp",
        unit="no unit",
        doc="The standard deviation of good and bad years, in log biomass. At 0 the stock follows "
        "the model, and the larger it is the more closely the stock follows the index.",
        bounds=(0, 2),
        span=(0, 0.6),
        limits=(1e-3, 1.0),
        advice="A short series cannot tell process error from observation error: fix the first.",
    )
    observation_sd = Number(
        0.2,
        label="Observation error",
        symbol="σo",
        unit="no unit",
        doc="The standard deviation of a log index about the stock, beyond any CV in the data.",
        bounds=(1e-3, 5),
        span=(0.01, 1.0),
        limits=(1e-3, 3.0),
    )
    shape = shape_parameter(fixed=True)
    index_timing = Choice(
        {"start": "Start of year", "mid": "Mid-year", "own": "Each its own"},
        label="Index timing",
        doc="When in the year the indices see the stock, which is taken to change steadily through "
        "it. Each may have its own survey timing.",
    )
    survey_timing = Vector(
        _index_names,
        label="Survey timing",
        symbol="",
        unit="share of the year",
        doc="How much of the year has gone at each survey. Setting it makes the index timing each "
        "its own.",
        start=_stated_timings,
        per="index",
        fixed=True,
        bounds=(0, 1),
        span=(0, 1),
    )
    index_weights = Vector(
        _index_names,
        label="Index weight",
        symbol="w",
        unit="no unit",
        doc="Divides an index's variance. Unless the data give CVs or weightings, a rough index "
        "starts with less weight than a smooth one.",
        start=lambda model: model.data.derived(_usual_weights) if model.data else 1.0,
        per="index",
        positive=True,
        fixed=True,
    )

    def default_priors(self) -> Mapping[str, Prior]:
        """By likelihood alone, a short series often puts all of its scatter in one of the two."""
        return {
            "process_sd": Prior.lognormal(USUAL_PROCESS_SD, PROCESS_DOUBT),
            "observation_sd": Prior.lognormal(0.2, 1.0),
        }

    def free(self, *names: str) -> Self:
        if "survey_timing" in names:
            raise InputError(
                "'survey_timing' is a setting that you choose, and is never estimated."
            )
        return super().free(*names)

    def stated_values(self) -> Mapping[str, Any]:
        timed = {"index_timing": "own"} if any(_stated_timings(self)) else {}
        return {**timed, **super().stated_values()}

    def with_presets(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Giving the surveys a timing of their own puts it to use."""
        timed = any(name.startswith("survey_timing") for name in values)
        return ({"index_timing": "own"} if timed else {}) | super().with_presets(values)

    def timings(self) -> tuple[float, ...]:
        return self.value("survey_timing") if self.index_timing == "own" else super().timings()

    def seen_by(self, index: Index, biomass: Array) -> Array:
        if not index.timing:
            return biomass
        after = np.column_stack([biomass[:, 1:], np.full(len(biomass), np.nan)])
        return (1 - index.timing) * biomass + index.timing * after

    def _stated(self, index: Index, role: str, otherwise: float) -> Array:
        """What the data say of an index's precision in each year that is fitted."""
        values = self.data.arrays.get(column_of(index.name, role), np.array([np.nan]))
        if np.isnan(values).all():
            return np.full((len(index.rows), 1), otherwise)
        return np.nan_to_num(values[index.rows, None], nan=np.nanmean(values))

    def surveys(self, p: Values) -> list[Survey]:
        history, weights, surveys = self.history(), p.index_weights, []
        # Weightings only compare values, so their unit must not move the error's prior.
        weightings = [self._stated(index, "weighting", 1) for index in history.fitted]
        usual = np.median(np.concatenate(weightings))
        for index, weighting in zip(history.fitted, weightings, strict=True):
            variance = np.log1p(self._stated(index, "cv", 0) ** 2) + p.observation_sd[:, 0] ** 2
            weight = weighting / usual * weights[:, history.indices.index(index)]
            logs = np.log(index.values[index.rows])
            surveys.append(Survey(index.rows, logs, variance / weight, index.timing))
        return surveys

    def filtered(self, p: Values) -> Filtered:
        run = partial(super().filtered, p)
        return self.cached("filtered", self.signature(), run) if p.are_current(self) else run()

    def filter_problem(self) -> Problem:
        return self.problem()

    def biomass(self, p: Values) -> Array:
        return self.smoothed(p)

    def components(self) -> Sequence[Component]:
        return [self.innovations()]

    def compare(self, p: Values) -> Mapping[str, Any]:
        filtered = self.filtered(p)
        return {"indices": (filtered.errors.T, np.sqrt(filtered.variances.T))}

    def scores(self, p: Values, residuals: Array | None = None) -> list[Output]:
        """`residuals` are of the indices about the smoothed stock, and are not what is fitted."""
        about = self.residuals_of(self.biomass(p)) if residuals is None else residuals
        doc = "Sum of squared residuals about the stock. Process error shrinks it, at a price."
        return [Output("sse", "SSE", (about**2).sum(axis=1), doc=doc), *super().scores(p)]

    def solved_quantities(self) -> list[tuple[str, str]]:
        return []

    def input_columns(self) -> list[Output]:
        columns, rows = super().input_columns(), len(self.history().years)
        for role, words in (("cv", "CV"), ("weighting", "Weighting")):
            for name in self.data.columns[role]:
                label = f"{words}, {name.removesuffix(column_of('', role))}"
                values = np.append(self.data[name], np.nan)[:rows]
                columns.append(Output(name, label, values, source=name))
        return columns

    def tabulate(self, p: Values) -> dict[str, list[Output]]:
        biomass = self.biomass(p)[0]
        expected = self._next_year(p)(biomass[:-1], self.history().catch)
        deviations = np.append(np.log(biomass[1:] / expected), np.nan)
        doc = "ln(next year's biomass / what production and the catch would leave)"
        process = Output("process_error", "Process error", deviations, doc=doc)
        return {"sheet": [*super().tabulate(p)["sheet"], process]}
