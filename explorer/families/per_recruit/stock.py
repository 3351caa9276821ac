"""What the reference points share: their equations, and searching along F."""

import numpy as np

from explorer.equations import Array, reference
from explorer.families.life_history.schedules import LifeHistory, Schedule

PER_RECRUIT = {
    "Of one recruit, l survive to each age; s is selectivity": (
        r"l_{a+1} = l_a e^{-Z_a} \qquad Z_a = M + s_a F"
    ),
    "Spawners per recruit, at the start of the year; w is weight and m maturity": (
        r"\phi(F) = \sum_a l_a w_a m_a"
    ),
}


def fishing_for(life: Schedule, spawners_per_recruit: Array | float) -> Array:
    """The F that leaves so many kilograms of spawners for each recruit."""
    return reference.falls_to(lambda f: life.per_recruit(f)[1], spawners_per_recruit)


def likely_fishing(model: LifeHistory) -> float:
    """An F that is beyond most reference points, for the end of a slider or an axis."""
    return float(f"{np.clip(8 * model.natural_mortality, 0.2, 3):.1g}")
