"""The quota game: manage a hidden stock by hand, and then see how a rule would have done."""

from dataclasses import replace

import numpy as np

from explorer.advice.assessing import FALLBACK, Refit
from explorer.advice.loop import Outcome, compare, simulate
from explorer.advice.observing import Luck, Noise, log_error
from explorer.advice.operating import PAST_YEARS, OperatingModel, long_lived
from explorer.advice.procedures import RULES, Tuning
from explorer.core.model import Model, Values
from explorer.core.parameters import Choice, Decisions, Move, Number, Turn
from explorer.core.questions import Question
from explorer.core.results import Output, Table
from explorer.families.management.position import (
    LIMIT,
    PENALTY,
    RIVAL,
    YEARS,
    YOU,
    Ending,
    Position,
    news,
    position_of,
    verdict,
)
from explorer.families.management.trial import SOURCE

_RIVALS = (RIVAL, "constant-f", "constant-catch")
_STOCKS = 9999
_FLEET_CV = 0.15  # of fishing from year to year, before the player takes over
_NOISE = {
    "normal": Noise(process=0.08, index=0.25),
    "easy": Noise(process=0.03, index=0.1),
    "hard": Noise(process=0.12, index=0.4, implementation=0.15),
}
_SCORE = (
    "Your catch, plus what you added to the stock or less what you took from it, as a percentage "
    f"of {YEARS} years of MSY. Each year below {LIMIT:.0%} of the unfished stock costs {PENALTY}."
)


