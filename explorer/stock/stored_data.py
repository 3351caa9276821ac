"""Data inside a scenario. What is read back meets the same rules as a table typed in."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any, get_args

import numpy as np

from explorer.data import SCHEMAS, About, Data, InputError, Kind, Role, Schema, dataset
from explorer.data.about import Origin
from explorer.data.recognising.categories import Words, encode
from explorer.data.recognising.grid import MAX_CELLS, MAX_COLUMNS
from explorer.data.schemas.composite import Composite, CompositeData
from explorer.data.schemas.draft import Draft, check_years
from explorer.data.schemas.selection import Selection
from explorer.data.schemas.sorting import MOST_TABLES
from explorer.equations import Array
from explorer.stock import strict
from explorer.stock.strict import damaged, named, number, text

_KINDS = get_args(Origin)
_WORDS = ("name", "title", "kind", "source", "description", "schema", "model", "edited_from")


def same_numbers(one: Data, other: Data) -> bool:
    """Whether any model would make the same of both."""
    if isinstance(one, CompositeData) and isinstance(other, CompositeData):
        return list(one.tables) == list(other.tables) and all(
            same_numbers(table, other[key]) for key, table in one.tables.items()
        )
    return (
        (one.columns, one.units, one.facts) == (other.columns, other.units, other.facts)
        and one.arrays.keys() == other.arrays.keys()
        and all(
            one.text(name) == other.text(name)
            if name in one.categories or name in other.categories
            else np.array_equal(values, other.arrays[name], equal_nan=True)
            for name, values in one.arrays.items()
        )
    )


def bundled(data: Data) -> Data | None:
    """The bundled dataset that these data claim to be, if it holds just the same numbers."""
    with suppress(InputError):
        if data.about.name:
            known = data.schema.validate_data(dataset(data.about.name))
            return known if same_numbers(known, data) else None
    return None


def to_plain(data: Data, by_name: bool = False) -> dict[str, Any]:
    """With `by_name`, a bundled dataset's numbers are left out."""
    if data.whole is not data:
        return to_plain(data.whole, by_name) | {"selection": _plain_selection(data.selection)}
    if by_name and bundled(data):
        return {"schema": data.schema.name, "dataset": data.about.name}
    about = {field: value for field, value in _storable(data.about).items() if value}
    if isinstance(data, CompositeData):
        tables = {key: to_plain(one, by_name) for key, one in data.tables.items()}
        notes = list(data.remarks)
        return {"schema": data.schema.name, "about": about, "notes": notes, "tables": tables}
    return {
        "schema": data.schema.name,
        "about": about,
        "roles": {role: list(names) for role, names in data.columns.items() if names},
        "units": {name: unit for name, unit in data.units.items() if unit},
        "notes": list(data.notes),
        "facts": dict(data.facts),
        "columns": {name: plain_column(data, name) for name in data.arrays},
    }


def _storable(about: About) -> dict[str, Any]:
    return {field: value for field, value in asdict(about).items() if field != "on_disk"}


def _plain_selection(selection: Selection) -> dict[str, Any]:
    left_out: dict[str, list[int]] = {}
    for name, row in sorted(selection.left_out):
        left_out.setdefault(name, []).append(row)
    return {"first": selection.first, "last": selection.last, "left_out": left_out}


def _selected(whole: Data, plain: Any) -> Data:
    found = strict.record(plain, "the selection", first=None, last=None, left_out={})
    first, last = (None if found[k] is None else _count(found[k], k) for k in ("first", "last"))
    rows = named(found["left_out"], "what is left out", _counts, MAX_COLUMNS)
    points = frozenset((name, row) for name in rows for row in rows[name])
    if any(row >= len(whole.arrays.get(name, ())) for name, row in points):
        raise damaged("it leaves out a point that its data do not have")
    return whole.select(Selection(first, last, points))


def _counts(value: Any, what: str) -> list[int]:
    if not isinstance(value, list):
        raise damaged(f"{what} must be a list of rows")
    return [_count(each, what) for each in value]


def _count(value: Any, what: str) -> int:
    if type(value) is not int or not 0 <= value <= MAX_CELLS:
        raise damaged(f"{what} in the selection must be a whole number")
    return value


def plain_column(data: Data, name: str) -> list[float | str | None]:
    """The column of `data` called `name`, with None for what is missing."""
    if name in data.categories:
        return [word or None for word in data.text(name)]
    values = data.arrays[name].tolist()
    return [None if v != v else int(v) if abs(v) < 1e15 and v == int(v) else v for v in values]


def from_plain(plain: Any, schemas: Collection[Schema] = SCHEMAS.values()) -> Data:
    """The data that `to_plain` wrote, which must be of one of these `schemas`."""
    stated = named(plain, "a table", strict.anything).get("schema")
    schema = next((one for one in schemas if one.name == stated), None)
    if schema is None:
        raise damaged("its data are of an unknown kind")
    if "selection" in plain:
        whole = from_plain({k: v for k, v in plain.items() if k != "selection"}, schemas)
        return _selected(whole, plain["selection"])
    if "dataset" in plain:
        found = strict.record(plain, "a dataset", "schema", "dataset")
        return schema.validate_data(dataset(text(found["dataset"], "a dataset")))
    data = _several(schema, plain) if isinstance(schema, Composite) else _single(schema, plain)
    # A dataset that has since been changed or withdrawn opens as it was saved, under its title.
    about = replace(data.about.edited(), title=data.about.title)
    return bundled(data) or replace(data, about=about)


