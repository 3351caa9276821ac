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
    """Σ |catch - truth| / Σ truth, in per cent."""
    return float(100 * np.abs(catch - truth).sum() / truth.sum())


def error_by_age(catch: Array, truth: Array) -> Array:
    """As `error`, for each age. NaN for an age of which none was caught."""
    total = truth.sum(axis=0)
    return np.asarray(100 * np.abs(catch - truth).sum(axis=0) / np.where(total > 0, total, np.nan))


def age_labels(sample: Sample) -> list[str]:
    """The ages as text, with a + on a plus group."""
    plus_group = sample.ages[-1] if sample.plus_group else None
    return [f"{age}+" if age == plus_group else str(age) for age in sample.ages]


def quantities(sample: Sample, found: Aged, truth: Array | None) -> list[Output]:
    """The quantities of the ages `found`, with their errors if the `truth` is known."""
    mean_age = (found.catch @ sample.ages).sum() / found.catch.sum()
    observed = sample.catch.lengths.numbers
    misfit = error(found.catch @ sample.catch.shares, observed)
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


def by_age(sample: Sample, lengths: Lengths, numbers: Array, unit: str = "") -> list[Output]:
    """A gear's `numbers` by year and age, in the years when its `lengths` were sampled."""
    years = lengths.years[lengths.sampled] + (0 if lengths.dated else 1)
    first = Output("year", "Year" if lengths.dated else "Sample", years, exact=True)
    shown = np.where(numbers < _TRACE * numbers.sum(axis=1, keepdims=True), 0, numbers)
    return [first, *_ages(sample, shown[lengths.sampled].T, unit)]


def by_length(sample: Sample, row: int, components: Array, unit: str) -> list[Output]:
    """The catch by class in the year at `row`, and its `components`, shaped (age, class)."""
    lengths = sample.catch.lengths
    return [
        Output("length", "Length from", lengths.edges[:-1].round(6), "cm", exact=True),
        Output("upper", "Length to", lengths.edges[1:].round(6), "cm", exact=True),
        Output("count", "Caught", lengths.numbers[row], unit),
        *_ages(sample, components.round(6), unit),
    ]


def methods(sample: Sample, rivals: Mapping[str, Aged], truth: Array | None) -> list[Output]:
    """A row of headline quantities for each of the methods in `rivals`."""
    rows = [
        [output for output in quantities(sample, found, truth) if output.headline]
        for found in rivals.values()
    ]
    converged = [
        "No" if found.non_convergence else "Yes" if found.rounds else ""
        for found in rivals.values()
    ]
    return [
        Output("method", "Method", np.array(list(rivals)), exact=True),
        *(
            Output(first.name, first.label, np.array([row[i].values for row in rows]), first.unit)
            for i, first in enumerate(rows[0])
        ),
        Output("converged", "Converged", np.array(converged), exact=True),
    ]
