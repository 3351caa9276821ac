"""Reference points read from the stock-recruit plot: Fmed, Fhigh and the least acceptable stock."""

from collections.abc import Collection, Mapping
from typing import Any, Self

import numpy as np

from explorer.core.curve import Curve
from explorer.core.model import Model, Ranges, Values
from explorer.core.parameters import Basis
from explorer.core.questions import Question, Step
from explorer.core.results import Output, Table
from explorer.data import STOCK_AND_RECRUITS
from explorer.equations import Array, reference
from explorer.families.life_history import schedules
from explorer.families.life_history.schedules import LifeHistory, unit_checks
from explorer.families.per_recruit.data import is_icelandic, life_for
from explorer.families.per_recruit.equations import lognormal_slope, serebryakov
from explorer.families.per_recruit.stock import PER_RECRUIT, fishing_for
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.recruitment.models import BevertonHolt, Ricker
from explorer.families.recruitment.year_classes import (
    RECRUITMENT_AGE,
    YearClasses,
    conversion,
    lag_span,
    unstated_units,
    usual_lag,
)
from explorer.inference.checks import Check, verdict
from explorer.inference.words import rough

# The label of each replacement line, and the share of the year classes that lie below it.
LINES = {"f_med": ("Fmed", 0.5), "f_high": ("Fhigh", 0.9)}
# Each method's label, and the curve that it rests on.
METHODS: Mapping[str, tuple[str, str]] = {
    "bh50": ("BH50", BevertonHolt.key),
    "rk50": ("RK50", Ricker.key),
    "serebryakov": ("Serebryakov", ""),
    "serebryakov_mean": ("Sbv, mean R", ""),
    "virgin_mean": ("20% by mean R", ""),
    "virgin_beverton_holt": ("20% by B-H", BevertonHolt.key),
    "virgin_ricker": ("20% by Ricker", Ricker.key),
}
_METHODS_DOC = (
    "The least acceptable stock: where a curve gives half of its greatest recruitment (BH50, "
    "RK50), by Serebryakov's rule (Sbv), or as 20% of the virgin stock."
)
VIRGIN_SHARE = 0.2
FEWEST_FOR_SLOPE = 5


