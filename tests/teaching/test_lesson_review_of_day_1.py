"""Each answer follows, by the library's own models, from the numbers that its question prints."""

import re
from math import log

import numpy as np
import pytest

import explorer as fx


def caught(alive, m, f):
    rates = {"natural_mortality": m, "fishing_mortality": f}
    return fx.Cohort(recruits=alive, first_capture=0, **rates).sheet["catch"]


def biomass_a_year_later(r, capacity, biomass, catch):
    stock = fx.Schaefer(r=r, K=capacity, initial_depletion=biomass / capacity)
    return biomass + stock.sheet["production"][0] - catch


SOLVERS = {
    "sse": lambda *cm: sum((a - b) ** 2 for a, b in zip(cm[:3], cm[3:], strict=True)),
    "log_residual": lambda biomass, q, index: log(index) - log(q * biomass),
    "selectivity": lambda _, c2, s2, __, c5, s5, ___: (c2 / s2) / (c5 / s5),
    "baranov": lambda alive, m, f: caught(alive, m, f)[0],
    "fishing_mortality": lambda first, second, m: log(first) - log(second) - m,
    "next_year": biomass_a_year_later,
}


@pytest.mark.parametrize("name", SOLVERS)
def test_the_answer_follows_from_the_question_and_no_mistake_is_near_it(lesson_names, name):
    ask = getattr(lesson_names("04r-review-of-day-1"), name)
    for seed in range(300):
        asked = ask(np.random.default_rng(seed))
        assert all(abs(wrong - asked["answer"]) > asked["within"] for wrong in asked["mistakes"])
        if seed < 10:
            printed = map(float, re.findall(r"\d+(?:\.\d+)?", asked["question"]))
            assert asked["answer"] == pytest.approx(SOLVERS[name](*printed))
