"""Each diagnostic in words: how it works, and its result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Literal

import numpy as np

from explorer.data.kinds.at_age_arrays import Labels
from explorer.equations import Array
from explorer.families.diagnostics.equations import (
    SHORTEST_SPELL,
    FTest,
    largest_shift,
    logs,
    mean_of_known,
)
from explorer.families.diagnostics.evidence import Evidence, UnsupportedError
from explorer.inference.checks import Check
from explorer.inference.words import rough

# In logs: the least change that is worth an alarm, and the least error that an index is taken to
# have. Without it, exact data would raise alarms over the VPA's own approximations.
RESOLUTION = 0.1

# Each diagnostic's name, how it works, and what it cannot tell apart.
EXPLANATIONS = MappingProxyType(
    {
        "performance": (
            "Performance",
            "Each series is ranked against its own past, and the ranks are averaged. It notes when "
            "the last year is in the worst class, where by construction one year in five must be "
            "(one in three, in a short series). That is never an alarm.",
            "A poor stock from a survey that has become less efficient. It describes the stock and "
            "does not test the data: missing catches make it look better.",
        ),
        "relative_f": (
            "Relative F",
            "Catch over survey, averaged over ages in logs, is in proportion to the share of the "
            "stock that is caught. It needs no VPA. The largest shift in its level is tested. A "
            "real change in F shifts it too, so it alarms only if another test bears it out.",
            "A real change in F from a change in the share reported, or in the survey's "
            "catchability. Set it beside what is known of effort.",
        ),
        "calm": (
            "CALM",
            "The log index is split into year class, age and year. Year effects are tested, and "
            "with several surveys so is survey × year, each at half the level. A real change in F "
            "gives year effects too, so alone they alarm only if another test bears them out.",
            "A change in catchability from a real change in mortality. A steady trend is lost in "
            "the other two effects, and it never looks at the catches.",
        ),
        "interaction": (
            "Interaction",
            "A change in F hits each age in proportion to its selection. This tests for years that "
            "hit all ages alike. Selection comes from the VPA: taken from the survey, as in the "
            "report, it gives many false alarms when selection is flat.",
            "A change in catchability from one in natural mortality or in selection. It leans on "
            "the young ages, is blind if selection is flat, and cannot see unreported catch. It "
            "seldom notices a single step or a slow drift.",
        ),
        "right_left": (
            "Right-left",
            "One year class is reached from another in two ways: by the survey and then the "
            "catches, or by the catches and then the survey. Consistent data give a ratio of 1. "
            "The largest shift in its level is tested.",
            "Missing catches from hidden deaths or a change in catchability. It rests on two "
            "survey values for each year class, so it is noisy.",
        ),
        "q_window": (
            "Q-window",
            "A VPA is tuned to each window of years alone, to follow catchability through time. "
            "Windows that share no year are tested for a difference. F from the catch should then "
            "match F from the survey's decline.",
            "A rise in catchability from missing catches or hidden deaths. A window that spans a "
            "change can move the wrong way, and a short one is imprecise.",
        ),
        "outliers": (
            "Outliers",
            "The VPA's stock is regressed on the survey's, in logs, without the last year. It "
            "warns if that year falls below the lower prediction limit.",
            "Missing catches from a lucky survey. Tuning draws the last year towards the line, "
            "and a fault that began earlier bends the line to fit, so silence says little.",
        ),
        "relative_q": (
            "Relative q",
            "The survey over the VPA's numbers should be level. Its log is averaged over ages, "
            "and the largest shift in level is tested.",
            "An improving survey from missing catches or hidden deaths: "
            "all three raise it. A VPA works backwards, so the last two show years too early. A "
            "fault that was always there does not show at all.",
        ),
    }
)

# A sign is something that a fault would cause, but that sound data from a changing stock show too.
State = Literal["quiet", "sign", "alarm", "untested"]
Finding = tuple[State, str, str, float]  # then in brief, in full, and p
_ALONE = " No other test bears out a fault, so this may be a real change in fishing."


@dataclass(frozen=True)
class Verdict:
    """One diagnostic's result: its `state`, in `brief` and in full `words`.

    `blind` is what the diagnostic cannot tell apart. `p` is NaN where nothing was tested.
    """

    key: str
    title: str
    method: str
    blind: str
    state: State
    brief: str
    words: str
    p: float = np.nan

    def as_check(self) -> Check:
        """The verdict as a check, which fails on an alarm but is never grave."""
        message = f"{self.title}. {self.words}"
        if self.state == "alarm":
            message += f" What it cannot tell apart: {self.blind[0].lower()}{self.blind[1:]}"
        return Check(self.key, self.state != "alarm", self.title, message, grave=False)


def _chance(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def _tested(test: FTest, least_sd: float = RESOLUTION) -> str:
    degrees = f"{test.df} and {test.residual_df} degrees of freedom"
    return f"F = {rough(test.ratio(least_sd))} on {degrees}, {_chance(test.p(least_sd))}"


def _shifted(series: Array, labels: Labels, level: float, what: str, label: str = "") -> Finding:
    """The verdict on a series of logs that should be level."""
    if (shift := largest_shift(series)) is None:
        raise UnsupportedError(
            f"A shift takes {2 * SHORTEST_SPELL + 1} values to test, and there are "
            f"{np.isfinite(series).sum()}."
        )
    way = "up" if shift.size > 0 else "down"
    moved = f"{way} {abs(np.expm1(shift.size)):.0%} from {label}{labels[shift.start]}"
    if shift.p < level and abs(shift.size) >= RESOLUTION:
        return (
            "alarm",
            moved[0].upper() + moved[1:],
            f"{what} is {moved} ({_chance(shift.p)}).",
            shift.p,
        )
    why = "is too small to matter" if shift.p < level else f"could be chance ({_chance(shift.p)})"
    return (
        "quiet",
        "No clear shift",
        f"{what} looks level. Its largest shift, {moved}, {why}.",
        shift.p,
    )


def _performance(found: Evidence, _level: float) -> Finding:
    overall = found.performance["Overall"]
    last = np.flatnonzero(np.isfinite(overall))[-1]
    year, place = found.stock.years[last], f"class {overall[last]:.0f} of {found.classes}"
    words = f"Overall, {year} is in {place}, where 1 is the worst that the stock has seen."
    if overall[last] == 1:
        return "sign", f"{year} is among the worst years", words, np.nan
    return "quiet", f"{year} is in {place}", words, np.nan


def _relative_f(found: Evidence, level: float) -> Finding:
    what = "The catch per survey fish"
    state, brief, words, p = _shifted(logs(found.relative_f), found.stock.years, level, what)
    return "sign" if state == "alarm" else state, brief, words, p


def _calm(found: Evidence, level: float) -> Finding:
    own, between = found.variance["year"], found.joint_variance.get("survey × year")
    if not np.isfinite(own.ratio()):
        raise UnsupportedError("The survey has too few values to separate three effects.")
    tests = [own, between] if between and np.isfinite(between.ratio()) else [own]
    chances = [min(len(tests) * test.p(RESOLUTION), 1.0) for test in tests]
    uneven, *differ = (p < level for p in chances)
    words = "Some years are high or low at every age" if uneven else "No year effects stand out"
    words += f" ({_tested(own)})."
    if differ:
        words += f" The surveys {'disagree' if any(differ) else 'agree'} about the years"
        words += f" ({_tested(tests[1])})."
    brief = "Whole years are high or low" if uneven else "No clear year effects"
    return (
        "alarm" if any(differ) else "sign" if uneven else "quiet",
        "The surveys disagree" if any(differ) else brief,
        words,
        min(chances),
    )


def _interaction(found: Evidence, level: float) -> Finding:
    test = found.interaction.test
    alarm = test.p(RESOLUTION) < level
    brief = f"Fishing {'cannot' if alarm else 'can'} explain the declines"
    words = f"A separable F with constant catchability {'cannot' if alarm else 'can'} explain how "
    words += f"year classes decline ({_tested(test)})."
    return "alarm" if alarm else "quiet", brief, words, test.p(RESOLUTION)


def _right_left(found: Evidence, level: float) -> Finding:
    (born, ratios, _), (young, old) = found.right_left, found.ages[list(found.pair)]
    what = f"The ratio between ages {young} and {old}"
    return _shifted(logs(ratios), born, level, what, "year class ")


def _q_window(found: Evidence, level: float) -> Finding:
    windows = found.windows
    if len(apart := windows.apart()) < 2:
        raise UnsupportedError(
            f"A test needs two windows that share no year, so {2 * windows.width} years of catch "
            "and survey. Try a shorter window."
        )
    test, levels = windows.homogeneity(), windows.level[apart]
    least_sd = RESOLUTION / np.sqrt(found.used.sum())  # of a mean over ages
    alarm = test.p(least_sd) < level and float(np.ptp(levels)) >= RESOLUTION
    starts = found.stock.years[apart[[levels.argmax(), levels.argmin()]]]
    high, low = (f"{year}–{year + windows.width - 1}" for year in starts)
    times = f"{np.exp(np.ptp(levels)):.1f} times"
    words = f"Catchability in {high} is {times} that in {low}. The {len(apart)} windows differ by "
    words += (
        f"{'more' if alarm else 'no more'} than their errors allow ({_tested(test, least_sd)})."
    )
    brief = f"Catchability differs by {times}" if alarm else "No clear change in catchability"
    return "alarm" if alarm else "quiet", brief, words, test.p(least_sd)


def _outliers(found: Evidence, level: float) -> Finding:
    line, (year, x, y) = found.regression, (series[-1] for series in found.totals)
    p, gap = line.chance_below(x, y), y - line.at(x)
    words = f"The VPA's stock in {year} is {np.exp(gap):.0%} of what the survey predicts"
    if p >= level or gap > -RESOLUTION:
        words += f": not clearly low ({_chance(p)})."
        return "quiet", f"{year} is not clearly low", words, p
    words += (
        f", below the lower limit ({_chance(p)}). To reach that limit, the catches "
        f"would have to be {np.exp(line.limit(x, level) - y):.2f} times those reported."
    )
    return "alarm", f"The VPA is too low in {year}", words, p


def _relative_q(found: Evidence, level: float) -> Finding:
    yearly = mean_of_known(found.relative_q, 1)
    return _shifted(yearly, found.stock.years, level, "The survey's apparent catchability")


_JUDGES: tuple[Callable[[Evidence, float], Finding], ...] = (
    _performance,
    _relative_f,
    _calm,
    _interaction,
    _right_left,
    _q_window,
    _outliers,
    _relative_q,
)


def level_of_each(level: float) -> float:
    """One diagnostic's equal share of the `level` that all of them have together (Bonferroni)."""
    return level / len(_JUDGES)


