"""The five methods of turning lengths into ages, and what they share."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np

from explorer.advice.observing import observe
from explorer.core.model import Model, Ranges, SlowWork, Values, find_quantities
from explorer.core.parameters import BIOLOGY, CONVENTION, Basis, Choice, Mode, Number, Part, Seed
from explorer.core.questions import Question, Step
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving, stacked
from explorer.data import CompositeData, Data, InputError
from explorer.data.kinds.at_age_arrays import Labels
from explorer.data.kinds.length_classes import Lengths
from explorer.data.kinds.stock_at_age import USUAL_MORTALITY
from explorer.data.medium import how_to_add
from explorer.equations import Array
from explorer.families.ageing import equations, methods, notes, tables
from explorer.families.ageing.data import (
    STOCK_AT_LENGTH,
    AgedFish,
    aged_fish,
    from_simulated,
    to_ages,
    true_catch,
)
from explorer.families.ageing.methods import METHODS, Aged, Gear, Sample
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.length_classes import classes
from explorer.families.parts import units
from explorer.families.parts.curves import not_asked
from explorer.families.parts.mortality import natural_mortality
from explorer.families.simulated.stock import NEXT_MODELS
from explorer.families.vpa.tuned import XSA
from explorer.families.vpa.untuned import VPA
from explorer.inference.checks import Check
from explorer.inference.problem import Progress

_NOISE = "Spoil the sample"
_QUICK_CELLS = 3000  # years times length classes
_AGES = "Ages and season"

_LEAST_SD = 0.01
_OF_THE_CURVE = "growth", "cv", "oldest_age", "season"

_SOURCES = {
    "curve": "The growth curve",
    "growth": "The table of length at age",
    "key": "The aged fish",
}
_REPORT = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section"

_VPA = "The VPA"

_APPLIED = {"The key shares each length class among the ages": r"C_a = \sum_l n_l \, P(a \mid l)"}

_MIXTURE = {
    "The proportions at length p are a mixture of the ages, in proportions q": (
        r"p_l = \sum_a X_{l,a} \, q_a"
    ),
    "X is the share of an age in a class. Its lengths are normal, with spread s = sd + CV × L": (
        r"X_{l,a} \propto \Phi \left( \frac{l_{\text{top}} - L_a}{s_a} \right)"
        r" - \Phi \left( \frac{l - L_a}{s_a} \right)"
    ),
}

# The ages, and from a gear's lengths to each age's mean length and shares of the classes.
LengthsAtAge = tuple[Labels, Callable[[Lengths], tuple[Array, Array]]]


def _setting(default: float, label: str, unit: str, doc: str, most: float, **more: Any) -> Number:
    """A fixed number from 0 to `most`."""
    flags: Any = {"bounds": (0, most), "span": (0, most), "fixed": True} | more
    return Number(default, label=label, symbol="", unit=unit, doc=doc, **flags)


def _normal(lengths: Lengths, mean: Array, sd: Array) -> tuple[Array, Array]:
    return mean, equations.normal_shares(lengths.reach, mean, np.maximum(sd, _LEAST_SD))


def _years(model: Model) -> dict[str, str]:
    lengths = classes.lengths(model, model.data["catch"])
    return {
        str(y): str(y) if lengths.dated else "The sample"
        for y in lengths.years[lengths.sampled][::-1]
    }


def _compare_methods(model: "Ageing", _progress: Progress) -> None:
    model.rivals()


class Ageing(SelfSolving):
    """What every method has. Each names its `method` in `METHODS`, or overrides `solve`."""

    group = Question.LENGTHS
    workflow_step = Step.DATA
    schema = STOCK_AT_LENGTH
    example = "tuna-at-length"
    shows_cautions = True
    method: ClassVar[str]
    weakness: ClassVar[str]

    noise = _setting(
        0,
        "Noise added to the counts",
        "CV",
        "Multiplies each class by a lognormal error, to see how the method bears it.",
        3,
        span=(0, 1),
        group=_NOISE,
    )
    seed = Seed(label="Draw the noise again", doc="Other errors, of the same size.")
    seed.group = _NOISE
    class_labels = classes.CLASS_LABELS.copy()
    length_unit = classes.LENGTH_UNIT.copy()
    class_gaps = classes.CLASS_GAPS.copy()
    shown_year = Choice(_years, label="Year shown", doc="Whose lengths are drawn.", scenario=True)
    oldest_fish = Choice(
        {"plus": "A plus group", "true": "A true age"},
        label="The oldest age is",
        doc="Whether a VPA should take it to hold all older fish too.",
        minor=True,
    )

    @classmethod
    def of_simulated(cls, stock: Model, **values: Any) -> Self:
        """The method on a simulated `stock`'s lengths, with its true growth and any `values`."""
        return cls(from_simulated(stock), **values)

    def solve(self, sample: Sample, p: Values, row: int) -> Aged:
        """The ages in `sample`, with the settings in one `row` of the batch `p`."""
        return METHODS[self.method](sample)

    def aged_fish(self) -> AgedFish | None:
        """The fish that were aged, if the data have any."""
        table, reading = self.data.get("key"), classes.reading(self)
        return self.cached("fish", (table, reading), lambda: table and aged_fish(table, reading))

    def lengths_at_age(self, p: Values, row: int) -> LengthsAtAge:
        """The ages and their lengths at one `row` of `p`; here, as the aged fish show them."""
        fish, catch = self.aged_fish(), classes.lengths(self, self.data["catch"])
        assert fish is not None
        shares = equations.scaled(fish.raised(catch))
        present = shares.any(axis=1)
        mean = np.interp(fish.ages, fish.ages[present], shares[present] @ catch.midpoints)
        by_age = Lengths.of(fish.ages, catch.edges, shares)
        return fish.ages, lambda lengths: (
            mean,
            equations.scaled(by_age.rebinned(lengths.edges)),
        )

    def measured(self, lengths: Lengths, p: Values, row: int) -> Lengths:
        """A gear's `lengths` on the scale that the method works in, at one `row` of `p`."""
        return lengths

    def _sample(self, p: Values, row: int) -> Sample:
        ages, sizes = self.lengths_at_age(p, row)
        random, fish = np.random.default_rng(int(p.seed[row, 0])), self.aged_fish()

        def gear(lengths: Lengths) -> Gear:
            lengths = self.measured(lengths, p, row)
            if cv := p.noise[row, 0]:
                normal = random.standard_normal(lengths.numbers.shape)
                lengths = replace(lengths, numbers=observe(lengths.numbers, cv, normal))
            return Gear(lengths, *sizes(lengths))

        catch, surveys = gear(replace(classes.lengths(self, self.data["catch"]), timing=None)), {}
        for name, table in self.data.each("index").items():
            start = table.facts.get("start", table.facts.get("end", 0.0))
            lengths = classes.lengths(self, table)
            season = min(start, end := table.facts.get("end", start)), max(start, end)
            surveys[name] = replace(
                gear(replace(lengths, timing=lengths.timing or 0.0)), season=season
            )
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
        """The known catch by year and age, if the data bring one."""
        return true_catch(self.data, self.current()[0])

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

    def _is_slow(self) -> bool:
        """Whether one run takes too long for a page to wait, judged without making it."""
        return classes.lengths(self, self.data["catch"]).numbers.size > _QUICK_CELLS

    def slow_work(self, output: str = "quantities") -> SlowWork | None:
        if output == "quantities":
            waits = self._is_slow() and not self.is_cached("variables", self.signature())
            return find_quantities if waits else None
        waits = output == "methods" and not self.is_cached("rivals", self._inputs())
        return _compare_methods if waits else None

    def shown_row(self) -> int:
        """The place of `shown_year` among the years of the catch."""
        return int(self.value("shown_year")) - int(self.current()[0].catch.lengths.years[0])

    def components(self) -> Array:
        """The fish of each age in each length class, in the year shown."""
        (sample, found), row = self.current(), self.shown_row()
        if found.key is None:
            return np.asarray(found.catch[row, :, None] * sample.catch.shares)
        key = found.key[row] if found.key.ndim == 3 else found.key
        return np.asarray(key.T * sample.catch.lengths.numbers[row])

    def derive(self, p: Values) -> list[Output]:
        current = p.are_current(self)
        solved = [self.current()] if current else [self._solved(p, row) for row in range(p.size)]
        return stacked(
            tables.quantities(sample, found, true_catch(self.data, sample))
            for sample, found in solved
        )

    def tabulate(self, p: Values) -> dict[str, Table]:
        sample, found = self.current()
        unit, lengths = self.data["catch"].units["count"], sample.catch.lengths
        return {
            "sheet": tables.by_age(sample, lengths, found.catch, unit),
            **{
                f"survey_{place}".removesuffix("_1"): tables.by_age(
                    sample, gear.lengths, found.surveys[name]
                )
                for place, (name, gear) in enumerate(sample.surveys.items(), start=1)
            },
            "lengths": lambda: tables.by_length(sample, self.shown_row(), self.components(), unit),
            "methods": lambda: tables.methods(sample, self.rivals(), self.true_catch()),
        }

    def infeasible_reason(self) -> str | None:
        return notes.out_of_reach(self.current()[0])

    def run_checks(self) -> tuple[Check, ...]:
        return (*super().run_checks(), *notes.warnings(*self.current()))

    def assumptions(self) -> list[str]:
        noisy = (
            [f"Noise with a CV of {self.noise:g} was added to the counts."] if self.noise else []
        )
        sampled = notes.on_sample(self.current()[0], self.method, self.data.each("index"))
        return [*classes.notes(self), *noisy, *sampled, self.weakness]

    def sample_for_vpa(self) -> Sample:
        """The sample as a VPA should take it."""
        return self.current()[0]

    def at_age(self) -> CompositeData:
        """The catch and the surveys by age, as any assessment by age takes them."""
        self.require_biology()
        shared = {k: self.value(k) for k in ("natural_mortality",) if k in self.confirmed}
        return to_ages(self.data, self.sample_for_vpa(), self.current()[1], self.method, **shared)

    def vpa(self, **values: Any) -> VPA:
        """A VPA of the aged catch, with any parameters set to `values`."""
        return VPA(self.at_age(), **values)

    def xsa(self, **values: Any) -> XSA:
        """An XSA of the aged catch and surveys, with any parameters set to `values`."""
        return XSA(self.at_age(), **values)

    def next_models(self) -> Mapping[str, Callable[[], Model]]:
        sample = self.sample_for_vpa()
        if self.missing or sample.catch.lengths.sampled.sum() < 2:
            return {}
        return {"VPA": self.vpa, **({"XSA": self.xsa} if sample.can_tune else {})}


