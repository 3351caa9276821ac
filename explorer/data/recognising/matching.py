"""Decide which columns play which roles: the user's choice, then the evidence, then the order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice, pairwise, product

import pandas as pd

from explorer.data.medium import how
from explorer.data.recognising import abundance, evidence
from explorer.data.recognising.columns import Column, Sheet, headers_of
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import mention, spict_series, words
from explorer.data.recognising.numerals import are_years, calendar_year
from explorer.data.recognising.roles import UNCERTAINTY_NAMES, Kind, Role, is_commentary, quote_all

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
    facts: dict[str, float] = field(default_factory=dict)  # that cells state, as in `Data.facts`
    consulted: set[str] = field(default_factory=set)  # headers that were used without a role

    @cached_property
    def errors(self) -> list[Column]:
        """The columns of any file or sheet that holds the errors of another."""
        return evidence.error_columns(self.sheets)

    def list_unused(self, consulted: Sequence[Column] = ()) -> None:
        """Note afresh the columns that have no role, and were not `consulted` either."""
        self.notes = [note for note in self.notes if not note.startswith("Did not use")]
        self.consulted |= {column.header for column in consulted}
        used = self.consulted.union(*(sheet.chosen for sheet in self.sheets))
        unused = [header for sheet in self.sheets for header in sheet.dropped]
        unused += headers_of(column for column in self.free if column not in self.errors)
        if headers := [header for header in unused if header not in used]:
            self.notes.append(f"Did not use {quote_all(headers)}.")
        for title in dict.fromkeys(c.grid.title for c in self.free if c in self.errors):
            self.notes.append(f"Did not use {title}: it holds errors, not abundance.")

    def column(self, role: Role) -> Column | None:
        """The first column that plays `role`, if any does."""
        return next(iter(self.columns.get(role, ())), None)

    def year_of(self, column: Column) -> Column | None:
        """The year column of a column's own block: the nearest on its left, or else the first."""
        keys = (key for role, columns in self.columns.items() if role.is_key for key in columns)
        own = [key for key in keys if key.grid is column.grid and key.rows is column.rows]
        if series := spict_series(column.label, "obs"):
            own = [key for key in own if spict_series(key.label, "time") == series] or own
        own.sort(key=lambda key: key.position)
        left = [key for key in own if key.position <= column.position]
        return left[-1] if left else next(iter(own), None)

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
        declined = role in chosen and not role.required and not match.columns[role]
        if role.kind is Kind.YEAR and not declined:
            for sheet in match.sheets:
                _take_years(match, role, sheet)
    for role in open_roles if any(each.is_key for each in roles) else ():
        if role.abundance and role.many:
            _take_by_source(match, role, roles)
        elif role.adds and not match.columns[role]:
            _take_whole_by_source(match, role, roles)
    for role in roles:
        if role.stand_in and not match.columns[role]:
            _take_named(match, role.stand_in)
    for role in open_roles:
        if role.required and not _is_filled(match, role):
            _take_unnamed(match, role, roles)
    for role in roles:
        if role.required and not _is_filled(match, role):
            _report_lack(match, role, match.sheets)
        elif role.abundance and role.many and role in open_roles:
            _question_indices(match, role, roles)
    if one_of and not any(match.columns[role] for role in one_of):
        label = " or ".join(role.label for role in one_of)
        _report_lack(match, replace(one_of[0], label=label), match.sheets)
    if match.assumed and any(c.is_numeric and not c.label and c.position for c in match.free):
        match.problems.append(
            f"{match.title} has no header, and too many columns to go by their order. "
            f"Head them with names from {quote_all(role.name for role in roles)}, or choose them."
        )
    match.list_unused()
    return match


def _is_filled(match: Match, role: Role) -> bool:
    return bool(match.columns[role] or (role.stand_in and match.columns.get(role.stand_in)))


def _choose(role: Role) -> str:
    """How to give `role` a column, to end a sentence."""
    return how(
        page="in the menu over the column",
        terminal=f"with --column {role.name}=HEADER",
        python=f'with columns={{"{role.name}": "its header"}}',
    )


def _report_lack(match: Match, role: Role, sheets: list[Sheet]) -> None:
    columns = [column for sheet in sheets for column in sheet.columns]
    match.lacking.append(role)
    if unshaped := next((sheet.unshaped for sheet in sheets if sheet.unshaped), ""):
        match.problems += [] if unshaped in match.problems else [unshaped]
        return
    if empty := _empty(match, role):
        match.problems.append(
            f"{empty.grid.title}: the column {quote(empty.header)} is empty: it has no numbers. "
            f"Fill it in, or choose another {_choose(role)}."
        )
        return
    match.problems.append(
        f"{' and '.join(sheet.grid.title for sheet in sheets)}: found no {role.label.lower()} "
        f"column among {quote_all(column.header for column in columns)}. "
        f"Head one '{role.name}', or choose it {_choose(role)}."
    )


