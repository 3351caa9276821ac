"""Write simulated-stock.csv, and print the true biomass that catalogue.toml records."""

from pathlib import Path

import numpy as np
import pandas as pd

R = 0.4
K = 10_000.0
CATCHABILITY = 0.01
SURVEY_SD = 0.1
FIRST_YEAR = 1991
YEARS = 30
SEED = 1


def simulate() -> pd.DataFrame:
    """A Schaefer stock that starts unfished, is fished down to about 0.2 K, and recovers."""
    harvest_rate = np.interp(range(YEARS), [0, 11, 15, 18, 29], [0.04, 0.38, 0.38, 0.08, 0.14])
    biomass, catch = [K], []
    for rate in harvest_rate:
        now = biomass[-1]
        # Rounded before it is taken, so that the file's catches give the true biomass exactly.
        catch.append(round(rate * now))
        biomass.append(now + R * now * (1 - now / K) - catch[-1])
    error = np.random.default_rng(SEED).normal(0, SURVEY_SD, YEARS)
    start = np.array(biomass[:-1])
    return pd.DataFrame(
        {
            "year": range(FIRST_YEAR, FIRST_YEAR + YEARS),
            "catch": catch,
            "survey": (CATCHABILITY * start * np.exp(error)).round(1),
            "biomass": start.round(1),
        }
    )


if __name__ == "__main__":
    stock = simulate()
    file = Path(__file__).with_name("simulated-stock.csv")
    stock.drop(columns="biomass").to_csv(file, index=False, lineterminator="\n")
    print(stock["biomass"].tolist())
