"""Write the simulated white marlin series, and print the truth that catalogue.toml records.

The biology is that of Porch (2002), table 2, and each stock has the R0, steepness and age at
selection of one run in his table 4. The fishing is invented. The months are stepped one by one,
with none of the package's code, so that this is also a check on it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

YEARS = np.arange(1960, 2000)
AGES = np.arange(11)
M, FIRST_F, CV = 0.1, 0.01, 0.1
MATURE = AGES >= 1


def line(*corners: tuple[int, float]) -> np.ndarray:
    return np.interp(YEARS, *zip(*corners, strict=True))


@dataclass(frozen=True)
class Fishery:
    """`fishing` and `q` have a row for each year and a column for each fleet."""

    r0: float
    steepness: float
    a50: float
    fishing: np.ndarray
    q: np.ndarray
    seed: int
    fleets: tuple[str, ...] = ("",)


FISHERIES = {
    "white-marlin-simulated": Fishery(
        462_720,
        0.95,
        3,
        line((1960, 0.02), (1966, 0.12), (1978, 0.08), (1999, 0.26))[:, None],
        np.full((40, 1), 1e-4),
        seed=1,
    ),
    # The fleet learns fast for six years, and slowly after that.
    "white-marlin-drifting": Fishery(
        512_090,
        0.95,
        1,
        line((1960, 0.02), (1966, 0.1), (1978, 0.08), (1999, 0.26))[:, None],
        1e-4 * np.exp(line((1960, 0), (1966, np.log(2.5)), (1999, np.log(3))))[:, None],
        seed=1,
    ),
    "white-marlin-fleets": Fishery(
        648_480,
        0.3,
        1,
        np.column_stack(
            [
                line((1960, 0.01), (1965, 0.07), (1978, 0.025), (1999, 0.04)),
                line((1960, 0.002), (1980, 0.008), (1999, 0.005)),
                line((1980, 0.003), (1999, 0.025)) * (YEARS >= 1980),
            ]
        ),
        np.tile([1e-4, 2e-5, 5e-4], (40, 1)),
        seed=3,
        fleets=("longline", "sport", "gillnet"),
    ),
}


def weights(plus_age: float) -> np.ndarray:
    age = np.append(AGES[:-1], plus_age) + 0.5
    return 0.5207e-8 * (203.6 * (1 - np.exp(-0.08 * (age + 0.0015)))) ** 3.012


def per_recruit(total: np.ndarray) -> tuple[np.ndarray, float, float]:
    """Numbers, the plus group's mean age, and spawning biomass."""
    alive = np.exp(-np.append(0, np.cumsum(total[:-1])))
    alive[-1] /= 1 - np.exp(-total[-1])
    plus_age = 10 + 1 / np.expm1(total[-1])
    return alive, plus_age, np.sum(MATURE * weights(plus_age) * alive * np.exp(-total / 2))


def truth(fishery: Fishery) -> dict[str, np.ndarray]:
    r0, h = fishery.r0, fishery.steepness
    selected = 1 / (1 + np.exp(-(AGES - fishery.a50) / 0.2))
    unfished = per_recruit(np.full(11, M))[2]
    alive, plus_age, phi = per_recruit(M + FIRST_F * selected)
    numbers = alive * r0 * (4 * h * phi - (1 - h) * unfished) / ((5 * h - 1) * phi)
    catch, cpue = np.zeros((2, *fishery.fishing.shape))
    spawners, plus_ages = np.zeros((2, len(YEARS)))
    for year, rates in enumerate(fishery.fishing):
        weight, plus_ages[year] = weights(plus_age), plus_age
        month = np.exp(-M / 12) * np.prod(1 - np.outer(rates, selected) / 12, axis=0)
        spawners[year] = stock = np.sum(MATURE * weight * numbers * month**6)
        numbers[0] = 4 * h * stock / (unfished * (1 - h) + (5 * h - 1) * stock / r0)
        for _ in range(12):
            numbers = numbers * np.exp(-M / 12)
            for fleet, rate in enumerate(rates):
                cpue[year, fleet] += fishery.q[year, fleet] * (selected * numbers) @ weight / 12
                caught = rate * selected * numbers / 12
                catch[year, fleet] += caught @ weight
                numbers = numbers - caught
        plus_age = (10 * numbers[9] + (plus_age + 1) * numbers[10]) / numbers[9:].sum()
        numbers = np.concatenate([[0], numbers[:9], [numbers[9:].sum()]])
    return {"catch": catch, "cpue": cpue, "spawners": spawners, "plus_age": plus_ages}


def observe(fishery: Fishery) -> pd.DataFrame:
    """Lognormal errors, with twice the CV on the catch rate as on the catch."""
    true, random = truth(fishery), np.random.default_rng(fishery.seed)
    table = {"year": YEARS}
    for series, cv in (("catch", CV), ("cpue", 2 * CV)):
        seen = true[series] * random.lognormal(0, np.sqrt(np.log1p(cv**2)), true[series].shape)
        for fleet, values in zip(fishery.fleets, seen.T, strict=True):
            table[f"{series} {fleet}".strip()] = [float(f"{value:.7g}") for value in values]
    return pd.DataFrame(table)


def tables() -> dict[str, pd.DataFrame]:
    found = {name: observe(fishery) for name, fishery in FISHERIES.items()}
    fleets = found["white-marlin-fleets"]
    fleets.loc[YEARS < 1972, "cpue sport"] = np.nan
    fleets.loc[(YEARS < 1985) | np.isin(YEARS, [1991, 1992]), "cpue gillnet"] = np.nan
    fleets.loc[YEARS == 1975, "catch sport"] = np.nan
    return found


if __name__ == "__main__":
    from writing import write

    write(tables())
    for name, fishery in FISHERIES.items():
        print(name, truth(fishery)["spawners"].round().tolist())