def _empty(match: Match, role: Role) -> Column | None:
    """A column that is headed for `role`, and holds nothing."""
    return next((c for c in match.free if not c.sample and role.is_named_in(c.label)), None)


def _take_choices(match: Match, roles: Sequence[Role], parts: Sequence[Part]) -> set[Role]:
    by_name = {role.name: role for role in roles}
    chosen = set()
    asked: dict[tuple[Role, str], list[Sheet]] = {}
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
                asked.setdefault((role, str(header)), []).append(sheet)
            if len(headers) > 1 and not role.takes_several:
                match.problems.append(f"Choose one column as {name}, not {quote_all(headers)}.")
    for (role, header), sheets in asked.items():
        _take_choice(match, role, sheets, header)
    return chosen


def headed(sheet: Sheet, header: str) -> list[Column]:
    """The columns that a chosen `header` names: exactly, or else by its words."""
    return [column for column in sheet.columns if column.header == header] or [
        c for c in sheet.columns if words(header) in (words(c.header), words(c.name))
    ]


def _headed(sheets: Sequence[Sheet], header: str) -> list[Column]:
    """The column of each sheet that `header` names, if it names just one."""
    return [own[0] for sheet in sheets if len(own := headed(sheet, header)) == 1]


def _take_choice(match: Match, role: Role, sheets: list[Sheet], header: str) -> None:
    """From the `sheets` for which it was chosen, or else from whichever has the `header`."""
    found = _headed(sheets, header) or _headed(match.sheets, header)
    found = [c for c in found if (c in match.errors) == _takes_errors(role)] or found
    if not found:
        headers = quote_all((c.header for sheet in match.sheets for c in sheet.columns), limit=20)
        has, it = ("has", "It") if len(match.sheets) == 1 else ("have", "They")
        match.lacking.append(role)
        lack = f"{match.title} {has} no column {quote(header)}."
        match.problems.append(f"{lack} {it} {has} {headers}.")
    elif any(column not in match.free for column in found):
        match.problems.append(f"{quote(header)} is chosen twice. Give each column one role.")
    elif len(found) > 1 and not role.takes_several:
        match.problems.append(f"{match.title} each have a column {quote(header)}. Rename one.")
    else:
        match.columns[role] += found


def _takes_errors(role: Role) -> bool:
    return not set(role.names).isdisjoint(UNCERTAINTY_NAMES)


def _is_named(match: Match, role: Role, column: Column) -> bool:
    """By its header, unless its whole table is one of errors."""
    if column not in match.errors:
        return role.recognises(column.label)
    return _takes_errors(role) and bool(mention(evidence.source_words(column.grid), role.names))


def _take_named(match: Match, role: Role) -> None:
    found = [c for c in match.free if c.sample and _is_named(match, role, c)]
    # pandas heads its row numbers "index", and a column of words may be headed "Survey".
    if role.many:
        found = [c for c in found if not (c.is_counter and c.position == 0)]
    if not role.levels and role.kind is not Kind.LABEL:
        found = [c for c in found if c.has_numbers]
    if not role.takes_several and any(each.is_key for each in match.columns):
        found = [c for c in found if not evidence.is_constant(c)] or found
    # A vague name such as "Number" may only number the fish.
    if not role.many:
        vague = [c for c in found if role.required or not c.is_serial]
        found = [c for c in found if role.is_named_in(c.label)] or vague
    if role.abundance or (role.kind is Kind.AMOUNT and not role.takes_several):
        found = _observations(match, role, found)
    if len(found) > 1 and not role.many:
        if role.adds and len(totals := _totals(found)) == 1:
            found = totals
            match.notes.append(f"Took {quote(totals[0].header)} as the whole {role.name}.")
        elif len(found := _exact(role, found)) > 1:
            advice = "Choose one, or several to add up," if role.adds else "Choose one"
            match.problems.append(
                f"{match.title}: {quote_all(c.header for c in found)} could each be the "
                f"{role.name}. {advice} {_choose(role)}."
            )
    if found:
        match.columns[role] = found


