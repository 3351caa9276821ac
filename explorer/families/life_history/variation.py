"""What a fit of an aged stock leaves out: its year classes, and doubt about what is assumed.

The fit gives every year class its average strength. An index sees only a few smooth patterns in
their true strengths, so those patterns are the unknowns that its intervals allow for.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import scipy

from explorer.core.indexed import IndexedStock
from explorer.core.parameters import CONVENTION, Number
from explorer.core.results import Fit, is_score
from explorer.core.values import Values
from explorer.equations import Array
from explorer.families.life_history.schedules import LifeHistory
from explorer.inference.checks import Check
from explorer.inference.cutoff import Z_95
from explorer.inference.intervals import Interval, Region
from explorer.inference.latent import Latent
from explorer.inference.problem import Progress, unwatched

STRENGTHS = "year_classes"  # in a batch: those alive at the start but the oldest, then one a year
_MOST_PATTERNS, _EXPLAINED = 9, 0.995  # of the variance of the biomass, given its last value
_NUDGE = 1e-5
_EXPLAINS = "explains pattern"

RECRUITMENT_SD = Number(
    0.6,
    label="Recruitment variation",
    symbol="σR",
    unit="",
    doc="The standard deviation of log recruitment. Intervals and risks allow for it, and the "
    "estimates have average recruitment.",
    bounds=(0, 3),
    span=(0, 1.2),
    scenario=True,
    basis=CONVENTION,
)


def with_strengths(
    p: Values, numbers: Array, recruit: Callable[[Array], Array]
) -> tuple[Array, Callable[[Array], Array]]:
    """The first `numbers` and the `recruit` of each year in turn, with any year classes in `p`."""
    strengths = p.auxiliary(STRENGTHS)
    if strengths is None:
        return numbers, recruit
    alive = numbers.shape[-1] - 1
    first = np.hstack([strengths[:, :alive], np.ones((len(strengths), 1))])
    later = iter(strengths[:, alive:].T)
    return numbers * first[:, None], lambda parents: recruit(parents) * next(later, 1.0)


def year_classes(model: IndexedStock) -> int:
    """How many of the `model`'s year classes have a strength."""
    return len(LifeHistory(model).ages) - 1 + len(model.history().catch)


@np.errstate(all="ignore")
def _patterns(model: IndexedStock) -> Array:
    """The orthonormal patterns of log strength that most move the biomass, a row each.

    The first is all that moves the last biomass. It would swamp the others in a depleted stock.
    """
    count = year_classes(model)
    nudged = 1 + _NUDGE * np.eye(count + 1, count, -1)
    logs = np.log(
        np.vstack([model.biomass(p) for p in model.batches({STRENGTHS: nudged}, unwatched)])
    )
    slopes = np.nan_to_num(logs[1:] - logs[0], posinf=0, neginf=0)
    last = slopes[:, -1] / np.maximum(np.linalg.norm(slopes[:, -1]), 1e-300)
    others, sizes, _ = np.linalg.svd(slopes - np.outer(last, last @ slopes), full_matrices=False)
    needed = np.searchsorted(np.cumsum(sizes**2), _EXPLAINED * (sizes**2).sum()) + 1
    return np.vstack([last, others[:, : min(needed, _MOST_PATTERNS - 1)].T])


def _steepness(usual: float, score: Array) -> Array:
    """Logit-normal about the `usual`: from 0.42 to 0.94 in 95% of stocks, if that is 0.75."""
    middle = scipy.special.logit((usual - 0.2) / 0.8)
    return np.asarray(0.2 + 0.8 * scipy.special.expit(middle + 0.9 * score))


def _initial_f(natural_mortality: float, score: Array) -> Array:
    """Most likely nothing, and in 95% of stocks under M, which is near Fmsy."""
    return np.asarray(natural_mortality * (score / Z_95) ** 2)


def latent(model: IndexedStock, sampled: bool) -> Latent | None:
    """The year classes of a possible stock, to be `sampled` or else profiled.

    A profile takes in the unconfirmed conventions too, which a posterior leaves to its priors.
    Recruitment keeps its average: over the draws of a sample, and at the likeliest of a profile.
    """
    sd, parameters = model.value("recruitment_sd"), model.parameters
    patterns = sd * _patterns(model) if sd else np.empty((0, 0))
    doubts = {
        name: doubt
        for name in (() if sampled else model.ungiven().conventions)
        if (doubt := _DOUBTS.get(name))
    }

    def values(scores: Array) -> dict[str, Array]:
        found = {
            name: doubt(parameters[anchor or name], score)
            for (name, (doubt, anchor)), score in zip(doubts.items(), scores.T, strict=False)
        }
        if sd:
            logs = scores[:, len(doubts) :] @ patterns
            found[STRENGTHS] = np.exp(logs - (patterns**2).sum(axis=0) / 2 if sampled else logs)
        return found

    count = len(patterns) + len(doubts)
    return Latent(count, values, "the variation of recruitment") if count else None


# How each convention varies among stocks, and the parameter that it is scaled by, if another.
_DOUBTS: Mapping[str, tuple[Callable[[float, Array], Array], str]] = {
    "steepness": (_steepness, ""),
    "stock_recruit.steepness": (_steepness, ""),
    "initial_f": (_initial_f, "natural_mortality"),
}


def headline_intervals(
    model: IndexedStock, region: Region, textbook: Mapping[str, Interval], progress: Progress
) -> Mapping[str, Interval]:
    """The `textbook` intervals of a fitted `model`, widened for all that its fit leaves out."""
    unknowns = latent(model, sampled=False) if textbook else None
    refit = unknowns.refitted(region.optimum) if unknowns else None
    if refit is None:
        return textbook
    model.cached(_EXPLAINS, model.signature(), refit.explains_pattern)
    headlines = (output.name for output in model.variables() if output.headline)
    names = [name for name in headlines if name in textbook and not is_score(name)]

    def quantities(varied: Mapping[str, Array]) -> dict[str, Array]:
        found = model.quantities_at(varied)
        return {name: found[name] for name in names if name in found}

    wider = refit.intervals(quantities, progress)
    return {name: ends.joined(wider.get(name, ends)) for name, ends in textbook.items()}


def judged(fit: Fit) -> Fit:
    """The `fit`, with no fault found in runs of residuals that its intervals allow for."""
    if not fit.model.cached(_EXPLAINS, fit.model.signature(), lambda: False):
        return fit
    message = "The residuals come in runs, as year classes of usual strength would make them."
    excused = Check("no_pattern", True, "No pattern beyond the year classes", message)
    checks = (excused if one.name == excused.name and not one.passed else one for one in fit.checks)
    return replace(fit, checks=tuple(checks))
