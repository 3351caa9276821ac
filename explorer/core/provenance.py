"""Which of a model's values nobody has given, and what is said and left empty because of them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from explorer.core.parameters import BIOLOGY, Basis, Categorical, Number, Part
from explorer.core.results import Output, Table
from explorer.core.settable import Settable
from explorer.data.medium import how
from explorer.inference.checks import Check
from explorer.inference.words import listed, rough


@dataclass(frozen=True)
class Ungiven:
    """The values that are neither given nor estimated. A part is listed number by number."""

    conventions: tuple[str, ...] = ()
    borrowed: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    unknown: tuple[str, ...] = ()  # biology that it lacks, and can do without


def sort_out(model: Any) -> Ungiven:
    """What `model` assumes, has borrowed and lacks, with what any part on its own data does."""
    free = getattr(model, "estimated", ())
    held = {name: basis for name, basis in unconfirmed(model).items() if name not in free}
    conventions = [name for name, basis in held.items() if basis != BIOLOGY]
    biology, borrowed = [name for name, basis in held.items() if basis == BIOLOGY], []
    for slot, part in model.parts().items():
        if part.data is not None:
            inner = part.ungiven()
            conventions += [f"{slot}.{name}" for name in inner.conventions]
            borrowed += [f"{slot}.{name}" for name in inner.borrowed]
            biology += [f"{slot}.{name}" for name in inner.missing]
    if model.may_borrow:
        return Ungiven(tuple(conventions), (*borrowed, *biology))
    unknown = tuple(name for name in biology if name in model.dispensable())
    missing = tuple(name for name in biology if name not in unknown)
    return Ungiven(tuple(conventions), tuple(borrowed), missing, unknown)


def unconfirmed(model: Any) -> dict[str, Basis]:
    """The basis of each value of `model` that neither the user nor the data's source has given."""
    if not (bases := model.default_bases()) or (model.data is None and model.schema is not None):
        return {}
    settled, example, settings = model.settled(), model.is_example(), model.settings()
    return {
        name: basis
        for whole, basis in bases.items()
        if whole in settings and not (example and basis == BIOLOGY)
        for name in model.spelt_out(whole)
        if name not in settled
    }


def flattened(values: Mapping[str, Any]) -> dict[str, Any]:
    """The same `values`, with each part's own in place of the part."""
    found: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, Settable):
            found |= {f"{name}.{inner}": each for inner, each in value.parameters.items()}
        else:
            found[name] = value
    return found


def gathered(model: Settable, names: Collection[str]) -> tuple[str, ...]:
    """The same `names`, with a part in place of its numbers if they are all among them."""
    slots = {slot for slot in model.parts() if set(model.spelt_out(slot)) <= set(names)}
    short = (slot if (slot := name.partition(".")[0]) in slots else name for name in names)
    return tuple(dict.fromkeys(short))


def label_of(model: Settable, name: str) -> str:
    """The parameter `name` in words, as they stand inside a sentence."""
    slot, _, inner = name.partition(".")
    label = model.setting(slot).label
    label = label[0].lower() + label[1:] if label[1:2].islower() else label
    if not inner:
        return label
    setting = model.owner(name).setting(inner)
    return f"{label} ({getattr(setting, 'symbol', '') or setting.label.lower()})"


def described(model: Any, name: str) -> str:
    """The parameter `name` in words, with its value."""
    owner, inner = model.owner(name), name.rpartition(".")[2]
    setting, label = owner.setting(inner), label_of(model, name)
    if isinstance(setting, Part):
        part = model.parts()[name]
        numbers = (each.partition(".")[2] for each in model.spelt_out(name) if "." in each)
        values = (f"{part.setting(n).symbol or n} = {rough(part.value(n), 5)}" for n in numbers)
        return f"{label} ({', '.join([part.title, *values])})"
    if isinstance(setting, Number):
        return f"{label} = {rough(owner.value(inner), 5)}"
    if isinstance(setting, Categorical):
        options = setting.offered(owner)
        return f"{label} ({', '.join(options[each] for each in setting.chosen(owner))})"
    return label


def in_words(model: Any) -> str:
    """What a verdict says of the values that `model` assumes; nothing if there are none."""
    ungiven = model.ungiven()
    kinds = {"Assumed": ungiven.conventions, "Borrowed from the example": ungiven.borrowed}
    return " ".join(
        f"{heading}: {'; '.join(described(model, name) for name in gathered(model, names))}."
        for heading, names in kinds.items()
        if names
    )


def labels(model: Settable, names: Iterable[str]) -> str:
    """The parameters with these `names`, as a list in a sentence."""
    return listed(label_of(model, name) for name in names)


def waiting(model: Any) -> str:
    """What stands in place of a plot that needs the biology that `model` lacks."""
    return f"This needs your stock's {labels(model, model.missing)}."


def request(model: Any) -> str:
    """What `model` lacks, and how to give it."""
    names = [name for whole in model.missing for name in model.spelt_out(whole)]
    curves = [name for name in model.missing if name in model.parts()]
    whole = (
        f" A curve can be given whole, as {curves[0]}= one fitted to your fish." if curves else ""
    )
    borrow = "borrow the example's to play with"
    remedy = how(
        page=f"Type the values in, or {borrow}.",
        terminal=f"Give {listed(names)} with --set, or play with the example's: --borrow.",
        python=f"Set {listed(names)}.{whole} Or {borrow}: model.borrow().",
    )
    if {"natural_mortality", "m_over_k"} & set(names):
        remedy += f" {estimating_mortality()}"
    return (
        f"{model.title} needs your stock's {labels(model, model.missing)}: the example's would "
        f"describe another fish. {remedy}"
    )


def estimating_mortality() -> str:
    """Where to get M, for someone who does not know it."""
    way = how(
        page="press “Estimate it” at its control",
        terminal="fishery-explorer run natural-mortality --set max_age=YEARS",
        python="fx.NaturalMortality(max_age=...).fit()",
    )
    return f"Natural mortality can be estimated from longevity or growth: {way}."


def borrowing(model: Any) -> tuple[Check, ...]:
    """The check that fails while `model` has any of the example's biology."""
    if not model.borrowed:
        return ()
    message = (
        f"These results use the example's {labels(model, model.borrowed)}, so they do not describe "
        "your stock. Give your own, or confirm that the example's are right for it."
    )
    return (Check("own_biology", False, "The biology is borrowed", message),)


def wild_values(model: Any) -> tuple[Check, ...]:
    """The check that fails while the data of `model` hold values that cannot be right."""
    if model.data is None or not (doubts := model.data.doubts):
        return ()
    return (Check("wild_values", False, "Some values cannot be right", " ".join(doubts)),)


def emptied(table: Table, standing: Collection[str]) -> Table:
    """A `table` with only its data, the labels of its rows and the `standing` columns filled."""
    if callable(table):
        return partial(_emptied_later, table, standing)
    return [
        column
        if column.source
        or column.name in (*standing, "year", "age")
        or (column.exact and not place)
        else replace(column, values=_nothing(column.values))
        for place, column in enumerate(table)
    ]


def _emptied_later(table: Any, standing: Collection[str]) -> Any:
    columns: list[Output] = table()
    return emptied(columns, standing)


def _nothing(values: Any) -> Any:
    return np.full(len(values), np.nan if np.asarray(values).dtype.kind in "fiub" else "")
