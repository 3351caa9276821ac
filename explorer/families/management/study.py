"""Control rules tried on any fitted stock, with a real assessment in every year of every run."""

from operator import attrgetter
from typing import Any

import numpy as np

from explorer.advice.assessing import Assessor, Refit, Shortcut
from explorer.advice.loop import compare
from explorer.advice.observing import Luck, Noise
from explorer.advice.operating import OperatingModel, maximum_yield
from explorer.advice.procedures import RULES
from explorer.core.indexed import IndexedStock
from explorer.core.parameters import Mode, Number, Seed
from explorer.core.study import Study
from explorer.core.values import Values
from explorer.data import InputError
from explorer.families.assessed.part import Assessed
from explorer.families.life_history.schedules import HasLifeHistory
from explorer.families.management.procedures import SHORTCUT, ManagementProcedures
from explorer.families.management.trial import Trial, TrialSettings, coverage, share, tuning
from explorer.inference.problem import Progress, unwatched
from explorer.sheet.workbook.model import Workbook
from explorer.studies.projection.projection import Projection
from explorer.studies.projection.sheet import SheetStock

MOST_REFITS = 250_000
_REFIT = "survey noise, and the errors of a Schaefer model refitted to it each year"


class Procedures(Study, TrialSettings):
    """Take this stock as the truth, and manage it by five rules on the same luck."""

    key = "procedures"
    title = "Management procedures"

    assessment = Mode(
        {"refit": "Refit each year", "shortcut": "Shortcut"},
        label="Assessment",
        doc="Fit a Schaefer model to each run's own catches and survey every year, or take the "
        "shortcut of adding noise to the true biomass.",
    )
    runs = Number(
        100,
        label="Runs",
        symbol="",
        unit="per rule",
        doc="How many futures each rule meets.",
        whole=True,
        bounds=(1, 5000),
    )
    index_cv = share(0.2, "Survey error", "CV", "The noise in each year's index.", 0.6, 2)
    process_cv = share(
        0.1,
        "Natural variation",
        "CV",
        "Good and bad years: of recruits in a stock that has them, and else of the whole stock.",
        1,
        2,
    )
    seed = Seed(label="Seed", doc="Every rule meets the same luck. The same seed repeats it.")

    def __init__(self, model: Any, /, **values: Any) -> None:
        usual: dict[str, Any] = {}
        if isinstance(model, ManagementProcedures):
            usual = {name: getattr(model, name) for name in TrialSettings.declared()}
            usual["process_cv"] = model.natural_variation()
        elif isinstance(model, HasLifeHistory):
            usual = {"process_cv": 0.5}
        super().__init__(model, **usual | values)

    @classmethod
    def suits(cls, model: Any) -> bool:
        if isinstance(model, Assessed):  # its record does not start from an unfished stock
            return False
        return Projection.suits(model) or isinstance(model, ManagementProcedures)

    def hidden(self) -> tuple[str, ...]:
        """The settings of the other kind of assessment, and any that the page's sliders set."""
        refits = self.assessment == "refit"
        unused = ("assessment_cv", "persistence", "bias") if refits else ("index_cv",)
        if isinstance(self.model, ManagementProcedures):
            return (*unused, *TrialSettings.declared(), "process_cv")
        return unused

    def check(self) -> None:
        refits = len(RULES) * self.runs * (self.years + 1)
        if self.assessment == "refit" and refits > MOST_REFITS:
            raise InputError(
                f"That is {refits} refits, and the limit is {MOST_REFITS}. Ask for fewer runs or "
                "years, or take the shortcut."
            )
        if infeasible_reason := self.model.infeasible_reason():
            raise InputError(
                f"{infeasible_reason} Only a possible stock can be taken as the truth."
            )

    def run(self, progress: Progress = unwatched) -> Trial:
        self.check()
        model, refits = self.model.clone(), self.assessment == "refit"
        progress(0.0)
        truth = model.truth() if isinstance(model, ManagementProcedures) else _as_truth(model)
        # A starting depletion that the user has fixed is an assumption, open to the assessor too.
        assumed = "initial_depletion" not in getattr(model, "estimated", ())
        start = model.parameters.get("initial_depletion", 1.0) if assumed else 1.0
        assessor: Assessor = Refit(start) if refits else Shortcut(truth.msy, truth.b_msy)
        noise = Noise(
            self.process_cv,
            self.index_cv,
            self.assessment_cv,
            self.persistence,
            self.bias,
            self.implementation_cv,
        )
        luck = Luck.draw(self.seed, self.runs, self.years, len(truth.catch))
        paths = compare(truth, noise, luck, assessor, tuning(self), list(RULES), progress)
        errors = _REFIT if refits else SHORTCUT * (self.assessment_cv > 0)
        covers = coverage(self.process_cv, errors, self.implementation_cv)
        return Trial(truth, paths, self.limit, refits, covers)


def _as_truth(model: Any) -> OperatingModel:
    """The stock at the model's current parameters, surveyed in the years that it really was."""
    p = Values(model)
    with np.errstate(all="ignore"):
        now = (SheetStock(model) if isinstance(model, Workbook) else model).present(p)
        possible = np.isfinite(now.spawners).all()
        msy, b_msy = maximum_yield(now.stock) if possible else (0.0, 0.0)
    if not msy > 0:
        raise InputError("At these parameters the stock has no lasting yield. Fit the model first.")
    years, catch = now.years.astype(float), np.ravel(now.catch)
    if now.biomass is not None:
        return OperatingModel(now.stock, years, now.biomass[0], catch, msy, b_msy, now.unit)
    if not isinstance(model, IndexedStock):
        sees = attrgetter("spawners")
        return OperatingModel(
            now.stock, years, now.spawners[0], catch, msy, b_msy, now.unit, None, sees
        )
    surveyed = np.zeros(len(years))
    for index in model.history().fitted:
        surveyed[index.rows] = 1
    past = model.biomass(p)[0]
    return OperatingModel(now.stock, years, past, catch, msy, b_msy, now.unit, surveyed[:-1])
