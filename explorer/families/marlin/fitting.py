"""Where the fit starts, and what confines it: the guess, the ranges and the priors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.core.model import Ranges, Values
from explorer.core.results import Fit
from explorer.data import InputError
from explorer.families.marlin.state_space import StateSpaceMarlin
from explorer.inference.priors import Prior
from explorer.inference.problem import Problem, Progress, unwatched

MOST_UNKNOWNS = 800


class FittedMarlin(StateSpaceMarlin):
    def _recruits_per_catch(self) -> float:
        """The R0 of an unfished stock that weighs as much as the largest catch."""
        with np.errstate(all="ignore"):
            each = self.stock(Values(self)).unfished_spawners.item() / self.unfished_recruits
        return float(self.fishery().catch.max() / (each if 1e-30 < each < 1e30 else 1.0))

    def _life(self) -> tuple[Any, ...]:
        """What the guess and the ranges depend on."""
        own = self.steepness, self.a50, self.dispersion, self.natural_mortality, self.first_f
        parts = (part.signature() for part in self.parts().values())
        return self.data, self.maturity_age, self.oldest_age, *own, *parts

    def _sizes(self) -> tuple[float, tuple[float, float]]:
        def find() -> tuple[float, tuple[float, float]]:
            found = self.fishery()
            return self._recruits_per_catch(), found.catchabilities(found.fleets[0])

        return self.cached("sizes", self._life(), find)

    def guess(self) -> dict[str, Any]:
        return self.cached("guess", self._life(), self._guess)

    def _guess(self) -> dict[str, Any]:
        """The best of many stock sizes, at the recorded effort. Catches are proportional to R0."""
        found = self.fishery()
        biomass = found.catch.max() * np.geomspace(1, 90, 32)
        levels = np.array([fleet.usual_index for fleet in found.fleets]) / biomass[:, None]
        effort = np.column_stack([fleet.effort for fleet in found.fleets])[None]
        run = self.run_with(
            Values(self, {"unfished_recruits": np.ones(len(biomass))}), levels, effort, 0 * effort
        )
        errors = self.deviations(run)["index"]
        misses = np.concatenate([errors[:, rows, at] for at, _, rows in self.rows("index")], axis=1)
        best = int(np.nan_to_num(misses.var(axis=1), nan=np.inf).argmin())
        r0 = np.nan_to_num(np.exp(misses[best].mean()), nan=10 * self._sizes()[0])
        q, *others = (float(f"{level:.3g}") for level in levels[best])
        r0 = np.clip(float(f"{r0:.3g}"), *self.default_priors()["unfished_recruits"].support)
        return {"unfished_recruits": float(r0), "q": q, "other_q": others}

    def spans(self) -> Ranges:
        recruits, (least, _) = self._sizes()
        return {"unfished_recruits": (2 * recruits, 100 * recruits), "q": (least, 100 * least)}

    def default_priors(self) -> Mapping[str, Prior]:
        """Porch (2002), table 3. That of R0 is widened for a stock of quite another size."""
        recruits, catchabilities = self._sizes()
        return {
            "unfished_recruits": Prior.uniform(min(1e4, recruits), max(1e7, 100 * recruits)),
            "q": Prior.uniform(*catchabilities),
            "cv": Prior.uniform(0.01, 2),
            "steepness": Prior.uniform(0.3, 0.95),
            "a50": Prior.uniform(1, 3),
        }

    def problem(self) -> Problem:
        problem, found = super().problem(), self.fishery()
        limited = {
            name: replace(problem.axes[name], limits=found.catchabilities(fleet))
            for name, fleet in zip(
                self.vectors()["other_q"].elements(self), found.fleets[1:], strict=True
            )
        }
        return replace(problem, axes={**problem.axes, **limited})

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        if (count := len(self.unknowns)) > MOST_UNKNOWNS:
            raise InputError(
                f"This fit has {count:,} unknowns, and the limit is {MOST_UNKNOWNS}. Merge some "
                "fleets, or hold catchability constant."
            )
        return super().best_fit(progress)
