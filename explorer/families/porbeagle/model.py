"""The porbeagle assessment: where the stock is, what it can bear, and when it recovers."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from explorer.advice.stock import Present, PulsedStock
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Choice, Number, Preset
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.equations import Array, recruitment
from explorer.families.porbeagle import tables
from explorer.families.porbeagle.dynamics import Population
from explorer.families.porbeagle.equations import EQUATIONS
from explorer.families.porbeagle.observed import ObservedPorbeagle
from explorer.families.porbeagle.printed import GEARS, SEXES, SIDES, estimates
from explorer.families.porbeagle.quantities import described
from explorer.families.porbeagle.recovery import future_spawners, years_until
from explorer.families.porbeagle.reference import Equilibrium
from explorer.families.porbeagle.viability import RECRUITMENT_SD, Futures, Viability

_HARLEY_ONLY = ("pup_mortality", "male_mortality", "female_pups")
_FUTURE = "Reference points"


def _as_printed(model: "Porbeagle", option: str) -> dict[str, Any]:
    number = int(option[-1])
    shared = ("form", "immature_mortality", "mature_mortality")
    usual = {name: model.declared()[name].default for name in shared}
    method = "standardised" if number == 1 else "integrated"
    return usual | estimates(number) | {"cpue_method": method}


class Porbeagle(ObservedPorbeagle):
    """A slow-breeding shark by age and sex, fished by three fleets, and its time to recover."""

    key = "porbeagle"
    title = "Porbeagle"
    group = Question.CASES
    source = "Gibson and Campana (2005), tables 8 to 13, which extends Harley (2002)"
    equations = {**EQUATIONS, **ObservedPorbeagle.observation_equations}
    recruitment_sd = RECRUITMENT_SD  # what the Advice tab starts from

    preset = Preset(
        {
            "model-1": "Model 1 (α estimated)",
            "model-2": "Model 2 (α = 2.0)",
            "model-3": "Model 3 (α = 2.5)",
            "model-4": "Model 4 (α = 3.2)",
        },
        _as_printed,
        label="Start from",
        doc="The parameters that Gibson and Campana print for one of their four models.",
    )
    preset.default = "model-3"
    harvest_rate = Number(
        0.02,
        label="Future harvest rate",
        symbol="u",
        unit="per year",
        doc="The share of the vulnerable biomass that is killed each year after the last landings.",
        bounds=(0, 0.95),
        span=(0, 0.1),
        scenario=True,
    )
    future_fleet = Choice(
        {"shelf_edge": GEARS["shelf_edge"], **GEARS},
        label="Selectivity",
        doc="Whose selectivity the reference points and every projection use.",
        scenario=True,
        group=_FUTURE,
    )
    reference_search = Choice(
        {"grid": "On the paper's grid", "exact": "Exactly"},
        label="Found",
        doc="The paper steps the harvest rate by 0.0025. Solve exactly to put intervals on them.",
        scenario=True,
        group=_FUTURE,
    )

    def unit(self, template: str) -> str:
        return super().unit(template.replace("{catch}", "t"))

    def hidden(self) -> tuple[str, ...]:
        """The controls of the other form, and of gears that nothing uses."""
        used = {*self.landings().gears, self.future_fleet}
        idle = [f"{g}_{s}_{side}" for g in GEARS if g not in used for s in SEXES for side in SIDES]
        other = ("alpha",) if self.form == "harley" else _HARLEY_ONLY
        return (*getattr(super(), "hidden", tuple)(), *other, *idle)

    def guess(self) -> dict[str, Any]:
        """Where a fit starts: about four recruits for each tonne ever landed."""
        return super().guess() | {"r_asymptote": float(f"{4 * self.landings().catch.sum():.2g}")}

    def spans(self) -> Ranges:
        size = self.guess()["r_asymptote"]
        return super().spans() | {"r_asymptote": (0.7 * size, 2 * size)}

    def limits(self) -> Ranges:
        size = self.guess()["r_asymptote"]
        return super().limits() | {"r_asymptote": (size / 100, 1000 * size)}

    def _balance(self, p: Values, stock: Population) -> Equilibrium:
        return Equilibrium(stock, self.selectivity(p, [self.future_fleet])[:, 0])

    def equilibrium(self) -> Equilibrium:
        """What the stock settles to under the future fleet, at the current parameters."""
        return self._balance(Values(self), self.current())

    @np.errstate(all="ignore")
    def future(self, rates: Iterable[float]) -> Array:
        """The spawners now and for 100 years, with a column for each constant harvest rate."""
        chosen = np.array([[self.setting("harvest_rate").clean(self, rate) for rate in rates]])
        paths = future_spawners(self.current(), self.equilibrium().selectivity, chosen)
        return np.array(list(paths))[:, 0]

    def viability(self, runs: int = 200, **settings: Any) -> Futures:
        """Recovery with good and bad years. The settings are in docs/porbeagle.md."""
        return Viability(self, runs=runs, **settings).run()

    def derive(self, p: Values) -> list[Output]:
        stock = self.population(p)
        balance = self._balance(p, stock)
        points = balance.points(self.reference_search == "grid")
        ahead = np.array(list(future_spawners(stock, balance.selectivity, p.harvest_rate)))[..., 0]
        unfished, lifetime = stock.spawners[:, 0], stock.alpha * points.spawners_per_recruit
        return [
            *self.fit_quantities(p, stock),
            *described(
                **vars(points),
                last_spawners=stock.spawners[:, -1],
                depletion=stock.spawners[:, -1] / unfished,
                years_to_20=years_until(ahead, 0.2 * unfished),
                years_to_msy=years_until(ahead, points.spawners_msy),
                unfished_spawners=unfished,
                unfished_recruits=unfished / points.spawners_per_recruit,
                spawners_20=0.2 * unfished,
                lifetime_spawners=lifetime,
                steepness=recruitment.steepness(lifetime),
            ),
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        return {
            "sheet": tables.sheet(self),
            "recovery": partial(tables.recovery, self),
            "by_age": partial(tables.by_age, self),
            "vulnerable_biomass": partial(tables.vulnerable, self),
            "total_mortality": partial(tables.total_mortality, self),
            **self.fit_tables(p),
        }

    def trajectories(self, p: Values) -> list[Track]:
        stock = self.population(p)
        everyone = stock.numbers.sum(axis=(2, 3))
        return [
            Track("spawners", "Spawners", stock.years, stock.spawners, unit="females"),
            Track("numbers", "Sharks of all ages", stock.years, everyone, unit="sharks"),
        ]

    def present(self, p: Values) -> Present:
        """Past F is what the future fleet alone would have needed, to take all the landings."""
        stock, landed = self.population(p), self.landings().catch.sum(axis=1)
        gear = self.selectivity(p, [self.future_fleet])
        biomass = stock.open_to(gear)[..., 0]
        now = PulsedStock(
            stock.biology(gear),
            stock.numbers[:, -1],
            stock.recruit,
            biomass[:, 0],
            stock.spawners[:, 0],
            (stock.spawners[:, -2],),
        )
        fishing = -np.log1p(-np.minimum(landed / biomass[:, :-1], 0.99))
        return Present(
            now,
            stock.years,
            stock.spawners,
            fishing,
            landed,
            "t",
            "Spawners",
            "F",
            spawners_unit="females",
            biomass=biomass,
        )

    def infeasible_reason(self) -> str | None:
        stock = self.current()
        if not np.isfinite(stock.maturity).all():
            return "The age at 95% maturity must be above that at 50%."
        if not np.isfinite(stock.selectivity).all():
            return "A fleet selects no age at all. Widen its dome, or move its peak."
        if np.isnan(stock.spawners[0, 0]):
            return (
                "A female leaves less than one daughter, so this stock dies out with no fishing. "
                "Raise the productivity, or lower a mortality."
            )
        if len(gone := stock.years[np.isnan(stock.spawners[0])]):
            return (
                f"This stock could not have supplied the landings of {gone[0] - 1}. "
                "Raise the most recruits, or the productivity."
            )
        return super().infeasible_reason()

    def assumptions(self) -> list[str]:
        landings = self.landings()
        borrowed = [
            f"{fleet!r} has the selectivity of the {GEARS[gear]} fleet."
            for fleet, gear in zip(landings.fleets, landings.gears, strict=True)
            if fleet != gear
        ]
        if not self.data.about.name:
            borrowed.append(
                f"The stock is taken as unfished in {landings.years[0]}, and starts with the "
                "porbeagle's parameters."
            )
        return [*borrowed, *super().assumptions()]