class FromGrowth(Ageing):
    """A method that needs only the lengths of each age: from a curve, a table, or aged fish."""

    lengths_from = Mode(
        lambda m: {k: words for k, words in _SOURCES.items() if k == "curve" or m.data.get(k)},
        label="Lengths at age from",
        doc="The sliders for growth, spread and ages apply to the curve alone.",
    )
    sd = _setting(
        0, "Spread at every age", "cm", "A standard deviation, to which the CV adds.", 1e3
    )
    cv = _setting(
        0.08, "Spread with length", "CV", "Adds this share of the mean length.", 1, basis=CONVENTION
    )
    youngest_age = _setting(
        1, "Youngest age", "age", "The youngest in the catch.", 50, whole=True, group=_AGES
    )
    oldest_age = _setting(
        10,
        "Oldest age",
        "age",
        "Kept above the youngest.",
        100,
        whole=True,
        group=_AGES,
        basis=CONVENTION,
    )
    season = _setting(
        0.5,
        "Time of the catch",
        "0 to 1",
        "The share of the year gone.",
        1,
        group=_AGES,
        basis=CONVENTION,
    )
    survey_sizes = Choice(
        {"catch": "As in the catch", "own": "At their own season"},
        label="Survey fish are as long",
        doc="The report uses the catch's lengths at age for every gear. That makes the fish of "
        "an early survey too young.",
        group=_AGES,
    )
    growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=100, k=0.2, t0=0),
        label="Growth",
        doc="Mean length at age, in cm.",
        basis=BIOLOGY,
    )

    def _stated_growth(self) -> dict[str, Any]:
        said = self.data.about.settings.items()
        return {k.removeprefix("growth."): v for k, v in said if k.startswith("growth.")}

    def _first_growth(self) -> GrowthCurve:
        """The dataset's own curve, or one that just spans the lengths."""
        if stated := self._stated_growth():
            return VonBertalanffy.bare(**stated)
        lengths = classes.lengths(self, self.data["catch"])
        longest = lengths.edges[1:][np.cumsum(lengths.pooled()) >= 0.995 * lengths.pooled().sum()][
            0
        ]
        return VonBertalanffy.bare(l_inf=float(f"{1.1 * longest:.2g}"), k=0.2, t0=0)

    def reset(self, /, **values: Any) -> Self:
        if values.get("growth", VonBertalanffy.key) != VonBertalanffy.key:
            return super().reset(**values)
        asked = {k: v for k, v in values.items() if k in ("length_unit", "class_labels")}
        super().reset(**values | {"growth": self.clone().set(**asked)._first_growth()})
        return self.unconfirm(*not_asked(self, ["growth"], values))

    def default_bases(self) -> dict[str, Basis]:
        idle = () if self.value("lengths_from") == "curve" else _OF_THE_CURVE
        return {name: basis for name, basis in super().default_bases().items() if name not in idle}

    def guess(self) -> dict[str, Any]:
        given = [name for name in ("growth", "key") if self.data.get(name)]
        return {"lengths_from": given[0]} if given and not self._stated_growth() else {}

    @classmethod
    def given(cls, data: Any, before: Model) -> Self:
        """A curve that the user chose is kept for data that bring none."""
        model = cls(data)
        chosen = isinstance(before, FromGrowth) and set(before.spelt_out("growth")) <= set(
            before.confirmed
        )
        if chosen and not model._stated_growth():
            model.set(growth=before.parts()["growth"].clone(), lengths_from="curve")
        return model

    def likeness(self, name: str, form: type[GrowthCurve]) -> Any:
        ages = np.arange(1.0, max(self.value("oldest_age"), 5) + 1)
        return form.through(ages, units.now(self.growth, ages))

    def spans(self) -> Ranges:
        longest = float(classes.lengths(self, self.data["catch"]).edges[-1])
        spread = {"sd": (0, float(f"{longest / 10:.1g}")), "cv": (0, 0.2)}
        return spread | {
            "youngest_age": (0, 5),
            "oldest_age": (2, max(20, self.value("oldest_age"))),
        }

    def limits(self) -> Ranges:
        return {"sd": (0, 1e3), "cv": (0, 1)}

    def lengths_at_age(self, p: Values, row: int) -> LengthsAtAge:
        source = self.value("lengths_from")
        if source == "key":
            return super().lengths_at_age(p, row)
        if source == "growth":
            table = self.data["growth"]
            unit = table.units["mean"] or self.data["catch"].units["length"]
            if unit not in ("", "cm", "mm"):
                raise InputError(f"{table.about.title}: give lengths in cm or mm, not {unit}.")
            scale = 0.1 if (unit or self.value("length_unit")) == "mm" else 1.0
            mean, sd = (scale * table.arrays[name] for name in ("mean", "sd"))
            return table.arrays["age"].astype(int), lambda lengths: _normal(lengths, mean, sd)
        youngest = round(p.youngest_age[row, 0])
        ages = np.arange(youngest, max(round(p.oldest_age[row, 0]), youngest + 1) + 1)

        def sizes(lengths: Lengths) -> tuple[Array, Array]:
            own = lengths.timing is not None and self.value("survey_sizes") == "own"
            curves = units.at(
                self.growth, ages + (lengths.timing if own else p.season[row]), p.part("growth")
            )
            mean = np.maximum(np.broadcast_to(curves, (p.size, len(ages)))[row], 0)
            return _normal(lengths, mean, p.sd[row] + p.cv[row] * mean)

        return ages, sizes

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *units.unstated([self.growth])]


