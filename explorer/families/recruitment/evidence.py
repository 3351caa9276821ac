"""What stock and recruit data can show: checks on a fitted curve, and tests of its shape."""

from collections.abc import Mapping

import numpy as np

from explorer.core.curve import Curve
from explorer.core.results import Output
from explorer.data.years import how_to_choose_years
from explorer.equations import Array
from explorer.families.recruitment.equations import (
    likelihood_ratio,
    median_split_counts,
    median_split_test,
)
from explorer.inference.checks import RUNS_LEVEL, Check, runs_probability
from explorer.inference.words import rough

LEVEL = 0.05
_NO_EVIDENCE = "No evidence"

Row = tuple[str, float, float, str]


def depends_on_stock(fitted: Curve) -> Check:
    """A likelihood-ratio test of the curve against constant recruitment."""
    pooled, sse = fitted.pooled(), fitted.quantities["sse"]
    mean = np.average(pooled.mean, weights=pooled.weight)
    level = float(pooled.within + pooled.weight @ (pooled.mean - mean) ** 2)
    extra = max(1, len(fitted.estimated) - 1)
    _, chance = likelihood_ratio(level, sse, pooled.count, extra)
    scores = f"SSE {rough(sse)} against {rough(level)}"
    if chance < LEVEL:
        message = f"The curve fits clearly better than constant recruitment ({scores})."
        return Check("depends_on_stock", True, "Recruitment follows the stock", message)
    return Check(
        "depends_on_stock",
        False,
        "Recruitment shows no dependence on the stock",
        "Over the sizes seen, recruitment shows no dependence on the stock: this curve is not "
        f"clearly better than a constant ({scores}). That does not make a smaller stock safe. "
        "Check the lag, and treat the smallest stock seen as a limit.",
        grave=False,
    )


def levels_off(fitted: Curve) -> Check:
    """Whether, at the largest stock, 1% more spawners give under 0.5% more recruits."""
    most = fitted.pooled().x[-1]
    before, after = np.log(fitted(most * np.exp([0, 1e-4])))
    if after - before < 0.5e-4:
        message = "The curve bends within the range of the stocks seen."
        return Check("levels_off", True, "The curve levels off", message)
    return Check(
        "levels_off",
        False,
        "The curve never levels off",
        "Within these data the curve never levels off: recruitment is still rising at the largest "
        f"stock seen ({rough(most)}). The slope at the origin may be usable, but the greatest "
        "recruitment, the unfished stock and MSY are not. Add years when the stock was larger.",
    )


def steady(fitted: Curve, years: Array) -> Check:
    """A runs test on the residuals in the order of their `years`."""
    residuals = fitted.column("residual")[np.argsort(years)]
    if runs_probability(residuals[np.abs(residuals) > 1e-7]) >= RUNS_LEVEL:
        message = "Strong and weak year classes follow each other as if by chance."
        return Check("steady", True, "No pattern in time", message)
    return Check(
        "steady",
        False,
        "Good and bad years come in runs",
        "Strong and weak year classes come in runs, so something besides the stock is at work, and "
        "the curve may not hold in future. Look at the residuals by year, and try the recent "
        f"years alone, {how_to_choose_years()}.",
        grave=False,
    )


def tests(fitted: Mapping[str, Curve], stock: Array, recruits: Array) -> list[Output]:
    """The three tests as a table, from every form at its best."""
    simple = fitted["beverton-holt"]
    rows = [
        _against(
            "Overcompensation",
            simple,
            fitted["shepherd"],
            "shape",
            ("Yes: a dome", "No: keeps rising"),
        ),
        _against(
            "Depensation",
            simple,
            fitted["depensatory"],
            "power",
            ("Yes: S-shaped", "No: the reverse"),
        ),
        _median_split(stock, recruits),
    ]
    names, statistics, chances, verdicts = zip(*rows, strict=True)
    return [
        Output("test", "Test", list(names), exact=True),
        Output("chi_square", "χ²", np.array(statistics), doc="With one degree of freedom."),
        Output("p_value", "p", np.array(chances), doc=f"Below {LEVEL} counts as evidence."),
        Output("verdict", "Verdict", list(verdicts), exact=True),
    ]


def _against(name: str, simple: Curve, full: Curve, power: str, words: tuple[str, str]) -> Row:
    """Test a curve against the Beverton-Holt that it becomes when its power is 1."""
    count = full.pooled().count
    if count <= len(full.estimated) + 1:
        return name, np.nan, np.nan, "Too few pairs"
    statistic, chance = likelihood_ratio(simple.quantities["sse"], full.quantities["sse"], count)
    verdict = words[full.value(power) < 1] if chance < LEVEL else _NO_EVIDENCE
    return name, statistic, chance, verdict


def _median_split(stock: Array, recruits: Array) -> Row:
    a, b, c, d = median_split_counts(stock, recruits)
    statistic, chance = median_split_test(a, b, c, d)
    link = f"R {'rises' if b * c > a * d else 'falls'} with S"
    return "Median split", statistic, chance, link if chance < LEVEL else _NO_EVIDENCE
