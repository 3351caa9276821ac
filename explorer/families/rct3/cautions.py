"""The ways in which one year class's prediction can mislead."""

from collections.abc import Iterable

import numpy as np

from explorer.families.rct3.forecast import Forecast
from explorer.inference.checks import Check
from explorer.inference.words import listed

WEAK = 0.3  # a correlation at which the calibration slope is 11 times the predictive one
SMALL = 5.0  # an index value whose changes the added 1 damps by a sixth
FEW = 5


def traps(forecast: Forecast, row: int, method: str) -> list[Check]:
    history, past, used = forecast.history, forecast.past, forecast.used[row]
    year, correlation = f"{history.years[row]:.0f}", past.correlation[row]
    hidden = "The functional slope is positive regardless, which hides this. "
    found = {
        "positive_correlation": (
            used & (correlation < 0),
            "Negative correlation",
            "More in the index has gone with fewer recruits. "
            + hidden * (method == "functional")
            + "Leave it out unless you can explain that.",
            "Every index in use has risen with recruitment.",
        ),
        "clear_correlation": (
            used & (np.abs(correlation) < WEAK),
            "Almost no correlation",
            f"Within {WEAK} of zero an index says little, and its calibration slope blows up. "
            "Shrink, or leave it out.",
            f"No correlation is within {WEAK} of zero.",
        ),
        "index_scale": (
            used & (past.x_mean[row] < np.log1p(SMALL)),
            "Values near 1",
            f"An index that is typically under {SMALL:g} is flattened by the 1 added before "
            "taking logarithms. Multiply it by 100 or so.",
            "No index is small enough to be much flattened by adding 1.",
        ),
        "enough_points": (
            used & (past.n[row] < FEW),
            "Few points",
            f"A line through fewer than {FEW} points' worth of data can fit closely by luck, and "
            "take too much weight. Shrink, or raise the fewest points.",
            f"Every regression has at least {FEW} points' worth of data.",
        ),
    }
    checks = [_has_index(bool(used.any()), year)]
    for name, (wrong, title, advice, fine) in found.items() if used.any() else ():
        if names := [history.names[i] for i in np.flatnonzero(wrong)]:
            message = f"{title} for {year}: {listed(names)}. {advice}"
            checks.append(Check(name, False, f"{title}: {_some(names)}", message, grave=False))
        else:
            checks.append(Check(name, True, fine, fine))
    return checks


def _has_index(passed: bool, year: str) -> Check:
    if passed:
        return Check("has_index", True, "Has an index", f"An index bears on {year}.")
    message = (
        f"No index has both a value for {year} and enough earlier points that vary. "
        "With shrinkage, any prediction is just the mean."
    )
    return Check("has_index", False, f"No usable index for {year}", message)


def _some(names: Iterable[str]) -> str:
    first, *others = names
    return f"{first} and {len(others)} more" if len(others) > 1 else listed([first, *others])
