"""Write the porbeagle's simulated observations, from Model 3 of Gibson and Campana (2005).

Their catch rates and lengths appear only as figures. The landings and the tag releases are real.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from explorer.families.porbeagle.model import Porbeagle
from explorer.families.porbeagle.observations import EDGES, catch_at_length, tag_returns

DATASETS = Path(__file__).parents[1]
SEED = 1
FIRST, LAST = 1988, 2004
SIGMA = 0.3
CATCHABILITY = 2e-4  # kg a hook, for each tonne of vulnerable biomass
SEASONS = {"Jan-Mar": 0.8, "Apr-Jun": 1.25, "Jul-Dec": 1.0}
VESSELS, STAY, GAP = 6, 7, 3  # in each fleet; the years that each fishes, and between arrivals
SKILL = 1.2  # each vessel over the one before, which hides the decline from a plain mean
MEASURED, SAMPLED_YEARS = 2000, range(1989, LAST + 1, 3)  # the first year's are not sexed
REPORTING = {2003: 0.75, 2004: 0.7}


def truth() -> Porbeagle:
    return Porbeagle(pd.read_csv(DATASETS / "porbeagle-landings.csv"))


def cpue(model: Porbeagle, random: np.random.Generator) -> pd.DataFrame:
    landings, biomass, rows = model.landings(), model.current().vulnerable[0], []
    for place, fleet in enumerate(landings.fleets):
        for vessel in range(VESSELS):
            arrives = FIRST + GAP * (vessel - 1)
            for year in range(max(arrives, FIRST), min(arrives + STAY, LAST + 1)):
                step = year - landings.years[0]
                for season, effect in SEASONS.items() if landings.catch[step, place] else ():
                    mean = CATCHABILITY * effect * SKILL**vessel * biomass[step, place]
                    rate = round(mean * random.lognormal(0, SIGMA), 3)
                    rows.append((year, fleet, place * VESSELS + vessel + 1, season, rate))
    return pd.DataFrame(rows, columns=["year", "fleet", "vessel", "season", "cpue"])


def lengths(model: Porbeagle, random: np.random.Generator) -> pd.DataFrame:
    landings, rows = model.landings(), []
    midpoints = ((EDGES[:-1] + EDGES[1:]) / 2).astype(int)
    for place, fleet in enumerate(landings.fleets):
        for year in SAMPLED_YEARS:
            step = year - landings.years[0]
            if not landings.catch[step, place]:
                continue
            caught = catch_at_length(model.current(), EDGES, np.array([step]), np.array([place]))
            counts = random.multinomial(MEASURED, caught.ravel() / caught.sum()).reshape(2, -1)
            by_sex = dict(zip("FM", counts, strict=True))
            for sex, sample in (
                {"": counts.sum(0)} if year == SAMPLED_YEARS[0] else by_sex
            ).items():
                rows += [(year, fleet, sex, *one) for one in zip(midpoints, sample, strict=True)]
    table = pd.DataFrame(rows, columns=["year", "fleet", "sex", "length", "count"])
    return table[table["count"] > 0].reset_index(drop=True)


def returns(model: Porbeagle, random: np.random.Generator) -> pd.DataFrame:
    years, stock = model.landings().years, model.current()
    releases = pd.read_csv(DATASETS / "porbeagle-tag-releases.csv", index_col="year")["released"]
    reporting = pd.Series(REPORTING).reindex(years)
    expected = tag_returns(
        releases.reindex(years, fill_value=0).to_numpy()[None] * (1 - model.tag_loss),
        stock.survival.mean(axis=1),
        stock.harvest.mean(axis=2),
        reporting.fillna(model.tag_reporting).to_numpy(),
    )
    counts = random.poisson(expected[0].sum(axis=1))
    table = pd.DataFrame({"year": years, "returns": counts, "reporting": reporting.to_numpy()})
    return table[years >= releases.index[0]].reset_index(drop=True)


def tables() -> dict[str, pd.DataFrame]:
    model = truth()
    return {
        f"porbeagle-simulated-{make.__name__}": make(model, np.random.default_rng([SEED, stream]))
        for stream, make in enumerate((cpue, lengths, returns))
    }


if __name__ == "__main__":
    from writing import write

    write(tables())
    print(truth().current().spawners[0].round().tolist())
