"""Validated data that are made of several named tables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from explorer.data.errors import InputError
from explorer.data.printing import printed
from explorer.data.recognising.grid import quote
from explorer.data.recognising.roles import Values, quote_all
from explorer.data.schemas.members import Entry
from explorer.data.schemas.validated import Data

if TYPE_CHECKING:
    from explorer.data.schemas.composite import Composite


def role_of(key: str) -> str:
    """The member that a table's key, such as "catch" or "index:Spring", belongs to."""
    return key.partition(":")[0]


@dataclass(frozen=True, eq=False, repr=False)
class CompositeData(Data):
    """Several `tables`, each validated and then checked against the others.

    `frame` and `columns` are the first table's. Elsewhere a column is named as "landings.catch".
    `remarks` are the notes on how the tables were brought together.
    """

    schema: "Composite"
    tables: Mapping[str, Data] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()

    def __getitem__(self, key: str) -> Data:
        if key not in self.tables:
            raise InputError(f"There is no table {quote(key)}. These are {quote_all(self.tables)}.")
        return self.tables[key]

    def get(self, key: str) -> Data | None:
        """The table under `key`, or None."""
        return self.tables.get(key)

    def each(self, role: str) -> dict[str, Data]:
        """The tables of the repeatable member `role`, by name."""
        return {
            k.partition(":")[2]: table for k, table in self.tables.items() if role_of(k) == role
        }

    @cached_property
    def arrays(self) -> Mapping[str, Values]:
        return {
            f"{key}.{name}": values
            for key, table in self.tables.items()
            for name, values in table.arrays.items()
        }

    @property
    def provenance(self) -> tuple[str, ...]:
        kinds: dict[str, list[str]] = {}
        for key, table in self.tables.items():
            kinds.setdefault(table.about.kind, []).append(self.schema.label(key))
        if len(kinds) == 1:
            return next(iter(self.tables.values())).provenance
        said = (
            f"{'Your own' if kind == 'own' else kind.capitalize()}: {', '.join(labels)}."
            for kind, labels in kinds.items()
        )
        return (" ".join(said),)

    def edited(self, cells: Mapping[tuple[int, str], str]) -> "CompositeData":
        """A copy with text typed into `cells`, each given as (row position, "table.column")."""
        places = {
            f"{k}.{name}": (k, name) for k, table in self.tables.items() for name in table.arrays
        }
        edits: dict[str, dict[tuple[int, str], str]] = {}
        for (row, name), text in cells.items():
            if name not in places:
                raise InputError(
                    f"{quote(name)} cannot be edited. The data are {quote_all(places)}."
                )
            key, column = places[name]
            edits.setdefault(key, {})[row, column] = text
        changed = {key: self.tables[key].edited(typed) for key, typed in edits.items()}
        return self.schema.assemble({**self.tables, **changed}, self.about.edited(), self.remarks)

    def holding(self, tables: Mapping[str, Data]) -> "CompositeData":
        """Data of the same origin with just these `tables`, such as shortened copies."""
        return self.schema.assemble(tables, self.about, self.remarks)

    def replaced(self, **sources: Any) -> "CompositeData":
        """A copy with the members named in `sources` given anew, or left out by None.

        Optional tables that are simulated are not kept beside a new table of the user's own.
        """
        for role in sources:
            self.schema.member(role)
        kept = {key: table for key, table in self.tables.items() if role_of(key) not in sources}
        return self.schema.read(self.schema.sort(sources), kept, self.about)

    def is_extended_by(self, entries: Iterable[Entry]) -> bool:
        """Whether `entries` add to these data. With a first table of their own, they start anew."""
        return all(entry.role != self.schema.members[0].name for entry in entries)

    @printed
    def __repr__(self) -> str:
        sizes = (
            f"{key}: {len(table.frame):,} rows of {', '.join(table.arrays)}"
            for key, table in self.tables.items()
        )
        return "\n".join([self.about.title, *sizes, *self.provenance, *self.notes])
