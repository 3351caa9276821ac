"""What each analysis of a stock has found, as its summary, its report and its tables give it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from explorer.core.catalogue import CATALOGUE
from explorer.core.curve import Curve
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.core.provenance import labels
from explorer.core.questions import Step
from explorer.core.results import Fit, Output, Run, is_score
from explorer.data import Data, InputError
from explorer.data.printing import printable_frame
from explorer.inference.checks import Check, verdict
from explorer.inference.intervals import Interval
from explorer.inference.problem import Progress, unwatched
from explorer.inference.words import number
from explorer.sheet.workbook.model import Workbook
from explorer.stock.analysis import Analysis, subject
from explorer.stock.biology import is_of_the_stock
from explorer.stock.studies import StudyRecord
from explorer.studies import reference
from explorer.studies.catch_options.risk import Risks, risks
from explorer.studies.catch_options.study import CatchOptions
from explorer.studies.catch_options.table import OptionsTable
from explorer.studies.projection.present import has_present
from explorer.studies.standard_graphs import StandardGraphs, find_bands

_FIT_LAPSED = "Its data or its settings have changed since the fit."
_MOST_IN_BRIEF = 6


def keyed(analyses: Iterable[Analysis]) -> dict[str, Analysis]:
    """Some `analyses` from data to advice, by their models' keys: "fox", and then "fox-2"."""
    places = {key: place for place, key in enumerate(CATALOGUE)}

    def order(one: Analysis) -> tuple[int, int, str]:
        model = one.model
        return list(Step).index(model.workflow_step), places.get(model.key, 0), subject(model)

    found: dict[str, Analysis] = {}
    for one in sorted(analyses, key=order):
        names = (f"{one.model.key}-{n}" for n in range(2, len(found) + 2))
        found[next(key for key in (one.model.key, *names) if key not in found)] = one
    return found


@dataclass(frozen=True, eq=False)
class Result:
    """An `analysis` under its `key` and `title`. `changes` say what it rested on that has changed.

    While its fit holds, the values are the fit's, wherever the sliders have since been moved.
    """

    key: str
    title: str
    analysis: Analysis
    changes: Sequence[str] = ()
    of_example: bool = False

    @cached_property
    def fit(self) -> Fit | None:
        """The fit, if it holds."""
        return self.analysis.current_fit

    @property
    def model(self) -> Model:
        """The model that has the values."""
        at_fit: Model = self.fit.model if self.fit and self.moved else self.analysis.model
        return at_fit

    @property
    def data(self) -> Data | None:
        """Its data, or those from which its workbook was made."""
        model = self.model
        data: Data | None = (
            model.origin.data if isinstance(model, Workbook) and model.origin else model.data
        )
        return data

    @cached_property
    def moved(self) -> list[Output]:
        """The free parameters that have been moved since the fit, where they now are."""
        model, fit = self.analysis.model, self.fit
        names = [n for n in estimated(model) if fit and fit.parameters[n] != model.parameters[n]]
        return [Output(n, model.setting(n).label, model.parameters[n]) for n in names]

    @cached_property
    def out_of_date(self) -> str:
        """Why it is out of date, if it is."""
        lapsed = self.analysis.fit and not self.fit
        return " ".join(self.changes) or (_FIT_LAPSED if lapsed else "")

    @cached_property
    def _outcome(self) -> Fit | Run | None:
        """The fit, or the run of a method that needs no optimiser."""
        model: Any = self.model
        return model.fit() if model.solves_itself and not model.missing else self.fit

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Those of the fit, or else of the model as it stands."""
        return self._outcome.checks if self._outcome else self.model.current_checks()

    @cached_property
    def intervals(self) -> Mapping[str, Interval]:
        """The 95% intervals, by parameter and quantity."""
        return self._outcome.intervals if self._outcome else {}

    @cached_property
    def verdict(self) -> tuple[str, str]:
        """How far to believe it: 'sound', 'doubtful', 'unsound' or empty, and a sentence."""
        model = self.analysis.model
        if model.missing:
            return "", f"Needs {labels(model, model.missing)}."
        if self.awaits_fit:
            return "", "Changed since it was fitted." if self.analysis.fit else "Not fitted yet."
        if self.fit or model.solves_itself:
            return verdict(self.checks) if self.checks else ("", "Calculated, with no checks.")
        failed = not all(check.passed for check in self.checks)
        return "doubtful" if failed else "", "Calculated, not fitted."

    @property
    def awaits_fit(self) -> bool:
        """Whether it could have a fit, and has none that holds."""
        model = self.analysis.model
        fittable = isinstance(model, EstimableModel) and model.has_objective()
        return not self.fit and (fittable or self.analysis.fit is not None)

    @property
    def standing(self) -> str:
        """The verdict's sentence, unless it is out of date."""
        return "Out of date." if self.out_of_date else self.verdict[1]

    @cached_property
    def headlines(self) -> list[Output]:
        """The free parameters and the headline quantities, without the measures of fit."""
        free = estimated(self.model)
        listed = self.fit.overview if self.fit else self.model.overview()
        shown = (one for one in listed if one.headline or one.name in free)
        return [one for one in shown if not is_score(one.name) and isinstance(one.values, float)]

    @property
    def in_brief(self) -> list[Output]:
        """The few of its `headlines` that say most: a curve's parameters, or else quantities."""
        known = [one for one in self.headlines if one.values == one.values]
        is_curve, free = isinstance(self.model, Curve), estimated(self.model)
        return ([o for o in known if (o.name in free if is_curve else o.headline)] or known)[
            :_MOST_IN_BRIEF
        ]

    @cached_property
    def advised(self) -> Model | None:
        """Its `model` with the stock's reference points, if it has a stock to give advice on."""
        if not has_present(self.model) or self.model.missing:
            return None
        model = self.model.clone()  # a fit's own has the points of its day
        reference.keep(model, reference.kept(self.analysis.model))
        key = CatchOptions.key
        model.keep_advice_settings(key, self.analysis.model.advice_settings(key))
        try:
            reference.present_now(model)
        except InputError:
            return None
        return model

    def standard_graphs(self, progress: Progress = unwatched) -> StandardGraphs | None:
        """Those of the model that is `advised`, with bands if it has a fit or needs none."""
        if (model := self.advised) is None:
            return None
        return StandardGraphs.of(model, find_bands(model, progress) if self._outcome else None)

    def catch_options(self, progress: Progress = unwatched) -> tuple[OptionsTable, Risks] | None:
        """Those of the model that is `advised`, if it has any."""
        try:
            table = OptionsTable.of(CatchOptions(self.advised)) if self.advised else None
        except InputError:
            return None
        return (table, risks(table, progress)) if table else None

    @property
    def is_assessed(self) -> bool:
        """Whether it has a fit or needs none, so that advice may rest on it."""
        return bool(self._outcome)

    def role(self, name: str) -> str:
        """Whether the parameter `name` is 'free', 'assumed' or 'fixed'; empty for a quantity."""
        model = self.model
        if name not in model.parameters:
            return ""
        assumed = name in model.assumed or name.partition(".")[0] in model.assumed
        return "free" if name in estimated(model) else "assumed" if assumed else "fixed"

    def holds(self, study: StudyRecord) -> bool:
        """Whether one of its studies, `study`, is up to date."""
        return not self.changes and study.holds_for(self.analysis.model)


