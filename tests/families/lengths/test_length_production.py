"""The production model fitted to lengths, and its two measures of fit."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multinomial

import explorer as fx
from explorer.core.plots.registry import plots_for
from explorer.data.kinds.length_classes import Lengths
from explorer.families.lengths.production import LengthProduction
from explorer.inference.distributions import Cumulative, Multinomial
from explorer.inference.likelihood import Series
from explorer.plotting.figure import Scene

pytestmark = pytest.mark.slow

TRUTH = {"recruitment": 20_000, "selectivity.x50": 33, "selectivity.x95": 37}
MEASURES = pytest.mark.parametrize("measure", ["multinomial", "cumulative"])


@pytest.fixture(scope="module")
def true():
    return LengthProduction(**TRUTH, stock_recruit="constant-recruitment")


def biology(true):
    """All of the simulated fish that the model does not estimate."""
    parts = true.clone().parts()
    del parts["selectivity"]
    return parts | {"natural_mortality": true.natural_mortality}


def with_lengths(true, numbers, years=None, **settings):
    """The example's catches, with no index and these lengths."""
    sampled = true.sampled()
    table = Lengths.of(sampled.years if years is None else years, sampled.lengths.edges, numbers)
    catches = true.data["catch"].frame[["year", "catch"]].rename(columns={"catch": "catch (t)"})
    tables = {"catch": catches, "lengths": table.to_data("Lengths")}
    return LengthProduction(tables, **biology(true), **settings)


def term(kind, observed, shares):
    cells = (Series("Lengths", np.arange(float(observed.size))),)
    component = kind("lengths", "Lengths", cells, observed=observed)
    return component.term(*component.columns(shares[None]))[0]


@pytest.mark.parametrize("kind", [Multinomial, Cumulative])
def test_a_measure_is_zero_on_equal_inputs_and_positive_on_others(kind):
    random = np.random.default_rng(1)
    for _ in range(20):
        counts = random.poisson(3, (3, 8)).astype(float)
        same = counts / counts.sum(axis=1, keepdims=True)
        assert term(kind, counts, same) == pytest.approx(0, abs=1e-12)
        assert term(kind, counts, random.dirichlet(np.ones(8), 3)) > 0


def test_the_measures_match_scipy_and_a_sum_by_hand():
    counts, shares = np.array([[5.0, 0, 15]]), np.array([[0.5, 0.2, 0.3]])
    exact, other = (multinomial.logpmf(counts[0], 20, p[0]) for p in (counts / 20, shares))
    assert term(Multinomial, counts, shares) == pytest.approx(exact - other)
    assert term(Cumulative, counts, shares) == pytest.approx(0.25**2 + 0.45**2)


@MEASURES
def test_the_scale_of_each_years_numbers_does_not_matter(true, measure):
    numbers = true.sampled().numbers
    scales = np.geomspace(1e-3, 1e5, len(numbers))[:, None]
    first, second = (with_lengths(true, n, measure=measure) for n in (numbers, numbers * scales))
    assert second.quantities["nll"] == pytest.approx(first.quantities["nll"])


@MEASURES
def test_noise_free_lengths_alone_give_back_the_parameters(true, measure):
    fit = with_lengths(true, true.every_year()[true.sampled().rows], measure=measure).fit()
    assert {name: fit.parameters[name] for name in TRUTH} == pytest.approx(TRUTH, rel=1e-3)
    assert fit.quantities["nll"] == pytest.approx(0, abs=1e-5)
    assert bool(fit.intervals) == (measure == "multinomial")
    assert ("no calibrated intervals" in repr(fit)) == (measure == "cumulative")


def test_the_example_which_was_simulated_fish_by_fish_gives_intervals_that_hold_the_truth(true):
    known = list(true.data.about.true_series["biomass"].values())
    assert true.column("biomass")[:-1] == pytest.approx(known, rel=1e-4)
    fit = LengthProduction().fit()
    assert fit.passed
    for name, value in TRUTH.items():
        assert fit.intervals[name].low < value < fit.intervals[name].high


def test_with_no_weight_on_lengths_the_objective_is_that_of_the_index_alone(true):
    frame = true.data["catch"].frame.rename(columns={"catch": "catch (t)"})
    plain = fx.AgeStructuredProduction(
        frame, recruitment=20_000, selectivity=true.selectivity, **biology(true)
    )
    unweighted = true.clone().set(lengths_weight=0)
    assert unweighted.quantities["nll"] == pytest.approx(plain.quantities["nll"])


def test_lengths_that_the_model_misses_fail_the_check_of_dispersion(true):
    checks = true.clone().set(**{"growth.l_inf": 62}).own_checks({})
    assert [check.name for check in checks if not check.passed] == ["dispersion"]


def test_the_cumulative_measure_refuses_intervals_in_words(true):
    model = true.clone().set(measure="cumulative")
    with pytest.raises(fx.InputError, match="multinomial"):
        model.bootstrap(10)


def test_a_peel_forgets_the_later_lengths(true):
    assert true.peeled(3).sampled().years[-1] == 2016


def test_stray_fish_and_years_without_catches_or_samples_get_notes(true):
    lengths = pd.DataFrame(
        {"length from (cm)": range(30, 130, 10), "2010": [60, 30, 5, 0, 0, 0, 0, 0, 0, 1]}
    )
    lengths["2012"], lengths["2021"] = lengths["2010"], lengths["2010"]
    model = LengthProduction({"catch": true.data["catch"].frame.iloc[:, :2], "lengths": lengths})
    model.set(**biology(true))
    notes = " ".join(model.notes)
    for words in ("no fish of 120 to 130 cm", "no samples in 2011", "the lengths of 2021"):
        assert words in notes
    assert np.isfinite(list(model.quantities.values())).all()
    assert np.isfinite(model.tables["lengths"].to_numpy()).all()
    assert all(draw(Scene(model)).title for draw in plots_for(model).draws())


def test_lengths_from_no_year_of_the_catches_are_refused(true):
    with pytest.raises(fx.InputError, match="2001 to 2020"):
        with_lengths(true, true.sampled().numbers[:1], [1990])


def test_an_index_cannot_be_chosen_where_the_data_have_none(true):
    with pytest.raises(fx.InputError, match="'survey': the data have none"):
        with_lengths(true, true.sampled().numbers, indices="survey")
