"""Projections and risk: ICES (1999), Cooperative Research Report 230, 1993 meeting, section 4."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from explorer.advice import recruitment
from explorer.advice.projection import Paths, catch_at_unchanged_fishing, project
from explorer.advice.risk import Outcomes, below
from explorer.advice.stock import AgedStock, Present
from explorer.core.values import Values
from explorer.data import InputError
from explorer.equations import Array
from explorer.inference.draws import Draws
from explorer.inference.problem import Progress, share, unwatched
from explorer.sheet.workbook.model import Workbook
from explorer.studies.projection import methods
from explorer.studies.projection.options import options
from explorer.studies.projection.result import Advice, Fan
from explorer.studies.projection.settings import ProjectionSettings
from explorer.studies.projection.sheet import SheetStock, stock_columns

MOST_STEPS = 30_000_000  # runs x years x options, of a stock with no ages
_STEPS_BY_AGE, _STEPS_BY_SHEET = 5, 30  # how many of those one step counts for
_RUNS_AT_ONCE = 1000


class Projection(ProjectionSettings):
    """Carry the stock forward many times, and compare what each option yields and risks."""

    key = "projection"
    title = "Projection"

    def __init__(self, model: Any, /, **values: Any) -> None:
        if not self.suits(model):
            raise InputError(f"{model.title} does not follow a stock's size, so cannot project it.")
        self._own_sheet = isinstance(model, Workbook)
        self._present: Callable[[Any, Values], Present] = (
            _of_sheet if self._own_sheet else type(model).present
        )
        with np.errstate(all="ignore"):
            self.now = now = self._present(model, Values(model))
        last = np.nan_to_num(now.fishing[0, -1], nan=0.1)
        limit = now.limit or type(self).limit * now.stock.unfished_spawners[0]
        usual = {
            "catch": float(f"{now.catch[-1]:.3g}"),
            "fishing": min(float(f"{last:.2g}"), self._most_fishing()),
            "variability": self._usual_variability(model),
            "limit_as": "share" if now.limit is None else "amount",
            "limit_amount": float(f"{np.nan_to_num(limit):.3g}"),
        }
        super().__init__(model, **usual)
        self.set(**values)

    @classmethod
    def suits(cls, model: Any) -> bool:
        if isinstance(model, Workbook):
            return hasattr(model.origin, "present") or stock_columns(model) is not None
        return hasattr(model, "present")

    def check(self) -> None:
        rates = [self.fishing, *(self.others if self.value("policy") != "catch" else ())]
        if max(rates) > self._most_fishing():
            raise InputError(
                f"{self.now.fishing_label} must be at most {self._most_fishing():g}, "
                f"not {max(rates):g}."
            )
        if self.closure > self.trigger:
            raise InputError("The rule must close the fishery at or below its trigger.")
        weight = _STEPS_BY_SHEET if self._own_sheet else _STEPS_BY_AGE if self.aged else 1
        count = len(self._options()[1])
        if self.runs * self.years * count * weight > MOST_STEPS:
            raise InputError(
                f"{self.runs} runs of {self.years} years for {count} options is too much for this "
                f"model: their product must be at most {MOST_STEPS // weight}. Ask for fewer."
            )
        if self.value("uncertainty") == "none":
            if infeasible_reason := self.model.infeasible_reason():
                raise InputError(f"There is no stock to project. {infeasible_reason}")
            if not self.now.stock.unfished_spawners[0] > 0:
                raise InputError(
                    "This recruitment curve cannot replace even an unfished stock. Choose another."
                )
        methods.check(self.model, self.value("uncertainty"), self.runs, self.seed)

    def _options(self) -> Any:
        return options(self, self.now.unit, self.now.fishing_label)

    def _starts(self, model: Any, sample: Draws) -> Iterator[tuple[Present, recruitment.Luck]]:
        """The stocks that could have supplied their catches, a few at a time, with their luck."""
        # A stream apart from the parameters', and by year, so that more years extend the same luck.
        seed: Any = self.seed
        uniform = np.random.default_rng([seed, 2]).random((self.years + 1, len(sample))).T
        for first in range(0, len(sample), _RUNS_AT_ONCE):
            rows = np.arange(first, min(first + _RUNS_AT_ONCE, len(sample)))
            start = self._at(model, sample, rows)
            sound = np.isfinite(start.stock.spawners / start.stock.unfished_spawners)
            if not sound.any():
                continue
            start = start if sound.all() else self._at(model, sample, rows[sound])
            luck = self._luck(start, np.maximum(uniform[rows[sound]], 1e-16))
            yield replace(start, stock=luck.arrive(start.stock)), luck

    def _at(self, model: Any, sample: Draws, rows: Any) -> Present:
        return self._present(model, Values(model, {k: v[rows] for k, v in sample.values.items()}))

    def _luck(self, start: Present, uniform: Array) -> recruitment.Luck:
        kind = self.value("recruitment")
        if kind in ("resampled", "kernel"):
            assert start.pairs is not None
            spawners, recruits = (
                np.broadcast_to(a, (len(uniform), a.shape[1])) for a in start.pairs
            )
            width = self._width(spawners[0], recruits[0]) if kind == "kernel" else np.inf
            return recruitment.PastRecruits(uniform, spawners, recruits, width)
        return recruitment.lognormal(
            uniform, self.variability * (kind == "curve"), self.correlation
        )

    def _width(self, spawners: Array, recruits: Array) -> float:
        return self.cached(
            "width", self.signature(), lambda: recruitment.kernel_width(spawners, recruits)
        )

    @np.errstate(all="ignore")
    def run(self, progress: Progress = unwatched, draws: Draws | None = None) -> Advice:
        """`draws`, if given, stand in for the method named by `uncertainty`."""
        self.check()
        model, method = self.model.clone(), self.value("uncertainty")
        if draws is None:
            draws = methods.draw(model, method, self.runs, self.seed, share(progress, 0, 0.4))
        chosen, policies = self._options()
        outcomes: dict[str, list[Outcomes]] = {name: [] for name in policies}
        kept: list[Mapping[str, Array]] = []
        done = 0
        for start, luck in self._starts(model, draws):
            size = len(start.spawners)
            for place, (name, policy) in enumerate(policies.items()):
                progress(0.4 + 0.3 * (done + size * place / len(policies)) / len(draws))
                paths = project(start, policy, luck, self.years)
                if not np.isfinite(paths.spawners).all():
                    raise InputError(f"{name}: the model gives no stock size in some future year.")
                outcomes[name].append(Outcomes.of(paths, self.limit_share(paths.unfished)))
                if name == chosen:
                    kept.append(self._record(start, paths))
            done += size
        if not done:
            raise InputError("None of the draws is a stock that could have supplied its catches.")
        runs = {name: np.concatenate([part[name] for part in kept]) for name in kept[0]}
        profiles, remarks = self._other_profiles(model, method, share(progress, 0.7, 1))
        return Advice(
            f"Projection. {model.heading}",
            chosen,
            int(self.now.years[-1]),
            self.limit_amount if self.limit_as == "amount" else self.limit,
            self._fans(runs),
            self._risks(runs),
            {name: Outcomes.joined(parts) for name, parts in outcomes.items()},
            {draws.method: runs["profile"], **profiles},
            self._sources(draws),
            (*methods.warnings(draws, done), *self._warnings(runs), *self.now.remarks, *remarks),
            "spawners" if self.limit_as == "amount" else "depletion",
        )

    def _record(self, start: Present, paths: Paths) -> dict[str, Any]:
        spawners = np.hstack([start.spawners[:, :-1], paths.spawners])
        least = start.pairs[0].min(axis=1, keepdims=True) if start.pairs else 0.0
        return {
            "spawners": spawners,
            "depletion": spawners / paths.unfished[:, None],
            "catch": np.hstack([np.tile(start.catch, (len(spawners), 1)), paths.catch]),
            "fishing": np.hstack([start.fishing, paths.fishing]),
            "below": below(paths, self.limit_share(paths.unfished))[:, 1:],
            "short": paths.short,
            "unseen": (paths.spawners < least).any(axis=1),
            "profile": catch_at_unchanged_fishing(start),
        }

    def _fans(self, runs: Mapping[str, Array]) -> dict[str, Fan]:
        now = self.now
        words = {
            "spawners": (now.spawners_label, now.spawners_unit or now.unit),
            "depletion": (now.spawners_label, "share of unfished"),
            "catch": ("Catch", now.unit),
            "fishing": (now.fishing_label, "per year"),
        }
        return {name: Fan.of(*words[name], int(now.years[0]), runs[name]) for name in words}

    def _risks(self, runs: Mapping[str, Array]) -> pd.DataFrame:
        """By the year at whose start the stock is counted."""
        first = int(self.now.years[-1]) + 1
        columns = {
            "below": runs["below"].mean(axis=0),
            "below_so_far": np.logical_or.accumulate(runs["below"], axis=1).mean(axis=0),
        }
        return pd.DataFrame(columns, pd.RangeIndex(first, first + self.years, name="year"))

    def _other_profiles(
        self, model: Any, chosen: str, progress: Progress
    ) -> tuple[dict[str, Array], list[str]]:
        names = methods.rivals(model, chosen)
        found, remarks = {}, []
        for place, name in enumerate(names if self.value("profiles") == "all" else ()):
            part = share(progress, place / len(names), (place + 1) / len(names))
            try:
                sample = methods.draw(model, name, self.runs, self.seed, part)
            except InputError as error:
                remarks.append(f"No profile by {methods.offered(model)[name].lower()}. {error}")
                continue
            catches = [catch_at_unchanged_fishing(one) for one, _ in self._starts(model, sample)]
            if catches:
                found[sample.method] = np.concatenate(catches)
            said = methods.warnings(sample, sum(map(len, catches)))
            remarks += [f"{sample.method}: {one}" for one in said]
        return found, remarks

    def _sources(self, draws: Draws) -> dict[str, str]:
        kind = self.value("recruitment")
        how = {
            "curve": "scatter about the curve" if self.aged else "as yearly error in the biomass",
            "resampled": "past values, whatever the stock",
            "kernel": "past values from stocks of like size",
        }
        sources = {"state": draws.method} if draws.covers else {}
        if kind in how and (kind != "curve" or self.variability):
            sources["recruitment"] = how[kind]
        return sources

    def _warnings(self, runs: Mapping[str, Array]) -> Iterator[str]:
        count, kind = len(runs["short"]), self.value("recruitment")
        if short := runs["short"].any(axis=1).sum():
            yield (
                f"In {short} of {count} runs the stock could not supply the catch in some year. "
                "What could be caught was taken, and those runs are in every result."
            )
        if kind in ("resampled", "kernel"):
            if unseen := runs["unseen"].sum():
                yield (
                    f"In {unseen} of {count} runs the stock falls below any in the recruitment "
                    "data, yet still gets past recruitments. That understates the risk."
                )
        elif isinstance(stock := self.now.stock, AgedStock):
            full, few = (stock.recruit(stock.unfished_spawners * part) for part in (1, 0.01))
            if full[0] == few[0]:
                yield (
                    "Recruitment here does not fall with the stock, which understates the risk. "
                    "Choose a stock and recruitment curve."
                )


def _of_sheet(model: Workbook, p: Values) -> Present:
    return model.cached("stock", (), lambda: SheetStock(model)).present(p)
