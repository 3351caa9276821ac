"""Lengths in from the simulated stock, and ages out to a VPA."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from explorer.advice.history import FLAT_FROM, MEAN_F_AGES
from explorer.advice.sampling import LENGTH_CV
from explorer.data import STOCK_AT_AGE, AtAge, CompositeData, Fleet, InputError, at_age
from explorer.equations import Array
from explorer.families.ageing.data import STOCK_AT_LENGTH
from explorer.families.ageing.methods import Aged, Sample
from explorer.families.length_classes.classes import simulated_lengths
from explorer.families.simulated.settings import Simulating

_BIOLOGY = ("stock_weight", "maturity")
_FOR_VPA = ("mean_f_from", "mean_f_to", "q_plateau_age")


def from_simulated(stock: Simulating) -> CompositeData:
    """Its lengths, its true growth, and the true ages of the catch that was reported."""
    truth, lengths, aged = stock.truth(), simulated_lengths(stock), stock.at_age()
    caught = truth.catch[0] * stock.faults().reported[:, None]
    series = {
        f"catch:{age}": dict(zip(truth.years.tolist(), values, strict=True))
        for age, values in zip(truth.ages, caught.T.tolist(), strict=True)
    }
    settings: dict[str, float | str] = {"season": 0, "sd": 0, "cv": LENGTH_CV}
    settings |= {"growth.l_inf": 90, "growth.k": 0.2, "growth.t0": -0.3, "oldest_age": 10}
    settings |= dict(zip(_FOR_VPA, (*MEAN_F_AGES, FLAT_FROM), strict=True))
    about = replace(aged.about, settings=settings, true_series={**aged.about.true_series, **series})
    tables = {"catch": lengths["catch"], "index:Spring": lengths["survey"]}
    return STOCK_AT_LENGTH.assemble(tables | {name: aged[name] for name in _BIOLOGY}, about)


def true_catch(data: CompositeData, sample: Sample) -> Array | None:
    """The known catch at age, with any older fish in the oldest age. None if a year is unknown."""
    known = {
        int(name.partition(":")[2]): [series.get(y, np.nan) for y in sample.catch.seen.years]
        for name, series in data.about.true_series.items()
        if name.startswith("catch:")
    }
    table = np.zeros((len(sample.catch.seen.years), len(sample.ages)))
    for age, values in known.items():
        table[:, np.clip(age, *sample.ages[[0, -1]]) - sample.ages[0]] += values
    return table * sample.catch.seen.sampled[:, None] if table.sum() > 0 else None


def to_ages(
    data: CompositeData, sample: Sample, found: Aged, method: str, **settings: float
) -> CompositeData:
    seen = sample.catch.seen
    if not seen.dated or seen.sampled.sum() < 2:
        raise InputError("A VPA needs the lengths of two years or more, and these are one sample.")
    fleets = [
        Fleet(
            name,
            one.seen.years,
            sample.ages,
            np.where(one.seen.sampled[:, None], found.surveys[name], np.nan),
            *one.season,
            plus_group=sample.plus_group,
        )
        for name, one in sample.surveys.items()
    ]
    name, bracket, kind = data.about.title.partition(" (")
    stock = AtAge.of(seen.years, sample.ages, found.catch, 0.0, sample.plus_group, fleets)
    made = stock.to_data(f"{name}, aged by {method}{bracket}{kind}", data.about.kind)
    tables = {key: one for key, one in made.tables.items() if key != "natural_mortality"}
    units = {**made["catch"].units, "catch": data["catch"].units["count"]}
    tables["catch"] = replace(made["catch"], units=units)
    same_ages = f"numbers:{sample.ages[-1] + 1}" not in data.about.true_series
    about = replace(
        made.about,
        source=data.about.source,
        settings={"q_plateau_age": int(sample.ages[sample.plateau])}
        | {k: v for k, v in data.about.settings.items() if k in _FOR_VPA and same_ages}
        | settings,
        true_series={
            key: series
            for key, series in data.about.true_series.items()
            if not key.startswith("catch:") and (same_ages or ":" not in key)
        },
    )
    remarks = [f"The ages were estimated from lengths, by {method}.", found.unsettled]
    if not seen.sampled.all():
        years = ", ".join(map(str, seen.years[~seen.sampled]))
        remarks.append(f"No lengths were sampled in {years}: the catch there is 0. Fill it in.")
    for key in filter(data.get, _BIOLOGY):
        with suppress(InputError):
            at_age(STOCK_AT_AGE.assemble(tables | {key: data[key]}, about))
            tables[key] = data[key]
        if key not in tables:
            remarks.append(f"{data.schema.label(key)} does not cover these ages: left it out.")
    return STOCK_AT_AGE.assemble(tables, about, list(filter(None, remarks)))
