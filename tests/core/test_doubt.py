"""Doubt in a fixed parameter, against the closed form for a line through the origin."""

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer.core.fit_basis import fit_basis
from explorer.core.parameters import Doubt, Number

WORDS = {"symbol": "", "unit": "", "doc": "", "positive": True}


@pytest.fixture
def kind():
    class Product(fx.Curve):
        """y = a b x, which is impossible where b is under `least`."""

        x, y = "x", "y"
        a = Number(1, label="A", **WORDS)
        b = Number(2, label="B", fixed=True, **WORDS)
        least = Number(0.1, label="Least", fixed=True, **WORDS)
        b_cv = Doubt("b", "b", 0.2)

        def curve(self, x, p):
            return np.where(p.b < p.least, np.nan, p.a * p.b * x)

    return Product


@pytest.fixture
def line(kind):
    x = np.arange(1.0, 21)
    return kind(pd.DataFrame({"x": x, "y": 6 * x + 1e-3 * (-1) ** x}))


def test_the_interval_of_an_exact_fit_is_that_of_the_doubt(line):
    fit = line.fit()
    assert [*fit.intervals["a"]] == pytest.approx(3 * np.exp([-0.392, 0.392]), rel=1e-3)
    assert [*fit.textbook_intervals["a"]] == pytest.approx([3, 3], rel=1e-3)
    assert "b_cv" in fit.assumed
    assert [*line.set(b_cv=0).fit().intervals["a"]] == pytest.approx([3, 3], rel=1e-3)


def test_a_stated_prior_replaces_the_cv_and_outdates_the_fit(line):
    before = fit_basis(line)
    line.set_prior("b", fx.Prior.uniform(1, 3))
    assert fit_basis(line) != before
    assert [*line.fit().intervals["a"]] == pytest.approx([6 / 2.95, 6 / 1.05], rel=1e-3)


def test_an_impossible_end_is_reached_from_nearer_by(line):
    high = line.set(least=1.6).fit().intervals["a"].high
    assert high == pytest.approx(3 + 2 * 3 * np.expm1(0.196), rel=1e-3)