def results_of(
    analyses: Sequence[Analysis], changes: Mapping[Analysis, list[str]], is_own: bool
) -> list[Result]:
    """Some `analyses` in order, each with its `changes`. Those of one model name their data.

    In a stock that `is_own`, any that is only of an example says so.
    """
    keys, results = [one.model.key for one in analyses], []
    for key, one in keyed(analyses).items():
        model = one.model
        title = model.heading if keys.count(model.key) > 1 else model.title
        of_example = is_own and not (isinstance(model, Workbook) or is_of_the_stock(one))
        title += " (example)" if of_example else ""
        results.append(Result(key, title, one, changes.get(one, ()), of_example))
    return results


def data_label(data: Data | None) -> str:
    """The title of some `data`, which says if they are simulated or reconstructed."""
    if data is None:
        return ""
    title, kind = data.about.title, data.about.kind
    made = kind in ("simulated", "reconstructed") and kind not in title.lower()
    return f"{title} ({kind})" if made else title


def amount(output: Output) -> str:
    """The value of an `output`, with its unit."""
    return f"{number(output.values)} {output.unit}".removesuffix("no unit").strip()


def as_frame(results: Sequence[Result]) -> pd.DataFrame:
    """A row for each of the `results`, and a column for each headline that any has."""
    rows = [
        {"model": one.model.title, "data": data_label(one.data), "verdict": one.standing}
        | {output.name: output.values for output in one.headlines}
        for one in results
    ]
    return printable_frame(pd.DataFrame(rows, pd.Index([r.key for r in results], name="analysis")))


def in_words(result: Result) -> list[str]:
    """A few lines on a `result`: what it is, its verdict, its main numbers and its studies."""
    values = (f"{o.name} = {amount(o)}" for o in result.in_brief)
    studies = (
        f"{study.title}{'' if result.holds(study) else ' (out of date)'}: {study.findings.summary}"
        for study in result.analysis.studies
    )
    said = f"{result.standing} {result.out_of_date}".strip(), ", ".join(values), *studies
    heading = ": ".join(filter(None, [result.model.title, data_label(result.data)]))
    heading += " (example)" if result.of_example else ""
    return [f"{result.key}  {heading}", *(f"  {line.removesuffix(': ')}" for line in said if line)]
