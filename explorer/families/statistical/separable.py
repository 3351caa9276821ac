"""Statistical catch at age with F = selection at age × F of the year."""

from types import MappingProxyType
from typing import Any

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import Number, whole
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.equations import Array
from explorer.equations.catch_at_age import numbers_forward
from explorer.families.statistical.fitted import Statistical
from explorer.families.statistical.separable_start import Part, Start, usual_reference
from explorer.families.vpa.assessed import Estimates
from explorer.inference.components import Component, Normal, Penalty
from explorer.inference.covariance import covariance, differences, scatter
from explorer.inference.problem import Space

_QUICK_CELLS = 1000  # years times series at age


def _vector(name: str, label: str, symbol: str, unit: str, doc: str, per: str) -> Vector:
    return Vector(
        lambda model: model.parts_of_start()[name].labels,
        start=lambda model: model.parts_of_start()[name].estimated,
        label=label,
        symbol=symbol,
        unit=unit,
        doc=doc,
        default=1.0,
        per=per,
        group="By year and by age",
        positive=True,
    )


class Separable(Statistical):
    """Catches and surveys at age, fitted with one pattern of selection and an F for each year."""

    key = "separable"
    title = "Separable catch at age"
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, section 4.2.2"
    residual_name = "Standardised residual"
    equations = MappingProxyType(
        {
            "Fishing mortality": r"F_{a,y} = s_a f_y, \quad Z_{a,y} = F_{a,y} + M",
            "Survival": r"N_{a+1,y+1} = N_{a,y} e^{-Z_{a,y}}",
            "Catch": r"\ln C_{a,y} = \ln \frac{F_{a,y} (1 - e^{-Z_{a,y}}) N_{a,y}}{Z_{a,y}}"
            r" + \epsilon_{a,y}",
            "Survey, at a time t of the year": r"\ln U_{a,y} = \ln (q_a N_{a,y}) - t Z_{a,y}"
            r" + \eta_{a,y}",
            "Error at an age that is k times scarcer": r"\sigma_a = \sigma k_a^{\rho}",
        }
    )

    terminal_f = Number(
        0.4,
        label="Last year's fishing",
        symbol="F",
        unit="per year",
        doc="At the reference age. With no survey the catches cannot fix it, and it is assumed.",
        positive=True,
        bounds=(0, 10),
        limits=(0.001, 5.0),
        advice="Add a survey, or fix the last year's F at a value that you can defend.",
    )
    oldest_selection = Number(
        1.0,
        label="Selection at the oldest age",
        symbol="s",
        unit="",
        doc="F at the oldest true age and in any plus group, over F at the reference age.",
        positive=True,
        fixed=True,
        bounds=(0, 20),
        span=(0.25, 2.5),
        limits=(0.01, 10.0),
        advice="Old fish that escape the gear look like old fish that have died. Fix it.",
    )
    reference_age = whole(
        0, "Reference age", "age", "A fully fished age, whose selection is 1.", 0, 200, minor=True
    )
    year_f = _vector("year_f", "F of earlier years", "f", "per year", "At that age.", "year")
    selection = _vector("selection", "Selection", "s", "", "F over F at the reference age.", "age")
    year_classes = _vector("year_classes", "Recruits", "R", "", "At the youngest age.", "year")
    first_numbers = _vector(
        "first_numbers", "First year's numbers", "N", "", "At its start.", "age"
    )

    def _start(self) -> Start:
        natural = self.aligned().natural_mortality
        return self.cached("start", (self.aligned(),), lambda: Start.of(self.observed(), natural))

    def heavy(self) -> bool:
        """Only the first run on large data is slow: it counts the degrees of freedom."""
        return self.observed().logs.size > _QUICK_CELLS and not self.is_cached(
            "used", (self.aligned(),)
        )

    def reference(self) -> int:
        """The position of the reference age, which is younger than the oldest true age."""
        seen = self.observed()
        return int(np.clip(self.reference_age - seen.ages[0], 0, seen.oldest - 1))

    def parts_of_start(self) -> dict[str, Part]:
        at = self.reference()
        return self.cached("parts", (self.aligned(), at), lambda: self._start().parts(at))

    def guess(self) -> dict[str, Any]:
        seen = self.observed()
        at = self.reference() if self.reference_age else usual_reference(seen)
        last = float(np.clip(self._start().fishing[-1, at], 0.01, 3))
        own = {"reference_age": int(seen.ages[at]), "terminal_f": float(f"{last:.2g}")}
        return super().guess() | own

    def spans(self) -> Ranges:
        seen = self.observed()
        ages = float(seen.ages[0]), float(seen.ages[seen.oldest - 1])
        return super().spans() | {"reference_age": ages}

    def usually_free(self) -> list[str]:
        return [name for name in super().usually_free() if self.surveyed or name != "terminal_f"]

    def estimate(self, p: Values) -> Estimates:
        seen, parts = self.observed(), self.parts_of_start()
        yearly, selection, recruits, first = (
            part.filled(getattr(p, name)) for name, part in parts.items()
        )
        yearly[:, -1:], selection[:, seen.oldest :] = p.terminal_f, p.oldest_selection
        fishing = yearly[:, :, None] * selection[:, None]
        total = fishing + self.natural(p)
        return Estimates(numbers_forward(recruits, first, total, seen.plus_group), fishing)

    def log_residuals(self, p: Values) -> Array:
        """ln(observed / predicted), with each survey's catchability at each age solved."""
        seen, found = self.observed(), self.estimates(p)
        total = found.fishing + self.natural(p)
        gaps = seen.logs - seen.expected(np.log(found.numbers), np.log(found.fishing), total)
        log_q = np.where(seen.seen, gaps, 0).sum(axis=1) / np.maximum(seen.seen.sum(axis=0), 1)
        return np.asarray(gaps - (log_q * (seen.source > 0))[:, None])

    def components(self) -> list[Component]:
        seen = self.observed()
        return [
            Normal("catch", "Catch", seen.series(False)),
            Normal("surveys", "Surveys", seen.series(True), levelled=True),
            Penalty("freedom", "Degrees of freedom", least=-np.inf),
        ]

    def compare(self, p: Values) -> dict[str, Any]:
        seen, gaps, sizes = self.observed(), self.log_residuals(p), self.error_sizes(p)
        used = self.cached("used", (self.aligned(),), self._start().freedom_used)
        return {
            "catch": (seen.flat(gaps, False), seen.flat(sizes[:, None], False)),
            "surveys": (seen.flat(gaps, True), seen.flat(sizes[:, None], True)),
            "freedom": -np.log(sizes) @ used,  # so that each variance is SSE / (n - used)
        }

    def standardised(self) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(self.log_residuals(Values(self))[0] / self.error_sizes(Values(self)))

    def terminal_errors(self) -> Array:
        """By the delta method, from the information about the free parameters where they are."""
        if not self.unknowns:
            return np.zeros((3, len(self.observed().ages)))
        space = Space(self.problem(), self.unknowns)
        point = space.scaled([axis.value for axis in space.axes])

        def logs(points: Array) -> Array:
            p = Values(self, space.natural(points))
            return self.terminal_logs(p, self.estimate(p)).reshape(len(points), -1)

        matrix, slopes = (
            covariance(space, point, scatter(space, point)),
            differences(logs, point)[1],
        )
        return np.sqrt(np.maximum((slopes * (matrix @ slopes)).sum(axis=0), 0)).reshape(3, -1)

    def assumptions(self) -> list[str]:
        seen, said = self.observed(), super().assumptions()
        age, last = seen.ages[self.reference()], self.last_year()
        if not self.surveyed:
            said.append(
                "With no survey, the catches can hardly tell a rising F from a falling stock. "
                f"F at age {age} in {last} ({self.terminal_f:.2g}) is "
                + (
                    "estimated all the same, and rests on selection never having changed."
                    if "terminal_f" in self.estimated
                    else "an assumption, whose error is in no interval. Try others, and fit again."
                )
            )
        if "oldest_selection" not in self.estimated:
            said.append(
                f"Assumed that F at age {seen.ages[seen.oldest]}{' and over' * seen.plus_group} "
                f"is {self.oldest_selection:g} times F at age {age}."
            )
        if len(unseen := seen.years[~self.parts_of_start()["year_classes"].free]):
            said.append(
                f"The recruits of {', '.join(map(str, unseen))} were never seen, and are taken to "
                "be about average."
            )
        return said
