"""An assessment from surveys alone (ICES 1999, 1995 meeting, section 5.2)."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import Number, Setting, Ticks, whole
from explorer.core.results import Output, Table, Track
from explorer.core.values import Values
from explorer.data import Fleet, InputError
from explorer.equations import Array
from explorer.families.survey import indices, remarks
from explorer.families.survey.data import SURVEYS_AT_AGE, surveys_of
from explorer.families.survey.indices import FEWEST_YEARS, Indices, Replacement
from explorer.families.survey.solved import Solved, by_age
from explorer.families.survey.survey_only_equations import SurveyFit, one_survey, several_surveys
from explorer.inference.checks import Check

_AGES, _RELATIVE = "Ages", "relative"
_QUICK_CELLS = 300  # years times ages


def _penalty(default: float, label: str, symbol: str, doc: str, most: float) -> Any:
    ranges: Any = {"bounds": (0, 1e6), "span": (0, most)}
    return Number(default, label=label, symbol=symbol, unit="", doc=doc, **ranges)


def _age(default: int, label: str, doc: str) -> Any:
    return whole(default, label, "age", doc, 0, 200, group=_AGES)


class SurveyOnly(Solved):
    """Fishing mortality and relative abundance from surveys at age, with no catches at all."""

    key = "survey-only"
    title = "Survey-only separable model"
    source = "ICES (1999), Cooperative Research Report 230: 1995 section 5.2, 1993 section 3.3"
    schema = SURVEYS_AT_AGE
    example = "icelandic-haddock-at-age"
    equations = {
        "A year class dies of M, and of an age effect times a year effect": (
            r"\ln n_{a+1,y+1} = \ln n_{a,y} - s_a f_y - M"
        ),
        "One survey: fit the index u, and hold each year effect near 1": (
            r"\sum (\ln u_{a,y} - \ln q_a n_{a,y})^2 + \lambda \sum (1 - f_y)^2"
        ),
        "Several surveys: survey j is at time d of the year": (
            r"\hat{u}_{j,a,y} = q_{j,a} \, n_{a,y} \, e^{-d_j Z_{a,y}}"
        ),
        "Each has its own variance v, and steps in f and in ln q are penalised": (
            r"\sum_j \left( m_j \ln v_j + \frac{SSQ_j}{v_j} \right) + \lambda \sum (\Delta f)^2"
            r" + \lambda_q \sum (\Delta \ln q)^2"
        ),
        "At Fmed, spawners per recruit undo the median of recruits per spawner": (
            r"\phi(F_{med}) \times \text{median}(R / S) = 1"
        ),
    }

    penalty = _penalty(1, "Penalty", "λ", "Pulls each year's F towards the mean. 0 frees it.", 10)
    smoothing = _penalty(20, "Penalty on steps in F", "λ", "Pulls each F to its neighbours.", 200)
    q_smoothing = _penalty(
        30, "Penalty on steps in q", "", "Without it, steady F lets young ages' q and F trade.", 200
    )
    natural_mortality = Number(
        0.2,
        label="Natural mortality",
        symbol="M",
        unit="per year",
        doc="The surveys see only F + M, so whatever is added here comes off F.",
        bounds=(0, 5),
        span=(0.0, 0.8),
    )
    youngest_q = Number(
        1,
        label="Catchability of the youngest",
        symbol="q",
        unit="of full",
        doc="It rises by equal factors to 1 at the third age. One survey cannot estimate it.",
        positive=True,
        bounds=(1e-3, 100),
        span=(0.1, 2),
    )
    first_age = _age(0, "Youngest age", "The youngest that is fitted: the recruits.")
    last_age = _age(200, "Oldest age", "Leave out ages that are seldom caught.")
    mean_f_from = _age(0, "Mean F from", "Its youngest age.")
    mean_f_to = _age(200, "Mean F to", "Its oldest age: at most, the last but one fitted.")
    mature_from = _age(0, "Mature from", "With no table of maturity, this age and older spawn.")
    surveys = Ticks(
        lambda m: {name: name for name in m.data.each("index")},
        label="Surveys",
        doc="With two or more, each has its own catchability, season and variance.",
    )

    def fleets(self) -> list[Fleet]:
        return [one for one in surveys_of(self.used()) if one.name in self.value("surveys")]

    @property
    def several(self) -> bool:
        return len(self.value("surveys")) > 1

    def inputs(self) -> Indices:
        data, ages = self.used(), (self.first_age, self.last_age)
        basis = data, ages, self.value("surveys")
        return self.cached("inputs", basis, lambda: Indices.of(data, self.fleets(), ages))

    def _tabled_m(self) -> Array:
        table = self.data.get("natural_mortality")
        return np.zeros(0) if table is None else table.arrays["value"]

    def m_varies(self) -> bool:
        return len(np.unique(self._tabled_m())) > 1

    def settings(self) -> dict[str, Setting]:
        if self.data is None:
            return super().settings()
        idle = {"natural_mortality": self.m_varies(), "mature_from": "maturity" in self.data.tables}
        return {name: one for name, one in super().settings().items() if not idle.get(name)}

    def hidden(self) -> tuple[str, ...]:
        idle = ("penalty", "youngest_q") if self.several else ("smoothing", "q_smoothing")
        return (*super().hidden(), *idle)

    def guess(self) -> dict[str, Any]:
        first, last = indices.well_caught(surveys_of(self.data)[0])
        middle = min(first + 2, last - 1)
        found = {"first_age": first, "last_age": last, "mature_from": middle}
        found |= {"mean_f_from": middle, "mean_f_to": min(middle + 3, last)}
        tabled = self._tabled_m()
        level = {"natural_mortality": min(float(tabled[0]), 5)} if len(tabled) else {}
        return super().guess() | found | level

    def spans(self) -> Ranges:
        low, high = indices.age_range(surveys_of(self.data))
        ages = [name for name, one in self.declared().items() if one.group == _AGES]
        return dict.fromkeys(ages, (float(low), float(high)))

    def natural(self) -> Array:
        given = self.inputs()
        if self.m_varies():
            return given.biology["m"]
        return np.full(given.index.shape[1:], self.natural_mortality)

    def heavy(self) -> bool:
        return self.several or self.inputs().index.size > _QUICK_CELLS

    def solve(self) -> SurveyFit:
        given = self.inputs()
        given.require_enough()
        if self.several:
            start, end = np.array([(one.start, one.end) for one in given.fleets]).T
            penalties = self.smoothing, self.q_smoothing
            return several_surveys(given.index, self.natural(), start, end, *penalties)
        catchability = self.youngest_q ** np.maximum(1 - np.arange(len(given.ages)) / 2, 0)
        return one_survey(given.index[0], self.natural(), catchability, self.penalty)

    def estimates(self) -> SurveyFit:
        """The fit, with NaN throughout if there is none."""
        none = np.full(self.inputs().index.shape, np.nan)
        parts = none[0], none[0, 0], none[0, :, 0], none[:, 0], none
        return self.solution() or SurveyFit(*parts, False, False, 0)

    def mean_ages(self) -> Any:
        """The oldest age is left out: it is never seen again, so its F is not estimated."""
        ages = self.inputs().ages
        low, high = np.clip(sorted((self.mean_f_from, self.mean_f_to)), ages[0], ages[-2:][0])
        return (low <= ages) & (ages <= high)

    def _worth(self) -> Array:
        """What a fish adds to the spawners."""
        given = self.inputs()
        mature = given.biology.get("mature", given.ages >= min(self.mature_from, given.ages[-1]))
        return np.ones(given.index.shape[1:]) * mature * given.biology.get("weight", 1.0)

    def _summary(self, numbers: Array, fishing: Array) -> dict[str, Track]:
        given, chosen = self.inputs(), self.mean_ages()
        ages = "–".join(dict.fromkeys(map(str, given.ages[chosen][[0, -1]])))
        # A year class that was looked for and never caught adds nothing.
        counted = np.where(np.isnan(numbers) & (given.index == 0).any(axis=0), 0, numbers)
        spawning = np.where(self._worth() > 0, counted * self._worth(), 0)
        rows = {
            "mean_f": (f"Mean F, ages {ages}", fishing[:, chosen].mean(axis=1), "per year"),
            "ssb": ("Spawning stock", spawning.sum(axis=1), _RELATIVE),
            "recruits": (f"Recruits at age {given.ages[0]}", numbers[:, 0], _RELATIVE),
            "abundance": ("Stock in numbers", counted.sum(axis=1), _RELATIVE),
        }
        return {k: Track(k, a, given.years, b[None], unit=c) for k, (a, b, c) in rows.items()}

    def summary_series(self) -> dict[str, Track]:
        fit = self.estimates()
        return self.kept("summary", lambda: self._summary(fit.numbers, fit.fishing))

    def true_series(self, name: str) -> dict[int, float]:
        """The truth over the same ages. What is relative is scaled to the estimate's level."""
        given = self.inputs()
        numbers = self.true_table("numbers", given.years, given.ages)
        fishing = self.true_table("fishing_mortality", given.years, given.ages)
        if numbers is None or fishing is None:
            return {}
        true = self._summary(numbers, fishing)[name].values[0]
        ours = self.summary_series()[name].values[0]
        if name != "mean_f" and (both := (ours > 0) & (true > 0)).any():
            true = true * np.exp(np.log(ours[both] / true[both]).mean())
        return dict(zip(given.years.tolist(), true.tolist(), strict=True))

    def replacement(self) -> Replacement:
        def find() -> Replacement:
            spawners, stock = (
                self.summary_series()["ssb"].values[0],
                (self.natural(), self._worth()),
            )
            given, fit = self.inputs(), self.estimates()
            with np.errstate(all="ignore"):
                return indices.replacement(given, fit, *stock, spawners, self.mean_ages())

        return self.kept("replacement", find)

    def figures(self) -> list[Output]:
        return remarks.figures(self)

    def tabulate(self, p: Values) -> dict[str, Table]:
        given, fit = self.inputs(), self.estimates()
        series, labels = self.summary_series().values(), (given.years, given.ages)
        return {
            "sheet": [
                Output("year", "Year", given.years, exact=True),
                *(Output(one.name, one.label, one.values[0], one.unit) for one in series),
                Output("year_effect", "Year effect f", fit.year_effect),
            ],
            "numbers": lambda: by_age(*labels, fit.numbers, _RELATIVE),
            "fishing_mortality": lambda: by_age(*labels, fit.fishing),
            "ages": lambda: remarks.age_table(given, fit),
            "residuals": lambda: remarks.residual_table(given, fit),
        }

    def run_checks(self) -> tuple[Check, ...]:
        return super().run_checks() or remarks.checks(self)

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *remarks.assumptions(self)]

    def last_year(self) -> int:
        return int(self.inputs().years[-1])

    def peeled(self, years: int) -> Self:
        if years > (most := max(len(self.inputs().years) - FEWEST_YEARS, 0)):
            raise InputError(f"Peel {most} years at most: the model needs {FEWEST_YEARS}.")
        data, twin = self.used(), self.clone()
        tables = {key: one for key, one in data.tables.items() if ":" not in key}
        for name in self.value("surveys"):
            one = data[f"index:{name}"]
            if (kept := one.arrays["year"] <= self.last_year() - years).any():
                rows = one.frame[kept].reset_index(drop=True)
                tables[f"index:{name}"] = replace(one, _frame=rows)
        twin.data = SURVEYS_AT_AGE.assemble(tables, replace(data.about, name=""))
        return twin

    def compared(self) -> list[Track]:
        """F ends a year early, since no later survey has seen the last year's deaths."""
        mean_f, *others = list(self.summary_series().values())[:3]
        return [replace(mean_f, x=mean_f.x[:-1], values=mean_f.values[:, :-1]), *others]
