"""MSY from catches, a range of r, and a belief about how depleted the stock is."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from explorer.advice.stock import BiomassStock, Present
from explorer.core.model import Ranges
from explorer.core.parameters import BIOLOGY, CONVENTION, Number, Seed, whole
from explorer.core.questions import LittleData, Question
from explorer.core.results import Output, Table
from explorer.core.solving import SelfSolving, stacked
from explorer.core.values import Values
from explorer.data import InputError
from explorer.equations import Array
from explorer.equations.production import schaefer
from explorer.families.catch_only import checks
from explorer.families.catch_only.data import CATCHES
from explorer.families.catch_only.trials import Ends, Trials, Viable
from explorer.inference.checks import Check
from explorer.inference.draws import Draws
from explorer.inference.intervals import Interval

_RANGES = {"r": "r", "K": "K", "start": "first depletion", "final": "final depletion"}
_DRAWN = "viable trial"  # in a batch, the row of the trial that each set stands for
_R = (
    "How fast a small stock grows. By resilience: very low 0.015 to 0.1, low 0.05 to 0.5, "
    "medium 0.2 to 1, high 0.6 to 1.5."
)
_FINAL = (
    "The share of the unfished stock that you believe is left after the last catch. Take it from "
    "something other than the catches: it decides the status."
)
_START = "The share of the unfished stock that was there in the first year of the catches."
_K = "The unfished biomass. Unless you know it, try from the largest catch to 100 times that."
_GROUP = "Trials"


def _rate(default: float, label: str) -> Number:
    ranges: Any = {"positive": True, "bounds": (0, 2), "span": (0.015, 1.5)}
    return Number(default, label=label, symbol="", unit="per year", doc=_R, basis=BIOLOGY, **ranges)


def _share(default: float, label: str, doc: str, **flags: Any) -> Number:
    ends = 0, 1
    return Number(
        default, label=label, symbol="", unit="", doc=doc, bounds=ends, span=ends, **flags
    )


def _size(label: str) -> Number:
    flags: Any = {"positive": True, "basis": CONVENTION, "group": _GROUP}
    return Number(1, label=label, symbol="", unit="{catch}", doc=_K, **flags)


def _intervals(viable: Viable) -> dict[str, Interval]:
    ends = viable.percentiles.items()
    return {name: Interval(float(low), float(high), False, False) for name, (low, _, high) in ends}


class CatchOnly(SelfSolving):
    """Try many stocks on the catches, and keep those that end as depleted as you believe it is.

    The catches then say much about MSY, and next to nothing about the state of the stock.
    """

    key = "catch-only"
    title = "Catch only"
    group = Question.INDEX
    little_data = LittleData.CATCHES
    source = "Martell and Froese (2013), Fish and Fisheries 14: 504–514"
    schema = CATCHES
    example = "simulated-catches"
    shows_cautions = True
    equations = {
        "Each trial draws r, K and a first depletion d from their ranges": r"B_1 = d \, K",
        "It grows as a Schaefer stock, and gives up the catch C; z is standard normal": (
            r"B_{y+1} = \left[ B_y + r B_y \left(1 - \frac{B_y}{K}\right) - C_y \right]"
            r" e^{\sigma z - \sigma^2 / 2}"
        ),
        "It is viable if it never runs out, and after the last year Y is within the final range": (
            r"D_{low} < B_{Y+1} / K \le D_{high}"
        ),
        "Each viable trial has its own MSY, and their median is the estimate": r"MSY = r K / 4",
    }

    final_low = _share(0.1, "Lowest final depletion", _FINAL, basis=BIOLOGY)
    final_high = _share(0.4, "Highest final depletion", _FINAL, basis=BIOLOGY)
    r_low = _rate(0.2, "Lowest r")
    r_high = _rate(0.8, "Highest r")
    start_low = _share(0.1, "Lowest first depletion", _START, basis=CONVENTION)
    start_high = _share(1.0, "Highest first depletion", _START, basis=CONVENTION)
    K_low = _size("Lowest K")
    K_high = _size("Highest K")
    process_sd = Number(
        0.05,
        label="Process error",
        symbol="σ",
        unit="",
        doc="Good and bad years: the standard deviation of the log of each year's biomass.",
        bounds=(0, 1),
        span=(0, 0.3),
        basis=CONVENTION,
        group=_GROUP,
    )
    trials = whole(
        100_000,
        "Trials",
        "",
        "How many stocks to try.",
        100,
        200_000,
        span=(1000, 200_000),
        group=_GROUP,
    )
    seed = Seed(label="Draw other trials", doc="The seed of the trials.").copy(group=_GROUP)

    def guess(self) -> dict[str, Any]:
        largest = float(self.data["catch"].max())
        return {"K_low": largest, "K_high": 100 * largest}

    def spans(self) -> Ranges:
        low, high = self.guess().values()
        return dict.fromkeys(("K_low", "K_high"), (low, 10 * high))

    def ends(self, name: str) -> Ends:
        """The range of "r", "K", or the "start" or "final" depletion."""
        return self.value(f"{name}_low"), self.value(f"{name}_high")

    def viable(self) -> Viable:
        """The trials at the current settings, and which of them are kept."""
        return self._viable(Values(self), 0)

    def _viable(self, p: Values, row: int) -> Viable:
        r, K, start, final = (
            (float(p[f"{name}_low"][row, 0]), float(p[f"{name}_high"][row, 0])) for name in _RANGES
        )
        drawn = r, K, start, float(p.process_sd[row, 0]), int(p.trials[row, 0]), int(p.seed[row, 0])
        key = self.data, drawn
        trials = self.cached("trials", key, lambda: Trials.draw(self.data["catch"], *drawn))
        if any(low > high for low, high in (r, K, start)):
            final = 0.0, 0.0
        return self.cached("viable", (key, final), lambda: Viable(trials, final))

    def calendar(self) -> Array:
        """The years of the catches, and the next."""
        return np.append(self.data["year"], self.data["year"][-1] + 1)

    def derive(self, p: Values) -> list[Output]:
        return stacked(self._outputs(self._viable(p, row)) for row in range(p.size))

    def _outputs(self, viable: Viable) -> list[Output]:
        unit, middle = self.unit("{catch}"), viable.medians
        msy = "Maximum sustainable yield: the median of rK/4 among the viable trials."
        left = "The median share of K that is left after the last catch. It follows your range."
        back = (
            "The width of the 95% interval of depletion, as a share of what it would be from your "
            "range alone. Near 100%, the catches have ruled out none of that range."
        )
        kept = "Those that supply every catch, and end within your range."
        rate = "The r that goes with the medians of MSY and K."
        last = "The last year's catch divided by MSY."
        return [
            Output("msy", "MSY", middle["msy"], unit, msy, True),
            Output("depletion", "Final depletion", middle["depletion"], "", left, True),
            Output(
                "handed_back", "Your range handed back", 100 * viable.handed_back, "%", back, True
            ),
            Output("viable", "Viable trials", len(viable.rows), "", kept, True, exact=True),
            Output("r", "Growth rate r", middle["r"], "per year", rate),
            Output("K", "Carrying capacity K", middle["K"], unit, "The viable trials' median."),
            Output("catch_over_msy", "Last catch / MSY", middle["catch_over_msy"], "", last),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return {"sheet": self._by_year, "viable_trials": self._listing}

    def _by_year(self) -> list[Output]:
        paths, years = self.viable().paths[:, :-1], self.data["year"]
        paths = paths if len(paths) else np.full((1, len(years)), np.nan)
        low, middle, high = np.quantile(paths, [0.025, 0.5, 0.975], axis=0)
        doc = "The share of K at the start of the year, among the viable trials."
        return [
            Output("year", "Year", years, source="year", exact=True),
            Output("catch", "Catch", self.data["catch"], self.unit("{catch}"), source="catch"),
            Output("depletion", "Median depletion", middle, doc=doc),
            Output("depletion_low", "2.5%", low, doc=doc),
            Output("depletion_high", "97.5%", high, doc=doc),
        ]

    def _listing(self) -> list[Output]:
        viable, unit = self.viable(), self.unit("{catch}")
        trials, rows = viable.trials, viable.rows
        return [
            Output("r", "r", trials.r[rows], "per year"),
            Output("K", "K", trials.K[rows], unit),
            Output("msy", "MSY", trials.msy(rows), unit),
            Output("start", "First depletion", trials.start[rows]),
            Output("depletion", "Final depletion", trials.final[rows]),
        ]

    def unaffected(self) -> tuple[str, ...]:
        return ("catches",)

    def infeasible_reason(self) -> str | None:
        for name, words in _RANGES.items():
            low, high = self.ends(name)
            if low > high:
                return f"The lowest {words}, {low:g}, is above the highest, {high:g}. Move one."
        if len(self.viable().rows):
            return None
        return (
            "No trial supplies these catches and ends within your range of final depletion. Widen "
            "that range, or those of r and K."
        )

    def run_checks(self) -> tuple[Check, ...]:
        return super().run_checks() or checks.judge(self.viable(), "K_high" in self.assumed)

    def run_intervals(self) -> Mapping[str, Interval]:
        """Those of MSY hold what Fox's production gives too, since catches cannot tell shapes."""
        if self.infeasible_reason():
            return {}
        viable = self.viable()
        found = _intervals(viable)
        if len((as_fox := Viable(viable.first_round.as_fox, viable.final)).rows):
            by_fox = _intervals(as_fox)
            for name in ("msy", "catch_over_msy"):
                found[name] = found[name].joined(by_fox[name])
        return found

    def survivor_draws(self, runs: int, seed: int) -> Draws:
        """So many `runs` of the viable trials, for a projection."""
        if reason := self.infeasible_reason():
            raise InputError(f"There is no stock to project. {reason}")
        rows = np.random.default_rng(seed).choice(self.viable().rows, runs)
        return Draws(
            "Viable trials", {_DRAWN: rows.astype(float)}, "r, K and depletion, within your ranges"
        )

    def present(self, p: Values) -> Present:
        """The stock after its last catch: each trial drawn in `p`, or else the median one."""
        viable, catch = self.viable(), self.data["catch"]
        if (drawn := p.auxiliary(_DRAWN)) is not None:
            rows, trials = drawn.astype(np.intp), viable.trials
            r, K, shares = trials.r[rows], trials.K[rows], trials.depletion(rows)
        else:
            r, K = (np.full(p.size, viable.medians[name]) for name in ("r", "K"))
            middle = np.append(self._by_year()[2].values, viable.medians["depletion"])
            shares = np.tile(middle, (p.size, 1))
        biomass = shares * K[:, None]
        stock = BiomassStock(biomass[:, -1], K, partial(schaefer, r=r, K=K))
        years, harvest = self.calendar().astype(np.int64), catch / biomass[:, :-1]
        said = "Today's stock comes from your range of final depletion, and so does every risk."
        return Present(stock, years, biomass, harvest, catch, self.unit("{catch}"), remarks=(said,))
