"""What a model needs of its data, how a table is made to meet that need, and the data that do."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import islice, zip_longest
from pathlib import PurePath
from typing import Any, TypeVar
from uuid import uuid4
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np
import pandas as pd

from explorer.data.about import About, least_real
from explorer.data.errors import InputError
from explorer.data.files.reading import read_frame
from explorer.data.files.table import Table, not_used, unpacked
from explorer.data.printing import printable_frame, printed
from explorer.data.recognising.categories import Words, decode
from explorer.data.recognising.columns import Sheet, find_columns
from explorer.data.recognising.grid import Grid, letters, quote, show
from explorer.data.recognising.headers import mention, stage_key, words
from explorer.data.recognising.matching import Match, match_columns
from explorer.data.recognising.numerals import calendar_year
from explorer.data.recognising.roles import (
    CV_NAMES,
    ERROR_NAMES,
    YEAR,
    Kind,
    Role,
    Values,
    counted,
    quote_all,
)
from explorer.data.recognising.rows import body_rows, column_called, select
from explorer.data.schemas.draft import DOUBT, Draft, apply_edits, gather
from explorer.data.schemas.groups import Grouping, GroupQuestion, groupings, settle_groups
from explorer.data.schemas.long import name_values
from explorer.data.schemas.selection import Point, Rows, Selection, span_of, widest
from explorer.data.schemas.wide import Wide, lengthen
from explorer.data.schemas.wild import name_wild_values
from explorer.data.years import Years, how_to_choose_years

Made = TypeVar("Made")

FIRST_ROW = 2  # as a sheet numbers them, under its headings
_MOST_NAMED = 8  # points in a note

_PICKLED: "WeakValueDictionary[str, Data]" = WeakValueDictionary()
_READ_FROM: "WeakKeyDictionary[Data, list[Table]]" = WeakKeyDictionary()  # if columns were spare


@dataclass(frozen=True, eq=False, repr=False)
class Data:
    """Validated numbers, as a model holds them in `data`.

    `columns` names those of `frame` that play each role, and `units` gives each one's unit. `notes`
    say what the reader assumed, `about` where the data came from, and `schema` which rules they
    met. `facts` holds what the headers said besides names and units, such as "recruit_age". A
    column of names holds the place of each, from 1, among its `categories`; `text` gives them back.

    Data may be a `selection` from a `whole`, which they remember. A point that is left out is NaN.
    """

    _frame: pd.DataFrame
    columns: Mapping[str, tuple[str, ...]]
    units: Mapping[str, str]
    notes: tuple[str, ...]
    about: About
    schema: "Schema"
    facts: Mapping[str, float] = field(default_factory=dict)
    categories: Mapping[str, Words] = field(default_factory=dict, kw_only=True)
    # Only `select` sets these, so a copy with other numbers does not pass for a selection.
    selection: Selection = field(default=Selection(), init=False)
    _selected_from: "tuple[Data, Rows] | None" = field(default=None, init=False)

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

    @property
    def doubts(self) -> tuple[str, ...]:
        """The notes that name wild values."""
        return tuple(filter(DOUBT.search, self.notes))

    def edited(self, cells: Mapping[tuple[int, str], str]) -> "Data":
        """A copy with text typed into `cells`, which maps (row position, column) to the text.

        Empty text is missing. Rows past the end are added, their years counting on.
        """
        typed = {}
        for (row, name), text in cells.items():
            typed[self.point(name, row)[1], name] = text
        whole, rows = self.whole._edited(typed)
        return whole.select(self.selection.moved(rows))

    def _edited(self, cells: Mapping[tuple[int, str], str]) -> "tuple[Data, Rows]":
        return self._finished(self._draft(cells), self.about.edited())

    def _draft(self, cells: Mapping[tuple[int, str], str]) -> Draft:
        draft = apply_edits(self._frame, self.columns, self.schema.roles, cells, self.categories)
        draft.units, draft.notes = dict(self.units), [*self.notes, *draft.notes]
        draft.facts = dict(self.facts)
        return draft

    def _finished(self, draft: Draft, about: About) -> "tuple[Data, Rows]":
        data = self.schema.finish(draft, about)
        return data, dict.fromkeys(data.arrays, draft.first_rows)

    @property
    def whole(self) -> "Data":
        """The data that these were selected from, or else these."""
        return self._selected_from[0] if self._selected_from else self

    @property
    def dates(self) -> Values | None:
        """The year of each row, if the rows have years."""
        return self.arrays.get(self.schema.year_column)

    @cached_property
    def years(self) -> Years | None:
        """The first and the last year, if the rows have years."""
        return None if self.dates is None else span_of([self.dates])

    def between(self, years: Years | None) -> "Data":
        """The whole cut to these `years`, or to none, less the same points as here."""
        return self.select(self.selection.between(years, self.whole.years))

    def select(self, selection: Selection) -> "Data":
        """This `selection` from the whole. Its years meet the rules as a file of them would."""
        whole = self.whole
        points = (
            (name, row)
            for name, row in selection.left_out
            if np.isfinite(whole.arrays.get(name, np.empty(0))[row : row + 1]).any()
        )
        selection = replace(selection, left_out=frozenset(points))
        if selection in (self.selection, Selection()):
            return self if selection == self.selection else whole
        data, rows = whole._selected(selection)
        notes = [whole._note(selection)] if selection.left_out else []
        if selection.cuts_years and data.years and whole.years:
            used, every = (f"{first} to {last}" for first, last in (data.years, whole.years))
            notes.insert(0, f"Used the years {used}, of {every}.")
        about = replace(whole.about.edited(), title=whole.about.title)
        data = replace(data, about=about, notes=(*notes, *data.notes))
        vars(data).update(selection=selection, _selected_from=(whole, rows))
        return data

    def _selected(self, selection: Selection) -> "tuple[Data, Rows]":
        data = self
        rows: Rows = dict.fromkeys(self.arrays, np.arange(len(self._frame)))
        if self.dates is not None and not selection.holds(self.dates).all():
            draft = self._draft({})
            draft.title = f"{self.about.title}, in the years chosen,"
            data, rows = self._finished(self.schema.cut(draft, selection), self.about)
        if not selection.left_out:
            return data, rows
        frame = data._frame.copy()
        for name, row in selection.moved(rows).left_out:
            frame.loc[frame.index[row], name] = np.nan
        data = replace(data, _frame=frame)
        if data.doubts:  # a point that is left out is no longer in doubt
            draft = data._draft({})
            draft.cite = lambda name, row: f"row {row + FIRST_ROW}: '{show(data[name][row])}'"
            if not any(role.is_key for role in self.schema.roles):  # a fish goes whole
                gone = [row for _, row in selection.moved(rows).left_out]
                draft.keep(np.delete(np.arange(len(draft)), gone))
            name_wild_values(draft)
            data = replace(data, notes=tuple(draft.notes))
        return data, rows

    def point(self, name: str, row: int) -> Point:
        """Where the cell in the column `name` at this `row` stands in the whole."""
        if self._selected_from is None or name not in self._selected_from[1] or row < 0:
            return name, row
        rows = self._selected_from[1][name]
        if row < len(rows):
            return name, int(rows[row])
        if self.selection.last is not None:
            raise InputError(
                f"That row comes after {self.selection.last}, the last year chosen. First widen "
                f"the years, {how_to_choose_years()}."
            )
        return name, int(rows[-1]) + 1 + row - len(rows)

    @cached_property
    def left_out(self) -> Mapping[Point, float]:
        """What the whole holds in each of these data's cells that is left out."""
        here = self.selection.moved(self._selected_from[1] if self._selected_from else {})
        return {
            (name, row): float(self.whole.arrays[name][self.point(name, row)[1]])
            for name, row in sorted(here.left_out)
        }

    def table_of(self, name: str) -> "Data":
        """The table that has the column `name`."""
        return self

    def series_name(self, name: str) -> str:
        """What a user calls the series in the column `name`."""
        return name

    def in_words(self, selection: Selection) -> tuple[str, ...]:
        """The points that a `selection` leaves out of these data, by their years or their rows."""
        points = sorted(selection.left_out)
        return tuple(self._in_words(point, selection.first is None) for point in points)

    def _in_words(self, point: Point, numbered: bool) -> str:
        name, row = point
        table = self.table_of(name)
        if table.dates is None:
            held = (f"{key} {show(values[row])}" for key, values in list(table.arrays.items())[:2])
            return f"row {row + FIRST_ROW} ({', '.join(held)})"
        age = f" at age {show(table['age'][row])}" if "age" in table.arrays else ""
        series = quote(self.series_name(name))
        place = f" (row {row + FIRST_ROW})" if numbered else ""  # else the sheet starts elsewhere
        return f"{series}{age} in {show(table.dates[row])}{place}"

    def _note(self, selection: Selection) -> str:
        points = self.in_words(selection)
        named = ", ".join(points[:_MOST_NAMED])
        more = f" and {len(points) - _MOST_NAMED} more" if len(points) > _MOST_NAMED else ""
        return f"Left out {counted(len(points), 'point')}, as asked: {named}{more}."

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
    data = kind.__new__(kind)
    vars(data).update(values, _token=token)
    return _PICKLED.setdefault(token, data)


