"""Statistical catch at age with F = selection at age × F of the year."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from explorer.core.model import Ranges, SlowWork, find_quantities
from explorer.core.parameters import CONVENTION, Number, Weight, whole
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.equations import Array
from explorer.equations.catch_at_age import numbers_forward
from explorer.families.assessed.inputs import Estimates
from explorer.families.assessed.selection import rounded
from explorer.families.statistical import checks
from explorer.families.statistical.adjoint import stock_slopes
from explorer.families.statistical.base import Statistical
from explorer.families.statistical.departures import RIDGE, STEP, Change, Linearised, Tangent
from explorer.families.statistical.observed import ERRORS, Observed, is_error
from explorer.families.statistical.walk import Walk
from explorer.inference.checks import Check
from explorer.inference.components import Component, Normal, Penalty
from explorer.inference.covariance import covariance, differences, scatter
from explorer.inference.intervals import Interval
from explorer.inference.problem import Differentiable, Problem, Pullback, Space

_QUICK_CELLS = 1000  # years times series at age
_NO_FISHING = 1e-6
_ROUNDS = 6
_ASSUMED_F = 0.5  # the sd of its logarithm


@dataclass(frozen=True, eq=False)
class StartingValues:
    """A value for each year or age. Those that are not `free` stay as they start."""

    every: NDArray[np.int64]
    values: Array
    free: NDArray[np.bool_]

    @property
    def labels(self) -> list[int]:
        """The years or ages of the free values."""
        return [int(label) for label in self.every[self.free]]

    @property
    def estimated(self) -> Array:
        """The free values."""
        return np.asarray(self.values[self.free])

    def filled(self, estimated: Array) -> Array:
        """Every value, with a row for each row of free values in `estimated`."""
        rows = np.tile(self.values, (len(estimated), 1))
        rows[:, self.free] = estimated
        return rows


def usual_reference(seen: Observed) -> int:
    """Two ages past the peak of the catch, where selection has usually levelled off."""
    return min(int(seen.typical[: seen.oldest + 1].argmax()) + 2, seen.oldest - 1)


@dataclass(frozen=True, eq=False)
class Start:
    """The smoother's answer when every age takes the same steps in ln F, which is separable."""

    observed: Observed
    numbers: Array
    fishing: Array
    natural: Array

    @classmethod
    def of(cls, seen: Observed, natural: Array) -> "Start":
        """From the catches and indices `seen`, at this `natural` mortality."""
        walks = np.arange(len(seen.ages))
        walks[seen.oldest :] = usual_reference(seen)
        walk = Walk(seen, walks, seen.held(natural))
        logs = walk.settled(0.3, 0.0, 0.0)[0] @ walk.stock.T
        numbers, fishing = np.split(np.exp(logs), 2, axis=1)
        return cls(seen, numbers, fishing[: len(natural)], natural)

    def parts(self, reference: int) -> dict[str, StartingValues]:
        """The start of each vector parameter, with selection 1 at the position `reference`."""
        seen, years, ages = self.observed, self.observed.catch_years, self.observed.ages
        caught, at = seen.seen[: len(years), : len(ages)], np.arange(len(ages))
        classes = np.arange(len(years) + seen.sees_next_recruits)
        fished, taken = caught.any(axis=1) | np.isin(years, seen.unrecorded), caught.any(axis=0)
        yearly = np.where(fished, self.fishing[:, reference], _NO_FISHING)
        selection = self.fishing[0] / self.fishing[0, reference]
        selection = np.where(taken | (at == reference), selection, _NO_FISHING)
        rows, columns = np.nonzero(seen.seen)
        true = seen.age[columns] <= seen.oldest
        born = (rows - seen.age[columns])[true | (rows == 0)]
        return {
            "year_f": StartingValues(years, yearly, fished & (years < years[-1])),
            "selection": StartingValues(
                ages, selection, taken & (at != reference) & (at < seen.oldest)
            ),
            "year_classes": StartingValues(
                seen.years[classes], self.numbers[classes, 0], np.isin(classes, born)
            ),
            "first_numbers": StartingValues(ages[1:], self.numbers[0, 1:], np.isin(-at[1:], born)),
        }

    def freedom_used(self) -> Array:
        """How many degrees of freedom the fit takes from each column: the sum of its leverages.

        They are worked out once, with the model linearised about its start.
        """
        seen, parts = self.observed, self.parts(usual_reference(self.observed))
        parts["year_f"].free[-1] = len(seen.names) > 1
        ends, step = np.cumsum([part.free.sum() for part in parts.values()]), 1e-6
        factors = np.split(np.exp(step * np.eye(ends[-1] + 1, ends[-1], -1)), ends[:-1], axis=1)
        yearly, selection, recruits, first = (
            part.filled(part.estimated * factor)
            for part, factor in zip(parts.values(), factors, strict=True)
        )
        fishing = yearly[:, :, None] * selection[:, None]
        natural = self.natural[None]
        logs = seen.predicted(_stock(seen, recruits, first, fishing, natural), natural)
        jacobian = (logs[1:] - logs[0])[:, seen.seen].T / step
        column = np.nonzero(seen.seen)[1]
        levels = column[:, None] == np.flatnonzero(seen.source)
        return _leverages(
            seen, np.hstack([jacobian, levels]), (seen.logs - logs[0])[seen.seen], column
        )


