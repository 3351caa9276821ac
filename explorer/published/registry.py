"""The published cases that the families have brought."""

from collections.abc import Sequence

from explorer.core.model import Model
from explorer.published.case import Case, OutOfReach
from explorer.published.papers import PAPERS
from explorer.registry import Registry

_BY_MODULE: Registry[str, Sequence[Case | OutOfReach]] = Registry()


def add_cases(module: str, *cases: Case | OutOfReach) -> None:
    """List a `module`'s `cases`. Within a paper, they are ordered by the module's name."""
    _BY_MODULE.add(module, cases)


def _in_order() -> list[Case | OutOfReach]:
    found = (case for module in sorted(_BY_MODULE) for case in _BY_MODULE[module])
    return sorted(found, key=lambda case: PAPERS.index(case.paper))


def every_case() -> list[Case]:
    """The set-ups that can be computed."""
    return [case for case in _in_order() if isinstance(case, Case)]


def out_of_reach() -> list[OutOfReach]:
    """The printed results that cannot be."""
    return [case for case in _in_order() if isinstance(case, OutOfReach)]


def live_cases(model: Model) -> list[Case]:
    """The cases of this kind of model that are quick enough to follow its sliders."""
    return [case for case in every_case() if case.model is type(model) and not case.study]
