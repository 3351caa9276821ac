"""A fit's intervals against closed forms, and against the slow profile of each quantity."""

import numpy as np
import pandas as pd
import param
import pytest
import scipy

import explorer as fx
from explorer.inference.intervals import Interval
from tests.helpers import failed


def line(points, **methods):
    class Line(fx.Curve):
        x, y = "x", "y"
        a = param.Number(1.0, bounds=(-100, 100))
        b = param.Number(1.0, bounds=(-100, 100))

        def curve(self, x, p):
            return p.a + p.b * x

        def outputs(self, p):
            return {"at_twenty": p.a + 20 * p.b, "constant": 3.0}

    x = np.arange(float(points))
    y = 5 + 2 * x + np.random.default_rng(points).normal(0, 0.3, points)
    for name, method in methods.items():
        setattr(Line, name, method)
    return Line(pd.DataFrame({"x": x, "y": y})), x, y


@pytest.mark.parametrize("points", [3, 5, 8, 40])
def test_a_line_and_its_prediction_have_students_intervals(points):
    model, x, y = line(points)
    fit, t = model.fit(), scipy.stats.t.ppf(0.975, points - 2)
    best, matrix = np.polyfit(x, y, 1, cov=True)
    assert set(fit.intervals) == {"a", "b", "at_twenty"}
    for name, row in {"b": [1, 0], "a": [0, 1], "at_twenty": [20, 1]}.items():
        half = t * np.sqrt(row @ matrix @ row)
        expected = pytest.approx(best @ row + np.array([-half, half]), abs=0.01 * half)
        assert tuple(fit.intervals[name]) == expected
        assert tuple(model.profile(name).interval) == expected


def test_with_no_point_to_spare_nothing_is_known():
    fit = line(2)[0].fit()
    assert all(ends.open_low and ends.open_high for ends in fit.intervals.values())
    assert "enough_points" in failed(fit)


def test_a_few_near_exact_points_are_enough():
    age = np.arange(1, 8)
    lengths = pd.DataFrame({"age": age, "length": (90 * -np.expm1(-0.3 * (age + 0.2))).round(1)})
    assert "enough_points" not in failed(fx.VonBertalanffy(lengths).fit())


@pytest.mark.parametrize("name", ["simulated-stock", "pacific-ocean-perch"])
def test_a_headline_quantity_has_its_profile_interval(name):
    stock = fx.Schaefer(fx.dataset(name))
    fit = stock.fit()
    for quantity in ("msy", "depletion"):
        slow = tuple(stock.profile(quantity).interval)
        assert tuple(fit.textbook_intervals[quantity]) == pytest.approx(
            slow, abs=0.02 * np.ptp(slow)
        )


def test_the_checks_judge_the_intervals_that_a_model_gives():
    def vague(self, region, textbook, progress):
        return {**textbook, "b": Interval(-100, 100, True, True)}

    fit = line(20, headline_intervals=vague)[0].fit()
    assert fit.intervals["b"].open_high
    assert not fit.textbook_intervals["b"].open_high
    assert "determined" in failed(fit)
