"""Each practice question is solved again, from only the numbers that the learner reads."""

import re
from math import exp, log

import numpy as np
import pytest

DAY_2, DAY_3 = "08r-review-of-day-2", "12r-review-of-day-3"
SOLUTIONS = {
    (DAY_2, "lagoon"): lambda first, second: first**2 / (first - second),
    (DAY_2, "survival"): lambda fish, m, f, years: fish * (exp(-m) * exp(-f)) ** years,
    (DAY_2, "yield-per-recruit"): lambda fish, n1, w1, n2, w2: (n1 * w1 + n2 * w2) / fish,
    (DAY_2, "surplus"): lambda r, k, left, one: r * k * left * (one - left),
    (DAY_2, "steepness"): lambda s0, r0, s, r: r / r0 * (5 * s / s0),
    (DAY_2, "replacement"): lambda each, spr, spawners: 100 * spawners / each / spr,
    (DAY_3, "mean-square-error"): lambda truth, centre, sd: np.mean(
        (np.array([centre - sd, centre + sd]) - truth) ** 2
    ),
    (DAY_3, "shrunk-yield"): lambda mean, line, t, each: (
        each * np.average([mean, line], weights=[1, t**2])
    ),
    (DAY_3, "weights"): lambda survey, cv: 100 * cv**2 / (survey**2 + cv**2),
    (DAY_3, "one-year-back"): lambda left, catch, m: (left / exp(-m / 2) + catch) / exp(-m / 2),
    (DAY_3, "fishing-mortality"): lambda start, end, m: -log(end / (start * exp(-m))),
    (DAY_3, "share-caught"): lambda index, q, catch: 100 * catch * q / index,
}


@pytest.mark.parametrize(("review", "key"), SOLUTIONS)
def test_the_answer_follows_from_the_question_and_no_mistake_is_near_it(lesson_names, review, key):
    practice = lesson_names(review).lesson.exercises[key]
    for seed in range(200):
        drawn = practice.drawn(seed)
        numbers = map(float, re.findall(r"\d+(?:\.\d+)?", drawn.question))
        assert drawn.answer == pytest.approx(SOLUTIONS[review, key](*numbers)), drawn.question
        assert drawn.mistakes == practice.ask(np.random.default_rng(seed))["mistakes"]