def _stock(
    seen: Observed, recruits: Array, first: Array, fishing: Array, natural: Array
) -> Estimates:
    """What the `recruits` and the `first` year's older fish become."""
    total, young = fishing + natural, recruits[:, -1] if seen.sees_next_recruits else None
    numbers = numbers_forward(recruits[:, : total.shape[1]], first, total, seen.plus_group)
    return Estimates(numbers, fishing, next_recruits=young)


def _leverages(
    seen: Observed, jacobian: Array, residuals: Array, column: NDArray[np.intp]
) -> Array:
    """Summed by column, at the sds which maximise the restricted likelihood (by Fisher scoring)."""
    sources = seen.source[:, None] == np.arange(len(seen.names))
    terms, sds = np.column_stack([sources, seen.rarity]), seen.usual_errors
    for _ in range(_ROUNDS):
        weighted, scaled = jacobian / sds[column, None], residuals / sds[column]
        information = weighted.T @ weighted
        information += 1e-10 * np.diag(information.diagonal() + 1)  # some directions may be flat
        solved = weighted @ np.linalg.inv(information)
        left = scaled - solved @ (scaled @ weighted)
        used = np.bincount(column, (weighted * solved).sum(axis=1), len(sds))
        spare, squares = seen.seen.sum(axis=0) - used, np.bincount(column, left**2, len(sds))
        move = np.linalg.lstsq(2 * terms.T * spare @ terms, (squares - spare) @ terms)[0]
        sds = np.clip(sds * np.exp(np.clip(terms @ move, -0.7, 0.7)), 0.01, 5)
    return np.asarray(used, float)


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
    commonly_used = True
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, section 4.2.2"
    residual_name = "Standardised residual"
    slow_verdict = True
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
        basis=CONVENTION,
        bounds=(0, 10),
        limits=(0.001, 5.0),
        advice="Add a survey or more years of one, or fix the last year's F at a value that you "
        "can defend.",
    )
    oldest_selection = Number(
        1.0,
        label="Selection at the oldest age",
        symbol="s",
        unit="",
        doc="F at the oldest true age, over F at the reference age. Any plus group follows it.",
        positive=True,
        fixed=True,
        basis=CONVENTION,
        bounds=(0, 20),
        span=(0.25, 2.5),
        limits=(0.01, 10.0),
        advice="Old fish that escape the gear look like old fish that have died. Fix it.",
    )
    plus_ratio = Number(
        1.0,
        label="F of the plus group",
        symbol="",
        unit="times the oldest age's",
        doc="F in the plus group, over F at the oldest true age. Free it to give the plus group a "
        "selection of its own.",
        positive=True,
        fixed=True,
        bounds=(0, 20),
        span=(0.1, 2.5),
        limits=(0.01, 10.0),
        advice="A plus group that is hardly fished looks like a small one. Fix it.",
    )
    freedom_weight = Weight("allowance for degrees of freedom", group=ERRORS)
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
        seen, natural = self.observed(), self.assessed.aligned().natural_mortality
        return self.cached("start", (seen,), lambda: Start.of(seen, natural))

    def _unused(self) -> list[str]:
        return super()._unused() + ([] if self.inputs().plus_group else ["plus_ratio"])

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        """Only the first run on large data is slow: it counts the degrees of freedom."""
        large = output == "quantities" and self.observed().logs.size > _QUICK_CELLS
        if large and not self.is_cached("used", (self.observed(),)):
            return None if self.is_cached("variables", self.signature()) else find_quantities
        return super().slow_work(output)

    def reference(self) -> int:
        """The position of the reference age, which is younger than the oldest true age."""
        seen = self.observed()
        return int(np.clip(self.reference_age - seen.ages[0], 0, seen.oldest - 1))

    def parts_of_start(self) -> dict[str, StartingValues]:
        """Where each vector parameter starts, and which of its values the data bear on."""
        at = self.reference()
        return self.cached("parts", (self.observed(), at), lambda: self._start().parts(at))

    def guess(self) -> dict[str, Any]:
        seen = self.observed()
        level = min(self.assessed.levelling().first, seen.oldest - 1)
        at = self.reference() if self.reference_age else max(usual_reference(seen), level)
        last = float(np.clip(self._start().fishing[-1, at], 0.01, 3))
        own = {"reference_age": int(seen.ages[at]), "terminal_f": float(f"{last:.2g}")}
        if not self.reference_age and not self.assessed.levelling().ages_below:
            selection = self.assessed.pattern().selection
            own["oldest_selection"] = rounded(np.clip(selection[-1] / selection[at], 0.1, 10), 4)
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
        selection[:, seen.oldest + 1 :] *= p.plus_ratio
        fishing = yearly[:, :, None] * selection[:, None]
        return _stock(seen, recruits, first, fishing, self.assessed.natural(p))

    def log_residuals(self, p: Values, found: Estimates | None = None) -> Array:
        """ln(observed / predicted), with each survey's catchability at each age solved."""
        seen, found = self.observed(), found or self.assessed.estimates(p)
        return seen.levelled(seen.logs - seen.predicted(found, self.assessed.natural(p)))

    def components(self) -> list[Component]:
        seen, restricted = self.observed(), self.freedom_weight > 0
        return [
            Normal("catch", "Catch", seen.series(False)),
            Normal("surveys", "Surveys", seen.series(True), levelled=True),
            Penalty("freedom", "Degrees of freedom", least=-np.inf, restricted=restricted),
        ]

    def freedom_used(self) -> Array:
        return self.cached("used", (self.observed(),), self._start().freedom_used)

    def compare(self, p: Values, found: Estimates | None = None) -> dict[str, Any]:
        seen, residuals, sizes = self.observed(), self.log_residuals(p, found), self.error_sizes(p)
        used = self.freedom_used()
        return {
            "catch": (seen.flat(residuals, False), seen.flat(sizes[:, None], False)),
            "surveys": (seen.flat(residuals, True), seen.flat(sizes[:, None], True)),
            "freedom": -np.log(sizes) @ used,  # so that each variance is SSE / (n - used)
        }

    def problem(self) -> Problem:
        problem = super().problem()
        own = Differentiable(problem.residuals, adjoint=self.clone()._adjoint)
        return replace(problem, residuals=own)

    def _adjoint(self, varied: Mapping[str, Array]) -> tuple[Array, Pullback]:
        p = Values(self, varied)
        found = self.estimate(p)
        return self.join(p, self.compare(p, found)), partial(self._pull_back, p, found)

    def _pull_back(self, p: Values, found: Estimates, slopes: Array) -> dict[str, Array]:
        """`compare` and `estimate` in reverse. It gives no slope in any mortality but F."""
        seen, parts = self.observed(), self.parts_of_start()
        given = {part.name: pair for part, *pair in self.likelihood().split(slopes)}
        surveys = given.get("surveys", [slopes[:, :0]] * 2)
        by_residual, by_size = map(seen.unflat, given["catch"], surveys)
        by_prediction = -seen.levelled(by_residual) * seen.seen
        by_n, by_f = stock_slopes(seen, found, self.assessed.natural(p), by_prediction)
        by_year, by_age = by_f.sum(axis=2), by_f.sum(axis=1)
        by_column = by_size.sum(axis=1) - given["freedom"][1] * self.freedom_used()
        by_source = by_column @ np.eye(len(seen.names))[seen.source]
        vectors = by_year, by_age, by_n[..., 0], by_n[:, 0, 1:]
        logs = {
            "terminal_f": by_year[:, -1],
            "oldest_selection": by_age[:, seen.oldest :].sum(axis=1),
            "plus_ratio": by_age[:, seen.oldest + 1 :].sum(axis=1),
            "catch_sd": by_source[:, 0],
            "survey_sd": by_source[:, 1:].sum(axis=1),
            "rarity_power": by_column @ seen.rarity,
        }
        columns = {"survey_ratio": by_source[:, 2:]} | {
            name: each[:, np.flatnonzero(part.free)]
            for (name, part), each in zip(parts.items(), vectors, strict=True)
        }
        for name, each in columns.items():
            logs |= zip(self.vectors()[name].elements(self), each.T, strict=True)
        return logs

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

        matrix, jacobian = (
            covariance(space, point, scatter(space, point)),
            differences(logs, point)[1],
        )
        return np.sqrt(np.maximum((jacobian * (matrix @ jacobian)).sum(axis=0), 0)).reshape(3, -1)

    def linearised(self) -> Linearised:
        space = Space(self.problem(), self.unknowns)
        point = space.scaled([axis.value for axis in space.axes])
        values = space.natural(point + STEP * np.eye(len(point) + 1, len(point), -1))
        p, whole = Values(self, values), self.tangent()
        found, errors = self.estimate(p), self.error_sizes(Values(self))[0]
        natural = np.broadcast_to(self.assessed.natural(p), found.fishing.shape)
        every, recent = whole.towards(found, natural), whole.recent()
        design = np.vstack([every.fitted, whole.levels()]) / errors[whole.cells[1]]
        matrix = np.linalg.inv(design @ design.T + RIDGE * np.eye(len(design)))
        last = every.stock[:, -whole.present_size :]
        named = {
            axis.name: row
            for axis, row in zip(space.axes, np.eye(len(point)), strict=True)
            if not axis.element and not is_error(axis.name)
        }
        return Linearised(
            recent,
            recent.towards(found, natural),
            named | self.own_slopes(p),
            self._assumed(recent),
            errors,
            last.T @ matrix[: len(point), : len(point)] @ last,
        )

    def own_slopes(self, p: Values) -> dict[str, Array]:
        """Of headline quantities other than the stock's, from the first set in `p` to the rest."""
        return {}

    def _assumed(self, tangent: Tangent) -> Change:
        """One standard deviation of each value that the fit takes as known."""
        shape = tangent.here[0].shape
        numbers, fishing = np.zeros((2, shape[0] + 2, *shape))
        if "oldest_selection" not in self.estimated:
            older = (np.arange(shape[1]) - self.reference()).clip(0)
            fishing[0] = self.selection_slope_sd() * older
        if "terminal_f" not in self.estimated and "terminal_f" in self.assumed:
            fishing[1, -1] = _ASSUMED_F
        unseen = np.isin(tangent.observed.years[tangent.first :], self._unseen())
        numbers[2:, :, 0] = np.diag(unseen) * np.log(self.current().numbers[0, :, 0]).std()
        return tangent.after(numbers, fishing)

    def _unseen(self) -> NDArray[np.int64]:
        """The years whose recruits are in no catch or index."""
        recruits = self.parts_of_start()["year_classes"]
        return recruits.every[~recruits.free]

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        found = super().own_checks(intervals)
        if self.infeasible_reason():
            return found
        seen = self.observed()
        runs = checks.no_long_run(seen, self.standardised(), self.exact_sources())
        return [*found, checks.steady_selection(seen, self.doubt()), runs]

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
                    else "an assumption, which the intervals allow for until you give or confirm "
                    "it. Try others, and fit again."
                )
            )
        tied = seen.plus_group and "plus_ratio" not in self.estimated
        together = tied and self.plus_ratio == 1 and "oldest_selection" not in self.estimated
        if "oldest_selection" not in self.estimated:
            older = " and over" if together else ""
            said.append(
                f"Assumed that F at age {seen.ages[seen.oldest]}{older} "
                f"is {self.oldest_selection:g} times F at age {age}."
            )
        if tied and not together:
            said.append(
                f"Assumed that F in the plus group is {self.plus_ratio:g} times F at age "
                f"{seen.ages[seen.oldest]}."
            )
        if seen.ahead and seen.end[seen.seen[-1]].any():
            said.append(f"Until its surveys, {last + 1} is taken to have the F and M of {last}.")
        if len(unseen := self._unseen()):
            said.append(
                f"The recruits of {', '.join(map(str, unseen))} were never seen, and are taken to "
                "be about average."
            )
        return said
