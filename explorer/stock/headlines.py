"""An analysis in one line: its verdict, and its few main estimates with their intervals."""

from dataclasses import dataclass
from typing import Any, cast

from explorer.core.curve import Curve
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.provenance import labels
from explorer.core.results import Fit, Output, Run, is_score
from explorer.data import InputError
from explorer.inference.checks import verdict
from explorer.inference.intervals import Interval
from explorer.stock.analysis import Analysis, estimated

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
    model = analysis.model
    if model.missing:
        return Headline(f"Needs {labels(model, model.missing)}.")
    if fit := analysis.current_fit:
        return _of(fit)
    if analysis.fit:
        return Headline("Changed since it was fitted.")
    fittable = isinstance(model, EstimableModel) and model.has_objective()
    return Headline("Not fitted yet.") if fittable else None


def worked_out(model: Model) -> Headline:
    """That of a `model` that needs no optimiser. This can be slow."""
    try:
        if model.solves_itself:
            return _of(cast(Any, model).fit())
        failed = tuple(c.title for c in model.with_borrowing(model.run_checks()) if not c.passed)
        estimates = tuple((one, None) for one in _main(model))
    except InputError as error:
        return Headline(str(error), "unsound")
    return Headline("Calculated, not fitted.", "doubtful" if failed else "", failed, estimates)


def _of(fit: Fit | Run) -> Headline:
    model = fit.model
    outputs = [one for one in fit.overview if one.headline and not is_score(one.name)]
    if isinstance(model, Curve):
        listed = {one.name: one for one in fit.overview}
        outputs = [listed[name] for name in estimated(model) if name in listed] or outputs
    estimates = tuple((one, fit.intervals.get(one.name)) for one in outputs[:MOST_ESTIMATES])
    if not fit.checks:
        return Headline("Calculated, with no checks.", estimates=estimates)
    grade, words = verdict(fit.checks)
    return Headline(words, grade, tuple(c.title for c in fit.checks if not c.passed), estimates)


def _main(model: Model) -> list[Output]:
    found = [one for one in model.variables() if one.headline and not is_score(one.name)]
    return found[:MOST_ESTIMATES]
