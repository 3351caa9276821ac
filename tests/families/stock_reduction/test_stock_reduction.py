"""Stock reduction, against an independent program and closed forms."""

import numpy as np
import pytest

import explorer as fx
from explorer.core.values import Values
from explorer.equations import cohort


def redfish(**values):
    return fx.StockReduction(fx.dataset("sebastes-marinus-reconstructed"), **values)


def test_lognormal_errors_would_give_perch_other_cvs_than_section_3_5_3():
    found = fx.StockReduction(unfished_biomass=320_000, scatter="lognormal").quantities
    assert (found["sigma_cpue"], found["sigma_survey"]) == pytest.approx((0.30, 0.29), abs=0.005)


def test_the_likelihood_is_that_of_normal_errors_with_a_constant_cv():
    perch, expected = fx.StockReduction(unfished_biomass=250_000), 0
    for name in ("cpue", "survey"):
        seen, predicted = perch.sheet[[name, f"predicted_{name}"]].dropna().to_numpy().T
        sd = perch.quantities[f"sigma_{name}"] * predicted
        expected += (np.log(sd / seen) + ((seen - predicted) / sd) ** 2 / 2).sum()
    assert perch.quantities["nll"] == pytest.approx(expected)


def test_the_perch_posterior_is_broad_and_peaks_below_the_printed_320_kt():
    steady = fx.StockReduction(recruitment_sd=0)
    grid = steady.grid()
    assert steady.set(unfished_biomass=grid.mode).quantities["depletion"] == pytest.approx(
        0.70, abs=0.005
    )
    assert steady.set(scatter="lognormal").grid().mode == pytest.approx(190e3, abs=5e3)
    varied = fx.StockReduction(series=1000).grid()
    assert varied.mode == pytest.approx(grid.mode, abs=10e3)
    height = np.interp(320e3, varied.sizes, varied.density) / varied.density.max()
    assert height == pytest.approx(0.6, abs=0.05)
    assert (varied.quantile(0.05), varied.quantile(0.95)) == pytest.approx((170e3, 850e3), rel=0.03)


def test_with_cvs_held_at_the_printed_values_the_perch_mode_is_250_kt():
    perch, sizes, nll = fx.StockReduction(), np.arange(150e3, 500e3, 10e3), 0
    biomass = perch.midway(perch.biomass(Values(perch, {"unfished_biomass": sizes})))
    for index, cv in zip(perch.history().fitted, (0.4, 0.3), strict=True):
        ratio = index.values[index.rows] / biomass[:, index.rows]
        ratio /= ratio.mean(axis=1, keepdims=True)
        nll += (((ratio - 1) / cv) ** 2 / 2 - np.log(ratio)).sum(axis=1)
    assert sizes[nll.argmin()] == 250e3


def test_without_chance_the_grid_agrees_with_sampling_under_any_prior():
    model = fx.StockReduction(recruitment_sd=0)
    model.set_prior("unfished_biomass", fx.Prior.lognormal(400e3, 0.6))
    found, grid = model.posterior(4000), model.grid()
    ends = grid.quantile(0.025), grid.quantile(0.975)
    assert tuple(found.intervals["unfished_biomass"]) == pytest.approx(ends, rel=0.04)
    assert found.mode["unfished_biomass"] == pytest.approx(grid.mode, rel=0.01)


@pytest.mark.slow
def test_the_posterior_allows_for_year_classes_as_the_grid_does():
    """The grid averages over whole random series, and shares no sampler with it."""
    model = redfish(series=2000)
    found, grid = model.posterior(1000), model.grid()
    ends = grid.quantile(0.025), grid.quantile(0.975)
    assert tuple(found.intervals["unfished_biomass"]) == pytest.approx(ends, rel=0.05)
    steady = model.set(recruitment_sd=0).grid()
    assert ends[0] < 0.95 * steady.quantile(0.025)


def test_the_grid_is_kept_while_b0_moves_and_follows_all_else():
    model = redfish()
    grid = model.grid()
    assert model.set(unfished_biomass=700e3).grid() is grid
    for change in ({"seed": 2}, {"growth.k": 0.055}, {"recruitment_sd": 0.3}):
        assert model.clone().set(**change).grid().quantile(0.5) != grid.quantile(0.5)
    model.set_prior("unfished_biomass", fx.Prior.uniform(1e3, 1e5))
    assert "No stock that the prior allows" in model.grid().warning
    assert model.tables["status"]["risk"].isna().all()


def test_each_dataset_brings_its_biology_and_other_data_are_asked_for_it():
    perch = fx.StockReduction()
    assert fx.StockReduction.given(redfish().data, perch).growth.l_inf == 55 != perch.growth.l_inf
    own = fx.StockReduction.given(perch.data.frame, perch)
    assert "growth" in own.missing
    with pytest.raises(fx.InputError, match="needs your stock's"):
        own.grid()
    assert not own.set(natural_mortality=0.05, **perch.clone().parts()).grid().warning


def test_a_pulse_takes_each_fleets_catch_and_refuses_more_than_there_is():
    random = np.random.default_rng(4)
    numbers, weight, natural = random.uniform(0.1, 1, (3, 5, 2, 6))
    selectivity = random.uniform(0.5, 1, (1, 3, 2, 6))
    biology, catch = cohort.Biology(weight, natural, weight, selectivity), np.array([0.2, 0, 0.1])
    left, rates = cohort.take_at_midseason(numbers, biology, catch, 0.5)
    before, after = numbers * np.exp(-natural / 4), left * np.exp(natural / 4)
    assert cohort.total(before - after, weight) == pytest.approx(np.full(5, 0.3))
    assert rates[:, 2] * cohort.total(before, weight * selectivity[:, 2]) == pytest.approx(
        [0.1] * 5
    )
    each_alone_could = np.full(3, 0.45 * cohort.total(before, weight)[0])
    left, rates = cohort.take_at_midseason(numbers, biology, each_alone_could, 0.5)
    assert np.isnan(left[0]).all()
    assert np.isnan(rates[0]).all()


def test_a_narrow_posterior_gets_more_points_about_its_peak():
    grid = fx.StockReduction(fx.dataset("simulated-stock")).borrow().grid()
    assert grid.posterior.max() < 0.35
    assert (np.diff(grid.sizes) > 0).all()
    assert "Few of the recruitment series fit the index (about 1)" in grid.warning


def test_a_large_grid_is_made_by_a_copy():
    model = fx.StockReduction()
    assert not model.slow_work()
    assert model.set(series=400).slow_work()
    model.slow_work()(twin := model.clone(), None)
    model.adopt_cache(twin)
    assert not model.set(unfished_biomass=300e3).slow_work()
