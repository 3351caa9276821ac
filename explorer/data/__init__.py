"""Reading data: files to a Table of raw cells, and a Table through a Schema to validated Data."""

from explorer.data.about import About
from explorer.data.catalogue import dataset, datasets, shipped
from explorer.data.errors import InputError
from explorer.data.files.reading import read, read_bytes, read_frame, read_text
from explorer.data.files.table import Table
from explorer.data.kinds.at_age_arrays import Fleet, fleet_of
from explorer.data.kinds.at_age_tables import SURVEY_AT_AGE
from explorer.data.kinds.catch_and_index import CATCH_AND_INDEX
from explorer.data.kinds.catch_at_age import CATCH_AT_AGE
from explorer.data.kinds.fish import AGE_AND_LENGTH, LENGTH_AND_WEIGHT
from explorer.data.kinds.stock_and_recruits import STOCK_AND_RECRUITS
from explorer.data.kinds.stock_at_age import (
    STOCK_AT_AGE,
    AtAge,
    at_age,
    at_age_with_gaps,
    peeled_at_age,
)
from explorer.data.recognising.grid import MAX_BYTES
from explorer.data.recognising.numerals import parse_number
from explorer.data.recognising.roles import Kind, Role
from explorer.data.recognising.sexes import FEMALE, MALE
from explorer.data.schemas.composite import Composite, CompositeData
from explorer.data.schemas.data import Data
from explorer.data.schemas.members import Entry, Member
from explorer.data.schemas.preview import Preview
from explorer.data.schemas.schema import Schema, Source
from explorer.data.suitable import SCHEMAS, suitable

__all__ = [
    "AGE_AND_LENGTH",
    "CATCH_AND_INDEX",
    "CATCH_AT_AGE",
    "FEMALE",
    "LENGTH_AND_WEIGHT",
    "MALE",
    "MAX_BYTES",
    "SCHEMAS",
    "STOCK_AND_RECRUITS",
    "STOCK_AT_AGE",
    "SURVEY_AT_AGE",
    "About",
    "AtAge",
    "Composite",
    "CompositeData",
    "Data",
    "Entry",
    "Fleet",
    "InputError",
    "Kind",
    "Member",
    "Preview",
    "Role",
    "Schema",
    "Source",
    "Table",
    "at_age",
    "at_age_with_gaps",
    "dataset",
    "datasets",
    "fleet_of",
    "parse_number",
    "peeled_at_age",
    "read",
    "read_bytes",
    "read_frame",
    "read_text",
    "shipped",
    "suitable",
]
