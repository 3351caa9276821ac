"""Data that have met a schema's rules."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar
from uuid import uuid4
from weakref import WeakValueDictionary

import pandas as pd

from explorer.data.about import About
from explorer.data.printing import printable_frame, printed
from explorer.data.recognising.categories import Words, decode
from explorer.data.recognising.grid import show
from explorer.data.recognising.roles import Values
from explorer.data.schemas.editing import apply_edits

if TYPE_CHECKING:
    from explorer.data.schemas.schema import Schema

Made = TypeVar("Made")

_PICKLED: "WeakValueDictionary[str, Data]" = WeakValueDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Data:
    """Validated numbers, as a model holds them in `data`.

    `columns` names those of `frame` that play each role, and `units` gives each one's unit. `notes`
    say what the reader assumed, `about` where the data came from, and `schema` which rules they
    met. `facts` holds what the headers said besides names and units, such as "recruit_age". A
    column of names holds the place of each, from 1, among its `categories`; `text` gives them back.
    """

    _frame: pd.DataFrame
    columns: Mapping[str, tuple[str, ...]]
    units: Mapping[str, str]
    notes: tuple[str, ...]
    about: About
    schema: "Schema"
    facts: Mapping[str, float] = field(default_factory=dict)
    categories: Mapping[str, Words] = field(default_factory=dict, kw_only=True)

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the numbers, with NaN for missing."""
        return printable_frame(self._frame.copy())

    def text(self, name: str) -> list[str]:
        """The column `name` as it was written: its names, or else its numbers."""
        return decode(self._frame[name].to_numpy(), self.categories.get(name, ()))

    @property
    def written(self) -> pd.DataFrame:
        """The frame, with names in place of their codes."""
        frame = self.frame
        for name in self.categories:
            frame[name] = self.text(name)
        return frame

    @cached_property
    def arrays(self) -> Mapping[str, Values]:
        """Each column's numbers, read-only and not copied."""
        arrays = {str(name): column.to_numpy(copy=True) for name, column in self._frame.items()}
        for values in arrays.values():
            values.flags.writeable = False
        return arrays

    def __getitem__(self, name: str) -> Any:
        """The numbers in the column called `name`."""
        if name not in self.arrays:
            raise KeyError(f"The data have no column {name!r}, only {', '.join(self.arrays)}.")
        return self.arrays[name]

    @cached_property
    def _derived(self) -> dict[object, Any]:
        return {}

    def derived(self, make: Callable[[Any], Made]) -> Made:
        """What the function `make` gives for these data, worked out once."""
        if make not in self._derived:
            self._derived[make] = make(self)
        made: Made = self._derived[make]
        return made

    @property
    def provenance(self) -> tuple[str, ...]:
        """What must be said wherever the data show, if they were not simply observed."""
        made = self.about.kind in ("simulated", "reconstructed")
        return (f"These data are {self.about.kind}.",) if made else ()

    def edited(self, cells: Mapping[tuple[int, str], str]) -> "Data":
        """A copy with text typed into `cells`, which maps (row position, column) to the text.

        Empty text is missing. Rows past the end are added, their years counting on.
        """
        draft = apply_edits(self._frame, self.columns, self.schema.roles, cells, self.categories)
        draft.units, draft.notes = dict(self.units), [*self.notes, *draft.notes]
        draft.facts = dict(self.facts)
        return self.schema.finish(draft, self.about.edited())

    @cached_property
    def _token(self) -> str:
        return uuid4().hex

    def __reduce__(self) -> tuple[Any, ...]:
        """Data are compared by identity and never change, so one process keeps one copy."""
        _PICKLED[self._token] = self
        values = {attribute.name: getattr(self, attribute.name) for attribute in fields(self)}
        return _unpickled, (type(self), self._token, values)

    @printed
    def __repr__(self) -> str:
        table = self.written.to_string(max_rows=10, index=False, float_format=show, na_rep="")
        return "\n".join([self.about.title, table, *self.notes])


def _unpickled(kind: type[Data], token: str, values: dict[str, Any]) -> Data:
    data = kind(**values)
    vars(data)["_token"] = token
    return _PICKLED.setdefault(token, data)
