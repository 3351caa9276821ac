"""What a tuning has to own up to: its checks, and what it left out or assumed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from explorer.equations.tuning import HIGHEST_F
from explorer.inference.checks import Check
from explorer.inference.words import listed, rough

if TYPE_CHECKING:
    from explorer.families.vpa.tuned import Tuned


def _runs(values: NDArray[Any]) -> str:
    """Whole numbers, with consecutive ones as ranges."""
    parts = np.split(values, np.flatnonzero(np.diff(values) > 1) + 1)
    return listed([f"{p[0]}–{p[-1]}" if len(p) > 1 else f"{p[0]}" for p in parts])


def ages_in_words(model: "Tuned", marked: NDArray[Any]) -> str:
    ages = model.inputs().ages[np.flatnonzero(marked)]
    return f"age{'s' * (len(ages) > 1)} {_runs(ages)}"


def _cells(model: "Tuned", marked: NDArray[Any]) -> str:
    given, places = model.inputs(), dict[str, list[bool]]()
    for age in np.flatnonzero(marked.any(axis=0)):
        years = _runs(given.years[marked[:, age]])
        places.setdefault(years, [False] * marked.shape[1])[age] = True
    return "; ".join(f"{ages_in_words(model, np.array(v))} in {k}" for k, v in places.items())


def checks(model: "Tuned") -> Iterator[Check]:
    found = model.solution()
    count = f"{found.iterations} iteration{'s' * (found.iterations > 1)}"
    if found.converged:
        yield Check("converged", True, "Converged", f"The tuning converged in {count}.")
    elif found.sunk:
        message = (
            "Not converged: F sinks towards zero and the stock grows without end, so there is no "
            "answer. Lower the natural mortality, or shrink more strongly."
        )
        yield Check("converged", False, "Not converged", message)
    else:
        moving = (
            f"still moves by {rough(found.change, 2)}" if np.isfinite(found.change) else "is lost"
        )
        message = (
            f"Not converged: after {count} a log estimate {moving}, so these numbers are not "
            "the answer. Allow more iterations, or shrink more strongly."
        )
        yield Check("converged", False, "Not converged", message)
    if not found.catchability.points.any():
        message = (
            "No index is used, so this rests on mean F alone. A fleet needs two years inside "
            "the taper at an age below the plus group."
        )
        yield Check("tuned", False, "Not tuned", message)
    if (emptied := found.fishing > 0.99 * HIGHEST_F).any():
        message = (
            f"F runs away at {_cells(model, emptied)}: the tuning asks for fewer fish than were "
            "caught. Shrink more strongly, or sum sparse old ages into a plus group in the data."
        )
        yield Check("plausible_f", False, "F runs away", message)


def assumptions(model: "Tuned") -> Iterator[str]:
    found, index, last = model.solution(), model.fleets().index, model.last_year()
    for fleet, table, points in zip(
        model.chosen_fleets(), index, found.catchability.points, strict=True
    ):
        why = "fewer than two years of positive indices inside the taper and the catch's years"
        if not points.any():
            yield f"Left out {fleet.name!r}: at each true age it has {why}."
            continue
        if (short := np.isfinite(table).any(axis=0) & (points == 0)).any():
            yield f"Left out {fleet.name!r} at {ages_in_words(model, short)}: it has {why}."
        if (zero := table <= 0).any():
            yield f"Left out {fleet.name!r} at {_cells(model, zero)}: an index of 0 has no log."
        if np.isfinite(fleet.index[fleet.years > last]).any():
            yield f"Left out {fleet.name!r} after {last}, the last year of the catches."
    if found.assumed.any():
        yield (
            f"No index or shrinkage gives an estimate at {_cells(model, found.assumed)}. "
            "F there is taken from its mean in neighbouring years or ages."
        )
    if (empty := found.numbers[-1] == 0).any():
        yield (
            f"With no catch at {ages_in_words(model, empty)} in {last}, the numbers there cannot "
            "be estimated, and are shown as 0."
        )
