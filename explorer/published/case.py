"""A paper's set-up of a model, with the results that it printed."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from explorer.core.model import Model
from explorer.data import dataset
from explorer.inference.problem import Space
from explorer.inference.search import search
from explorer.published.row import Comparison, Row


@dataclass(frozen=True)
class Paper:
    """A source, as it is `cited`, and its `subject`."""

    cited: str
    subject: str


@dataclass(frozen=True, eq=False)
class Case:
    """One set-up: a model, a dataset and settings, which `prepare` may finish in place.

    `study` is slow work on the model, such as a bootstrap. The rows then read its result, and the
    case does not follow the sliders. A case with no model tests a bare function.
    """

    paper: Paper
    table: str
    title: str
    model: type[Model] | None
    rows: Sequence[Row]
    _: KW_ONLY
    data: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
    prepare: Callable[[Any], Any] | None = None
    fitted: bool = False
    profiled: bool = True  # false saves `run` the intervals, where they lead to no better optimum
    study: Callable[[Any], Any] | None = None
    note: str = ""

    @property
    def key(self) -> str:
        """Its name in addresses, made from the paper and the title."""
        return "-".join(re.findall(r"\w+", f"{self.paper.cited} {self.title}".lower()))

    @property
    def reasons(self) -> dict[str, int]:
        """Each different reason for a tolerance or a gap, numbered from 1."""
        different = dict.fromkeys(note for row in self.rows for note in row.notes)
        return {reason: number for number, reason in enumerate(different, start=1)}

    def footnotes(self, row: Row) -> str:
        """The numbers of the reasons that bear on one of its rows."""
        return ", ".join(map(str, sorted(self.reasons[note] for note in row.notes)))

    def suits(self, model: Model) -> bool:
        """Whether a model has this case's data, unedited."""
        if model.data is None:
            return not self.data
        return bool(model.data.about.name == (self.data or model.example))

    def start(self, like: Model | None = None) -> Any:
        """The model as the paper set it up, before any fit. `like` may save reading the data."""
        if self.model is None:
            return None
        if like is not None and self.suits(like):
            data: Any = like.data
        else:
            data = dataset(self.data) if self.data else None
        model = self.model(data, **self.settings)
        if self.prepare:
            self.prepare(model)
        return model

    def compare(self, subject: Any) -> list[Comparison]:
        """Each printed result beside ours, as read from `subject`."""
        return [row.compare(subject) for row in self.rows]

    def run(self) -> list[Comparison]:
        """Set the model up, do what the paper did, and compare the results."""
        model = self.start()
        if self.fitted and self.profiled:
            model.fit()
        elif self.fitted:
            problem = model.problem()
            model.set(**search(Space(problem, problem.free)).values)
        return self.compare(self.study(model) if self.study else model)


@dataclass(frozen=True)
class OutOfReach:
    """Printed results that cannot be recomputed at all. They are listed on `model`'s page too."""

    paper: Paper
    what: str
    why: str
    model: type[Model] | None = None