class QuotaGame(Model):
    """Set the quota by hand from a noisy survey; then see the truth, and what a rule would do."""

    key = "quota-game"
    title = "Quota game"
    group = Question.ADVICE
    source = SOURCE
    equations = {
        "The hidden stock has good and bad years ε": (
            r"B_{y+1} = \left( B_y + r B_y \left( 1 - \frac{B_y}{K} \right) - C_y \right) "
            r"e^{\varepsilon_y}"
        ),
        "You, and the assessment, see only the catches and a noisy survey": (
            r"U_y = q \, B_y \, e^{\eta_y}"
        ),
        "Your score counts fish landed and fish left, less a fine for each year that is too low": (
            rf"100 \, \frac{{\sum C_y + B_{{\text{{end}}}} - B_{{\text{{start}}}}}}"
            rf"{{{YEARS} \, \text{{MSY}}}} - {PENALTY} \, n_{{\text{{low}}}}"
        ),
    }

    quota = Number(
        1000,
        label="This year's quota",
        symbol="",
        unit="t",
        doc="What the fleet may catch this year. Nothing happens until you press Fish this year.",
        bounds=(0, 1e6),
        span=(0, 3000),
    )
    quotas = Decisions(label="Quotas so far", doc="One for each year played, in t.", most=YEARS)
    seed = Number(
        1,
        label="Stock number",
        symbol="",
        unit="",
        doc="The same number gives the same stock and the same luck, so a class can compare.",
        whole=True,
        fixed=True,
        bounds=(1, _STOCKS),
        span=(1, 50),
    )
    difficulty = Choice(
        {"normal": "Normal", "easy": "Easy", "hard": "Hard"},
        label="Difficulty",
        doc="Hard has a noisier survey, a more fickle stock, and a fleet that misses its quota.",
    )

    @property
    def played(self) -> list[float]:
        return [float(quota) for quota in self.quotas.split()]

    @property
    def over(self) -> bool:
        return len(self.played) == YEARS

    def hidden(self) -> tuple[str, ...]:
        """The stock is chosen before the first turn, and there is no quota after the last."""
        return ("seed", "difficulty", *["quota"] * self.over) if self.played else ()

    def _world(self) -> tuple[OperatingModel, Noise, Luck]:
        # Each difficulty has its own stocks, or a look at an easy game would give away a hard one.
        stream: list[int] = [self.value("seed"), list(_NOISE).index(self.difficulty)]
        random = np.random.default_rng(stream)
        r, msy = random.uniform(0.25, 0.6), random.uniform(600, 1500)
        noise, (fleet, nature) = _NOISE[self.difficulty], random.standard_normal((2, PAST_YEARS))
        shocks = np.array([log_error(_FLEET_CV, fleet), log_error(noise.process, nature)])
        truth = long_lived(r, 4 * msy / r, shocks)
        luck = Luck.draw(int(random.integers(2**32)), 1, YEARS, PAST_YEARS)
        return truth, noise, luck

    def _game(self) -> tuple[object, ...]:
        return self.seed, self.difficulty, self.quotas

    def _outcome(self) -> Outcome:
        quotas = np.array(self.played)[:, None]
        return self.cached(
            "outcome",
            self._game(),
            lambda: simulate(*self._world(), Refit(), lambda told: quotas[told.year], len(quotas)),
        )

    def position(self) -> Position:
        outcome = self._outcome()
        return position_of(outcome.record, outcome.estimate, self.played)

    def ending(self) -> Ending | None:
        """Nothing, until the last year has been fished."""

        def reveal() -> Ending:
            truth, noise, luck = self._world()
            rivals = compare(truth, noise, luck, Refit(), Tuning(), _RIVALS)
            return Ending(truth, {YOU: self._outcome().paths, **rivals})

        return self.cached("ending", self._game(), reveal) if self.over else None

    def turn(self) -> Turn:
        fresh = {"quotas": "", "quota": type(self).quota}
        again = Move("Start this stock again", "The same stock, and the same luck.", fresh)
        if ending := self.ending():
            other = fresh | {"seed": self.seed % _STOCKS + 1}
            new = Move("Play a new stock", "Another stock, with other luck.", other, True)
            return Turn(*verdict(ending), {"new": new, "again": again})
        quotas = {"quotas": [*self.played, self.quota]}
        fish = Move("Fish this year", "Take the quota, and see next year's survey.", quotas, True)
        heading = f"Turn {len(self.played) + 1} of {YEARS}"
        if not self.played:
            aim = (
                "Land all you can without running the stock down. Keep it above the red line: "
                f"{LIMIT:.0%} of its unfished size. You see the truth only at the end."
            )
            return Turn(heading, aim, {"fish": fish})
        return Turn(heading, news(self.position()), {"fish": fish, "again": again})

    def derive(self, p: Values) -> list[Output]:
        now, each = self.position(), np.ones(p.size)
        if ending := self.ending():
            found = [
                ("score", "Your score", ending.score(YOU), "points", _SCORE),
                ("rule_score", "Hockey stick's score", ending.score(RIVAL), "points", _SCORE),
                ("msy", "True MSY", ending.truth.msy, "t", "The largest lasting catch."),
            ]
        else:
            biomass, doc = now.estimate.biomass[0], "From a Schaefer fit to the data so far."
            found = [
                ("harvest", "Quota over estimated stock", 100 * p.quota[:, 0] / biomass, "%", ""),
                ("estimated_biomass", "Estimated stock", biomass, "t", doc),
                (
                    "estimated_depletion",
                    "Estimated stock",
                    100 * biomass / now.fit[1],
                    "% of unfished",
                    doc,
                ),
            ]
        said = now.estimate.msy[0]
        found += [
            (
                "estimated_msy",
                "Estimated MSY",
                said,
                "t",
                "The assessment's largest lasting catch.",
            ),
            (
                "landed",
                "Landed so far",
                now.catch[np.isfinite(now.quotas + now.catch)].sum(),
                "t",
                "",
            ),
        ]
        return [
            Output(name, label, value * each, unit, doc, headline=True)
            for name, label, value, unit, doc in found
        ]

    def tabulate(self, p: Values) -> dict[str, Table]:
        now, ending = self.position(), self.ending()
        quotas = now.quotas if ending else np.append(now.quotas[:-1], self.quota)
        sheet = [
            Output("year", "Year", now.years.astype(int), exact=True),
            Output("quota", "Your quota", quotas, "t"),
            Output("catch", "Catch", now.catch, "t"),
            Output("index", "Survey", now.index, doc="At the start of the year. It has no units."),
            Output("estimate", "Estimate", now.fitted, "t", "By the latest assessment."),
        ]
        if ending:
            true = np.append(ending.truth.abundance[:-1], ending.paths[YOU].biomass)
            sheet.append(Output("biomass", "True stock", true, "t"))
        newest_first = [replace(column, values=column.values[::-1]) for column in sheet]
        return {"sheet": newest_first}

    def scoreboard(self) -> dict[str, float]:
        """Each manager's score, the best first. It is empty until the game is over."""
        ending = self.ending()
        found = (
            {RULES.get(name, "You"): ending.score(name) for name in ending.paths} if ending else {}
        )
        return dict(sorted(found.items(), key=lambda pair: -pair[1]))

    def assumptions(self) -> list[str]:
        return [
            "The stock is simulated. The rules meet the same luck and use the same assessment.",
            f"The score: {_SCORE}",
            FALLBACK,
        ]