_PREVIEW_ROWS = 200


@dataclass(frozen=True)
class Preview:
    """What was made of a table, as far as reading got. Either `data` or `error` is set.

    `stages` lists the stages of maturity found, if they need mapping, `mature` those chosen,
    and `immature` those counted as such.
    `groupings` are the columns by which rows can be chosen, and `left_out` the places among `rows`
    of those that were not.
    """

    sheet: str | None = None
    headers: tuple[str, ...] = ()
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    rows: list[list[str]] = field(default_factory=list)
    data: Data | None = None
    error: str | None = None
    stages: tuple[str, ...] = ()
    mature: tuple[str, ...] = ()
    immature: tuple[str, ...] = ()
    groupings: tuple[Grouping, ...] = ()
    left_out: frozenset[int] = frozenset()


Source = Table | pd.DataFrame | Data | Sequence[Table | pd.DataFrame]


@dataclass(frozen=True)
class Schema:
    """Roles to find among a table's columns, and `rules` that the numbers must then meet.

    At least `one_of` some optional roles must have a column. `prepare` may rewrite the matched
    columns before they are read as numbers. `wide` describes the cross-tables that may stand for
    long columns, and `combine` makes one table of several that no year joins. `unpack` makes an
    ordinary table of one in a special form, and returns any other as it is. `records` gives the
    columns of a sheet whose rows are fish or samples to be tallied, and None for any other.

    Where a file's headers suit several schemas equally, one whose `file_words` are in the file's
    name is suggested first, and then that of the lowest `rank`.
    """

    name: str
    description: str
    roles: tuple[Role, ...] = field(repr=False)
    rules: Callable[[Draft], None] = field(repr=False)
    one_of: tuple[Role, ...] = field(default=(), repr=False)
    prepare: Callable[[Match, Table], None] | None = field(default=None, repr=False)
    wide: Wide | None = field(default=None, repr=False)
    combine: Callable[[list[Table]], Table] | None = field(default=None, repr=False)
    unpack: Callable[[Table], Table] = field(default=lambda table: table, repr=False)
    records: Callable[[Grid, Table], Sheet | None] = field(default=lambda *_: None, repr=False)
    unique: tuple[str, ...] = field(default=(), repr=False)  # roles that no two rows may share
    part_of: str = field(default="", repr=False)  # fuller data, by name, that will also serve
    rank: int = field(default=1000, repr=False)
    file_words: tuple[str, ...] = field(default=(), repr=False)
    variant_of: str = field(default="", repr=False)  # plainer data, by name, that it never precedes

    def takes(self, about: About) -> bool:
        """Whether a whole dataset is of this kind, or of the fuller one."""
        return bool(about.schema) and about.schema in (self.name, self.part_of)

    def is_like(self, other: "Schema | None") -> bool:
        """Whether `other` is this schema, or one of the two only adds optional roles."""
        pairs = ((self, other), (other, self)) if other else ()
        return other is self or any(a.variant_of == a.part_of == b.name for a, b in pairs)

    @property
    def joins(self) -> bool:
        """Whether several tables can be read as one."""
        return self.combine is not None or any(role.is_key for role in self.roles)

    @property
    def year_column(self) -> str:
        """The role that dates the rows, if any does."""
        dating = (r for r in self.roles if r.kind is Kind.YEAR or r.name.lower() in YEAR.names)
        return next((role.name for role in dating), "")

    def cut(self, draft: Draft, selection: Selection) -> Draft:
        """A copy of a `draft`, with only the years of a `selection`."""
        draft = replace(draft, **{name: copy(value) for name, value in vars(draft).items()})
        years = draft.values.get(self.year_column, np.full(len(draft), np.nan))
        draft.keep(selection.holds(years))
        if selection.cuts_years and not len(draft):
            raise InputError(f"{draft.title} has no rows.")
        return draft

    def validate_data(self, source: Source) -> Data:
        """Validated data from a table or a DataFrame, or from several joined on the year."""
        if isinstance(source, Data):
            if source.schema == self:
                return source
            table = as_table(source)
            if self.is_like(source.schema):
                if fuller := self._read_again(source):
                    return fuller
                roles = {role.name: source.columns.get(role.name, ()) for role in self.roles}
                table = replace(table, columns=roles)
            return self.validate_data(table)
        several = source if isinstance(source, list | tuple) and source else [source]
        tables = list(map(self.unpack, self.picked(map(as_table, several))))
        if self.combine and len(tables) > 1:
            tables = [self.combine(tables)]
        return self._data(self.match(tables), tables)

    def _read_again(self, source: Data) -> Data | None:
        """The same data with more columns, if this schema finds any that were left unused."""
        with suppress(InputError):
            if tables := _READ_FROM.get(source):
                data = self._data(self.match(tables), tables).whole
                if data.arrays.keys() > source.arrays.keys():
                    return data
        return None

    def picked(self, tables: Iterable[Table]) -> list[Table]:
        """The `tables`, with just those files of a folder that are these data. A note has the rest.

        One that is complete serves, with any that are named for a role. Otherwise all that have a
        year and are named for a role, or else add a column, are joined.
        """
        every = unpacked(tables)
        if not (loose := [table for table in every if table.loose and not table.unread]):
            return every
        matches = {}
        for table in loose:
            with suppress(InputError):
                matches[table.name] = self.match([self.unpack(table.top())])
        whole, named, adding = set(), set(), set()
        for name, match in matches.items():
            found = [role for role, columns in match.columns.items() if columns]
            if match.is_named and all(role in found for role in self.roles if role.many):
                whole.add(name)
            if self.combine is None and any(role.is_key for role in found):
                stem = PurePath(name).stem
                errors = mention(words(stem), (*CV_NAMES, *ERROR_NAMES))
                if errors or any(not role.is_key and role.recognises(stem) for role in self.roles):
                    named.add(name)
                if len(found) > 1:
                    adding.add(name)
        able = {name for name, match in matches.items() if not match.problems}
        wanted = whole | named if whole or len(named) > 1 else adding | named
        wanted = wanted or able or {table.name for table in loose}
        first, *rest = (table for table in every if not table.loose or table.name in wanted)
        notes = not_used((t.name, t.unread) for t in every if t.loose and t.name not in wanted)
        grids = tuple(replace(grid, notes=(*grid.notes, *notes)) for grid in first.grids)
        return [replace(first, grids=grids), *rest]

    def preview(self, table: Table, among: Iterable[Table] = ()) -> Preview:
        """What `validate_data` makes of a table, alone or `among` several. An error is text."""
        tables = list(among) or [table]
        try:
            tables = list(map(self.unpack, tables))
            match = self.match(tables)
        except InputError as error:
            none: dict[str, tuple[str, ...]] = {role.name: () for role in self.roles}
            offered = groupings(table.found()[:1], table, None)
            return replace(raw_preview(table), columns=none, error=str(error), groupings=offered)
        own = {grid.title for grid in table.chosen_grids}
        sheets = [sheet for sheet in match.sheets if len(tables) == 1 or sheet.grid.title in own]
        columns = [column for sheet in sheets for column in sheet.columns]
        dating = (cs for role, cs in match.columns.items() if role.name == self.year_column)
        dates = [column.header for column in next(dating, ()) if column in columns]
        rows, left_out = _rows_on_view(sheets, dates, table.years)
        preview = Preview(
            sheets[0].grid.sheet if len(sheets) == 1 else None,
            tuple(column.header for column in columns),
            {
                role.name: tuple(c.header for c in match.columns[role] if c in columns)
                for role in self.roles
            },
            rows,
            left_out=left_out,
        )
        question = None
        try:
            preview = replace(preview, data=self._data(match, tables))
        except InputError as error:
            preview = replace(preview, error=str(error))
            question = error if isinstance(error, GroupQuestion) else None
        measures = [h for r in self.roles if r.kind is Kind.AMOUNT for h in preview.columns[r.name]]
        preview = replace(preview, groupings=groupings(sheets, table, question, measures))
        settled = {  # `prepare` may have found further series, such as fleets under any name
            role.name: tuple(c.header for c in taken)
            for role, taken in match.columns.items()
            if role.many and role in self.roles and taken and all(c in columns for c in taken)
        }
        preview = replace(preview, columns={**preview.columns, **settled})
        chosen = set(map(stage_key, table.mature))
        mature = tuple(stage for stage in match.stages if stage_key(stage) in chosen)
        return replace(preview, stages=match.stages, mature=mature, immature=match.immature)

    def finish(self, draft: Draft, about: About) -> Data:
        """Apply the rules to a draft."""
        self.rules(draft)
        order = {name: role.unit for role in self.roles for name in draft.columns[role.name]}
        return Data(
            pd.DataFrame({name: draft.values[name] for name in order}),
            {role.name: draft.columns[role.name] for role in self.roles},
            {name: draft.units[name] or about.units.get(name, order[name]) for name in order},
            tuple(dict.fromkeys(draft.notes)),
            about,
            self,
            draft.facts,
            categories={name: draft.categories[name] for name in order if name in draft.categories},
        )

    def _data(self, match: Match, tables: list[Table]) -> Data:
        if match.problems:
            raise InputError(match.problems[0])
        settle_groups(match, self.unique)
        if self.prepare:
            self.prepare(match, tables[0])
        about = tables[0].chosen_about
        if len(tables) > 1:
            title = " and ".join(table.chosen_about.title for table in tables)
            about = About(title=title, source=title, kind=least_real(t.about for t in tables))
        draft = gather(match)
        for table in tables:
            draft.facts |= table.facts
        about = replace(about, schema=self.name)
        if not (years := next((table.years for table in tables if table.years), None)):
            return self._traced(self.finish(draft, about), match, tables)
        span = span_of([draft.values.get(self.year_column, np.empty(0))])
        whole = widest(lambda some: self.finish(self.cut(draft, some), about), years, span)
        return self._traced(whole, match, tables).between(years)

    def _traced(self, data: Data, match: Match, tables: list[Table]) -> Data:
        if match.free and any(role.is_key for role in self.roles):
            _READ_FROM[data] = tables
        return data

    def match(self, tables: list[Table]) -> Match:
        """The columns that play each role, as far as they can be found."""
        if len(tables) == 1:
            return self._best_sheet(tables[0])
        if not any(role.is_key for role in self.roles):
            raise InputError(
                f"Give one table, of {quote_all(t.name for t in tables)}: {self.description}"
            )
        parts = [(s, t.columns) for t in tables for s in self._best_sheet(t).sheets]
        return match_columns(self.roles, parts)

    def _match_sheet(self, sheet: Sheet, table: Table) -> Match:
        found = next(iter(replace(table, sheet=sheet.grid.sheet).found()), sheet)
        whole = sheet if body_rows(sheet.columns) is body_rows(found.columns) else found
        sheet = select(replace(sheet, pooled=table.pool, whole=whole), table.where)
        sheet = name_values(sheet, self.roles, [h for hs in table.columns.values() for h in hs])
        match = match_columns(self.roles, [(sheet, table.columns)], self.one_of)
        if match.problems and self.wide and (long := lengthen(sheet, self.wide, table.decimal)):
            long = replace(sheet, columns=long.columns, notes=long.notes)
            return match_columns(self.roles, [(long, table.columns)], self.one_of)
        return match

    def _best_sheet(self, table: Table) -> Match:
        """The first sheet that has every role, or else the sheets that have them together."""
        matches, failures = [], []
        for grid in _likeliest_first(table):
            try:
                sheet = self.records(grid, table) or find_columns(grid, table.decimal)
                matches.append(self._match_sheet(sheet, table))
            except InputError as error:
                failures.append(error)
                continue
            if not matches[-1].lacking and not matches[-1].assumed:
                break
        if not matches:
            raise failures[0]
        best = min(matches, key=lambda match: (len(match.lacking), match.assumed))
        if best.lacking and (together := self._sheets_together(matches, table)):
            return together
        if len(table.chosen_grids) > 1:
            others = quote_all(name for name in table.sheets if name != best.sheets[0].grid.sheet)
            best.notes.insert(
                0, f"Read sheet {quote(best.sheets[0].grid.sheet or '')}, not {others}."
            )
        return best

    def _sheets_together(self, matches: list[Match], table: Table) -> Match | None:
        keys = [role for role in self.roles if role.is_key]
        sheets = [
            match.sheets[0]
            for match in matches
            if keys and any(keys[0].recognises(c.label) for c in match.sheets[0].columns)
        ]
        if len(sheets) < 2:
            return None
        parts = []
        for sheet in sheets:
            # Headers must stay unique for a preview to choose among them.
            columns = tuple(
                replace(c, header=f"{sheet.grid.sheet}: {c.header}") for c in sheet.columns
            )
            parts.append((replace(sheet, columns=columns), table.columns))
        match = match_columns(self.roles, parts)
        match.notes.insert(
            0, f"Read sheets {quote_all(s.grid.sheet or '' for s in sheets)} together."
        )
        return None if match.lacking else match


