"""The public names as they are now. Running this module adds the new ones to the stored list."""

import inspect
import runpy
from pathlib import Path

import explorer as fx
from explorer.core.catalogue import BUILT_IN
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.results import Fit
from explorer.data import Table
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.stock.analysis import Analysis
from explorer.teaching.kit import Lesson

STORED = Path(__file__).with_suffix(".txt")
DOCS = Path(__file__).parents[1] / "docs"
REFERENCE = runpy.run_path(str(DOCS / "api.py"))


def arguments(function):
    """Each argument, with its place if it can be given by position."""
    return {
        f"{place}={one.name}" if one.kind is one.POSITIONAL_OR_KEYWORD else one.name
        for place, one in enumerate(inspect.signature(function).parameters.values())
        if one.name != "self" and one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    }


def members(kind):
    """Every attribute of a class, and the arguments of those that are methods."""
    found = {name for name in dir(kind) if not name.startswith("_")}
    methods = {name: getattr(kind, name) for name in found}
    return found | set(getattr(kind, "__dataclass_fields__", ())), {
        name: arguments(one) for name, one in methods.items() if inspect.isroutine(one)
    }


def offered():
    """Everything that there is, public or not: a set of names under each heading."""
    names = {"explorer": set(fx.__all__), "models": set(BUILT_IN)}
    kinds = [Model, EstimableModel, Fit, Check, Interval, Table, Lesson, Analysis]
    for name in fx.__all__:
        if inspect.isfunction(one := getattr(fx, name)):
            names[f"{name}()"] = arguments(one)
        elif one is not fx.InputError:
            kinds.append(one)
    for kind in kinds:
        names[kind.__name__], methods = members(kind)
        names |= {f"{kind.__name__}.{name}()": found for name, found in methods.items()}
    names |= {f"study {kind.__name__}": set(kind.declared()) for kind in REFERENCE["STUDIES"]}
    return names | {f"model {key}": set(kind.declared()) for key, kind in BUILT_IN.items()}


def promised():
    """What the manual's reference lists, and so makes public."""
    every = offered()
    kept = {heading: names for heading, names in every.items() if not heading[0].isupper()}
    for kind, name in REFERENCE["members"]():
        kept.setdefault(kind.__name__, set()).add(name)
        call = f"{kind.__name__}.{name}()"
        kept[call] = every.get(call, set()) - {"1=progress", "1=p", "2=progress"}
    return {heading: names for heading, names in kept.items() if names}


def stored():
    rows = (line.split(": ") for line in STORED.read_text("utf-8").splitlines())
    return {heading: set(names.split()) for heading, names in rows}


if __name__ == "__main__":
    old, new = stored(), promised()
    lines = (
        f"{heading}: {' '.join(sorted(old.get(heading, set()) | new.get(heading, set())))}\n"
        for heading in sorted(old | new)
    )
    STORED.write_text("".join(lines), "utf-8")
