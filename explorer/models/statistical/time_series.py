"""Time-series analysis of catch at age: ln F is a random walk, followed by a Kalman filter."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from explorer.data import InputError
from explorer.equations import Array
from explorer.inference import kalman
from explorer.inference.checks import OPEN_RATIO
from explorer.inference.components import Component, Normal, Penalty
from explorer.inference.likelihood import Series
from explorer.inference.problem import Progress, unwatched
from explorer.models.model import Ranges
from explorer.models.parameters import Weight
from explorer.models.results import Fit
from explorer.models.statistical.fitted import ERRORS, Statistical, scatter
from explorer.models.statistical.walk import Rates, Walk
from explorer.models.values import Values
from explorer.models.vectors import Vector
from explorer.models.vpa.assessed import Estimates, whole

_PASSES = 2
_NUMBERS_AT_ONCE = 400_000
_NUDGE = 1e-4
_USUAL = MappingProxyType({"year_step_sd": 0.15, "age_step_sd": 0.05, "transient_sd": 0.05})


def _states(model: Any) -> list[str]:
    return [f"{what} {age}" for what in "NF" for age in model.observed().ages]


class TimeSeriesAge(Statistical):
    """Catches at age with errors, and an F that wanders from year to year and from age to age."""

    key = "time-series-age"
    title = "Time series of catch at age"
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, section 2.1.3"
    residual_name = "Standardised innovation"
    slow = True
    resamples = False
    integrates_states = True
    equations = MappingProxyType(
        {
            "ln F has a lasting and a passing part": r"\ln F_{a,y} = W_{a,y} + \tau_{a,y}",
            "The lasting part is a random walk": r"W_{a,y+1} = W_{a,y} + \delta_y + \delta_{a,y}",
            "Survival": r"N_{a+1,y+1} = N_{a,y} e^{-Z_{a,y}}, \quad Z_{a,y} = F_{a,y} + M",
            "Recruits": r"\ln R_y = \mu + \nu_y",
            "Catch": r"\ln C_{a,y} = \ln \frac{F_{a,y} (1 - e^{-Z_{a,y}}) N_{a,y}}{Z_{a,y}}"
            r" + \epsilon_{a,y}",
            "Survey, at a time t of the year": r"\ln U_{a,y} = \ln (q_a N_{a,y}) - t Z_{a,y}"
            r" + \eta_{a,y}",
            "Objective, from innovations v with sd S": r"\sum \frac{v^2}{2 S^2} + \ln S",
        }
    )

    year_step_sd = scatter(
        _USUAL["year_step_sd"],
        "Yearly step in F",
        "σy",
        "The sd of the lasting change in ln F that all ages share.",
    )
    age_step_sd = scatter(
        _USUAL["age_step_sd"],
        "Drift in selection",
        "σa",
        "The sd of each age's own lasting change in ln F. Near 0, selection is constant.",
    )
    transient_sd = scatter(
        _USUAL["transient_sd"],
        "Passing change in F",
        "σt",
        "The sd of a change in ln F at one age that lasts one year. It looks much like an error "
        "in the catch.",
    )
    restraint_weight = Weight("restraint on the sds of F", group=ERRORS)
    recruit_sd = scatter(0.7, "Scatter of recruits", "σR", "The sd of ln recruits.", minor=True)
    level_from = whole(
        200, "Selection is level from", "age", "Older ages share its walk.", 0, 200, minor=True
    )
    state_errors = Vector(
        _states,
        label="Errors of the smoothed stock",
        symbol="z",
        unit="",
        doc="Standard normal deviates that move ln N and ln F within the smoother's covariance. "
        "They are 0 at the fit, and carry that uncertainty into intervals and projections.",
        per="state",
        span=(-4, 4),
        limits=(-10, 10),
        minor=True,
    )

    def extra_mortality(self, p: Values) -> Array | float:
        """Any mortality besides F and M, to broadcast to (batch, year, age). There is none here."""
        return 0.0

    def guess(self) -> dict[str, Any]:
        seen = self.observed()
        level = min(int(seen.typical[: seen.oldest + 1].argmax()) + 3, seen.oldest - 1)
        return super().guess() | {"level_from": int(seen.ages[level])}

    def spans(self) -> Ranges:
        seen = self.observed()
        return super().spans() | {
            "level_from": (float(seen.ages[0]), float(seen.ages[seen.oldest]))
        }

    def walk(self) -> tuple[Walk, Array]:
        """The state-space model, and the path about which its first pass is linearised."""
        seen = self.observed()
        level = int(np.clip(self.level_from - seen.ages[0], 0, seen.oldest))

        def build() -> tuple[Walk, Array]:
            walks = np.minimum(np.arange(len(seen.ages)), level)
            walk = Walk(seen, walks, self.aligned().natural_mortality)
            return walk, walk.settled(*_USUAL.values())

        return self.remember("walk", (self.aligned(), level), build)

    def _run(self, p: Values, read: Callable[[kalman.Filtered], list[Array]]) -> list[Array]:
        """What is read from the filter, at each parameter set. Equal sets are filtered once."""
        (walk, path), shape = self.walk(), self.inputs().catch.shape
        other = np.broadcast_to(self.natural(p) + self.extra_mortality(p), (p.size, *shape))
        scatters = p.year_step_sd, p.age_step_sd, p.transient_sd, p.recruit_sd
        rates = Rates(*scatters, self.error_sizes(p), other)
        keys = [row.tobytes() for row in np.hstack([one.reshape(p.size, -1) for one in rates])]
        firsts: dict[bytes, int] = {}
        rows, back = np.unique(
            [firsts.setdefault(key, row) for row, key in enumerate(keys)], return_inverse=True
        )

        def filtered(part: Any) -> kalman.Filtered:
            tangent = partial(walk.tangent, Rates._make(one[part] for one in rates))
            return kalman.extended(tangent, path, _PASSES)

        with np.errstate(all="ignore"):
            if len(rows) == 1:
                found = [read(self.remember("filter", (walk, keys[0]), lambda: filtered(rows)))]
            else:
                most = max(1, _NUMBERS_AT_ONCE // (path.size * path.shape[-1]))
                found = [read(filtered(rows[at : at + most])) for at in range(0, len(rows), most)]
        return [np.concatenate(parts)[back] for parts in zip(*found, strict=True)]

    def _smoothed(self, p: Values) -> list[Array]:
        """The mean of ln N and ln F in each year, and the root of their covariance."""
        stock = self.walk()[0].stock

        def read(filtered: kalman.Filtered) -> list[Array]:
            states = kalman.backward(filtered)
            return [states.mean @ stock.T, kalman.square_root(stock @ states.covariance @ stock.T)]

        if p.are_current(self):
            return self.remember("smoothed", self.signature(), lambda: self._run(p, read))
        return self._run(p, read)

    def estimate(self, p: Values) -> Estimates:
        if not p.state_errors.any():
            (path,) = self._run(p, lambda filtered: [kalman.smoothed_path(filtered)])
            return _estimates(path @ self.walk()[0].stock.T)
        mean, root = self._smoothed(p)
        return _estimates(mean + kalman.times(root, p.state_errors[:, None]))

    def filtered(self) -> Estimates:
        """What the data up to each year say of that year."""
        (path,) = self._run(Values(self), lambda filtered: [filtered.mean])
        return _estimates(path @ self.walk()[0].stock.T)

    def _log_errors(self, logs: Callable[[Estimates], Array]) -> Array:
        """The smoother's standard errors of anything that is a function of one year's stock."""
        mean, root = self._smoothed(Values(self))
        with np.errstate(all="ignore"):
            moved = logs(_estimates(np.vstack([mean, mean + _NUDGE * root[0].transpose(2, 0, 1)])))
            return np.asarray(np.sqrt(((moved[1:] - moved[0]) ** 2).sum(axis=0)) / _NUDGE)

    def log_errors(self, name: str) -> Array:
        """The standard error in each year of the logarithm of one of the summary series."""
        return self._log_errors(lambda found: np.log(self.summary_series(None, found)[name].values))

    def terminal_errors(self) -> Array:
        return self._log_errors(partial(self.terminal_logs, Values(self)))

    def components(self) -> list[Component]:
        seen = self.observed()
        states = Series("Errors of the smoothed stock", np.arange(2.0 * len(seen.ages)))
        return [
            Normal("catch", "Catch", seen.series(False)),
            Normal("surveys", "Surveys", seen.series(True)),
            Normal("states", "Errors of the smoothed stock", (states,), role="process"),
            Penalty("restraint", "Restraint on the sds of F", terms=len(_USUAL)),
        ]

    def innovations(self, p: Values) -> list[Array]:
        """The innovations and their standard deviations, each shaped (batch, year, column)."""
        return self._run(p, lambda filtered: [filtered.innovations, filtered.spreads])

    def compare(self, p: Values) -> dict[str, Any]:
        seen, found = self.observed(), self.innovations(p)
        return {
            "catch": [seen.flat(one, False) for one in found],
            "surveys": [seen.flat(one, True) for one in found],
            "states": (p.state_errors, 1.0),
            # A short series often has its greatest likelihood at an sd of 0, where intervals fail.
            "restraint": np.hstack([np.log(getattr(p, k) / v) ** 2 / 2 for k, v in _USUAL.items()]),
        }

    def standardised(self) -> Array:
        errors, spreads = self.innovations(Values(self))
        return np.asarray(errors[0] / spreads[0])

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        """A loose variance calls for caution, but unlike a loose M it leaves the stock usable."""
        fit = super().best_fit(progress)
        vague = [k for k, ends in fit.intervals.items() if ends.high > OPEN_RATIO * ends.low]
        if not all(name.endswith("_sd") or name == "rarity_power" for name in vague):
            return fit
        eased = (replace(c, grave=False) if c.name == "determined" else c for c in fit.checks)
        return replace(fit, checks=tuple(eased))

    def own_resampler(self, random: np.random.Generator) -> None:
        raise InputError(
            "The time-series model is not refitted to resampled data. Use the delta method (the "
            "normal approximation), which carries the smoother's uncertainty about the stock."
        )

    def assumptions(self) -> list[str]:
        said = super().assumptions()
        if self.restraint_weight:
            said.append(
                "A weak restraint keeps the three sds of F away from 0. Set its weight to 0 for "
                "plain maximum likelihood."
            )
        if not self.surveyed:
            said.append(
                "With no survey, recent F rests on the random walk, which expects no change. A "
                "real trend in F is found late, and is mistaken for a trend in the stock."
            )
        return said


def _estimates(logs: Array) -> Estimates:
    return Estimates(*np.split(np.exp(logs), 2, axis=-1))
