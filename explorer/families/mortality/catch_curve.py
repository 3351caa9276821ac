"""Total mortality from how the catch falls away with age."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import scipy

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Choice, Number, Options
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.data import CATCH_AT_AGE, Data, InputError
from explorer.equations import Array
from explorer.families.mortality.equations import chapman_robson, hoenig, overdispersion, regression
from explorer.families.parts.curves import with_new_guess
from explorer.inference.checks import Check
from explorer.inference.cutoff import Z_95
from explorer.inference.intervals import Interval
from explorer.inference.words import listed

METHODS = {
    "regression": "Regression",
    "weighted": "Weighted",
    "chapman_robson": "C-R original",
    "hoenig": "C-R Hoenig",
    "smith": "C-R Smith",
}
FEWEST_AGES = 3
_SHORT = "C-R is the method of Chapman and Robson."
_AGES = "Use more ages, from the peak of the catch onwards."


@dataclass(frozen=True)
class Estimate:
    """Z by one method. Its 95% interval is `reach` standard errors either way."""

    z: float = np.nan
    se: float = np.nan
    reach: float = Z_95


@dataclass(frozen=True, eq=False)
class Sample:
    """Catch by ascending age. `plain` is false from the youngest plus group on."""

    age: Array
    catch: Array
    plain: np.ndarray

    def limb(self) -> tuple[int, int]:
        """The ages from the peak to the last with a catch; at least two that have one."""
        caught = self.plain & (self.catch > 0)
        age, catch = self.age[caught], self.catch[caught]
        if len(age) < 2:
            raise InputError(
                "A catch curve needs a catch at two or more ages besides a plus group, and these "
                f"data have {len(age)}."
            )
        return int(age[catch[:-1].argmax()]), int(age[-1])


def _labels(data: Data) -> dict[str, Array]:
    year = data.arrays["year"]
    return {"year": year, "cohort": year - data.arrays["age"]}


def samples(data: Data) -> Options:
    """The samples with enough ages, under names such as 'year-1990' and 'cohort-1984'."""
    if not data.columns["year"]:
        return {"all": "All"}
    offered = {"all": "All years pooled"}
    caught = (data.arrays["catch"] > 0) & (data.arrays["plus"] == 0)
    for kind, labels in _labels(data).items():
        found, ages = np.unique(labels[caught], return_counts=True)
        offered |= {f"{kind}-{n:g}": f"{kind.title()} {n:g}" for n in found[ages >= FEWEST_AGES]}
    return offered


def draw(data: Data, name: str) -> Sample:
    """The sample called `name`, one of `samples(data)`."""
    age, catch, plus = (data.arrays[role] for role in ("age", "catch", "plus"))
    if name != "all":
        kind, _, label = name.partition("-")
        rows = _labels(data)[kind] == float(label)
        age, catch, plus = age[rows], catch[rows], plus[rows]
    ages, group = np.unique(age, return_inverse=True)
    plain = ages < age[plus == 1].min(initial=np.inf)
    return Sample(ages, np.bincount(group, catch).astype(float), plain)


def _offered(model: Curve) -> Options:
    return model.cached("samples", (model.data,), lambda: samples(model.data))


def _end(default: int, label: str, symbol: str, doc: str) -> Number:
    return Number(
        default, label=label, symbol=symbol, unit="{age}", doc=doc, whole=True, bounds=(0, np.inf)
    )


class CatchCurve(Curve):
    """Total mortality as the slope of ln(catch) against age."""

    key = "catch-curve"
    title = "Catch curve"
    group = Question.LIFE
    source = "The methods of catchCurve and chapmanRobson in the R package FSA 0.10.0"
    schema = CATCH_AT_AGE
    example = "icelandic-haddock-catch"
    x, y = "age", "catch"
    logged = True
    infeasible = "fewer than two ages with a catch lie between the first age and the last"
    equations = {
        "Once fish are fully selected, the catch falls as they die; the fit is least squares": (
            r"\ln C_a = c - Z a"
        ),
        "Chapman and Robson estimate survival from the mean age past the first": (
            r"S = \frac{T}{n + T - 1} \qquad n = \sum_a C_a \qquad T = \sum_a (a - a_1) \, C_a"
        ),
        "Their Z is −ln S; Hoenig's correction removes its bias": (
            r"Z = -\ln S - \frac{(n - 1)(n - 2)}{n (T + 1)(n + T - 1)}"
        ),
        "Smith's widens its error by the scatter of the k ages about a steady decline": (
            r"\text{se} = \frac{1 - e^{-Z}}{\sqrt{n e^{-Z}}} \, \sqrt{\frac{\chi^2}{k - 1}}"
        ),
    }

    z = Number(
        0.5,
        label="Total mortality",
        symbol="Z",
        unit="per year",
        doc="Fishing and natural mortality together: the steepness of the line.",
        limits=(-20, 20),
        advice=_AGES,
    )
    intercept = Number(
        7,
        label="Intercept",
        symbol="c",
        unit="ln of the catch",
        doc="The height of the line at age 0.",
        advice=_AGES,
    )
    first_age = _end(0, "First age", "a₁", "The youngest fully selected age: at first, the peak.")
    last_age = _end(300, "Last age", "a₂", "Lower it to leave out ages that are rare or unsure.")
    sample = Choice(
        _offered,
        label="Sample",
        doc="A year supposes steady recruitment, and a cohort steady fishing. Pooling evens both.",
    )

    def curve(self, x: Array, p: Values) -> Array:
        return np.exp(p.intercept - p.z * x)

    def set(self, /, **values: Any) -> Self:
        """Change several parameters at once. Another `sample` brings a new guess at the rest."""
        return super().set(**with_new_guess(self, "sample", values))

    def drawn(self) -> Sample:
        """The catch at age in the chosen sample."""
        name = self.value("sample")
        return self.cached("drawn", (self.data, name), lambda: draw(self.data, name))

    def used(self) -> np.ndarray:
        """Which of its ages are used, counting those with no catch."""
        sample = self.drawn()
        return sample.plain & (self.first_age <= sample.age) & (sample.age <= self.last_age)

    def _enough(self) -> bool:
        return bool(np.count_nonzero(self.drawn().catch[self.used()]) > 1)

    def observe(self) -> Observed:
        # With too few ages the page still has the others to show, though nothing is scored.
        sample = self.drawn()
        shown = (self.used() if self._enough() else sample.plain) & (sample.catch > 0)
        return Observed(sample.age, np.where(shown, sample.catch, np.nan))

    def residuals(self, p: Values) -> Array:
        pooled = self.pooled()
        return pooled.mean - (p.intercept - p.z * pooled.x) + (0 if self._enough() else np.nan)

    def guess(self) -> dict[str, float]:
        """The line from the peak to the last age."""
        sample, (first, last) = self.drawn(), self.drawn().limb()
        top, bottom = np.log(sample.catch[np.isin(sample.age, (first, last))])
        z = round(float(top - bottom) / (last - first), 2)
        line = {"z": z, "intercept": round(float(top) + z * first, 1)}
        return line | {"first_age": first, "last_age": last}

    def spans(self) -> Ranges:
        guess, youngest = self.guess(), self.drawn().age[0]
        first, last = guess["first_age"], guess["last_age"]
        steep = max(abs(guess["z"]), 0.5 / (last - first))
        reach = max(steep * (first + last) / 2, 1)
        return {
            "z": (min(0, 2 * guess["z"]), 2 * steep),
            "intercept": (guess["intercept"] - reach, guess["intercept"] + reach),
            **dict.fromkeys(("first_age", "last_age"), (youngest, last)),
        }

    def infeasible_reason(self) -> str | None:
        return super().infeasible_reason() if self._enough() else f"{self.infeasible.capitalize()}."

    def estimates(self) -> dict[str, Estimate]:
        """Z by each method. They depend on the ages used, and not on the line."""
        return self.cached("estimates", (self.observed(),), self._estimate)

    @np.errstate(all="ignore")
    def _estimate(self) -> dict[str, Estimate]:
        if not self._enough():
            return dict.fromkeys(METHODS, Estimate())
        sample, used, age, logs = self.drawn(), self.used(), self.pooled().x, self.pooled().mean
        student = float(scipy.special.stdtrit(len(age) - 2, 0.975))
        intercept, z, se = regression(age, logs, np.ones(len(age)))
        weight = intercept - z * age
        # A weight cannot be negative, so ages predicted below one fish get the least of the rest.
        weight = np.maximum(weight, min(weight[weight > 0], default=np.nan))
        since, catch = sample.age[used] - sample.age[used][0], sample.catch[used]
        survival, survival_se = chapman_robson(since, catch)
        unbiased, unbiased_se = hoenig(since, catch)
        widening = np.sqrt(overdispersion(since, catch, len(sample.age)))
        found = (
            Estimate(z, se, student),
            Estimate(*regression(age, logs, weight)[1:], student),
            Estimate(-np.log(survival), survival_se / survival),
            Estimate(unbiased, unbiased_se),
            Estimate(unbiased, unbiased_se * widening),
        )
        estimates = dict(zip(METHODS, found, strict=True))
        if catch.sum() <= 2:  # shares or rates, which are no count of fish
            estimates |= dict.fromkeys(("chapman_robson", "hoenig", "smith"), Estimate())
        return estimates

    def own_quantities(self, p: Values) -> list[Output]:
        doc = "The share that dies in a year, by the line."
        found = [Output("annual_mortality", "Annual mortality", -np.expm1(-p.z), "", doc, True)]
        for name, estimate in self.estimates().items():
            headline = name in ("weighted", "chapman_robson")
            found += [
                Output(
                    f"z_{name}", f"Z, {METHODS[name]}", estimate.z, "per year", _SHORT, headline
                ),
                Output(f"se_{name}", f"Standard error, {METHODS[name]}", estimate.se, "per year"),
            ]
        return found

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        peak = self.drawn().limb()[0]
        if self.z > 0 and self.first_age < peak and self.used()[self.drawn().age < peak].any():
            message = (
                f"The catch peaks at age {peak:g}, so younger fish are probably not fully "
                "selected, and they make Z too low. Raise the first age to the peak."
            )
            return [Check("falls", False, "The line includes ages before the peak", message)]
        if self.z > 0:
            return [Check("falls", True, "The catch falls with age", "Older fish are scarcer.")]
        message = (
            "The catch does not fall over these ages, so Z is not a mortality. They may not be "
            "fully selected: raise the first age, or pool the years."
        )
        return [Check("falls", False, "The catch does not fall with age", message)]

    def assumptions(self) -> list[str]:
        sample = self.drawn()
        notes = ["Chapman-Robson's errors take the catch as the number of fish that were aged."]
        if not sample.plain.all():
            notes.append(f"Left out the plus group, from age {sample.age[~sample.plain][0]:g}.")
        if len(empty := sample.age[self.used() & (sample.catch == 0)]):
            notes.append(
                f"A catch of zero has no logarithm, so the regressions leave out age "
                f"{listed(f'{age:g}' for age in empty)}. Chapman-Robson keeps it."
            )
        return notes

    def _estimate_table(self) -> list[Output]:
        z, se, reach = np.array([(e.z, e.se, e.reach) for e in self.estimates().values()]).T
        return [
            Output("method", "Method", list(METHODS.values()), doc=_SHORT, exact=True),
            Output("z", "Z", z, "per year"),
            Output("se", "Standard error", se),
            Output("low", "95% from", z - reach * se),
            Output("high", "95% to", z + reach * se),
            Output("annual_mortality", "Annual mortality", -np.expm1(-z)),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        sample, tables = self.drawn(), dict[str, Table](estimates=self._estimate_table)
        inputs = [column for column in self.input_columns() if column.name != "plus"]
        if self.data.columns["year"]:
            tables["catch_at_age"] = inputs
            inputs = [
                Output("age", "Age", sample.age, self.unit("{age}"), exact=True),
                Output("catch", "Catch", sample.catch, self.data.units["catch"]),
            ]
        used = np.select([~sample.plain, self.used()], ["plus group", "yes"], "no")
        sheet = [*inputs, Output("used", "Used", used, exact=True), *self.fit_columns(p)]
        return {"sheet": sheet, **tables}
