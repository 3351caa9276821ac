"""The spawning potential ratio from the lengths of the catch."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from explorer.core.model import Ranges, Values
from explorer.core.parameters import BIOLOGY, CONVENTION, Choice, Doubt, Number
from explorer.core.questions import LittleData, Question
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY
from explorer.equations import Array
from explorer.equations.maturity import logistic
from explorer.families.lbspr import checks, equations
from explorer.families.lbspr.fitting import Stocks, fitted, sampling_ends
from explorer.families.lbspr.samples import Samples
from explorer.families.length_classes import classes
from explorer.inference.checks import Check
from explorer.inference.cutoff import Z_95
from explorer.inference.doubt import with_doubt
from explorer.inference.intervals import Interval
from explorer.inference.priors import Prior

_ESTIMATES = {
    "spr": ("SPR", "of unfished", "Eggs per recruit, as a share of those with no fishing."),
    "f_over_m": ("F/M", "", "Fishing mortality of fully selected fish, divided by M."),
    "sl50": ("Half selected", "cm", "The length at which the gear takes half its full share."),
    "sl95": ("95% selected", "cm", "The length at which the gear takes 95% of its full share."),
}
_INDICATORS = {
    "first_capture": ("First capture", "cm", "Where the numbers first reach half of their peak."),
    "mean_length": ("Mean length", "cm", "Of the fish above the length at first capture."),
    "length_at_f_equal_m": ("Mean at F=M", "cm", "What that mean would be if F were M."),
    "length_ratio": ("Mean length ratio", "", "Divided by that at F = M. Under 1, F is above M."),
    "share_mature": ("Mature", "of fish", "The share of the sample that is mature."),
    "share_very_large": ("Very large", "of fish", "Over 1.1 times the optimum length."),
}
_VERY_LARGE = 1.1  # times the optimum length: the mega-spawners of Froese (2004)


def _biology(default: float, label: str, symbol: str, doc: str, **more: Any) -> Number:
    flags: Any = {"unit": "cm", "positive": True, "basis": BIOLOGY} | more
    return Number(default, label=label, symbol=symbol, doc=doc, **flags)


def _convention(default: float, label: str, symbol: str, doc: str, **more: Any) -> Number:
    flags: Any = {"unit": "no unit", "basis": CONVENTION} | more
    return Number(default, label=label, symbol=symbol, doc=doc, **flags)


class LBSPR(SelfSolving):
    """How much of its spawning a steady stock keeps, from the lengths of the catch alone."""

    key = "lbspr"
    title = "Length-based SPR"
    group = Question.LENGTHS
    little_data = LittleData.LENGTHS
    source = "Hordyk, Ono, Prince and Walters (2016), Can. J. Fish. Aquat. Sci. 73: 1787-1799"
    schema = LENGTH_FREQUENCY
    example = "simulated-reef-fish"
    shows_cautions = True
    equations = {
        "Fishing adds to natural mortality as fish grow into the gear, whose selectivity is S": (
            r"\frac{Z_L}{k} = \frac{M}{k} \left( 1 + \frac{F}{M} \, S_L \right)"
        ),
        "Of the fish that reach length L, these live to grow d more. Each group has its own L∞": (
            r"N_{L+d} = N_L \left( \frac{L_\infty - L - d}{L_\infty - L} \right)^{Z_L / k}"
        ),
        "The fish alive in a class, and their share of the catch, to which F/M and S are fitted": (
            r"D_L = \frac{N_L - N_{L+d}}{Z_L / k} \qquad p_L \propto S_L \, D_L"
        ),
        "SPR compares the eggs of the mature fish, m, with and without fishing": (
            r"\text{SPR} = \frac{\sum_L D_L \, m_L \, L^b}{\sum_L D_L^{F=0} \, m_L \, L^b}"
        ),
        "The mean length above that of first capture, if F were M": (
            r"L_{F=M} = \frac{L_\infty + 2 \, (M/k) \, L_c}{1 + 2 \, M/k}"
        ),
    }

    l_inf = _biology(60, "Asymptotic length", "L∞", "The mean length of very old fish.")
    m_over_k = _biology(
        1.5,
        "Ratio of mortality to growth",
        "M/k",
        "Natural mortality divided by the growth rate k. The higher, the fewer fish near L∞.",
        unit="no unit",
        span=(0.5, 3.0),
        bounds=(0.05, 20),
    )
    l50 = _biology(34, "Length at 50% maturity", "L₅₀", "Where half of the females are mature.")
    l95 = _biology(40, "Length at 95% maturity", "L₉₅", "Where 95% of the females are mature.")
    fishing = Choice(
        {"fitted": "Fitted", "by-eye": "Set by eye"},
        label="The last year's F/M is",
        doc="Set it yourself to see how fishing shapes the lengths. Selectivity stays as fitted.",
        minor=True,
    )
    trial_f_over_m = Number(
        0,
        label="Fishing pressure",
        symbol="F/M",
        unit="no unit",
        doc="Move it until the fished curve follows the sample.",
        bounds=(0, 50),
        span=(0, 4),
    )
    l_inf_spread = _convention(
        0.1,
        "Spread of L∞ among fish",
        "CV",
        "Its standard deviation divided by its mean. It shapes the tail of large fish.",
        bounds=(0.01, 0.4),
        span=(0.03, 0.2),
        minor=True,
    )
    fecundity_power = _convention(
        3,
        "Power of fecundity",
        "b",
        "A mature fish's eggs go as its length to this power. At 3 they follow its weight.",
        bounds=(0, 10),
        span=(2, 5),
        minor=True,
    )
    spr_method = Choice(
        {"package": "As the R package LBSPR", "midpoint": "At the classes' midpoints"},
        label="SPR is summed",
        doc="For SPR, the package gives each class the fishing of the class below it, which "
        "raises SPR if classes are wide. The fit always uses the midpoints.",
        minor=True,
    )
    l_inf_cv = Doubt("l_inf", "L∞", 0.1)
    m_over_k_cv = Doubt("m_over_k", "M/k", 0.2)
    l50_cv = Doubt("l50", "L₅₀", 0.1)
    steady_cv = _convention(
        0.2,
        "Doubt in the steady state",
        "CV",
        "How far uneven year classes put the estimate of Z/M out. It widens the intervals.",
        bounds=(0, 1),
        span=(0, 0.5),
        group="Doubt",
    )
    class_labels = classes.CLASS_LABELS.copy()
    length_unit = classes.LENGTH_UNIT.copy()
    class_gaps = classes.CLASS_GAPS.copy()

    def samples(self) -> Samples:
        """The years that have fish, in the classes that are fitted."""
        lengths = classes.lengths(self, self.data)
        return self.cached("samples", (lengths,), partial(Samples.of, lengths))

    def spans(self) -> Ranges:
        samples = self.samples()
        large = self.cached("large", (samples,), lambda: float(np.median(samples.quantile(0.99))))
        mature = 0.25 * large, 1.1 * large
        return {"l_inf": (0.8 * large, 1.5 * large), "l50": mature, "l95": mature}

    def hidden(self) -> Sequence[str]:
        return ("trial_f_over_m",) if self.fishing == "fitted" else ()

    def unaffected(self) -> Collection[str]:
        return ("main", "fish", "first_capture", "mean_length", "length", "observed")

    def infeasible_reason(self) -> str | None:
        if self.l95 <= self.l50:
            return "The length at which 95% are mature must be above that at which half are."
        if self.l50 >= self.l_inf:
            return "Half of the fish must be mature before they reach L∞. Check both lengths."
        return None

    def refitted(self, p: Values) -> Stocks:
        """The last year's stock, fitted afresh for each life history in `p`."""
        samples = self.samples()
        unfished = Stocks.unfished(samples, p.l_inf, p.m_over_k, p.l_inf_spread)
        return fitted(unfished, samples.shares[np.full(p.size, -1)])

    def by_year(self) -> Stocks:
        """Each year's stock, fitted to that year's sample alone."""
        samples, life = self.samples(), (self.l_inf, self.m_over_k, self.l_inf_spread)

        def fit() -> Stocks:
            columns = (np.full((len(samples.years), 1), value) for value in life)
            return fitted(Stocks.unfished(samples, *columns), samples.shares)

        return self.cached("by year", (samples, *life), fit)

    def last_stock(self, p: Values) -> Stocks:
        """The last year's for each set in `p`, with F/M as fitted or as set by eye."""
        if any(map(p.varies, ("l_inf", "m_over_k", "l_inf_spread"))):
            stock = self.refitted(p)
        else:
            stock = self.by_year().rows(np.full(p.size, -1))
        return stock if self.fishing == "fitted" else replace(stock, f_over_m=p.trial_f_over_m)

    def estimates(self, stocks: Stocks, p: Values, method: str = "") -> dict[str, Array]:
        """SPR, F/M and selectivity of the `stocks`, with the maturity in `p`."""
        lag = self.samples().class_width if (method or self.spr_method) == "package" else 0.0
        spr = stocks.spr(p.l50, p.l95, p.fecundity_power, lag)
        found = {name: getattr(stocks, name)[:, 0] for name in ("f_over_m", "sl50", "sl95")}
        return {"spr": np.where((p.l50 < p.l_inf)[:, 0], spr, np.nan), **found}

    def indicators(self, p: Values) -> dict[str, Array]:
        """The simple length indicators, by set in `p` and year. They need no fit."""
        samples = self.samples()
        first = self.cached("first capture", (samples,), samples.first_capture)
        mean, lengths = samples.above(first)[1], samples.lengths
        at_m = equations.length_at_f_equal_m(first, p.l_inf, p.m_over_k)
        shares = lengths.numbers[lengths.sampled] / samples.fish[:, None]
        large = _VERY_LARGE * equations.optimum_length(p.l_inf, p.m_over_k)
        return {
            "first_capture": first[None],
            "mean_length": mean[None],
            "length_at_f_equal_m": at_m,
            "length_ratio": mean / at_m,
            "share_mature": logistic(lengths.midpoints, p.l50, p.l95) @ shares.T,
            "share_very_large": np.clip((lengths.edges[1:] - large) / lengths.widths, 0, 1)
            @ shares.T,
        }

    def derive(self, p: Values) -> list[Output]:
        stock = self.last_stock(p)
        estimates = _outputs(self.estimates(stock, p))
        doc = "Free of the rise that the R package's way of summing gives to wide classes."
        exact = self.estimates(stock, p, "midpoint")["spr"]
        estimates.insert(
            1, Output("spr_at_midpoints", "SPR at midpoints", exact, "of unfished", doc)
        )
        indicators = _outputs({name: each[:, -1] for name, each in self.indicators(p).items()})
        return [*(replace(one, headline=True) for one in estimates), *indicators]

    def tabulate(self, p: Values) -> Mapping[str, Table]:
        samples, last = self.samples(), self.last_stock(p)
        found = self.estimates(self.by_year(), p)
        for name, value in self.estimates(last, p).items():
            found[name] = np.append(found[name][:-1], value)
        found |= {name: each[0] for name, each in self.indicators(p).items()}
        years = [Output("year", "Year", samples.years, exact=True)] if samples.lengths.dated else []
        unfished = last.virgin.exposed @ samples.shared / last.exposed.sum()
        fish, same = samples.fish[-1], "With no fishing, and the same recruits and gear."
        return {
            "sheet": [*years, *_outputs(found), Output("fish", "Fish", samples.fish, exact=True)],
            "intervals": self._interval_table,
            "lengths": [
                Output("length", "Length from", samples.edges[:-1], "cm", exact=True),
                Output("observed", "Sample", samples.counts[-1, 1:-1], "fish", "In the last year."),
                Output("fished", "Fished", fish * last.shares[0, 1:-1], "fish", "As fitted."),
                Output("unfished", "Unfished", fish * unfished[0, 1:-1], "fish", same),
            ],
        }

    def assumptions(self) -> list[str]:
        notes = [
            "The stock is taken to be steady, and the gear to catch the largest fish as well as "
            "any. If it misses them, SPR is too low, and the lengths cannot show that."
        ]
        if not self.missing and self.spr_method == "package":
            usual, exact = self.quantities["spr"], self.quantities["spr_at_midpoints"]
            if usual - exact > checks.ROUNDING:
                notes.append(
                    f"With classes this wide, summing as the R package does raises SPR from "
                    f"{exact:.2f} to {usual:.2f}. The lower is the more accurate: see “SPR is "
                    "summed”."
                )
        return [*notes, *classes.notes(self)]

    def _sampling_ends(self) -> dict[str, Array]:
        p = Values(self)
        return sampling_ends(self.last_stock(p), partial(self.estimates, p=p))

    @np.errstate(all="ignore")
    def run_checks(self) -> tuple[Check, ...]:
        if impossible := super().run_checks():
            return impossible
        samples, stock = self.samples(), self.last_stock(Values(self))
        if self.fishing != "fitted":
            message = "These results follow your own F/M. Choose “Fitted” to have it estimated."
            return (Check("fitted", False, "F/M is set by eye", message, grave=False),)
        return (
            checks.enough_fish(samples),
            checks.large_fish(samples, self.l_inf, self.l_inf_spread),
            checks.inside_bounds(stock),
            checks.determined(self._sampling_ends()["spr"]),
            checks.narrow_classes(self.quantities["spr"], self.quantities["spr_at_midpoints"]),
            checks.shape(stock),
            *checks.steady(self.by_year()),
        )

    @np.errstate(all="ignore")
    def run_intervals(self) -> Mapping[str, Interval]:
        """They carry sampling error, uneven year classes, and the doubt in the life history."""
        if self.infeasible_reason() or self.fishing != "fitted":
            return {}
        (own, *others), best, found = self._errors().values(), self.quantities, {}
        for name, ends in own.items():
            sampled = Interval(float(ends.min()), float(ends.max()), False, False)
            found[name] = with_doubt(sampled, best[name], (tuple(each[name]) for each in others))
        spr = found["spr"]
        lowest = spr.low * min(best["spr_at_midpoints"] / best["spr"], 1)
        return found | {"spr": replace(spr, low=lowest, high=min(spr.high, 1.0))}

    def _interval_table(self) -> list[Output]:
        """The 95% ranges of SPR and F/M with every error, and then with each alone."""
        together, errors = self.run_intervals(), self._errors()
        rows = ["All together", *(f"{source} alone" for source in errors)]
        columns = [Output("error", "95% range, from", rows, exact=True)]
        for name in ("spr", "f_over_m"):
            ends = np.full((len(rows), 2), np.nan)
            if together:
                ends = np.sort([[*together[name]], *(each[name] for each in errors.values())])
            for end, values in zip(("low", "high"), ends.T, strict=True):
                columns.append(Output(f"{name}_{end}", f"{_ESTIMATES[name][0]}, {end}", values))
        return columns

    def _errors(self) -> dict[str, dict[str, Array]]:
        """For each source of error, the estimates at both ends of its 95% range."""
        return self.cached("errors", self.signature(), self._find_errors)

    def _find_errors(self) -> dict[str, dict[str, Array]]:
        def factors(cv: float) -> Array:
            return Prior.lognormal(1, max(cv, 1e-6)).at_score(np.array([-Z_95, Z_95]))

        ripe = np.minimum(self.l50 * factors(self.l50_cv), 0.999 * self.l_inf)
        cases = {
            "L∞": {"l_inf": np.maximum(self.l_inf * factors(self.l_inf_cv), 1.001 * self.l50)},
            "M/k": {"m_over_k": self.m_over_k * factors(self.m_over_k_cv)},
            "Maturity": {"l50": ripe, "l95": ripe * self.l95 / self.l50},
        }
        errors = {"Sampling": self._sampling_ends()}
        for source, case in cases.items():
            p = Values(self, case)
            errors[source] = self.estimates(self.last_stock(p), p)
        pair = self.by_year().rows(np.full(2, -1))
        uneven = np.maximum((1 + pair.f_over_m) * factors(self.steady_cv)[:, None] - 1, 0)
        errors["Year classes"] = self.estimates(replace(pair, f_over_m=uneven), Values(self))
        return errors


def _outputs(found: Mapping[str, Array]) -> list[Output]:
    words = _ESTIMATES | _INDICATORS
    return [Output(name, words[name][0], each, *words[name][1:]) for name, each in found.items()]
