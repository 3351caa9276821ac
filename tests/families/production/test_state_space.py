"""The state-space production model against SPiCT, JABBA, Schaefer and stocks of known truth."""

import json

import numpy as np
import pandas as pd
import pytest

import explorer as fx
from explorer import Prior


def simulated(seed=1, years=30, process_sd=0.1, scatters=(0.2,), timing=0.0):
    """A simulated Schaefer stock with r 0.4 and K 10,000, and its biomass."""
    random, biomass = np.random.default_rng(seed), [1e4]
    rates = np.interp(np.linspace(0, 1, years), [0, 0.25, 0.5, 0.6, 1], [0.16, 0.4, 0.4, 0.1, 0.1])
    for rate in rates:
        left = biomass[-1] * (1 + 0.4 * (1 - biomass[-1] / 1e4) - rate)
        biomass.append(left * np.exp(process_sd * random.normal() - process_sd**2 / 2))
    biomass = np.array(biomass)
    frame = pd.DataFrame({"year": 1990 + np.arange(years), "catch": rates * biomass[:-1]})
    late = np.broadcast_to(timing, len(scatters))
    for name, scatter, share in zip(("cpue", "survey"), scatters, late, strict=False):
        seen = (1 - share) * biomass[:-1] + share * biomass[1:]
        frame[name] = 1e-3 * seen * np.exp(scatter * random.normal(size=years))
    return frame, biomass


def printed(shared, case):
    return json.loads(shared(f"peers/state_space_{case}/expected.json").read_text())["printed"]


def test_albacore_msy_is_within_a_tenth_of_spicts(shared):
    theirs, data = printed(shared, "albacore"), shared("peers/state_space_albacore/data.csv")
    fit = fx.StateSpaceProduction(fx.read(data), shape=theirs["n"] - 1).fit()
    assert fit.quantities["msy"] == pytest.approx(theirs["MSYs"], rel=0.1)


def test_swordfish_msy_and_status_are_inside_jabbas_intervals(shared):
    theirs = printed(shared, "swordfish")
    data, errors = (shared(f"peers/state_space_swordfish/{name}.csv") for name in ("data", "se"))
    used = list(pd.read_csv(errors).columns[2:])
    tables = [fx.read(data, columns={"index": used}), fx.read(errors, columns={"cv": used})]
    stock = fx.StateSpaceProduction(tables, shape=0.188, observation_sd=0.2)
    stock.fix("observation_sd").free("initial_depletion")
    stock.set_prior("r", Prior.lognormal(0.42, 0.37)).set_prior("K", Prior.lognormal(2e5, 0.83))
    found = stock.set_prior("initial_depletion", Prior.lognormal(1, 0.25)).fit().quantities
    in_2015 = stock.sheet.set_index("year")["biomass"][2015] / found["b_msy"]
    for ours, name in (
        (found["msy"], "MSY"),
        (found["b_over_b_msy"], "B_Bmsy.cur"),
        (in_2015, "B_Bmsy.cur"),
        (found["f_over_f_msy"], "H_Hmsy.cur"),
        (stock.K, "K"),
        (stock.r, "r"),
    ):
        assert theirs[name]["LCI"] < ours < theirs[name]["UCI"], name


@pytest.mark.parametrize("timing", ["start", "mid"])
def test_with_no_process_error_it_is_schaefer(timing):
    ours = (
        fx.StateSpaceProduction(process_sd=0, index_timing=timing)
        .fix("process_sd")
        .fit()
        .quantities
    )
    theirs = fx.Schaefer(index_timing=timing).fit().quantities
    del theirs["nll"]
    assert {name: ours[name] for name in theirs} == pytest.approx(theirs, rel=1e-3)


def test_more_process_error_takes_the_stock_from_the_model_to_the_survey():
    stock = fx.StateSpaceProduction(simulated()[0], r=0.4, K=12_000, observation_sd=0.1)
    scatter = [stock.set(process_sd=sd).quantities["sigma"] for sd in (0, 0.05, 0.2, 0.6)]
    assert scatter == sorted(scatter, reverse=True)
    assert scatter[-1] < 0.1 * scatter[0]


def test_it_follows_the_true_stock_better_than_schaefer_does():
    misses = {fx.Schaefer: [], fx.StateSpaceProduction: []}
    for frame, truth in (simulated(seed, scatters=(0.1,)) for seed in range(4)):
        for kind, found in misses.items():
            found.append(np.log(kind(frame).fit().model.sheet["biomass"] / truth).std())
    assert np.mean(misses[fx.StateSpaceProduction]) < 0.8 * np.mean(misses[fx.Schaefer])


