"""Every method that some data allow, run on them with the same assumptions."""

from collections.abc import Mapping
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from explorer.advice.history import MEAN_F_AGES
from explorer.core.model import Model, Ranges
from explorer.core.parameters import Choice, Mode, Number, whole
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving, stacked
from explorer.core.values import Values
from explorer.data import STOCK_AT_AGE, InputError, at_age
from explorer.families.assessed.inputs import MOST_M
from explorer.families.compared.by_length import AT_LENGTH
from explorer.families.compared.comparison import Comparison
from explorer.families.compared.methods import AT_AGE, MEASURES, RAN, WAITING, Evidence, Method
from explorer.families.simulated.settings import Simulating
from explorer.families.vpa.untuned import VPA
from explorer.inference.problem import Progress, unwatched

_SHARED, _SHOWN = ("natural_mortality", "mean_f_from", "mean_f_to"), ("quantity", "scale")
_WORDS = {"ssb": "Spawning stock", "biomass": "Biomass", "mean_f": "F", "recruits": "Recruits"}
_MOST_SETS = 8  # of parameters at which every method may be run in one request
_QUICK_CELLS = 600  # of catch at age, up to which the quick methods can follow a slider


class Compared(Model):
    """Estimates by several methods. It declares `comparison` and `offered`."""

    group = Question.TRUST
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, sections 7 and 8"
    equations: ClassVar[Mapping[str, str]] = {
        "A series is scaled by its mean over the years that all the methods share": (
            r"x'_y = x_y / \bar{x}"
        ),
        "Its log error, against the truth or else the median of the methods": (
            r"e_y = \ln ( x_y / t_y )"
        ),
        "The mean error, and the error in trend": (
            r"\exp ( \bar{e} ) - 1 \qquad \sqrt{ \frac{1}{n} \sum ( e_y - \bar{e} )^2 }"
        ),
    }

    quantity = Choice(
        lambda model: model.offered(), label="Quantity", doc="What the upper plots compare."
    )
    scale = Mode(
        {"absolute": "Absolute", "scaled": "Over its mean"},
        label="Scale",
        doc="Scaling shows whether the trends agree, and hides any gap between the levels.",
    )

    def offered(self) -> Mapping[str, str]:
        """The quantities that can be compared, with their words."""
        raise NotImplementedError

    def comparison(self, progress: Progress = unwatched) -> Comparison:
        raise NotImplementedError

    def summarise(self) -> list[Output]:
        """The quantities at the current parameters."""
        found, doc = self.comparison(), "The highest over the lowest, once scaled, in a usual year."
        shown = self.value("quantity")
        gap = found.disagreement(shown)
        return [
            Output("disagreement", "Gap between trends", gap, "times", doc, headline=True),
            Output("methods_shown", "Methods shown", found.frame(shown).shape[1], exact=True),
        ]

    def assumptions(self) -> list[str]:
        alone = self.comparison().frame(self.value("quantity")).shape[1] < 2
        return ["Under two methods give this quantity, so there is no gap to measure."] * alone

    def derive(self, p: Values) -> list[Output]:
        if p.are_current(self):
            return self.summarise()
        sets = ({name: getattr(p, name)[row, 0] for name in self.axes()} for row in range(p.size))
        return stacked(self.clone().set(**values).summarise() for values in sets)


