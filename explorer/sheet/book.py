"""A workbook's cells and names. It never changes: every edit gives a new one."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from explorer.data import InputError, parse_number
from explorer.sheet import entry, formulas, limits, references
from explorer.sheet.area import Area, Cell, Move, Reshape
from explorer.sheet.formulas import Formula
from explorer.sheet.references import Reference

Content = float | bool | str  # a str is text, unless it is a Formula
Cells = Mapping[Cell, Content]


def typed(text: str) -> Content | None:
    """What typing this into a cell means. A leading apostrophe makes anything text."""
    trimmed = text.strip()
    if trimmed.startswith("'"):
        return text.lstrip()[1:] or None
    if trimmed.upper() in ("TRUE", "FALSE"):
        return trimmed.upper() == "TRUE"
    try:
        percent = trimmed.endswith("%")
        return parse_number(trimmed.removesuffix("%")) / (100 if percent else 1)
    except InputError:
        if re.fullmatch(r"[-+−]?\d{1,3},\d{3}", trimmed):
            raise  # 1,200 is a number, but which?
        return entry.entered(trimmed) or trimmed or None


def as_typed(content: Content | None) -> str:
    """The text that `typed` turns back into this content."""
    if isinstance(content, bool):
        return str(content).upper()
    if isinstance(content, str):
        with suppress(InputError):
            again = typed(content)
            if isinstance(content, Formula) or (type(again) is str and again == content):
                return content
        return f"'{content}"
    return "" if content is None else repr(float(content)).removesuffix(".0")


def usable_name(text: str, taken: Mapping[str, object] | set[str]) -> str:
    """A name that Excel accepts, made from some words. Names ignore case."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:60] or "value"
    if re.fullmatch(r"\d.*|[A-Z]{1,3}\d+|R\d*(C\d*)?|C\d*|TRUE|FALSE", name, re.I):
        name = f"{name}_value" if name[0].isalpha() else f"value_{name}"
    used = {other.casefold() for other in taken}
    others = (f"{name}_{n}" for n in range(2, len(used) + 3))
    return next(sheet for sheet in (name, *others) if sheet.casefold() not in used)


