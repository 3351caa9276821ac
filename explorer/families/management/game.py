"""The quota game: manage a hidden stock by hand, and then see how a rule would have done."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.advice.observing import log_error
from explorer.advice.rules import RULES
from explorer.core.model import Model, Values
from explorer.core.parameters import Choice, Decisions, Move, Number, Turn
from explorer.core.questions import Question, Step
from explorer.core.results import Output, Table
from explorer.equations import Array
from explorer.families.management.assessing import FALLBACK, Estimate, Record, Refit
from explorer.families.management.loop import Outcome, Paths, Tuning, compare, simulate
from explorer.families.management.operating import (
    PAST_YEARS,
    Deviates,
    Noise,
    OperatingModel,
    long_lived,
)
from explorer.families.management.trial import SOURCE
from explorer.inference.words import rough

YEARS, LIMIT, PENALTY = 12, 0.2, 10
RIVAL, YOU = "hockey-stick", "you"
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


@dataclass(frozen=True, eq=False)
class Position:
    """All that the player may know. Series run from the first year to this one."""

    years: Array
    catch: Array
    quotas: Array
    index: Array
    fitted: Array  # the latest assessment's biomass
    estimate: Estimate

    @property
    def fit(self) -> Array:
        """r, K and q; NaN if no assessment has yet been accepted."""
        assert self.estimate.fit is not None
        return np.asarray(self.estimate.fit[0])


@dataclass(frozen=True, eq=False)
class Ending:
    """The truth, and what the player and each rule made of the same random draws."""

    truth: OperatingModel
    paths: dict[str, Paths]

    def score(self, name: str) -> float:
        """The points of the manager `name`: `YOU`, or a rule."""
        paths = self.paths[name]
        made = paths.catch.sum() + paths.biomass[-1, 0] - paths.biomass[0, 0]
        return float(100 * made / (YEARS * self.truth.msy) - PENALTY * paths.years_below(LIMIT)[0])


def position_of(record: Record, estimate: Estimate, played: list[float]) -> Position:
    """What the player knows, from the `record`, its `estimate` and the quotas `played`."""
    assert estimate.fit is not None
    count, (r, K, _) = len(record.index), estimate.fit.T
    fitted = Refit().biomass(r, K, record.catch)[:, 0]
    fitted = np.append(np.where(fitted > 0, fitted, np.nan)[:-1], estimate.biomass)
    quotas = np.concatenate([np.full(count - len(played) - 1, np.nan), played, [np.nan]])
    catch = np.append(record.catch, np.nan)
    return Position(np.arange(1.0, count + 1), catch, quotas, record.index[:, 0], fitted, estimate)


def news(now: Position) -> str:
    """What happened in the year just fished, in words."""
    catch, quota, change = now.catch[-2], now.quotas[-2], now.index[-1] / now.index[-2] - 1
    landed = f"The fleet landed {rough(catch)} t"
    landed += ", far short of its quota." if catch < 0.6 * quota else "."
    survey = f"The new survey is {'up' if change > 0 else 'down'} {abs(change):.0%}."
    if now.estimate.failed[0]:
        survey += " The assessment failed, so the estimate rests on the survey alone."
    return f"{landed} {survey} Is that the stock, or noise?"


def verdict(ending: Ending) -> tuple[str, str]:
    """A heading that says who won, and a line about the player's stock."""
    yours, rival = round(ending.score(YOU)), round(ending.score(RIVAL))
    low = int(ending.paths[YOU].years_below(LIMIT)[0])
    heading = (
        "You beat the rule" if yours > rival else "A draw" if yours == rival else "The rule wins"
    )
    safety = (
        f"was below the red line in {low} of {YEARS} years" if low else "never crossed the red line"
    )
    return (
        f"{heading}: {yours} to {rival}" if yours >= rival else f"{heading}: {rival} to {yours}",
        f"Your stock {safety}. A hockey-stick rule had the same luck and the same assessment.",
    )


class QuotaGame(Model):
    """Set the quota by hand from a noisy survey; then see the truth, and what a rule would do."""

    key = "quota-game"
    title = "Quota game"
    group = Question.ADVICE
    workflow_step = Step.ADVICE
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
        """The quotas of the years fished so far, in tonnes."""
        return [float(quota) for quota in self.quotas.split()]

    @property
    def over(self) -> bool:
        """Whether the last year has been fished."""
        return len(self.played) == YEARS

    def hidden(self) -> tuple[str, ...]:
        """The stock is chosen before the first turn, and there is no quota after the last."""
        return ("seed", "difficulty", *(["quota"] if self.over else [])) if self.played else ()

    def _world(self) -> tuple[OperatingModel, Noise, Deviates]:
        # Each difficulty has its own stocks, or a look at an easy game would give away a hard one.
        stream: list[int] = [self.value("seed"), list(_NOISE).index(self.difficulty)]
        random = np.random.default_rng(stream)
        r, msy = random.uniform(0.25, 0.6), random.uniform(600, 1500)
        noise, (fleet, nature) = _NOISE[self.difficulty], random.standard_normal((2, PAST_YEARS))
        shocks = np.array([log_error(_FLEET_CV, fleet), log_error(noise.process, nature)])
        truth = long_lived(r, 4 * msy / r, shocks)
        deviates = Deviates.draw(int(random.integers(2**32)), 1, YEARS, PAST_YEARS)
        return truth, noise, deviates

    def _game(self) -> tuple[object, ...]:
        return self.seed, self.difficulty, self.quotas

    def _outcome(self) -> Outcome:
        quotas = np.array(self.played)[:, None]
        return self.cached(
            "outcome",
            self._game(),
            lambda: simulate(*self._world(), Refit(), lambda now: quotas[now.year], len(quotas)),
        )

    def position(self) -> Position:
        """The catches, the survey and the assessment, as the player now knows them."""
        outcome = self._outcome()
        return position_of(outcome.record, outcome.estimate, self.played)

    def ending(self) -> Ending | None:
        """The truth and the rules' results, or None until the last year has been fished."""

        def reveal() -> Ending:
            truth, noise, deviates = self._world()
            rivals = compare(truth, noise, deviates, Refit(), Tuning(), _RIVALS)
            return Ending(truth, {YOU: self._outcome().paths, **rivals})

        return self.cached("ending", self._game(), reveal) if self.over else None

    def turn(self) -> Turn:
        """What the player is told now, and the moves on offer."""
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
                ("harvest", "Quota ÷ estimated stock", 100 * p.quota[:, 0] / biomass, "%", ""),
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
