"""The porbeagle set against its catch rates, lengths and tag returns."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.results import Output, Table
from explorer.core.values import Values
from explorer.data import InputError
from explorer.families.porbeagle import catch_rates, fit_tables
from explorer.families.porbeagle.catch_rates import CatchRates
from explorer.families.porbeagle.data import FLEET_DATA
from explorer.families.porbeagle.dynamics import Population, PorbeagleDynamics
from explorer.families.porbeagle.life import AGES
from explorer.families.porbeagle.observation_settings import EQUATIONS, ObservationSettings
from explorer.families.porbeagle.samples import MOST_EFFECTIVE, Samples
from explorer.families.porbeagle.tagging import Tags
from explorer.inference.components import Component, Compositions, Gamma, Normal, Poisson
from explorer.inference.likelihood import Series
from explorer.inference.problem import Problem, Progress

_NOTHING_TO_FIT = (
    "Landings alone cannot say how large the stock is. To fit, add at least one more table: CPUE "
    "records (year, fleet, cpue), lengths (year, fleet, sex, length, count), or tag releases "
    "(year, released) with their returns (year, returns)."
)
_USUAL_SELECTIVITY = {
    "basin": "basin_female_right",
    "nf_gulf": "nf_gulf_female_full",
    "shelf_edge": "shelf_edge_female_right",
}
_NUMBERS_PER_CALL = 500_000  # the loop over years costs as much for one set as for dozens


class ObservedPorbeagle(ObservationSettings, PorbeagleDynamics, CompositeModel):
    """Each kind of observation is used if the data have it."""

    schema = FLEET_DATA
    example = "porbeagle"
    slow_fit = True
    observation_equations: ClassVar[Mapping[str, str]] = EQUATIONS

    def catch_rates(self, method: str = "") -> CatchRates | None:
        """The CPUE as it is fitted, by the chosen method unless another is named."""
        method, table = method or self.cpue_method, self.data.get("cpue")
        if table is None:
            return None
        crossed = method == "standardised" and self.glm_terms == "interactions"

        def make() -> CatchRates:
            rows = catch_rates.records(table, self.landings())
            if method == "integrated":
                return catch_rates.integrated(rows)
            return catch_rates.standardised(rows, self.fleet_labels(), crossed)

        return self.cached(method, (self.data, crossed), make)

    def awaits_glm(self) -> bool:
        """Whether there is CPUE that has yet to be standardised, which is slow."""
        known, crossed = self.last_cached("standardised"), self.glm_terms == "interactions"
        return self.data.get("cpue") is not None and not (
            known and known[0] == (self.data, crossed)
        )

    def laborious(self) -> bool:
        return self.cpue_method == "standardised" and self.awaits_glm()

    def labour(self, progress: Progress) -> None:
        self.catch_rates("standardised")

    def samples(self) -> Samples | None:
        table, both = self.data.get("lengths"), self.length_scaling == "both-sexes"
        if table is None:
            return None
        return self.cached(
            "samples", (self.data, both), lambda: Samples.of(table, self.landings(), both)
        )

    def tags(self) -> Tags | None:
        releases, returns = self.data.get("releases"), self.data.get("returns")
        if releases is None or returns is None:
            return None
        return self.cached(
            "tags", (self.data,), lambda: Tags.of(releases, returns, self.landings())
        )

    def components(self) -> Sequence[Component]:
        choices = self.cpue_method, self.cpue_error, self.length_scaling, self.length_variance
        return self.cached("components", (self.data, self.glm_terms, *choices), self._components)

    def _components(self) -> list[Component]:
        years, labels = self.landings().years.astype(float), self.fleet_labels()
        found: list[Component] = []
        if (rates := self.catch_rates()) and len(rates.rate):
            runs = zip(rates.starts, np.split(years[rates.step], rates.starts[1:]), strict=True)
            series = tuple(Series(f"{labels[rates.fleet[i]]} CPUE", when) for i, when in runs)
            kind = Gamma if self.cpue_error == "gamma" else Normal
            found.append(kind("cpue", "CPUE", series, levelled=True))
        if (samples := self.samples()) and len(samples.counts):
            lengths = Compositions(
                "lengths",
                "Lengths",
                observed=samples.observed,
                sizes=np.minimum(samples.measured, MOST_EFFECTIVE),
                from_observed=self.length_variance == "observed",
            )
            found.append(lengths)
        if (tags := self.tags()) and len(tags.returned):
            # Among counts that are mostly zero, a run of low ones is no pattern.
            returns = Series("Tag returns", years[tags.step], ordered=tags.age is None)
            found.append(Poisson("tags", "Tags", (returns,), observed=tags.returned))
        return found

    def compare(self, p: Values) -> Mapping[str, Any]:
        return self.predict(p, self.population(p))

    @np.errstate(all="ignore")
    def predict(self, p: Values, population: Population) -> dict[str, Any]:
        """What each component takes, from a stock that has already been run."""
        used = {one.name for one in self.components()}
        # A stock that collapses after the last observation is no more possible for that.
        lasts = np.where(np.isfinite(population.spawners[:, -1:]), 1.0, np.nan)
        found: dict[str, Any] = {}
        if "cpue" in used and (rates := self.catch_rates()):
            gamma = self.cpue_error == "gamma"
            scatter = p.cpue_sigma**2 if gamma else p.cpue_sigma
            found["cpue"] = rates.residuals(population, gamma) * lasts, scatter
        if "lengths" in used and (samples := self.samples()):
            found["lengths"] = samples.predicted(population) * lasts[..., None]
        if "tags" in used and (tags := self.tags()):
            found["tags"] = tags.expected(population, p, self.tag_harvest == "sum") * lasts
        return found

    def predictions(self) -> dict[str, Any]:
        """`predict` at the current parameters, as a batch of one."""
        return self.cached(
            "predictions", self.signature(), lambda: self.predict(Values(self), self.current())
        )

    def fit_quantities(self, p: Values, population: Population) -> list[Output]:
        if not self.components():
            return []
        return self.scores(p, self.join(p, self.predict(p, population)))

    def fit_tables(self, p: Values) -> dict[str, Table]:
        return {name: partial(table, self) for name, table in fit_tables.TABLES.items()}

    def usually_free(self) -> list[str]:
        """The stock's size, and whichever of four more parameters these data bear on."""
        used, samples = {one.name for one in self.components()}, self.samples()
        gears = self.landings().gears
        sampled = {gears[fleet] for fleet in samples.fleet[samples.sex != 1]} if samples else set()
        return [
            "r_asymptote",
            *(name for gear, name in _USUAL_SELECTIVITY.items() if gear in sampled),
            *["tag_loss"] * ("tags" in used),
        ]

    def hidden(self) -> tuple[str, ...]:
        """The controls of observations that these data lack."""
        used = {one.name for one in self.components()} | set(self.data.tables)
        idle = [name for name in ("cpue", "lengths", "tags") if name not in used]
        grouped = (name for name, one in self.declared().items() if one.group.lower() in idle)
        return (*grouped, *(f"{name}_weight" for name in idle))

    def problem(self) -> Problem:
        likelihood = self.likelihood()
        if not likelihood.components:
            raise InputError(" ".join([*self._left_out(), _NOTHING_TO_FIT]))
        if not likelihood.points:
            raise InputError("Every weight is zero, so there is nothing to fit. Raise one.")
        return super().problem()

    def breadth(self) -> int:
        return max(self.likelihood().width, 2 * len(AGES) * len(self.landings().years))

    def batch_size(self) -> int:
        return max(1, _NUMBERS_PER_CALL // self.breadth())

    def assumptions(self) -> list[str]:
        unfitted = [] if self.components() else [_NOTHING_TO_FIT]
        return [*super().assumptions(), *self._left_out(), *unfitted]

    def _left_out(self) -> list[str]:
        parts = self.catch_rates(), self.samples(), self.tags()
        return [note for part in parts if part for note in part.notes]
