"""The slopes of the extended filter's likelihood in any number of parameters, from one run.

Differences are taken only of the state-space model, which costs little to build. How the filter
responds to them follows from the smoother, and needs no further recursion of covariances.
"""

from dataclasses import replace

import numpy as np

from explorer.equations import Array
from explorer.inference import kalman
from explorer.inference.kalman import Filtered, Linear, Linearise, Smoothed

STEP = 1e-6


def curvature(
    here: Linearise, nudged: Linearise, path: Array, passes: int
) -> tuple[Filtered, Array, Array]:
    """As `kalman.extended`, with the gradient of its nll and the average information.

    `here` is the model at one parameter set. `nudged` is a batch of that set, and then one a `STEP`
    away for each parameter. The information is that of Gilmour et al. (1995).
    """
    paths = path
    for _ in range(passes - 1):
        paths = _smoothed_paths(kalman.forward(here(paths[:1])), _differences(nudged(paths)))
    filtered, change = kalman.forward(here(paths[:1])), _differences(nudged(paths))
    smoothed = kalman.smooth(filtered)
    # A variance has half the information of a mean that would move the residuals as much.
    working = _equivalent(filtered.system, smoothed, change, np.sqrt(0.5))
    errors = kalman.follow(working, filtered.updates).standardised[:, working.seen]
    return filtered, _gradient(filtered, smoothed, change), errors @ errors.T


def _differences(s: Linear) -> Linear:
    """The slope of each part, from the first of a batch to the rest."""

    def slopes(part: Array) -> Array:
        return (part[len(part) > 1 :] - part[0]) / STEP

    return Linear(
        slopes(s.mean),
        slopes(s.covariance),
        replace(s.transition, values=slopes(s.transition.values)),
        slopes(s.drift),
        slopes(s.noise),
        replace(s.design, values=slopes(s.design.values)),
        np.where(s.seen, slopes(s.observed), 0.0),
        slopes(s.variance),
        s.seen,
    )


def _next(values: Array) -> Array:
    """The following step's `values`, and 0 after the last."""
    return np.pad(values[:, 1:], ((0, 0), (0, 1), (0, 0)))


def _equivalent(system: Linear, smoothed: Smoothed, change: Linear, share: float) -> Linear:
    """The `system`, with the offsets that act on its smoothed path as a `change` in it does.

    They have this `share` of what comes from a change in a variance.
    """
    path, pulls, observations = smoothed
    errors = change.variance[:, None] * observations
    return replace(
        system,
        mean=change.mean + share * kalman.times(change.covariance, pulls[:, 0]),
        drift=change.drift + change.transition.times(path) + share * _next(pulls) @ change.noise,
        observed=change.observed - change.design.times(path) - share * errors,
    )


def _smoothed_paths(filtered: Filtered, change: Linear) -> Array:
    """The smoothed path, and then where a `STEP` along each `change` takes it."""
    smoothed = kalman.smooth(filtered)
    by_design = change.design.transposed.times(smoothed.observation_pulls)
    force = by_design + change.transition.transposed.times(_next(smoothed.state_pulls))
    system = _equivalent(filtered.system, smoothed, change, 1.0)
    slopes = kalman.smooth(kalman.follow(system, filtered.updates, force), force).path
    return np.vstack([smoothed.path, smoothed.path + STEP * slopes])


def _gradient(filtered: Filtered, smoothed: Smoothed, change: Linear) -> Array:
    """Of nll along each `change`: what comes through the means, and then the covariances."""
    s, pulls = filtered.system, smoothed.state_pulls
    offsets = _equivalent(s, smoothed, change, 0.5)
    covariance, noise = np.zeros((2, *s.noise.shape))
    variance = np.zeros(s.variance.shape)
    design, transition = np.empty(s.design.values.shape), np.empty(s.transition.values.shape)
    rows, columns = np.nonzero(s.transition.pattern)
    for each in kalman.information(filtered):
        after = filtered.updates[each.step].covariance
        if each.step:
            noise += each.forecast
        else:
            covariance += each.forecast
        variance += each.observations[0].diagonal()
        design[0, each.step] = (each.gain - each.gained @ after).take(s.design.entries)
        transition[0, each.step] = np.vecdot(each.crossed[0, rows], after[0, columns])
    pairs = (
        (offsets.mean, -pulls[:, 0]),
        (offsets.drift, -_next(pulls)),
        (offsets.observed, smoothed.observation_pulls),
        (change.covariance, covariance / 2),
        (change.noise, noise / 2),
        (change.variance, variance / 2),
        (change.design.values, design),
        (change.transition.values, transition),
    )
    return np.asarray(sum(part.reshape(len(part), -1) @ slope.ravel() for part, slope in pairs))
