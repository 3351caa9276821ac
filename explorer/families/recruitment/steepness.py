"""Steepness from the life history alone, for fish that bear a few large young."""

import numpy as np

from explorer.core.model import Model, Values
from explorer.core.parameters import Number
from explorer.core.questions import Question, Step
from explorer.core.results import Output
from explorer.equations import Array, cohort, maturity, recruitment
from explorer.families.parts.mortality import natural_mortality

AGES = np.arange(81.0)  # the last is a plus group
_PUP_YEARS = 2  # Harley's table comes out only if his "age 1" rate holds at ages 0 and 1


def _mortality(default: float, of: str, symbol: str, doc: str, most: float) -> Number:
    label, span = f"Mortality of {of}", (0.02, most)
    return natural_mortality(
        default, doc, label=label, symbol=symbol, fixed=False, positive=True, span=span, basis=None
    )


class Steepness(Model):
    """How steep a shark's recruitment curve can be, given its pups, maturity and mortality."""

    key = "steepness"
    title = "Steepness from life history"
    group = Question.RECRUITS
    workflow_step = Step.BIOLOGY
    source = "Harley (2002), the porbeagle catch-at-length model, table 2"
    equations = {
        "After the first two years, mortality follows the share m that is mature": (
            r"M_a = M_i + (M_m - M_i) \, m_a \qquad l_{a+1} = l_a e^{-M_a} \qquad l_0 = 1"
        ),
        "With f female pups a year, a newborn female can expect this many daughters": (
            r"\alpha = f \sum_a l_a m_a"
        ),
        "A Beverton-Holt curve with that slope at the origin has the steepness": (
            r"h = \frac{\alpha}{4 + \alpha}"
        ),
    }

    pup_mortality = _mortality(0.2, "pups", "M₀", "At ages 0 and 1, with no crowding.", 1.0)
    immature_mortality = _mortality(0.1, "juveniles", "Mᵢ", "From age 2 until maturity.", 0.4)
    mature_mortality = _mortality(0.2, "adults", "Mₘ", "Of mature females.", 0.6)
    female_pups = Number(
        2,
        label="Female pups",
        symbol="f",
        unit="per year",
        doc="For each mature female: half the litter, over the years between litters.",
        positive=True,
        span=(0.25, 30),
    )
    maturity_age = Number(
        13.023,
        label="Half mature",
        symbol="a₅₀",
        unit="years",
        doc="The age at which half of the females are mature.",
        bounds=(0, 50),
        span=(2, 30),
    )
    maturity_width = Number(
        2.826,
        label="From half to 95% mature",
        symbol="Δ",
        unit="years",
        doc="How gradually the females mature.",
        positive=True,
        bounds=(0.01, 20),
        span=(0.5, 10),
    )

    def life(self, p: Values) -> tuple[Array, Array, Array]:
        """Maturity, mortality and survivors at each age, for the parameter sets `p`."""
        mature = maturity.logistic(AGES, p.maturity_age, p.maturity_age + p.maturity_width)
        later = p.immature_mortality + (p.mature_mortality - p.immature_mortality) * mature
        mortality = np.where(AGES < _PUP_YEARS, p.pup_mortality, later)
        return mature, mortality, cohort.survivorship(mortality, plus_group=True)

    def derive(self, p: Values) -> list[Output]:
        mature, _, alive = self.life(p)
        daughters = p.female_pups * (alive * mature).sum(axis=1, keepdims=True)
        return [
            Output(
                "steepness",
                "Steepness",
                recruitment.steepness(daughters),
                doc="Recruits from a fifth of the unfished stock, over the unfished recruits.",
                headline=True,
            ),
            Output(
                "lifetime_spawners",
                "Daughters in a life",
                daughters,
                doc="Spawners for each spawner, with neither crowding nor fishing.",
                headline=True,
            ),
            Output(
                "collapse_spr",
                "Collapse below",
                100 / daughters,
                "% SPR",
                "The least share of the unfished spawners per recruit that replaces the stock.",
                headline=True,
            ),
        ]

    def tabulate(self, p: Values) -> dict[str, list[Output]]:
        mature, mortality, alive = (values[0] for values in self.life(p))
        pups = self.female_pups * alive * mature
        return {
            "sheet": [
                Output("age", "Age", AGES.astype(int), doc="The last is a plus group.", exact=True),
                Output("mortality", "Mortality", mortality, "per year"),
                Output("survivors", "Survivors", alive, doc="Of one newborn female."),
                Output("maturity", "Maturity", mature),
                Output("daughters", "Daughters", pups, doc="Expected from one newborn female."),
            ]
        }

    def infeasible_reason(self) -> str | None:
        if self.quantities["lifetime_spawners"] > 1:
            return None
        return (
            "A female leaves less than one daughter, so this stock dies out with no fishing. "
            "Lower a mortality or the age at maturity, or add pups."
        )

    def assumptions(self) -> list[str]:
        return ["The defaults are Harley's for the female porbeagle."]
