"""What the time-series models share: a stock followed by the Kalman filter and smoother."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.deferring import Deferring
from explorer.core.parameters import Weight
from explorer.core.results import Fit, Track
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.equations import Array
from explorer.families.statistical.fitted import ERRORS
from explorer.families.statistical.observed import Observed
from explorer.families.statistical.walk import Walk
from explorer.families.vpa.assessed import Estimates
from explorer.inference import kalman
from explorer.inference.checks import OPEN_RATIO
from explorer.inference.components import Component, Normal, Penalty
from explorer.inference.likelihood import Series
from explorer.inference.problem import Progress, unwatched

USUAL_SDS = 0.15, 0.05, 0.05  # of the shared step in ln F, each group's own, and the passing part
_NUMBERS_AT_ONCE = 400_000
_NUDGE = 1e-4
_QUICK_CELLS = 1000  # years times series, up to which the filter can follow a slider


def _states(model: Any) -> list[str]:
    return [f"{what} {age}" for what in "NF" for age in model.observed().ages]


class Filtering(CompositeModel, Deferring):
    """A model whose ln F is a random walk. It declares `walk` and `rates`."""

    slow_fit = True
    integrates_states = True
    passes: ClassVar[int] = 2
    restrained: ClassVar[tuple[str, str, str]]  # the parameters that `USUAL_SDS` are for

    restraint_weight = Weight("restraint on the sds of F", group=ERRORS)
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

    if TYPE_CHECKING:

        def observed(self) -> Observed: ...

        def summary_series(
            self, p: Values | None = None, found: Estimates | None = None
        ) -> dict[str, Track]: ...

    def walk(self) -> tuple[Walk, Array]:
        """The state-space model, and the path about which its first pass is linearised."""
        raise NotImplementedError

    def rates(self, p: Values) -> Any:
        """What the walk's tangent takes: a named tuple of arrays, each with a row for each set."""
        raise NotImplementedError

    def heavy(self) -> bool:
        return self.observed().logs.size > _QUICK_CELLS

    def labour(self, progress: Progress) -> None:
        super().labour(progress)
        self._smoothed(Values(self))

    def _run(self, p: Values, read: Callable[[kalman.Filtered], list[Array]]) -> list[Array]:
        """What is read from the filter, at each parameter set. Equal sets are filtered once."""
        with np.errstate(all="ignore"):
            (walk, path), rates = self.walk(), self.rates(p)
        keys = [row.tobytes() for row in np.hstack([one.reshape(p.size, -1) for one in rates])]
        firsts: dict[bytes, int] = {}
        rows, back = np.unique(
            [firsts.setdefault(key, row) for row, key in enumerate(keys)], return_inverse=True
        )

        def filtered(part: Any) -> kalman.Filtered:
            tangent = partial(walk.tangent, rates._make(one[part] for one in rates))
            return kalman.extended(tangent, path, self.passes)

        with np.errstate(all="ignore"):
            if len(rows) == 1:
                found = [read(self.cached("filter", (walk, keys[0]), lambda: filtered(rows)))]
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
            return self.cached("smoothed", self.signature(), lambda: self._run(p, read))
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

    def components(self) -> list[Component]:
        seen = self.observed()
        states = Series("Errors of the smoothed stock", np.arange(2.0 * len(seen.ages)))
        return [
            Normal("catch", "Catch", seen.series(False)),
            Normal("surveys", "Surveys", seen.series(True)),
            Normal("states", "Errors of the smoothed stock", (states,), role="process"),
            Penalty("restraint", "Restraint on the sds of F", terms=len(USUAL_SDS)),
        ]

    def innovations(self, p: Values) -> list[Array]:
        """The innovations and their standard deviations, each shaped (batch, year, column)."""
        return self._run(p, lambda filtered: [filtered.innovations, filtered.spreads])

    def compare(self, p: Values) -> dict[str, Any]:
        seen, found = self.observed(), self.innovations(p)
        sds = np.hstack([getattr(p, name) for name in self.restrained])
        return {
            "catch": [seen.flat(one, False) for one in found],
            "surveys": [seen.flat(one, True) for one in found],
            "states": (p.state_errors, 1.0),
            # A short series often has its greatest likelihood at an sd of 0, where intervals fail.
            "restraint": np.log(sds / USUAL_SDS) ** 2 / 2,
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

    def why_not_resampled(self) -> str:
        return (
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
        return said


def _estimates(logs: Array) -> Estimates:
    return Estimates(*np.split(np.exp(logs), 2, axis=-1))
