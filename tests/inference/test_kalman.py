"""The filter and smoother against the joint normal distribution, written out in full."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from explorer.inference import kalman

STEPS, SIZE, WIDTH = 6, 3, 2


def sparse(full, pattern):
    return kalman.Sparse(full[..., pattern], pattern)


def in_full(matrices):
    full = np.zeros((*matrices.values.shape[:2], *matrices.pattern.shape))
    full[..., matrices.pattern] = matrices.values
    return full


@pytest.fixture(scope="module")
def system():
    random = np.random.default_rng(1)
    roots = random.normal(size=(2, 2, SIZE, SIZE))
    roots[1, :, -1] = 0  # the last state has no noise of its own
    seen = np.ones((STEPS, WIDTH), bool)
    seen[1, 0], seen[3] = False, False
    return kalman.Linear(
        random.normal(size=(1, SIZE)),
        roots[0] @ roots[0].swapaxes(1, 2),
        sparse(random.normal(size=(2, STEPS, SIZE, SIZE)) / 2, ~np.eye(SIZE, k=1, dtype=bool)),
        random.normal(size=(2, STEPS, SIZE)),
        roots[1] @ roots[1].swapaxes(1, 2),
        sparse(random.normal(size=(1, STEPS, WIDTH, SIZE)), ~np.eye(WIDTH, SIZE, dtype=bool)),
        np.where(seen, random.normal(size=(1, STEPS, WIDTH)), np.nan),
        random.uniform(0.1, 1, (2, WIDTH)),
        seen,
    )


def conditioned(s, row, steps):
    """Every step's mean and covariance given the first steps' observations, and their nll."""
    links = np.eye(STEPS * SIZE)
    links[SIZE:, :-SIZE] -= block_diag(*in_full(s.transition)[row, :-1])
    spread = np.linalg.inv(links)
    mean = spread @ np.concatenate([s.mean[0], *s.drift[row, :-1]])
    cov = spread @ block_diag(s.covariance[row], *[s.noise[row]] * (STEPS - 1)) @ spread.T
    used = (s.seen & (np.arange(STEPS) < steps)[:, None]).ravel()
    design, observed = block_diag(*in_full(s.design)[0])[used], s.observed.ravel()[used]
    forecast = design @ cov @ design.T + np.diag(np.tile(s.variance[row], STEPS)[used])
    gain = cov @ design.T @ np.linalg.inv(forecast)
    after = (cov - gain @ design @ cov).reshape(STEPS, SIZE, STEPS, SIZE)
    density = multivariate_normal(design @ mean, forecast).logpdf(observed)
    return (
        (mean + gain @ (observed - design @ mean)).reshape(STEPS, SIZE),
        np.einsum("titj->tij", after),
        -density - used.sum() * np.log(2 * np.pi) / 2,
    )


@pytest.mark.parametrize("row", [0, 1])
def test_the_filter_smoother_and_likelihood_are_exact_for_a_linear_model(system, row):
    filtered = kalman.forward(system)
    smoothed, (mean, cov, nll) = kalman.backward(filtered), conditioned(system, row, STEPS)
    assert smoothed.mean[row] == pytest.approx(mean, abs=1e-9)
    assert smoothed.covariance[row] == pytest.approx(cov, abs=1e-9)
    assert filtered.nll[row] == pytest.approx(nll)
    for step in range(STEPS):
        mean, cov, _ = conditioned(system, row, step + 1)
        assert filtered.mean[row, step] == pytest.approx(mean[step], abs=1e-9)
        assert filtered.updates[step].covariance[row] == pytest.approx(cov[step], abs=1e-9)


def test_an_impossible_parameter_set_spoils_only_its_own_row(system):
    nll = kalman.forward(replace(system, variance=system.variance * [[1], [-1e6]])).nll
    assert nll[0] == pytest.approx(kalman.forward(system).nll[0])
    assert np.isnan(nll[1])


def test_repeated_passes_reach_the_mode_of_a_nonlinear_model():
    """A random walk seen through exp. At the mode, the slope of the log density is zero."""
    observed, one = np.array([1.0, 3.0, 8.0, 5.0]), np.ones((1, 4, 1, 1))

    def tangent(path):
        slope, seen = np.exp(path), np.ones((4, 1), bool)
        shifted = observed[:, None] - slope + slope * path
        prior = np.zeros((1, 1)), one[0, :1], sparse(one, seen[:1]), 0 * path, one[0, :1]
        design = sparse(slope[..., None], seen[:1])
        return kalman.Linear(*prior, design, shifted, np.ones((1, 1)), seen)

    x = kalman.settled(tangent, np.zeros((1, 4, 1)), 1e-10).ravel()
    steps = np.diff(x, prepend=0)
    slope = (observed - np.exp(x)) * np.exp(x) - steps + np.append(steps[1:], 0)
    assert slope == pytest.approx(0, abs=1e-7)
