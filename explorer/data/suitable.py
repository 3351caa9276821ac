"""The known kinds of data: which of them some tables could be, and how they are pickled."""

import copyreg
from collections.abc import Callable
from typing import Any

from explorer.data.errors import InputError
from explorer.data.files.table import Table, unpacked
from explorer.data.recognising.headers import mention, words
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.members import by_elimination, sharing, short_name
from explorer.data.schemas.schema import Schema
from explorer.data.schemas.tally import lists_fish
from explorer.registry import Registry

SCHEMAS: Registry[str, Schema] = Registry()  # by name, in the order of the catalogue


def suitable(*tables: Table, progress: Callable[[float], None] = lambda _: None) -> list[Schema]:
    """The schemas whose required roles the headers name, those that use most columns first.

    Data of several tables need two of them, or one with the schema's `fewest_columns`. Between
    equals the file's name decides, and then each schema's `rank`.
    A list of single fish goes by rank alone.
    """
    tops, used = [table.top() for table in unpacked(tables)], {}
    for done, schema in enumerate(SCHEMAS.values()):
        progress(done / len(SCHEMAS))
        if found := columns_used(schema, tops):
            used[schema] = found
    title = words(short_name(tables[0])) if len(tables) == 1 else ""
    fish = len(tops) == 1 and any(
        lists_fish(schema.match(tops)) for schema in used if not isinstance(schema, Composite)
    )

    def order(schema: Schema) -> tuple[int, bool, int]:
        if fish:
            return 0, not schema.takes(tables[0].about), schema.rank
        plainer = [found for other, found in used.items() if other.name == schema.variant_of]
        if schema.takes(tables[0].about):  # a dataset that says what it is
            plainer = []
        unnamed = not (schema.file_words and mention(title, schema.file_words))
        return -min([used[schema], *plainer]), unnamed, schema.rank

    return sorted(used, key=order)


def columns_used(schema: Schema, tops: list[Table]) -> int:
    """How many columns of these `tops` of tables a `schema` uses; none, unless they suit it."""
    try:
        return _shared(schema, tops) if isinstance(schema, Composite) else _used(schema, tops)
    except InputError:
        return 0


def _used(schema: Schema, tables: list[Table]) -> int:
    roles = {role.name for role in schema.roles}
    tables = schema.picked(tables) if len(tables) > 1 else tables
    if any(table.columns.keys() - roles for table in tables):  # its layout has said what it holds
        return 0
    if schema.combine and len(tables) > 1:
        tables = [schema.combine(tables)]
    match = schema.match(tables)
    return sum(map(bool, match.columns.values())) - lists_fish(match) if match.is_named else 0


def _shared(schema: Composite, tables: list[Table]) -> int:
    used = {
        entry.role: _used(schema.member(entry.role).schema, [entry.table])
        for entry in sharing(schema.members, by_elimination(schema.members, schema.sort(tables)))
        if entry.role and isinstance(entry.table, Table)
    }
    if not all(member.name in used for member in schema.members if member.required):
        return 0
    # Tables that one model joins on the year have that column once between them.
    columns = sum(used.values()) - len(used) + 1
    return max(columns, 0) if len(used) > 1 or columns >= schema.fewest_columns else 0


def _by_name() -> dict[str, Schema]:
    """Schemas are compared by identity, so ours are pickled by name and come back as themselves."""
    members = {
        f"{whole.name}/{member.name}": member.schema
        for whole in SCHEMAS.values()
        if isinstance(whole, Composite)
        for member in whole.members
    }
    return members | dict(SCHEMAS)


def _named(name: str) -> Schema:
    return _by_name()[name]


def _reduce(schema: Schema) -> Any:
    names = [name for name, known in _by_name().items() if known is schema]
    return (_named, (names[-1],)) if names else schema.__reduce_ex__(2)


copyreg.pickle(Schema, _reduce)
copyreg.pickle(Composite, _reduce)
