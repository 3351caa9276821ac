"""The findings of a population viability analysis."""

from functools import partial

import numpy as np
import pandas as pd

from explorer.core.plottable import FIGURES, Figures
from explorer.families.porbeagle.plots import targets
from explorer.families.porbeagle.viability import Futures, Viability
from explorer.plotting.figure import Figure, Layer, fan, series_colour
from explorer.studies.findings import Findings, Offer, Run, Table
from explorer.studies.tabs import OFFERS

_TARGETS = {"msy": "the MSY level", "20%": "20% of unfished"}
_COMPARED = (0.0, 0.02, 0.04, 0.08)
_HEADINGS = {
    "by_10": "10% by",
    "by_50": "Half by",
    "by_90": "90% by",
    "never": "Not recovered",
    "fewest_spawners": "Fewest spawners",
}


def _percent(rate: float) -> str:
    return f"{100 * rate:.4g}%"


def spawners(futures: Futures) -> Figure:
    """The runs at the model's own harvest rate."""
    years, rate = futures.years, futures.model.harvest_rate
    paths = futures.spawners[..., np.searchsorted(futures.rates, rate)].T / 1000
    return Figure(
        f"Spawners at a harvest rate of {_percent(rate)}",
        "Year",
        "Mature females (thousands)",
        [*fan(years, paths, levels=(0.8, 0.5)), *targets(futures.model, years)],
        years=True,
    )


def chances(futures: Futures, target: str) -> Figure:
    """The share of runs that have reached a target, at some harvest rates."""
    shares = futures.recovered(target)
    lines = [
        Layer("line", futures.years, shares[one].to_numpy(), series_colour(place), _percent(one))
        for place, one in enumerate(sorted({*_COMPARED, futures.model.harvest_rate}))
    ]
    title = f"Chance of reaching {_TARGETS[target]}, by harvest rate"
    return Figure(title, "Year", "Share of runs", lines, y_range=(0, 1.02), years=True)


def findings(run: Run) -> Findings:
    futures = run.result
    target, rate = run.choose("Recovery to", _TARGETS), futures.model.harvest_rate
    years, dates = futures.years, futures.dates(target)
    table = dates.rename(index=_percent, columns=_HEADINGS).rename_axis("Harvest rate")
    for heading in list(table)[:3]:
        table[heading] = [
            f"{y:.0f}" if pd.notna(y) else f"after {years[-1]}" for y in table[heading]
        ]
    half, never = dates.loc[rate, ["by_50", "never"]]
    when = f"half of the runs reach {_TARGETS[target]} by {half:.0f}"
    return Findings(
        {
            "Futures": (spawners(futures), chances(futures, target)),
            "Dates": (Table(f"When runs reach {_TARGETS[target]}", table, ["Not recovered"]),),
        },
        f"At a harvest rate of {_percent(rate)}, "
        + (f"{when}, and " if pd.notna(half) else "")
        + f"{never:.0%} of the runs have not reached "
        + ("it" if pd.notna(half) else _TARGETS[target])
        + f" by {years[-1]}.",
        "chance in recruitment and survival. The stock's size and productivity are taken as known.",
    )


def _of_futures(futures: Futures) -> Figures:
    chances = {f"recovery {to}": partial(chances, futures, to) for to in futures.targets}
    return {"main": partial(spawners, futures), **chances}


FIGURES.add(Futures, _of_futures)


OFFERS.add(Offer(Viability, findings), (40, "Viability"))
