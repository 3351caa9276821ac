"""The standing trial: its own workings, and a quick seeded run of it."""

import ast
from pathlib import Path

import numpy as np
import pytest

from benchmarks.trial import simulators, truths
from benchmarks.trial.__main__ import main
from benchmarks.trial.scoring import Estimate, Outcome, Score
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