def _moves_against_q(found: Evidence, level: float) -> bool:
    """Whether relative F falls as relative q rises: the mark of missing catch or a better survey.

    Only that one test is asked, and in one direction, so it has the whole `level`.
    """
    try:
        f, q = map(largest_shift, (logs(found.relative_f), mean_of_known(found.relative_q, 1)))
    except UnsupportedError:
        return False
    return bool(f and q and q.p < level and f.size < 0 and q.size >= RESOLUTION)


@np.errstate(all="ignore")
def judge(found: Evidence, level: float) -> dict[str, Verdict]:
    """All eight verdicts. `level` is the chance of a false alarm that they are allowed together."""
    verdicts = {}
    for (key, said), decide in zip(EXPLANATIONS.items(), _JUDGES, strict=True):
        try:
            state, brief, words, p = decide(found, level_of_each(level))
            verdicts[key] = Verdict(key, *said, state, brief, words, p)
        except UnsupportedError as reason:
            verdicts[key] = Verdict(key, *said, "untested", "The data cannot tell", str(reason))
    borne_out = any(verdict.state == "alarm" for verdict in verdicts.values()) or (
        verdicts["relative_f"].state == "sign" and _moves_against_q(found, level)
    )
    for key in ("relative_f", "calm"):
        if (verdict := verdicts[key]).state == "sign":
            alone = replace(verdict, words=verdict.words + _ALONE)
            verdicts[key] = replace(verdict, state="alarm") if borne_out else alone
    return verdicts
