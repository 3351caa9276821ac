"""CPUE, standardised inside the fit or before it (Gibson and Campana 2005)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from explorer.data import Data, InputError
from explorer.data.recognising.roles import counted
from explorer.equations import Array
from explorer.families.porbeagle.dynamics import Landings, Population
from explorer.families.porbeagle.records import Places, placed, positions
from explorer.inference.glm import gamma_glm

GROUPS = ("weight", "immature", "mature")  # the last two are in numbers
FEWEST_YEARS = 3  # for a series to have a catchability of its own
FEWEST_RECORDS = 11  # for a vessel to enter the GLM
_FIRST_MATURE_AGE = np.array([[11], [12]])  # of females and males: about 200 cm


def available(population: Population) -> Array:
    """What each fleet can catch at mid-year, shaped (batch, year, fleet, group)."""
    mature = population.ages >= _FIRST_MATURE_AGE
    counts = np.stack([~mature, mature]) * np.sqrt(population.survival)[:, None]
    each = population.selectivity[:, :, None] * counts[:, None]
    size, years, fleets = population.vulnerable.shape
    by_age = each.reshape(size, 2 * fleets, -1).transpose(0, 2, 1)
    numbers = (population.numbers.reshape(size, years, -1) @ by_age).reshape(size, years, fleets, 2)
    return np.concatenate([population.vulnerable[..., None], numbers], axis=-1)


@dataclass(frozen=True, eq=False)
class CatchRates:
    """Catch rates in the order of their series. Each series has one catchability."""

    rate: Array
    step: Places
    fleet: Places
    group: Places
    series: Places
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, rows: pd.DataFrame, by: list[str], notes: list[str]) -> "CatchRates":
        # Immature and mature sharks share a catchability; a rate in weight cannot share it.
        rows = rows.assign(counted=rows["group"] > 0)
        by = [*by, "counted"]
        short = rows.groupby(by)["step"].transform("nunique") < FEWEST_YEARS
        if short.any():
            notes.append(
                f"Left out {counted(int(short.sum()), 'catch rate')} in series of under "
                f"{FEWEST_YEARS} years, which say too little beyond their own catchability."
            )
        rows = rows[~short].sort_values([*by, "step"], kind="stable")
        rows["series"] = rows.groupby(by).ngroup()
        places = (positions(rows, name) for name in ("step", "fleet", "group", "series"))
        step, fleet, group, series = places
        return cls(rows["cpue"].to_numpy(float), step, fleet, group, series, tuple(notes))

    @property
    def starts(self) -> Places:
        return np.flatnonzero(np.diff(self.series, prepend=-1))

    def residuals(self, population: Population, gamma: bool) -> Array:
        """ln(observed / predicted), with each series' catchability at its best.

        That is the geometric mean of CPUE over abundance if errors are lognormal, and the
        arithmetic mean if they are gamma.
        """
        ratio = self.rate / available(population)[:, self.step, self.fleet, self.group]
        logs = np.log(ratio)
        means = np.add.reduceat(ratio if gamma else logs, self.starts, 1) / np.bincount(self.series)
        return np.asarray(logs - (np.log(means) if gamma else means)[:, self.series])


def records(table: Data, landings: Landings) -> pd.DataFrame:
    return placed(table, landings, vessel=0, season=0, group=0)


def integrated(rows: pd.DataFrame) -> CatchRates:
    """The records as they are, with a series for each vessel, fleet and season."""
    return CatchRates.of(rows, ["fleet", "vessel", "season"], [])


def standardised(rows: pd.DataFrame, fleets: Sequence[str], interactions: bool) -> CatchRates:
    """A yearly index for each fleet and group, from a gamma GLM of year, season and vessel."""
    notes, indices = [], [rows[["step", "fleet", "group", "cpue"]].iloc[:0]]
    vessels = rows.groupby(["fleet", "group", "vessel"])["cpue"].transform("size")
    several = rows.groupby(["fleet", "group"])["vessel"].transform("nunique") > 1
    if (rare := several & (vessels < FEWEST_RECORDS)).any():
        notes.append(
            f"Left {counted(int(rare.sum()), 'catch rate')} out of the GLM: their vessels have "
            f"under {FEWEST_RECORDS} records."
        )
    for _, own in rows[~rare].groupby(["fleet", "group"]):
        fleet, group = own[["fleet", "group"]].to_numpy(int)[0]
        try:
            index, said = _index(own, interactions)
        except InputError as error:
            notes.append(f"Left out CPUE of {fleets[fleet]}, for want of a GLM. {error}")
            continue
        notes += [f"GLM of {fleets[fleet]}: {text}" for text in said]
        found = {"step": index.index, "fleet": fleet, "group": group, "cpue": index.to_numpy()}
        indices.append(pd.DataFrame(found))
    return CatchRates.of(pd.concat(indices, ignore_index=True), ["fleet"], notes)


def _index(rows: pd.DataFrame, interactions: bool) -> tuple[pd.Series, Sequence[str]]:
    others = {n: rows[n].to_numpy() for n in ("season", "vessel") if rows[n].nunique() > 1}
    if not others:  # a GLM of the year alone gives each year's mean
        return rows.groupby("step")["cpue"].mean(), ()
    factors = {"year": rows["step"].to_numpy(), **others}
    pairs = list(combinations(factors, 2)) if interactions else []
    found = gamma_glm(rows["cpue"].to_numpy(), factors, pairs)
    return pd.Series(found.index, found.levels), found.aliased
