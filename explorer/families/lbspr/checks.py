"""The ways in which SPR from lengths misleads, as far as the lengths themselves can show them."""

import numpy as np

from explorer.equations import Array
from explorer.families.lbspr.equations import SCORES
from explorer.families.lbspr.fitting import LEAST_F, MOST_F, Stocks
from explorer.families.lbspr.samples import Samples
from explorer.inference.checks import Check
from explorer.inference.words import rough

ROUNDING = 0.01  # of an SPR
_LEVELS = {"limit of 0.2": 0.2, "target of 0.4": 0.4}
_FEWEST_FISH, _FEWEST_CLASSES = 100, 6
_MOST_OVERSIZED = 0.01
_LEAST_REACH = 0.75  # of L∞, by the largest hundredth of the fish
_WIDEST_SPR = 0.4
_LEAST_GAP, _CHANCE_GAP = 0.04, 1.1  # between cumulative shares; the second is over the root of n
_RECENT_YEARS, _MOST_CHANGE = 5, 1.6  # of Z/M


def enough_fish(samples: Samples) -> Check:
    """Whether the last year has the fish, and the classes, to show a shape."""
    fish, classes = samples.fish[-1], np.count_nonzero(samples.counts[-1])
    counted = f"{fish:,.0f} fish in " if samples.are_counted else ""
    message = f"The sample has {counted}{classes} classes."
    if classes >= _FEWEST_CLASSES and (fish >= _FEWEST_FISH or not samples.are_counted):
        return Check("enough_fish", True, "Enough fish", message)
    advice = f" Its shape needs {_FEWEST_FISH} fish in {_FEWEST_CLASSES} classes. Measure more."
    return Check("enough_fish", False, "Too few fish", message + advice)


def inside_bounds(stock: Stocks) -> Check:
    """Whether the data chose F/M and selectivity."""
    f_over_m, top = stock.f_over_m.item(), stock.samples.edges[-1]
    if f_over_m < 2 * LEAST_F:
        message = (
            "The fish are as large as those of an unfished stock, or larger. If it is fished, then "
            "L∞ is too small, M/k is too large, or a strong year class has grown old."
        )
        return Check("inside_bounds", False, "No fishing can be seen", message)
    if f_over_m > 0.99 * MOST_F or stock.sl50.item() > 0.99 * top:
        message = (
            "F/M or selectivity ran to the largest value allowed, so the bound chose it. Check "
            "the unit of length, and that L∞ is not too large."
        )
        return Check("inside_bounds", False, "An estimate is on a bound", message)
    return Check("inside_bounds", True, "Inside the bounds", "No estimate rests on a bound.")


def determined(ends: Array) -> Check:
    """Whether sampling error alone, with these `ends` for SPR, leaves an answer."""
    message = f"Sampling alone puts SPR between {ends.min():.2f} and {ends.max():.2f}."
    if np.ptp(ends) <= _WIDEST_SPR:
        return Check("determined", True, "The sample fixes SPR", message)
    advice = " Measure more fish, from more landings."
    return Check("determined", False, "This sample cannot fix SPR", message + advice)


def narrow_classes(summed: float, at_midpoints: float) -> Check:
    """Whether SPR as it is `summed`, and as it is `at_midpoints`, tell the same story."""
    message = f"SPR is {summed:.2f}, and {at_midpoints:.2f} at the classes' midpoints."
    crossed = [name for name, level in _LEVELS.items() if at_midpoints < level <= summed]
    if not crossed or summed - at_midpoints <= ROUNDING:
        return Check("narrow_classes", True, "The width of the classes does not decide", message)
    message += (
        f" Only the R package's way of summing wide classes lifts it to the usual {crossed[0]}. "
        "Believe the lower figure, or measure in narrower classes."
    )
    return Check("narrow_classes", False, "The width of the classes decides", message)


def large_fish(samples: Samples, l_inf: float, cv: float) -> Check:
    """Whether the largest fish are about as large as L∞ says that they can be."""
    longest = l_inf * (1 + SCORES[-1] * cv)
    oversized, reach = samples.above(longest)[0][-1], samples.quantile(0.99)[-1]
    if oversized > _MOST_OVERSIZED:
        message = (
            f"{oversized:.0%} of the fish are over {rough(longest)} cm, which no fish can reach "
            "with this L∞ and its spread. SPR is then too high. Check L∞, and the unit of length."
        )
        return Check("large_fish", False, "Fish are too large for this L∞", message)
    message = f"One fish in a hundred is over {rough(reach)} cm, or {reach / l_inf:.0%} of L∞."
    if reach >= _LEAST_REACH * l_inf:
        return Check("large_fish", True, "The largest fish suit L∞", message)
    message += (
        " The model blames fishing. An L∞ that is too large, or a gear that misses large fish, "
        "looks the same, and SPR is then too low. Look for large fish with another gear."
    )
    return Check("large_fish", False, "Large fish are missing", message, grave=False)


def shape(stock: Stocks) -> Check:
    """Whether the fitted distribution follows the last year's, within chance and rounding."""
    samples = stock.samples
    gap = np.abs(np.cumsum(samples.shares[-1] - stock.shares[0])).max()
    chance = _CHANCE_GAP / np.sqrt(samples.fish[-1]) if samples.are_counted else 0
    message = f"The share of fish below any length is matched to within {gap:.1%}."
    if gap <= max(_LEAST_GAP, chance):
        return Check("shape", True, "The model follows the sample", message)
    message = (
        f"The share of fish below some length is missed by {gap:.0%}. A strong year class, two "
        "gears or a few large hauls can do this, and SPR may be far out. Look for a second hump."
    )
    return Check("shape", False, "The sample has another shape", message, grave=False)


def steady(stocks: Stocks) -> list[Check]:
    """Whether recent years agree, as those of a steady stock would. One year cannot tell."""
    years = stocks.samples.years
    recent = years > years[-1] - _RECENT_YEARS
    if recent.sum() < 2:
        return []
    rates = stocks.f_over_m[recent, 0]
    message = (
        f"Since {years[recent][0]}, F/M has lain between {rates.min():.2f} and {rates.max():.2f}."
    )
    if 1 + rates.max() <= _MOST_CHANGE * (1 + rates.min()):
        return [Check("steady", True, "The years agree", message)]
    message += (
        " The method assumes a steady stock. A passing year class, a change in fishing or in "
        "sampling, or small samples can do this. Do not act on one year."
    )
    return [Check("steady", False, "The years disagree", message, grave=False)]
