"""The tables of a standardised index."""

from collections.abc import Iterable

import numpy as np

from explorer.core.results import Output
from explorer.data import Data
from explorer.equations import Array
from explorer.families.catch_rates.data import catch_rates
from explorer.families.catch_rates.records import Standardised
from explorer.inference.glm import term_name


def _ends(
    found: Standardised, values: Array, errors: Array, level: float, unit: str = ""
) -> list[Output]:
    factor = np.exp(found.glm.multiplier(level / 100) * errors)
    doc = f"An end of the {level:g}% interval."
    return [
        Output("low", "Lower limit", values / factor, unit, doc),
        Output("high", "Upper limit", values * factor, unit, doc),
    ]


def _words(data: Data, factor: str, codes: Iterable[float]) -> list[str]:
    names: dict[float, str] = dict(enumerate(data.categories.get(factor, ()), start=1))
    return [names.get(code) or f"{code:.12g}" for code in codes]


def index(found: Standardised, with_zeros: bool, level: float, unit: str) -> list[Output]:
    """Each year's raw mean and index, with intervals at `level` percent."""
    values, errors = found.index(with_zeros)
    return [
        Output("year", "Year", found.glm.levels.astype(int), exact=True),
        Output("records", "Records", found.sets.astype(int), exact=True),
        Output("positive", "Proportion not empty", found.positive),
        Output("raw_mean", "Raw mean", found.raw, unit, "The plain mean, empty sets included."),
        Output("index", "Index", values, unit, "The year's marginal mean."),
        *_ends(found, values, errors, level, unit),
        Output("cv", "CV", errors, doc="The standard error of the index's logarithm."),
    ]


def deviance(found: Standardised) -> list[Output]:
    """The analysis of deviance, as the terms are added in turn."""
    steps = found.glm.steps
    left = np.array([step.deviance for step in steps])
    terms = [f"+ {term_name(step.term)}" if step.term else "One mean" for step in steps]
    return [
        Output("term", "Term", terms, doc="Each row adds one to those above.", exact=True),
        Output("effects", "Effects", np.array([s.coefficients for s in steps]), exact=True),
        Output("deviance", "Deviance", left, doc="The scatter that is left."),
        Output("explained", "Explained", 100 * (1 - left / (left[0] or np.nan)), "%"),
        Output("aic", "AIC", np.array([step.aic for step in steps]), doc="Lower is better."),
        Output("p_value", "p", np.array([s.p_value for s in steps]), doc="F test of the term."),
    ]


def effects(found: Standardised, data: Data, level: float) -> list[Output]:
    """The effect of each level of each factor, with intervals at `level` percent."""
    every = found.glm.effects
    ratios = np.concatenate([effect.ratios for effect in every.values()])
    errors = np.concatenate([effect.log_errors for effect in every.values()])
    levels = [word for name, effect in every.items() for word in _words(data, name, effect.levels)]
    return [
        Output("factor", "Factor", [k for k, v in every.items() for _ in v.levels], exact=True),
        Output("level", "Level", levels, exact=True),
        Output("effect", "Effect", ratios, doc="The catch rate, where the average level is 1."),
        *_ends(found, ratios, errors, level),
    ]


def residuals(found: Standardised, data: Data) -> Array:
    """Each used set's deviance residual, over the square root of the dispersion."""
    ratios = catch_rates(data.arrays)[found.used] / found.glm.fitted
    squares = np.maximum(2 * (ratios - 1 - np.log(ratios)), 0) / max(found.glm.dispersion, 1e-18)
    return np.asarray(np.sign(ratios - 1) * np.sqrt(squares))


def sets(found: Standardised, data: Data, unit: str) -> list[Output]:
    """Every record, with its fitted value and residual."""
    fitted, scaled = np.full((2, len(found.used)), np.nan)
    fitted[found.used], scaled[found.used] = found.glm.fitted, residuals(found, data)
    return [
        Output("year", "Year", data.arrays["year"].astype(int), exact=True),
        *(
            Output(name, name.capitalize(), _words(data, name, data.arrays[name]), exact=True)
            for name in data.columns["factor"]
        ),
        Output("cpue", "Catch rate", catch_rates(data.arrays), unit),
        Output("fitted", "Fitted", fitted, unit, "Empty for a set that the GLM leaves out."),
        Output("residual", "Residual", scaled, doc="The scaled deviance residual."),
    ]
