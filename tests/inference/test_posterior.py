"""The samplers, against posteriors that are known in closed form."""

import numpy as np
import pytest
from scipy import stats

from explorer import InputError, Prior
from explorer.inference import posterior, posterior_mcmc, posterior_sir
from explorer.inference.likelihood import Deviance, Likelihood, Series
from explorer.inference.problem import Axis, Problem

LEVELS = [0.025, 0.25, 0.5, 0.75, 0.975]
X = np.arange(7.0)
Y = np.array([1.2, 1.1, 2.6, 2.2, 3.9, 3.4, 4.9])
each_sampler = pytest.mark.parametrize("method", ["sir", "mcmc"])


def target(residuals, likelihood, log=False, **priors):
    span = (0.01, 10) if log else (-10, 10)
    axes = {name: Axis(name, name, name, "", 0.5, 0.5, span, span, log) for name in priors}
    return posterior.Target(Problem(axes, tuple(priors), residuals, likelihood), priors)


def known_scatter(count):
    return Deviance((Series("y", np.arange(count)),))


def assert_follows(values, truth):
    """0.025 is over three standard errors of a share among 4000 independent draws."""
    assert truth.cdf(np.quantile(values, LEVELS)) == pytest.approx(LEVELS, abs=0.025)


@each_sampler
def test_a_beta_prior_and_binomial_data_give_a_beta_on_a_log_search_scale(method):
    def residuals(v):
        return np.sqrt(-2 * (3 * np.log(v["p"]) + 17 * np.log1p(-v["p"])))[:, None]

    aim = target(residuals, known_scatter(1), log=True, p=Prior.beta(2, 2))
    draws = posterior.sample(aim, 4000, 1, method)
    assert_follows(draws.values["p"], stats.beta(5, 19))
    assert posterior.mode(aim, draws.values)["p"] == pytest.approx(4 / 22, rel=1e-4)
    assert not draws.warnings


def test_with_level_and_scatter_integrated_out_a_slope_follows_students_t():
    def residuals(v):
        errors = Y - v["slope"][:, None] * X
        return errors - errors.mean(axis=1, keepdims=True)

    aim = target(residuals, Likelihood((Series("y", X),), solved=1), slope=Prior.uniform(-9, 9))
    line, found = stats.linregress(X, Y), posterior.sample(aim, 20_000, 1).values["slope"]
    tails = stats.t(len(X) - 2, line.slope, line.stderr).cdf(np.quantile(found, [0.025, 0.975]))
    assert tails == pytest.approx([0.025, 0.975], abs=0.004)  # n - 1 degrees would give 0.036


@each_sampler
def test_a_narrow_ridge_far_inside_a_wide_prior(method):
    def residuals(v):
        return np.c_[(v["a"] + v["b"] - 40) / 0.01, v["a"] - v["b"]]

    wide = Prior.uniform(-1000, 1000)
    found = posterior.sample(target(residuals, known_scatter(2), a=wide, b=wide), 4000, 2, method)
    assert_follows(found.values["a"] + found.values["b"], stats.norm(40, 0.01))
    assert_follows(found.values["a"] - found.values["b"], stats.norm())


@each_sampler
def test_infeasible_values_are_counted_and_never_drawn(method):
    def residuals(v):
        return np.where(v["a"] > 0, 0.0, np.nan)[:, None]

    found = posterior.sample(
        target(residuals, known_scatter(1), a=Prior.normal(0, 1)), 4000, 1, method
    )
    assert_follows(found.values["a"], stats.halfnorm())
    assert 0 < found.diagnostics["Infeasible trials"] < found.diagnostics["Trials"]
    with pytest.raises(InputError, match="at every draw from the priors"):
        posterior.sample(
            target(residuals, known_scatter(1), a=Prior.uniform(-2, -1)), 100, 1, method
        )


def test_thin_sir_warns_and_automatic_turns_to_mcmc(monkeypatch):
    monkeypatch.setattr(posterior_sir, "_MOST_ROUNDS", 0)  # so it cannot adapt
    monkeypatch.setattr(posterior_sir, "_ATTEMPTS", 1)
    aim = target(lambda v: v["a"][:, None] / 0.002, known_scatter(1), a=Prior.normal(0, 1))
    thin, rescued = posterior.sample(aim, 4000, 1, "sir"), posterior.sample(aim, 4000, 1)
    assert thin.diagnostics["Effective sample size"] < 400
    assert "Too few trials" in thin.warnings[0]
    assert (rescued.method, rescued.warnings) == ("Posterior (MCMC)", ())
    assert_follows(rescued.values["a"], stats.norm(0, 0.002))
    monkeypatch.setattr(posterior_mcmc, "_MOST_STEPS", 40)
    short, again = (posterior.sample(aim, 4000, 1, "mcmc") for _ in range(2))
    assert "mixed slowly" in short.warnings[0]
    assert (short.values["a"] == again.values["a"]).all()


@pytest.mark.parametrize(
    ("prior", "words"),
    [(Prior.uniform(-20, 10), "upper end of its prior"), (Prior.normal(0, 1), "disagree")],
)
def test_a_prior_that_decides_the_answer_is_pointed_out(prior, words):
    aim = target(lambda v: (v["a"][:, None] - 10) / 0.5, known_scatter(1), a=prior)
    (warning,) = posterior.sample(aim, 500, 1).warnings
    assert words in warning
