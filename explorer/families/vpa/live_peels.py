"""A retrospective analysis that keeps its shortened data, so that it can follow a slider."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from explorer.data import InputError
from explorer.families.vpa.tuned import Tuned
from explorer.inference.problem import Progress, unwatched
from explorer.inference.words import listed
from explorer.studies.retrospective import Peels, side_by_side

PEELS = 5
_NAME = "live peels"


def earlier(model: Tuned, count: int) -> Iterator[Tuned]:
    """A copy with the model's settings for each of 1 to `count` years off, as far as they go."""

    def shorten() -> list[Tuned]:
        twins = []
        with suppress(InputError):
            for years in range(1, count + 1):
                twins.append(model.peeled(years))
        return twins

    settings = {name: value for name, value in model.state().items() if name != "data"}
    for kept in model.cached(f"shortened by {count}", (model.data,), shorten):
        twin = kept.clone()
        twin.restore(settings)
        yield twin
        kept.adopt_cache(twin)  # what it made of the data serves the next settings too


def outcome(model: Tuned) -> tuple[bool, list[str]]:
    """Whether a tuned assessment gave estimates, and the titles of the checks that it fails."""
    try:
        failed = [check for check in model.run_checks() if not check.passed]
    except InputError as error:
        return False, [str(error).rstrip(".")]
    return all(check.name != "feasible" for check in failed), [check.title for check in failed]


def live_peels(model: Tuned, progress: Progress = unwatched) -> Peels:
    """The peels of a tuned assessment at its current settings."""

    def assess() -> Peels:
        last, failures = model.last_year(), {}
        found = {last: {track.name: track for track in model.compared()}}
        doubted: dict[str, list[str]] = {}
        for done, twin in enumerate(earlier(model, PEELS)):
            progress(done / PEELS)
            year, (usable, doubts) = twin.last_year(), outcome(twin)
            if usable:
                found[year] = {track.name: track for track in twin.compared()}
            else:
                failures[year] = " ".join(doubts)
            for doubt in doubts:
                doubted.setdefault(doubt, []).append(str(year))
        warnings = tuple(f"With data to {listed(at)}: {doubt}." for doubt, at in doubted.items())
        series = side_by_side(found)
        return Peels(model.heading, found[last], series, pd.DataFrame(), failures, warnings)

    return model.cached(_NAME, model.signature(), assess)


def latest_peels(model: Tuned) -> tuple[Peels | None, bool]:
    """The last peels worked out for these data, and whether they are of the current settings."""
    basis, peels = model.last_cached(_NAME) or ((), None)
    if not any(each is model.data for each in basis):
        return None, False
    return peels, basis == model.signature()
