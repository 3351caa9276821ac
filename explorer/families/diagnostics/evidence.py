"""What the diagnostics are worked out from: one survey, the catch, and the VPA under test."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from explorer.core.results import Output
from explorer.data import AtAge, Fleet
from explorer.data.kinds.at_age_arrays import Labels
from explorer.equations import Array
from explorer.equations.catch_at_age import log_mean_alive
from explorer.families.diagnostics import equations
from explorer.families.diagnostics.equations import (
    SHORTEST_SPELL,
    FTest,
    logs,
    mean_of_known,
)
from explorer.inference.words import rough

FEWEST_YEARS, FEWEST_AGES = 5, 3
_AGES_APART = 3  # in the right-left ratio
_MOST_SEARCHED = 300  # indices, in the report's own form of the interaction test
_FEW_YEARS = 15  # below this the report advises three classes of performance, not five


class UnsupportedError(Exception):
    """These data cannot support a diagnostic. The message says why."""


def _require(condition: object, reason: str) -> None:
    if not condition:
        raise UnsupportedError(reason)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Tables are (year, age) over the true ages. Each result is computed when it is first read.

    `used` marks the ages that are examined, and `numbers` and `fishing` are the VPA's.
    """

    stock: AtAge
    fleet: Fleet
    used: NDArray[np.bool_]
    numbers: Array
    fishing: Array
    window: int

    @property
    def ages(self) -> Labels:
        """The true ages: all but any plus group."""
        return self.stock.ages[: len(self.used)]

    def _of_used_ages(self, table: Array) -> Array:
        return np.where(self.used, table[:, : len(self.used)], np.nan)

    @property
    def catch(self) -> Array:
        """The catch in numbers."""
        return self.stock.catch[:, : len(self.used)]

    @property
    def natural(self) -> Array:
        """M, per year."""
        return self.stock.natural_mortality[:, : len(self.used)]

    @property
    def weights(self) -> Array | float:
        """The stock's weights, or 1 if there are none."""
        weights = self.stock.stock_weight
        return 1.0 if weights is None else weights[:, : len(self.used)]

    @cached_property
    def surveys(self) -> dict[str, Array]:
        """Every survey with enough data, on `survey_years`, at the ages that are examined."""
        tables = {f.name: self._of_used_ages(self.stock.index(f, 1)) for f in self.stock.fleets}
        return {name: index for name, index in tables.items() if _is_enough(index)}

    @property
    def survey_years(self) -> Labels:
        """The years of the catch, and the one after, which a survey may have."""
        return np.append(self.stock.years, self.stock.years[-1] + 1)

    @property
    def survey(self) -> Array:
        """The chosen survey's index, on `survey_years`."""
        _require(
            self.fleet.name in self.surveys,
            f"It needs indices above zero for {FEWEST_YEARS} years and {FEWEST_AGES} ages, within "
            "the years of the catch and the ages examined.",
        )
        return self.surveys[self.fleet.name]

    @property
    def index(self) -> Array:
        """The chosen survey's index, in the years of the catch."""
        return self.survey[:-1]

    def _require_vpa(self) -> None:
        found = np.isfinite(self.numbers + self.fishing).all()
        _require(found, "It needs a VPA, and the tuning finds no finite stock for these data.")

    @cached_property
    def january(self) -> Array:
        """The index moved to the start of the year, by the VPA's mortality."""
        self._require_vpa()
        present = log_mean_alive(self.fishing + self.natural, self.fleet.start, self.fleet.end)
        return self.index / np.exp(present)

    @cached_property
    def relative_f(self) -> Array:
        """Catch over survey by year, with a geometric mean of 1."""
        found = equations.relative_f(
            self.catch[:, self.used], self.index[:, self.used], self.ages[self.used].astype(float)
        )
        _require(np.isfinite(found).any(), "No fish were caught at the survey's ages and years.")
        return np.exp(np.log(found) - np.nanmean(np.log(found)))

    @property
    def classes(self) -> int:
        """How many classes of performance there are."""
        return 3 if np.isfinite(self.relative_f).sum() < _FEW_YEARS else 5

    @cached_property
    def performance(self) -> dict[str, Array]:
        """Each year's class in each series. None of them depends on the VPA."""
        weighed = (self.index * self.weights)[:, self.used]
        pattern = mean_of_known(weighed, 0)
        weighed = weighed[:, np.isfinite(pattern)]
        series = {
            "Young fish": weighed[:, 0],
            "Older fish": weighed[:, 1:].sum(axis=1),
            "Mean age": weighed @ np.arange(weighed.shape[1]) / weighed.sum(axis=1),
            "Low relative F": self.relative_f,
        }
        high_is_bad = np.array([False, False, False, True])
        found = equations.performance(np.array([*series.values()]), high_is_bad, self.classes)
        return dict(zip([*series, "Overall"], found, strict=True))

    @cached_property
    def variance(self) -> dict[str, FTest]:
        """CALM of the chosen survey."""
        return equations.analysis_of_variance([self.survey])

    @cached_property
    def joint_variance(self) -> dict[str, FTest]:
        """CALM of all the surveys together. It is empty if there is only one."""
        several = len(self.surveys) > 1
        return equations.analysis_of_variance(list(self.surveys.values())) if several else {}

    @cached_property
    def effects(self) -> dict[str, equations.Effects]:
        """CALM's effects in each survey, the chosen one first."""
        tables = {self.fleet.name: self.survey} | self.surveys
        return {name: equations.effects(index) for name, index in tables.items()}

    @cached_property
    def interaction(self) -> equations.Interaction:
        """The interaction test, with selection from the VPA."""
        self._require_vpa()
        mean, timing = self.fishing.mean(axis=0), self.fleet.timing
        selection = (1 - timing) * mean[:-1] + timing * mean[1:]  # from one survey to the next
        found = equations.interaction_given_selection(self._followed(), selection / selection.max())
        _require(
            np.isfinite(found.test.ratio()),
            "With selection flat over these ages, or so few of them, a change in F and a change "
            "in catchability are the same thing to the survey.",
        )
        return found

    @cached_property
    def reported_interaction(self) -> FTest:
        """The interaction test as in the report, with selection from the survey."""
        _require((self.survey > 0).sum() <= _MOST_SEARCHED, "The search would take too long.")
        return equations.interaction_as_reported(self._followed()[:, self.used])

    def _followed(self) -> Array:
        pairs = (self.survey[:-1, :-1] > 0) & (self.survey[1:, 1:] > 0)
        _require(pairs.any(axis=1).sum() >= 3, "It needs surveys in consecutive years.")
        return self.survey

    @cached_property
    def pair(self) -> tuple[int, int]:
        """The columns of a young and an old age. The young one is the most caught that can be."""
        seen = np.flatnonzero((self.index > 0).any(axis=0))
        _require(len(seen) > 1, "It needs two ages in the years of the catch.")
        spare = len(self.catch) - 2 * SHORTEST_SPELL - 1  # each age apart costs a year class
        apart = min(_AGES_APART, seen[-1] - seen[0], max(spare, 1))
        young = np.clip(self.catch.sum(axis=0).argmax(), seen[0], seen[-1] - apart)
        return int(young), int(young + apart)

    @cached_property
    def right_left(self) -> tuple[Labels, Array, int]:
        """The year classes, their ratios, and the reference: a middling one of the earlier half."""
        tables, (young, old) = (self.catch, self.natural, self.january, self.numbers), self.pair
        born = self.stock.years[: max(len(self.catch) - (old - young), 0)] - self.ages[young]
        ends = logs(self.index[: len(born), young]) + logs(
            (self.index * self.numbers)[old - young :, old]
        )
        whole = np.flatnonzero(np.isfinite(ends))
        _require(len(whole) > 1, "It needs year classes that the survey saw both young and old.")
        early = whole[: len(whole) // 2]
        order = equations.right_left(*tables, young, old, whole[0])[early].argsort()
        reference = early[order[len(early) // 2]]
        return born, equations.right_left(*tables, young, old, reference), int(born[reference])

    @cached_property
    def windows(self) -> equations.Windows:
        """Catchability in each window of years."""
        self._require_vpa()
        short = f"No window of {self.window} years has enough data. Try a shorter one."
        _require(len(self.catch) >= self.window, short)
        tables = self.catch, self.natural, self.index, self.fishing
        found = equations.tune_windows(*tables, (self.fleet.start, self.fleet.end), self.window)
        _require(len(found.apart()), short)
        return found

    @cached_property
    def window_f(self) -> tuple[Array, Array]:
        """F by year from the catch, and from the survey's decline."""
        return equations.two_estimates_of_f(self.catch, self.natural, self.january, self.windows)

    @cached_property
    def totals(self) -> tuple[Labels, Array, Array]:
        """Years, and the logs of the survey's total and the VPA's, over the latest year's ages."""
        seen = np.isfinite(self.january)
        ages = seen[np.flatnonzero(seen.any(axis=1))[-1]]
        x, y = (logs((n * self.weights)[:, ages].sum(1)) for n in (self.january, self.numbers))
        known = np.isfinite(x + y)
        enough = known.sum() >= FEWEST_YEARS and np.ptp(x[known][:-1]) > 0
        _require(enough, f"It needs {FEWEST_YEARS} years with all the last year's ages.")
        return self.stock.years[known], x[known], y[known]

    @cached_property
    def regression(self) -> equations.Regression:
        """The VPA's log total on the survey's, without the last year."""
        _, x, y = self.totals
        return equations.Regression.of(x[:-1], y[:-1])

    @cached_property
    def relative_q(self) -> Array:
        """ln(index / numbers), about its mean at each age."""
        return equations.relative_q(self.january, self.numbers)


def _is_enough(index: Array) -> bool:
    seen = index > 0
    return bool(seen.any(axis=1).sum() >= FEWEST_YEARS and seen.any(axis=0).sum() >= FEWEST_AGES)


def yearly_table(found: Evidence) -> list[Output]:
    """Each diagnostic's series by year. A column that the data cannot support is left empty."""

    def column(name: str, label: str, read: Callable[[], Array], unit: str = "") -> Output:
        values = np.full(len(found.catch), np.nan)
        with suppress(UnsupportedError):
            values = read()
        return Output(name, label, values, unit, exact=name == "performance")

    return [
        column("performance", "Performance class", lambda: found.performance["Overall"]),
        column("relative_f", "Relative F", lambda: found.relative_f),
        column(
            "year_effect", "Year effect", lambda: found.effects[found.fleet.name].year[:-1], "ln"
        ),
        column("relative_q", "Relative q", lambda: mean_of_known(found.relative_q, 1), "ln"),
        column("f_by_catch", "F from catch", lambda: found.window_f[0], "per year"),
        column("f_by_decline", "F from decline", lambda: found.window_f[1], "per year"),
    ]


def f_test_table(found: Evidence) -> list[Output]:
    """Every F test as it stands, with no floor on the error."""
    tests: dict[str, FTest] = {}

    def add(prefix: str, read: Callable[[], Mapping[str, FTest]]) -> None:
        with suppress(UnsupportedError):
            tests.update({f"{prefix}: {name}": test for name, test in read().items()})

    add("CALM", lambda: found.variance)
    add("CALM, all surveys", lambda: found.joint_variance)
    add("Interaction", lambda: {"selection from the VPA": found.interaction.test})
    add("Interaction", lambda: {"as in the report": found.reported_interaction})
    add("Q-window", lambda: {"between windows": found.windows.homogeneity()})

    def column(name: str, label: str, read: Callable[[FTest], float]) -> Output:
        values = np.array([read(test) for test in tests.values()], float)
        return Output(name, label, values, exact=name.endswith("df"))

    ratios = [rough(test.ratio()) for test in tests.values()]
    return [
        Output("term", "Term", np.array(list(tests), object), exact=True),
        column("squares", "Sum of squares", lambda test: test.squares),
        column("df", "Degrees of freedom", lambda test: test.df),
        column("residual", "Residual squares", lambda test: test.residual),
        column("residual_df", "Residual degrees", lambda test: test.residual_df),
        Output("f", "F", np.array(ratios, object), exact=True),
        column("p", "p", FTest.p),
    ]
