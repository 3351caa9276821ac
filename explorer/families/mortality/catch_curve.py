"""Total mortality from how the catch falls away with age."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from explorer.core.curve import Curve, Observed
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Choice, Number, Options
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.data import CATCH_AT_AGE, Data, InputError
from explorer.data.recognising import amounts
from explorer.equations import Array
from explorer.families.mortality.equations import (
    chapman_robson,
    hoenig,
    least_poisson_nll,
    one_fish,
    overdispersion,
    poisson_residuals,
    regression,
)
from explorer.families.parts import sampling
from explorer.families.parts.curves import with_new_guess
from explorer.inference.checks import Check
from explorer.inference.cutoff import Z_95
from explorer.inference.intervals import Interval, Region
from explorer.inference.likelihood import Deviance, Likelihood, Series
from explorer.inference.problem import Progress
from explorer.inference.resampling import Datasets, Resampler
from explorer.inference.widening import with_group_effects
from explorer.inference.words import listed

METHODS = {
    "regression": "Regression",
    "weighted": "Weighted",
    "chapman_robson": "C-R original",
    "hoenig": "C-R Hoenig",
    "smith": "C-R Smith",
}
UNUSED = ("plus group", "no")  # what the sheet says of an age that no estimate uses
FEWEST_AGES = 3
LEAST_Z = 0.01  # below which the fish beyond the last age would be without number
_YEAR_CLASS_SD = 0.5  # how much ln(recruitment) typically varies
_MOST_UNSEEN = 3.0  # where more older fish are expected, finding none means that the table was cut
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
    """Catch by ascending age. `plain` is false from the youngest plus group on.

    The catch is NaN at an age that is left out. `rows` has those of the data at each age.
    """

    age: Array
    catch: Array
    plain: np.ndarray
    landed: bool = False  # whether its unit, such as thousands, shows it to be a whole catch
    rows: Sequence[np.ndarray] = ()

    @cached_property
    def unit(self) -> float | None:
        """What one aged fish adds to the catch, if the catch is made of counts."""
        catch = self.catch[np.isfinite(self.catch)]
        return one_fish(catch) if catch.any() and not self.landed else None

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
    rows = np.arange(len(age))
    if name != "all":
        kind, _, label = name.partition("-")
        rows = np.flatnonzero(_labels(data)[kind] == float(label))
        age, catch, plus = age[rows], catch[rows], plus[rows]
    ages, group = np.unique(age, return_inverse=True)
    plain = ages < age[plus == 1].min(initial=np.inf)
    unit = data.units["catch"]
    landed = amounts.fish(unit) > 1 or amounts.kilograms(unit) > 0
    kept = np.bincount(group, np.isfinite(catch)) > 0
    total = np.where(kept, np.bincount(group, np.nan_to_num(catch)), np.nan)
    return Sample(ages, total, plain, landed, [rows[group == at] for at in range(len(ages))])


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
    commonly_used = True
    group = Question.LIFE
    source = "The methods of catchCurve and chapmanRobson in the R package FSA 0.10.0"
    schema = CATCH_AT_AGE
    example = "icelandic-haddock-catch"
    x, y = "age", "catch"
    infeasible = "fewer than two ages with a catch lie between the first age and the last"
    equations = {
        "Once fish are fully selected, the catch falls as they die": r"\ln C_a = c - Z a",
        "Counts of aged fish n, with expected values m, are fitted by their Poisson likelihood": (
            r"-\ln L = \sum_a \left( m_a - n_a \ln m_a + \ln n_a! \right)"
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
    first_age = _end(0, "First age", "a₁", "The youngest age that is fully selected.")
    last_age = _end(300, "Last age", "a₂", "Lower it to leave out ages that are rare or unsure.")
    sample = Choice(
        _offered,
        label="Sample",
        doc="A year supposes steady recruitment, and a cohort steady fishing. Pooling evens both.",
    )
    method = Choice(
        {"auto": "To suit the data", "poisson": "Poisson", "regression": "Regression"},
        label="Method",
        doc="Poisson suits counts of aged fish, whose rare old ages flatten a regression on ln C.",
        formerly="regression",
    )

    @property
    def counted(self) -> bool:
        """Whether the fit is by the Poisson likelihood, and not by regression."""
        method = self.value("method")
        return method == "poisson" or (method == "auto" and self.drawn().unit is not None)

    @property
    def logged(self) -> bool:  # type: ignore[override]
        """Whether the fit is to logarithms."""
        return not self.counted

    def fish(self) -> float:
        """What one fish adds to the catch, in a Poisson fit."""
        sample = self.drawn()
        return sample.unit or min(1.0, float(sample.catch[sample.catch > 0].min()))

    def runs_out(self) -> bool:
        """Whether the sample ends for want of older fish, for which its last age then stands."""

        def judge() -> bool:
            sample, used = self.drawn(), self.on_line()
            if not self._enough() or sample.catch[sample.age > sample.age[used][-1]].any():
                return False
            since, fish = sample.age[used] - sample.age[used][0], sample.catch[used] / self.fish()
            survival = since @ fish / (fish.sum() + since @ fish)
            return bool(fish.sum() * survival ** (since[-1] + 1) < _MOST_UNSEEN)

        return self.cached("runs out", (self.observed(),), judge)

    def expected_fish(self, p: Values) -> Array:
        """The count expected at each age that is fitted, for each set in `p`."""
        fish = self.curve(self.pooled().x, p) / self.fish()
        if self.runs_out():
            fish[:, -1:] /= -np.expm1(-np.maximum(p.z, LEAST_Z))
        return fish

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
        inside = (self.first_age <= sample.age) & (sample.age <= self.last_age)
        return sample.plain & inside & np.isfinite(sample.catch)

    def on_line(self) -> np.ndarray:
        """Which of those the line is fitted to.

        Unless a method is chosen, counts start a year past their peak (Smith et al. 2012).
        """
        sample, used = self.drawn(), self.used()
        older = used & (sample.age > sample.limb()[0])
        from_peak = used.sum() == older.sum() + 1 and used[sample.age == sample.limb()[0]].any()
        enough = np.count_nonzero(sample.catch[older]) >= FEWEST_AGES
        return older if from_peak and enough and self.method == "auto" and self.counted else used

    def _enough(self) -> bool:
        return bool(np.count_nonzero(self.drawn().catch[self.used()]) > 1)

    def observe(self) -> Observed:
        # With too few ages the page still has the others to show, though nothing is scored.
        sample = self.drawn()
        shown = (self.on_line() if self._enough() else sample.plain) & (
            (sample.catch > 0) | self.counted
        )
        return Observed(sample.age, np.where(shown, sample.catch, np.nan))

    def likelihood(self) -> Likelihood:
        if not self.counted:
            return super().likelihood()
        pooled = self.pooled()
        saturated = float(least_poisson_nll(pooled.mean / self.fish()).sum())
        return Deviance((Series("catch", pooled.x),), saturated=saturated)

    def residuals(self, p: Values) -> Array:
        pooled, unscored = self.pooled(), 0 if self._enough() else np.nan
        if self.counted:
            return poisson_residuals(pooled.mean / self.fish(), self.expected_fish(p)) + unscored
        return pooled.mean - (p.intercept - p.z * pooled.x) + unscored

    def own_resampler(self, kind: str, random: np.random.Generator) -> tuple[str, Resampler] | None:
        """Counts are drawn afresh, from year classes as unequal as the sample's."""
        if not self.counted:
            return None
        frozen, expected = self.clone(), self.expected_fish(Values(self))[0]
        squares = np.sum((self.pooled().mean / self.fish() - expected) ** 2)
        excess = squares * len(expected) / max(len(expected) - 2, 1) - expected.sum()
        variance = max(excess / (expected @ expected), 1e-9)
        strengths, chance = random.spawn(2)

        def more(count: int) -> Datasets:
            classes = strengths.gamma(1 / variance, variance, (count, len(expected)))
            fish = chance.poisson(expected * classes).astype(float)

            def residuals(varied: Mapping[str, Array], rows: np.ndarray) -> Array:
                return poisson_residuals(fish[rows], frozen.expected_fish(Values(frozen, varied)))

            likelihood = Deviance(frozen.likelihood().series)
            return Datasets(residuals, likelihood, offsets=least_poisson_nll(fish).sum(axis=1))

        return "negative binomial", more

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
        sample, used = self.drawn(), self.used()
        caught = used & (sample.catch > 0)
        age, logs = sample.age[caught], np.log(sample.catch[caught])
        student = float(scipy.special.stdtrit(len(age) - 2, 0.975))
        intercept, z, se = regression(age, logs, np.ones(len(age)))
        weight = intercept - z * age
        # A weight cannot be negative, so ages predicted below one fish get the least of the rest.
        weight = np.maximum(weight, min(weight[weight > 0], default=np.nan))
        since, catch = sample.age[used] - sample.age[used][0], sample.catch[used]
        survival, survival_se = chapman_robson(since, catch)
        unbiased, unbiased_se = hoenig(since, catch)
        widening = np.sqrt(overdispersion(since, catch, int(np.isfinite(sample.catch).sum())))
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

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """They allow for unequal year classes, and for a peak that is not yet fully selected."""
        found = dict(textbook)
        if self.counted and sampling.can_widen(region):
            expected = np.maximum(self.expected_fish(Values(self))[0], 1e-12)
            root, slopes = np.sqrt(expected), np.column_stack([-self.pooled().x, expected**0])
            columns = [("z", "intercept").index(name) for name in region.optimum.space.names]
            residuals = (self.pooled().mean / self.fish() - expected) / root
            jacobian = root[:, None] * slopes[:, columns]
            reach = with_group_effects(jacobian, residuals, expected**0, _YEAR_CLASS_SD * root)
            found = sampling.reaching(self, region, textbook, reach, progress)
        if "z" not in found:
            return found
        z = found["z"] = replace(found["z"], high=found["z"].high + self._peak_effect())
        if dying := found.get("annual_mortality"):
            found["annual_mortality"] = dying.joined(float(-np.expm1(-z.high)))
        others, known = ("z_weighted", "z_chapman_robson"), self.quantities
        return found | {name: z.joined(known[name]) for name in others if np.isfinite(known[name])}

    def _peak_effect(self) -> float:
        """How much steeper the line is without its first age, where the catch rises to that."""
        sample, pooled = self.drawn(), self.pooled()
        age, logs = pooled.x, pooled.mean
        rises = (sample.catch[sample.age < age[0]] > 0).any() and age[0] == sample.limb()[0]
        if self.counted or not rises or len(age) <= FEWEST_AGES:
            return 0.0
        return max(regression(age[1:], logs[1:], np.ones(len(age) - 1))[1] - self.z, 0.0)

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
        if self.counted:
            raised = "" if self.fish() == 1 else f", each raised to {self.fish():.4g}"
            notes.append(f"Fitted the catch as counts of aged fish{raised}, by Poisson likelihood.")
        if len(peak := sample.age[self.used() & ~self.on_line()]):
            notes.append(
                f"The line starts past the peak at age {peak[0]:g}, which may not be fully "
                "selected. The other estimates of Z include it."
            )
        if not sample.plain.all():
            notes.append(f"Left out the plus group, from age {sample.age[~sample.plain][0]:g}.")
        if np.isnan(
            sample.catch[(self.first_age < sample.age) & (sample.age < self.last_age)]
        ).any():
            notes.append(
                "Chapman-Robson needs every age, and counts no fish at one that is left out: "
                "prefer the regressions."
            )
        if len(empty := sample.age[self.used() & (sample.catch == 0)]):
            notes.append(
                f"A catch of zero has no logarithm, so the regressions leave out age "
                f"{listed(f'{age:g}' for age in empty)}. Chapman-Robson and Poisson keep it."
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
        kinds = [~sample.plain, ~self.used(), self.on_line()]
        used = np.select(kinds, [*UNUSED, "yes"], "not for the line")
        sheet = [*inputs, Output("used", "Used", used, exact=True), *self.fit_columns(p)]
        return {"sheet": sheet, **tables}
