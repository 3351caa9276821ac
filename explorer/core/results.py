"""What a model hands back."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.plottable import Plottable
from explorer.data.printing import printable, printable_frame, printed
from explorer.inference.checks import Check, describe, verdict
from explorer.inference.intervals import Interval
from explorer.inference.search import Optimum
from explorer.inference.words import number

SCORES = ("sse", "deviance", "nll", "objective")


def is_score(name: str) -> bool:
    """Whether the quantity `name` measures the fit, and not the stock."""
    return name in SCORES or name.startswith("nll_")


@dataclass(frozen=True, eq=False)
class Output:
    """A derived quantity, or a column of a table, with the words that explain it."""

    name: str
    label: str
    values: Any
    unit: str = ""
    doc: str = ""
    headline: bool = False  # a quantity shown beside the sliders
    source: str | None = None  # the data column that editing this one changes
    exact: bool = False  # a label or a count: shown in full, never rounded


@dataclass(frozen=True, eq=False)
class Track:
    """Something that a model follows along `x`. `values` has a row for each parameter set."""

    name: str
    label: str
    x: Any
    values: Any
    x_label: str = "Year"
    unit: str = ""
    observed: tuple[Any, Any] | None = None  # the x and y of the data that it should pass through
    level: str = ""  # a quantity, solved from the data, to which it is proportional


Table = list[Output] | Callable[[], list[Output]]


class Tables(Mapping[str, list[Output]]):
    """Tables by name, as lists of columns. Those given as functions are computed on first use."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self._tables = dict(tables)

    def __getitem__(self, name: str) -> list[Output]:
        table = self._tables[name]
        if callable(table):
            with np.errstate(all="ignore"):
                table = self._tables[name] = table()
        return table

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


class _Checked(Plottable):
    """What the outcome of `fit` has, with or without an optimiser."""

    parameters: Mapping[str, Any]
    checks: tuple[Check, ...]
    model: Any

    def __post_init__(self) -> None:
        object.__setattr__(self, "checks", self.model.with_borrowing(self.checks))

    @property
    def assumed(self) -> dict[str, Any]:
        """The values that were neither given nor estimated, by name."""
        return {name: self.parameters[name] for name in self.model.assumed}

    @property
    def passed(self) -> bool:
        """Whether every check passed."""
        return all(check.passed for check in self.checks)


@dataclass(frozen=True, repr=False, eq=False)
class Fit(_Checked):
    """The outcome of `Model.fit`. It prints as a summary with its checks.

    `intervals` are the 95% intervals to quote, by free parameter and by headline quantity.
    `textbook_intervals` are the plain profile intervals, which take the model as true.
    """

    title: str
    parameters: Mapping[str, Any]
    quantities: Mapping[str, float]
    intervals: Mapping[str, Interval]
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    _optimum: Optimum
    overview: tuple[Output, ...]
    model: Any  # a copy, at the fitted values
    textbook_intervals: Mapping[str, Interval] = field(default_factory=dict)

    @property
    def estimates(self) -> dict[str, Any]:
        """Those of the `parameters` that were free."""
        return {name: self.parameters[name] for name in self.model.estimated}

    @property
    def verdict(self) -> str:
        """The checks in one sentence, and then any values that are assumed."""
        return f"{verdict(self.checks)[1]} {self.model.assumed_in_words()}".strip()

    @property
    def steps(self) -> dict[str, Any]:
        """Each estimated parameter's values along the optimiser's path."""
        steps = self._optimum.space.natural(self._optimum.path)
        return {name: values for name, values in steps.items() if name in self.parameters}

    @property
    def path(self) -> pd.DataFrame:
        """The optimiser's steps, a column for each estimated parameter."""
        return printable_frame(pd.DataFrame(self.steps).rename_axis("step"))

    def __repr__(self) -> str:
        remarks = interval_remarks(self.intervals)
        vectors = Counter(name.partition("[")[0] for name in self.model.unknowns if "[" in name)
        more = (f"{count} values of {name} were estimated too." for name, count in vectors.items())
        notes = (*self.notes, *more)
        return summarise(self.title, self.overview, remarks, self.checks, notes, self.verdict)


def interval_remarks(intervals: Mapping[str, Interval]) -> dict[str, str]:
    """Some `intervals` in words, to go beside the values in a summary."""
    return {name: f"95%: {describe(ends)}" for name, ends in intervals.items()}


@printed
def summarise(
    title: str,
    variables: tuple[Output, ...],
    remarks: Mapping[str, str],
    checks: tuple[Check, ...],
    notes: tuple[str, ...],
    conclusion: str = "",
) -> str:
    """Values, checks and notes as plain text."""
    cells = ((v.name, _shown(v), v.unit, v.label, remarks.get(v.name, "")) for v in variables)
    rows = [[printable(cell) for cell in row] for row in cells]  # before they are aligned
    name, value, unit, label = (max(len(row[i]) for row in rows) for i in range(4))
    lines = [
        f"  {a:<{name}}  {b:>{value}} {c:<{unit}}  {d:<{label}}  {e}".rstrip()
        for a, b, c, d, e in rows
    ]
    verdicts = [f"  {'ok     ' if c.passed else 'WARNING'} {c.message}" for c in checks]
    blocks = [[title], lines, [conclusion, *verdicts], [f"Note: {note}" for note in notes]]
    return "\n\n".join("\n".join(filter(None, block)) for block in blocks if any(block))


def _shown(variable: Output) -> str:
    value = variable.values
    if isinstance(value, tuple):
        return ", ".join(value)
    return number(value) if isinstance(value, float) else str(value)


@dataclass(frozen=True, repr=False, eq=False)
class Run(_Checked):
    """The outcome of `fit` for a model that needs no optimiser. It prints as a `Fit` does."""

    title: str
    parameters: Mapping[str, Any]
    quantities: Mapping[str, float]
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    overview: tuple[Output, ...]
    model: Any  # a copy, as it was run
    intervals: Mapping[str, Interval] = field(default_factory=dict)  # 95%, by quantity

    def __repr__(self) -> str:
        remarks, assumed = interval_remarks(self.intervals), self.model.assumed_in_words()
        return summarise(self.title, self.overview, remarks, self.checks, self.notes, assumed)
