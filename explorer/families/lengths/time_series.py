"""Time-series analysis of catch at length: fish grow between classes, and ln F is a random walk."""

import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.model import Ranges, SlowWork
from explorer.core.parameters import BIOLOGY, CONVENTION, Basis, Number, Setting, whole
from explorer.core.questions import Question
from explorer.core.results import Fit, Output, Table, Track
from explorer.core.values import Values
from explorer.data import Data
from explorer.data.kinds.length_classes import Lengths, Reading, lengths_of
from explorer.equations import Array
from explorer.families.assessed.inputs import Estimates
from explorer.families.length_classes import classes
from explorer.families.lengths.data import CATCH_AT_LENGTH
from explorer.families.lengths.equations import growth_matrix
from explorer.families.lengths.walk import (
    FEWEST_CLASSES,
    LengthRates,
    LengthWalk,
    ObservedLengths,
    equal_classes,
    length_quantile,
    require_years,
)
from explorer.families.parts.mortality import natural_mortality
from explorer.families.statistical import filtering
from explorer.families.statistical.filtering import USUAL_SDS
from explorer.families.statistical.observed import (
    ERRORS,
    USUAL_CATCH_SD,
    USUAL_POWER,
    USUAL_SURVEY_SD,
    scatter,
)
from explorer.inference.checks import Check
from explorer.inference.components import Component
from explorer.inference.intervals import Interval, Region
from explorer.inference.optimiser import descend
from explorer.inference.problem import Problem, Progress, Space, unwatched

_CLASSES, _WALK = "Length classes", "The random walk"
_USUAL_GAIN = 0.18  # of the growth that is left, in a year: a von Bertalanffy k of 0.2
_OTHER_WIDTHS, _WIDEST = 1 / 3, 500  # the share by which other classes differ, and the most in cm
_ALIKE = 1.05  # the largest yearly total over the smallest


