"""Which kinds of data a table could be, going by its headers."""

from dataclasses import replace

from explorer.data.catch_and_index import CATCH_AND_INDEX
from explorer.data.catch_and_survey import CATCH_AND_SURVEY
from explorer.data.catch_at_age import CATCH_AT_AGE
from explorer.data.errors import InputError
from explorer.data.fish import AGE_AND_LENGTH, LENGTH_AND_WEIGHT
from explorer.data.matching import Match
from explorer.data.maturity import MATURITY
from explorer.data.roles import Kind
from explorer.data.schema import Schema
from explorer.data.stock_and_recruits import STOCK_AND_RECRUITS
from explorer.data.table import Table

SCHEMAS = (
    CATCH_AND_INDEX,
    AGE_AND_LENGTH,
    MATURITY,
    LENGTH_AND_WEIGHT,
    STOCK_AND_RECRUITS,
    CATCH_AND_SURVEY,
    CATCH_AT_AGE,
)
_ROWS = 300


def suitable(table: Table) -> list[Schema]:
    """The schemas whose required roles the headers name, those that use most columns first."""
    top = replace(table, grids=tuple(replace(g, rows=g.rows[:_ROWS]) for g in table.grids))
    used = {}
    for schema in SCHEMAS:
        try:
            match = schema.match([top])
        except InputError:
            continue
        if _is_named(match):
            used[schema] = sum(map(bool, match.columns.values()))
    return sorted(used, key=lambda schema: -used[schema])


def _is_named(match: Match) -> bool:
    return not (match.lacking or match.assumed) and all(
        any(role.recognises(column.label) for column in columns)
        for role, columns in match.columns.items()
        if role.required and role.kind is Kind.YEAR
    )
