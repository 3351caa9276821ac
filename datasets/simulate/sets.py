"""Write the simulated longline sets, and print the truth that catalogue.toml records.

The stock falls by 7% a year, while each vessel that joins catches more than those before it.
"""

import numpy as np
import pandas as pd

YEARS = np.arange(1990, 2005)
SEASONS = {"Jan-Mar": 0.8, "Apr-Jun": 1.25, "Jul-Dec": 1.0}
AREAS = {"Bank": 0.8, "Slope": 1.25}
VESSELS, YEARS_EACH, SETS, DISPERSION = 12, 6, 24, 0.4

TRUE_INDEX = 0.6 * 0.93 ** (YEARS - YEARS[0])
POWERS = np.exp(np.linspace(-0.75, 0.75, VESSELS))


def simulate(random: np.random.Generator) -> pd.DataFrame:
    rows = []
    for vessel, first in enumerate(np.linspace(-3, len(YEARS) - 3, VESSELS).round().astype(int)):
        for year in range(max(first, 0), min(first + YEARS_EACH, len(YEARS))):
            for _ in range(SETS):
                season, area = random.choice(list(SEASONS)), random.choice(list(AREAS))
                mean = TRUE_INDEX[year] * POWERS[vessel] * SEASONS[season] * AREAS[area]
                hooks = 100 * random.integers(8, 21)
                catch = hooks * random.gamma(1 / DISPERSION, mean * DISPERSION)
                rows.append((YEARS[year], "ABCDEFGHIJKL"[vessel], season, area, hooks, catch))
    columns = ["year", "vessel", "season", "area", "effort", "catch"]
    return pd.DataFrame(rows, columns=columns).sort_values("year", kind="stable").round(1)


if __name__ == "__main__":
    from writing import write

    write({"simulated-sets": simulate(np.random.default_rng(1))})
    print(TRUE_INDEX.round(4).tolist())
