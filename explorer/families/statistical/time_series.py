"""Time-series analysis of catch at age: ln F is a random walk, followed by a Kalman filter."""

from functools import partial
from types import MappingProxyType
from typing import Any

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import whole
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.statistical.filtering import USUAL_SDS, Filtering
from explorer.families.statistical.fitted import Statistical, scatter
from explorer.families.statistical.walk import Rates, Walk


class TimeSeriesAge(Filtering, Statistical):
    """Catches at age with errors, and an F that wanders from year to year and from age to age."""

    key = "time-series-age"
    title = "Time series of catch at age"
    source = "ICES (1999), Cooperative Research Report 230, 1993 meeting, section 2.1.3"
    residual_name = "Standardised innovation"
    restrained = ("year_step_sd", "age_step_sd", "transient_sd")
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
        USUAL_SDS[0],
        "Yearly step in F",
        "σy",
        "The sd of the lasting change in ln F that all ages share.",
    )
    age_step_sd = scatter(
        USUAL_SDS[1],
        "Drift in selection",
        "σa",
        "The sd of each age's own lasting change in ln F. Near 0, selection is constant.",
    )
    transient_sd = scatter(
        USUAL_SDS[2],
        "Passing change in F",
        "σt",
        "The sd of a change in ln F at one age that lasts one year. It looks much like an error "
        "in the catch.",
    )
    recruitment_sd = scatter(0.7, "Scatter of recruits", "σR", "The sd of ln recruits.", minor=True)
    level_from = whole(
        200, "Selection is level from", "age", "Older ages share its walk.", 0, 200, minor=True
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
            return walk, walk.settled(*USUAL_SDS)

        return self.cached("walk", (self.aligned(), level), build)

    def rates(self, p: Values) -> Rates:
        shape = p.size, *self.inputs().catch.shape
        other = np.broadcast_to(self.natural(p) + self.extra_mortality(p), shape)
        scatters = p.year_step_sd, p.age_step_sd, p.transient_sd, p.recruitment_sd
        return Rates(*scatters, self.error_sizes(p), other)

    def terminal_errors(self) -> Array:
        return self._log_errors(partial(self.terminal_logs, Values(self)))

    def assumptions(self) -> list[str]:
        said = super().assumptions()
        if not self.surveyed:
            said.append(
                "With no survey, recent F rests on the random walk, which expects no change. A "
                "real trend in F is found late, and is mistaken for a trend in the stock."
            )
        return said
