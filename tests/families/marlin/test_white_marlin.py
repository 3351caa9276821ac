"""The white marlin model. Its printed benchmarks are tested with the other papers' cases."""

import runpy
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import scipy
from scipy.optimize import minimize_scalar
from scipy.stats import multivariate_normal

import explorer as fx
from explorer.core.plots.registry import plots_for
from explorer.core.values import Values
from explorer.data import shipped
from explorer.families.marlin.equations import innovations
from explorer.families.marlin.integration import half_log_curvature
from explorer.plotting.figure import Scene
from tests.helpers import vouched

pytestmark = pytest.mark.slow

SCRIPT = runpy.run_path(str(shipped("datasets") / "simulate/marlin.py"))
FISHERIES = SCRIPT["FISHERIES"]
SIMPLE = FISHERIES["white-marlin-simulated"]
TRUE = SCRIPT["truth"](SIMPLE)


def exact(fishery):
    """The model of noise-free data, at the true values."""
    true, table = SCRIPT["truth"](fishery), {"year": SCRIPT["YEARS"]}
    for kind in ("catch", "cpue"):
        table |= {f"{kind} {name}": true[kind][:, i] for i, name in enumerate(fishery.fleets)}
    q, *others = fishery.q[0]
    values = {
        "unfished_recruits": fishery.r0,
        "steepness": fishery.steepness,
        "a50": fishery.a50,
        "q": q,
    }
    model = vouched(
        fx.WhiteMarlin(pd.DataFrame(table), **values, other_q=others, catchability="walk")
    )
    return model.set(drift=np.log(fishery.q / fishery.q[0]).T.ravel())


def steady(fishing, years=150, **values):
    table = pd.DataFrame({"year": 1850 + np.arange(years), "catch (t)": 1.0, "cpue": 1.0})
    return vouched(fx.WhiteMarlin(table, preset="composite", q=fishing, **values))


@pytest.fixture(scope="module")
def fitted():
    model = fx.WhiteMarlin()
    return model, model.fit()


@pytest.fixture
def fleets():
    return fx.dataset("white-marlin-fleets").to_frame()


@pytest.mark.parametrize("name", FISHERIES)
def test_the_closed_form_year_equals_a_plain_monthly_loop(name):
    run, true = exact(FISHERIES[name]).current(), SCRIPT["truth"](FISHERIES[name])
    found = run.catch, run.index, run.path.spawners, run.path.mean_age
    for ours, theirs in zip(found, true.values(), strict=True):
        np.testing.assert_allclose(ours[0], theirs, rtol=1e-11)


def test_the_true_f_gives_the_columns_of_an_independent_implementation():
    sheet = exact(SIMPLE).sheet.set_index("year").loc[[1960, 1978, 1999]]
    expected = [
        [739.7214, 3.698607, 37322.6, 18.60007],
        [1051.663, 1.314579, 13366.32, 16.4154],
        [1007.511, 0.3875042, 4034.215, 13.8047],
    ]
    columns = ["predicted_catch", "predicted_index", "spawners", "plus_group_age"]
    np.testing.assert_allclose(sheet[columns], expected, rtol=1e-5)


def test_the_script_reproduces_the_bundled_series_and_their_truth():
    for name, table in SCRIPT["tables"]().items():
        pd.testing.assert_frame_equal(table, pd.read_csv(shipped("datasets") / f"{name}.csv"))
        known, fishery = fx.dataset(name).about.true_series, FISHERIES[name]
        spawners = SCRIPT["truth"](fishery)["spawners"]
        assert list(known["spawners"].values()) == pytest.approx(spawners, abs=0.05)
        rates = fishery.fishing.sum(axis=1)
        assert list(known["fishing_mortality"].values()) == pytest.approx(rates, abs=1e-5)


def test_without_fishing_the_stock_settles_at_r0_times_its_spawners_per_recruit():
    found = steady(1e-12).quantities
    assert found["unfished_spawners"] / 462_720 == pytest.approx(0.098868, abs=5e-7)
    assert found["last_spawners"] == pytest.approx(found["unfished_spawners"], rel=1e-5)


