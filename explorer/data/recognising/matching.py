"""Decide which columns play which roles: the user's choice, then the names, then the order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise

from explorer.data.recognising.columns import Column, Sheet
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, words
from explorer.data.recognising.numerals import are_years, calendar_year
from explorer.data.recognising.roles import Kind, Role, is_commentary, quote_all

Part = tuple[Sheet, Mapping[str, tuple[str, ...]]]


@dataclass
class Match:
    """Columns for each role, perhaps incomplete. `problems` say why they cannot be used."""

    sheets: list[Sheet]
    columns: dict[Role, list[Column]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    lacking: list[Role] = field(default_factory=list)
    assumed: bool = False
    stages: tuple[str, ...] = ()  # of maturity, where the user must say which are mature
    immature: tuple[str, ...] = ()  # those of the stages that were counted as immature

    def column(self, role: Role) -> Column | None:
        """The first column that plays `role`, if any does."""
        return next(iter(self.columns.get(role, ())), None)

    @property
    def title(self) -> str:
        """The sheets that were read, for a message."""
        return " and ".join(sheet.grid.title for sheet in self.sheets)

    @property
    def is_named(self) -> bool:
        """Whether the headers name every required role, so that nothing was assumed."""
        return not (self.lacking or self.assumed) and all(
            any(role.recognises(column.label) for column in columns)
            for role, columns in self.columns.items()
            if role.required and role.kind is Kind.YEAR
        )

    @property
    def free(self) -> list[Column]:
        """The columns that have no role."""
        taken = {column for columns in self.columns.values() for column in columns}
        return [column for sheet in self.sheets for column in sheet.columns if column not in taken]


def match_columns(
    roles: Sequence[Role], parts: Sequence[Part], one_of: Sequence[Role] = ()
) -> Match:
    """Share the columns of `parts` among `roles`. At least `one_of` some must get one."""
    match = Match([sheet for sheet, _ in parts], {role: [] for role in roles})
    chosen = _take_choices(match, roles, parts)
    open_roles = [role for role in roles if role not in chosen and role.kind is not Kind.YEAR]
    for role in open_roles:
        _take_named(match, role)
    for role in roles:
        if role.kind is Kind.YEAR:
            if role in chosen and not role.required and not match.columns[role]:
                continue
            for sheet in match.sheets:
                _take_years(match, role, sheet)
        elif role.stand_in and not match.columns[role]:
            _take_named(match, role.stand_in)
    for role in open_roles:
        if role.required and not _is_filled(match, role):
            _take_unnamed(match, role, roles)
    for role in roles:
        if role.required and not _is_filled(match, role):
            _report_lack(match, role, match.sheets)
    if one_of and not any(match.columns[role] for role in one_of):
        label = " or ".join(role.label for role in one_of)
        _report_lack(match, replace(one_of[0], label=label), match.sheets)
    if match.assumed and any(c.is_numeric and not c.label and c.position for c in match.free):
        match.problems.append(
            f"{match.title} has no header, and too many columns to go by their order. "
            f"Head them with names from {quote_all(role.name for role in roles)}, or choose them."
        )
    if unused := [column.header for column in match.free if column.label or not column.is_counter]:
        match.notes.append(f"Did not use {quote_all(unused)}.")
    return match


def _is_filled(match: Match, role: Role) -> bool:
    return bool(match.columns[role] or (role.stand_in and match.columns.get(role.stand_in)))


def _report_lack(match: Match, role: Role, sheets: list[Sheet]) -> None:
    headers = quote_all(column.header for sheet in sheets for column in sheet.columns)
    match.lacking.append(role)
    match.problems.append(
        f"{' and '.join(sheet.grid.title for sheet in sheets)}: found no {role.label.lower()} "
        f"column among {headers}. Head one '{role.name}', or choose it "
        f'(in Python, columns={{"{role.name}": "its header"}}).'
    )


def _take_choices(match: Match, roles: Sequence[Role], parts: Sequence[Part]) -> set[Role]:
    by_name = {role.name: role for role in roles}
    chosen = set()
    for sheet, choices in parts:
        for name, headers in choices.items():
            if name not in by_name:
                match.problems.append(
                    f"{quote(name)} is not one of the roles {quote_all(by_name)}."
                )
                continue
            role = by_name[name]
            chosen.add(role)
            for header in dict.fromkeys(headers):
                _take_choice(match, role, sheet, str(header))
            if len(headers) > 1 and not (role.many or role.adds or role.kind is Kind.YEAR):
                match.problems.append(f"Choose one column as {name}, not {quote_all(headers)}.")
    return chosen


def _take_choice(match: Match, role: Role, sheet: Sheet, header: str) -> None:
    found = [column for column in sheet.columns if column.header == header] or [
        column
        for column in sheet.columns
        if words(header) in (words(column.header), words(column.name))
    ]
    if len(found) != 1:
        headers = quote_all((column.header for column in sheet.columns), limit=20)
        match.lacking.append(role)
        match.problems.append(
            f"{sheet.grid.title} has no column {quote(header)}. It has {headers}."
        )
    elif found[0] not in match.free:
        match.problems.append(f"{quote(header)} is chosen twice. Give each column one role.")
    else:
        match.columns[role].append(found[0])


def _take_named(match: Match, role: Role) -> None:
    found = [c for c in match.free if c.sample and role.recognises(c.label)]
    # pandas heads its row numbers "index", and a column of words may be headed "Survey".
    if role.many:
        found = [c for c in found if not (c.is_counter and c.position == 0)]
    if not role.levels and role.kind is not Kind.LABEL:
        found = [c for c in found if c.has_numbers]
    # A vague name such as "Number" may only number the fish.
    vague = [c for c in found if role.required or not c.is_serial]
    found = [c for c in found if role.is_named_in(c.label)] or vague
    if len(found) > 1 and not role.many:
        totals = [c for c in found if mention(words(c.label), ("total", "totale", "totales"))]
        if role.adds and len(totals) == 1:
            found = totals
            match.notes.append(f"Took {quote(totals[0].header)} as the whole {role.name}.")
        else:
            advice = "Choose one, or several to add up" if role.adds else "Choose one"
            match.problems.append(
                f"{match.title}: {quote_all(c.header for c in found)} could each be the "
                f"{role.name}. {advice}, or leave only one in the file."
            )
    if found:
        match.columns[role] = found


def _take_years(match: Match, role: Role, sheet: Sheet) -> None:
    """A sheet's year column, and that of each further block beside it."""
    years = match.columns[role]
    own = set(sheet.columns)
    free = [column for column in match.free if column in own and column.sample]
    named = [column for column in free if role.recognises(column.label)]
    if not any(column in sheet.columns for column in years):
        dated = (column for column in free if are_years(column.sample))
        counted = [column for column in free[:1] if column.is_counter]
        likely = [column for column in named if any(map(calendar_year, column.sample))]
        found = likely or named or [*islice(dated, 1)] or (counted if role.required else [])
        if not found:
            if role.required or len(match.sheets) > 1:
                _report_lack(match, role, [sheet])
            return
        years.append(found[0])
        if not named:
            match.notes.append(f"Took {quote(found[0].header)} as the year.")
    if role.repeats:
        return
    first = sheet.columns[0]
    if first in named and first not in years and any(first.label == y.label for y in years):
        years.append(first)
    for before, column in pairwise(sheet.columns):
        if column in years or before in years or column not in free:
            continue
        if column in named:
            starts_block = any(map(calendar_year, column.sample)) or column.label == years[0].label
        else:
            starts_block = column.position > before.position + 1 and are_years(column.sample)
        if starts_block:
            years.append(column)


def _take_unnamed(match: Match, role: Role, roles: Sequence[Role]) -> None:
    """With no header, go by the order. A role for many columns also takes unfamiliar names."""
    others = [word for each in roles for word in (*each.names, *each.unless)]
    # Ages count up just as row numbers do.
    counters = any(each.is_key for each in roles)
    found = [
        column
        for column in match.free
        if column.is_numeric
        and not (counters and column.is_counter and (column.label or column.position == 0))
        and not is_commentary(column.label)
        and not mention(words(column.label), others)
    ]
    headed = any(column.label for sheet in match.sheets for column in sheet.columns)
    if not role.many:
        found = [] if headed else found[:1]
    earlier = [each for each in roles[: roles.index(role)] if each.required]
    if found and all(_is_filled(match, each) for each in earlier):
        match.columns[role] = found
        match.assumed = True
        reason = "No header names the" if headed else "There is no header for the"
        match.notes.append(f"{reason} {role.name}: took {quote_all(c.header for c in found)}.")