class AgeLengthKey(Ageing):
    """Age a few fish of each length, and share the rest of that length out like them."""

    key = "age-length-key"
    title = method = "Age-length key"
    source = f"Fridriksson (1934); {_REPORT} 4.1"
    weakness = (
        "A key carries the year classes of the year that it came from. Used on another year, it "
        "evens out strong and weak ones."
    )
    equations: ClassVar = {
        "Of the fish of length l that were aged, the share of age a": (
            r"P(a \mid l) = \frac{m_{l,a}}{\sum_b m_{l,b}}"
        ),
        **_APPLIED,
    }

    length_factor = _setting(
        1,
        "Convert lengths by",
        "times",
        "If the aged fish were measured another way, such as to the tip and not the fork.",
        2,
        bounds=(0.5, 2),
        span=(0.85, 1.15),
    )

    def measured(self, lengths: Lengths, p: Values, row: int) -> Lengths:
        return replace(lengths, edges=lengths.edges * p.length_factor[row])

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        if not data.get("key"):
            raise InputError(
                f"An age-length key needs aged fish. Add them {how_to_add('key')}, or use "
                "'slicing', 'kimura-chikuni' or 'clark', which need only a growth curve."
            )
        return data

    @classmethod
    def following(cls, other: Model) -> Self:
        keyless = isinstance(other, Ageing) and not other.data.get("key")
        return cls() if keyless else super().following(other)

    def infeasible_reason(self) -> None:
        """Every length has a key, its own or its neighbour's."""

    def assumptions(self) -> list[str]:
        fish = self.aged_fish()
        assert fish is not None
        return [*super().assumptions(), *notes.on_key(self.current()[0], fish)]