@dataclass(frozen=True, eq=False)
class Book:
    """The cells of each of its `sheets`, and the `names` that stand for areas.

    `seed` decides what RAND and RANDBETWEEN give.
    """

    sheets: Mapping[str, Cells]
    names: Mapping[str, Area] = field(default_factory=dict)
    seed: int = 0

    def get(self, area: Area) -> Content | None:
        """The content of an area's first cell."""
        return self.sheets.get(area.sheet, {}).get(area.corner)

    def named(self, name: str) -> Area | None:
        """The area that has this `name`, in any case."""
        return self._folded_names.get(name.casefold())

    @cached_property
    def _folded_names(self) -> dict[str, Area]:
        return {name.casefold(): area for name, area in self.names.items()}

    @cached_property
    def extents(self) -> dict[str, tuple[int, int]]:
        """Each sheet's last row and last column in use."""
        return {
            name: (max((r for r, _ in cells), default=0), max((c for _, c in cells), default=0))
            for name, cells in self.sheets.items()
        }

    @cached_property
    def size(self) -> int:
        """How many cells are in use."""
        return sum(map(len, self.sheets.values()))

    def check_limits(self) -> None:
        """Refuse, quickly, a workbook that is past the stated limits."""
        texts = [
            content
            for cells in (self.sheets.values() if self.size <= limits.MOST_CELLS else ())
            for content in cells.values()
            if isinstance(content, str)
        ]
        for found, most, what in (
            (len(self.sheets), limits.MOST_SHEETS, "sheets"),
            (len(self.names), limits.MOST_NAMES, "names"),
            (self.size, limits.MOST_CELLS, "cells in use"),
            (max((rows for rows, _ in self.extents.values()), default=0), limits.MOST_ROWS, "rows"),
            (max((c for _, c in self.extents.values()), default=0), limits.MOST_COLUMNS, "columns"),
            (max(map(len, texts), default=0), limits.LONGEST_TEXT, "characters in one cell"),
            (sum(map(len, texts)), limits.MOST_FORMULA_TEXT, "characters of formulas and text"),
        ):
            if found > most:
                raise InputError(f"This workbook has {found:,} {what}. The limit is {most:,}.")
        if not self.sheets:
            raise InputError("This workbook has no sheets.")
        for sheet in self.sheets:
            if not re.fullmatch(r"(?!')[^\[\]:*?/\\\x00-\x1f]{1,31}(?<!')", sheet):
                raise InputError(f"{sheet[:40]!r} cannot be the name of a sheet.")
        if len({sheet.casefold() for sheet in self.sheets}) < len(self.sheets):
            raise InputError("Two sheets have the same name.")
        for name, area in self.names.items():
            if area.size > limits.LARGEST_RANGE:
                raise InputError(f"The name {name} covers over {limits.LARGEST_RANGE:,} cells.")
        for sheet, cells in self.sheets.items():
            for cell, content in cells.items():
                if isinstance(content, Formula):
                    formulas.check_limits(content, Area.at(sheet, *cell).place)
                elif isinstance(content, float) and not math.isfinite(content):
                    raise InputError(f"{Area.at(sheet, *cell).place} is not a finite number.")

    def written(self, sheet: str, changes: Mapping[Cell, Content | None]) -> "Book":
        """With some cells set, or emptied by None."""
        merged = {**self.sheets[sheet], **changes}
        cells = {cell: content for cell, content in merged.items() if content is not None}
        return replace(self, sheets={**self.sheets, sheet: cells})

    def copied(self, source: Area, target: Area) -> dict[Cell, Content | None]:
        """The changes that paste `source` over `target`, repeating it, as a fill does too."""
        (height, width), cells = source.shape, self.sheets[source.sheet]
        top, left = (source if target.covers(source) else target).corner  # a fill may go up
        changes: dict[Cell, Content | None] = {}
        for row, column in target:
            origin = source.top + (row - top) % height, source.left + (column - left) % width
            content = cells.get(origin)
            if isinstance(content, Formula):
                content = formulas.moved(content, row - origin[0], column - origin[1])
            changes[row, column] = content
        return changes

    def after(self, change: Reshape | Move) -> "Book":
        """With cells inserted, deleted or moved, and every reference following its cell."""

        def follow(reference: Reference) -> Area | None:
            area = reference.area
            if isinstance(change, Reshape) or area.size < limits.LAST_COLUMN:
                return area.after(change)
            # Whole rows or columns go along if all that they hold is moved.
            rows, columns = self.extents[change.source.sheet]
            used = replace(area, bottom=max(rows, 1)) if area.bottom == limits.LAST_ROW else area
            used = (
                replace(used, right=max(columns, 1)) if area.right == limits.LAST_COLUMN else used
            )
            return used.after(change) if change.source.covers(used) else area

        sheets: dict[str, dict[Cell, Content]] = {sheet: {} for sheet in self.sheets}
        for sheet, cells in self.sheets.items():
            for cell, content in cells.items():
                if place := Area.at(sheet, *cell).after(change):
                    if isinstance(content, Formula):
                        content = references.redirected(content, sheet, follow, place.sheet)
                    sheets[place.sheet][place.corner] = content
        names = {name: area.after(change) for name, area in self.names.items()}
        return replace(self, sheets=sheets, names={k: area for k, area in names.items() if area})

    def redirected(self, place: Callable[[Area, Reference], Area | None]) -> "Book":
        """With each reference at the `place` given for it and for the cell of its formula."""

        def content(at: Area, one: Content) -> Content:
            if not isinstance(one, Formula):
                return one
            return references.redirected(one, at.sheet, lambda reference: place(at, reference))

        sheets = {
            sheet: {cell: content(Area.at(sheet, *cell), one) for cell, one in cells.items()}
            for sheet, cells in self.sheets.items()
        }
        return replace(self, sheets=sheets)

    def text(self, area: Area, down: int = 0, across: int = 0) -> str:
        """The words in an area's first cell, or in one so far from it, tidied to be a label."""
        content = self.get(Area.at(area.sheet, area.top + down, area.left + across))
        return _tidied(content) if type(content) is str else ""

    def beside(self, area: Area) -> str:
        """The words to the left of an area or above it. A column looks above first."""
        left, above = self.text(area, across=-1), self.text(area, down=-1)
        return above or left if area.shape[0] > 1 else left or above


def _tidied(text: str) -> str:
    return " ".join(text.split()).strip(":= ")[:60]
