"""The data that go in (lengths, and what ties length to age) and the ages that go on to a VPA."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from explorer.advice.history import FLAT_FROM, MEAN_F_AGES
from explorer.advice.sampling import LENGTH_CV
from explorer.core.model import Model
from explorer.data import (
    STOCK_AT_AGE,
    AtAge,
    CompositeData,
    Data,
    Fleet,
    InputError,
    at_age_with_gaps,
)
from explorer.data.kinds.at_age_arrays import Labels
from explorer.data.kinds.catch_at_age import WHOLE_AGE
from explorer.data.kinds.length_classes import Lengths, Reading, classes_of, overlap
from explorer.data.kinds.length_frequency import AGED_SAMPLE, LENGTH_FREQUENCY
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import Role
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.members import Member
from explorer.data.schemas.schema import Schema
from explorer.equations import Array
from explorer.families.ageing import equations
from explorer.families.ageing.methods import Aged, Sample
from explorer.families.length_classes.classes import simulated_lengths
from explorer.families.simulated.simulation import Simulation

MOST_CELLS = 40_000
MOST_KEY_CELLS = 20_000_000  # years times classes times ages
_BIOLOGY = ("stock_weight", "maturity")
_FOR_VPA = ("mean_f_from", "mean_f_to", "q_plateau_age")
_SURVEY = phrases("survey, surveys, indices, cpue, fleet")
_SPREAD = phrases("sd, s d, stdev, sigma, standard deviation")


def _growth_rules(draft: Draft) -> None:
    draft.require("age", "mean", "sd")
    draft.keep(np.argsort(draft.values["age"], kind="stable"))
    age, mean, sd = (draft.values[name] for name in ("age", "mean", "sd"))
    draft.refuse("age", (age % 1 != 0) | (age > 100), "is not a whole age up to 100.")
    draft.refuse("age", np.append(False, np.diff(age) != 1), "does not follow the age before.")
    draft.refuse("mean", np.append(False, np.diff(mean) < 0), "is below that of a younger age.")
    draft.refuse("mean", mean > 1e5, "is too long for a fish.")
    draft.refuse("sd", (sd <= 0) | (sd > 1e5), "is not a usable standard deviation.")
    if len(draft) < 2:
        raise InputError(f"{draft.title} needs two ages at least.")


LENGTH_AT_AGE = Schema(
    "length-at-age",
    "The mean length of each age in the catch, and its standard deviation.",
    (
        WHOLE_AGE,
        Role("mean", "Mean length", names=phrases("length, mode"), exactly=("mean",)),
        Role("sd", "Standard deviation", names=_SPREAD, despite=_SPREAD),
    ),
    _growth_rules,
    unique=("age",),
)


def _check(data: CompositeData) -> list[str]:
    tables = {"catch": data["catch"]} | {f"index:{k}": v for k, v in data.each("index").items()}
    for key, table in tables.items():
        years = np.ptp(table.arrays.get("year", np.zeros(1))) + 1
        if years * len(np.unique(table.arrays["length"])) > MOST_CELLS:
            raise InputError(
                f"{data.schema.label(key)} has more than {MOST_CELLS:,} years times length "
                "classes. Use wider classes."
            )
        if ("year" in table.arrays) != ("year" in data["catch"].arrays):
            raise InputError(f"{data.schema.label(key)} and the catch must both have years.")
    return []


STOCK_AT_LENGTH = Composite.of(
    "stock-at-length",
    "The catch in numbers by length class, for one sample or many years, with any surveys, aged "
    "fish or table of length at age.",
    Member(
        "catch",
        "Catch at length",
        LENGTH_FREQUENCY,
        names=phrases("catches, landings, cal"),
        unless=(*_SURVEY, "index"),
        shares="key",
    ),
    Member("index", "Survey", LENGTH_FREQUENCY, False, many=True, names=_SURVEY),
    Member(
        "key",
        "Aged fish",
        AGED_SAMPLE,
        False,
        names=phrases("alk, aged, otolith, otoliths"),
        shares="catch",
    ),
    Member("growth", "Length at age", LENGTH_AT_AGE, False, names=("modes",)),
    STOCK_AT_AGE.member("stock_weight"),
    STOCK_AT_AGE.member("maturity"),
    check=_check,
    rank=170,
    fewest_columns=1,  # one sample of lengths can be aged
)


@dataclass(frozen=True, eq=False)
class AgedFish:
    """`counts` is (year, class, age). Fish with no year are all under one, and `years` is empty."""

    years: Labels
    edges: Array
    ages: Labels
    counts: Array

    def in_classes(self, lengths: Lengths) -> Array:
        """`counts` in the classes of `lengths`; an InputError if no fish falls in them."""
        counts = overlap(self.edges, lengths.reach).T @ self.counts
        if not counts.any():
            raise InputError(
                f"The aged fish are {self.edges[0]:g} to {self.edges[-1]:g} cm long, and those to "
                f"be aged {lengths.edges[0]:g} to {lengths.edges[-1]:g}. Head each table's lengths "
                "with their unit, as 'length (mm)'."
            )
        return counts

    def keys(self, lengths: Lengths, ages: Labels) -> Array:
        """Each year's own key for `lengths` and `ages`, or that of all years if it has none."""
        nearest = np.clip(self.ages, ages[0], ages[-1])[:, None] == ages
        counts = self.in_classes(lengths) @ nearest
        pooled = equations.forward_key(counts.sum(axis=0), lengths.midpoints)
        own = {
            year: np.where(aged.any(axis=1, keepdims=True), equations.scaled(aged), pooled)
            for year, aged in zip(self.years.tolist(), counts, strict=False)
        }
        return np.array([own.get(year, pooled) for year in lengths.years.tolist()])

    def raised(self, catch: Lengths) -> Array:
        """The catch of the years that were aged, by age and class.

        Otoliths are often taken by the class, so only after raising do they show lengths at age.
        """
        years = np.isin(catch.years, self.years) & catch.sampled
        years = years if years.any() else catch.sampled
        return np.einsum("yl,yla->al", catch.numbers[years], self.keys(catch, self.ages)[years])


