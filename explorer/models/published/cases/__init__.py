"""Each module here holds `CASES`, and perhaps `OUT_OF_REACH`. A new one needs no listing."""

import pkgutil
from importlib import import_module
from typing import Any

from explorer.models.model import Model
from explorer.models.published.case import Case, OutOfReach
from explorer.models.published.papers import PAPERS


def _gathered(name: str) -> list[Any]:
    modules = (import_module(f"{__name__}.{one.name}") for one in pkgutil.iter_modules(__path__))
    found = (one for module in modules for one in getattr(module, name, ()))
    return sorted(found, key=lambda one: PAPERS.index(one.paper))


def every_case() -> list[Case]:
    return _gathered("CASES")


def out_of_reach() -> list[OutOfReach]:
    return _gathered("OUT_OF_REACH")


def live_cases(model: Model) -> list[Case]:
    """The cases of this kind of model that are quick enough to follow its sliders."""
    return [case for case in every_case() if case.model is type(model) and not case.study]
