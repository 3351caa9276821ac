"""The simulated stock against closed forms, and each switch against what it should spoil."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import explorer as fx
from explorer.advice.sampling import LENGTH_EDGES
from explorer.core.values import Values
from explorer.data import at_age
from explorer.data.catalogue import shipped

YEARS = np.arange(1991, 2021)
LATE = YEARS >= 2011


def exact(**values):
    return fx.SimulatedStock(noise=0, **values)


@pytest.mark.parametrize("seed", range(4))
def test_cohorts_decay_and_are_caught_by_baranov_s_equation(seed):
    random = np.random.default_rng(seed)
    stock = exact(
        seed=seed,
        f_pattern=("steady", "rising", "falling", "step")[seed],
        fishing_mortality=random.uniform(0.05, 1.5),
        hidden_mortality=(hidden := random.uniform(0, 0.5)),
    )
    n, f = stock.truth().numbers[0], stock.truth().fishing[0]
    z = f + 0.2 + hidden * LATE[:, None]
    left = n * np.exp(-z)
    assert n[1:, 1:-1] == pytest.approx(left[:-1, :-2])
    assert n[1:, -1] == pytest.approx(left[:-1, -2:].sum(axis=1))
    seen = stock.observed()
    assert seen.catch == pytest.approx(f / z * (n - left))
    assert seen.surveys["Autumn"][:, 5:] == pytest.approx(0.004 * (n * np.exp(-0.75 * z))[:, 5:])
    assert seen.catch_at_length.sum(axis=1) == pytest.approx(seen.catch.sum(axis=1))
    assert seen.landings == pytest.approx(seen.catch @ stock.truth().weight)


def test_with_no_chance_and_steady_f_it_stays_in_equilibrium():
    numbers = exact(recruitment_cv=0, f_cv=0).truth().numbers[0]
    assert numbers == pytest.approx(np.tile(numbers[0], (30, 1)))
    assert numbers[0, -1] == pytest.approx(numbers[0, -2] / np.expm1(0.6))


@pytest.mark.parametrize(
    ("pattern", "powers"),
    [("rising", (-0.5, 0, 0.5)), ("falling", (0.5, 0, -0.5)), ("step", (-0.5, 0.5, 0.5))],
)
def test_the_histories_of_f(pattern, powers):
    fishing = exact(f_pattern=pattern, f_cv=0).truth().fishing[0, :, -1]
    assert fishing[np.isin(YEARS, (2008, 2014, 2020))] == pytest.approx(
        0.4 * 3.0 ** np.array(powers)
    )


def test_switches_change_only_their_own_data_and_never_the_draws():
    clean = fx.SimulatedStock().observed()
    seen = fx.SimulatedStock(unreported=0.3, drift=0.05, q_step=2, drift_in="spring").observed()
    assert seen.catch / clean.catch == pytest.approx(np.outer(1 - 0.3 * LATE, np.ones(10)))
    factor = np.where(LATE, 2 * 1.05 ** (YEARS - 2010), 1)
    assert seen.index / clean.index == pytest.approx(factor)
    assert np.array_equal(seen.surveys["Autumn"], clean.surveys["Autumn"])
    assert np.array_equal(seen.effort, clean.effort)
    creeping = fx.SimulatedStock(drift=0.05, q_step=2, drift_in="fishery").observed()
    assert clean.effort / creeping.effort == pytest.approx(factor)
    hidden = fx.SimulatedStock(hidden_mortality=0.3)
    assert np.array_equal(hidden.observed().catch[~LATE], clean.catch[~LATE])
    assert np.array_equal(hidden.observed().effort, clean.effort)
    assert (at_age(hidden.at_age()).natural_mortality == 0.2).all()


def test_ageing_error_moves_fish_to_the_next_ages_and_loses_none():
    true, read = (
        exact().observed().catch,
        exact(ageing_error=0.2, ageing_from=2011).observed().catch,
    )
    assert read.sum(axis=1) == pytest.approx(true.sum(axis=1))
    assert read[LATE, 3] == pytest.approx(true[LATE, 2:5] @ [0.1, 0.8, 0.1])
    assert np.array_equal(read[~LATE], true[~LATE])


def test_error_in_lengths_adds_its_variance():
    middles = (LENGTH_EDGES[1:] + LENGTH_EDGES[:-1]) / 2

    def variances(**values):
        table = exact(**values).at_length()["catch"].to_numpy()
        return np.array([np.cov(middles, aweights=row, ddof=0) for row in table])

    added = variances(length_error=3, length_from=2011) - variances()
    assert added == pytest.approx(9.0 * LATE, abs=0.05)  # the end classes gather in the tails


def test_the_noise_has_the_stated_cv_and_no_bias():
    pairs = [(fx.SimulatedStock(seed=seed), exact(seed=seed)) for seed in range(10)]
    ratios = np.array(
        [a.observed().surveys["Spring"] / b.observed().surveys["Spring"] for a, b in pairs]
    )
    assert (ratios.mean(), ratios.std()) == pytest.approx((1, 0.3), abs=0.02)  # 3000 draws


def test_a_batch_is_its_rows_run_singly():
    stock, varied = fx.SimulatedStock(), {"seed": [5, 2], "hidden_mortality": [0.1, 0.4]}
    batch = stock.truth(Values(stock, {k: np.array(v, float) for k, v in varied.items()}))
    assert batch.numbers[1] == pytest.approx(exact(seed=2, hidden_mortality=0.4).truth().numbers[0])


def test_its_data_are_labelled_and_give_a_tuning_the_truth_back():
    stock = exact(f_pattern="rising")
    data = stock.at_age(effort=True)
    model = fx.XSA(data, f_shrinkage="off", equation="exact", taper_years=0)
    assert len(at_age(data).fleets) == 3
    for name in ("ssb", "mean_f", "recruits"):
        assert model.column(name) == pytest.approx(
            list(data.about.true_series[name].values()), 1e-5
        )
    for one in (model, fx.Schaefer(stock.catch_and_index())):
        assert "These data are simulated." in one.notes


@pytest.mark.parametrize("pattern", ["steady", "rising"])
def test_the_bundled_datasets_are_this_stock(pattern):
    made = fx.SimulatedStock(f_pattern=pattern).at_age()
    bundled = fx.XSA(fx.dataset(f"simulated-ages-{pattern}"))
    assert bundled.current().numbers == pytest.approx(fx.XSA(made).current().numbers, rel=1e-4)
    for name, series in bundled.data.about.true_series.items():
        assert series == pytest.approx(made.about.true_series[name], rel=1e-4)
    script = runpy.run_path(str(shipped("datasets") / "simulate/ages.py"))
    entries = runpy.run_path(str(shipped("datasets") / "simulate/writing.py"))["entries"]
    written = entries(f"simulated-ages-{pattern}", script["true_series"](pattern))
    assert written in (shipped("datasets") / "catalogue.toml").read_text("utf-8")


WITHOUT_AGEING = """
import explorer as fx

assert not hasattr(fx, "Slicing")
assert fx.SimulatedStock().quantities["ssb"] > 0
assert not fx.SimulatedStock().next_models()
assert "XSA" in set(fx.MethodsOnTrial().sheet["method"])
"""


@pytest.mark.slow
def test_the_stock_works_without_the_family_that_adds_its_button(tmp_path):
    assert isinstance(fx.SimulatedStock().next_models()["Lengths into ages"](), fx.Slicing)
    for folder in ("explorer", "datasets"):
        shutil.copytree(Path(fx.__file__).parents[1] / folder, tmp_path / folder)
    shutil.rmtree(tmp_path / "explorer/families/ageing")
    public = tmp_path / "explorer/public.py"
    public.write_text(re.sub(r".*families\.ageing.*\n", "", public.read_text("utf-8")), "utf-8")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    command = [sys.executable, "-c", WITHOUT_AGEING]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)
