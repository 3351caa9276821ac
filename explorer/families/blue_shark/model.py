"""The blue shark assessment: the stock, compared with its catch rates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.model import Values
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.data import InputError
from explorer.data.kinds.catch_and_index import MIN_YEARS
from explorer.equations import Array, cohort
from explorer.equations.observation import index_residuals
from explorer.families.blue_shark import equations as pupping
from explorer.families.blue_shark import report
from explorer.families.blue_shark.life import AGES
from explorer.families.blue_shark.stock import SharkStock
from explorer.inference.checks import Check
from explorer.inference.components import Component, Normal, Penalty
from explorer.inference.intervals import Interval
from explorer.inference.likelihood import Series
from explorer.inference.words import listed

# The penalty (u / 0.95)^200 on the greatest quarterly harvest rate is nothing below u = 0.9. It
# lets a search settle beside the edge at u = 1, past which a catch cannot be taken.
_MOST_HARVEST, _STEEPNESS, _UNFELT = 0.95, 200, 0.9
_BATCH = 600  # the loop over quarters costs the same for a few hundred stocks as for one


class BlueShark(SharkStock, CompositeModel):
    """A shark by sex, age and quarter, with priors, and early catches that nobody recorded."""

    key = "blue-shark"
    title = "Blue shark"
    group = Question.CASES
    source = "Apostolaki et al. (2005), appendix 1"
    infeasible = "the stock cannot supply its catches"
    fits_mode = True
    integrates_solved = False  # so that the posterior's mode is the fit
    equations = {
        "In the middle of each quarter, each fleet takes a share u; v is selectivity": (
            r"u = \frac{C_y / 4}{\sum_{g,a} N_{g,a} v_a w_{g,a}} \qquad "
            r"N'_{g,a} = N_{g,a} (1 - u v_a)"
        ),
        "At mid-year, females that were mature (m) a year ago bear P pups": (
            r"P = \sum_a N_{\text{female},a} \, m_{a-1} \, \frac{\text{litter}_a}{\text{cycle}}"
        ),
        "Beverton-Holt: pup survival falls from s, to s₀ at the virgin number P₀": (
            r"\frac{1}{S} = \frac{1}{s} + \left( \frac{1}{s_0} - \frac{1}{s} \right) \frac{P}{P_0}"
        ),
        "Ricker: the same two ends, with a steeper fall past P₀": r"S = s \, (s_0 / s)^{P / P_0}",
        "Each catch rate U follows the number of fish open to its fleet": (
            r"\hat{U}_y = q \sum_{g,a} N_{g,a} v_a"
        ),
        "Fit finds the posterior mode. All n points share one scatter": (
            r"\frac{n}{2} \ln \frac{\sum (\ln U - \ln \hat{U})^2}{n} - \sum \ln \text{prior}"
        ),
    }

    def components(self) -> list[Component]:
        record = self.record()
        series = tuple(Series(s.name, record.years[s.rows].astype(float)) for s in record.series)
        return [
            Normal("cpue", "Catch rates", series, solved=True, levelled=True),
            Penalty("harvest", "Harvest limit"),
        ]

    def run(self, p: Values) -> tuple[pupping.Life, pupping.Course]:
        """Remembered for a batch of one, which the readout, the sheet and the plots all ask for."""

        def follow() -> tuple[pupping.Life, pupping.Course]:
            with np.errstate(all="ignore"):
                life = self.life(p)
            return life, self.follow(p, life)

        if p.size > 1:
            return follow()
        numbers = [float(_value(p, name)) for name in self.estimable()]
        return self.cached("run", (self.signature(), numbers), follow)

    def _matched(self, course: pupping.Course) -> list[tuple[Array, Array]]:
        """Each series' residuals and catchability."""
        series = self.record().series
        return [index_residuals(s.values, course.exposed[s.rows, s.fleet].T) for s in series]

    def _compared(self, course: pupping.Course) -> dict[str, Array]:
        return {
            "cpue": np.hstack([errors for errors, _ in self._matched(course)]),
            "harvest": (course.harvest.max(axis=(0, 1, 2)) / _MOST_HARVEST) ** _STEEPNESS,
        }

    def compare(self, p: Values) -> dict[str, Array]:
        with np.errstate(all="ignore"):
            return self._compared(self.run(p)[1])

    def batch_size(self) -> int:
        return _BATCH

    def breadth(self) -> int:
        return len(self.record().years) * len(AGES)

    def usually_free(self) -> list[str]:
        return [name for name in super().usually_free() if name not in self.hidden()]

    def derive(self, p: Values) -> list[Output]:
        life, course = self.run(p)
        compared, series = self._compared(course), self.record().series
        return [
            *self.scores(p, self.join(p, compared)),
            *report.status(life, course),
            Output(
                "sigma",
                "Scatter",
                np.sqrt((compared["cpue"] ** 2).mean(axis=1)),
                doc="Standard deviation of the log residuals, shared by all the series.",
            ),
            *(
                Output(f"q_{s.number}", f"Catchability, {s.name}", q, doc="Catch rate per fish.")
                for s, (_, q) in zip(series, self._matched(course), strict=True)
            ),
        ]

    def solved_quantities(self) -> list[tuple[str, str]]:
        return [(f"q_{one.number}", "sigma") for one in self.record().series]

    def trajectories(self, p: Values) -> list[Track]:
        (life, course), record = self.run(p), self.record()
        tracks = report.tracks(record.years, life, course)
        for one, (_, q) in zip(record.series, self._matched(course), strict=True):
            tracks.append(
                Track(
                    f"predicted_{one.number}",
                    f"Predicted, {one.name}",
                    record.years,
                    course.exposed[:, one.fleet].T * q,
                    observed=(record.years[one.rows], one.values),
                    level=f"q_{one.number}",
                )
            )
        return tracks

    def tabulate(self, p: Values) -> dict[str, Table]:
        (life, course), record = self.run(p), self.record()
        return {
            "sheet": report.sheet(record, self.catches(p), life, course),
            "data": lambda: report.inputs(self.data),
            "by_age": lambda: self.life_columns(p),
            "objective": self.shares,
        }

    def last_year(self) -> int:
        return int(self.data.arrays["year"][-1])

    def peeled(self, years: int) -> Self:
        frame, twin = self.data.frame, self.clone()
        kept = frame[frame["year"] <= self.last_year() - years]
        if len(kept) < MIN_YEARS:
            raise InputError(f"Peel fewer than {years} years: a fit needs {MIN_YEARS} of the data.")
        if self.last_year() - years < int(self.value("record_starts")) - 1:
            raise InputError(f"Peel fewer than {years} years: no bycatch record would be left.")
        twin.data = replace(self.data, _frame=kept)
        twin.record()  # it refuses if no series is left
        return twin

    def compared(self) -> list[Track]:
        return report.tracks(self.record().years, *self.run(Values(self)))

    def infeasible_reason(self) -> str | None:
        life, course = self.run(Values(self))
        if not (gone := np.isnan(course.exposed[:, 0, 0])).any():
            return self._outside_priors()
        if self.gear == "selective" and np.isnan(life.selectivity).any():
            return "The ages of a selectivity curve are the wrong way round. Move them apart."
        pups = cohort.total(course.unfished, life.pups)[0] / course.unfished[0, 0, 1]
        if not np.isfinite(pups):
            return "These fish never mature. Put the age at 95% maturity above that at 50%."
        if pups * self.pup_survival <= 1:
            return (
                "Too few pups are born, or survive, for even an unfished stock to replace itself."
            )
        year = self.record().years[gone.argmax()]
        return f"This stock could not have supplied the catch of {year}. Raise the virgin biomass."

    def _outside_priors(self) -> str | None:
        if np.isfinite(self.quantities["nll"]):
            return None
        values = self.parameters
        for name in (name for name in self.estimated if name in self.priors):
            if not np.isfinite((prior := self.prior(name)).log_density(values[name])):
                return f"{self.setting(name).label} is outside its prior, which is {prior.words}."
        return None

    def assumptions(self) -> list[str]:
        record = self.record()
        notes = [
            "Fit finds the posterior mode, under the priors shown with the posterior. The mode "
            "can lie far from most of the probability.",
            f"The stock is taken to be virgin on 1 January {record.years[0]}.",
            *record.notes,
        ]
        if anglers := [repr(one.name) for one in record.series if one.fleet]:
            notes.append(f"By their headings, these come from anglers: {listed(anglers)}.")
        if self.gear == "selective":
            notes.append("The selectivity is a stand-in, since the paper only draws its own.")
        if self.data.about.name != self.example:
            times = f", with weights times {self.scale():g}" * (self.scale() != 1)
            notes.append(
                f"The biology and the priors start as the blue shark's{times}. Check them."
            )
        return notes

    def weight_by_size(self) -> tuple[Array, Array, Array]:
        """Sizes across B₀'s prior, the posterior's height at each, and the probability about each.

        The other parameters are held. The heights are over the greatest, and the sizes are evenly
        spaced in their logarithm.
        """

        def find() -> tuple[Array, Array, Array]:
            prior = self.prior("virgin_biomass")
            low, high = prior.quantile([1e-7, 1 - 1e-7])
            sizes = np.geomspace(max(low, min(self._least_biomass(), high) / 4), high, 240)
            rows = self.residuals(Values(self, {"virgin_biomass": sizes}))
            logs = prior.log_density(sizes) - self.likelihood().marginal(rows, integrated=False)
            logs[np.isnan(logs)] = -np.inf
            height = np.exp(logs - logs.max())
            return sizes, height, height * sizes / (height @ sizes)

        with np.errstate(all="ignore"):
            given = self.data, self.held("virgin_biomass"), self.prior("virgin_biomass")
            return self.cached("weight by size", given, find)

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        return [self._room(), *([self._typical()] if "virgin_biomass" in self.estimated else [])]

    def _room(self) -> Check:
        if self.quantities["peak_harvest"] < _UNFELT:
            message = "No fleet takes 90% of the fish open to it in a quarter."
            return Check("harvest_limit", True, "The catches can be taken", message)
        message = (
            "In one quarter a fleet takes over 90% of the fish open to it, so the limit on harvest "
            "holds up the stock's size. Fit more of the catch rates."
        )
        return Check("harvest_limit", False, "The fit rests on the harvest limit", message)

    def _typical(self) -> Check:
        sizes, _, probability = self.weight_by_size()
        if probability[np.abs(np.log(sizes / self.virgin_biomass)) < np.log(3)].sum() > 0.5:
            message = "Most of the probability along B₀ is within a factor of 3 of this fit."
            return Check("mode_is_typical", True, "The mode is typical", message)
        message = (
            "This fit is the posterior's peak, but most of the probability along B₀ is more than "
            "a factor of 3 away from it. Run the posterior, under Uncertainty, and report both."
        )
        return Check("mode_is_typical", False, "The mode is not typical", message, grave=False)


def _value(p: Values, name: str) -> Any:
    part, _, own = name.rpartition(".")
    return getattr(p.part(part) if part else p, own)[0, 0]