def _rows_on_view(
    sheets: list[Sheet], dates: Sequence[str], years: Years | None
) -> tuple[list[list[str]], frozenset[int]]:
    """The first rows, and which were not chosen: by a value, or by the `years` under `dates`.

    A table that was reshaped shows only the rows of the chosen values.
    """
    columns = [column for sheet in sheets for column in sheet.columns]
    left_out: set[int] = set()
    whole = sheets[0].whole if sheets and sheets[0].chosen else None
    if whole and [c.header for c in whole.columns] == [c.header for c in columns]:
        used, columns = set(columns[0].rows), list(whole.columns)
        left_out = {i for i, row in enumerate(columns[0].rows[:_PREVIEW_ROWS]) if row not in used}
    if years and len(dates) == 1:
        cells = next(column.cells for column in columns if column.header == dates[0])
        found = enumerate(map(calendar_year, cells[:_PREVIEW_ROWS]))
        left_out |= {i for i, year in found if year and not years[0] <= year <= years[1]}
    body = islice(zip_longest(*(c.cells for c in columns), fillvalue=""), _PREVIEW_ROWS)
    return [list(map(show, row)) for row in body], frozenset(left_out)


def _likeliest_first(table: Table) -> list[Grid]:
    """Sheets that have a column by which rows are chosen come before those that have none."""
    found = table.found() if table.where else []
    named = [s.grid.sheet for s in found if any(column_called(s, name) for name in table.where)]
    return sorted(table.chosen_grids, key=lambda grid: grid.sheet not in named)


def raw_preview(table: Table) -> Preview:
    """A table's cells as they stand."""
    grid = table.chosen_grids[0]
    rows = [list(map(show, row)) for row in grid.rows[:_PREVIEW_ROWS]]
    cells = list(zip_longest(*rows, fillvalue=""))
    headers = tuple(f"Column {letters(i)}" for i in range(len(cells)))
    return Preview(grid.sheet, headers, rows=list(map(list, zip(*cells, strict=True))))


def as_table(source: object) -> Table:
    """A table, a DataFrame or validated data, as a table."""
    if isinstance(source, Table):
        return source
    if isinstance(source, pd.DataFrame):
        return read_frame(source)
    if isinstance(source, Data):
        return replace(read_frame(source.written), about=source.about, facts=source.facts)
    raise InputError(
        f"Data must be a table or a DataFrame, not {type(source).__name__}. "
        "Use read(path) for a file, or dataset(name) for a bundled dataset."
    )
