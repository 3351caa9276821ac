"""The tables of the time series of catch at length, and the warnings that go with them."""

from typing import Any

import numpy as np

from explorer.core.results import Output, Table
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.lengths.time_series_classes import FEWEST_CLASSES
from explorer.inference.checks import Check

_ALIKE = 1.05  # the largest yearly total over the smallest


def tables(model: Any, p: Values) -> dict[str, Table]:
    seen, found, fish = model.observed(), model.estimate(p), model.data.units.get("count", "")
    year = Output("year", "Year", seen.years, exact=True)

    def by_class(values: Array, unit: str) -> list[Output]:
        columns = zip(seen.edges[:-1], seen.labels, values[0, :, 1:].T, strict=True)
        return [year, *(Output(f"{low:g}", f"{text} cm", x, unit) for low, text, x in columns)]

    smoothed, doc = model.summary_series(p).values(), "From the data up to its own year."
    filtered = list(model.summary_series(p, model.filtered()).values())[:2]
    return {
        "sheet": [
            year,
            *(Output(one.name, one.label, one.values[0], one.unit) for one in smoothed),
            *(
                Output(
                    f"filtered_{one.name}", f"{one.label}, filtered", one.values[0], one.unit, doc
                )
                for one in filtered
            ),
        ],
        "numbers": lambda: by_class(found.numbers, fish),
        "fishing_mortality": lambda: by_class(found.fishing, "F per year"),
    }


def warnings(model: Any) -> list[Check]:
    seen, width, found = model.observed(), model.class_width, []
    if model.first_growth > 2 * width:
        message = (
            f"The smallest fish grow {model.first_growth:.3g} cm a year, but can gain only two "
            f"classes of {width} cm. Their growth is cut short, which understates F. Make the "
            f"classes {np.ceil(model.first_growth / 2):g} cm wide or more."
        )
        found.append(Check("narrow", False, "The classes are too narrow for the growth", message))
    if seen.seen[:, seen.source == 0].any(axis=0).sum() < FEWEST_CLASSES:
        message = f"Under {FEWEST_CLASSES} classes have any catch. Narrow them, or start lower."
        found.append(Check("few_classes", False, "Too few classes", message))
    if model.l_inf <= (needed := (seen.edges[-3] + seen.edges[-2]) / 2):
        message = (
            f"With L∞ = {model.l_inf:g} cm hardly a fish grows into the largest class, and yet it "
            f"has a catch. Raise L∞ above {needed:g} cm, or widen the classes."
        )
        found.append(Check("unreached", False, "Fish cannot reach the largest class", message))
    totals = model.catch().numbers.sum(axis=1)[model.catch().sampled]
    if totals.max() < _ALIKE * totals.min():
        message = (
            "Every year's catch adds up to about the same, as percentages or samples do. Raise "
            "each year to the numbers really caught, or the trends in F and the stock are false."
        )
        found.append(Check("scaled", False, "The catches look like proportions", message))
    if len(seen.names) == 1:
        message = (
            "With no survey or recruit index, the level of F rests on the growth and M that you "
            "give, and a recent trend in F is found late or mistaken for a trend in the stock."
        )
        found.append(Check("no_index", False, "These are catches alone", message, grave=False))
    return found