def test_monthly_fishing_at_f_msy_settles_within_half_a_per_cent_of_the_benchmarks():
    model = steady(fx.WhiteMarlin(preset="composite").quantities["f_msy"])
    assert model.column("predicted_catch")[-1] == pytest.approx(model.quantities["msy"], rel=0.005)
    assert model.quantities["b_over_b_msy"] == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    ("run", "msy"), [("composite", 985), ("random-walk", 1074), ("by-fleet", 344)]
)
def test_each_held_age_is_the_one_that_gives_the_msy_of_porch_table_5(run, msy):
    model = fx.WhiteMarlin(fx.dataset("white-marlin-drifting"), preset=run)
    stated = model.held_age
    model.set(held_age=15).goal_seek("held_msy", msy, by="held_age")
    assert model.held_age == pytest.approx(stated, abs=0.005)


def test_a_fit_to_noise_free_data_recovers_the_stock():
    table = pd.DataFrame({"year": SCRIPT["YEARS"], **{k: TRUE[k][:, 0] for k in ("catch", "cpue")}})
    model = vouched(fx.WhiteMarlin(table, cv=0.01)).fix("cv")
    model.fit()
    assert model.unfished_recruits == pytest.approx(SIMPLE.r0, rel=0.005)
    assert model.quantities["last_spawners"] == pytest.approx(TRUE["spawners"][-1], rel=0.03)


def joint_mode(model):
    """The paper's own estimator, in which effort is not integrated out, and its objective."""
    twin = model.clone().fix("cv")

    def objective(cv):
        found = twin.set(cv=cv).fit().quantities
        return found["nll"] - found["nll_integrated"]

    return twin, minimize_scalar(objective, bounds=(0.04, 0.06), options={"xatol": 5e-4}).fun


def test_the_noisy_fit_recovers_r0_and_matches_an_independent_implementation(fitted):
    model, fit = fitted
    assert fit.passed
    assert model.unfished_recruits == pytest.approx(SIMPLE.r0, rel=0.05)
    model, objective = joint_mode(model)
    found = model.quantities
    ratios = (
        model.unfished_recruits / SIMPLE.r0,
        model.q / 1e-4,
        found["last_spawners"] / TRUE["spawners"][-1],
    )
    assert [*ratios, found["last_f"] / 0.26] == pytest.approx([1.003, 0.966, 1, 1.008], abs=6e-4)
    joint = [joint_mode(model.clone().set(steepness=h))[1] for h in (0.5, 0.7)]
    assert [*joint, objective] == pytest.approx([-186.4, -189.4, -187.6], abs=0.05)


def test_the_integration_is_half_the_log_determinant_of_the_curvature():
    years, errors = 400, ((0.2, 0.99), (0.3, 0.0))
    steps = [(np.eye(years) - rho * np.eye(years, k=-1)) / sd for sd, rho in errors]
    exact = np.linalg.slogdet(sum(step.T @ step for step in steps))[1] / 2
    assert half_log_curvature(*errors) == pytest.approx(exact / years, abs=1e-3)


def test_the_cv_is_that_of_the_noise_that_was_drawn(fitted):
    model, _ = fitted
    noise = np.log(model.data.frame["cpue"] / TRUE["cpue"][:, 0])
    assert 2 * model.cv == pytest.approx(np.sqrt(np.mean(noise**2)), rel=0.05)


def test_fresh_noise_leaves_r0_within_five_per_cent_and_the_cv_unbiased():
    cvs = []
    for seed in range(100, 108):
        fit = vouched(fx.WhiteMarlin(SCRIPT["observe"](replace(SIMPLE, seed=seed)))).fit()
        assert fit.parameters["unfished_recruits"] == pytest.approx(SIMPLE.r0, rel=0.05)
        cvs.append(fit.parameters["cv"])
    assert np.mean(cvs) == pytest.approx(0.1, rel=0.12)  # three standard errors


