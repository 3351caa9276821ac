"""The risks of ICES (1999), 1993 section 2.1.1, and of our plug-in estimator of θ."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import linregress

import explorer as fx
from explorer.families.shrinkage.equations import estimated_risk, regress

TAU2 = np.array([0, 0.5, 1, 2, 4, 9, 25])


def test_risks_match_independent_quadrature():
    found = [fx.Shrinkage(tau2=tau2, n=10).quantities for tau2 in TAU2]
    for name, expected in {
        "risk_mean": TAU2,
        "risk_optimal": [0, 0.3333, 0.5, 0.6667, 0.8, 0.9, 0.9615],
        "risk_estimated": [0.4945, 0.6627, 0.7970, 0.9886, 1.1788, 1.2437, 1.1242],
    }.items():
        assert [one[name] for one in found] == pytest.approx(expected, abs=1e-4)
    known_sigma = [0.4670, 0.6435, 0.7842, 0.9846, 1.1820, 1.2449, 1.1190]
    assert sum(estimated_risk(TAU2, np.inf)) == pytest.approx(known_sigma, abs=1e-4)


@pytest.mark.parametrize("n", [3, 6])
def test_the_estimated_risk_matches_whole_simulated_regressions(n):
    x, tau2 = np.linspace(-1, 1, n), 2.0
    slope = np.sqrt(tau2 / (x @ x))
    y = slope * x + np.random.default_rng(1).standard_normal((400_000, n))
    _, slopes, t2 = regress(x, y)
    assert t2[0] == pytest.approx((linregress(x, y[0]).slope / linregress(x, y[0]).stderr) ** 2)
    errors = (slopes * t2 / (1 + t2) - slope) * np.sqrt(x @ x)
    variance, bias = estimated_risk(np.array([tau2]), n)
    assert (variance[0], bias[0]) == pytest.approx((errors.var(), errors.mean() ** 2), abs=0.01)


@given(st.floats(0, 100), st.floats(0, 1))
def test_no_fixed_theta_beats_the_best(tau2, theta):
    found = fx.Shrinkage(tau2=tau2, manual_theta=theta).quantities
    assert found["risk_optimal"] <= min(found["risk_manual"], found["risk_mean"], 1) + 1e-12


def test_the_simulation_agrees_with_the_formula_and_follows_its_seed():
    sheet = fx.Shrinkage(seed=3).sheet
    # 4,000 replicates give a mean square to about 2.2%.
    assert sheet["simulated_mse"].tolist() == pytest.approx(sheet["mse"].tolist(), rel=0.07)
    assert sheet.equals(fx.Shrinkage(seed=3).sheet)
    assert not sheet.equals(fx.Shrinkage(seed=4).sheet)