def aged_fish(data: Data, reading: Reading) -> AgedFish:
    """The aged fish in `data`, which has a row for each fish, or for each class and age."""
    columns = data.arrays
    if "count" in columns:
        edges, classes = classes_of(data, reading)
    else:  # a row for each fish, which lies just above its length as measured
        lengths = (columns["length"] * reading.scale(data)).round(1)
        edges = np.unique(np.append(lengths, lengths + 0.01))
        classes = np.searchsorted(edges, lengths)
    age = columns["age"].astype(int)
    ages = np.arange(age.min(), max(age.max(), age.min() + 1) + 1)
    years, rows = np.unique(
        columns.get("year", np.zeros_like(age)).astype(int), return_inverse=True
    )
    if len(years) * len(edges) * len(ages) > MOST_KEY_CELLS:
        raise InputError(f"{data.about.title} has too many lengths. Round them to the centimetre.")
    counts = np.zeros((len(years), len(edges) - 1, len(ages)))
    np.add.at(counts, (rows, classes, age - ages[0]), columns.get("count", 1.0))
    return AgedFish(years if "year" in columns else years[:0], edges, ages, counts)


def from_simulated(stock: Model) -> CompositeData:
    """A simulated `stock`'s lengths, its true growth, and the true ages of its reported catch."""
    simulation = Simulation.of(stock)
    truth, lengths, aged = simulation.truth, simulated_lengths(stock), simulation.at_age()
    caught = truth.catch[0] * simulation.faults.reported[:, None]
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
        int(name.partition(":")[2]): [series.get(y, np.nan) for y in sample.catch.lengths.years]
        for name, series in data.about.true_series.items()
        if name.startswith("catch:")
    }
    table = np.zeros((len(sample.catch.lengths.years), len(sample.ages)))
    for age, values in known.items():
        table[:, np.clip(age, *sample.ages[[0, -1]]) - sample.ages[0]] += values
    return table * sample.catch.lengths.sampled[:, None] if table.sum() > 0 else None


def to_ages(
    data: CompositeData, sample: Sample, found: Aged, method: str, **settings: float
) -> CompositeData:
    """The ages `found` by `method`, as data for an assessment by age that starts at `settings`."""
    lengths = sample.catch.lengths
    if not lengths.dated or lengths.sampled.sum() < 2:
        raise InputError("A VPA needs the lengths of two years or more, and these are one sample.")
    fleets = [
        Fleet(
            name,
            survey.lengths.years,
            sample.ages,
            np.where(survey.lengths.sampled[:, None], found.surveys[name], np.nan),
            *survey.season,
            plus_group=sample.plus_group,
        )
        for name, survey in sample.surveys.items()
    ]
    name, bracket, kind = data.about.title.partition(" (")
    catch = np.where(lengths.sampled[:, None], found.catch, np.nan)
    stock = AtAge.of(lengths.years, sample.ages, catch, 0.0, sample.plus_group, fleets)
    made = stock.to_data(f"{name}, aged by {method}{bracket}{kind}", data.about.kind)
    tables = {key: table for key, table in made.tables.items() if key != "natural_mortality"}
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
    notes = [f"The ages were estimated from lengths, by {method}.", found.non_convergence]
    if not lengths.sampled.all():
        years = ", ".join(map(str, lengths.years[~lengths.sampled]))
        notes.append(f"No lengths were sampled in {years}, so the catch at age there is not known.")
    for key in filter(data.get, _BIOLOGY):
        with suppress(InputError):
            at_age_with_gaps(STOCK_AT_AGE.assemble(tables | {key: data[key]}, about))
            tables[key] = data[key]
        if key not in tables:
            notes.append(f"{data.schema.label(key)} does not cover these ages: left it out.")
    return STOCK_AT_AGE.assemble(tables, about, list(filter(None, notes)))
