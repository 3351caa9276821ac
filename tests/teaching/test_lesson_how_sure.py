"""Each number and shape that the lesson, and its notes, claim."""

from itertools import product

import numpy as np
import pytest
from scipy.stats import chi2, lognorm, norm

import explorer as fx
from explorer.inference.posterior_sir import LEAST_EFFECTIVE, MOST_WEIGHT, effective_size


@pytest.fixture
def names(lesson_names):
    return lesson_names("13-how-sure-are-we")


def test_the_opening_and_the_answers_in_the_notes(names):
    answers = {key: getattr(one, "answer", None) for key, one in names.lesson.exercises.items()}
    assert names.best.quantities["depletion"] == pytest.approx(0.61, abs=0.005)
    assert names.best.quantities["msy"] == pytest.approx(1700, abs=50)
    assert names.perch.likelihood().points == 43
    rival = names.lesson.exercises["rival"].solved()
    assert (rival.K, rival.quantities["msy"]) == pytest.approx((250_000, 620), rel=0.03)
    assert answers["profile"] == pytest.approx(4050, abs=50)
    assert names.yields.low < 10
    assert answers["replicates"] == "It hardly changes"
    assert (*names.few, *names.many) == pytest.approx((0.46, 0.81) * 2, abs=0.02)
    assert answers["floor"] == pytest.approx(1050, abs=60)
    assert answers["open-mind"] == "It nearly triples"


def test_the_methods_agree_on_depletion_and_only_the_prior_puts_a_floor_under_msy(names):
    assert names.informed.prior("r").quantile([0.025, 0.975]) == pytest.approx(
        [0.02, 0.13], abs=0.004
    )
    assert tuple(names.share) == pytest.approx((0.42, 0.83), abs=0.006)
    bootstrap, posterior = names.perch.bootstrap(), names.informed.posterior()
    for found in (bootstrap, posterior):
        assert tuple(found.intervals["depletion"]) == pytest.approx(tuple(names.share), abs=0.09)
    assert bootstrap.intervals["msy"].low < 10
    vague = names.informed.clone().set_prior("r", fx.Prior.log_uniform(1e-4, 0.2))
    assert vague.posterior().intervals["msy"].low < 20


def test_a_confident_wrong_prior_gives_a_narrow_hopeful_interval(names):
    sure = names.informed.clone().set_prior("r", fx.Prior.lognormal(0.2, 0.2)).posterior()
    assert sure.intervals["depletion"].low > 0.85


def test_the_end_of_a_flat_prior_moves_the_tail_and_not_the_peak(names):
    usual, wider = names.reduction.grid(), names.wider.grid()
    assert (usual.quantile(0.95), wider.quantile(0.95)) == pytest.approx((850e3, 2500e3), rel=0.03)
    assert (usual.mode, wider.mode) == pytest.approx((220e3, 220e3), rel=0.03)
    assert wider.mode == pytest.approx(usual.mode, rel=0.01)  # a flat prior does not move the peak
    assert usual.density[0] < 1e-6 * usual.density.max() < 1e-4 * usual.density[-1]


def test_the_survey_alone_falls_outside_the_interval(names):
    assert names.left == pytest.approx({"survey": 0.32, "cpue": 0.71}, abs=0.005)
    assert names.left["survey"] < names.share.low
    official = 34_500  # ICES (1999), 1995 table 7.1.9
    assert official < names.perch.column("biomass")[-1] / 3


def test_where_the_cutoff_comes_from(names):
    assert chi2.ppf(0.95, 1) / 2 == pytest.approx(1.92, abs=0.005)
    assert norm.interval(0.95, 10, 1) == pytest.approx((8.04, 11.96), abs=0.005)
    rise = norm.logpdf(10, 10) - norm.logpdf(10, 12.5)
    assert names.lesson.exercises["rise"].answer == pytest.approx(rise)
    assert names.perch.profile("depletion").cutoff == pytest.approx(2.2, abs=0.05)


@pytest.mark.parametrize(
    ("r", "K", "rise"), [(0.01, 247_000, 0.4), (0.035, 196_000, 0), (0.1, 144_000, 2.3)]
)
def test_the_rows_of_the_profile(names, r, K, rise):
    held = names.perch.clone().set(r=r).fix("r").fit()
    assert held.parameters["K"] == pytest.approx(K, abs=500)
    assert held.quantities["nll"] - names.least == pytest.approx(rise, abs=0.05)


def test_the_examples_by_hand(names):
    every_mean = np.mean(list(product([2, 3, 4, 5, 11], repeat=5)), axis=1)
    assert names.ends == pytest.approx(np.quantile(every_mean, [0.025, 0.975]), abs=0.3)
    assert names.posterior == pytest.approx([0.25, 0.66, 0.09], abs=0.005)
    assert names.lesson.exercises["weigh"].answer == pytest.approx(0.36, abs=0.005)
    assert lognorm.interval(0.95, 0.5, scale=0.05) == pytest.approx((0.019, 0.133), abs=0.0005)
    assert names.lesson.exercises["prior-range"].answer == pytest.approx(0.133, abs=0.0005)
    assert names.lesson.exercises["effective"].answer == pytest.approx(
        effective_size(np.log(names.weights))
    )
    assert effective_size(np.log([0.97, 0.01, 0.01, 0.01])) == pytest.approx(1.06, abs=0.005)
    assert (LEAST_EFFECTIVE, MOST_WEIGHT) == (400, 0.01)