def test_process_error_is_kept_from_vanishing_by_its_prior():
    stock = fx.StateSpaceProduction(simulated(years=20, process_sd=0)[0])
    assert 0.04 < stock.fit().parameters["process_sd"] < 0.1


def test_each_index_has_its_own_timing():
    frame, truth = simulated(process_sd=0, scatters=(0, 0), timing=(0.25, 0.9))
    stock = fx.StateSpaceProduction(frame, r=0.4, K=1e4, process_sd=0)
    assert stock.quantities["sse"] > 0.01
    assert stock.set(survey_timing=[0.25, 0.9]).quantities["sse"] == pytest.approx(0, abs=1e-12)
    assert stock.set(process_sd=1e-3).sheet["biomass"].tolist() == pytest.approx(truth, rel=1e-3)


def test_a_rough_index_starts_with_less_weight():
    weights = fx.StateSpaceProduction(simulated(scatters=(0.1, 0.5))[0]).labelled("index_weights")
    assert weights["cpue"] > 4 * weights["survey"]


def test_a_value_with_next_to_no_weight_counts_for_nothing():
    frame, at = simulated()[0], {"r": 0.4, "K": 12_000}
    spoilt = frame.assign(cpue_weighting=1.0)
    spoilt.loc[10, ["cpue", "cpue_weighting"]] = 500, 1e-9
    frame.loc[10, "cpue"] = np.nan
    ours, theirs = (fx.StateSpaceProduction(one, **at).sheet["biomass"] for one in (spoilt, frame))
    assert ours.tolist() == pytest.approx(theirs.tolist(), rel=1e-6)


def test_the_unit_of_the_weightings_does_not_matter():
    frame, hauls = simulated()[0], np.resize([1.0, 2, 4], 30)
    few, many = (
        fx.StateSpaceProduction(frame.assign(cpue_weighting=each * hauls)).quick_fit().parameters
        for each in (1, 500)
    )
    assert many["K"] == pytest.approx(few["K"], rel=1e-6)
    assert 0.15 < many["observation_sd"] < 0.3  # the truth is 0.2


def test_a_cv_adds_to_the_observation_error_and_is_kept_in_a_file(tmp_path):
    frame, at = simulated()[0], {"r": 0.4, "K": 12_000}
    frame.assign(doubt=0.3).to_csv(file := tmp_path / "stock.csv", index=False)
    table = fx.read(file, columns={"cv": "doubt"})
    stated = fx.StateSpaceProduction(table, observation_sd=0.1, **at)
    plain = fx.StateSpaceProduction(frame, observation_sd=(np.log(1.09) + 0.01) ** 0.5, **at)
    assert stated.quantities["nll_indices"] == pytest.approx(plain.quantities["nll_indices"])
    fx.export(stated, saved := tmp_path / "scenario.json")
    assert fx.load(saved).index_timing == "start"
    assert fx.load(saved).quantities == pytest.approx(stated.quantities)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"cpue_cv": 25}, "not as a percentage"),
        ({"cpue_weighting": 0}, "above zero"),
        ({"cv": 0.2}, "which index"),
    ],
)
def test_unusable_precisions_are_refused(columns, words):
    with pytest.raises(fx.InputError, match=words):
        fx.StateSpaceProduction(simulated(scatters=(0.2, 0.2))[0].assign(**columns))


def test_the_data_go_with_a_move_to_and_from_schaefer():
    frame = simulated()[0]
    there = fx.StateSpaceProduction.following(fx.Schaefer(frame))
    back = fx.Fox.following(fx.StateSpaceProduction(frame.assign(cpue_cv=0.2)))
    assert there.data["cpue"].tolist() == back.data["cpue"].tolist() == frame["cpue"].tolist()


@pytest.mark.parametrize("shape", [-0.5, 0])
def test_msy_is_the_peak_of_production_at_and_below_foxs_shape(shape):
    found, sizes = fx.PellaTomlinson(r=0.2, K=2e4, shape=shape).quantities, np.arange(1, 2e4)
    production = 0.2 * sizes * (2 * ((2e4 / sizes) ** 0.5 - 1) if shape else np.log(2e4 / sizes))
    assert found["msy"] == pytest.approx(production.max())
    assert found["b_msy"] == pytest.approx(sizes[production.argmax()], abs=1)


def test_studies_carry_the_doubt_about_each_years_biomass():
    stock = fx.StateSpaceProduction(simulated()[0], r=0.4, K=1e4).fix("r", "K")
    low, high = stock.posterior(200).intervals["depletion"]
    assert high > 1.3 * low
    assert np.isfinite(stock.retrospective(2).rho["biomass"])
    assert stock.bootstrap(20).failed == 0
