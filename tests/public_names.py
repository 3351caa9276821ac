"""The public names as they are now. Running this module adds the new ones to the stored list."""

import inspect
import re
from pathlib import Path

import explorer as fx
from explorer.core.catalogue import BUILT_IN
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.results import Fit
from explorer.data import Table
from explorer.inference.checks import Check
from explorer.inference.intervals import Interval
from explorer.teaching.kit import Lesson

STORED = Path(__file__).with_suffix(".txt")
PAGE = Path(__file__).parents[1] / "docs" / "reference" / "interface.md"
_DESCRIBED_ELSEWHERE = {
    "BiomassModel": "start step",
    "Curve": "curve logged",
    "Prior": "beta log_uniform lognormal normal uniform",
    "Procedures": "run",
    "ShrinkageScan": "run",
    "Table": "to_frame",
    "Check": "name passed message",
    "Lesson": "show predict choice number task fitted progress",
}
_INTERNAL = {"name", "errors", "model", "param", "title", "columns", "1=progress", "1=p"}


def documented():
    """Every word that the manual's page sets as code."""
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", PAGE.read_text("utf-8")))))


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
    kinds = [Model, EstimableModel, Fit, Check, Interval, Table, Lesson]
    for name in fx.__all__:
        if inspect.isfunction(one := getattr(fx, name)):
            names[f"{name}()"] = arguments(one)
        elif one is not fx.InputError:
            kinds.append(one)
    for kind in kinds:
        names[kind.__name__], methods = members(kind)
        names |= {f"{kind.__name__}.{name}()": found for name, found in methods.items()}
    return names | {f"model {key}": set(kind.declared()) for key, kind in BUILT_IN.items()}


def promised():
    """What the manual makes public. A model's inherited members are left to its base class."""
    every, kept = offered(), {}
    for heading, names in every.items():
        if not heading[0].isupper():
            kept[heading] = names
        elif "." not in heading:
            kept[heading] = own = _public_members(heading, every)
            calls = (f"{heading}.{name}()" for name in own)
            kept |= {call: every[call] - _INTERNAL for call in calls if call in every}
    return {heading: names for heading, names in kept.items() if names}


def _public_members(kind, every):
    if kind in _DESCRIBED_ELSEWHERE:
        return set(_DESCRIBED_ELSEWHERE[kind].split())
    if kind not in fx.__all__ or kind == "Model":
        inherited = every["Model"] if kind == "EstimableModel" else set()
        return (every[kind] & documented()) - inherited - _INTERNAL
    row = " ".join(line for line in PAGE.read_text("utf-8").splitlines() if f"`{kind}`" in line)
    return {name for name in every[kind] if f"`{name}`" in row or f"`{kind}.{name}`" in row}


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
