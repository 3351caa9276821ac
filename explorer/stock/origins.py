"""What an analysis has from elsewhere in its stock, recorded so that a change there is noticed."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from explorer.stock import strict
from explorer.stock.strict import named, text

Scalars = Mapping[str, float | str]
Address = tuple[str, str]  # of an analysis: its model's key, and the title of its data

_CLOSE = 1e-6  # relative: two searches that end at one optimum differ by less


@dataclass(frozen=True)
class Taken:
    """The `values` that the setting `name` had from the stock's biology, and whence, in `words`."""

    name: str
    values: Scalars
    words: str
    source: Address


@dataclass(frozen=True)
class MadeFrom:
    """The `source` among whose `next_models` an analysis was, under the words of this `button`.

    `digest` stands for the source as it then was, and `values` are the parameters that it gave.
    """

    source: Address
    button: str
    digest: str
    values: Scalars


def agree(one: Scalars, other: Scalars, ignored: Collection[str] = ()) -> bool:
    """Whether `one` set of values is the `other`, apart from those with `ignored` names."""
    return one.keys() == other.keys() and all(
        name in ignored or _same(value, other[name]) for name, value in one.items()
    )


def _same(one: float | str, other: float | str) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return math.isclose(one, other, rel_tol=_CLOSE)


def read_address(plain: Any, what: str) -> Address:
    """The address that was stored as `plain`. `what` names it in an error."""
    found = strict.items(plain, what, text)
    if len(found) != 2:
        raise strict.damaged(f"{what} must be a model and its data")
    return found[0], found[1]


def read_taken(plain: Any, what: str) -> Taken:
    """The record that was stored as `plain`. `what` names it in an error."""
    found = strict.record(plain, what, "name", "values", "words", "source")
    name, words = text(found["name"], what), text(found["words"], what)
    values = named(found["values"], what, _scalar)
    return Taken(name, values, words, read_address(found["source"], what))


def read_made_from(plain: Any, what: str) -> MadeFrom:
    """The record that was stored as `plain`. `what` names it in an error."""
    found = strict.record(plain, what, "source", "button", "digest", "values")
    button, digest = text(found["button"], what), text(found["digest"], what)
    values = named(found["values"], what, _scalar)
    return MadeFrom(read_address(found["source"], what), button, digest, values)


def _scalar(value: Any, what: str) -> float | str:
    return text(value, what) if isinstance(value, str) else strict.number(value, what)