class TimeSeriesLength(CompositeModel):
    """Catches at length with no ages: fish grow from class to class while F wanders."""

    key = "time-series-length"
    title = "Time series of catch at length"
    group = Question.LENGTHS
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 4.5"
    schema = CATCH_AT_LENGTH
    example = "simulated-catch-at-length"
    infeasible = "the stock cannot be computed"
    shows_cautions = True
    slow_fit = True
    integrates_states = True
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

    restraint_weight = filtering.RESTRAINT_WEIGHT.copy()
    first_growth = Number(
        8,
        label="Growth when small",
        symbol="g₁",
        unit="cm per year",
        doc="The mean gain in a year, at the middle of the smallest class.",
        positive=True,
        bounds=(0, 1000),
        basis=BIOLOGY,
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
        basis=BIOLOGY,
    )
    natural_mortality = natural_mortality(
        0.2,
        "It is the same at every length and in every year.",
        positive=True,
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
        basis=CONVENTION,
        group=_CLASSES,
    )
    class_width = whole(
        8,
        "Class width",
        "cm",
        "Wide enough that no fish gains over two.",
        1,
        _WIDEST,
        group=_CLASSES,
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
    state_errors = filtering.STATE_ERRORS.copy()

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        require_years(lengths_of(data["catch"], Reading()))
        return data

    def catch(self) -> Lengths:
        """The catch by year in the data's own length classes, in cm."""
        return classes.lengths(self, self.data["catch"])

    def observed(self) -> ObservedLengths:
        """The logarithms of the catch and the indices, pooled into the model's classes."""

        def pool() -> ObservedLengths:
            catch, survey = self.catch(), self.data.get("survey")
            edges = equal_classes(catch, self.first_length, self.class_width)
            others = survey and classes.lengths(self, survey), self.data.get("recruits")
            return ObservedLengths.at_length(edges, catch, *others)

        layout = self.data, classes.reading(self), self.first_length, self.class_width
        return self.cached("observed", layout, pool)

    def settings(self) -> dict[str, Setting]:
        tables = self.data.tables if self.data else {}
        idle = {"survey_sd": "survey" not in tables, "recruit_index_sd": "recruits" not in tables}
        return {name: setting for name, setting in super().settings().items() if not idle.get(name)}

    def setting(self, name: str) -> Setting:
        return self.declared().get(name) or super().setting(name)

    def default_bases(self) -> dict[str, Basis]:
        """With an index the growth is estimated, and so is not the example's once it is fixed."""
        indexed = len(self.data.tables) > 1
        return super().default_bases() | ({"first_growth": CONVENTION} if indexed else {})

    def usually_free(self) -> list[str]:
        """With catches alone, growth cannot be told from F."""
        alone = len(self.data.tables) == 1
        return [name for name in super().usually_free() if not (alone and name == "first_growth")]

    def guess(self) -> dict[str, Any]:
        catch = self.catch()
        first, last = np.floor(length_quantile(catch, 0.03)), length_quantile(catch, 0.99)
        step = max(round(float(np.median(catch.widths))), 1)
        width = step * max(round((last - first) / 8 / step), 1)
        l_inf = float(f"{max(1.05 * length_quantile(catch, 0.999), first + 2 * width):.3g}")
        return {
            "first_length": int(first),
            "class_width": width,
            "level_from": int(length_quantile(catch, 0.75)),
            "l_inf": l_inf,
            "first_growth": float(f"{_USUAL_GAIN * (l_inf - first - width / 2):.2g}"),
        }

    def _usual(self) -> dict[str, Any]:
        return self.cached(
            "usual", (self.catch(),), lambda: self.guess() | dict(self.data.about.settings)
        )

    def spans(self) -> Ranges:
        catch, usual = self.catch(), self._usual()
        low, width = np.floor(length_quantile(catch, 0.001)), usual["class_width"]
        return {
            "first_growth": (usual["first_growth"] / 3, usual["first_growth"] * 2),
            "l_inf": (usual["l_inf"] * 0.75, usual["l_inf"] * 1.5),
            "class_width": (max(width // 2, 1), 2 * width),
            "first_length": (low, max(np.floor(length_quantile(catch, 0.5)), low + 1)),
            "level_from": (low, max(np.floor(length_quantile(catch, 0.99)), low + 1)),
        }

    def level(self) -> int:
        """The first class whose selection is level. The plus group never has a walk to itself."""
        edges = self.observed().edges
        return int(np.clip(np.searchsorted(edges, self.level_from), 0, len(edges) - 3))

    def growth(self, p: Values) -> Array:
        """The matrix G that moves recruits and survivors among classes, for each set in `p`."""
        return growth_matrix(self.observed().edges, p.first_growth, p.l_inf, p.growth_spread)

    def rates(self, p: Values) -> LengthRates:
        """The standard deviations, mortality and growth that the walk takes, at `p`."""
        observed = self.observed()
        sizes = {"Catch": p.catch_sd, "Survey": p.survey_sd, "Recruit index": p.recruit_index_sd}
        errors = np.hstack([sizes[name] for name in observed.names])[:, observed.source]
        return LengthRates(
            p.year_step_sd,
            p.class_step_sd,
            p.transient_sd,
            p.recruitment_sd,
            errors * np.exp(USUAL_POWER * observed.rarity),
            p.natural_mortality[:, :, None],
            self.growth(p),
        )

    def walk(self) -> tuple[LengthWalk, Array]:
        """The state-space model, and the path about which its first pass is linearised."""
        observed, level = self.observed(), self.level()

        def build() -> tuple[LengthWalk, Array]:
            walk = LengthWalk(observed, np.clip(observed.ages - 1, 0, level), np.zeros(1))
            usual = {k: float(v.default) for k, v in self.estimable().items()}
            usual |= {k: v for k, v in self._usual().items() if k in usual}
            usual["l_inf"] = max(usual["l_inf"], observed.edges[-2])
            p = Values(self, {name: np.array([value], float) for name, value in usual.items()})
            return walk, walk.settled_at(self.rates(p))

        return self.cached("walk", (observed, level), build)

    def filter(self) -> filtering.Filter:
        """The Kalman filter and smoother of this model."""
        restrained = "year_step_sd", "class_step_sd", "transient_sd"
        return filtering.Filter(self, self.observed(), self.walk, self.rates, restrained, passes=3)

    def estimate(self, p: Values) -> Estimates:
        """The smoothed numbers and F at `p`, as (batch, year, class). Class 0 is the recruits."""
        return self.filter().estimate(p)

    def filtered(self) -> Estimates:
        """What the data up to each year say of that year's numbers and F."""
        return self.filter().filtered()

    def log_errors(self, name: str) -> Array:
        """The standard error in each year of the logarithm of the summary series `name`."""
        return self.filter().standard_errors(
            lambda found: np.log(self.summary_series(None, found)[name].values)
        )

    def components(self) -> list[Component]:
        return self.filter().components()

    def compare(self, p: Values) -> dict[str, Any]:
        return self.filter().compare(p)

    def problem(self) -> Problem:
        return self.filter().problem(super().problem)

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        return self.filter().slow_work(output)

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        return filtering.judged_by_stock(super().best_fit(progress), self.stock_measure())

    def _other_classes(self) -> list["TimeSeriesLength"]:
        """The same model with narrower classes, if the growth allows them, and with wider."""
        width, step = self.class_width, max(round(_OTHER_WIDTHS * self.class_width), 1)
        widths = {max(width - step, min(math.ceil(self.first_growth / 2), width)), width + step}
        possible = (each for each in sorted(widths - {width}) if 1 <= each <= _WIDEST)
        return [self.clone().set(class_width=each) for each in possible]

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """The classes are a choice that moves the results, so these take in fits with others."""
        found, ours = dict(textbook), self.parameters | self.quantities
        for twin in self._other_classes():
            progress(0)
            problem = twin.problem()
            space = Space(problem, problem.free)
            start = space.clip(space.scaled([axis.value for axis in space.axes])[None])
            best = descend(space, start, tolerance=0.01)
            if not np.isfinite(best.nll[0]):
                continue
            values = space.natural(best.points)
            theirs = values | twin.quantities_at(values)
            for name in textbook.keys() & {"mean_f", "abundance", "first_growth"}:
                ends, ratio = textbook[name], float(theirs[name][0] / ours[name])
                moved = replace(ends, low=ends.low * ratio, high=ends.high * ratio)
                found[name] = found[name].joined(moved)
        return found

    def why_not_resampled(self) -> str:
        return filtering.NOT_RESAMPLED

    def summary_series(
        self, p: Values | None = None, found: Estimates | None = None
    ) -> dict[str, Track]:
        """Mean F, abundance and recruits by year: of the stock `found`, or else of that at `p`."""
        found = found or self.estimate(p or Values(self))
        observed, level = self.observed(), self.level()
        fish, edges = self.data.units.get("count", ""), observed.edges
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
            name: Track(name, label, observed.years, values, unit=unit)
            for name, (label, values, unit) in rows.items()
        }

    def stock_measure(self) -> str:
        """The name of the summary series that measures the stock."""
        return "abundance"

    def true_series(self, name: str) -> Mapping[int, float]:
        """The true series `name` of a simulated stock, while the classes are those it is for."""
        about, decides = self.data.about, "level_from" if name == "mean_f" else "first_length"
        same = about.settings.get(decides) == self.value(decides)
        return about.true_series.get(name, {}) if same else {}

    def trajectories(self, p: Values) -> list[Track]:
        return list(self.summary_series(p).values())

    def derive(self, p: Values) -> list[Output]:
        doc = f"In {self.observed().years[-1]}, the last year of the catches."
        last = [
            Output(track.name, track.label, track.values[:, -1], track.unit, doc, headline=True)
            for track in self.trajectories(p)[:2]
        ]
        return [*last, *self.scores(p)]

    def tabulate(self, p: Values) -> dict[str, Table]:
        observed, found, fish = self.observed(), self.estimate(p), self.data.units.get("count", "")
        year = Output("year", "Year", observed.years, exact=True)

        def by_class(values: Array, unit: str) -> list[Output]:
            columns = zip(observed.edges[:-1], observed.labels, values[0, :, 1:].T, strict=True)
            return [year, *(Output(f"{low:g}", f"{text} cm", x, unit) for low, text, x in columns)]

        smoothed, doc = self.summary_series(p).values(), "From the data up to its own year."
        filtered = list(self.summary_series(p, self.filtered()).values())[:2]
        return {
            "sheet": [
                year,
                *(
                    Output(track.name, track.label, track.values[0], track.unit)
                    for track in smoothed
                ),
                *(
                    Output(
                        f"filtered_{track.name}",
                        f"{track.label}, filtered",
                        track.values[0],
                        track.unit,
                        doc,
                    )
                    for track in filtered
                ),
            ],
            "numbers": lambda: by_class(found.numbers, fish),
            "fishing_mortality": lambda: by_class(found.fishing, "F per year"),
        }

    def infeasible_reason(self) -> str | None:
        edges, found = self.observed().edges, self.estimate(Values(self))
        if self.l_inf <= (middle := (edges[0] + edges[1]) / 2):
            return f"L∞ must be above the middle of the smallest class, {middle:g} cm."
        if not np.isfinite(found.numbers + found.fishing).all():
            return "No stock gives these catches at these values. Bring growth and M nearer usual."
        return None

    def _warnings(self) -> list[Check]:
        observed, width, found = self.observed(), self.class_width, []
        if self.first_growth > 2 * width:
            message = (
                f"The smallest fish grow {self.first_growth:.3g} cm a year, but can gain only "
                f"two classes of {width} cm. Their growth is cut short, which understates F. Make "
                f"the classes {np.ceil(self.first_growth / 2):g} cm wide or more."
            )
            found.append(
                Check("narrow", False, "The classes are too narrow for the growth", message)
            )
        if observed.seen[:, observed.source == 0].any(axis=0).sum() < FEWEST_CLASSES:
            message = f"Under {FEWEST_CLASSES} classes have any catch. Narrow them, or start lower."
            found.append(Check("few_classes", False, "Too few classes", message))
        if self.l_inf <= (needed := (observed.edges[-3] + observed.edges[-2]) / 2):
            message = (
                f"With L∞ = {self.l_inf:g} cm hardly a fish grows into the largest class, and "
                f"yet it has a catch. Raise L∞ above {needed:g} cm, or widen the classes."
            )
            found.append(Check("unreached", False, "Fish cannot reach the largest class", message))
        totals = self.catch().numbers.sum(axis=1)[self.catch().sampled]
        if totals.max() < _ALIKE * totals.min():
            message = (
                "Every year's catch adds up to about the same, as percentages or samples do. "
                "Raise each year to the numbers really caught, or the trends in F and the stock "
                "are false."
            )
            found.append(Check("scaled", False, "The catches look like proportions", message))
        if len(observed.names) == 1:
            message = (
                "With no survey or recruit index, the level of F rests on the growth and M that "
                "you give, and a recent trend in F is found late or mistaken for a trend in the "
                "stock."
            )
            found.append(Check("no_index", False, "These are catches alone", message, grave=False))
        return found

    def run_checks(self) -> tuple[Check, ...]:
        return (*super().run_checks(), *self._warnings())

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        return [*super().own_checks(intervals), *self._warnings()]

    def assumptions(self) -> list[str]:
        observed = self.observed()
        said = [*classes.notes(self), *observed.notes]
        said.append(
            "The level of F also depends on L∞, M and the width of the classes. A fit's intervals "
            "allow for other widths, and the bands do not. The trend is surer than the level."
        )
        return [*said, *self.filter().assumptions()]