def _several(schema: Composite, plain: Any) -> Data:
    found = strict.record(plain, "the data", "schema", "tables", about={}, notes=[])
    tables: dict[str, Data] = {}
    for key, one in named(found["tables"], "the tables", strict.anything, MOST_TABLES).items():
        tables[key] = from_plain(one, [schema.member(key).schema])
    notes = strict.items(found["notes"], "the notes", text)
    return schema.assemble(tables, _about(found["about"]), notes)


def _single(schema: Schema, plain: Any) -> Data:
    found = strict.record(
        plain, "a table", "schema", "roles", "columns", about={}, units={}, notes=[], facts={}
    )
    about = _about(found["about"])
    columns = named(found["columns"], "the columns", _column, MAX_COLUMNS)
    values = {name: numbers for name, (numbers, _) in columns.items()}
    roles = _roles(schema, found["roles"], values)
    units, notes = named(found["units"], "the units", text), found["notes"]
    draft = Draft(
        "The scenario's table",
        lambda name, _year: f"{name!r} is empty in the scenario",
        lambda name, row: f"{name!r} in row {row + 1} of the scenario",
        values,
        roles,
        {name: units.get(name, "") for name in values},
        facts=named(found["facts"], "the facts", number),
        categories={name: words for name, (_, words) in columns.items() if words},
    )
    for role in schema.roles:
        for name in roles[role.name]:
            if name in draft.categories and role.kind is not Kind.LABEL:
                raise damaged(f"{name!r} in the columns must be a list of numbers")
            draft.refuse(name, _unsuited(role, values[name]), f"is not a possible {role.name}.")
    for role in schema.roles:
        if role.is_key and roles[role.name]:
            check_years(values[role.name], lambda row: f"The scenario, row {row + 1}")
            draft.keep(np.argsort(values[role.name]))
    return replace(
        Data.of(schema, draft, about), notes=tuple(strict.items(notes, "the notes", text))
    )


def _column(value: Any, what: str) -> tuple[Array, Words]:
    kinds = set(map(type, value)) if isinstance(value, list) else {list}
    with suppress(OverflowError):
        if kinds <= {int, float, type(None)}:
            return np.array(value, dtype=float), ()
    if kinds <= {str, type(None)}:
        return encode([text(word or "", what) for word in value], what)
    raise damaged(f"{what} must be a list of numbers")


def _roles(schema: Schema, plain: Any, values: Mapping[str, Array]) -> dict[str, tuple[str, ...]]:
    given = named(plain, "the roles", partial(strict.items, read=text))
    roles = {role.name: tuple(given.pop(role.name, ())) for role in schema.roles}
    reserved = {role.name for role in schema.roles if not role.many}
    lengths = {len(column) for column in values.values()}
    if (
        given
        or sorted(name for names in roles.values() for name in names) != sorted(values)
        or (schema.one_of and not any(roles[role.name] for role in schema.one_of))
        or any(role.required and not roles[role.name] for role in schema.roles)
        or any(
            name in reserved if role.many else name != role.name
            for role in schema.roles
            for name in roles[role.name]
        )
    ):
        raise damaged(f"its columns are not those of {schema.name} data")
    if len(lengths) != 1 or not 0 < len(values) * max(lengths) <= MAX_CELLS:
        raise damaged(f"its columns must be equally long, with 1 to {MAX_CELLS:,} cells in all")
    return roles


def _unsuited(role: Role, values: Array) -> Any:
    missing = np.isnan(values)
    if role.kind is Kind.YEAR:
        return ~np.isin(values, np.arange(10_000)) & (role.is_key | ~missing)
    if role.kind is Kind.LEVEL:
        return ~np.isin(values, list(role.levels)) & ~missing
    return (values < 0) & (role.kind is Kind.AMOUNT)


def _about(plain: Any) -> About:
    found = strict.record(plain, "what is known of the data", **_storable(About()))
    words: dict[str, Any] = {field: text(found[field], f"the data's {field}") for field in _WORDS}
    if words["kind"] not in _KINDS:
        raise damaged(f"the data's kind must be one of {', '.join(_KINDS)}")
    return About(
        **words,
        units=named(found["units"], "the units", text),
        settings=named(found["settings"], "the settings", _setting),
        truth=named(found["truth"], "the truth", number),
        true_quantities=named(found["true_quantities"], "the truth", number),
        true_series=named(found["true_series"], "the truth", _series),
    )


def _setting(value: Any, what: str) -> float | str:
    return text(value, what) if isinstance(value, str) else number(value, what)


def _series(plain: Any, what: str) -> dict[int, float]:
    series = named(plain, what, number)
    if not all(year.isdecimal() and len(year) < 5 for year in series):
        raise damaged(f"{what} must be listed by year")
    return {int(year): value for year, value in series.items()}
