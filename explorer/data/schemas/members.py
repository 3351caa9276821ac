"""The tables that make up composite data, and how to tell which of them a file is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.recognising.headers import mention, words
from explorer.data.schemas.schema import Schema, as_table
from explorer.data.schemas.validated import Data


@dataclass(frozen=True)
class Member:
    """One table of several. With `many` it may be given again and again, each under a name.

    A file or sheet whose name mentions the member's own, or one of `names`, and none of `unless`,
    is likely to be this table.
    """

    name: str
    label: str
    schema: Schema
    required: bool = True
    many: bool = False
    names: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()
    alias: str = ""  # another word for the role, where tables are given by role

    def is_named_in(self, title: str) -> bool:
        """Whether a file's or a sheet's `title` suggests this table."""
        text = words(title)
        named = mention(text, (words(self.name), *self.names))
        return named is not None and not mention(text, self.unless)


@dataclass(frozen=True)
class Entry:
    """A table, and the member that it is taken for: none, if `role` is empty."""

    role: str
    table: Table | Data
    name: str = ""  # among the tables of a repeatable member
    spare: bool = False  # known to be for no member, and so passed over

    @property
    def title(self) -> str:
        """The table's name, for a message."""
        if isinstance(self.table, Table) and self.table.sheet:
            return self.table.chosen_grids[0].title
        return self.table.about.title


@dataclass(frozen=True)
class Listed:
    """A file that another names at some `place`, with the role and the facts that it gives it."""

    file: str
    role: str
    place: str
    facts: Mapping[str, float] = field(default_factory=dict)
    needed: bool = True


def short_name(table: Table | Data) -> str:
    """The sheet's name, or the file's without its extension."""
    if isinstance(table, Data):
        return table.about.title
    return table.sheet or PurePath(table.name).stem


def recognise(members: Sequence[Member], table: Table) -> Member | None:
    """The member that a table is, going by its headers and its name. None if that is in doubt."""
    top = table.top()
    scores = [_evidence(member, top) for member in members]
    best = max(scores)
    return members[scores.index(best)] if any(best) and scores.count(best) == 1 else None


def by_elimination(members: Sequence[Member], entries: Sequence[Entry]) -> list[Entry]:
    """Where a required member is lacking, take for it the one unrecognised table that would do."""
    found = list(entries)
    for member in members:
        if member.required and all(entry.role != member.name for entry in found):
            unknown = (i for i, entry in enumerate(found) if not (entry.role or entry.spare))
            able = [i for i in unknown if _would_do(member, found[i].table)]
            if len(able) == 1:
                found[able[0]] = replace(found[able[0]], role=member.name)
    return found


def _would_do(member: Member, table: Table | Data) -> bool:
    try:
        return not member.schema.match([as_table(table).top()]).problems
    except InputError:
        return False


def _evidence(member: Member, table: Table) -> tuple[int, ...]:
    """Compared in order: name and columns agree; roles, then columns, that are named; the name."""
    hinted = member.is_named_in(short_name(table))
    try:
        match = member.schema.match([member.schema.unpack(replace(table, columns={}))])
    except InputError:
        return 0, 0, 0, 0
    found = [len(columns) for columns in match.columns.values() if columns and match.is_named]
    return hinted and not match.lacking, len(found), sum(found), hinted
