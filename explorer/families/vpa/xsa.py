"""Extended survivors analysis."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import Choice, Switch, whole
from explorer.core.values import Values
from explorer.equations.tuning import Tuning
from explorer.families.vpa.tuned import SHRINKAGE, Tuned
from explorer.families.vpa.tuned_remarks import ages_in_words
from explorer.families.vpa.xsa_equations import xsa
from explorer.inference.checks import Check

_YOUNG = "The youngest ages"
_NO_ANCHOR = 5.0  # shrinkage with a larger standard error has too little weight to set a scale


class XSA(Tuned):
    """Each cohort's survivors, from every index of it and from shrinkage to the mean F."""

    key = "xsa"
    title = "Extended survivors analysis (XSA)"
    source = "Shepherd (1999); Darby and Flatman (1994); ICES (1993), sections 2.1.2 and 2.5"
    equations: ClassVar = {
        "Each cohort, back from its survivors S": r"N_{a,y} = N_{a+1,y+1} e^{M} + C_{a,y} e^{M/2}",
        "Catchability, from the index U moved to 1 January, with taper t": (
            r"\ln q_a = \frac{\sum_y t_y \ln (U_{a,y} / N_{a,y})}{\sum_y t_y}"
        ),
        "Each index estimates its cohort's survivors": (r"\ln S_i = \ln (U_{a,y} / q_a) - \sum Z"),
        "Its weight falls with the fishing still to come": r"w_i = t_y e^{-\sum F} / s_a^2",
        "The mean F gives one more estimate": (
            r"\ln S = \frac{\sum w_i \ln S_i + \ln S_F / se^2}{\sum w_i + 1 / se^2}"
        ),
    }
    tunes = "survivors"
    method = staticmethod(xsa)

    q_plateau_age = whole(
        10,
        "Catchability is level from",
        "age",
        "Older fish take the catchability of this age. At the oldest age there is no plateau.",
        0,
        200,
    )
    shrinkage_ages = whole(
        5,
        "Ages in the mean F",
        "ages",
        "The oldest age's F is shrunk to the mean of so many ages below it, in every year.",
        0,
        200,
        span=(1, 10),
        group=SHRINKAGE,
    )
    shrinkage_scope = Choice(
        {"marginal": "Marginal", "universal": "Universal"},
        label="Where F is shrunk",
        doc="Marginal: in the last year and at the oldest age. Universal: in every other cell "
        "too, where the catch and a running mean of F act as one more survey.",
        group=SHRINKAGE,
    )
    power_ages = whole(
        0,
        "Ages with a power model",
        "ages",
        "At so many of the youngest ages, catchability depends on abundance: U = q N^power.",
        0,
        200,
        group=_YOUNG,
    )
    population_shrinkage = Switch(
        False,
        label="Shrinkage to the mean population",
        doc="At the ages with a power model, survivors are also drawn to their mean over years.",
        group=_YOUNG,
    )

    def guess(self) -> dict[str, Any]:
        low, high = self.spans()["q_plateau_age"]
        return super().guess() | {"q_plateau_age": int(np.clip(XSA.q_plateau_age, low, high))}

    def spans(self) -> Ranges:
        ages = self.inputs().ages[: self.inputs().true_ages].astype(float)
        own = {"q_plateau_age": (ages[0], ages[-1]), "power_ages": (0, min(4, len(ages) - 1))}
        return super().spans() | own

    def tuning(self, p: Values | None = None, row: int = 0) -> Tuning:
        p, given = p or Values(self), self.inputs()
        return replace(
            super().tuning(p, row),
            universal=self.value("shrinkage_scope") == "universal",
            shrinkage_ages=round(p.shrinkage_ages[row, 0]),
            plateau=max(round(p.q_plateau_age[row, 0]) - int(given.ages[0]), 0),
            power_ages=min(round(p.power_ages[row, 0]), given.true_ages - 1),
            population_shrinkage=self.value("population_shrinkage"),
        )

    def _level(self) -> Any:
        """Which true ages are on the plateau."""
        tuning = self.tuning()
        return np.arange(self.inputs().true_ages) >= max(tuning.plateau or 0, tuning.power_ages)

    def run_checks(self) -> tuple[Check, ...]:
        found, tuning = self.solution(), self.tuning()
        shared = ((found.catchability.points > 0) & self._level()).sum(axis=1) > 1
        shrunk = tuning.shrinkage_se < _NO_ANCHOR and (
            tuning.shrinkage_ages or tuning.shrinkage_years
        )
        if shared.any() or shrunk:
            return super().run_checks()
        message = (
            "With neither shrinkage nor a plateau in catchability, little fixes the stock's size. "
            "Start the plateau at a younger age, or shrink."
        )
        return (*super().run_checks(), Check("anchored", False, "Scale is loose", message, False))

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *self._remarks()]

    def _remarks(self) -> Iterator[str]:
        fit, tuning, level = self.solution().catchability, self.tuning(), self._level()
        young, ages = np.arange(len(level)) < tuning.power_ages, self.inputs().ages
        if tuning.population_shrinkage and not young.any():
            yield "Shrinkage to the mean population does nothing until power_ages is 1 or more."
        if tuning.power_ages > (tuning.plateau or 0):
            yield f"The plateau starts above the power model, at age {ages[tuning.power_ages]}."
        for name, used, power in zip(
            self.value("use_fleets"), fit.points > 0, fit.power, strict=True
        ):
            if (used & level).any() and not used[level.argmax()]:
                first = ages[(used & level).argmax()]
                yield f"{name!r} lacks the plateau's first age, so its plateau starts at {first}."
            if (plain := young & (power == 1)).any():
                where = ages_in_words(self, plain)
                yield f"Took the q of {name!r} as constant at {where}: a power needs five years."
            if (falling := power < 0).any():
                where = ages_in_words(self, falling)
                yield f"At {where}, {name!r} falls as the stock rises. Consider leaving it out."
