"""How data were read from a stock's files, so that they can be read in that way again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.data import Composite, Data, Entry, Schema, Table
from explorer.data.intake import Intake
from explorer.data.schemas.data import as_table
from explorer.stock import strict
from explorer.stock.data_files import DataFile


def _texts(value: Any, what: str) -> tuple[str, ...]:
    return tuple(strict.items(value, what, strict.text))


def _texts_by_name(value: Any, what: str) -> dict[str, tuple[str, ...]]:
    return strict.named(value, what, _texts)


# What can be chosen of a `Table`, and how each is read from a stock's file.
_CHOICES = {
    "sheet": strict.text,
    "decimal": strict.text,
    "columns": _texts_by_name,
    "where": _texts_by_name,
    "pool": _texts,
    "mature": _texts,
    "immature": _texts,
    "years": lambda value, what: tuple(map(int, strict.items(value, what, strict.number, 2))),
    "facts": lambda value, what: strict.named(value, what, strict.number),
}


@dataclass(frozen=True)
class Choices:
    """What was `chosen` for a table of the `file`, under the names that `Table` has for them.

    Among data of several tables, `part` tells it from the file's others, and it has a `role`.
    """

    file: str
    part: str = ""
    role: str = ""
    chosen: Mapping[str, Any] = field(default_factory=dict)

    def applied(self, table: Table) -> Table:
        """The `table`, read with these choices."""
        chosen = dict(self.chosen)
        facts = chosen.pop("facts", table.facts)
        return replace(table, facts=facts).choose(**chosen)


@dataclass(frozen=True)
class Reading:
    """The digest of each of the `files` that were read as the `schema`, and the `choices` made.

    With `adds`, their tables were added to data that came from no file, such as an example's.
    """

    schema: str
    files: Mapping[str, str]
    choices: tuple[Choices, ...] = ()
    adds: bool = False

    @classmethod
    def of(
        cls, intake: Intake, files: Mapping[str, DataFile], before: "Reading | None" = None
    ) -> "Reading":
        """That of an `intake` of some `files`. Any data that it keeps were read as `before`."""
        schema, used = intake.schema, used_files(intake)
        plain = Intake.of(schema, [files[name].table for name in used])
        untouched = {_place(schema, entry): entry for entry in plain.entries}
        choices = [
            Choices(*place, entry.role, _chosen(entry, untouched.get(place)))
            if (place := _place(schema, entry))[0] in used or not intake.members
            else Choices(*place)
            for entry in intake.entries
        ]
        digests = {name: files[name].digest for name in used}
        if not (intake.keep and intake.present):
            return cls(schema.name, digests, tuple(choices))
        if before is None:
            return cls(schema.name, digests, tuple(choices), adds=True)
        taken = {one.role for one in choices} & {m.name for m in intake.members if not m.many}
        earlier = [
            replace(one, role="") if one.role in taken else one
            for one in before.choices
            if one.file not in digests
        ]
        return cls(schema.name, {**before.files, **digests}, (*earlier, *choices), before.adds)

    def changed(self, files: Mapping[str, DataFile]) -> list[str]:
        """The names of its files that have other content among these `files`."""
        return [n for n, digest in self.files.items() if n in files and files[n].digest != digest]

    def intake(
        self, schema: Schema, tables: Sequence[Table], present: Data | None = None
    ) -> Intake:
        """The `tables` on their way to a `schema`, with the same choices made."""
        intake = Intake.of(schema, tables, present if self.adds else None)
        choices = {(one.file, one.part): one for one in self.choices}
        entries = (
            replace(entry, role=one.role, table=one.applied(as_table(entry.table)))
            if (one := choices.get(_place(schema, entry)))
            else entry
            for entry in intake.entries
        )
        return replace(intake, entries=tuple(entries), keep=self.adds)

    def to_plain(self) -> dict[str, Any]:
        """As plain values."""
        choices = [
            {"file": one.file, "part": one.part, "role": one.role, **one.chosen}
            for one in self.choices
        ]
        return {
            "data": self.schema,
            "files": dict(self.files),
            "choices": choices,
            "adds": self.adds,
        }

    @classmethod
    def from_plain(cls, plain: Any, what: str) -> "Reading":
        """The reading that `to_plain` wrote as `plain`. `what` names it in an error."""
        found = strict.record(plain, what, "data", "files", choices=[], adds=False)
        return cls(
            strict.text(found["data"], "a kind of data"),
            strict.named(found["files"], "the files that were read", strict.text),
            tuple(strict.items(found["choices"], "the choices", _read_choices)),
            found["adds"] is True,
        )


def used_files(intake: Intake) -> list[str]:
    """The names of the files that have a part in the outcome of an `intake`."""
    schema = intake.schema
    if isinstance(schema, Composite):
        names = {as_table(entry.table).name for entry in intake.entries if entry.role}
        names |= {file.name for file in intake.files if schema.listing and schema.listing(file)}
    else:
        names = {table.name for table in schema.picked(intake.files)}
    return [file.name for file in intake.files if file.name in names]


def _place(schema: Schema, entry: Entry) -> tuple[str, str]:
    table = as_table(entry.table)
    sheet = table.sheet if isinstance(schema, Composite) and len(table.sheets) > 1 else ""
    return table.name, ": ".join(filter(None, (sheet, entry.name)))


def _chosen(entry: Entry, untouched: Entry | None) -> dict[str, Any]:
    """Only what the user changed, since the rest may be otherwise in the file's next version."""
    table = as_table(entry.table)
    start = as_table(untouched.table) if untouched else Table("", (), table.about)
    values = {name: getattr(table, name) for name in _CHOICES}
    return {k: v for k, v in values.items() if v is not None and v != getattr(start, k)}


def _read_choices(plain: Any, what: str) -> Choices:
    found = strict.record(plain, what, "file", part="", role="", **dict.fromkeys(_CHOICES))
    chosen = {k: read(found[k], k) for k, read in _CHOICES.items() if found[k] is not None}
    file, part, role = (strict.text(found[name], name) for name in ("file", "part", "role"))
    return Choices(file, part, role, chosen)
