"""Mortality from the shape of one length distribution, taken to be a steady state."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.model import Ranges, Values
from explorer.core.parameters import BIOLOGY, CONVENTION, Basis, Choice, Number
from explorer.core.questions import Question
from explorer.core.results import Fit, Output, Table, Track
from explorer.core.vectors import Vector
from explorer.data.kinds.length_classes import Lengths, overlap
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY
from explorer.equations import Array
from explorer.equations.selectivity import cumulative_normal
from explorer.families.length_classes import classes
from explorer.families.lengths import samples
from explorer.families.lengths.equations import (
    ages_at_length,
    mortality_at_length,
    prorated,
    steady_numbers,
)
from explorer.families.life_history import variation
from explorer.inference.checks import Check
from explorer.inference.components import Component
from explorer.inference.distributions import Multinomial
from explorer.inference.intervals import Interval, Region
from explorer.inference.latent import Latent
from explorer.inference.problem import Progress, unwatched

_FEWEST_CELLS, _MOST_CELLS = 80, 120
_MOST_PATTERNS = 7  # of year classes that the lengths can show
_SMALL_FISH = "Only small fish tell M from F. Fix b at 0 and a at a known M, and fit again."
_RISE = "The sample must include the lengths that the gear only partly takes."


def _length(default: float, label: str, symbol: str, doc: str, **more: Any) -> Number:
    return Number(default, label=label, symbol=symbol, unit="cm", doc=doc, positive=True, **more)


@dataclass(frozen=True, eq=False)
class Pooled:
    """All years as one sample. The model works in narrow `cells`, `shared` among the classes."""

    counts: Array
    cells: Array
    shared: Array


class SteadyStateLength(CompositeModel):
    """F and natural mortality from one length distribution, if recruitment and F never change."""

    key = "steady-state-length"
    title = "Steady-state length frequency"
    group = Question.LENGTHS
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 4.6"
    schema = LENGTH_FREQUENCY
    example = "unit1-redfish-survey-lengths"
    equations = {
        "Each fish grows towards its own L∞, which is normal among fish": (
            r"g(l) = K \, (L_\infty - l)"
        ),
        "Natural mortality falls with length, and fishing rises along an ogive": (
            r"Z(l) = a \, e^{-b l} + F \, \Phi \left( \frac{l - \mu_C}{\sigma_C} \right)"
        ),
        "With constant recruitment, fish gather where growth is slow": (
            r"n(l) \propto \frac{1}{g(l)} \exp \left( -\int_0^l \frac{Z(x)}{g(x)} \, dx \right)"
        ),
        "The survey sees the average over fish, through an ogive of its own": (
            r"p_l \propto \bar{n}(l) \, \Phi \left( \frac{l - \mu_S}{\sigma_S} \right)"
        ),
        "The fit is multinomial, for N fish of which O are in each class": (
            r"-\ln L = \sum_l O_l \, \ln \frac{O_l}{N \, p_l}"
        ),
        "A harvest index h, landings over survey biomass, shares F among the years": (
            r"F_y = F \, \frac{h_y}{\bar{h}}"
        ),
    }

    fishing_mortality = Number(
        0.3,
        label="Fishing mortality",
        symbol="F",
        unit="per year",
        doc="Of fully selected fish, on average over the years that made this distribution.",
        positive=True,
        span=(0.02, 2.0),
        limits=(1e-3, 10.0),
        advice=_SMALL_FISH,
    )
    a = Number(
        5,
        label="M at zero length",
        symbol="a",
        unit="per year",
        doc="The height of the curve of natural mortality. With b at 0, it is M at every length.",
        positive=True,
        span=(0.05, 60),
        limits=(1e-3, 2000),
        advice=_SMALL_FISH,
    )
    b = Number(
        0.2,
        label="Fall of M with length",
        symbol="b",
        unit="per cm",
        doc="How quickly natural mortality falls as fish grow.",
        bounds=(0, np.inf),
        advice=_SMALL_FISH,
    )
    l_inf_sd = _length(
        2.5,
        "Spread of L∞",
        "σL",
        "The standard deviation of L∞ among fish. It shapes the tail of large fish.",
        advice="Few fish live to approach L∞. Fix its spread at about a tenth of it.",
    )
    survey_mean = _length(
        8,
        "Sample: half seen",
        "μS",
        "Where the sampling gear takes half of the fish.",
        advice=_RISE,
    )
    survey_spread = _length(
        1, "Sample: spread", "σS", "From half of the fish seen to 84% of them.", advice=_RISE
    )
    l_inf = _length(
        40,
        "Asymptotic length",
        "L∞",
        "The mean among fish, from an ageing study.",
        fixed=True,
        basis=BIOLOGY,
    )
    k = Number(
        0.2,
        label="Growth rate",
        symbol="K",
        unit="per year",
        doc="From an ageing study. It is the model's only clock.",
        positive=True,
        fixed=True,
        basis=BIOLOGY,
        span=(0.03, 1.5),
        advice="Lengths fix only F over K and M over K. Fix K from an ageing study.",
    )
    k_cv = Number(
        0,
        label="Spread of K",
        symbol="CV",
        unit="no unit",
        doc="The standard deviation of K among fish, over its mean.",
        fixed=True,
        bounds=(0, 1),
        span=(0, 0.5),
        limits=(0, 0.9),
        basis=CONVENTION,
        minor=True,
    )
    fishery_mean = _length(
        25,
        "Fishery: half selected",
        "μC",
        "Where half of the full F applies. Not used if the sample is of the catch.",
        fixed=True,
        basis=BIOLOGY,
    )
    fishery_spread = _length(
        1,
        "Fishery: spread",
        "σC",
        "From half of the full F to 84% of it. Not used if the sample is of the catch.",
        fixed=True,
        basis=BIOLOGY,
    )
    recruitment_sd = variation.RECRUITMENT_SD.copy(minor=True)
    sample_size = samples.sample_size(1000)
    class_labels = classes.CLASS_LABELS.copy()
    length_unit = classes.LENGTH_UNIT.copy()
    class_gaps = classes.CLASS_GAPS.copy()
    sampled_from = Choice(
        {"survey": "A survey", "catch": "The catch"},
        label="Lengths are from",
        doc="If from the catch, the sample's ogive is the fishery's too. The catch holds no "
        "unfished sizes, so fix natural mortality.",
    )
    harvest_index = Vector(
        lambda model: model.sampled_years(),
        label="Harvest index",
        symbol="h",
        unit="any scale",
        doc="Landings over survey biomass, which shares F among the years and has no bearing on "
        "the fit. Leave a year at 0 if it is not known.",
        span=(0, 1),
        fixed=True,
        group="F by year",
    )

    def default_bases(self) -> dict[str, Basis]:
        idle = ("fishery_mean", "fishery_spread") if self.sampled_from == "catch" else ()
        return {name: basis for name, basis in super().default_bases().items() if name not in idle}

    def unaffected(self) -> Collection[str]:
        return ("observed", "harvest_index")

    def lengths(self) -> Lengths:
        """The numbers by year and length class, in cm."""
        return classes.lengths(self, self.data)

    def sampled_years(self) -> list[int]:
        """The years that have a sample; none, if the table has no years."""
        lengths = self.lengths()
        return list(lengths.years[lengths.sampled].tolist()) if lengths.dated else []

    def pooled(self) -> Pooled:
        """All years as the one sample that is fitted."""
        lengths = self.lengths()

        def pool() -> Pooled:
            edges, given = lengths.edges.copy(), len(lengths.midpoints)
            if lengths.open_first:
                edges[0] = 0
            count = min(given * -(-_FEWEST_CELLS // given), _MOST_CELLS)
            cells = np.interp(np.linspace(0, given, count + 1), np.arange(given + 1), edges)
            counts = samples.effective(lengths.numbers[lengths.sampled], self.sample_size).sum(
                axis=0
            )
            return Pooled(counts, cells, overlap(cells, edges))

        return self.cached("pooled", (lengths, self.sample_size), pool)

    def rates(self, length: Array, p: Values) -> tuple[Array, Array, Array]:
        """M and F per year at each `length` in cm, and the share that the sample selects."""
        selected = cumulative_normal(length, p.survey_mean, p.survey_spread)
        fished = selected
        if self.sampled_from == "survey":
            fished = cumulative_normal(length, p.fishery_mean, p.fishery_spread)
        return mortality_at_length(length, p.a, p.b), p.fishing_mortality * fished, selected

    def predicted(self, p: Values) -> Array:
        """The share of the sample in each class, for each parameter set in `p`."""
        pooled = self.pooled()
        natural, fishing, selected = self.rates((pooled.cells[:-1] + pooled.cells[1:]) / 2, p)
        total = natural + fishing
        numbers, passing = steady_numbers(pooled.cells, total, p.l_inf, p.l_inf_sd, p.k, p.k_cv)
        if self.lengths().open_last:
            numbers[:, -1] += passing / np.maximum(total[:, -1], 1e-5)
        if (strengths := p.auxiliary(variation.STRENGTHS)) is not None:
            numbers = numbers * strengths
        return samples.shares_of((numbers * selected) @ pooled.shared)

    def _year_classes(self) -> Latent | None:
        """The patterns that strong and weak year classes would leave in the pooled lengths."""
        if not self.recruitment_sd:
            return None
        pooled, lengths, p = self.pooled(), self.lengths(), Values(self)
        natural, fishing, _ = self.rates((pooled.cells[:-1] + pooled.cells[1:]) / 2, p)
        ages = ages_at_length(
            pooled.cells, (natural + fishing)[0], self.l_inf, self.l_inf_sd, self.k
        )
        years = lengths.years[lengths.sampled]
        sizes = samples.effective(lengths.numbers[lengths.sampled], self.sample_size).sum(axis=1)
        cohorts = np.zeros((len(ages), ages.shape[1] + years[-1] - years[0]))
        for since, share in zip(years[-1] - years, sizes / sizes.sum(), strict=True):
            cohorts[:, since : since + ages.shape[1]] += share * ages
        seen = pooled.shared @ pooled.counts
        shown = np.sqrt(seen)[:, None] * (cohorts - np.average(cohorts, axis=0, weights=seen))
        patterns = np.linalg.svd(shown, full_matrices=False)[2][:_MOST_PATTERNS]
        return variation.of_patterns(self.recruitment_sd * patterns @ cohorts.T)

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        return variation.judged(super().best_fit(progress))

    def headline_intervals(
        self, region: Region, textbook: Mapping[str, Interval], progress: Progress
    ) -> Mapping[str, Interval]:
        """They allow for year classes, which the fit takes to be all alike."""
        unknowns = self._year_classes() if textbook else None
        return variation.allowing_for(unknowns, self, region, textbook, progress)

    def components(self) -> Sequence[Component]:
        counts = self.pooled().counts[None]
        series = samples.series(self.lengths(), counts)
        return [Multinomial("lengths", "Lengths", series, observed=counts)]

    def compare(self, p: Values) -> Mapping[str, Any]:
        return {"lengths": self.predicted(p)[:, None]}

    def breadth(self) -> int:
        return 20 * len(self.pooled().cells)

    def _quantile(self, share: float) -> float:
        counts = self.pooled().counts
        place = np.searchsorted(np.cumsum(counts), share * counts.sum())
        return float(self.lengths().midpoints[place])

    def guess(self) -> dict[str, float]:
        """Growth and the fishery's ogive are placeholders, which lengths alone cannot improve."""
        small, middle, large = map(self._quantile, (0.05, 0.5, 0.98))
        found = {
            "l_inf": large,
            "l_inf_sd": large / 15,
            "b": 8 / large,
            "survey_mean": small,
            "survey_spread": small / 8,
            "fishery_mean": middle,
            "fishery_spread": middle / 20,
        }
        return {name: float(f"{value:.2g}") for name, value in found.items()}

    def spans(self) -> Ranges:
        large = self._quantile(0.98)
        return {
            "l_inf": (large / 2, 2 * large),
            "l_inf_sd": (large / 50, large / 4),
            "b": (0.0, 20 / large),
            **dict.fromkeys(("survey_mean", "fishery_mean"), (self._quantile(0.05) / 2, large)),
            **dict.fromkeys(("survey_spread", "fishery_spread"), (large / 150, large / 5)),
        }

    def limits(self) -> Ranges:
        large = self._quantile(0.98)
        return {
            "l_inf": (large / 4, 4 * large),
            "b": (0.0, 60 / large),
            **dict.fromkeys(("survey_mean", "fishery_mean"), (self._quantile(0) / 10, 2 * large)),
            **dict.fromkeys(
                ("l_inf_sd", "survey_spread", "fishery_spread"), (self._least_sd(), large)
            ),
        }

    def _least_sd(self) -> float:
        return min(self._quantile(0.98) / 400, self._quantile(0.05) / 10)

    def derive(self, p: Values) -> list[Output]:
        shares, rate = self.predicted(p), "per year"
        entry = p.fishery_mean if self.sampled_from == "survey" else p.survey_mean
        natural = mortality_at_length(entry, p.a, p.b)
        at_entry = "At the length where half of the fish are open to the fishery."
        ratio = "Lengths fix only this ratio: double K, and F and M double with the same fit."
        return [
            *self.scores(p, self.join(p, {"lengths": shares[:, None]})),
            Output("m_at_entry", "M at first capture", natural, rate, at_entry, True),
            Output("f_over_k", "F over K", p.fishing_mortality / p.k, doc=ratio, headline=True),
            Output("mean_length", "Mean length", shares @ self.lengths().midpoints, "cm"),
        ]

    def trajectories(self, p: Values) -> list[Track]:
        length, counts = self.lengths().midpoints, self.pooled().counts
        axis, observed = "Length (cm)", (length, counts)
        expected, natural = self.predicted(p) * counts.sum(), self.rates(length, p)[0]
        return [
            Track("predicted", "Predicted", length, expected, axis, "fish", observed),
            Track("natural_mortality", "Natural mortality", length, natural, axis, "per year"),
        ]

    def yearly(self) -> list[Output]:
        """F in each year that has a harvest index."""
        harvest, years = np.array(self.value("harvest_index")), np.array(self.sampled_years(), int)
        known = harvest > 0
        fishing = prorated(self.fishing_mortality, harvest[known]) if known.any() else np.empty(0)
        return [
            Output("year", "Year", years[known], exact=True),
            Output("harvest_index", "Harvest index", harvest[known]),
            Output("fishing_mortality", "F", fishing, "per year"),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        length, counts, unit = self.lengths().midpoints, self.pooled().counts, "per year"
        natural, fishing, selected = (rate[0] for rate in self.rates(length, p))
        expected = self.predicted(p)[0] * counts.sum()
        pearson = "Observed less predicted, over the square root of the predicted (0.5 at least)."
        residual = (counts - expected) / np.sqrt(np.maximum(expected, 0.5))
        return {
            "sheet": [
                Output("length", "Length", length, "cm", "The middle of the class.", exact=True),
                Output("observed", "Observed", counts, "fish", "All years together."),
                Output("predicted", "Predicted", expected, "fish"),
                Output("residual", "Residual", residual, doc=pearson),
                Output("natural_mortality", "M", natural, unit),
                Output("fishing", "F", fishing, unit),
                Output("selected", "Seen by the sample", selected),
            ],
            "yearly": self.yearly,
        }

    def _matched(self) -> tuple[Lengths, Array, Array]:
        counts = self.pooled().counts[None]
        return self.lengths(), counts, self.column("predicted")[None] / counts.sum()

    def unreached(self) -> str:
        """Words for any fish that were seen at lengths where the model has none; else ''."""
        return "" if self.missing else samples.unreached(*self._matched())

    def assumptions(self) -> list[str]:
        lengths, years = self.lengths(), self.sampled_years()
        notes = [
            "F and M are only as right as K, and in proportion to it.",
            *classes.notes(self),
            *samples.size_notes(lengths.numbers[lengths.sampled], self.sample_size),
        ]
        if not lengths.numbers[:, 0].any():
            notes.append(
                f"Fish recruit at {self.pooled().cells[0]:g} cm, where the table starts, though "
                "none was seen there. Leaving out the empty classes changes the estimates a little."
            )
        if len(years) > 1:
            notes.append(f"The samples of {years[0]} to {years[-1]} are pooled.")
        else:
            notes.append("In a single sample, a strong year class looks like a change in F.")
        return notes + list(filter(None, [self.unreached()]))

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        return samples.length_checks(*self._matched(), len(self.unknowns))
