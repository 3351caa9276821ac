"""Intervals and risks that allow for process error and an unknown start, on simulated stocks."""

import numpy as np
import param
import pytest

import explorer as fx
from tests.families.production.test_state_space import simulated
from tests.helpers import failed


def holds(interval, value):
    return interval.low <= value <= interval.high


def test_with_process_error_the_headline_intervals_hold_the_truth_and_the_textbooks_do_not():
    ours, textbook = [], []
    for frame, biomass in (simulated(seed, 25) for seed in range(12)):
        fit = fx.Schaefer(frame).fit()
        for name, truth in {
            "r": 0.4,
            "K": 1e4,
            "msy": 1000,
            "depletion": biomass[-1] / 1e4,
        }.items():
            ours.append(holds(fit.intervals[name], truth))
            textbook.append(holds(fit.textbook_intervals[name], truth))
    assert np.mean(textbook) < 0.7
    assert np.mean(ours) > 0.9


def test_an_interval_ends_where_the_state_space_models_own_profile_does():
    frame = simulated()[0]
    ours = fx.Schaefer(frame, initial_depletion=1, process_sd=0.1).fit().intervals["K"]
    general = fx.StateSpaceProduction(frame, initial_depletion=1).fix("process_sd")
    general.set_prior("observation_sd", fx.Prior.uniform(0, 3))
    assert [*ours] == pytest.approx([*general.profile("K").interval], rel=0.02)


def test_once_both_are_given_the_intervals_are_the_textbooks():
    stock = fx.Schaefer()
    assert set(stock.assumed) == {"initial_depletion", "process_sd"}
    neither = stock.fit()
    start = stock.confirm("initial_depletion").fit()
    both = stock.set(process_sd=0).fit()
    assert neither.passed
    assert both.intervals == both.textbook_intervals
    assert neither.intervals["K"].high > start.intervals["K"].high > both.intervals["K"].high
    assert neither.quantities == pytest.approx(both.quantities, rel=1e-4)


def test_a_check_names_a_stock_that_did_not_start_unfished():
    late = simulated(years=40, process_sd=0, scatters=(0.1,))[0].iloc[18:]
    assert "initial_depletion" in failed(fx.Schaefer(late).fit())
    assert "initial_depletion" not in failed(fx.Schaefer(late).free("initial_depletion").fit())


def test_a_users_model_gets_the_same_allowances_even_with_a_floor():
    class Floored(fx.BiomassModel):
        r = param.Number(0.3, bounds=(0, 2))
        K = param.Number(10_000, bounds=(0, None))

        def start(self, p):
            return p.K

        def step(self, biomass, catch, p):
            return np.maximum(biomass + p.r * biomass * (1 - biomass / p.K) - catch, 1.0)

    ours, theirs = Floored().fit().intervals, fx.Schaefer().fit().intervals
    for name in ("K", "msy", "depletion"):
        assert [*ours[name]] == pytest.approx([*theirs[name]], rel=0.02)


def test_the_estimates_alone_need_no_filter(monkeypatch):
    whole = fx.Schaefer().best_fit()
    monkeypatch.delattr(fx.BiomassModel, "filtered")
    assert fx.Schaefer().quick_fit().parameters == whole.parameters


def test_a_projection_is_as_unsure_of_todays_stock_as_the_profile_is():
    stock = fx.Schaefer(simulated()[0])
    profile = stock.fit().intervals["depletion"]
    ours, refitted = (
        stock.project(years=1, recruitment="none", **method).fans["depletion"].table.loc[2020]
        for method in ({}, {"uncertainty": "bootstrap", "runs": 100})
    )
    width = np.log(profile.high / profile.low) * 1.645 / 1.96  # as a 90% interval
    assert np.log(ours[95] / ours[5]) == pytest.approx(width, rel=0.25)
    assert np.log(refitted[95] / refitted[5]) < width / 2


def test_with_every_parameter_fixed_todays_stock_is_still_in_doubt():
    stock = fx.Schaefer(r=0.4, K=10_000, initial_depletion=1).fix("r", "K")
    today = stock.project(years=1, runs=100, recruitment="none").fans["spawners"].table.iloc[-2]
    assert today[95] > 1.3 * today[5]
