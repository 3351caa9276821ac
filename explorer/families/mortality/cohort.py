"""One year class, dwindling under natural mortality and fishing."""

import numpy as np

from explorer.core.model import Model, Values
from explorer.core.parameters import Number
from explorer.core.questions import Question, Step
from explorer.core.results import Output
from explorer.equations import Array, mortality
from explorer.families.parts.mortality import natural_mortality


class Cohort(Model):
    """What becomes of a year class, when fishing and nature compete for the same fish."""

    key = "cohort"
    title = "Cohort"
    group = Question.LIFE
    workflow_step = Step.BIOLOGY
    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.4.2"
    equations = {
        "The two rates add; F is zero before the age at first capture": (
            r"Z_a = M + F_a \qquad N_{a+1} = N_a \, e^{-Z_a}"
        ),
        "Baranov's equation: fishing takes its share of the year's deaths": (
            r"C_a = \frac{F_a}{Z_a} \, N_a \left( 1 - e^{-Z_a} \right)"
        ),
        "Nature takes the rest": r"D_a = \frac{M}{Z_a} \, N_a \left( 1 - e^{-Z_a} \right)",
    }

    natural_mortality = natural_mortality(0.2, fixed=False, bounds=(0, 20), span=(0, 1))
    fishing_mortality = Number(
        0.3,
        label="Fishing mortality",
        symbol="F",
        unit="per year",
        doc="The rate of death by fishing. It is a rate and not a share, so it can exceed 1.",
        bounds=(0, 20),
        span=(0, 2),
    )
    first_capture = Number(
        3,
        label="Age at first capture",
        symbol="c",
        unit="years",
        doc="Fish are safe from the gear until this birthday.",
        whole=True,
        bounds=(0, 300),
        span=(0, 12),
    )
    recruits = Number(
        1000,
        label="Year class",
        symbol="N₀",
        unit="fish",
        doc="The number alive at age 0.",
        positive=True,
        span=(100, 10_000),
    )
    last_age = Number(
        15,
        label="Last age",
        symbol="A",
        unit="years",
        doc="The year class is followed to the end of this age.",
        whole=True,
        bounds=(1, 300),
        span=(5, 65),
    )

    def fates(self, p: Values) -> tuple[Array, Array, Array, Array]:
        """By age, for the parameter sets `p`: F, fish at the year's start, catch, other deaths."""
        fishing = p.fishing_mortality * (np.arange(self.last_age + 1) >= self.first_capture)
        total = fishing + p.natural_mortality
        numbers = p.recruits * np.exp(total - total.cumsum(axis=1))
        deaths = p.natural_mortality * mortality.mean_numbers(numbers, total)
        return fishing, numbers, mortality.baranov(numbers, fishing, p.natural_mortality), deaths

    def derive(self, p: Values) -> list[Output]:
        fishing, numbers, catch, deaths = self.fates(p)
        total = p.natural_mortality + p.fishing_mortality
        harvest = mortality.baranov(np.ones(1), p.fishing_mortality, p.natural_mortality)
        left = numbers[:, -1:] * np.exp(-fishing[:, -1:] - p.natural_mortality)
        fished = "Of fish that are old enough to be caught."
        return [
            Output("catch", "Caught", catch.sum(axis=1), "fish", "At all ages.", True),
            Output("deaths", "Died naturally", deaths.sum(axis=1), "fish", "At all ages.", True),
            Output("survival", "Survival", np.exp(-total), "per year", fished, True),
            Output("harvest_rate", "Harvest rate", harvest, "per year", fished, True),
            Output("z", "Total mortality", total, "per year", fished),
            Output("survivors", "Left after the last age", left, "fish"),
        ]

    def tabulate(self, p: Values) -> dict[str, list[Output]]:
        fishing, numbers, catch, deaths = (row[0] for row in self.fates(p))
        ages = np.arange(len(numbers))
        unfished = self.recruits * np.exp(-self.natural_mortality * ages)
        return {
            "sheet": [
                Output("age", "Age", ages, "years", exact=True),
                Output("fishing_mortality", "F", fishing, "per year"),
                Output("z", "Z", fishing + self.natural_mortality, "per year"),
                Output("numbers", "Alive", numbers, "fish", "At the start of the year."),
                Output("catch", "Caught", catch, "fish", "By Baranov's equation."),
                Output("deaths", "Died naturally", deaths, "fish"),
                Output("unfished", "Alive with no fishing", unfished, "fish"),
            ]
        }