def _exact(role: Role, columns: list[Column]) -> list[Column]:
    """Less those whose headers merely contain another's. 'Age 2' is the equal of 'Age'."""
    exact = [words(column.name) for column in columns if role.is_exactly(column.label)]
    return [
        column
        for column in columns
        if role.is_exactly(column.label.rstrip("0123456789+")) or not column.mentions(exact)
    ]


def _observations(match: Match, role: Role, columns: list[Column]) -> list[Column]:
    """Less the limits and deviations of others, and nominal rates that have been standardised."""
    if len(columns) < 2:
        return columns
    numeric = [c for c in match.free if c.is_numeric][: evidence.MOST_COMPARED]
    limits = {
        c: middle for c, middle in evidence.limits(numeric, match.sheets).items() if c in columns
    }
    for middle in dict.fromkeys(limits.values()):
        pair = quote_all(c.header for c in columns if limits.get(c) is middle)
        match.notes.append(f"Took {pair} for limits of {quote(middle.header)}, by the numbers.")
    errors, doubtful = evidence.deviations(columns)
    columns = [column for column in columns if column not in limits and column not in errors]
    if not role.abundance:
        return columns
    if doubtful:
        _ask(match, role, doubtful, "may be standardised, or a standard deviation")
        return columns
    nominal = evidence.superseded(columns)
    for column, better in nominal.items():
        match.notes.append(
            f"Took {quote(better.header)} as the standardised form of {quote(column.header)}."
        )
    columns = [column for column in columns if column not in nominal]
    if doubtful := evidence.satellites(columns):
        _ask(match, role, doubtful, "may be an error or a limit of another column")
    return columns


def _ask(match: Match, role: Role, columns: Sequence[Column], doubt: str) -> None:
    titles = " and ".join(dict.fromkeys(column.grid.title for column in columns))
    match.problems.append(
        f"{titles}: {quote_all(column.header for column in columns)} {doubt}. "
        f"Choose each {role.label.lower()} {_choose(role)}."
    )


def _question_indices(match: Match, role: Role, roles: Sequence[Role]) -> None:
    """Ask about those that may be errors, or may be indices of something else."""
    columns = match.columns[role]
    echoes = evidence.echoes(columns)
    if doubtful := [c for c in echoes if not mention(evidence.source_words(c.grid), role.names)]:
        doubt = "may be errors, being small numbers under another table's headers"
        _ask(match, role, doubtful, f"{doubt}. If so, name the file or sheet 'se' or 'cv'")
    if not (role.names and columns and all(map(match.year_of, columns))):
        return
    vague = abundance.vaguely_headed(columns, role)
    logs = _logs(match, columns) if vague else {}
    firm = [logs[column] for column in logs if column not in vague]
    if vague and not firm:
        firm = _other_measures(match, role, roles)
    doubts = abundance.doubts(columns, {column: logs[column] for column in vague}, firm)
    for doubt in dict.fromkeys(doubts.values()):
        doubtful = [column for column in doubts if doubts[column] == doubt]
        _ask(match, role, doubtful, f"may be no index of this stock's abundance, {doubt}")
    if len(doubts) == len(columns):  # so that a menu can answer in one step
        match.columns[role] = []
    elif vague and not firm and len(columns) == 1:
        match.notes.append(f"Took {quote(vague[0].header)} as an index of abundance.")


def _other_measures(match: Match, role: Role, roles: Sequence[Role]) -> list[pd.Series]:
    """What would serve for want of an index: a biomass, or a catch over its effort."""
    biomasses = (c for c in _unclaimed(match, role, roles) if c.mentions(abundance.BIOMASS))
    efforts = (c for c in match.free if role.stand_in and role.stand_in.recognises(c.label))
    catches = (c for each in roles if each.adds for c in match.columns[each])
    pairs = product(_logs(match, catches).values(), _logs(match, efforts).values())
    return [*_logs(match, biomasses).values(), *((c - effort).dropna() for c, effort in pairs)]


def _logs(match: Match, columns: Iterable[Column]) -> dict[Column, pd.Series]:
    return {c: abundance.yearly_logs(c, year) for c in columns if (year := match.year_of(c))}


