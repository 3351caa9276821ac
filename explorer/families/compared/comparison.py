"""Several methods' estimates of one stock, set side by side."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.results import Output

Series = Any  # a pandas Series of floats, by year
TRUTH = "Truth"
_FEWEST_YEARS = 3


@dataclass(frozen=True, eq=False)
class Outcome:
    """What one method gave, or in `remark` why it gave nothing.

    The series named as `relative` are on a scale of their own, so only their trend compares.
    """

    method: str
    state: str
    remark: str = ""
    series: Mapping[str, Series] = field(default_factory=dict)
    relative: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Comparison:
    """`measures` gives the label and the unit of each series, by name."""

    measures: Mapping[str, tuple[str, str]]
    outcomes: tuple[Outcome, ...]
    truth: Mapping[str, Series] = field(default_factory=dict)

    def frame(self, name: str, *, relative: bool = True, truth: bool = False) -> pd.DataFrame:
        """The series `name`, with years down and methods across.

        `relative` keeps the series that are on a scale of their own, and `truth` adds the truth.
        """
        columns = {
            outcome.method: outcome.series[name]
            for outcome in self.outcomes
            if name in outcome.series and (relative or name not in outcome.relative)
        }
        if truth and name in self.truth:
            columns[TRUTH] = self.truth[name]
        return pd.DataFrame(columns, dtype=float).sort_index()

    def scaled(self, name: str, *, truth: bool = False) -> pd.DataFrame:
        """Each series over its mean in the years that all share, or in its own if those are few."""
        frame = self.frame(name, truth=truth)
        shared = frame.dropna()
        means = (shared if len(shared) >= _FEWEST_YEARS else frame).mean()
        return frame / means.where(means > 0)

    def disagreement(self, name: str) -> float:
        """The highest scaled estimate over the lowest, as a geometric mean over the years."""
        logs = _logs(self.scaled(name))
        logs = logs[logs.count(axis=1) > 1]
        return float(np.exp((logs.max(axis=1) - logs.min(axis=1)).mean()))

    def gap(self, name: str) -> list[Output]:
        """How far the methods disagree about the series `name`, and how many of them give it."""
        doc = "The highest over the lowest, once scaled, in a usual year."
        gap = self.disagreement(name)
        return [
            Output("disagreement", "Gap between trends", gap, "times", doc, headline=True),
            Output("methods_shown", "Methods shown", self.frame(name).shape[1], exact=True),
        ]

    def notes(self, name: str) -> list[str]:
        """A note, if too few methods give the series `name` to compare them."""
        if self.frame(name).shape[1] >= 2:
            return []
        return ["Under two methods give this quantity, so there is no gap to measure."]

    def sheet(self) -> list[Output]:
        """A row for each method and year."""
        frames = {
            outcome.method: pd.DataFrame(dict(outcome.series))
            for outcome in self.outcomes
            if outcome.series
        }
        empty = pd.DataFrame(index=pd.MultiIndex.from_arrays([[], []]))
        rows = (pd.concat(frames) if frames else empty).reindex(columns=list(self.measures))
        return [
            Output("method", "Method", rows.index.get_level_values(0).to_numpy(str), exact=True),
            Output("year", "Year", rows.index.get_level_values(1).to_numpy(int), exact=True),
            *(
                Output(name, label, rows[name].to_numpy(float), unit)
                for name, (label, unit) in self.measures.items()
            ),
        ]

    def methods(self) -> list[Output]:
        """A row for each method: whether it ran, and any remarks."""
        labels = {"method": "Method", "state": "Outcome", "remark": "Remarks"}
        return [
            Output(name, label, np.array([getattr(o, name) for o in self.outcomes]), exact=True)
            for name, label in labels.items()
        ]

    def errors(self, *, levels: bool = True) -> list[Output]:
        """Each series against the truth, or else against the methods' median, in percent."""
        words, numbers = [], []
        for name, (label, _) in self.measures.items():
            absolute = self.frame(name, relative=False)
            if known := name in self.truth:
                level = trend = self.truth[name]
            else:
                level, trend = absolute.median(axis=1), self.scaled(name).median(axis=1)
            for method, series in self.frame(name).items():
                on_scale = levels and method in absolute
                gaps = _logs(series / (level if on_scale else trend)).dropna()
                shape = _logs(series / trend).dropna()
                if len(gaps):
                    sizes = (gaps.mean(), gaps.iloc[-1]) if on_scale else (np.nan, np.nan)
                    words.append((label, method, "the truth" if known else "the median"))
                    numbers.append((*np.expm1(sizes), shape.std(ddof=0)))
        texts = np.array(words, dtype=str).reshape(-1, 3).T
        bias, last, scatter = 100 * np.array(numbers, dtype=float).reshape(-1, 3).T
        sized = [
            Output("bias", "Mean error", bias, "%", "The geometric mean over the years."),
            Output("last_error", "Last error", last, "%", "In the last year of this series."),
        ]
        doc = "The standard deviation of the log error: what is left once the scale is put right."
        return [
            Output("quantity", "Quantity", texts[0], exact=True),
            Output("method", "Method", texts[1], exact=True),
            Output("against", "Against", texts[2], exact=True),
            *(sized if levels else []),
            Output("trend_error", "Error in trend", scatter, "%", doc),
        ]


def _logs(values: Any) -> Any:
    return np.log(values.where((values > 0) & np.isfinite(values)))
