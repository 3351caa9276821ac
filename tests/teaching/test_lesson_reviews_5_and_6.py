"""The reviews' answers, found again from the numbers that each question prints."""

import re

import numpy as np
import pytest

FORMULAS = {
    "21r-review-of-day-5": {
        "survival": lambda m, f, recruits, years: recruits * np.exp(-m - f) ** years,
        "daughters": lambda alpha, per_recruit, percent: alpha * per_recruit * percent / 100,
        "risk": lambda runs, _year, recovered, *_: 1 - recovered / runs,
        "prior": lambda _zero, top, cut, _: 1 - cut / top,
        "catchability": lambda rate, gain: rate / gain,
        "peels": lambda _a, first, now, _b, second, later: (first / now + second / later) / 2 - 1,
    },
    "23r-review-of-day-6": {
        "growth": lambda _one, l_inf, k, age: -l_inf * np.expm1(-k * age),
        "pressure": lambda ratio, m: np.exp(-m * (1 + ratio)),
        "eggs": lambda a, b, c, d, each: (c + d * each) / (a + b * each),
        "same-msy": lambda r, capacity, other: r * capacity / other,
        "safe-catch": lambda r, capacity, left: r * capacity * left * (1 - left),
    },
}


@pytest.mark.parametrize("name", FORMULAS)
def test_each_answer_follows_from_its_question_and_no_mistake_is_lost(name, lesson_names):
    for key, formula in FORMULAS[name].items():
        practice = lesson_names(name).lesson.exercises[key]
        for seed in range(200):
            asked = practice.ask(np.random.default_rng(seed))
            numbers = map(float, re.findall(r"\d+(?:\.\d+)?", asked["question"]))
            answer = asked["answer"]
            assert answer == pytest.approx(formula(*numbers)), asked["question"]
            within = asked.get("within", 0.03 * answer)
            assert all(abs(slip - answer) > within for slip in asked["mistakes"]), key
