"""Abundance and catchability from the fall in catch rate over one season."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import CONVENTION, Choice, Number, Switch, whole
from explorer.core.questions import LittleData, Question
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving, stacked
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.depletion import checks
from explorer.families.depletion.data import CATCH_AND_EFFORT, FEWEST_PERIODS
from explorer.families.depletion.equations import Line, abundance, before
from explorer.inference.checks import Check
from explorer.inference.cutoff import Z_95
from explorer.inference.intervals import Interval

METHODS = {"leslie": "Leslie", "delury": "DeLury"}
_MOST_PERIODS = 10**7


@dataclass(frozen=True, eq=False)
class Regression:
    """One method on the periods from `first` to `last`, counted from 1. DeLury's is `logged`."""

    catch: Array
    effort: Array
    left_out: np.ndarray
    first: int
    last: int
    logged: bool
    midway: bool

    @cached_property
    def period(self) -> Array:
        """1, 2, 3 and so on."""
        return np.arange(1.0, len(self.catch) + 1)

    @cached_property
    def rate(self) -> Array:
        """Catch per unit of effort; NaN where there was no effort."""
        return self.catch / np.where(self.effort > 0, self.effort, np.nan)

    @cached_property
    def x(self) -> Array:
        """The catch so far or, for DeLury, the effort since the first period began."""
        if not self.logged:
            return before(self.catch, self.midway)
        return before(self.effort, self.midway) - self.effort[: self.first - 1].sum()

    @cached_property
    def y(self) -> Array:
        """The catch rate or, for DeLury, its logarithm."""
        return np.log(np.where(self.rate > 0, self.rate, np.nan)) if self.logged else self.rate

    @cached_property
    def used(self) -> np.ndarray:
        """The periods that the line goes through."""
        inside = (self.first <= self.period) & (self.period <= self.last)
        return np.asarray(inside & np.isfinite(self.y) & ~self.left_out)

    @cached_property
    def line(self) -> Line | None:
        """The best line, if enough periods have a catch."""
        if np.count_nonzero(self.catch[self.used]) < FEWEST_PERIODS:
            return None
        return Line.through(self.x[self.used], self.y[self.used])

    @property
    def earlier(self) -> float:
        """The catch that was taken before x is zero."""
        return float(self.catch[: self.first - 1].sum()) if self.logged else 0.0

    @property
    def caught(self) -> float:
        """The catch up to the end of the last period."""
        return float(self.catch[: self.last].sum())

    @cached_property
    def estimates(self) -> dict[str, float]:
        """The line, and the abundance at the very start, with their standard errors."""
        intercept, q = self.line.estimates if self.line else np.full(2, np.nan)
        covariance = self.line.covariance if self.line else np.full((2, 2), np.nan)
        fish = float(abundance(intercept, q, self.logged)) if q > 0 else np.nan
        slopes = np.array([fish if self.logged else 1 / (q or np.nan), -fish / (q or np.nan)])
        return {
            "intercept": float(intercept),
            "q": float(q),
            "abundance": fish + self.earlier,
            "se_abundance": float(np.sqrt(slopes @ covariance @ slopes)),
            "se_q": float(np.sqrt(covariance[1, 1])),
        }

    def predicted(self, x: Array) -> Array:
        """The line at `x`."""
        return self.estimates["intercept"] - self.estimates["q"] * x

    def unseen(self, drift: float) -> Array:
        """How far y could be out in each period used, if ln q may `drift` with this SD in all."""
        span = max(min(self.last, len(self.period)) - self.first, 1)
        change = np.where(self.used, Z_95 * drift * (self.period - self.first) / span, np.nan)
        return change if self.logged else change * self.predicted(self.x)

    def rim(self, drift: float) -> Array:
        """The lines at the edge of what is likely, given the scatter and the `drift`."""
        assert self.line
        return self.line.rim(self.unseen(drift)[self.used])

    def without(self, deaths: float) -> "Regression":
        """With each catch as it would be if there were no such natural `deaths` in the season."""
        return replace(
            self, catch=self.catch * np.exp(deaths * (self.period - 1) / len(self.catch))
        )

    def intervals(self, drift: float) -> dict[str, Interval]:
        """Those of the abundance and q. With no `drift`, Leslie's abundance has Fieller's."""
        if not self.line:
            return {}
        intercept, q = self.rim(drift)
        fish = abundance(intercept, q, self.logged) + self.earlier
        low = max(fish.min(), self.caught) if np.isfinite(fish.min()) else self.caught
        high = max(fish.max(), low)
        return {
            "abundance": Interval(float(low), float(high), False, bool(np.isinf(high))),
            "q": Interval(max(float(q.min()), 0), max(float(q.max()), 0), False, False),
        }


