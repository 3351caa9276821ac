"""Text typed or pasted into the cells of validated data."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from explorer.data.errors import InputError
from explorer.data.recognising.categories import Words, decode, encode, is_worded
from explorer.data.recognising.grid import MAX_CELLS, Cell, quote, show
from explorer.data.recognising.numerals import decimal_evidence, is_number, parse_number
from explorer.data.recognising.roles import Kind, Role, Values, quote_all, read_values
from explorer.data.schemas.draft import Draft, check_years


def apply_edits(
    frame: pd.DataFrame,
    columns: Mapping[str, tuple[str, ...]],
    roles: Sequence[Role],
    cells: Mapping[tuple[int, str], str],
    categories: Mapping[str, Words],
) -> Draft:
    """A draft of `frame` with text typed into `cells`, each given as (row position, column)."""
    role_of = {name: role for role in roles for name in columns[role.name]}
    for row, name in cells:
        if name not in role_of:
            raise InputError(f"{quote(name)} cannot be edited. The data are {quote_all(role_of)}.")
        if not 0 <= row < MAX_CELLS // len(role_of):
            raise InputError(f"There is no row {row + 1} to edit.")
    length = max(len(frame), 1 + max((row for row, _ in cells), default=0))
    table = np.full((frame.shape[1], length), np.nan)
    table[:, : len(frame)] = frame.to_numpy().T
    values: dict[str, Values] = dict(zip(frame.columns, table, strict=True))
    key = next((name for name, role in role_of.items() if role.is_key), None)
    typed = {place: text.strip() for place, text in cells.items()}
    # A pasted block may show its decimal mark in other cells than the doubtful one.
    marks = list(decimal_evidence(typed.values())[0])
    notes: list[str] = []
    words = dict(categories)
    for name in {name for _, name in cells if role_of[name].kind is Kind.LABEL}:
        before = decode(values[name], words.get(name, ()))
        column = [typed.get((row, name), old) for row, old in enumerate(before)]
        if name in words or is_worded(column, [*marks, "."][0]):
            values[name], words[name] = encode(column, name)

    def write(row: int, name: str, when: str) -> None:
        place = f"{quote(name)} in {when}"
        cell: Cell = typed[row, name]
        if len(marks) != 1 and is_number(cell):
            try:
                cell = parse_number(typed[row, name])
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
        number, said = read_values([cell], role_of[name], name, [*marks, "."][0], lambda _: place)
        values[name][row] = number[0]
        notes.extend(said)

    if key:
        years = values[key]
        for row in range(length):
            if (row, key) in typed:
                write(row, key, f"row {row + 1}")
            if np.isnan(years[row]):
                if row < len(frame):
                    raise InputError(f"{quote(key)} in row {row + 1}: a year cannot be empty.")
                years[row] = years[row - 1] + 1
        check_years(years, lambda row: f"{quote(key)}, row {row + 1}")
    for row, name in typed:
        if name != key and name not in words:
            write(row, name, f"{values[key][row]:.0f}" if key else f"row {row + 1}")

    def describe(name: str, year: float) -> str:
        rows = np.flatnonzero(values[key] == year).tolist() if key else []
        if len(rows) == 0:
            return "no row has that year"
        text = typed.get((rows[0], name))
        return f"{quote(name)} " + (f"holds {quote(text)}" if text else "is empty")

    def cite(name: str, row: int) -> str:
        text = typed.get((row, name), show(values[name][row]))
        return f"{quote(name)} in row {row + 1}: {quote(text)}"

    draft = Draft("The sheet", describe, cite, dict(values), dict(columns), notes=notes)
    draft.categories = words
    if key:
        draft.keep(np.argsort(values[key]))
    return draft
