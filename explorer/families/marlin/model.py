"""The state-space age-structured production model of Porch (2002)."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.core.model import Values
from explorer.core.parameters import Preset
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.data import InputError
from explorer.equations import Array
from explorer.families.marlin import tables
from explorer.families.marlin.data import LEAST_YEARS
from explorer.families.marlin.fitting import FittedMarlin
from explorer.families.marlin.state_space import Run


def _run(r0: float, h: float, a50: float, q: str, held_age: float) -> dict[str, Any]:
    return {
        "unfished_recruits": r0,
        "steepness": h,
        "a50": a50,
        "catchability": q,
        "held_age": held_age,
    }


# Table 4. The held ages are not printed: each was solved so that MSY matches table 5.
RUNS = {
    "none": {},
    "composite": _run(462_720, 0.95, 3, "constant", 14.19),
    "random-walk": _run(512_090, 0.95, 1, "walk", 16.53),
    "by-fleet": _run(648_480, 0.3, 1, "constant", 18.29),
}


class WhiteMarlin(FittedMarlin):
    """An illustration of process error: effort and catchability are estimated for every year.

    The source is a draft working paper whose data are not printed. Nothing here is a statement
    of the state of the stock.
    """

    key = "white-marlin"
    title = "White marlin"
    group = Question.CASES
    source = "Porch (2002), ICCAT SCRS/02/068: a draft working paper, meant as an illustration"
    example = "white-marlin-simulated"
    equations = {
        "Fleet i causes F by its catchability q, its effort f and selectivity v": (
            r"F_{a,y,i} = q_{y,i} \, f_{y,i} \, v_a \qquad "
            r"v_a = \frac{1}{1 + e^{-(a - a_{50})/d}}"
        ),
        "Each month some fish die naturally, and then the fleets fish in turn": (
            r"N_{a,m+1} = N_{a,m} \, e^{-M/12} \prod_i \left( 1 - \frac{F_{a,y,i}}{12} \right)"
        ),
        "Catch and catch rate follow B, the mean biomass that the fleet meets": (
            r"\hat{C}_{y,i} = q_{y,i} \, f_{y,i} \, B_{y,i} \qquad "
            r"\hat{U}_{y,i} = q_{y,i} \, B_{y,i}"
        ),
        "Recruits come from S, the spawning biomass at mid-year": (
            r"R = \frac{4 h R_0 S}{S_0 (1 - h) + (5h - 1) S}"
        ),
        "The plus group A is weighed at its mean age, found from the year's survivors": (
            r"\bar{a}_{y+1} = \frac{A \, N_{A-1} + (\bar{a}_y + 1) \, N_A}{N_{A-1} + N_A}"
        ),
        "Catch, catch rate, effort and catchability each stray from what is expected": (
            r"g_y = \hat{g}_y \, e^{\varepsilon_y} \qquad "
            r"\sigma^2 = \ln \left( 1 + (\lambda \, \text{CV})^2 \right)"
        ),
        "The fit makes the sum of their terms least, within the priors": (
            r"\sum_y \frac{(\varepsilon_y - \rho \, \varepsilon_{y-1})^2}{2 \sigma^2}"
            r" + n \ln \sigma"
        ),
    }

    preset = Preset(
        {
            "none": "None",
            "composite": "Composite CPUE",
            "random-walk": "Composite, drifting q",
            "by-fleet": "CPUE by fleet",
        },
        RUNS,
        label="Paper's run",
        doc="Sets R₀, steepness and the age at selection to that run's printed estimates. The "
        "data stay as they are: the paper's are not printed.",
    )

    def current(self) -> Run:
        return self.cached("current", self.signature(), lambda: self.run(Values(self)))

    def derive(self, p: Values) -> list[Output]:
        run, unit = self.run(p), self.unit("{catch}")
        msy, b_msy, f_msy = (one[:, 0] for one in run.stock.benchmarks())
        held = run.stock.benchmarks(p.held_age)
        spawners, fishing = run.path.spawners[:, -1], run.fishing[:, -1].sum(axis=1)
        unfished, rate = run.stock.unfished_spawners[:, 0], "per year"
        calibrated = "With the plus group's mean age held: a calibration, not a prediction."
        return [
            *self.scores(p, self.join(p, self.compare_run(p, run))),
            Output("msy", "MSY", msy, unit, "The largest lasting catch.", True),
            Output("b_msy", "Spawning stock at MSY", b_msy, unit, "At mid-year."),
            Output("f_msy", "F at MSY", f_msy, rate, "At full selection."),
            Output("unfished_spawners", "Unfished spawning stock", unfished, unit),
            Output("last_spawners", "Spawning stock now", spawners, unit, "At mid-year.", True),
            Output("last_f", "F, last year", fishing, rate, "All fleets, at full selection."),
            Output(
                "depletion",
                "Depletion, last year",
                spawners / unfished,
                doc="Spawning biomass in the middle of the last year, over the unfished.",
            ),
            Output(
                "b_over_b_msy",
                "S over S at MSY",
                spawners / b_msy,
                doc="Spawning biomass, last year. Below 1, the model's stock is overfished.",
                headline=True,
            ),
            Output(
                "f_over_f_msy",
                "F over F at MSY",
                fishing / f_msy,
                doc="In the last year. Above 1, the model's stock is being fished too hard.",
                headline=True,
            ),
            Output("held_msy", "MSY, age held", held[0], unit, calibrated),
            Output("held_b_msy", "Spawning stock at MSY, age held", held[1], unit, calibrated),
            Output("held_f_msy", "F at MSY, age held", held[2], rate, calibrated),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return {
            "sheet": tables.sheet(self),
            "benchmarks": lambda: tables.benchmarks(self),
            "objective": self.shares,
        }

    def trajectories(self, p: Values) -> list[Track]:
        found, run = self.fishery(), self.run(p)
        tracks = self._status(run)
        series: dict[str, tuple[str, Array]] = {"index": ("CPUE", run.index)}
        series["catch"] = "catch", run.catch
        for error, (label, values) in series.items():
            for at, fleet, rows in self.rows(error):
                key, words = found.suffix(fleet)
                name, label_ = f"predicted_{error}{key}", f"Predicted {label}{words}"
                seen = found.years[rows], getattr(fleet, error)[rows]
                tracks.append(Track(name, label_, found.years, values[..., at], observed=seen))
        for at, fleet, _ in self.rows("drift"):
            key, words = found.suffix(fleet)
            q = run.catchability[..., at]
            tracks.append(Track(f"catchability{key}", f"Catchability{words}", found.years, q))
        return tracks

    def _status(self, run: Run) -> list[Track]:
        years, unit = self.fishery().years, self.unit("{catch}")
        return [
            Track("spawners", "Spawning stock", years, run.path.spawners, unit=unit),
            Track("fishing_mortality", "F", years, run.fishing.sum(axis=2), unit="per year"),
        ]

    def compared(self) -> list[Track]:
        return self._status(self.current())

    def last_year(self) -> int:
        return int(self.fishery().years[-1])

    def peeled(self, years: int) -> Self:
        frame = self.data.frame
        if years > (most := len(frame) - LEAST_YEARS):
            raise InputError(f"Peel {most} years at most: a fit needs {LEAST_YEARS} of the data.")
        twin = self.clone()
        twin.data = replace(self.data, _frame=frame.iloc[: len(frame) - years])
        if not twin.rows("catch") or all(len(rows) < 2 for _, _, rows in twin.rows("index")):
            raise InputError(f"Peeling {years} years leaves no catch, or no trend. Peel fewer.")
        return twin

    def infeasible_reason(self) -> str | None:
        if np.isfinite(self.quantities["nll"]):
            return None
        run = self.current()
        if not run.stock.unfished_spawners.item() > 0:
            return "These fish weigh nothing. Check the growth and weight curves."
        if np.isnan(run.path.numbers[0, 0, -1]):
            return (
                "The stock cannot replace itself at the F before the data. Lower that F, or raise "
                "the steepness."
            )
        if len(gone := np.flatnonzero(~(run.path.exposed[0] > 0).all(axis=1))):
            year = self.fishery().years[gone[0]]
            return f"The fleets would take every fish in {year}. Lower the catchability."
        for name, prior in self.priors.items():
            low, high = prior.support
            if name in self.estimated and not low <= self.parameters[name] <= high:
                return (
                    f"{self.setting(name).label} lies outside its prior, {prior.words}. Move it, "
                    "fix it, or change the prior."
                )
        return "These values are too extreme to compute with. Reset them."

    def assumptions(self) -> list[str]:
        notes = ["An illustration from a draft paper: not the state of the white marlin stock."]
        if "cv" in self.estimated and "effort" in self.estimated:
            notes.append("Fitted together with effort, CV comes out low, and intervals too narrow.")
        return [*notes, *self.fishery().notes, *super().assumptions()]
