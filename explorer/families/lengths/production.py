"""The age-structured production model, fitted to length distributions and any indices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.core.composite import CompositeModel, Weight
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Choice, Number, Part
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.data import Data
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array, cohort
from explorer.equations.lengths import length_at_age
from explorer.equations.mortality import mean_numbers
from explorer.families.age_structured.model import AgeStructuredProduction
from explorer.families.length_classes import classes
from explorer.families.lengths import samples
from explorer.families.lengths.data import CATCH_AND_LENGTHS
from explorer.families.lengths.samples import Sampled
from explorer.families.selectivity.base import SelectivityCurve
from explorer.families.selectivity.models import LogisticSelectivity
from explorer.inference.checks import Check
from explorer.inference.components import Component, Normal
from explorer.inference.composite import Composite
from explorer.inference.distributions import Cumulative, Multinomial, Uncalibrated, cumulative_gaps
from explorer.inference.intervals import Interval
from explorer.inference.likelihood import Series

NO_INTERVALS = (
    "The squared difference of cumulative distributions is not a likelihood, so this fit has no "
    "calibrated intervals, and its weight against an index is your choice."
)


class LengthProduction(CompositeModel, AgeStructuredProduction):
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
        **dict(list(AgeStructuredProduction.equations.items())[:-1]),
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
    selectivity = Part(
        SelectivityCurve,
        lambda: LogisticSelectivity.bare(by="length", x50=30, x95=35),
        label="Selectivity",
        doc="The share of the full fishing mortality that each age suffers, by its mean length.",
    )

    def catch_table(self) -> Data:
        table: Data = self.data["catch"]
        return table

    def with_catch_table(self, table: Data) -> Data:
        data: Data = self.data.holding({**self.data.tables, "catch": table})
        return data

    def sampled(self) -> Sampled:
        seen, table = classes.lengths(self, self.data["lengths"]), self.catch_table()

        def select() -> Sampled:
            fished = table.arrays["year"][np.isfinite(table.arrays["catch"])]
            kept = seen.sampled & np.isin(seen.years, fished)
            years, numbers = seen.years[kept], seen.numbers[kept]
            counts = samples.effective(numbers, self.sample_size)
            return Sampled(seen, years, years - int(fished[0]), numbers, counts)

        return self.cached("sampled", (seen, table, self.sample_size), select)

    def predict(self, p: Values, rows: Any = None) -> tuple[Array, Array]:
        """Biomass, and shares as (batch, year, class) in these rows or else the sampled ones."""
        seen, rows = self.sampled().lengths, self.sampled().rows if rows is None else rows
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
                numbers = numbers * np.exp(-total * (seen.timing or 0.0))
            edges = seen.edges.copy()
            edges[[0, -1]] += np.where([seen.open_first, seen.open_last], [-np.inf, np.inf], 0)
            cv = p.length_cv[:1] if (p.length_cv == p.length_cv[0]).all() else p.length_cv
            key = length_at_age(edges, life.length, np.maximum(cv * life.length, 1e-9))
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
        found, seen = {"lengths": shares + 0 * biomass[:, -1:, None]}, self.seen(biomass)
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
        return max(super().breadth(), self.sampled().counts.size // 2)

    def usually_free(self) -> list[str]:
        """The report estimates recruitment and the two numbers of the selection curve."""
        shape = (name for name in self.estimable() if name.startswith("selectivity."))
        return [*super().usually_free(), *shape]

    def spans(self) -> Ranges:
        spans, edges = super().spans(), self.sampled().lengths.edges
        if self.selectivity.value("by") == "length":
            places = (f"selectivity.{name}" for name in self.selectivity.places)
            spans |= dict.fromkeys(places, (max(edges[0], edges[-1] / 10), edges[-1]))
        return spans

    def derive(self, p: Values) -> list[Output]:
        (biomass, shares), sampled = self.predict(p), self.sampled()
        squares = (cumulative_gaps(sampled.counts, shares) ** 2).sum(axis=(1, 2))
        doc = "Squared differences of the cumulative distributions, over all classes and years."
        return [
            *self.scores(p, self.join(p, self._compared(biomass, shares))),
            *self.age_structure.quantities(biomass),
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
            replace(one, source=one.source and f"catch.{one.source}")
            for one in super().input_columns()
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return super().tabulate(p) | {
            "lengths": lambda: self.sampled().table(self._matched()[2]),
            "objective": self.shares,
        }

    def _matched(self) -> tuple[Lengths, Array, Array]:
        sampled = self.sampled()
        return sampled.lengths, sampled.counts, self.every_year()[sampled.rows]

    def unreached(self) -> str:
        return samples.unreached(*self._matched())

    def infeasible_reason(self) -> str | None:
        if np.isnan(self.life_history.current_schedule().selectivity).any():
            return f"Selectivity is impossible: {self.selectivity.infeasible}."
        return super().infeasible_reason()

    def assumptions(self) -> list[str]:
        notes = [
            "Growth, M and steady recruitment are taken as known, and the stock as unfished at "
            "first: set them for your stock. An error in any of them is read as fishing, and the "
            "checks seldom notice. In the example, 5% in L∞ moves depletion by a quarter or more.",
            *super().assumptions(),
            *classes.notes(self),
            self.unreached(),
        ]
        if self.measure == "multinomial":
            notes += samples.size_notes(self.sampled().numbers, self.sample_size)
        return list(filter(None, [*notes, NO_INTERVALS * (not self._is_likelihood())]))

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        checks = super().own_checks(intervals)
        if self.lengths_weight:
            checks += samples.length_checks(*self._matched(), len(self.unknowns))
        if not self._is_likelihood():
            checks.append(Check("calibrated", False, "No intervals", NO_INTERVALS, grave=False))
        return checks
