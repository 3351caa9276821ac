"""The quantities and tables of a catch that was aged from its lengths."""

from collections.abc import Mapping

import numpy as np

from explorer.core.results import Output
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.families.ageing.methods import Aged, Sample

_TRACE = 1e-12  # of a year's fish: what an iteration leaves at an age that it has emptied
_ERROR = "The gaps from the known catch in every year and age, added up, over the whole catch."


def error(catch: Array, truth: Array) -> float:
    return float(100 * np.abs(catch - truth).sum() / truth.sum())


def error_by_age(catch: Array, truth: Array) -> Array:
    """As `error`, for each age. NaN for an age of which none was caught."""
    total = truth.sum(axis=0)
    return np.asarray(100 * np.abs(catch - truth).sum(axis=0) / np.where(total > 0, total, np.nan))


def age_labels(sample: Sample) -> list[str]:
    return [
        f"{age}{'+' * bool(sample.plus_group and age == sample.ages[-1])}" for age in sample.ages
    ]


def quantities(sample: Sample, found: Aged, truth: Array | None) -> list[Output]:
    mean_age = (found.catch @ sample.ages).sum() / found.catch.sum()
    seen = sample.catch.seen.numbers
    misfit = error(found.catch @ sample.catch.shares, seen)
    doc = "The gaps between the lengths seen and those that these ages imply, over the whole catch."
    own = [
        Output("mean_age", "Mean age in the catch", mean_age, "years", "In all years.", True),
        Output("misfit", "Misfit to the lengths", misfit, "%", doc, True),
    ]
    if found.rounds:
        own.append(Output("rounds_run", "Rounds run", found.rounds, "rounds", exact=True))
    if truth is None:
        return own
    worst, ssr = np.nanmax(error_by_age(found.catch, truth)), ((found.catch - truth) ** 2).sum()
    return [
        Output("error", "Error in the ages", error(found.catch, truth), "%", _ERROR, True),
        Output("worst_error", "Error at the worst age", worst, "%", "Over all years.", True),
        *own,
        Output("ssr", "Sum of squared errors", ssr, doc="From the known catch at age."),
    ]


def _ages(sample: Sample, columns: Array, unit: str) -> list[Output]:
    return [
        Output(str(age), f"Age {label}", values, unit)
        for age, label, values in zip(sample.ages, age_labels(sample), columns, strict=True)
    ]


def by_age(sample: Sample, seen: Lengths, numbers: Array, unit: str = "") -> list[Output]:
    """Years with no samples are left out."""
    years = seen.years[seen.sampled] + (not seen.dated)
    first = Output("year", "Year" if seen.dated else "Sample", years, exact=True)
    shown = np.where(numbers < _TRACE * numbers.sum(axis=1, keepdims=True), 0, numbers)
    return [first, *_ages(sample, shown[seen.sampled].T, unit)]


def by_length(sample: Sample, row: int, components: Array, unit: str) -> list[Output]:
    seen = sample.catch.seen
    return [
        Output("length", "Length from", seen.edges[:-1].round(6), "cm", exact=True),
        Output("upper", "Length to", seen.edges[1:].round(6), "cm", exact=True),
        Output("count", "Caught", seen.numbers[row], unit),
        *_ages(sample, components.round(6), unit),
    ]


def methods(sample: Sample, rivals: Mapping[str, Aged], truth: Array | None) -> list[Output]:
    rows = [
        [one for one in quantities(sample, found, truth) if one.headline]
        for found in rivals.values()
    ]
    settled = ["No" if one.unsettled else "Yes" if one.rounds else "" for one in rivals.values()]
    return [
        Output("method", "Method", np.array(list(rivals)), exact=True),
        *(
            Output(first.name, first.label, np.array([row[i].values for row in rows]), first.unit)
            for i, first in enumerate(rows[0])
        ),
        Output("converged", "Converged", np.array(settled), exact=True),
    ]
