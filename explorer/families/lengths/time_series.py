"""Time-series analysis of catch at length: fish grow between classes, and ln F is a random walk."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from explorer.core.model import Ranges
from explorer.core.parameters import Number, Setting, whole
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.core.values import Values
from explorer.data import Data
from explorer.data.kinds.length_classes import Lengths, Reading, lengths_of
from explorer.equations import Array
from explorer.families.assessed.inputs import Estimates
from explorer.families.length_classes import classes
from explorer.families.lengths import time_series_tables
from explorer.families.lengths.data import CATCH_AT_LENGTH
from explorer.families.lengths.equations import growth_matrix
from explorer.families.lengths.time_series_classes import (
    Pooled,
    equal_classes,
    reached,
    require_years,
)
from explorer.families.lengths.time_series_walk import LengthRates, LengthWalk
from explorer.families.statistical.filtering import USUAL_SDS, Filtering
from explorer.families.statistical.observed import (
    ERRORS,
    USUAL_CATCH_SD,
    USUAL_POWER,
    USUAL_SURVEY_SD,
    scatter,
)
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval

_CLASSES, _WALK = "Length classes", "The random walk"
_USUAL_GAIN = 0.18  # of the growth that is left, in a year: a von Bertalanffy k of 0.2


class TimeSeriesLength(Filtering):
    """Catches at length with no ages: fish grow from class to class while F wanders."""

    shows_cautions = True
    key = "time-series-length"
    title = "Time series of catch at length"
    group = Question.LENGTHS
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 4.5"
    schema = CATCH_AT_LENGTH
    example = "simulated-catch-at-length"
    infeasible = "the stock cannot be computed"
    passes = 3
    equations = MappingProxyType(
        {
            "A year's mean growth, in classes of width w": r"m_l = \frac{g_1}{w} \,"
            r" \frac{L_\infty - l}{L_\infty - l_1}",
            "G holds the chances of gaining 0, 1 and 2 classes": r"1 - m_l + p_l, \quad"
            r" m_l - 2 p_l, \quad p_l = (1 - s) \max(m_l - 1, 0) + s \, m_l / 2",
            "Survivors grow, and recruits join them": r"N_{y+1} = G \, (N_y e^{-F_y - M}) + r R_y",
            "ln F is a random walk, with a passing part": r"\ln F_{l,y} = W_{l,y} + \tau_{l,y},"
            r" \quad W_{l,y+1} = W_{l,y} + \delta_y + \delta_{l,y}",
            "Catch": r"\ln C_{l,y} = \ln \frac{F_{l,y} (1 - e^{-Z_{l,y}}) N_{l,y}}{Z_{l,y}}"
            r" + \epsilon_{l,y}",
            "Survey, at a time t of the year": r"\ln U_{l,y} = \ln (q_l N_{l,y}) - t Z_{l,y}"
            r" + \eta_{l,y}",
            "Recruits, and their index": r"\ln R_y = \mu + \nu_y, \quad \ln I_y = \ln (q R_y)"
            r" + \zeta_y",
        }
    )

    first_growth = Number(
        8,
        label="Growth when small",
        symbol="g₁",
        unit="cm per year",
        doc="The mean gain in a year, at the middle of the smallest class.",
        positive=True,
        bounds=(0, 1000),
        advice="Fast growth with a high F looks like slow growth with a low F. Fix it from tags.",
    )
    year_step_sd = scatter(
        USUAL_SDS[0],
        "Yearly step in F",
        "σy",
        "The sd of the lasting change in ln F that all classes share.",
    )
    catch_sd = scatter(USUAL_CATCH_SD, "Catch error", "σc", "Of ln catch, in its commonest class.")
    survey_sd = scatter(
        USUAL_SURVEY_SD, "Survey error", "σu", "Of ln index, in its commonest class.", group=ERRORS
    )
    recruit_index_sd = scatter(
        USUAL_SURVEY_SD, "Recruit index error", "σi", "The sd of its logarithm.", group=ERRORS
    )
    class_step_sd = scatter(
        USUAL_SDS[1], "Drift in selection", "σl", "The sd of a class's own step.", group=_WALK
    )
    transient_sd = scatter(
        USUAL_SDS[2], "Passing change in F", "σt", "In one class, for one year.", group=_WALK
    )
    recruitment_sd = scatter(
        0.7, "Scatter of recruits", "σR", "The sd of ln recruits.", group=_WALK
    )
    l_inf = Number(
        100,
        label="Asymptotic length",
        symbol="L∞",
        unit="cm",
        doc="Where growth stops. The larger it is, the higher the F that the lengths imply.",
        positive=True,
        fixed=True,
        bounds=(0, 10_000),
    )
    natural_mortality = Number(
        0.2,
        label="Natural mortality",
        symbol="M",
        unit="per year",
        doc="The same at every length and in every year.",
        positive=True,
        fixed=True,
        bounds=(0, 5),
        span=(0.05, 0.8),
        limits=(0.005, 3.0),
    )
    growth_spread = Number(
        0.1,
        label="Spread of growth",
        symbol="s",
        unit="0 to 1",
        doc="At 0 fish grow as alike as whole classes allow. At 1 each gains two classes or none.",
        fixed=True,
        bounds=(0, 1),
        limits=(0, 1),
        span=(0, 0.9),
        group=_CLASSES,
    )
    class_width = whole(
        8, "Class width", "cm", "Wide enough that no fish gains over two.", 1, 500, group=_CLASSES
    )
    first_length = whole(
        0, "Smallest class starts at", "cm", "Smaller fish are left out.", 0, 5000, group=_CLASSES
    )
    level_from = whole(
        0,
        "Selection is level from",
        "cm",
        "Classes from this length up share one walk, and give the mean F.",
        0,
        5000,
        group=_CLASSES,
    )
    class_labels = classes.CLASS_LABELS.copy()
    length_unit = classes.LENGTH_UNIT.copy()
    class_gaps = classes.CLASS_GAPS.copy()
    restrained = ("year_step_sd", "class_step_sd", "transient_sd")

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        require_years(lengths_of(data["catch"], Reading()))
        return data

    def catch(self) -> Lengths:
        return classes.lengths(self, self.data["catch"])

    def observed(self) -> Pooled:
        def pool() -> Pooled:
            catch, survey = self.catch(), self.data.get("survey")
            edges = equal_classes(catch, self.first_length, self.class_width)
            others = survey and classes.lengths(self, survey), self.data.get("recruits")
            return Pooled.at_length(edges, catch, *others)

        layout = self.data, classes.reading(self), self.first_length, self.class_width
        return self.cached("observed", layout, pool)

    def settings(self) -> dict[str, Setting]:
        tables = self.data.tables if self.data else {}
        idle = {"survey_sd": "survey" not in tables, "recruit_index_sd": "recruits" not in tables}
        return {name: one for name, one in super().settings().items() if not idle.get(name)}

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def usually_free(self) -> list[str]:
        """With catches alone, growth cannot be told from F."""
        alone = len(self.data.tables) == 1
        return [name for name in super().usually_free() if not (alone and name == "first_growth")]

    def guess(self) -> dict[str, Any]:
        catch = self.catch()
        first, last = np.floor(reached(catch, 0.03)), reached(catch, 0.99)
        step = max(round(float(np.median(catch.widths))), 1)
        width = step * max(round((last - first) / 8 / step), 1)
        l_inf = float(f"{max(1.05 * reached(catch, 0.999), first + 2 * width):.3g}")
        return {
            "first_length": int(first),
            "class_width": width,
            "level_from": int(reached(catch, 0.75)),
            "l_inf": l_inf,
            "first_growth": float(f"{_USUAL_GAIN * (l_inf - first - width / 2):.2g}"),
        }

    def _usual(self) -> dict[str, Any]:
        return self.cached(
            "usual", (self.catch(),), lambda: self.guess() | dict(self.data.about.settings)
        )

    def spans(self) -> Ranges:
        catch, usual = self.catch(), self._usual()
        low, width = np.floor(reached(catch, 0.001)), usual["class_width"]
        return {
            "first_growth": (usual["first_growth"] / 3, usual["first_growth"] * 2),
            "l_inf": (usual["l_inf"] * 0.75, usual["l_inf"] * 1.5),
            "class_width": (max(width // 2, 1), 2 * width),
            "first_length": (low, max(np.floor(reached(catch, 0.5)), low + 1)),
            "level_from": (low, max(np.floor(reached(catch, 0.99)), low + 1)),
        }

    def level(self) -> int:
        """The first class whose selection is level. The plus group never has a walk to itself."""
        edges = self.observed().edges
        return int(np.clip(np.searchsorted(edges, self.level_from), 0, len(edges) - 3))

    def growth(self, p: Values) -> Array:
        return growth_matrix(self.observed().edges, p.first_growth, p.l_inf, p.growth_spread)

    def rates(self, p: Values) -> LengthRates:
        seen = self.observed()
        sizes = {"Catch": p.catch_sd, "Survey": p.survey_sd, "Recruit index": p.recruit_index_sd}
        errors = np.hstack([sizes[name] for name in seen.names])[:, seen.source]
        return LengthRates(
            p.year_step_sd,
            p.class_step_sd,
            p.transient_sd,
            p.recruitment_sd,
            errors * np.exp(USUAL_POWER * seen.rarity),
            p.natural_mortality[:, :, None],
            self.growth(p),
        )

    def walk(self) -> tuple[LengthWalk, Array]:
        seen, level = self.observed(), self.level()

        def build() -> tuple[LengthWalk, Array]:
            walk = LengthWalk(seen, np.clip(seen.ages - 1, 0, level), np.zeros(1))
            usual = {k: float(v.default) for k, v in self.estimable().items()}
            usual |= {k: v for k, v in self._usual().items() if k in usual}
            usual["l_inf"] = max(usual["l_inf"], seen.edges[-2])
            p = Values(self, {name: np.array([value], float) for name, value in usual.items()})
            return walk, walk.settled_at(self.rates(p))

        return self.cached("walk", (seen, level), build)

    def summary_series(
        self, p: Values | None = None, found: Estimates | None = None
    ) -> dict[str, Track]:
        found, seen, level = (
            found or self.estimate(p or Values(self)),
            self.observed(),
            self.level(),
        )
        fish, edges = self.data.units.get("count", ""), seen.edges
        rows = {
            "mean_f": (
                f"Mean F, {edges[level]:g} cm and over",
                found.fishing[..., 1 + level :].mean(axis=-1),
                "per year",
            ),
            "abundance": (f"Stock over {edges[0]:g} cm", found.numbers[..., 1:].sum(axis=-1), fish),
            "recruits": ("Recruits in the year", found.numbers[..., 0], fish),
        }
        return {
            name: Track(name, label, seen.years, values, unit=unit)
            for name, (label, values, unit) in rows.items()
        }

    def stock_measure(self) -> str:
        return "abundance"

    def true_series(self, name: str) -> Mapping[int, float]:
        """A simulated stock's truth, while the classes are those that it was worked out for."""
        about, decides = self.data.about, "level_from" if name == "mean_f" else "first_length"
        same = about.settings.get(decides) == self.value(decides)
        return about.true_series.get(name, {}) if same else {}

    def trajectories(self, p: Values) -> list[Track]:
        return list(self.summary_series(p).values())

    def derive(self, p: Values) -> list[Output]:
        doc = f"In {self.observed().years[-1]}, the last year of the catches."
        last = [
            Output(one.name, one.label, one.values[:, -1], one.unit, doc, headline=True)
            for one in self.trajectories(p)[:2]
        ]
        return [*last, *self.scores(p)]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return time_series_tables.tables(self, p)

    def infeasible_reason(self) -> str | None:
        edges, found = self.observed().edges, self.estimate(Values(self))
        if self.l_inf <= (middle := (edges[0] + edges[1]) / 2):
            return f"L∞ must be above the middle of the smallest class, {middle:g} cm."
        if not np.isfinite(found.numbers + found.fishing).all():
            return "No stock gives these catches at these values. Bring growth and M nearer usual."
        return None

    def run_checks(self) -> tuple[Check, ...]:
        return (*super().run_checks(), *time_series_tables.warnings(self))

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        return [*super().own_checks(intervals), *time_series_tables.warnings(self)]

    def assumptions(self) -> list[str]:
        seen = self.observed()
        said = [*classes.notes(self), *seen.notes]
        if "l_inf" not in self.data.about.settings and self.l_inf == self.guess()["l_inf"]:
            said.append("L∞ is only a guess from the longest fish. Set it and M for your species.")
        said.append(
            "The level of F also depends on L∞, M and the choice of classes, and the bands leave "
            "that out. The trend is surer than the level."
        )
        return [*said, *super().assumptions()]
