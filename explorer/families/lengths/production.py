"""The age-structured production model, fitted to length distributions and any indices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.advice.stock import Present
from explorer.core.composite import CompositeModel, Weight
from explorer.core.curve import Curve
from explorer.core.indexed import IndexedStock
from explorer.core.model import Ranges, Values
from explorer.core.parameters import BIOLOGY, CONVENTION, Basis, Choice, Number, Part, Setting
from explorer.core.questions import Question
from explorer.core.results import Fit, Output, Table, Track
from explorer.data import Data
from explorer.data.kinds.at_age_arrays import Labels
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array, cohort
from explorer.equations.lengths import length_at_age
from explorer.equations.mortality import mean_numbers
from explorer.families.age_structured import stock
from explorer.families.age_structured.stock import AgeStructure
from explorer.families.length_classes import classes
from explorer.families.lengths import samples
from explorer.families.lengths.data import CATCH_AND_LENGTHS
from explorer.families.lengths.samples import Sampled
from explorer.families.life_history import recruits, schedules, variation
from explorer.families.life_history.schedules import LifeHistory
from explorer.families.parts import units
from explorer.families.selectivity.base import SelectivityCurve
from explorer.families.selectivity.models import LogisticSelectivity
from explorer.inference.checks import Check
from explorer.inference.components import Component, Normal
from explorer.inference.composite import Composite
from explorer.inference.distributions import Cumulative, Multinomial, Uncalibrated, cumulative_gaps
from explorer.inference.intervals import Interval, Region
from explorer.inference.latent import Latent
from explorer.inference.likelihood import Series
from explorer.inference.problem import Progress, unwatched

NO_INTERVALS = (
    "The squared difference of cumulative distributions is not a likelihood, so this fit has no "
    "calibrated intervals, and its weight against an index is your choice."
)


class LengthProduction(CompositeModel, IndexedStock):
    """A stock of many ages, whose size shows in how fast its large fish go under the catches."""

    key = "length-production"
    title = "Production fitted to lengths"
    group = Question.LENGTHS
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.3"
    schema = CATCH_AND_LENGTHS
    example = "simulated-lengths"
    infeasible = "the stock cannot supply its catches, or the selectivity curve is impossible"
    needs_index = False
    equations = {
        **stock.EQUATIONS,
        "Lengths at each age are normal, and add up over the ages in the catch": (
            r"p_{y,l} \propto \sum_a C_{y,a} \, P(l \mid a) \qquad \text{sd}_a = \text{CV} \, L_a"
        ),
        "The multinomial measure, for n fish of which O are in each class": (
            r"D = \sum_y \sum_l O_{y,l} \, \ln \frac{O_{y,l}}{n_y \, p_{y,l}}"
        ),
        "Or the squared difference of the cumulative distributions H and G": (
            r"D = n \sum_y \sum_l \left( H_{y,l} - G_{y,l} \right)^2"
        ),
        "The fit makes this least, with m values of each index": (
            r"w_L \, D + w_U \, \frac{m}{2} \left( 1 + \ln \frac{\text{SSE}}{m} \right)"
        ),
    }

    natural_mortality = schedules.NATURAL_MORTALITY.copy()
    first_age = schedules.FIRST_AGE.copy()
    oldest_age = schedules.OLDEST_AGE.copy()
    oldest_fish = schedules.OLDEST_FISH.copy()
    recruitment = stock.RECRUITMENT.copy()
    initial_f = stock.INITIAL_F.copy()
    recruitment_sd = stock.RECRUITMENT_SD.copy()
    projected_catch = stock.PROJECTED_CATCH.copy()
    projection_years = stock.PROJECTION_YEARS.copy()
    length_cv = Number(
        0.08,
        label="Spread of length at age",
        symbol="CV",
        unit="no unit",
        doc="The standard deviation of length among fish of one age, over their mean length.",
        positive=True,
        fixed=True,
        span=(0.02, 0.25),
        limits=(0.005, 0.6),
        basis=CONVENTION,
    )
    sample_size = samples.sample_size(200)
    lengths_weight = Weight("lengths", group="")
    index_weight = Weight("index", group="")
    class_labels = classes.CLASS_LABELS.copy()
    length_unit = classes.LENGTH_UNIT.copy()
    class_gaps = classes.CLASS_GAPS.copy()
    measure = Choice(
        {"multinomial": "Multinomial", "cumulative": "Cumulative squares"},
        label="Measure of fit",
        doc="The multinomial suits fish measured at random. The squared difference of cumulative "
        "distributions suits scaled numbers and clustered hauls, but gives no intervals.",
    )
    sampled_from = Choice(
        {"catch": "The catch", "survey": "A survey"},
        label="Lengths are from",
        doc="A survey is taken to select as the fishery does, at the start of the year unless its "
        "table gives a season.",
    )
    shown_year = Choice(
        lambda model: {f"{year}": f"{year}" for year in model.sampled().years[::-1]},
        label="Year shown",
        doc="The year whose lengths are drawn. It has no bearing on the fit.",
        scenario=True,
    )
    growth = schedules.GROWTH.copy()
    weight = schedules.WEIGHT.copy()
    maturity = schedules.MATURITY.copy()
    selectivity = Part(
        SelectivityCurve,
        lambda: LogisticSelectivity.bare(by="length", x50=30, x95=35),
        label="Selectivity",
        doc="The share of the full fishing mortality that each age suffers, by its mean length.",
        basis=BIOLOGY,
    )
    stock_recruit = stock.STOCK_RECRUIT.copy()

    @property
    def life_history(self) -> LifeHistory:
        """Its growth, maturity, selectivity and natural mortality, by age."""
        return LifeHistory(self)

    @property
    def age_structure(self) -> AgeStructure:
        """Its dynamics: the numbers at age, year by year."""
        return AgeStructure(self)

    def settings(self) -> dict[str, Setting]:
        return recruits.in_use(self, super().settings(), "unfished_recruits")

    def set(self, /, **values: Any) -> Self:
        for step in recruits.curve_last(self, values):
            super().set(**step)
        return self

    def default_bases(self) -> dict[str, Basis]:
        """A selection curve that a fit has moved is no longer the example's."""
        found, first = super().default_bases(), self.declared()["selectivity"].initial()
        alike = type(self.selectivity) is type(first)
        if alike and self.selectivity.parameters != first.parameters:
            found["selectivity"] = CONVENTION
        return schedules.bases(self, found)

    def biomass(self, p: Values) -> Array:
        return self.age_structure.biomass(p)

    def present(self, p: Values) -> Present:
        """The stock after its last catch, for the parameter sets `p`. Projections start from it."""
        return self.age_structure.present(p)

    def guess(self) -> dict[str, float]:
        return self.age_structure.guess()

    def limits(self) -> Ranges:
        return self.age_structure.limits()

    def unit(self, template: str) -> str:
        return super().unit(stock.with_recruit_unit(template, self.data.units["catch"]))

    def likeness(self, name: str, form: type[Curve]) -> Curve:
        return self.life_history.likeness(name, form)

    def catch_table(self) -> Data:
        table: Data = self.data["catch"]
        return table

    def with_catch_table(self, table: Data) -> Data:
        data: Data = self.data.holding({**self.data.tables, "catch": table})
        return data

    def sampled(self) -> Sampled:
        """The lengths of the years that also have a catch."""
        lengths, table = classes.lengths(self, self.data["lengths"]), self.catch_table()

        def select() -> Sampled:
            fished = table.arrays["year"][np.isfinite(table.arrays["catch"])]
            kept = lengths.sampled & np.isin(lengths.years, fished)
            years, numbers = lengths.years[kept], lengths.numbers[kept]
            counts = samples.effective(numbers, self.sample_size)
            return Sampled(lengths, years, years - int(fished[0]), numbers, counts)

        return self.cached("sampled", (lengths, table, self.sample_size), select)

    def predict(self, p: Values, rows: Sequence[int] | Labels | None = None) -> tuple[Array, Array]:
        """Biomass by year, and the shares at length, shaped (batch, year, class).

        `rows` are places among the years of the catches; by default, those that were sampled.
        """
        lengths, rows = self.sampled().lengths, self.sampled().rows if rows is None else rows
        with np.errstate(all="ignore"):
            life = self.life_history.schedule(p)
            exposed, years = self.age_structure.run(p, self.history().catch)
            states = list(years)
            numbers = np.stack([states[row].numbers[:, 0] for row in rows], axis=1)
            fishing = np.stack([states[row + 1].fishing for row in rows], axis=1)
            selected = life.selectivity[:, None]
            total = life.natural_mortality[:, None] + fishing * selected
            if self.sampled_from == "catch":
                numbers = mean_numbers(numbers, total)
            else:
                numbers = numbers * np.exp(-total * (lengths.timing or 0.0))
            cv = p.length_cv[:1] if (p.length_cv == p.length_cv[0]).all() else p.length_cv
            key = length_at_age(lengths.reach, life.length, np.maximum(cv * life.length, 1e-9))
            biomass = np.array([cohort.total(year.numbers, exposed) for year in states]).T
            return biomass, samples.shares_of((numbers * selected) @ key)

    def every_year(self) -> Array:
        """The shares in every year of the catches, at the current parameters."""
        rows = range(len(self.history().catch))
        return self.cached(
            "every year", self.signature(), lambda: self.predict(Values(self), rows)[1][0]
        )

    def components(self) -> Sequence[Component]:
        history, counts = self.history(), self.sampled().counts
        cells = samples.series(self.sampled().lengths, counts)
        found: list[Component] = [
            Multinomial("lengths", "Lengths", cells, observed=counts)
            if self.measure == "multinomial"
            else Cumulative("lengths", "Lengths", cells, observed=counts, scale=self.sample_size)
        ]
        for index in history.fitted:
            series = Series(index.name, history.years[index.rows].astype(float))
            name = f"index{self.suffix(index)[0]}"
            found.append(Normal(name, index.name, (series,), solved=True, levelled=True))
        return found

    def _weight(self, component: Component, p: Values) -> Array:
        return (p.lengths_weight if component.name == "lengths" else p.index_weight)[:, 0]

    def likelihood(self) -> Composite:
        found = super().likelihood()
        return found if self._is_likelihood() else Uncalibrated.of(found.components)

    def _is_likelihood(self) -> bool:
        return self.measure == "multinomial" or not self.lengths_weight

    def _compared(self, biomass: Array, shares: Array) -> dict[str, Array]:
        collapsed = ~np.isfinite(biomass[:, -1:, None])  # perhaps after the last sample
        found, seen = {"lengths": np.where(collapsed, np.nan, shares)}, self.seen(biomass)
        for index in self.history().fitted:
            errors, _ = self.compare_index(index.values[index.rows], seen[:, index.rows])
            found[f"index{self.suffix(index)[0]}"] = errors
        return found

    def compare(self, p: Values) -> Mapping[str, Any]:
        return self._compared(*self.predict(p))

    def errors(self) -> tuple[Any, ...]:
        chosen = self.measure, self.sample_size, self.lengths_weight, self.index_weight
        return (*super().errors(), chosen)

    def breadth(self) -> int:
        return max(self.age_structure.breadth(), self.sampled().counts.size // 2)

    def usually_free(self) -> list[str]:
        """The report estimates recruitment and the two numbers of the selection curve."""
        shape = (name for name in self.estimable() if name.startswith("selectivity."))
        return [*super().usually_free(), *shape]

    def spans(self) -> Ranges:
        spans, edges = self.age_structure.spans(), self.sampled().lengths.edges
        if self.selectivity.value("by") == "length":
            places = (f"selectivity.{name}" for name in self.selectivity.places)
            edges = edges / units.size(self.selectivity, "length")
            spans |= dict.fromkeys(places, (max(edges[0], edges[-1] / 10), edges[-1]))
        return spans

    def derive(self, p: Values) -> list[Output]:
        (biomass, shares), sampled = self.predict(p), self.sampled()
        squares = (cumulative_gaps(sampled.counts, shares) ** 2).sum(axis=(1, 2))
        doc = "Squared differences of the cumulative distributions, over all classes and years."
        return [
            *self.scores(p, self.join(p, self._compared(biomass, shares))),
            *self.age_structure.quantities(p, biomass),
            Output("cumulative_squares", "Cumulative squares", squares, doc=doc),
        ]

    def trajectories(self, p: Values) -> list[Track]:
        years, sampled = self.history().years[:-1], self.sampled()
        means = self.predict(p, range(len(years)))[1] @ sampled.lengths.midpoints
        observed = sampled.years, sampled.means
        track = Track("mean_length", "Mean length", years, means, unit="cm", observed=observed)
        return [*super().trajectories(p), track]

    def input_columns(self) -> list[Output]:
        return [
            replace(column, source=column.source and f"catch.{column.source}")
            for column in super().input_columns()
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return self.age_structure.tables(p) | {
            "lengths": lambda: self.sampled().table(self._matched()[2]),
            "objective": self.shares,
        }

    def _matched(self) -> tuple[Lengths, Array, Array]:
        sampled = self.sampled()
        return sampled.lengths, sampled.counts, self.every_year()[sampled.rows]

    def unreached(self) -> str:
        """Words for any fish that were seen at lengths where the model has none; else ''."""
        return "" if self.missing else samples.unreached(*self._matched())

    def infeasible_reason(self) -> str | None:
        if np.isnan(self.life_history.current_schedule().selectivity).any():
            return f"Selectivity is impossible: {self.selectivity.infeasible}."
        return self.age_structure.infeasible_reason()

    def assumptions(self) -> list[str]:
        notes = [
            "An error in growth or M is read as fishing, and the checks seldom notice. In the "
            "example, 5% in L∞ moves depletion by a quarter or more.",
            *super().assumptions(),
            *self.age_structure.assumptions(),
            *classes.notes(self),
            self.unreached(),
        ]
        if self.measure == "multinomial":
            notes += samples.size_notes(self.sampled().numbers, self.sample_size)
        if not self._is_likelihood():
            notes.append(NO_INTERVALS)
        return list(filter(None, notes))

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        return variation.judged(super().best_fit(progress))

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        return variation.headline_intervals(self, region, textbook, progress)

    def has_unfitted_doubt(self) -> bool:
        """Whether it has year classes or conventions to doubt, and a likelihood to weigh them."""
        return self._is_likelihood() and variation.is_in_doubt(self)

    def unfitted_doubt(self) -> Latent | None:
        """All that the headline intervals of this fitted stock allow for, to be sampled."""
        return variation.latent(self, sampled=True)

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        checks = self.age_structure.checks()
        if self.lengths_weight:
            checks += samples.length_checks(*self._matched(), len(self.unknowns))
        if not self._is_likelihood():
            checks.append(Check("calibrated", False, "No intervals", NO_INTERVALS, grave=False))
        return checks