class Replacement(Model):
    """The F that past year classes could bear, and the minimum biologically acceptable level."""

    key = "mbal"
    title = "Fmed and the least acceptable stock"
    group = Question.ADVICE
    workflow_step = Step.REFERENCE_POINTS
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, sections 3.2 and 3.4"
    schema = STOCK_AND_RECRUITS
    example = "simulated-recruits"
    equations = {
        **PER_RECRUIT,
        "Half of the year classes replace their parents at Fmed, and a tenth at Fhigh": (
            r"\frac{1}{\phi(F_{\text{med}})} = (R/S)_{50} \qquad "
            r"\frac{1}{\phi(F_{\text{high}})} = (R/S)_{90}"
        ),
        "BH50 and RK50 are the stocks at which each curve gives half of its greatest recruitment": (
            r"\text{BH50} = b \qquad \text{RK50} = \frac{0.232}{b}"
        ),
        "Serebryakov's stock gives a strong year class when survival is high": (
            r"S = \frac{R_{90}}{(R/S)_{90}}"
        ),
        "The virgin stock is where the unfished replacement line meets mean recruitment": (
            r"S = 0.2 \, \phi(0) \, \bar{R}"
        ),
    }

    natural_mortality = schedules.NATURAL_MORTALITY.copy()
    first_age = schedules.FIRST_AGE.copy()
    oldest_age = schedules.OLDEST_AGE.copy()
    oldest_fish = schedules.OLDEST_FISH.copy()
    growth = schedules.GROWTH.copy()
    weight = schedules.WEIGHT.copy()
    maturity = schedules.MATURITY.copy()
    selectivity = schedules.SELECTIVITY.copy()
    recruitment_age = RECRUITMENT_AGE.copy()

    @property
    def life_history(self) -> LifeHistory:
        """Its growth, maturity, selectivity and natural mortality, by age."""
        return LifeHistory(self)

    @property
    def year_classes(self) -> YearClasses:
        """Each year's spawners, with the recruits that they gave."""
        return YearClasses.of(self)

    def scatter(self) -> tuple[Array, Array]:
        """The complete pairs of spawners and recruits, from the smallest stock to the largest."""
        return self.year_classes.scatter()

    def likeness(self, name: str, form: type[Curve]) -> Curve:
        return self.life_history.likeness(name, form)

    def spans(self) -> Ranges:
        return self.life_history.spans() | lag_span(self.data)

    def reset(self, /, **values: Any) -> Self:
        # In two steps, so that a part given by name is made to resemble the example's.
        fresh, life = self.clone(), life_for(self.data.about)
        Model.reset(fresh, **usual_lag(self.data), **life).unconfirm(*life)
        age = fresh.set(**values).recruit_age()
        if age and "first_age" not in values:
            fresh.set(first_age=min(age, type(self).param.first_age.bounds[1]))
        self._start_from(fresh)
        return self

    def is_example(self) -> bool:
        return super().is_example() or is_icelandic(self.data.about)

    def default_bases(self) -> dict[str, Basis]:
        unsourced = ("maturity", "selectivity") if is_icelandic(self.data.about) else ()
        return schedules.bases(self, super().default_bases(), *unsourced)

    def unaffected(self) -> Collection[str]:
        by_data = [name for name in METHODS if not name.startswith("virgin")]
        return (*by_data, "offspring", "survival", "mbal", "levels")

    def recruit_age(self) -> int | None:
        """The age at which the recruits were counted, if the header or the lag tells."""
        age = self.data.facts.get("recruit_age", self.recruitment_age or None)
        return None if age is None else int(age)

    def fitted(self) -> Mapping[str, tuple[RecruitmentCurve, bool]]:
        """Each of the two curves at its best, and whether that fit is credible."""

        def fit(form: type[RecruitmentCurve]) -> tuple[RecruitmentCurve, bool]:
            curve = form(self.data, recruitment_age=self.recruitment_age)
            checks = curve.fit().checks
            follows = all(check.passed for check in checks if check.name == "depends_on_stock")
            return curve, follows and verdict(checks)[0] != "unsound"

        return self.cached(
            "fitted",
            (self.data, self.recruitment_age),
            lambda: {form.key: fit(form) for form in (BevertonHolt, Ricker)},
        )

    def survival(self, line: str) -> float:
        """The slope of the replacement `line` ("f_med" or "f_high"), in recruits per unit stock."""
        stock, recruits = self.scatter()
        return float(np.quantile(recruits / stock, LINES[line][1]))

    def levels(self, unfished: Array) -> dict[str, Any]:
        """Each method's MBAL, given the `unfished` spawners per recruit in the data's units."""
        (stock, recruits), curves = self.scatter(), [curve for curve, _ in self.fitted().values()]
        by_curve = (c.equilibrium(c.mean_over_median() * unfished, Values(c)) for c in curves)
        virgin = [unfished * recruits.mean(), *by_curve]
        levels = (
            curves[0].value("b"),
            reference.RICKER_HALF / curves[1].value("b"),
            serebryakov(stock, recruits, np.quantile(recruits, 0.9)),
            serebryakov(stock, recruits, recruits.mean()),
            *(VIRGIN_SHARE * size for size in virgin),
        )
        return dict(zip(METHODS, levels, strict=True))

    def derive(self, p: Values) -> list[Output]:
        life, factor, unit = self.life_history.schedule(p), conversion(self)[0], self.unit("{ssb}")
        unfished = factor * life.per_recruit(0.0)[1]
        levels = self.levels(unfished)  # first, since it says so if there are too few pairs
        shown = ("bh50", "rk50", "serebryakov", "virgin_mean")
        return [
            *(
                Output(
                    name,
                    label,
                    fishing_for(life, 1 / (factor * self.survival(name))),
                    "per year",
                    f"At this F, {1 - below:.0%} of the year classes would replace their parents.",
                    headline=True,
                )
                for name, (label, below) in LINES.items()
            ),
            *(
                Output(name, METHODS[name][0], level, unit, _METHODS_DOC, name in shown)
                for name, level in levels.items()
            ),
            Output(
                "unfished_spawners_per_recruit",
                "Unfished spawners per recruit",
                unfished,
                self.unit("{ssb} per {recruits}"),
            ),
        ]

    def slope(self, start: int, stop: int) -> float:
        """The slope of recruits on stock, over the pairs `start` to `stop` of `scatter`."""
        stock, recruits = (values[start:stop] for values in self.scatter())
        if len(stock) < FEWEST_FOR_SLOPE:
            return np.nan
        return self.cached(
            f"slope {start} {stop}",
            (self.data, self.recruitment_age),
            lambda: lognormal_slope(stock, recruits),
        )

    def _judged(self, level: float, curve: str) -> tuple[int, float, float, float, str]:
        stock, recruits = self.scatter()
        if np.isnan(level):
            return 0, np.nan, np.nan, np.nan, ""
        below, count = int(np.sum(stock < level)), len(stock)
        ratio = recruits[below:].mean() / recruits[:below].mean() if 0 < below < count else np.nan
        lower, upper = self.slope(0, below), self.slope(below, count)
        credible = not curve or self.fitted()[curve][1]
        words = judge(lower, upper) if credible else "Fit not credible"
        return below, ratio, lower, upper, words

    def mbal(self) -> list[Output]:
        """The methods side by side, with the report's tests of each."""
        levels = np.array([self.quantities[name] for name in METHODS])
        labels, curves = zip(*METHODS.values(), strict=True)
        below, ratio, lower, upper, words = zip(*map(self._judged, levels, curves), strict=True)
        doc = f"Of recruits on stock, with lognormal errors. It needs {FEWEST_FOR_SLOPE} years."
        return [
            Output("method", "Method", list(labels), doc=_METHODS_DOC, exact=True),
            Output("mbal", "MBAL", levels, self.unit("{ssb}")),
            Output("years_below", "Years below", np.array(below), exact=True),
            Output(
                "ratio", "R above / below", np.array(ratio), doc="Mean recruitment on each side."
            ),
            Output("slope_below", "Slope below", np.array(lower), doc=doc),
            Output("slope_above", "Slope above", np.array(upper), doc=doc),
            Output("verdict", "Verdict", list(words), exact=True),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        (stock, recruits), life = self.year_classes.pairs, self.life_history.schedule(p)
        needed = (stock / recruits / conversion(self)[0])[None]
        return {
            "sheet": [
                *self.fitted()[Ricker.key][0].input_columns(),
                *self.year_classes.lagged_columns(self.unit("{recruits}")),
                Output("survival", "R/S", recruits / stock, self.unit("{recruits} per {ssb}")),
                Output(
                    "replacement_spr",
                    "SPR to replace",
                    100 * (needed / life.per_recruit(0.0)[1])[0],
                    "%",
                    "The share of the unfished spawners per recruit at which this year class "
                    "would just have replaced its parents.",
                ),
            ],
            "mbal": self.mbal,
            "by_age": lambda: self.life_history.columns(p),
        }

    def infeasible_reason(self) -> str | None:
        if (mismatch := self.life_history.mismatch()) or self.quantities["f_med"] != 0:
            return mismatch
        return (
            "With this life history, most year classes would not replace their parents even "
            "with no fishing. Check the units, the weights and the natural mortality."
        )

    def run_checks(self) -> tuple[Check, ...]:
        doubts = [*self.life_history.unstated_units(), *unstated_units(self)]
        return (*super().run_checks(), *unit_checks(doubts))

    def assumptions(self) -> list[str]:
        notes = [self.year_classes.note(), conversion(self)[1]]
        notes += self.life_history.unstated_units()
        if (age := self.recruit_age()) is None:
            notes.append(f"Took the recruits to be counted at age {self.first_age}.")
        elif age != self.first_age:
            notes.append(
                f"The recruits are counted at age {age}, but the life history starts them at age "
                f"{self.first_age} in the same numbers."
            )
        notes += [
            f"There is no {label}: so many fish spawn before they are caught that no F reaches it."
            for name, (label, _) in LINES.items()
            if np.isnan(self.quantities[name]) and not self.missing
        ]
        stock, _ = self.scatter()
        if self.slope(0, len(stock)) < 0:
            notes.append(
                "Overall, recruitment falls as the stock rises. The report then takes about the "
                f"smallest stock seen ({rough(stock[0])}) for the MBAL."
            )
        elif stock[-1] < self.quantities["virgin_mean"] and self.slope(0, len(stock)) > 0:
            notes.append(
                "Recruitment rises with the stock, and only small stocks have been seen. The "
                f"report then puts the MBAL above the largest of them ({rough(stock[-1])})."
            )
        return notes


def judge(lower: float, upper: float) -> str:
    """The report's reading of the slopes of recruits on stock below and above an MBAL."""
    if np.isnan(lower) or np.isnan(upper):
        return f"Too few {'below' if np.isnan(lower) else 'above'}"
    if lower > 0:
        return "Sensible" if lower > upper else "Too low"
    return "Meaningless" if upper > 0 else "Too cautious"
