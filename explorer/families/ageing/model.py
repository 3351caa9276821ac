"""What every way of turning lengths into ages has: its sample, its error and its sequels."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from explorer.advice.observing import observe
from explorer.core.deferring import Deferring, Pending
from explorer.core.model import Model, Values
from explorer.core.parameters import Choice, Number, Seed
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving, stacked
from explorer.data import CompositeData
from explorer.data.kinds.age_arrays import Labels
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.families.ageing import equations, handing_over, remarks, tables
from explorer.families.ageing.aged_fish import AgedFish, aged_fish
from explorer.families.ageing.data import STOCK_AT_LENGTH
from explorer.families.ageing.methods import METHODS, Aged, Sample, Sizes
from explorer.families.length_classes.classes import Classed
from explorer.families.simulated.settings import Simulating
from explorer.families.vpa.untuned import VPA
from explorer.families.vpa.xsa import XSA
from explorer.inference.checks import Check
from explorer.inference.problem import Progress

_SPOIL = "Spoil the sample"
_QUICK_CELLS = 3000  # years times length classes

# The ages, and from a gear's lengths to each age's mean length and shares of the classes.
Growing = tuple[Labels, Callable[[Lengths], tuple[Array, Array]]]


def _years(model: Any) -> dict[str, str]:
    seen = model.lengths(model.data["catch"])
    return {str(y): str(y) if seen.dated else "The sample" for y in seen.years[seen.sampled][::-1]}


def _compare_methods(model: Any, _progress: Progress) -> None:
    model.rivals()


class Ageing(Classed, SelfSolving, Deferring):
    """A method declares its `method` among `METHODS`, and `solve` if it has settings of its own."""

    shows_cautions = True
    group = Question.LENGTHS
    schema = STOCK_AT_LENGTH
    example = "tuna-at-length"
    method: ClassVar[str]
    weakness: ClassVar[str]

    noise = Number(
        0,
        label="Noise added to the counts",
        symbol="",
        unit="CV",
        doc="Multiplies each class by a lognormal error, to see how the method bears it.",
        bounds=(0, 3),
        span=(0, 1),
        fixed=True,
        group=_SPOIL,
    )
    seed = Seed(label="Draw the noise again", doc="Other errors, of the same size.")
    seed.group = _SPOIL
    shown_year = Choice(_years, label="Year shown", doc="Whose lengths are drawn.", scenario=True)
    oldest_fish = Choice(
        {"plus": "A plus group", "true": "A true age"},
        label="The oldest age is",
        doc="Whether a VPA should take it to hold all older fish too.",
        minor=True,
    )

    @classmethod
    def of_simulated(cls, stock: Simulating, **values: Any) -> Self:
        """The method on a simulated stock's lengths, given its true growth."""
        return cls(handing_over.from_simulated(stock), **values)

    def solve(self, sample: Sample, p: Values, row: int) -> Aged:
        return METHODS[self.method](sample)

    def aged_fish(self) -> AgedFish | None:
        table, reading = self.data.get("key"), self.reading()
        return self.cached("fish", (table, reading), lambda: table and aged_fish(table, reading))

    def growing(self, p: Values, row: int) -> Growing:
        """Lengths at age as the aged fish show them."""
        fish, catch = self.aged_fish(), self.lengths(self.data["catch"])
        assert fish is not None
        shares = equations.scaled(fish.raised(catch))
        present = shares.any(axis=1)
        mean = np.interp(fish.ages, fish.ages[present], shares[present] @ catch.midpoints)
        by_age = Lengths.of(fish.ages, catch.edges, shares)
        return fish.ages, lambda seen: (mean, equations.scaled(by_age.rebinned(seen.edges)))

    def measured(self, seen: Lengths, p: Values, row: int) -> Lengths:
        """A gear's lengths, on the scale that the method works in."""
        return seen

    def _sample(self, p: Values, row: int) -> Sample:
        ages, sizes = self.growing(p, row)
        random, fish = np.random.default_rng(int(p.seed[row, 0])), self.aged_fish()

        def gear(seen: Lengths) -> Sizes:
            seen = self.measured(seen, p, row)
            if cv := p.noise[row, 0]:
                normal = random.standard_normal(seen.numbers.shape)
                seen = replace(seen, numbers=observe(seen.numbers, cv, normal))
            return Sizes(seen, *sizes(seen))

        catch, surveys = gear(replace(self.lengths(self.data["catch"]), timing=None)), {}
        for name, table in self.data.each("index").items():
            start = table.facts.get("start", table.facts.get("end", 0.0))
            seen = self.lengths(table)
            season = min(start, end := table.facts.get("end", start)), max(start, end)
            surveys[name] = replace(gear(replace(seen, timing=seen.timing or 0.0)), season=season)
        plus_group = self.value("oldest_fish") == "plus"
        return Sample(ages, catch, surveys, plus_group, fish.keys if fish else None)

    def _solved(self, p: Values, row: int) -> tuple[Sample, Aged]:
        sample = self._sample(p, row)
        return sample, self.solve(sample, p, row)

    def _inputs(self) -> tuple[Any, ...]:
        return self.data, self.held()

    def current(self) -> tuple[Sample, Aged]:
        """The sample at the sliders, and its ages."""
        return self.cached("aged", self._inputs(), lambda: self._solved(Values(self), 0))

    def true_catch(self) -> Array | None:
        return handing_over.true_catch(self.data, self.current()[0])

    def rivals(self) -> dict[str, Aged]:
        """Every method that the data allow: this one as it is set, the others as is usual."""
        sample, own = self.current()
        return self.cached(
            "rivals",
            self._inputs(),
            lambda: {
                name: own if name == self.method else solve(sample)
                for name, solve in METHODS.items()
                if sample.keys or name != "Age-length key"
            },
        )

    def heavy(self) -> bool:
        return self.lengths(self.data["catch"]).numbers.size > _QUICK_CELLS

    def pending(self, table: str) -> Pending | None:
        waits = table == "methods" and not self.is_cached("rivals", self._inputs())
        return _compare_methods if waits else None

    def shown_row(self) -> int:
        return int(self.value("shown_year")) - int(self.current()[0].catch.seen.years[0])

    def components(self) -> Array:
        """The fish of each age in each length class, in the year shown."""
        (sample, found), row = self.current(), self.shown_row()
        if found.key is None:
            return np.asarray(found.catch[row, :, None] * sample.catch.shares)
        key = found.key[row] if found.key.ndim == 3 else found.key
        return np.asarray(key.T * sample.catch.seen.numbers[row])

    def derive(self, p: Values) -> list[Output]:
        current = p.are_current(self)
        solved = [self.current()] if current else [self._solved(p, row) for row in range(p.size)]
        return stacked(
            tables.quantities(sample, found, handing_over.true_catch(self.data, sample))
            for sample, found in solved
        )

    def tabulate(self, p: Values) -> dict[str, Table]:
        sample, found = self.current()
        unit, seen = self.data["catch"].units["count"], sample.catch.seen
        return {
            "sheet": tables.by_age(sample, seen, found.catch, unit),
            **{
                f"survey_{place}".removesuffix("_1"): tables.by_age(
                    sample, one.seen, found.surveys[k]
                )
                for place, (k, one) in enumerate(sample.surveys.items(), start=1)
            },
            "lengths": lambda: tables.by_length(sample, self.shown_row(), self.components(), unit),
            "methods": lambda: tables.methods(sample, self.rivals(), self.true_catch()),
        }

    def infeasible_reason(self) -> str | None:
        return remarks.out_of_reach(self.current()[0])

    def run_checks(self) -> tuple[Check, ...]:
        return (*super().run_checks(), *remarks.warnings(*self.current()))

    def assumptions(self) -> list[str]:
        spoiled = [f"Noise with a CV of {self.noise:g} was added to the counts."] * bool(self.noise)
        return [*self.class_notes(), *spoiled, *remarks.on_sample(self), self.weakness]

    def handed_on(self) -> Sample:
        return self.current()[0]

    def at_age(self) -> CompositeData:
        """The catch and the surveys by age, as any assessment by age takes them."""
        shared = {k: self.value(k) for k in ("natural_mortality",) if k in self.declared()}
        return handing_over.to_ages(
            self.data, self.handed_on(), self.current()[1], self.method, **shared
        )

    def vpa(self, **values: Any) -> VPA:
        return VPA(self.at_age(), **values)

    def xsa(self, **values: Any) -> XSA:
        return XSA(self.at_age(), **values)

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        sample = self.handed_on()
        if sample.catch.seen.sampled.sum() < 2:
            return {}
        return {"VPA": self.vpa, **({"XSA": self.xsa} if sample.can_tune else {})}
