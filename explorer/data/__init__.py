"""Reading data: files to a Table of raw cells, and a Table through a Schema to validated Data."""

from explorer.data.about import About
from explorer.data.catalogue import dataset, datasets, shipped
from explorer.data.catch_and_index import CATCH_AND_INDEX
from explorer.data.errors import InputError
from explorer.data.grid import MAX_BYTES
from explorer.data.numerals import parse_number
from explorer.data.roles import Kind, Role
from explorer.data.schema import Data, Preview, Schema, Source
from explorer.data.table import Table, read, read_bytes, read_text

__all__ = [
    "CATCH_AND_INDEX",
    "MAX_BYTES",
    "About",
    "Data",
    "InputError",
    "Kind",
    "Preview",
    "Role",
    "Schema",
    "Source",
    "Table",
    "dataset",
    "datasets",
    "parse_number",
    "read",
    "read_bytes",
    "read_text",
    "shipped",
]