def test_three_fleets_with_gaps_recover_the_stock_and_the_missing_catch():
    model, fishery = (
        fx.WhiteMarlin(fx.dataset("white-marlin-fleets")),
        FISHERIES["white-marlin-fleets"],
    )
    assert model.fit().passed
    assert model.unfished_recruits == pytest.approx(fishery.r0, rel=0.05)
    assert [model.q, *model.value("other_q")] == pytest.approx(fishery.q[0], rel=0.35)
    sheet = model.sheet.set_index("year")
    assert (sheet.loc[:1979, "predicted_catch_gillnet"] == 0).all()
    missing = SCRIPT["truth"](fishery)["catch"][15, 1]
    assert sheet.loc[1975, "predicted_catch_sport"] == pytest.approx(missing, rel=0.25)
    assert any("'catch sport' in 1975 as unknown" in note for note in model.notes)


@pytest.mark.parametrize("rho", [0, 0.5, 0.99, 1, -0.4])
def test_errors_with_gaps_have_the_density_of_the_whole_process(rho):
    years, errors = np.array([3, 4, 7, 8, 12]), np.random.default_rng(1).normal(size=(1, 5))
    lags = np.subtract.outer(np.arange(10), np.arange(10))
    spread = np.tril(float(rho) ** np.abs(lags))[years - 3]
    expected = -multivariate_normal(cov=spread @ spread.T).logpdf(errors[0])
    new, sd = innovations(errors, years, np.array([[float(rho)]]))
    assert ((new / sd) ** 2 / 2 + np.log(sd * np.sqrt(2 * np.pi))).sum() == pytest.approx(expected)


def test_the_walk_is_scored_by_porch_equation_16():
    model = exact(FISHERIES["white-marlin-drifting"])
    drift, variance = np.array(model.value("drift")), np.log(1 + 0.2**2)
    steps = drift - 0.99 * np.append(0, drift[:-1])
    expected = (steps**2).sum() / (2 * variance) + 20 * np.log(variance)
    assert model.quantities["nll_drift"] == pytest.approx(expected)


def test_the_units_of_catch_and_catch_rate_do_not_change_the_stock(fitted):
    table = fx.dataset("white-marlin-simulated").to_frame() * [1, 1000, 0.01]
    model = vouched(fx.WhiteMarlin(table.rename(columns={"catch": "Landings (kg)"})))
    assert model.fit().parameters["unfished_recruits"] == pytest.approx(
        fitted[0].unfished_recruits, rel=1e-4
    )
    assert model.quantities["msy"] == pytest.approx(1000 * fitted[0].quantities["msy"], rel=1e-4)


def test_columns_pair_by_name_and_what_is_left_over_is_said(fleets):
    table = fleets.rename(columns={"cpue sport": "Survey", "cpue gillnet": "Gillnet CPUE"})
    table["total catch"] = fleets.filter(like="catch").sum(axis=1)
    model = vouched(fx.WhiteMarlin(table[table["year"] != 1990].iloc[:, ::-1], catchability="walk"))
    assert {(one.catch_column, one.index_column) for one in model.fishery().fleets} == {
        ("catch longline", "cpue longline"),
        ("catch gillnet", "Gillnet CPUE"),
        ("catch sport", ""),
        ("", "Survey"),
    }
    for words in ("Left out 'total catch'", "'Survey' as a survey", "has no catch rate", "1990"):
        assert words in " ".join(model.notes)
    assert len(model.sheet) == 40
    assert model.infeasible_reason() is None
    assert all(draw(Scene(model, True)).layers for draw in plots_for(model).draws())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.head(4), "at least 5"),
        (lambda t: t.assign(**{c: 0.0 for c in t if "cpue" in c}), "no catch rate"),
        (lambda t: t.assign(**{c: 0.0 for c in t if "catch" in c}), "no catch above zero"),
        (lambda t: t.assign(**{f"catch {i}": t["catch sport"] for i in range(8)}), "limit is 10"),
        (
            lambda t: t.set_axis(["year", "catch a (t)", "catch b (kg)", *t.columns[3:]], axis=1),
            "units",
        ),
    ],
)
def test_unusable_data_are_refused_in_words(fleets, change, words):
    with pytest.raises(fx.InputError, match=words):
        fx.WhiteMarlin(change(fleets))


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"steepness": 0.3, "first_f": 0.1}, "cannot replace itself"),
        ({"q": 1.0}, "every fish in 1960"),
        ({"cv": 3}, "outside its prior"),
    ],
)
def test_impossible_values_are_explained(values, words):
    assert words in fx.WhiteMarlin(**values).infeasible_reason()


