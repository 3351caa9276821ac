"""The five methods of turning lengths into ages."""

from dataclasses import replace
from typing import Any, ClassVar, Self

from explorer.core.model import Model, Values
from explorer.core.parameters import Choice
from explorer.data import Data, InputError
from explorer.data.kinds.age_arrays import USUAL_MORTALITY
from explorer.data.kinds.length_classes import Lengths
from explorer.families.ageing import methods, remarks
from explorer.families.ageing.from_growth import FromGrowth, setting
from explorer.families.ageing.methods import Aged, Sample
from explorer.families.ageing.model import Ageing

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

    length_factor = setting(
        1,
        "Convert lengths by",
        "times",
        "If the aged fish were measured another way, such as to the tip and not the fork.",
        2,
        bounds=(0.5, 2),
        span=(0.85, 1.15),
    )

    def measured(self, seen: Lengths, p: Values, row: int) -> Lengths:
        return replace(seen, edges=seen.edges * p.length_factor[row])

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        if not data.get("key"):
            raise InputError(
                "An age-length key needs aged fish. Add them (key=FILE), or use 'slicing', "
                "'kimura-chikuni' or 'clark', which need only a growth curve."
            )
        return data

    @classmethod
    def following(cls, other: Model) -> Self:
        keyless = isinstance(other, Ageing) and not other.data.get("key")
        return cls() if keyless else super().following(other)

    def infeasible_reason(self) -> None:
        """Every length has a key, its own or its neighbour's."""

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *remarks.on_key(self)]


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

    def handed_on(self) -> Sample:
        return replace(super().handed_on(), plus_group=True)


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

    rounds = setting(
        methods.EM_ROUNDS,
        "Most rounds",
        "rounds",
        "It stops sooner once no share at age moves by 10⁻⁷.",
        100_000,
        whole=True,
        bounds=(1, 100_000),
        span=(1, 2000),
    )

    def heavy(self) -> bool:
        return super().heavy() or self.rounds > 2 * methods.EM_ROUNDS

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

    rounds = setting(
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
        doc="XSA has its usual shrinkage, and level catchability over the oldest third of ages.",
        group=_VPA,
    )
    natural_mortality = setting(
        USUAL_MORTALITY, "Natural mortality", "per year", "At all ages.", 3, span=(0, 1), group=_VPA
    )
    terminal_f = setting(
        methods.TERMINAL_F,
        "Terminal F",
        "per year",
        "At every age in the last year, when the VPA is not tuned.",
        5,
        bounds=(0.001, 5),
        span=(0.05, 1.5),
        group=_VPA,
    )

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
        sample, notes = self.current()[0], super().assumptions()
        if not self._is_tuned(sample):
            notes.append(f"The VPA is not tuned: F in the last year is {self.terminal_f:g}.")
        if sample.catch.seen.sampled.sum() < 3:
            notes.append("With under three years there are no cohorts to follow: use a mixture.")
        return notes
