"""One stock fitted twice: to CPUE standardised first, and to CPUE integrated in the fit."""

from collections.abc import Mapping
from typing import Any

from explorer.data import InputError
from explorer.families.porbeagle.observation_settings import CPUE_METHODS
from explorer.families.porbeagle.observed import ObservedPorbeagle
from explorer.inference.problem import Progress, share, unwatched
from explorer.studies.fitted import FitStudy, Fitted


class CpueMethods(FitStudy):
    """Fit with the CPUE standardised by a GLM first, then with it integrated, and compare."""

    key = "cpue-methods"
    title = "Standardised against integrated CPUE"

    @classmethod
    def suits(cls, model: Any) -> bool:
        return isinstance(model, ObservedPorbeagle)

    def check(self) -> None:
        if not self.suits(self.model) or self.model.data.get("cpue") is None:
            raise InputError("There are no CPUE records to compare the two methods on. Load some.")
        super().check()

    def run(self, progress: Progress = unwatched) -> Mapping[str, Fitted]:
        self.check()
        fits = {}
        for done, method in enumerate(CPUE_METHODS):
            model = self.model.clone().set(cpue_method=method)
            if not len((rates := model.catch_rates()).rate):
                raise InputError(f"No CPUE is left once it is {method}. {' '.join(rates.notes)}")
            fits[method] = Fitted.of(model, share(progress, done / 2, (done + 1) / 2))
        return fits
