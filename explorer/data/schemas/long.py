"""A long table, in which one column says what the numbers in another are."""

import shlex
from collections.abc import Collection, Sequence
from dataclasses import replace

from explorer.data.medium import how
from explorer.data.recognising.columns import Column, Sheet, with_unique_headers
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import is_year_name, phrases, split_unit, words
from explorer.data.recognising.labels import Names, is_label, what_it_names
from explorer.data.recognising.numerals import are_years
from explorer.data.recognising.roles import Kind, Role, is_commentary
from explorer.data.recognising.rows import group_names, groups_of, in_rows, value_key

MOST_SERIES = 50

_PLAIN = (*phrases("value, values, valor, valeur, obs, observation, data, amount"), "")


def name_values(sheet: Sheet, roles: Sequence[Role], chosen: Collection[str]) -> Sheet:
    """The sheet with its values headed by what its labels say they are.

    Labels that name different roles, such as "catch" and "cpue", each get a block of columns. A
    column of values that is among the `chosen` headers stays whole.
    """
    years = [c for c in sheet.columns if c.is_numeric and _is_year(c)]
    index = next((role for role in roles if role.name == "index"), None)
    keyed = any(role.is_key for role in roles)
    if len(years) != 1 or not (keyed or index):
        return sheet
    (year,) = years
    repeats = len(set(year.cells)) < len(year.cells)
    others = [c for c in sheet.columns if c is not year and c.sample and not c.is_counter]
    coded = repeats or any(map(_is_plain, others))
    labels = [c for c in others if not c.is_numeric or (coded and _is_coded(c))]
    errors = [c for c in others if c not in labels and _is_error(c)]
    values = [c for c in others if c not in (*labels, *errors) and _is_measured(c, roles)]
    surveys = [c for c in labels if index and index.recognises(c.label) and values]
    renamed = {
        c: "series"
        for c in surveys
        if c.header not in chosen and len(set(c.cells)) < len(c.cells) / 2
    }
    if len(values) == 1 and values[0].header not in chosen:
        value = values[0]
        told = {c: _told(roles, c, value) for c in labels if is_label(c)}
        names = max(told, key=lambda column: len(told[column]), default=None)
        fleets = [c for c in labels if what_it_names(c) is Names.SERIES]
        observed = surveys or (fleets and (errors or words(value.label).startswith("obs")))
        if observed and _is_plain(value) and not (names and told[names] - {index}):
            renamed[value] = "index" if index and not index.recognises(value.label) else value.label
        elif keyed and repeats:
            if not (names and len(told[names]) > 1):
                apart = (c for c in told if _tells_apart(c, year))
                names = None if _roles(roles, value.label) else next(apart, None)
            if names and len(groups_of(names.cells)) <= MOST_SERIES:
                return _blocks(sheet, year, names, value, errors)
            if names:
                sheet = replace(sheet, unshaped=_too_many(names))
    columns = (replace(c, label=renamed[c]) if c in renamed else c for c in sheet.columns)
    return replace(sheet, columns=tuple(columns))


def _too_many(names: Column) -> str:
    remedy = how(
        page="under 'Use only some rows'",
        terminal=f"with --where {shlex.quote(f'{names.header}=NAME')}",
        python=f"with where={{{names.header!r}: [their names]}} in read() or Table.choose()",
    )
    return (
        f"{names.grid.title}: {quote(names.header)} names {len(groups_of(names.cells))} series, "
        f"and the limit is {MOST_SERIES}. Choose those that you need {remedy}."
    )


def _is_year(column: Column) -> bool:
    return is_year_name(column.label) or (not column.label and are_years(column.sample))


def _is_plain(column: Column) -> bool:
    return words(split_unit(column.label)[0]) in _PLAIN


def _is_error(column: Column) -> bool:
    return is_commentary(column.label, ("month", "id", "flag", "timing"))


def _is_measured(column: Column, roles: Sequence[Role]) -> bool:
    """As against an age, or a detail of the record that has no role."""
    named = {role.name for role in _roles(roles, column.label)}
    return "age" not in named if named else what_it_names(column) is not Names.DETAILS


def _is_coded(column: Column) -> bool:
    """Whether it holds a few small codes, under a header such as 'fleet'."""
    if what_it_names(column) > Names.GEARS:
        return False
    codes = set(map(value_key, set(column.cells)))
    few = len(codes) <= min(MOST_SERIES, len(column.cells) / 3)
    return few and all(code.removeprefix("-").isdecimal() and len(code) < 4 for code in codes)


def _tells_apart(names: Column, year: Column) -> bool:
    once = len(set(zip(year.cells, names.cells, strict=True))) == len(year.cells)
    return once and "" not in names.cells and what_it_names(names) is not Names.POPULATIONS


def _roles(roles: Sequence[Role], header: str) -> set[Role]:
    every = (*roles, *(role.stand_in for role in roles if role.stand_in))
    return {role for role in every if role.kind is not Kind.YEAR and role.recognises(header)}


def _header(name: str, value: Column) -> str:
    return name if _is_plain(value) else f"{name} {value.label}"


def _told(roles: Sequence[Role], names: Column, value: Column) -> set[Role]:
    """The roles that the values would have under these names."""
    groups = list(groups_of(names.cells))[:MOST_SERIES]
    return {role for name in groups for role in _roles(roles, _header(name, value))}


def _blocks(
    sheet: Sheet, year: Column, names: Column, value: Column, errors: list[Column]
) -> Sheet:
    groups, blocks = group_names(names.cells), []
    for name in dict.fromkeys(groups):
        header = _header(name, value)
        own = in_rows([year, value, *errors], [i for i, each in enumerate(groups) if each == name])
        labels = ("year", header, *(f"{split_unit(header)[0]} {c.label}" for c in errors))
        block = [
            replace(c, header=label, label=label) for c, label in zip(own, labels, strict=True)
        ]
        blocks += block[:2] + [c for c in block[2:] if c.sample]
    note = f"Read one series for each name in {quote(names.header)}."
    return replace(sheet, columns=with_unique_headers(blocks), notes=(*sheet.notes, note))
