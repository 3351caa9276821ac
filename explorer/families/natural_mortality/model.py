"""The usual estimators of M side by side, with one chosen and their spread as a prior."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from explorer.core.parameters import BIOLOGY, CONVENTION, Choice, Number
from explorer.core.provenance import labels
from explorer.core.questions import LittleData, Question, Step
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.natural_mortality import equations
from explorer.inference.checks import Check
from explorer.inference.cutoff import Z_95
from explorer.inference.doubt import with_doubt
from explorer.inference.intervals import Interval
from explorer.inference.priors import Prior
from explorer.inference.words import rough

# The error of ln M that Hamel and Cope (2022) give for a prediction from longevity, and from k.
AGE_ERROR, GROWTH_ERROR = 0.31, 0.85
INPUTS = ("max_age", "k", "l_inf", "temperature")
SHARES = np.arange(4, 21) / 20  # of L∞; smaller fish leave Lorenzen's relation
_MOST_RATIO = 2.0  # between M from age and from growth
_LEAST_GROWN = 0.8  # of L∞, at the maximum age
_PAULY_WATERS = (5, 30)  # °C


@dataclass(frozen=True)
class Estimator:
    """An `equation` of these `inputs`."""

    label: str
    source: str
    equation: Callable[..., Array]
    inputs: tuple[str, ...]

    @property
    def by_age(self) -> bool:
        """Whether it rests on longevity, and not on growth."""
        return "max_age" in self.inputs

    @property
    def error(self) -> float:
        """The standard deviation of ln M about it."""
        return AGE_ERROR if self.by_age else GROWTH_ERROR


_AGE, _THEN = INPUTS[:1], "Then et al. (2015)"
ESTIMATORS = {  # unless one is chosen, the first that has its inputs is used
    "hamel_cope": Estimator("Hamel-Cope", "Hamel and Cope (2022)", equations.hamel_cope, _AGE),
    "then_age": Estimator("Then, age", _THEN, equations.then_age, _AGE),
    "then_inverse": Estimator("Then, 1/age", _THEN, equations.then_inverse, _AGE),
    "hoenig": Estimator("Hoenig", "Hoenig (1983)", equations.hoenig, _AGE),
    "then_growth": Estimator("Then, growth", _THEN, equations.then_growth, INPUTS[1:3]),
    "jensen": Estimator("Jensen", "Jensen (1996)", equations.jensen, ("k",)),
    "pauly": Estimator("Pauly", "Pauly (1980)", equations.pauly, INPUTS[1:]),
}


def _fact(
    default: float,
    label: str,
    symbol: str,
    unit: str,
    doc: str,
    span: tuple[float, float],
    most: float,
) -> Number:
    return Number(
        default,
        label=label,
        symbol=symbol,
        unit=unit,
        doc=doc,
        positive=True,
        bounds=(0, most),
        span=span,
        basis=BIOLOGY,
    )


class NaturalMortality(SelfSolving):
    """Natural mortality from longevity or growth, by the usual estimators side by side."""

    key = "natural-mortality"
    title = "Natural mortality from life history"
    group = Question.LIFE
    little_data = LittleData.LIFE_HISTORY
    workflow_step = Step.BIOLOGY
    shows_cautions = True
    source = (
        "Hoenig (1983), Pauly (1980), Jensen (1996), Then et al. (2015), Hamel and Cope (2022) "
        "and Lorenzen (2022)"
    )
    equations = {
        "Hamel and Cope, from the maximum age A": r"M = \frac{5.40}{A}",
        "Then and others: from age, its inverse, and growth": (
            r"M = 4.899 A^{-0.916} \qquad M = \frac{5.109}{A} \qquad"
            r" M = 4.118 k^{0.73} L_\infty^{-0.33}"
        ),
        "Hoenig, for fish": r"\ln M = 1.46 - 1.01 \ln A",
        "Jensen": r"M = 1.5 k",
        "Pauly, with logarithms to base 10": (
            r"\log M = -0.0066 - 0.279 \log L_\infty + 0.6543 \log k + 0.4634 \log T"
        ),
        "Lorenzen, at the length L": r"\ln M = 0.28 - 1.30 \ln \frac{L}{L_\infty} + 1.08 \ln k",
        "The prior's spread: that of the n estimates about M, or its own error s if greater": (
            r"\sigma = \max \left( s, \sqrt{\frac{1}{n} \sum_i \ln^2 \frac{M_i}{M}} \right)"
        ),
    }

    max_age = _fact(
        18,
        "Maximum age",
        "A",
        "years",
        "The oldest fish reliably aged, best from before heavy fishing.",
        (1, 100),
        500,
    )
    k = _fact(0.2, "Growth rate", "k", "per year", "Von Bertalanffy's k.", (0.03, 2), 50)
    l_inf = _fact(
        60,
        "Asymptotic length",
        "L∞",
        "cm",
        "Von Bertalanffy's L∞, as total length.",
        (5, 300),
        3000,
    )
    temperature = _fact(
        12,
        "Water temperature",
        "T",
        "°C",
        "The yearly mean where the fish live. Only Pauly uses it.",
        (2, 30),
        40,
    )
    relative_length = Number(
        67,
        label="Length for Lorenzen",
        symbol="L",
        unit="% of L∞",
        doc="Lorenzen's M falls as fish grow. Many mature at about two thirds of L∞.",
        bounds=(5, 100),
        span=(20, 100),
    )
    past_fishing = Number(
        1,
        label="Fishing on the oldest fish, at most",
        symbol="F/M",
        unit="no unit",
        doc="Fishing shortens lives, and makes M from age too high. It widens the interval only.",
        bounds=(0, 20),
        span=(0, 3),
        basis=CONVENTION,
    )
    estimator = Choice(
        {"auto": "The best that can be had"} | {k: one.label for k, one in ESTIMATORS.items()},
        label="Estimator",
        doc="The one that gives the stock its M. Longevity predicts M much better than growth.",
    )

    def reset(self, /, **values: Any) -> Self:
        """Any life history among the `values` makes it your fish, of which no more is invented."""
        super().reset(**values)
        return self.for_own_stock() if 0 < len(self.confirmed) < len(INPUTS) else self

    def is_example(self) -> bool:
        return super().is_example() and len(self.confirmed) < len(INPUTS)

    def _absent(self) -> set[str]:
        """The inputs that there is no value for."""
        return set() if self.is_example() or self.may_borrow else {*INPUTS} - self.settled()

    def workable(self) -> list[str]:
        """The names of the estimators that have their inputs."""
        absent = self._absent()
        return [name for name, one in ESTIMATORS.items() if absent.isdisjoint(one.inputs)]

    @property
    def chosen(self) -> str:
        """The name of the estimator that gives M."""
        if self.estimator != "auto":
            return str(self.estimator)
        return next(iter(self.workable() or ESTIMATORS))

    def dispensable(self) -> Collection[str]:
        return {*INPUTS} - {*ESTIMATORS[self.chosen].inputs}

    def unaffected(self) -> Collection[str]:
        return (*ESTIMATORS, "lorenzen", "sheet", "by_size", "main", "side")

    def _input(self, p: Values, name: str) -> Array:
        return np.full((p.size, 1), np.nan) if name in self._absent() else p[name]

    def estimates(self, p: Values) -> dict[str, Array]:
        """M by each estimator, for each set in `p`; NaN where an input has not been given."""
        known = {name: self._input(p, name) for name in INPUTS}
        return {k: one.equation(*map(known.get, one.inputs)) for k, one in ESTIMATORS.items()}

    def derive(self, p: Values) -> list[Output]:
        found, chosen = self.estimates(p), ESTIMATORS[self.chosen]
        m = found[self.chosen]
        ratios = np.hstack([found[name] / m for name in self.workable() or found])
        spread = np.sqrt(np.mean(np.log(ratios) ** 2, axis=1, keepdims=True))
        sigma, rate = np.maximum(spread, chosen.error), "per year"
        by_size = equations.lorenzen(self._input(p, "k"), p.relative_length / 100)
        doc = "The standard deviation of ln M in the prior."
        return [
            Output("natural_mortality", f"M, by {chosen.label}", m, rate, chosen.source, True),
            Output("prior_sd", "Spread of ln M", sigma, "", doc, True),
            Output("m_over_k", "M/k", m / self._input(p, "k"), "", "For models of length.", True),
            *(Output(k, one.label, found[k], rate, one.source) for k, one in ESTIMATORS.items()),
            Output("lorenzen", "Lorenzen", by_size, rate, "At the length chosen for it."),
        ]

    @property
    def mortality_prior(self) -> Prior:
        """Lognormal about the chosen M, and as wide as the estimators' spread or its own error."""
        self.require_biology()
        return Prior.lognormal(self.quantities["natural_mortality"], self.quantities["prior_sd"])

    def run_intervals(self) -> Mapping[str, Interval]:
        found = self.quantities
        errors = dict.fromkeys(("natural_mortality", "m_over_k"), found["prior_sd"])
        errors |= {name: one.error for name, one in ESTIMATORS.items()}
        reach = {name: float(np.exp(Z_95 * error)) for name, error in errors.items()}
        intervals = {
            name: Interval(found[name] / factor, found[name] * factor, False, False)
            for name, factor in reach.items()
            if np.isfinite(found[name])
        }
        if ESTIMATORS[self.chosen].by_age:  # the oldest fish measures M + F
            for name in intervals.keys() & {"natural_mortality", "m_over_k"}:
                fished = found[name] / (1 + self.past_fishing), found[name]
                intervals[name] = with_doubt(intervals[name], found[name], [fished])
        return intervals

    def hidden(self) -> Sequence[str]:
        return () if ESTIMATORS[self.chosen].by_age else ("past_fishing",)

    def tabulate(self, p: Values) -> dict[str, Table]:
        m, every = np.hstack([*self.estimates(p).values()])[0], ESTIMATORS.values()
        reach, absent = np.exp(Z_95 * np.array([one.error for one in every])), self._absent()
        lacking = ([name for name in one.inputs if name in absent] for one in every)
        needs = [labels(self, names) if names else "" for names in lacking]
        by_size = equations.lorenzen(self._input(p, "k")[0], SHARES)
        return {
            "sheet": [
                Output("estimator", "Estimator", [one.label for one in every], exact=True),
                Output("m", "M", m, "per year"),
                Output("low", "95% from", m / reach),
                Output("high", "95% to", m * reach),
                Output("source", "Source", [one.source for one in every], exact=True),
                *([Output("needs", "Needs", needs, exact=True)] if absent else []),
            ],
            "by_size": [
                Output("share", "Share of L∞", SHARES),
                Output("length", "Length", SHARES * self._input(p, "l_inf")[0], "cm"),
                Output("lorenzen", "Lorenzen's M", by_size, "per year"),
            ],
        }

    def run_checks(self) -> tuple[Check, ...]:
        workable, checks = self.workable(), []
        if {"hamel_cope", "jensen"} <= set(workable):
            checks += [self._agreement(), self._old_enough()]
        if not ESTIMATORS[self.chosen].by_age:
            message = (
                "Growth predicts M only to within a factor of about "
                f"{np.exp(Z_95 * GROWTH_ERROR):.0f}. Use a maximum age, if one can be had."
            )
            checks.append(Check("from_age", False, "M rests on growth alone", message, False))
        low, high = _PAULY_WATERS
        if self.chosen == "pauly" and not low <= self.temperature <= high:
            message = f"Pauly's equation is for waters of {low} to {high} °C. Choose another."
            checks.append(Check("in_range", False, "Beyond Pauly's waters", message, False))
        return tuple(checks)

    def _agreement(self) -> Check:
        found, workable = self.quantities, self.workable()
        age, growth = (
            float(np.median([found[k] for k in workable if ESTIMATORS[k].by_age == by_age]))
            for by_age in (True, False)
        )
        said = f"Longevity gives an M of about {rough(age, 2)}, and growth {rough(growth, 2)}."
        if max(age / growth, growth / age) <= _MOST_RATIO:
            return Check("agree", True, "Longevity and growth agree", said, False)
        advice = "Check the ageing and the units, and try the assessment with both."
        return Check("agree", False, "Longevity and growth disagree", f"{said} {advice}", False)

    def _old_enough(self) -> Check:
        grown = -np.expm1(-self.k * self.max_age)
        said = f"At the maximum age a fish has reached about {grown:.0%} of L∞."
        if grown >= _LEAST_GROWN:
            return Check("old_enough", True, "The oldest fish are full grown", said, False)
        advice = "Fishing or a small sample may have hidden the old fish, which makes M too high."
        return Check(
            "old_enough", False, "The oldest fish are still growing", f"{said} {advice}", False
        )

    def assumptions(self) -> list[str]:
        example = "This fish is made up, in whatever you have not set, so its M goes to no stock."
        return [
            *([example] if self.is_example() else []),
            "Estimators that share an input agree for that reason, so the prior is never narrower "
            f"than the error of ln M: {AGE_ERROR} from longevity, and {GROWTH_ERROR} from growth.",
            "Under heavy fishing the oldest fish seen tells of total mortality, and M is too high.",
            "Lorenzen's M is for one length, and is left out of the spread.",
        ]