def test_a_freed_steepness_stays_within_its_prior(fitted):
    model = fitted[0].clone().free("steepness").set_prior("steepness", fx.Prior.uniform(0.8, 0.9))
    assert not model.fit().passed
    assert model.steepness == pytest.approx(0.8)


def test_too_large_a_fit_and_a_posterior_are_refused(fitted):
    series = {f"{kind} {i}": 1.0 + i for kind in ("catch", "cpue") for i in range(5)}
    table = pd.DataFrame({"year": np.arange(1900, 2000), **series})
    with pytest.raises(fx.InputError, match="1,007 unknowns"):
        vouched(fx.WhiteMarlin(table, catchability="walk")).fit()
    with pytest.raises(fx.InputError, match="cannot sample"):
        fitted[0].posterior()


def test_a_fit_reports_progress_and_can_be_cancelled():
    seen = []

    def watch(fraction):
        seen.append(fraction)
        if len(seen) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fx.WhiteMarlin().best_fit(watch)
    assert seen[0] < seen[-1] < 1


def test_a_peel_keeps_the_earlier_years_and_drops_a_fleet_that_had_not_begun():
    model = fx.WhiteMarlin(fx.dataset("white-marlin-fleets"))
    early = model.peeled(21)
    assert [fleet.name for fleet in early.fishery().fleets] == ["longline", "sport", "gillnet"][:2]
    whole = model.trajectories(Values(model))[0].values
    np.testing.assert_allclose(early.compared()[0].values, whole[:, :19], rtol=0.02)


def of_varying_recruitment(seed):
    """Thirty years of a simulated stock whose R0 is a million, and whose recruits have sd 0.6."""
    random, ages = np.random.default_rng(seed), np.arange(40)
    weight = 1e-8 * (80 * -np.expm1(-0.2 * (ages + 0.5))) ** 3
    selected, spawning = 1 / (1 + np.exp((3 - ages) / 0.3)), weight * (ages >= 5)
    numbers, rows = 1e6 * np.exp(-0.2 * ages), []
    unfished = numbers @ spawning
    numbers *= random.lognormal(-0.18, 0.6, 40)
    for year, fishing in enumerate(np.minimum(np.linspace(0.02, 0.45, 30), 0.25), start=1990):
        total, share = 0.2 + fishing * selected, numbers @ spawning / unfished
        numbers[0] = 3e6 * share / (0.25 + 2.75 * share) * random.lognormal(-0.18, 0.6)
        exposed = (numbers * selected * -np.expm1(-total) / total) @ weight
        rows.append((year, *np.array([fishing, 1]) * exposed * random.lognormal(0, [0.1, 0.2])))
        numbers = np.roll(numbers * np.exp(-total), 1)
    life = {"natural_mortality": 0.2, "steepness": 0.75, "a50": 3, "dispersion": 0.3}
    return fx.WhiteMarlin(
        pd.DataFrame(rows, columns=["year", "catch (t)", "cpue"]),
        maturity_age=5,
        growth=fx.VonBertalanffy.bare(l_inf=80, k=0.2, t0=0),
        weight=fx.LengthWeight.bare(a=1e-5, b=3),
        **life,
    )


@pytest.mark.slow
def test_the_intervals_allow_for_year_classes():
    fits = [of_varying_recruitment(seed).fit() for seed in range(1, 7)]
    ours = [fit.intervals["unfished_recruits"] for fit in fits]
    textbook = [fit.textbook_intervals["unfished_recruits"] for fit in fits]
    misses = [sum(not low < 1e6 < high for low, high in each) for each in (ours, textbook)]
    assert misses[0] <= scipy.stats.binom.ppf(0.95, len(fits), 0.05) < misses[1]
    assert all(high < 2 * low for low, high in ours)


def test_another_stock_lacks_the_marlins_priors_on_its_biology():
    assert {"steepness", "a50"} <= set(fx.WhiteMarlin().priors)
    assert not {"steepness", "a50"} & set(of_varying_recruitment(1).priors)
