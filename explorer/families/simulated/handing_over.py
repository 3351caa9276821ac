"""A simulated stock's samples as the data that models take, with the truth attached."""

from dataclasses import replace

import pandas as pd

from explorer.advice.history import FLAT_FROM, MEAN_F_AGES, NATURAL_MORTALITY, History
from explorer.advice.sampling import SURVEYS, Samples
from explorer.data import AtAge, CompositeData, Data, Fleet
from explorer.data.about import About
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX
from explorer.data.schemas.schema import as_table

_TITLE = "A stock with a known truth (simulated)"
_SOURCE = "The model simulated-stock-at-age"
_UNITS = {
    "catch": {"catch": "thousands"},
    "catch_weight": {"value": "kg"},
    "stock_weight": {"value": "kg"},
}


def _true_series(truth: History) -> dict[str, dict[int, float]]:
    return {
        name: dict(zip(truth.years.tolist(), values[0].tolist(), strict=True))
        for name, values in truth.summary().items()
    }


def at_age(truth: History, seen: Samples, effort: bool) -> CompositeData:
    """The tuning fleets stop short of the plus group. M is as stated, with nothing hidden."""
    years, ages = truth.years, truth.ages[:-1]
    fleets = [
        Fleet(name, years, ages, seen.surveys[name][:, :-1], timing, timing)
        for name, timing, *_ in SURVEYS
    ]
    if effort:
        rates = seen.catch[:, :-1] / seen.effort[:, None]
        fleets.append(Fleet("Fishery", years, ages, rates, 0.0, 1.0, seen.effort))
    data = AtAge.of(
        years,
        truth.ages,
        seen.catch,
        NATURAL_MORTALITY,
        plus_group=True,
        fleets=fleets,
        stock_weight=truth.weight,
        maturity=truth.maturity,
        true_numbers=truth.numbers[0],
        true_fishing_mortality=truth.fishing[0],
    ).to_data(_TITLE)
    youngest, oldest = MEAN_F_AGES
    about = replace(
        data.about,
        source=_SOURCE,
        settings={"mean_f_from": youngest, "mean_f_to": oldest, "q_plateau_age": FLAT_FROM},
        true_series={**data.about.true_series, **_true_series(truth)},
    )
    tables = {
        key: replace(one, units={**one.units, **_UNITS.get(key, {})})
        for key, one in data.tables.items()
    }
    return data.schema.assemble(tables, about)


def catch_and_index(truth: History, seen: Samples) -> Data:
    frame = pd.DataFrame({"year": truth.years, "catch": seen.landings, "survey": seen.index})
    about = About(
        title=_TITLE,
        kind="simulated",
        source=_SOURCE,
        units={"catch": "t", "survey": "relative biomass"},
        true_series={"biomass": _true_series(truth)["biomass"]},
    )
    return CATCH_AND_INDEX.validate_data(replace(as_table(frame), about=about))
