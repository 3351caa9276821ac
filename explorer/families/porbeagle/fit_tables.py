"""The observations beside their predictions, as tables. One with no data has no rows."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.results import Output
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.porbeagle.catch_rates import GROUPS, available, records
from explorer.families.porbeagle.samples import SAMPLED

_NONE = np.empty(0, int)


def _where(model: Any, fleet: Any, step: Any) -> list[Output]:
    return [
        Output("fleet", "Fleet", np.array(model.fleet_labels())[fleet], exact=True),
        Output("year", "Year", model.landings().years[step], exact=True),
    ]


def _compared(observed: Array, predicted: Array, unit: str, counts: bool = True) -> list[Output]:
    return [
        Output("observed", "Observed", observed, unit, exact=counts),
        Output("predicted", "Predicted", predicted, unit),
    ]


def cpue(model: Any) -> list[Output]:
    found, rates = model.predictions().get("cpue"), model.catch_rates()
    fleet, step, group, series, rate, residual = (
        (rates.fleet, rates.step, rates.group, rates.series, rates.rate, found[0][0])
        if found
        else (_NONE,) * 6
    )
    return [
        *_where(model, fleet, step),
        Output("group", "Of", np.array(GROUPS)[group], exact=True),
        Output("series", "Series", series + 1, doc="Each has one catchability.", exact=True),
        *_compared(rate, rate * np.exp(-residual), model.data.units.get("cpue", ""), False),
    ]


def indices(model: Any, with_glm: bool = True) -> list[Output]:
    """Yearly CPUE by a plain mean, by the GLM, and with the model's catchabilities taken out.

    Only their trends can be compared, so each is scaled to the model's, whose mean is 1.
    """
    names, keys = ("model", "raw", "standardised", "integrated"), ["fleet", "group", "step"]
    fleet, group, step = _NONE, _NONE, _NONE
    columns: dict[str, Any] = dict.fromkeys(names, _NONE)
    if (table := model.data.get("cpue")) is not None:
        raw = model.cached(
            "raw CPUE",
            (model.data,),
            lambda: records(table, model.landings()).groupby(keys)["cpue"].mean(),
        )
        fleet, group, step = (raw.index.get_level_values(key).to_numpy(int) for key in keys)
        stock, gamma = model.current(), model.cpue_error == "gamma"
        abundance = available(stock)[0]
        own = model.catch_rates("integrated")
        glm = model.catch_rates("standardised") if with_glm else None
        errors = own.residuals(stock, gamma)[0] if len(own.rate) else own.rate
        size = np.prod(abundance.shape)

        def yearly(rates: Any, values: Array) -> Array:
            cell = np.ravel_multi_index((rates.step, rates.fleet, rates.group), abundance.shape)
            means = np.bincount(cell, values, size) / np.bincount(cell, minlength=size)
            return means.reshape(abundance.shape)[step, fleet, group]

        with np.errstate(all="ignore"):
            factor = yearly(own, np.exp(errors)) if gamma else np.exp(yearly(own, errors))
            fitted = abundance[step, fleet, group]
            by_glm = yearly(glm, glm.rate) if glm else np.full_like(fitted, np.nan)
            found = np.array([fitted, raw.to_numpy(), by_glm, fitted * factor])
            for one in np.unique(which := fleet * len(GROUPS) + group):
                part = found[:, which == one]
                level = part[0] / part[0].mean() if np.isfinite(part[0]).all() else 1.0
                scale = (np.isfinite(part) * level).sum(axis=1) / np.nansum(part, axis=1)
                found[:, which == one] = part * scale[:, None]
        columns = dict(zip(names, found, strict=True))
    return [
        *_where(model, fleet, step),
        Output("group", "Of", np.array(GROUPS)[group], exact=True),
        *(Output(name, name.capitalize(), values) for name, values in columns.items()),
    ]


def lengths(model: Any) -> list[Output]:
    found, samples = model.predictions().get("lengths"), model.samples()
    fleet, step, sex, length, observed, predicted = (_NONE,) * 6
    if found is not None:
        classes = len(samples.midpoints)
        fleet, step, sex = np.repeat([samples.fleet, samples.step, samples.sex], classes, axis=1)
        length = np.tile(samples.midpoints, len(samples.counts))
        observed, predicted = samples.counts.ravel(), (found[0].T * samples.measured).T.ravel()
    return [
        *_where(model, fleet, step),
        Output("sex", "Sex", np.array(SAMPLED)[sex], exact=True),
        Output("length", "Length", length, "cm", exact=True),
        *_compared(observed, predicted, "sharks"),
    ]


def tags(model: Any) -> list[Output]:
    found, tagging = model.predictions().get("tags"), model.tags()
    step, released, observed, predicted = (_NONE,) * 4
    if found is not None:
        step = np.union1d(tagging.step, np.flatnonzero(tagging.released))
        counts = pd.DataFrame({"observed": tagging.returned, "predicted": found[0]})
        yearly = counts.groupby(tagging.step).sum(min_count=1).reindex(step)
        released, (observed, predicted) = tagging.released[step], yearly.to_numpy().T
    return [
        Output("year", "Year", model.landings().years[step], exact=True),
        Output("released", "Released", released, "sharks", exact=True),
        *_compared(observed, predicted, "returns"),
    ]


def misfits(model: Any) -> dict[str, float]:
    """How far each weighted component lies above what it would be if every prediction were met."""
    rows, found = model.join(Values(model), model.predictions()), {}
    for one, residuals, extra in model.likelihood().split(rows):
        # For counts and proportions the extra numbers are the predictions; for CPUE, its scatter.
        met = extra if one.name == "cpue" else residuals + extra
        excess = one.term(residuals, extra) - one.term(np.zeros_like(residuals), met)
        found[one.label] = one.weight * float(excess[0])
    return found


def objective(model: Any) -> list[Output]:
    doc = "The weighted term, less its value if every observation were predicted exactly."
    misfit = np.array(list(misfits(model).values()))
    part, *others = model.shares()
    return [replace(part, label="Part"), *others, Output("misfit", "Misfit", misfit, doc=doc)]


TABLES: Mapping[str, Callable[[Any], list[Output]]] = MappingProxyType(
    {"objective": objective, "cpue": cpue, "lengths": lengths, "tags": tags}
)
