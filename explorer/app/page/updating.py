"""Bringing a page's analyses up to date, one after another, in the background."""

from collections.abc import Iterator

from explorer.app.page.biology import remembered
from explorer.app.page.state import PageState
from explorer.core.results import Fit
from explorer.data import InputError
from explorer.inference.problem import Progress
from explorer.stock import biology
from explorer.stock.analysis import Analysis
from explorer.stock.updating import Review, Round

Outcome = tuple[Analysis, list[Fit]] | str  # what an update made, or why it failed


def reasons(state: PageState) -> list[str]:
    """Why the analysis on show is out of date. A slider's move looks at no other analysis."""
    analysis, model = state.analysis, state.model
    own = model.data, analysis.fit, bool(state.fit), model.confirmed, [*biology.taken(analysis)]
    return remembered(state, "reasons", own, lambda: Review(state.stock).reasons(analysis))


def failure(state: PageState, analysis: Analysis) -> str:
    """Why the last attempt to update an `analysis` failed, if it did."""
    last: Round | None = state.notes.get("update")
    return last.failures.get(analysis, "") if last else ""


def renewed(state: PageState) -> bool:
    """Whether any analysis of the stock has been brought up to date on this page."""
    last: Round | None = state.notes.get("update")
    return bool(last and last.stock is state.stock and len(last.done) > len(last.failures))


def is_running(state: PageState) -> bool:
    """Whether analyses are being brought up to date."""
    return state.jobs.busy_with("update") and state.notes["updating"]


def start(state: PageState, only: Analysis | None = None) -> None:
    """Update all that is out of date, or `only` one analysis and those on which it rests."""
    state.notes["update"] = work = Round(state.stock, only)
    _advance(state, work)


def _advance(state: PageState, work: Round) -> None:
    step = work.next()
    state.notes["updating"] = step is not None
    if step is None:
        return
    old, update = step
    planned_at = old.model.signature()

    def run(progress: Progress) -> Iterator[Outcome]:
        try:
            yield update.run(progress)
        except InputError as error:
            yield str(error)

    def receive(outcome: Outcome) -> None:
        if state.stock is not work.stock:
            return
        if isinstance(outcome, str):
            work.failures[old] = outcome
        elif old not in work.stock.analyses or old.model.signature() != planned_at:
            work.failures[old] = "It was changed while it was being brought up to date."
        else:
            state.renew(old, *outcome)
        _advance(state, work)

    place = len(work.done)
    label = f"Updating {old.model.title} ({place} of {place + len(work.remaining())})"
    state.jobs.start("update", label, run, receive, in_worker=True)