class Slicing(FromGrowth):
    """Cut the lengths midway between the ages' means, and call each slice an age."""

    key = "slicing"
    title = method = "Slicing"
    source = f"{_REPORT} 4.3"
    weakness = (
        "Slicing ignores the spread of lengths. A strong year class spills into its neighbours, "
        "and the oldest age takes every long fish, so it always goes to a VPA as a plus group."
    )
    equations: ClassVar = {
        "Each cut is midway between two mean lengths": r"c_a = \frac{L_a + L_{a+1}}{2}",
        "An age is the fish between two cuts. A class that is cut is shared pro rata": (
            r"C_a = \sum_{c_{a-1} \le l < c_a} n_l"
        ),
    }

    def sample_for_vpa(self) -> Sample:
        return replace(super().sample_for_vpa(), plus_group=True)


class KimuraChikuni(FromGrowth):
    """The most likely mixture of ages, found by making a key and using it, again and again."""

    key = "kimura-chikuni"
    title = "Kimura-Chikuni: an iterated key"
    method = "Kimura-Chikuni"
    source = f"Kimura and Chikuni (1987); {_REPORT} 4.2.1"
    example = "icelandic-haddock-at-length"  # the tuna's old ages overlap too much to converge
    weakness = (
        "Where ages overlap, Kimura-Chikuni converges very slowly, and with noisy counts or "
        "slightly wrong growth it converges to the wrong ages."
    )
    equations: ClassVar = {
        **_MIXTURE,
        "From equal q, make a key. The catch's last key is applied to the surveys too": (
            r"P(a \mid l) = \frac{X_{l,a} \, q_a}{\sum_b X_{l,b} \, q_b}"
        ),
        "Age the sample with it, and repeat": r"q_a = \sum_l p_l \, P(a \mid l)",
    }

    rounds = _setting(
        methods.EM_ROUNDS,
        "Most rounds",
        "rounds",
        "It stops sooner once no share at age moves by 10⁻⁷.",
        100_000,
        whole=True,
        bounds=(1, 100_000),
        span=(1, 2000),
    )

    def _is_slow(self) -> bool:
        return super()._is_slow() or self.rounds > 2 * methods.EM_ROUNDS

    def solve(self, sample: Sample, p: Values, row: int) -> Aged:
        return methods.kimura_chikuni(sample, round(p.rounds[row, 0]))


