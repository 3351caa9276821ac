"""Write the simulated datasets, and print the true biomass that catalogue.toml records."""

import numpy as np
import pandas as pd

R = 0.4
K = 10_000.0
CATCHABILITY = 0.01
SURVEY_SD = 0.1
FIRST_YEAR = 1991
YEARS = 30
SEED = 1

# Porbeagle, from Gibson and Campana (2005), table 8: L∞, k, t0, and the line that gives the sd.
GROWTH = {
    "female": (309.8, 0.061, -5.9, 12.05, 0.0004),
    "male": (257.7, 0.08, -5.78, 11.05, 0.0048),
}
WEIGHT_A, WEIGHT_B, WEIGHT_SD = 5e-5, 2.713, 0.1
MATURITY_INTERCEPT, MATURITY_SLOPE = -13.57, 1.042
OLDEST = 25

RECRUITS_A, RECRUITS_B, RECRUITS_SD = 50_000.0, 8_000.0, 0.35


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


def porbeagles(sexes: list[str], random: np.random.Generator) -> pd.DataFrame:
    """Fish sampled evenly over the ages, with normal lengths at age."""
    age = random.integers(0, OLDEST + 1, len(sexes))
    l_inf, k, t0, intercept, slope = np.array([GROWTH[sex] for sex in sexes]).T
    mean = -l_inf * np.expm1(-k * (age - t0))
    length = random.normal(mean, intercept + slope * mean).round().astype(int)
    fish = pd.DataFrame({"age": age, "length": length, "sex": sexes})
    return fish.sort_values(["age", "length", "sex"], ignore_index=True)


def porbeagle_lengths() -> pd.DataFrame:
    return porbeagles(["female", "male"] * 200, np.random.default_rng([SEED, 1]))


def porbeagle_weights() -> pd.DataFrame:
    random = np.random.default_rng([SEED, 2])
    fish = porbeagles(["female", "male"] * 100, random)
    weight = WEIGHT_A * fish["length"] ** WEIGHT_B * random.lognormal(0, WEIGHT_SD, len(fish))
    return fish.assign(weight=weight.round(1))[["length", "weight", "sex"]]


def porbeagle_maturity() -> pd.DataFrame:
    random = np.random.default_rng([SEED, 3])
    fish = porbeagles(["female"] * 300, random)
    chance = 1 / (1 + np.exp(-(MATURITY_INTERCEPT + MATURITY_SLOPE * fish["age"])))
    return fish.assign(mature=random.binomial(1, chance))[["length", "age", "mature"]]


def recruits() -> pd.DataFrame:
    """Beverton-Holt recruits of a stock that falls to a fifth of b and partly recovers."""
    random = np.random.default_rng([SEED, 4])
    trend = np.interp(range(40), [0, 8, 24, 39], np.log([60_000, 40_000, 1_600, 25_000]))
    ssb = np.exp(random.normal(trend, 0.1)).round()
    numbers = RECRUITS_A * ssb / (RECRUITS_B + ssb) * random.lognormal(0, RECRUITS_SD, len(ssb))
    table = {"year class": range(1981, 2021), "ssb": ssb, "recruits": numbers.round()}
    return pd.DataFrame(table).astype(int)


def schedules() -> pd.DataFrame:
    """A cod-like fish that is caught two years before it matures."""
    age = np.arange(1, 13)
    table = {
        "age": age,
        "selectivity": 1 / (1 + np.exp(-1.8 * (age - 3))),
        "natural_mortality": 0.2 + 0.4 * np.exp(1 - age),
        "stock_weight": 12 * (-np.expm1(-0.18 * age)) ** 3,
        "catch_weight": 12 * (-np.expm1(-0.18 * (age + 0.5))) ** 3,
        "maturity": 1 / (1 + np.exp(-1.5 * (age - 5))),
    }
    return pd.DataFrame(table).round(3)


def tables() -> dict[str, pd.DataFrame]:
    return {
        "simulated-stock": simulate().drop(columns="biomass"),
        "porbeagle-lengths": porbeagle_lengths(),
        "porbeagle-weights": porbeagle_weights(),
        "porbeagle-maturity": porbeagle_maturity(),
        "simulated-recruits": recruits(),
        "simulated-schedules": schedules(),
    }


if __name__ == "__main__":
    from writing import write

    write(tables())
    print(simulate()["biomass"].tolist())
