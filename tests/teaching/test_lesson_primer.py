"""Each number and shape that the primer, and its notes, claim."""

import statistics
from math import exp, log

import numpy as np
import pytest


@pytest.fixture
def names(lesson_names):
    return lesson_names("00-logarithms-scatter-and-likelihood")


def test_the_answers_in_the_notes(names):
    answers = {key: one.answer for key, one in names.lesson.exercises.items()}
    assert answers == {
        "halve": pytest.approx(7.31, abs=0.005),
        "exp": pytest.approx(607, abs=0.5),
        "worse-miss": "The poor year",
        "log-residual": pytest.approx(-0.51, abs=0.005),
        "cv": 0.25,
        "range": pytest.approx(89.8, abs=0.005),
        "lopsided": "A long tail of large catches",
        "lognormal-range": pytest.approx(360, abs=0.5),
        "likeliest": 50,
        "same-best": "At the same guess",
    }


def test_doubling_is_a_straight_line_in_logarithms(names):
    logs = names.doubling["ln(fish)"]
    assert list(logs[:3].round(2)) == [4.61, 5.30, 5.99]
    assert np.diff(logs) == pytest.approx(log(2))
    assert list(names.changes["Multiplier"][2:7].round(2)) == [0.5, 0.9, 1, 1.11, 1.99]
    assert (names.good, names.poor) == pytest.approx((0.10, 0.69), abs=0.005)


def test_the_bell_holds_95_in_100_within_its_range(names):
    bell = statistics.NormalDist.from_samples([47, 47, 50, 53, 53])
    assert (bell.mean, bell.stdev) == (50, 3)
    shaded = names.bell(3).Area.I
    assert shaded.range(0) == pytest.approx((bell.inv_cdf(0.025), bell.inv_cdf(0.975)), abs=0.001)
    assert shaded.range(0) == pytest.approx((44.1, 55.9), abs=0.05)


def test_the_simulated_hauls_are_as_described(names):
    assert np.median(names.catches) == pytest.approx(100, rel=0.03)
    assert np.log(names.catches).std() == pytest.approx(0.5, abs=0.01)
    assert np.mean((names.catches > 38) & (names.catches < 266)) == pytest.approx(0.95, abs=0.01)


def test_the_two_scores_differ_only_in_scale(names):
    heights = [statistics.NormalDist(47, 3).pdf(length) for length in names.fish]
    assert heights == pytest.approx([0.126, 0.055, 0.018], abs=0.0005)
    assert [round(names.likelihood(mean), 5) for mean in (47, 50)] == [0.00012, 0.00055]
    table = names.scores.set_index("Guess at the mean (cm)")
    assert table.loc[[47, 50]].round(1).to_numpy().tolist() == [[9.0, 53], [7.5, 26]]
    assert names.likelihood(50) / names.likelihood(47) == pytest.approx(exp(1.5))
    rest = table["Negative log-likelihood"] - table["Sum of squares"] / (2 * 3**2)
    assert np.ptp(rest) < 1e-12
