"""Curves that may differ between females and males."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import scipy

from explorer.core.curve import Curve, Observed
from explorer.core.model import Values
from explorer.core.parameters import Choice, Options
from explorer.core.results import Output, Table
from explorer.data import FEMALE, MALE, InputError
from explorer.inference.problem import Space
from explorer.inference.search import search

_CODES = {"female": (FEMALE,), "male": (MALE,), "known": (FEMALE, MALE)}
WORDS = {"all": "All", "female": "Females", "male": "Males", "known": "Either, if known"}


@dataclass(frozen=True)
class SexTest:
    """The likelihood-ratio test of one curve against one for each sex."""

    chi_square: float
    degrees: int

    @property
    def p_value(self) -> float:
        return float(scipy.special.chdtrc(self.degrees, self.chi_square))


def _offered(model: Any) -> Options:
    def look() -> Options:
        sex = model.data.arrays["sex"]
        found = [name for name in ("female", "male") if np.isin(sex, _CODES[name]).any()]
        found += ["known"] * (len(found) == 2 and bool(np.isnan(sex).any()))
        return {name: WORDS[name] for name in ("all", *found)}

    if model.data is None or not model.data.columns["sex"]:
        return {"all": WORDS["all"]}
    return model.cached("sexes", (model.data,), look)


class BySex(Curve):
    """What families fitted to single fish share. A family lists it before `Curve` in its bases."""

    sex = Choice(
        _offered, label="Sex", doc="Which fish to fit, where the data say.", observation=True
    )

    def every_fish(self) -> Observed:
        """The observations, whatever their sex."""
        return replace(super().observe(), count=self.data.arrays.get("count"))

    def observe(self) -> Observed:
        seen, sex = self.every_fish(), self.value("sex")
        if sex == "all":
            return seen
        chosen = np.isin(self.data.arrays["sex"], _CODES[sex])
        return replace(seen, y=np.where(chosen, seen.y, np.nan))

    def assumptions(self) -> list[str]:
        sex = self.value("sex")
        which = "fish of known sex" if sex == "known" else WORDS[sex].lower()
        return [] if sex == "all" else [f"Only the {which} are fitted."]

    def input_columns(self) -> list[Output]:
        # Spelling out the sex of 100,000 fish would slow every move of a slider.
        return self.cached("inputs", (self.data,), super().input_columns)

    def by_sex(self) -> dict[str, Self]:
        """The best curve for each sex that has enough fish, and for the two together."""

        def fit_each() -> dict[str, Self]:
            offered, fitted = _offered(self), {}
            both = "known" if "known" in offered else "all"
            for name, sex in (("female", "female"), ("male", "male"), ("both", both)):
                try:
                    twin = self.clone().set(sex=sex)
                    if len(twin.pooled().x) < len(free):
                        continue
                    best = search(Space(twin.problem(), free)).values if free else {}
                    fitted[name] = twin.set(**best)
                except InputError:
                    continue  # none of this sex, or too few for a curve
            return fitted

        free = self.estimated
        return self.cached("by sex", (self.data, self.held("sex", *free)), fit_each)

    def sex_test(self) -> SexTest | None:
        """The test, if both sexes have a curve. They are taken to share one scatter."""
        fitted = self.by_sex()
        if len(fitted) < 3 or not self.estimated:
            return None
        female, male, both = (one.quantities for one in fitted.values())
        if "sse" in both:
            apart = np.log(female["sse"] + male["sse"])
            statistic = fitted["both"].pooled().count * (np.log(both["sse"]) - apart)
        else:
            statistic = 2 * (both["nll"] - female["nll"] - male["nll"])
        return SexTest(max(float(statistic), 0.0), len(self.estimated))

    def _sex_table(self) -> list[Output]:
        fitted, test = self.by_sex(), self.sex_test()
        curves, axes = list(fitted.values()), self.axes()
        columns = [
            Output("sex", "Sex", [WORDS.get(name, "Together") for name in fitted], exact=True),
            Output("fish", "Fish", [round(one.pooled().count) for one in curves], exact=True),
            *(
                Output(n, axes[n].symbol, np.array([c.value(n) for c in curves]), axes[n].unit)
                for n in self.estimated
            ),
        ]
        if test:
            doc = f"One curve against two, on {test.degrees} degrees of freedom."
            columns += [
                Output("chi_square", "χ²", np.array([np.nan, np.nan, test.chi_square]), doc=doc),
                Output("p_value", "p", np.array([np.nan, np.nan, test.p_value]), doc=doc),
            ]
        return columns

    def tabulate(self, p: Values) -> dict[str, Table]:
        return super().tabulate(p) | {"by_sex": self._sex_table}