class Clark(FromGrowth):
    """The mixture of ages whose lengths are closest to those seen, by least squares."""

    key = "clark"
    title = "Clark: a least-squares mixture"
    method = "Clark"
    source = f"Clark (1981); {_REPORT} 4.2.1"
    weakness = (
        "Clark's method is exact on exact data. With noisy counts or slightly wrong growth, ages "
        "that overlap swing between nothing and several times the truth."
    )
    equations: ClassVar = {
        **_MIXTURE,
        "The catch and each survey are solved apart, with q ≥ 0 adding up to 1": (
            r"\text{SSE} = \sum_l \left( p_l - \sum_a X_{l,a} \, q_a \right)^2"
        ),
    }


class SPKey(FromGrowth):
    """Age the catch, run a VPA, let its numbers at age make a new key, and repeat."""

    key = "sp-key"
    title = "SP-Key: a key from the VPA"
    method = "SP-Key"
    source = f"{_REPORT} 4.4"
    weakness = (
        "SP-Key weights ages by their numbers in the sea, not in the catch, so it misplaces fish "
        "that are only partly selected. Where old ages overlap it can do worse than slicing."
    )
    equations: ClassVar = {
        "A VPA of the aged catch gives numbers N on 1 January. With the lengths at age X": (
            r"P(a \mid l, y) = \frac{X_{l,a} \, N_{a,y}}{\sum_b X_{l,b} \, N_{b,y}}"
        ),
        **_APPLIED,
    }

    rounds = _setting(
        25,
        "Most rounds",
        "rounds",
        "Each is one VPA and one new key. It stops sooner once a round moves under 0.1% of the "
        "fish. The report used 6 to 10.",
        50,
        whole=True,
        bounds=(1, 50),
        span=(1, 40),
    )
    start_from = Choice(
        {"slicing": "Slicing", "kimura-chikuni": "Kimura-Chikuni"},
        label="Start from",
        doc="The ages that the first VPA is given.",
        group=_VPA,
    )
    tuning = Choice(
        {"xsa": "XSA, if there is a survey", "terminal": "A terminal F"},
        label="The last year is set by",
        doc="XSA shrinks weakly to past years, and takes F and catchability as level over the "
        "oldest third of ages.",
        group=_VPA,
    )
    natural_mortality = natural_mortality(
        USUAL_MORTALITY, "At all ages.", symbol="", bounds=(0, 3), span=(0, 1), group=_VPA
    )
    terminal_f = _setting(
        methods.TERMINAL_F,
        "Terminal F",
        "per year",
        "At every age in the last year, when the VPA is not tuned.",
        5,
        bounds=(0.001, 5),
        span=(0.05, 1.5),
        basis=CONVENTION,
        group=_VPA,
    )

    def default_bases(self) -> dict[str, Basis]:
        found = super().default_bases()
        if self.value("tuning") == "xsa" and self.data.each("index"):
            del found["terminal_f"]
        return found

    def _is_tuned(self, sample: Sample) -> bool:
        return self.value("tuning") == "xsa" and sample.can_tune

    def solve(self, sample: Sample, p: Values, row: int) -> Aged:
        return methods.sp_key(
            sample,
            max(round(p.rounds[row, 0]), 1),
            methods.slicing if self.value("start_from") == "slicing" else methods.kimura_chikuni,
            float(p.natural_mortality[row, 0]),
            None if self._is_tuned(sample) else float(p.terminal_f[row, 0]),
        )

    def assumptions(self) -> list[str]:
        sample, said = self.current()[0], super().assumptions()
        if not self._is_tuned(sample):
            said.append(f"The VPA is not tuned: F in the last year is {self.terminal_f:g}.")
        if sample.catch.lengths.sampled.sum() < 3:
            said.append("With under three years there are no cohorts to follow: use a mixture.")
        return said


NEXT_MODELS.add("Lengths into ages", Slicing.of_simulated)
