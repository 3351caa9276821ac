"""Named copies of models, and how they differ."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from explorer.core.model import Model
from explorer.core.parameters import Categorical
from explorer.data import InputError

MOST_SCENARIOS = 8
LONGEST_NAME = 40


def keep(kept: dict[str, Model], model: Model, name: str = "") -> None:
    """Add a copy of the model. With no name it is numbered."""
    if len(kept) >= MOST_SCENARIOS:
        raise InputError(
            f"At most {MOST_SCENARIOS} scenarios can be kept. Remove one in the Scenarios tab."
        )
    numbered = (f"Scenario {n}" for n in count(len(kept) + 1))
    name = name.strip() or next(scenario for scenario in numbered if scenario not in kept)
    kept[_unused(kept, name)] = model.clone()


def keep_again(kept: dict[str, Model], model: Model, name: str) -> None:
    """Add a model that was once kept as `name`. If another now has that name, it is numbered."""
    numbered = (f"{name[: LONGEST_NAME - 5]} ({n})" for n in count(2))
    keep(kept, model, name if name not in kept else next(n for n in numbered if n not in kept))


def rename(kept: dict[str, Model], old: str, new: str) -> None:
    """Change a name, and keep its place in the order."""
    new = _unused({name: model for name, model in kept.items() if name != old}, new)
    renamed = {new if name == old else name: model for name, model in kept.items()}
    kept.clear()
    kept.update(renamed)


def _unused(kept: dict[str, Model], name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A scenario's name has 1 to {LONGEST_NAME} characters.")
    if name in kept:
        raise InputError(f"There is already a scenario called {name!r}. Choose another name.")
    return name


def names_like(name: str) -> Iterator[str]:
    """`name`, and then the same with one number after another, as "Base (2)"."""
    yield name
    for suffix in (f" ({n})" for n in count(2)):
        yield name[: LONGEST_NAME - len(suffix)].rstrip() + suffix


def same_data(first: Model, other: Model) -> bool:
    """Whether two models hold the same numbers, or both have none."""
    if first.data is other.data or first.data is None or other.data is None:
        return first.data is other.data
    return first.data.units == other.data.units and bool(first.data.frame.equals(other.data.frame))


@dataclass(frozen=True)
class Row:
    """One thing about each model: None where it has no such thing. `differs` is from the first."""

    group: str
    label: str
    unit: str
    values: tuple[Any, ...]
    differs: tuple[bool, ...]


def compare(models: Sequence[Model]) -> list[Row]:
    """The models side by side: what each is, its headline quantities, and its parameters."""
    first, described = models[0], [_described(model) for model in models]
    titles = tuple(model.title if model.data or model.schema else model.heading for model in models)
    rows = [Row("", "Model", "", titles, tuple(type(m) is not type(first) for m in models))]
    if any(model.data for model in models):
        data = tuple(model.data.about.title if model.data else None for model in models)
        rows.append(Row("", "Data", "", data, tuple(not same_data(first, m) for m in models)))
    keys = dict.fromkeys(key for description in described for key in description)
    for key in sorted(keys, key=lambda key: key[0] != "Results"):
        values = tuple(description.get(key) for description in described)
        differs = tuple(not _equal(values[0], value) for value in values)
        rows.append(Row(key[0], key[2], key[3], values, differs))
    return rows


def _described(model: Model) -> dict[tuple[str, str, str, str], Any]:
    """Values by group, name, label and unit, so that only like is set beside like."""
    found = {
        ("Results", output.name, output.label, output.unit): output.values
        for output in model.variables()
        if output.headline
    }
    values = model.parameters
    for name, setting in model.settings().items():
        if name in model.vectors():
            continue
        value, part = values[name], name.rpartition(".")[0]
        if isinstance(setting, Categorical):
            owner = model.owner(name)
            value = ", ".join(setting.offered(owner).get(key, key) for key in setting.chosen(owner))
        label = f"{model.setting(part).label}: {setting.label}" if part else setting.label
        found["Parameters", name, label, model.unit_of(name)] = value
    return found


def _equal(first: Any, other: Any) -> bool:
    if isinstance(first, float) and isinstance(other, float):
        return math.isclose(first, other) or (math.isnan(first) and math.isnan(other))
    return bool(first == other)
