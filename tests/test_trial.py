"""The standing trial: its own workings, and a quick seeded run of it."""

import ast
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

from benchmarks.trial import closed_loop, simulators, truths
from benchmarks.trial.__main__ import main
from benchmarks.trial.methods import METHODS
from benchmarks.trial.scoring import LEAST_PASSING, MOST_MISLED, Estimate, Outcome, Score
from explorer.inference.intervals import Interval


@pytest.mark.parametrize("module", [simulators, truths])
def test_the_simulators_share_no_code_with_the_models(module):
    imported = set()
    for node in ast.walk(ast.parse(Path(module.__file__).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            above = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            imported |= {above + alias.name for alias in node.names}
    ours = {name for name in imported if name.startswith(("explorer", "benchmarks", "tests"))}
    assert all(name.startswith("benchmarks.trial.simulators") for name in ours)


def test_an_unfished_simulated_stock_stays_as_it_was():
    stock = simulators.age_structured_production(np.random.default_rng(0), levels=(0, 0))
    assert stock.truth["depletion"] == pytest.approx(1)


@pytest.mark.parametrize(
    ("value", "interval", "wrong"),
    [
        (129, None, False),
        (69, None, True),
        (np.nan, None, True),
        (102, Interval(101, 103, False, False), True),
        (200, Interval(90, 300, False, False), False),
        (50, Interval(40, 60, False, True), False),
    ],
)
def test_an_estimate_is_judged_by_its_interval_or_else_by_its_error(value, interval, wrong):
    assert Estimate.of(value, 100, interval, None).wrong is wrong


def test_a_failed_check_excuses_a_wrong_estimate_but_not_a_sound_stock():
    wrong, right = {"z": Estimate(0.5, True)}, {"z": Estimate(0.0, False)}
    warned = Score((Outcome(("determined",), wrong),) * 3 + (Outcome((), right),) * 7)
    assert (warned.misses(sound=False), warned.misses(sound=True)) == ([], ["passes"])
    assert (warned.exact_misses(7), warned.exact_misses(8)) == ([], ["z"])
    assert Score((Outcome((), wrong),) * 2 + (Outcome((), right),) * 8).misses(True) == ["z"]


def test_the_command_prints_a_row_and_names_the_truths_it_knows(capsys):
    status = main(["growth", "--truth", "assumed", "--stocks", "3"])
    printed = capsys.readouterr().out
    assert "| assumed * |" in printed
    assert status == ("MISSED" in printed)
    with pytest.raises(SystemExit):
        main(["growth", "--truth", "exact"])
    assert "constant-cv" in capsys.readouterr().err


# For each model: so many stocks of each of these truths, all of which meet the criteria.
QUICK = {
    "growth": (12, [truth.name for truth in truths.GROWTH]),
    "maturity": (8, ["assumed", "probit", "50-fish", "mostly-mature"]),
    "catch-curve": (12, [truth.name for truth in truths.CATCH_CURVE]),
    "length-catch-curve": (8, ["assumed", "fish-differ", "varying-recruits", "wrong-growth"]),
    "beverton-holt": (20, ["assumed", "12-years", "autocorrelated"]),
    "production": (8, ["assumed", "process-error", "depleted-start"]),
    "catch-only": (8, ["assumed", "process-error", "fox-shape", "hopeful-range"]),
    "age-structured-production": (3, ["assumed"]),
    "vpa": (5, ["assumed", "rising-f", "falling-f", "light-fishing"]),
    "xsa": (4, ["assumed", "rising-f", "falling-f"]),
    "separable": (3, ["assumed", "rising-f", "falling-f", "light-fishing", "effort-creep"]),
    "lbspr": (6, ["assumed", "life-history-out", "varying-recruits"]),
    "natural-mortality": (12, ["assumed", "age-alone", "heavily-fished", "ageing-error"]),
    "leslie": (10, ["assumed", "noisy-days", "light-fishing", "arrivals", "deaths"]),
    "itcotcio": (6, ["assumed", "rising-f", "survey-year-effects", "mesh-change"]),
}
CHANCE = 0.01  # that a model which only just meets a criterion would break its bound


@pytest.mark.slow
@pytest.mark.parametrize("model", QUICK)
def test_a_fit_that_passes_seldom_misleads_and_sound_stocks_pass(model):
    method, (stocks, names) = METHODS[model], QUICK[model]
    tried = [truth for truth in method.truths if truth.name in names]
    assert len(tried) == len(names)
    found = {truth: Score.of(method, truth, stocks, seed=0).outcomes for truth in tried}
    every = Score(sum(found.values(), ()))
    sound = Score(sum((found[truth] for truth in tried if truth.sound), ()))
    assert len(sound.passed) >= max(1, binom.ppf(CHANCE, len(sound.outcomes), LEAST_PASSING))
    for name in every.names:
        assert every.misled(name) <= binom.isf(CHANCE, len(every.outcomes), MOST_MISLED), name


@pytest.mark.parametrize("model", ["vpa", "xsa"])
def test_exact_data_give_the_truth_when_a_dome_goes_on_into_the_plus_group(model):
    score = Score.exact(METHODS[model], 8, seed=0, dome=truths.EXACT_DOMES["domed"])
    assert not score.exact_misses(8)
    assert len(score.passed) == len(score.outcomes)


def test_in_the_closed_loop_rfb_rebuilds_an_overfished_stock():
    found = closed_loop.score(closed_loop.Case("", "rfb", pressure=2.0), stocks=2)
    assert found["First stock"] < 100 * closed_loop.LIMIT < found["Final stock"]
