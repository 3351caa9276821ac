"""How hard to shrink, judged by hindsight (ICES 1999, 1993 meeting, section 2.5)."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from explorer.core.parameters import Choice, Mode, Number, Seed
from explorer.core.plottable import Plottable
from explorer.core.study import Study
from explorer.data import InputError
from explorer.data.printing import printed
from explorer.equations import Array
from explorer.families.simulated.stock import SimulatedStock
from explorer.families.vpa.base import CohortAnalysis
from explorer.families.vpa.live_peels import earlier, outcome
from explorer.families.vpa.tuned import Tuned
from explorer.inference.problem import Progress, unwatched
from explorer.inference.revisions import BINS, Score, frequencies, log_percent
from explorer.inference.words import listed

CVS = 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5
UNSHRUNK = math.inf
QUANTITIES = {"f": "F at age", "n": "Numbers at age"}
REFERENCES = {"last": "The last run", "truth": "The truth"}
MOST_RUNS = 6000
_DIAL, _KIND, _SCOPE = "f_shrinkage_se", "f_shrinkage", "shrinkage_scope"


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Plottable):
    """Errors of 100 ln(terminal estimate / reference), with a row for each run and ages across.

    `errors` is keyed by the form of shrinkage, its CV (infinite for none), the quantity ("f" or
    "n") and the reference ("last" or "truth").
    """

    title: str
    ages: NDArray[np.int64]
    errors: Mapping[tuple[str, float, str, str], Array]
    warnings: tuple[str, ...]

    @property
    def forms(self) -> list[str]:
        """The forms of shrinkage that were tried."""
        return list(dict.fromkeys(key[0] for key in self.errors))

    @property
    def references(self) -> list[str]:
        """What the errors are measured against: "last", and "truth" if it is known."""
        return list(dict.fromkeys(key[3] for key in self.errors))

    def _of(self, form: str, cv: float, quantity: str, reference: str) -> Array:
        if (key := (form or self.forms[0], cv, quantity, reference)) not in self.errors:
            raise InputError(
                f"The scan has no {key}. It has the forms {self.forms}, the CVs {CVS} and inf, "
                f"the quantities {list(QUANTITIES)} and the references {self.references}."
            )
        return self.errors[key]

    def scores(self, quantity: str = "f", reference: str = "last") -> pd.DataFrame:
        """The scores over all ages, by form and CV.

        `quantity` is "f" or "n", and `reference` is one of `references`.
        """
        rows = {
            key: _row(Score.of(self._of(*key, quantity, reference)))
            for key in product(self.forms, (*CVS, UNSHRUNK))
        }
        return pd.DataFrame.from_dict(rows, "index").rename_axis(["form", "cv"])

    def frequencies(
        self, cv: float, quantity: str = "f", reference: str = "last", form: str = ""
    ) -> pd.DataFrame:
        """Counts of errors in the report's bins, for each age and then for all.

        They are at one `cv`, and of one `form` (by default the first). `quantity` and `reference`
        are as for `scores`.
        """
        errors = self._of(form, cv, quantity, reference)
        groups = dict(zip(map(str, self.ages), errors.T, strict=True))
        scores = {age: Score.of(group) for age, group in groups.items()}
        groups["All"], scores["All"] = errors, Score.pooled(list(scores.values()))
        counts = {age: frequencies(group) for age, group in groups.items()}
        table = pd.DataFrame.from_dict(counts, "index", columns=BINS).rename_axis("age")
        return table.assign(
            bias=[group.bias for group in scores.values()],
            scatter=[group.scatter for group in scores.values()],
        )

    @printed
    def __repr__(self) -> str:
        tables = (
            f"F at age, against {REFERENCES[name].lower()}\n"
            + self.scores("f", name).round(1).to_string(na_rep="–")
            for name in self.references
        )
        return "\n\n".join([self.title, *tables, *(f"WARNING {text}" for text in self.warnings)])


def _row(score: Score) -> dict[str, float]:
    names = "outliers_percent", "bias", "scatter", "root_mean_square"
    return {name: getattr(score, name) for name in names}


def _whole(default: int, label: str, unit: str, doc: str, most: int) -> Number:
    ranges: Any = {"bounds": (1, most), "span": (1, 15)}
    return Number(default, label=label, symbol="", unit=unit, doc=doc, whole=True, **ranges)


class ShrinkageScan(Study):
    """Repeat the retrospective analysis at each strength of shrinkage, and score its errors."""

    key = "shrinkage-scan"
    title = "How hard to shrink"

    stock = Mode(
        {
            "own": "These data",
            "steady": "Simulated: steady F",
            "rising": "Simulated: rising F",
            "falling": "Simulated: falling F",
            "step": "Simulated: a sharp rise",
        },
        label="Stock",
        doc="Simulated stocks are tuned with this model's settings, and their truth is known.",
    )
    peels = _whole(5, "Years to peel", "years", "How many earlier assessments to make.", 50)
    stocks = _whole(3, "Simulated stocks", "stocks", "Their errors are pooled.", 200)
    seed = Seed(label="Draw new stocks", doc="Simulate again, with other luck.")
    forms = Choice(
        {"chosen": "The model's own", "all": "Every form"},
        label="Form of shrinkage",
        doc="Hard and soft and, in XSA, marginal and universal.",
    )

    @classmethod
    def suits(cls, model: Any) -> bool:
        return isinstance(model, Tuned)

    def hidden(self) -> tuple[str, ...]:
        """The settings of the simulation, while the model's own data are scanned."""
        return ("stocks", "seed") if self.stock == "own" else ()

    def _forms(self) -> dict[str, dict[str, str]]:
        model, offered = self.model, {}
        for name in (_KIND, _SCOPE):
            if name in model.declared():
                every = [option for option in model.setting(name).offered(model) if option != "off"]
                own = [option for option in every if option == model.value(name)] or every[:1]
                offered[name] = every if self.forms == "all" else own
        return {
            ", ".join(chosen).capitalize(): dict(zip(offered, chosen, strict=True))
            for chosen in product(*offered.values())
        }

    def _trials(self) -> list[tuple[list[str], float, dict[str, Any]]]:
        """The forms that each set of values stands for, with its CV. Unshrunk, all are alike."""
        forms = self._forms()
        shrunk = [([form], cv, {**forms[form], _DIAL: cv}) for form in forms for cv in CVS]
        return [*shrunk, (list(forms), UNSHRUNK, {_KIND: "off"})]

    def _count(self) -> int:
        return 1 if self.stock == "own" else int(self.stocks)

    def _models(self) -> Iterator[Tuned]:
        if self.stock == "own":
            yield self.model.clone()
            return
        # What names an age or a fleet belongs to the model's own data, as does a guess from them.
        guessed = self.model.oldest_rule()
        tuning = {
            name: self.model.value(name)
            for name, setting in self.model.declared().items()
            if name not in CohortAnalysis.declared() and self.model.value(name) != guessed.get(name)
            if not (isinstance(setting, Number) and setting.unit == "age")
            if not (isinstance(setting, Choice) and setting.dynamic)
        }
        for seed in np.random.default_rng(self.seed).integers(2**32, size=self.stocks):
            data = SimulatedStock(f_pattern=self.stock, seed=int(seed)).at_age()
            yield type(self.model)(data, **tuning)

    def check(self) -> None:
        if not self.suits(self.model):
            raise InputError(f"{self.model.title} has no shrinkage of F to scan.")
        if (runs := self._count() * len(self._trials()) * (self.peels + 1)) > MOST_RUNS:
            raise InputError(
                f"That would take {runs} assessments, and the limit is {MOST_RUNS}. "
                "Ask for fewer stocks, peels or forms."
            )
        next(self._models()).peeled(self.peels)  # it refuses if too little would be left

    def run(self, progress: Progress = unwatched) -> Scan:
        self.check()
        settings, made = self._trials(), 0
        doubted: dict[tuple[str, bool], list[float]] = {}
        total = self._count() * len(settings) * (self.peels + 1)
        errors: dict[tuple[str, float, str, str], list[Array]] = {}
        for model in self._models():
            for forms, cv, values in settings:
                runs = []
                for twin in chain([model.set(**values)], earlier(model, self.peels)):
                    progress(made / total)
                    made += 1
                    usable, doubts = outcome(twin)
                    runs.append(_estimates(twin) if usable else None)
                    for doubt in doubts:
                        doubted.setdefault((doubt, usable), []).append(cv)
                for form, (key, rows) in product(forms, _errors(model, runs).items()):
                    errors.setdefault((form, cv, *key), []).append(rows)
        warnings = tuple(
            f"{doubt}: {len(cvs)} of the {made} assessments, {_where(cvs)}. "
            + ("They are scored as they stood." if usable else "They are left out.")
            for (doubt, usable), cvs in doubted.items()
        )
        given = model.inputs()
        pooled = {key: np.vstack(rows) for key, rows in errors.items()}
        return Scan(
            f"{self.title}. {model.heading}", given.ages[: given.true_ages], pooled, warnings
        )


