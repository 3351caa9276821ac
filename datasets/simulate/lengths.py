"""Write the catches and lengths of a slow-growing stock, and print its true biomass."""

import numpy as np
import pandas as pd

RECRUITS = 20_000.0  # thousands
NATURAL_MORTALITY = 0.05
AGES = np.arange(1, 66)
LENGTH = 55 * (1 - np.exp(-0.05 * (AGES + 1.5)))
WEIGHT = 1.5e-5 * LENGTH**2.973
SELECTIVITY = 1 / (1 + 19 ** (-(LENGTH - 33) / (37 - 33)))
LENGTH_CV, SURVEY_SD, FISH_MEASURED = 0.08, 0.15, 200
YEARS = np.arange(2001, 2021)
SAMPLED, SURVEYED = YEARS[3::2], YEARS[10:]
EDGES = np.arange(18, 70, 2)
SEED = 1


def simulate() -> tuple[pd.DataFrame, pd.DataFrame]:
    """F rises to three times M and eases. Each fish that is measured is drawn on its own."""
    random = np.random.default_rng(SEED)
    numbers = RECRUITS * np.exp(-NATURAL_MORTALITY * (AGES - 1))
    rows, lengths = [], {"length from (cm)/year": EDGES[:-1]}
    for year in YEARS:
        fishing = np.interp(year, [2001, 2012, 2020], [0.03, 0.15, 0.1]) * SELECTIVITY
        total = fishing + NATURAL_MORTALITY
        caught = numbers * fishing / total * (1 - np.exp(-total))
        biomass = numbers @ (SELECTIVITY * WEIGHT)
        survey = biomass / 1000 * random.lognormal(0, SURVEY_SD) if year in SURVEYED else np.nan
        rows.append((year, round(caught @ WEIGHT), round(survey, 1), round(biomass)))
        if year in SAMPLED:
            means = random.choice(LENGTH, FISH_MEASURED, p=caught / caught.sum())
            lengths[str(year)] = np.histogram(random.normal(means, LENGTH_CV * means), EDGES)[0]
        numbers = np.append(RECRUITS, (numbers * np.exp(-total))[:-1])
    return pd.DataFrame(rows, columns=["year", "catch", "survey", "biomass"]), pd.DataFrame(lengths)


if __name__ == "__main__":
    from writing import write

    stock, measured = simulate()
    catch = stock.drop(columns="biomass")
    write({"simulated-lengths-catch": catch, "simulated-lengths-samples": measured})
    print(stock["biomass"].tolist())
