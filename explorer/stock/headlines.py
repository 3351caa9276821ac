"""An analysis in one line: its verdict, and its few main estimates with their intervals."""

from dataclasses import dataclass

from explorer.core.model import Model
from explorer.core.results import Output
from explorer.data import InputError
from explorer.inference.intervals import Interval
from explorer.stock.analysis import Analysis
from explorer.stock.results import Result

MOST_ESTIMATES = 4


@dataclass(frozen=True)
class Headline:
    """A `verdict` in words, the `grade` that `verdict` gives it if any, and what `failed`."""

    verdict: str
    grade: str = ""
    failed: tuple[str, ...] = ()
    estimates: tuple[tuple[Output, Interval | None], ...] = ()


def at_hand(analysis: Analysis) -> Headline | None:
    """That of an `analysis`, unless it has to be `worked_out`."""
    result = Result(analysis.key, analysis.model.title, analysis)
    if analysis.model.missing or result.awaits_fit:
        return Headline(result.verdict[1])
    return _of(result) if result.fit else None


def worked_out(model: Model) -> Headline:
    """That of a `model` that needs no optimiser. This can be slow."""
    try:
        return _of(Result(model.key, model.title, Analysis(model)))
    except InputError as error:
        return Headline(str(error), "unsound")


def _of(result: Result) -> Headline:
    grade, words = result.verdict
    failed = tuple(check.title for check in result.checks if not check.passed)
    main = result.in_brief[:MOST_ESTIMATES]
    return Headline(words, grade, failed, tuple((o, result.intervals.get(o.name)) for o in main))
