"""What a projection keeps of its runs, and the fans, risks and warnings made from that."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from explorer.advice.projection import (
    Paths,
    catch_at_unchanged_fishing,
)
from explorer.advice.risk import below
from explorer.advice.stock import AgedStock, Present
from explorer.equations import Array
from explorer.inference.words import listed
from explorer.studies.projection.result import Fan, Recruits

_FAR_BEYOND = 3  # times the largest stock seen


def record(start: Present, paths: Paths, limit: Array | float) -> dict[str, Any]:
    """A batch of runs, past and future. The `limit` is a share of the unfished spawners."""
    spawners = np.hstack([start.spawners[:, :-1], paths.spawners])
    least = start.pairs[0].min(axis=1, keepdims=True) if start.pairs else 0.0
    return {
        "spawners": spawners,
        "depletion": spawners / paths.unfished[:, None],
        "catch": np.hstack([np.tile(start.catch, (len(spawners), 1)), paths.catch]),
        "fishing": np.hstack([start.fishing, paths.fishing]),
        "below": below(paths, limit)[:, 1:],
        "short": paths.short,
        "unseen": (paths.spawners < least).any(axis=1),
        "profile": catch_at_unchanged_fishing(start),
    }


def fans(now: Present, runs: Mapping[str, Array]) -> dict[str, Fan]:
    """The spread of the `runs` in each year, for the stock, its catch and its fishing."""
    words = {
        "spawners": (now.spawners_label, now.spawners_unit or now.unit),
        "depletion": (now.spawners_label, "share of unfished"),
        "catch": ("Catch", now.unit),
        "fishing": (now.fishing_label, "per year"),
    }
    return {name: Fan.of(*words[name], int(now.years[0]), runs[name]) for name in words}


def recruits(now: Present) -> Recruits | None:
    """The past recruits, with the years that the future's are like, if the stock has any."""
    if now.recruits is None or now.recruitment_years is None:
        return None
    return Recruits(pd.Series(now.recruits[0], now.years[:-1]), now.recruitment_years)


def risks(now: Present, runs: Mapping[str, Array]) -> pd.DataFrame:
    """By the year at whose start the stock is counted."""
    first = int(now.years[-1]) + 1
    columns = {
        "below": runs["below"].mean(axis=0),
        "below_so_far": np.logical_or.accumulate(runs["below"], axis=1).mean(axis=0),
    }
    years = pd.RangeIndex(first, first + runs["below"].shape[1], name="year")
    return pd.DataFrame(columns, years)


def warnings(
    now: Present, runs: Mapping[str, Array], kind: str, shares: Collection[str]
) -> Iterator[str]:
    """Under this `kind` of recruitment. `shares` names the levels that are shares of unfished."""
    count = len(runs["short"])
    times = now.stock.unfished_spawners[0] / now.spawners[0].max()
    if shares and times > _FAR_BEYOND:
        yield (
            f"The unfished stock is {times:.0f} times the largest seen, so shares of it are an "
            f"extrapolation. Give the {listed(sorted(shares))} as an amount instead."
        )
    if short := runs["short"].any(axis=1).sum():
        yield (
            f"In {short} of {count} runs the stock could not supply the catch in some year. "
            "What could be caught was taken, and those runs are in every result."
        )
    if kind in ("resampled", "kernel"):
        if unseen := runs["unseen"].sum():
            yield (
                f"In {unseen} of {count} runs the stock falls below any in the recruitment "
                "data, yet still gets past recruitments. That understates the risk."
            )
    elif isinstance(stock := now.stock, AgedStock):
        full, few = (stock.recruit(stock.unfished_spawners * part) for part in (1, 0.01))
        if full[0] == few[0]:
            yield (
                "Recruitment here does not fall with the stock, which understates the risk. "
                "Choose a stock and recruitment curve."
            )
