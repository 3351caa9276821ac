"""The biomass filter against exact normal algebra, and against a particle filter."""

import numpy as np
import pytest

from explorer.inference.biomass_filter import Survey, filter_biomass

ONE = np.ones(1)


def log_likelihood(found):
    return -(np.log(2 * np.pi * found.variances) + found.errors**2 / found.variances).sum() / 2


def test_a_gompertz_stock_is_linear_in_logs_so_the_filter_and_smoother_are_exact():
    random, years, pull, sd = np.random.default_rng(3), 12, 0.7, 0.15
    surveys = [
        Survey(at, random.normal(size=len(at)), random.uniform(0.02, 0.1, (len(at), 1)))
        for at in (np.array([0, 1, 2, 5, 6, 9, 11]), np.array([4, 5, 8, 12]))
    ]
    found = filter_biomass(lambda b, _: 2 * b**pull, 3 * ONE, np.zeros(years), sd * ONE, surveys)

    lags = np.subtract.outer(*[np.arange(years + 1)] * 2)
    carried = np.tril(pull ** np.abs(lags))
    mean = carried @ (np.r_[np.log(3), [np.log(2)] * years] - sd**2 / 2)
    covariance = sd**2 * carried @ carried.T
    # Differences from each survey's first value do not depend on its q.
    picks = np.eye(years + 1)[np.concatenate([survey.years for survey in surveys])]
    less_first = np.delete(np.eye(11) - np.eye(11)[[0] * 7 + [7] * 4], [0, 7], axis=0)
    design, noise = less_first @ picks, np.diag(np.vstack([s.variances for s in surveys])[:, 0])
    gaps = less_first @ np.concatenate([survey.logs for survey in surveys]) - design @ mean
    spread = design @ covariance @ design.T + less_first @ noise @ less_first.T
    gain = covariance @ design.T @ np.linalg.inv(spread)

    exact = -(np.linalg.slogdet(2 * np.pi * spread)[1] + gaps @ np.linalg.solve(spread, gaps)) / 2
    means, variances = found.smoothed()
    assert log_likelihood(found) == pytest.approx(exact, rel=1e-8)
    assert means[:, 0] == pytest.approx(mean + gain @ gaps, rel=1e-8)
    assert variances[:, 0] == pytest.approx(np.diag(covariance - gain @ design @ covariance))
    assert [*found.last, *found.last_variance] == pytest.approx([*means[-1], *variances[-1]])


@pytest.mark.parametrize("timing", [0.0, 0.6])
def test_a_fished_schaefer_stock_agrees_with_weighted_particles(timing):
    random, years, sd, scatter = np.random.default_rng(5), 12, 0.1, 0.2
    catches = np.r_[[120.0] * 7, [50.0] * 5]

    def step(biomass, catch):
        return biomass + 0.4 * biomass * (1 - biomass / 1000) - catch

    shocks = np.exp(sd * random.normal(size=(years + 1, 200_000)) - sd**2 / 2)
    paths = [1000 * shocks[0]]
    for catch, shock in zip(catches, shocks[1:], strict=True):
        paths.append(np.maximum(step(paths[-1], catch), 1e-9) * shock)
    paths = np.array(paths)
    seen = np.log((1 - timing) * paths[:-1] + timing * paths[1:])
    logs = seen[:, 0] - 5 + scatter * random.normal(size=years)
    squares = years * (logs[:, None] - seen).var(axis=0)  # with ln q integrated out
    weights = np.exp(-squares / (2 * scatter**2)) / (2 * np.pi * scatter**2) ** ((years - 1) / 2)
    mean = np.average(np.log(paths), 1, weights)
    variance = np.average((np.log(paths) - mean[:, None]) ** 2, 1, weights)

    survey = Survey(np.arange(years), logs, np.full((years, 1), scatter**2), timing)
    found = filter_biomass(step, 1000 * ONE, catches, sd * ONE, [survey])
    means, variances = found.smoothed()
    # Linearising may cost a tenth of the 1.92 that bounds an interval, or a quarter of an error.
    assert log_likelihood(found) == pytest.approx(np.log(weights.mean() / years**0.5), abs=0.19)
    assert (np.abs(means[:, 0] - mean) < 0.25 * np.sqrt(variance)).all()
    assert np.sqrt(variances[:, 0]) == pytest.approx(np.sqrt(variance), rel=0.25)