class Leslie(SelfSolving):
    """How many fish there were, from how the catch rate falls within one season."""

    key = "leslie"
    title = "Leslie and DeLury depletion, in one season"
    group = Question.INDEX
    little_data = LittleData.EFFORT
    source = "Leslie and Davis (1939) and DeLury (1947), with Ricker's (1975) correction"
    schema = CATCH_AND_EFFORT
    example = "simulated-depletion"
    shows_cautions = True
    equations = {
        "Leslie: the catch rate falls in a line with K, the catch before each period": (
            r"\frac{C_t}{f_t} = q N_0 - q K_t"
        ),
        "DeLury: its logarithm falls in a line with E, the effort before each period": (
            r"\ln \frac{C_t}{f_t} = \ln (q N_0) - q E_t"
        ),
        "So the abundance is a ratio, and has no upper limit unless q is clearly above zero": (
            r"N_0 = \frac{\text{first catch rate}}{q}"
        ),
    }

    first_period = whole(
        1, "First period", "", "Earlier catches still count as removed.", 1, _MOST_PERIODS
    )
    last_period = whole(
        _MOST_PERIODS, "Last period", "", "Lower it if fish came or went late on.", 1, _MOST_PERIODS
    )
    drift = Number(
        0.15,
        label="Unseen drift in catchability",
        symbol="",
        unit="",
        doc="The SD of the change in ln q from first to last. It widens the intervals only.",
        bounds=(0, 2),
        span=(0, 0.5),
        basis=CONVENTION,
    )
    losses = Number(
        0.2,
        label="Unseen losses, at most",
        symbol="",
        unit="per season",
        doc="Natural mortality and leaving, over all the periods. It widens the intervals only.",
        bounds=(0, 5),
        span=(0, 1),
        basis=CONVENTION,
    )
    method = Choice(
        METHODS,
        label="Method",
        doc="Leslie's sets the catch rate against past catch, and DeLury's against past effort.",
    )
    midway = Switch(
        False,
        label="Count to mid-period",
        doc="Ricker's correction: add half of each period's own catch or effort.",
    )

    def guess(self) -> dict[str, int]:
        return {"last_period": len(self.data.arrays["catch"])}

    def spans(self) -> Ranges:
        return dict.fromkeys(("first_period", "last_period"), (1, self.guess()["last_period"]))

    def point_columns(self) -> tuple[str, ...]:
        return ("effort",)

    def _effort(self) -> Array:
        """That of every period. One that is left out is off the line, but its fishing counts."""
        data = self.data
        kept = replace(data.selection, left_out=frozenset())
        return self.cached("effort", (data,), lambda: data.select(kept).arrays["effort"])

    def regression(self, method: str = "", midway: bool | None = None) -> Regression:
        """The regression as it is set, or else by another `method` or to `midway`."""
        method, midway = method or self.method, self.midway if midway is None else midway
        how = self.first_period, self.last_period, method == "delury", midway
        columns = self.data.arrays["catch"], self._effort(), np.isnan(self.data.arrays["effort"])
        return self.cached(
            f"{method} {midway}", (self.data, how), lambda: Regression(*columns, *how)
        )

    def _departures(self) -> checks.Departures:
        one = self.regression("leslie", midway=True)
        series = (column[one.used] for column in (one.period, one.x, one.rate, one.effort))
        return self.cached("departures", (one,), lambda: checks.Departures.of(*series))

    def _intervals(self, method: str) -> dict[str, Interval]:
        """They hold those with and without Ricker's correction, since neither is exact.

        They reach as high as the `losses` would have it. If fish may have arrived, they also reach
        as low as the periods before that would have it.
        """

        def find() -> dict[str, Interval]:
            one, other = (self.regression(method, m).intervals(self.drift) for m in (False, True))
            found = {name: ends.joined(other[name]) for name, ends in one.items()}
            if found:
                lost = self.regression(method, True).without(self.losses).intervals(self.drift)
                found = {name: ends.joined(lost[name]) for name, ends in found.items()}
            if found and (departures := self._departures()).hints_at_arrivals:
                early = replace(self.regression(method, False), last=departures.jump_period - 1)
                if ends := early.intervals(self.drift):
                    found["abundance"] = found["abundance"].joined(ends["abundance"].low)
                    found["q"] = found["q"].joined(ends["q"].high)
            return found

        return self.cached(f"intervals of {method}", self.signature(), find)

    def run_intervals(self) -> Mapping[str, Interval]:
        return self._intervals(self.method)

    def _quantities(self) -> list[Output]:
        regression, fish = self.regression(), self.data.units["catch"]
        found, per = regression.estimates, "per unit of effort"
        low, high = self.run_intervals().get("abundance", (np.nan, np.nan))
        high = high if np.isfinite(high) else np.nan
        total, start = found["abundance"], "Before the first catch in the data."
        left = total - self.data.arrays["catch"].sum()
        return [
            Output("abundance", "Abundance at the start", total, fish, start, True),
            Output("abundance_low", "95% from", low, fish, "Never under the catch.", True),
            Output("abundance_high", "95% to", high, fish, "Empty if there is no limit.", True),
            Output("q", "Catchability", found["q"], per, "The share that one unit takes.", True),
            Output(
                "removed",
                "Share removed",
                regression.caught / total,
                "",
                "By the last period.",
                True,
            ),
            Output("remaining", "Left after all the catches", left if left >= 0 else np.nan, fish),
            Output("se_abundance", "Standard error of the abundance", found["se_abundance"], fish),
            Output("se_q", "Standard error of q", found["se_q"], per),
        ]

    def derive(self, p: Values) -> list[Output]:
        if p.are_current(self):
            return self._quantities()
        names = [
            name for name in ("first_period", "last_period", "drift", "losses") if p.varies(name)
        ]
        rows = ({name: p[name][row, 0] for name in names} for row in range(p.size))
        return stacked(self.clone().set(**row)._quantities() for row in rows)

    def _methods(self) -> list[Output]:
        found = [self.regression(name).estimates for name in METHODS]
        ends = np.array([[*self._intervals(m).get("abundance", [np.nan] * 2)] for m in METHODS])
        ends[np.isinf(ends)] = np.nan
        fish = self.data.units["catch"]
        return [
            Output("method", "Method", list(METHODS.values()), exact=True),
            Output("abundance", "Abundance", np.array([one["abundance"] for one in found]), fish),
            Output("low", "95% from", ends[:, 0]),
            Output("high", "95% to", ends[:, 1], doc="Empty if there is no limit."),
            Output("q", "q", np.array([one["q"] for one in found])),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        one, units = self.regression(), self.data.units
        summed, predicted = "effort" if one.logged else "catch", one.predicted(one.x)
        sheet = [
            Output("order", "Period", one.period, exact=True),
            Output("catch", "Catch", one.catch, units["catch"], source="catch"),
            Output("effort", "Effort", one.effort, units["effort"], source="effort"),
            Output("used", "Used", np.where(one.used, "yes", "no"), exact=True),
            Output("so_far", f"{summed.capitalize()} so far", one.x, units[summed]),
            Output("observed", "ln(catch rate)" if one.logged else "Catch rate", one.y),
            Output("predicted", "Predicted", predicted),
            Output("residual", "Residual", np.where(one.used, one.y - predicted, np.nan)),
            Output(
                "unseen",
                "Unseen drift",
                one.unseen(self.drift),
                doc="How far it could move each point, at 95%.",
            ),
        ]
        return {"sheet": sheet, "methods": self._methods}

    def infeasible_reason(self) -> str | None:
        if self.regression().line:
            return None
        return f"Fewer than {FEWEST_PERIODS} periods from the first to the last have a catch."

    def run_checks(self) -> tuple[Check, ...]:
        if impossible := super().run_checks():
            return impossible
        one, found = self.regression(), self._departures()
        years = self.data.arrays.get("year", np.zeros(len(one.used)))[one.used]
        return (
            checks.depletion(
                one.estimates["abundance"], self.run_intervals()["abundance"], one.caught
            ),
            checks.enough_points(int(one.used.sum())),
            found.steady_catchability(),
            found.closed(float(np.ptp(years)) + 1),
        )

    def assumptions(self) -> list[str]:
        notes = [
            "No fish is born, dies or moves during the fishing, and each is as easy to catch as "
            "any other. Fish that the gear cannot catch are not counted.",
            "Periods are numbered from 1, in the order of the sheet.",
        ]
        one = self.regression()
        if one.logged and (empty := np.count_nonzero(one.rate == 0)):
            notes.append(
                f"A catch of zero has no logarithm, so DeLury's method leaves out {empty} of the "
                "periods, which makes the abundance too high. Leslie's keeps them."
            )
        return notes
