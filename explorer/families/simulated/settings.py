"""The simulated stock: its true history, and the data that an assessor would get of it."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from explorer.advice import history, sampling
from explorer.advice.history import YEARS, History
from explorer.advice.observing import log_error, observe
from explorer.advice.sampling import Draws, Faults, Samples
from explorer.core.settable import T
from explorer.core.values import Values
from explorer.data import CompositeData, Data
from explorer.equations import Array, cohort
from explorer.families.simulated import handing_over
from explorer.families.simulated.switches import Switches

_FLEETS = {"surveys": (1, 1, 0), "spring": (1, 0, 0), "fishery": (0, 0, 1)}


class Simulating(Switches):
    """One simulated stock. The random draws depend on the seed alone, whatever is switched on."""

    def _recalled(self, name: str, compute: Callable[[], T]) -> T:
        return self.cached(name, tuple(map(self.value, Switches.declared())), compute)

    def truth(self, p: Values | None = None) -> History:
        """What really happened, with a row for each parameter set."""
        if p is None or p.are_current(self):
            return self._recalled("truth", lambda: self._history(Values(self)))
        return self._history(p)

    def _history(self, p: Values) -> History:
        seeds, rows = np.unique(p.seed[:, 0], return_inverse=True)
        draws = [Draws.draw(int(seed)) for seed in seeds]
        recruits, wobble = np.array([[one.recruits, one.fishing] for one in draws])[rows].swapaxes(
            0, 1
        )
        gone = np.maximum(YEARS + 1 - p.change_from, 0) / (YEARS[-1] + 1 - p.change_from)
        shapes: dict[str, Array] = {
            "steady": 0 * gone,
            "rising": gone - 0.5,
            "falling": 0.5 - gone,
            "step": (gone > 0) - 0.5,
        }
        trend = p.fishing_mortality * p.f_change ** shapes[self.f_pattern]
        return history.groundfish(
            np.minimum(observe(trend, p.f_cv, wobble), cohort.MOST_F),
            log_error(p.recruitment_cv, recruits),
            p.hidden_mortality * (p.hidden_from <= YEARS),
        )

    def faults(self) -> Faults:
        since = np.maximum(YEARS + 1 - self.drift_from, 0)
        factor = (1 + self.drift) ** since * self.q_step ** (since > 0)
        return Faults(
            1 - self.unreported * (self.unreported_from <= YEARS),
            factor ** np.array(_FLEETS[self.drift_in])[:, None],
            self.ageing_error * (self.ageing_from <= YEARS),
            self.length_error * (self.length_from <= YEARS),
        )

    def observed(self) -> Samples:
        """All the data, as plain arrays."""
        cvs = self.noise * self.catch_cv, self.noise * self.survey_cv
        return self._recalled(
            "observed",
            lambda: sampling.sample(self.truth(), self.faults(), *cvs, Draws.draw(self.seed)),
        )

    def at_age(self, effort: bool = False) -> CompositeData:
        """The data of an assessment by age. With `effort`, the fishery is a third tuning fleet."""
        return self._recalled(
            f"at age {effort}", lambda: handing_over.at_age(self.truth(), self.observed(), effort)
        )

    def catch_and_index(self) -> Data:
        """The data of a production model: the catch in weight, and the spring survey's biomass."""
        return handing_over.catch_and_index(self.truth(), self.observed())

    def at_length(self) -> dict[str, pd.DataFrame]:
        """The "catch" and the spring "survey": years down, and each class's lower bound across."""
        seen, years = self.observed(), pd.Index(YEARS, name="year")
        classes = pd.Index(sampling.LENGTH_EDGES[:-1], name="length")
        tables = {"catch": seen.catch_at_length, "survey": seen.survey_at_length}
        return {name: pd.DataFrame(one, years, classes, copy=True) for name, one in tables.items()}