def _where(cvs: list[float]) -> str:
    return listed("unshrunk" if cv == UNSHRUNK else f"at CV {cv:g}" for cv in sorted(set(cvs)))


def _estimates(model: Tuned) -> Array:
    """F and then numbers, shaped (quantity, year, true age)."""
    found = model.current()
    return np.vstack([found.fishing, found.numbers])[..., : model.inputs().true_ages]


def _errors(model: Tuned, runs: list[Array | None]) -> dict[tuple[str, str], Array]:
    """The last year of each peel, against that year in the full run and in any truth."""
    given, stock = model.inputs(), model.assessed.aligned()
    blank = np.full((len(QUANTITIES), len(given.years), given.true_ages), np.nan)
    full, *peels = (blank if run is None else run for run in runs)
    references = {"last": full}
    if stock.true_numbers is not None and stock.true_fishing_mortality is not None:
        truth = np.array([stock.true_fishing_mortality, stock.true_numbers])
        references["truth"] = truth[..., : given.true_ages]
    terminal = np.stack([run[:, -1] for run in peels], axis=1)
    years = -2 - np.arange(len(peels))
    return {
        (quantity, name): errors
        for name, reference in references.items()
        for quantity, errors in zip(
            QUANTITIES, log_percent(terminal, reference[:, years]), strict=True
        )
    }
