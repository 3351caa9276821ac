"""Which kinds of data some tables could be, going by their headers."""

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.kinds.at_age_tables import SURVEY_AT_AGE
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX
from explorer.data.kinds.catch_and_lengths import CATCH_AND_LENGTHS
from explorer.data.kinds.catch_and_survey import CATCH_AND_SURVEY
from explorer.data.kinds.catch_at_age import CATCH_AT_AGE
from explorer.data.kinds.catch_at_length import CATCH_AT_LENGTH
from explorer.data.kinds.catch_rates import CATCH_RATES
from explorer.data.kinds.fish import AGE_AND_LENGTH, LENGTH_AND_WEIGHT
from explorer.data.kinds.fleet_series import FLEET_SERIES
from explorer.data.kinds.length_frequency import LENGTH_FREQUENCY
from explorer.data.kinds.longline import FLEET_DATA
from explorer.data.kinds.maturity import MATURITY
from explorer.data.kinds.method_estimates import METHOD_ESTIMATES
from explorer.data.kinds.recruit_indices import RECRUIT_INDICES
from explorer.data.kinds.schedules import SCHEDULES
from explorer.data.kinds.shark_catches import SHARK_CATCHES
from explorer.data.kinds.stock_and_recruits import STOCK_AND_RECRUITS
from explorer.data.kinds.stock_at_age import STOCK_AT_AGE
from explorer.data.kinds.stock_at_length import STOCK_AT_LENGTH
from explorer.data.kinds.surveys_at_age import SURVEYS_AT_AGE
from explorer.data.kinds.two_stages import TWO_STAGES
from explorer.data.schemas.composite import Composite
from explorer.data.schemas.members import by_elimination, short_name
from explorer.data.schemas.schema import Schema

SCHEMAS = (
    CATCH_AND_INDEX,
    AGE_AND_LENGTH,
    MATURITY,
    LENGTH_AND_WEIGHT,
    STOCK_AND_RECRUITS,
    CATCH_AND_SURVEY,
    CATCH_AT_AGE,
    TWO_STAGES,
    RECRUIT_INDICES,
    CATCH_RATES,
    FLEET_SERIES,
    SHARK_CATCHES,
    FLEET_DATA,
    SCHEDULES,
    STOCK_AT_AGE,
    LENGTH_FREQUENCY,
    STOCK_AT_LENGTH,
    SURVEYS_AT_AGE,
    SURVEY_AT_AGE,
    METHOD_ESTIMATES,
    CATCH_AND_LENGTHS,
    CATCH_AT_LENGTH,
)


def suitable(*tables: Table) -> list[Schema]:
    """The schemas whose required roles the headers name, those that use most columns first.

    Data of several tables need two of them, or one with more than a year and a catch, which may be
    for anything. Between equals the file's name decides, and then the order of `SCHEMAS`.
    """
    tops, used = [table.top() for table in tables], {}
    for schema in SCHEMAS:
        try:
            found = _shared(schema, tops) if isinstance(schema, Composite) else _used(schema, tops)
        except InputError:
            continue
        if found:
            used[schema] = found
    if CATCH_AND_INDEX in used:  # a case study's variant of it never comes before it
        for variant in used.keys() & {FLEET_SERIES, SHARK_CATCHES}:
            used[variant] = min(used[variant], used[CATCH_AND_INDEX])
    named = _named(tables[0]) if len(tables) == 1 else []
    return sorted(used, key=lambda schema: (-used[schema], schema not in named))


def _named(table: Table) -> list[Schema]:
    """A catch and a survey at age look alike, but the file's name may tell them apart."""
    survey = STOCK_AT_AGE.member("index")
    return [SURVEYS_AT_AGE, survey.schema] if survey.is_named_in(short_name(table)) else []


def _used(schema: Schema, tables: list[Table]) -> int:
    roles = {role.name for role in schema.roles}
    if any(table.columns.keys() - roles for table in tables):  # its layout has said what it holds
        return 0
    if schema.combine and len(tables) > 1:
        tables = [schema.combine(tables)]
    match = schema.match(tables)
    return sum(map(bool, match.columns.values())) if match.is_named else 0


def _shared(schema: Composite, tables: list[Table]) -> int:
    used = {
        entry.role: _used(schema.member(entry.role).schema, [entry.table])
        for entry in by_elimination(schema.members, schema.sort(tables))
        if entry.role and isinstance(entry.table, Table)
    }
    if not all(member.name in used for member in schema.members if member.required):
        return 0
    # Tables that one model joins on the year have that column once between them.
    columns = sum(used.values()) - len(used) + 1
    telling = columns > 2 or schema is STOCK_AT_LENGTH  # one sample of lengths can be aged
    return columns if len(used) > 1 or telling else 0