def _take_years(match: Match, role: Role, sheet: Sheet) -> None:
    """A sheet's year column, and that of each further block beside it."""
    years = match.columns[role]
    own = set(sheet.columns)
    free = [column for column in match.free if column in own and column.sample]
    named = [column for column in free if role.recognises(column.label)]
    if role.is_key and (times := [c for c in free if spict_series(c.label, "time")]):
        years += times
        return
    if exact := next((c for c in named if role.is_exactly(c.label) and _is_dated(c)), None):
        # Such as the year of the assessment. Another block's years come once, and stand apart.
        rivals = [c for c in named if c not in _exact(role, named)]
        named = [c for c in named if c not in rivals or (role.is_key and _is_apart(c, exact))]
    if not any(column in sheet.columns for column in years):
        dated = (c for test in (are_years, evidence.are_times) for c in free if test(c.sample))
        counted = [column for column in free[:1] if column.is_counter]
        likely = [column for column in named if _is_dated(column)]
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
            starts_block = _is_dated(column) or column.label == years[0].label
        else:
            starts_block = column.position > before.position + 1 and are_years(column.sample)
        if starts_block:
            years.append(column)


def _is_dated(column: Column) -> bool:
    return any(map(calendar_year, column.sample)) or evidence.are_times(column.sample)


def _is_apart(column: Column, year: Column) -> bool:
    return abs(column.position - year.position) > 1 and len({*column.sample}) == len(column.sample)


def _unclaimed(match: Match, role: Role, roles: Sequence[Role]) -> list[Column]:
    """The free columns of numbers whose headers do not say that they are something else."""
    others = [word for each in roles for word in (*each.names, *each.unless)]
    # Ages count up just as row numbers do.
    counters = any(each.is_key for each in roles)
    return [
        column
        for column in match.free
        if column.is_numeric
        and column not in match.errors
        and not (counters and column.is_counter and (column.label or column.position == 0))
        and not is_commentary(column.label)
        and not column.mentions(others)
        and not (role.abundance and abundance.is_no_index(column))
    ]


def _take_by_source(match: Match, role: Role, roles: Sequence[Role]) -> None:
    """A file or sheet that is named for `role` may head its columns with the names of fleets."""
    for sheet in match.sheets:
        name = evidence.source_words(sheet.grid)
        named = any(
            each.recognises(column.label)
            for each in (role, role.stand_in or role)
            for column in sheet.columns
            if column.is_numeric
        )
        if named or not mention(name, role.names) or mention(name, UNCERTAINTY_NAMES):
            continue
        found = [c for c in _unclaimed(match, role, roles) if c in sheet.columns and c.label]
        # The name of a table that holds the catches too says nothing of any one column.
        if found and not _amounts(match, sheet):
            found = _observations(match, role, found)
            match.columns[role] = [*match.columns[role], *found]
            headers = quote_all(column.header for column in found)
            match.notes.append(f"{sheet.grid.title} is named for the {role.name}: took {headers}.")


def _take_whole_by_source(match: Match, role: Role, roles: Sequence[Role]) -> None:
    """Beside other tables, one named for `role` may have just one series, or a total."""
    named = [s for s in match.sheets if role.is_named_in(evidence.source_words(s.grid))]
    if len(named) != 1 or len(match.sheets) == 1:
        return
    own = [c for c in _unclaimed(match, role, roles) if c in named[0].columns and c.label]
    if len(found := _totals(own) or own) == 1:
        match.columns[role] = found
        title, header = named[0].grid.title, quote(found[0].header)
        match.notes.append(f"{title} is named for the {role.name}: took {header}.")


def _totals(columns: Sequence[Column]) -> list[Column]:
    return [c for c in columns if c.mentions(("total", "totale", "totales"))]


def _amounts(match: Match, sheet: Sheet) -> list[Column]:
    taken = (cs for role, cs in match.columns.items() if role.kind is Kind.AMOUNT)
    return [column for columns in taken for column in columns if column in sheet.columns]


def _take_unnamed(match: Match, role: Role, roles: Sequence[Role]) -> None:
    """With no header, go by the order. A role for many columns also takes unfamiliar names."""
    found = _unclaimed(match, role, roles)
    labelled = any(column.label for sheet in match.sheets for column in sheet.columns)
    if not role.many:
        found = [] if labelled else found[:1]
    earlier = [each for each in roles[: roles.index(role)] if each.required]
    if not found or _empty(match, role) or not all(_is_filled(match, each) for each in earlier):
        return
    match.assumed = True
    if role.abundance and labelled:
        found = _observations(match, role, found)
        for sheet in match.sheets:
            own = [column for column in found if column in sheet.columns]
            if own and (doubt := abundance.doubt_unfamiliar(role, own, _amounts(match, sheet))):
                _ask(match, role, own, doubt)
                return
    match.columns[role] = found
    reason = "No header names the" if labelled else "There is no header for the"
    match.notes.append(f"{reason} {role.name}: took {quote_all(c.header for c in found)}.")