class Running(Compared, SelfSolving):
    """Runs the methods itself. It declares `evidence`."""

    tried: ClassVar[tuple[Method, ...]] = AT_AGE

    methods = Mode(
        {"quick": "The quick ones", "all": "All"},
        label="Methods",
        doc="The quick ones follow the sliders. All of them take some seconds after each change.",
    )
    natural_mortality = Number(
        0.2,
        label="Assumed mortality",
        symbol="M",
        unit="per year",
        doc="Given to every method. A table in which it varies takes its place.",
        positive=True,
        bounds=(0, MOST_M),
        span=(0.05, 0.8),
        limits=(0.01, 1.0),
    )
    mean_f_from = whole(0, "Mean F from", "age", "Its youngest age.", 0, 200, group="Summary")
    mean_f_to = whole(200, "Mean F to", "age", "Its oldest age.", 0, 200, group="Summary")

    def evidence(self) -> Evidence:
        raise NotImplementedError

    def shared(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in _SHARED}

    def _basis(self) -> tuple[Any, ...]:
        return tuple(value for name, value in self.state().items() if name not in _SHOWN)

    def comparison(self, progress: Progress = unwatched) -> Comparison:
        def compare() -> Comparison:
            evidence, every, outcomes = self.evidence(), self.methods == "all", []

            def report(done: int, share: float) -> None:
                progress((done + share) / len(self.tried))

            for done, method in enumerate(self.tried):
                report(done, 0)
                outcomes.append(method.outcome(evidence, every, partial(report, done)))
            vpa = evidence.untuned()
            tracks = vpa.summary_series()
            measures = {n: (tracks[n].label, tracks[n].unit) for n in MEASURES if n in tracks}
            truth = {name: pd.Series(one) for name in measures if (one := vpa.true_series(name))}
            return Comparison(measures, tuple(outcomes), truth)

        return self.cached("comparison", self._basis(), compare)

    def laborious(self) -> bool:
        large = self.data is not None and at_age(self.data).catch.size > _QUICK_CELLS
        basis, _ = self.last_cached("comparison") or ((), None)
        return (large or self.methods == "all") and basis != self._basis()

    def labour(self, progress: Progress) -> None:
        self.comparison(progress)

    def summarise(self) -> list[Output]:
        found, name = self.comparison(), self.value("quantity")
        year, unit = at_age(self.evidence().data).years[-1], found.measures[name][1]
        last = found.frame(name, relative=False).reindex([year]).iloc[0].dropna()
        doc = f"Of the methods' estimates for {year}. Their range is not a confidence interval."
        ends = {"median": last.median(), "lowest": last.min(), "highest": last.max()}
        return [
            *(
                Output(end, f"{end.capitalize()} in {year}", value, unit, doc, headline=True)
                for end, value in ends.items()
            ),
            *super().summarise(),
        ]

    def derive(self, p: Values) -> list[Output]:
        if self.methods == "all" and p.size > _MOST_SETS:
            raise InputError(
                f"That would fit every method {p.size} times. Set Methods to the quick ones first."
            )
        return super().derive(p)

    def tabulate(self, p: Values) -> dict[str, Table]:
        found = self.comparison()
        return {"sheet": found.sheet, "methods": found.methods, "errors": found.errors}

    def assumptions(self) -> list[str]:
        outcomes = self.comparison().outcomes
        waiting = [one.method for one in outcomes if one.state == WAITING]
        later = f"Set methods to 'all' to run these too: {', '.join(waiting)}."
        return [
            "Each method has its usual settings. They share their data, so they can all be wrong "
            "together.",
            *[later] * bool(waiting),
            *super().assumptions(),
            *(
                f"{one.method} ({one.state}): {one.remark}"
                for one in outcomes
                if one.state not in (RAN, WAITING)
            ),
        ]


class MethodsCompared(Running):
    """Every method that catches and surveys at age allow, with their answers overlaid."""

    key = "methods-compared"
    title = "Methods compared"
    schema = STOCK_AT_AGE
    example = "icelandic-haddock-at-age"

    @classmethod
    def validate_data(cls, source: Any) -> Any:
        return VPA.validate_data(super().validate_data(source))

    def _untuned(self) -> VPA:
        return self.cached("untuned", (self.data,), lambda: VPA(self.data))

    def evidence(self) -> Evidence:
        return Evidence(self.data, self.shared())

    def offered(self) -> Mapping[str, str]:
        given = self._untuned().summary_series()
        return {name: words for name, words in _WORDS.items() if name in given}

    def guess(self) -> dict[str, Any]:
        """A bundled example opens at once. A user's own data get every method."""
        usual = {name: getattr(self._untuned(), name) for name in _SHARED}
        suited = self.data.about.settings
        wanted = {"methods": "quick" if self.data.about.name else "all"}
        return {name: value for name, value in usual.items() if name not in suited} | wanted

    def spans(self) -> Ranges:
        return {name: ends for name, ends in self._untuned().spans().items() if name in _SHARED}


class MethodsOnTrial(Simulating, Running):
    """Every method, by age and by length, against a simulated truth whose data you can spoil."""

    key = "methods-on-trial"
    title = "Methods compared on a simulated stock"
    tried = (*AT_AGE, *AT_LENGTH)

    def evidence(self) -> Evidence:
        return Evidence(self.at_age(), self.shared(), self)

    def offered(self) -> Mapping[str, str]:
        return _WORDS

    def guess(self) -> dict[str, Any]:
        return dict(zip(_SHARED[1:], MEAN_F_AGES, strict=True))

    def spans(self) -> Ranges:
        first, last = map(float, self.truth().ages[[0, -1]])
        return dict.fromkeys(_SHARED[1:], (first, last))

    def assumptions(self) -> list[str]:
        return ["This stock is simulated.", *self.spoiled_notes(), *super().assumptions()]
