"""A wide table, with one thing down its side and another across its top, as long columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from explorer.data.errors import InputError
from explorer.data.recognising.columns import Column, Sheet, headers_of, with_decimals
from explorer.data.recognising.grid import Cell, Grid, Row, quote, show
from explorer.data.recognising.headers import is_unit, is_year_class, mention, split_unit, words
from explorer.data.recognising.numerals import (
    are_years,
    calendar_year,
    class_value,
    is_missing,
    is_value,
)
from explorer.data.recognising.roles import YEAR, Role
from explorer.data.recognising.sexes import SEX
from explorer.data.schemas.measures import AGE, LENGTH, LOWER_BOUND

_MOST_AGES = 200
_AXES = (YEAR, AGE, LENGTH)
_LETTERS = {"": None, "x": None, "n": None, "c": None, "a": AGE, "l": LENGTH}
_HEADING = re.compile(r"([^\d<>≤≥+]*?)[ _.=-]*([\[(]?[<>≤≥+]?=? ?(?:\d.*|gp))", re.IGNORECASE)


@dataclass(frozen=True)
class Wide:
    """The tables that a schema accepts: two of `axes`, and cells that are the `value`.

    An axis that the table does not name is taken to be the first one left. `blank` is what an
    empty cell stands for. Columns for the `carried` roles say something of a whole row.
    """

    axes: tuple[Role, ...]
    value: str
    blank: Cell = ""
    carried: tuple[Role, ...] = ()


def lengthen_once(sheet: Sheet, wide: Wide, decimal: str | None) -> Sheet | None:
    """As `lengthen`, for a sheet with the columns that were found, which many schemas may try."""
    long = sheet.grid.read_by(_lengthen_columns, sheet.columns, sheet.notes, wide, decimal)
    return long and replace(sheet, columns=long.columns, notes=long.notes, dropped=long.dropped)


def _lengthen_columns(
    grid: Grid, columns: tuple[Column, ...], notes: tuple[str, ...], *how: Any
) -> Sheet | None:
    return lengthen(Sheet(grid, columns, notes), *how)


def lengthen(sheet: Sheet, wide: Wide, decimal: str | None) -> Sheet | None:
    """The sheet with a row for each cell of its table, or None if it is no such table."""
    headings = {c: found for c in sheet.columns if (found := heading_of(c.label))}
    others = [column for column in sheet.columns if column not in headings]
    first = min((column.position for column in headings), default=0)
    stubs = [column for column in others if column.position < first and column.is_numeric]
    carried = [c for c in others if any(r.recognises(c.label) for r in (SEX, *wide.carried))]
    stubs = [column for column in stubs if column not in carried]
    stubs = stubs or [c for c in others if c.is_numeric and _named(c.label) == [YEAR]]
    if len(headings) < 2 or not stubs:
        return None
    stub = next((c for c in stubs if _named(c.label)), stubs[-1])
    corner = sheet.grid.corner or stub.label
    top = [heading for heading, _ in headings.values()]
    prefixes = {role for _, role in headings.values() if role}
    if len(prefixes) > 1 or not (axes := _axes(wide, stub, corner, top, prefixes)):
        return None
    down, across = axes
    if across is AGE and len(top) > _MOST_AGES:
        raise InputError(
            f"{sheet.grid.title} has {len(top):,} ages across, and the limit is {_MOST_AGES}."
        )

    cells, rows = [], []
    for i, cell in enumerate(stub.cells):
        if cell == stub.label != "":  # the header again, as where the plus group changes
            top = [(heading_of(show(c.cells[i])) or ("", None))[0] for c in headings]
            continue
        for column, heading in zip(headings, top, strict=True):
            if heading or not is_missing(column.cells[i]):
                value = wide.blank if column.cells[i] == "" else column.cells[i]
                cells.append((heading, value, column.position))
                rows.append(i)
    if not cells:
        return None
    tops, values, positions = zip(*cells, strict=True)
    lines = [stub.rows[i] for i in rows]

    def repeated(column: Column, label: str) -> Column:
        own = tuple(column.cells[i] for i in rows)
        return replace(column, header=label, label=label, cells=own, rows=lines)

    top_label = _label(across, f"{corner} {next(iter(headings)).label}")
    units = {c.unit for c in headings if is_unit(c.unit) and c.unit not in top_label}
    label = f"{wide.value} ({units.pop()})" if len(units) == 1 else wide.value
    above = [stub.rows[0] - 1] * len(lines)
    columns = [
        repeated(stub, stub.label if _named(stub.label) == [down] else _label(down, corner)),
        Column(top_label, top_label, tops, stub.grid, first, above, positions=positions),
        Column(label, label, values, stub.grid, first, lines, positions=positions),
        *(repeated(column, column.label) for column in carried),
    ]
    notes = [note for note in sheet.notes if not note.startswith("The years run across")]
    side, head = (across, down) if sheet.grid.turned else (down, across)
    notes.append(f"Read a table with {side.name}s down and {head.name}s across.")
    dropped = headers_of(column for column in others if column not in (stub, *carried))
    columns = with_decimals(columns, decimal, sheet.grid)
    return replace(sheet, columns=tuple(columns), notes=tuple(notes), dropped=dropped)


def lone_row(grid: Grid) -> tuple[str, list[Row]] | None:
    """The corner, and each class with its value, if one row of values is under a row of classes."""
    rows = [row for row in grid.rows[:20] if any(cell != "" for cell in row)]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        return None
    classes = [heading_of(show(cell)) for cell in rows[0]]
    if not all(classes[1:]) or (not classes[0] and is_value(rows[1][0])):
        return None
    pairs: list[Row] = [
        (length_class[0], cell)
        for length_class, cell in zip(classes, rows[1], strict=True)
        if length_class
    ]
    return (show(rows[0][0]), pairs) if len(pairs) > 1 else None


def heading_of(label: str) -> tuple[str, Role | None] | None:
    """The class in a header such as 3, 10+, X3 or 'Age 3', and the axis that it names."""
    if not (found := _HEADING.fullmatch(split_unit(label)[0])):
        return None
    prefix, heading = words(found[1]), found[2]
    if prefix == "x":  # R makes 10+ into X10. and 20-24 into X20.24
        heading = re.sub(r"^(\d+)\.$", r"\1+", heading)
        heading = re.sub(r"^(\d+)\.(\d\d+)$", r"\1-\2", heading)
    named = _named(prefix)
    if not is_value(heading) or not (named or prefix in _LETTERS):
        return None
    return heading, named[-1] if named else _LETTERS[prefix]


def _named(text: str) -> list[Role]:
    """The axes that a corner such as 'Length/Age' names, in its order."""
    said = words(text.replace("/", " "))
    found = {role: said.find(name) for role in _AXES if (name := mention(said, role.names))}
    named = sorted(found, key=found.__getitem__)
    if named[:1] == [AGE] and not re.search(r"[/\\]", text):
        return [role for role in named if role is not YEAR]  # 'Age (years)'
    return named


def _axes(
    wide: Wide, stub: Column, corner: str, top: Sequence[Cell], prefixes: set[Role]
) -> tuple[Role, Role] | None:
    """What runs down and what across, if both suit the schema."""
    down = YEAR if stub.grid.turned or are_years(stub.sample) else None
    # Lengths may have been sampled only now and then, in years that are no run.
    dated = are_years(top) or (LENGTH in _named(stub.label) and all(map(calendar_year, top)))
    across = YEAR if dated else next(iter(prefixes), None)
    named = [role for role in _named(corner) if role not in (down, across)]
    told = bool(down or across) + len(named)
    spare = named + [role for role in wide.axes if role not in (down, across, *named)]
    down = down or spare.pop(0)
    across = across or spare.pop(0)
    if down is across or not {down, across} <= set(wide.axes):
        return None
    spans = {down: _numbers(stub.sample), across: _numbers(top)}
    if not all(spans.values()):
        return None
    if across is YEAR and not dated and spans[YEAR][-1] - spans[YEAR][0] >= len(top):
        return None
    if YEAR in spans or prefixes:
        return down, across
    if not told:
        return (LENGTH, AGE) if spans[down][-1] > spans[across][-1] else (AGE, LENGTH)
    # A corner that names both is believed, unless the table has plainly been turned under it.
    doubted = told == 1 or spans[LENGTH][0] < min(spans[AGE][0], 6)
    if doubted and spans[LENGTH][-1] < 0.7 * spans[AGE][-1]:
        raise InputError(
            f"{stub.grid.title}: under the corner {quote(corner)}, ages would reach "
            f"{spans[AGE][-1]:g} and lengths only {spans[LENGTH][-1]:g}. Head it 'length/age' if "
            "lengths run down, or 'age/length' if ages do."
        )
    return down, across


def _numbers(cells: Sequence[Cell]) -> list[float]:
    return sorted(number for cell in cells if (number := class_value(cell)) is not None)


def _label(axis: Role, hints: str) -> str:
    """A header for an axis, with what the table said of its unit and its classes."""
    said = words(hints.replace("/", " "))
    if axis is LENGTH:
        unit = mention(said, ("cm", "mm"))
        name = "length from" if mention(said, LOWER_BOUND) else "length"
        return f"{name} ({unit})" if unit else name
    return "year class" if axis is YEAR and is_year_class(hints) else axis.name
