"""Each answer, worked again from the numbers that the question prints."""

import re
from math import exp, log

import numpy as np
import pytest

SOLVERS = {
    "posterior": lambda prior, small, large: 1 / (1 + (1 - prior) / prior * large / small),
    "risk": lambda runs, stayed, recovered: 100 * (stayed + recovered) / runs,
    "production": lambda r, K, biomass: r * biomass - r * biomass**2 / K,
    "advised-survivors": lambda f_msy, trigger, ssb, natural, fish, selection: (
        fish * exp(-natural) * exp(-selection * f_msy * min(1, ssb / trigger))
    ),
    "key": lambda short, long, read, of_short, _age, of_long, _again: (
        short / read * of_short + long / read * of_long
    ),
    "shrunk-f": lambda before, after, natural, mean: (
        mean + (-log(after / before) - natural - mean) / 2
    ),
    "replacement": lambda spawners, recruits, each: recruits / spawners * each,
}


@pytest.mark.parametrize("key", SOLVERS)
def test_the_answer_follows_from_the_question_and_no_mistake_is_near_it(lesson_names, key):
    practice = lesson_names("17r-review-of-day-4").lesson.exercises[key]
    for seed in range(300):
        drawn = practice.drawn(seed)
        printed = map(float, re.findall(r"\d+(?:\.\d+)?", drawn.question))
        assert drawn.answer == pytest.approx(SOLVERS[key](*printed))
        assert drawn.mistakes == practice.ask(np.random.default_rng(seed))["mistakes"]
