"""Data saved when names were stored as numbers, made into the form in which they are text."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from explorer.data.kinds.fleet_records import fleet_key


def with_words(found: dict[str, Any], fleets: Sequence[str]) -> dict[str, Any]:
    """A table whose factors had their words among its facts, and whose fleets were checksums."""
    columns, facts = found["columns"], found["facts"]
    if not (isinstance(columns, dict) and isinstance(facts, dict)):
        return found
    known: dict[str, dict[Any, str]] = {
        "fleet": {10**6 + zlib.crc32(fleet_key(f).encode()) % 999_000_000: f for f in fleets}
    }
    for key, code in facts.items():
        if " = " in key and isinstance(code, int | float):
            factor, _, word = key.partition(" = ")
            known.setdefault(factor, {})[code] = word
    return found | {
        "columns": {name: _worded(one, known.get(name, {})) for name, one in columns.items()},
        "facts": {key: value for key, value in facts.items() if " = " not in key},
    }


def _worded(column: Any, words: Mapping[Any, str]) -> Any:
    if not (words and isinstance(column, list)):
        return column
    coded = all(isinstance(code, int | float) and code in words for code in column)
    return [words[code] for code in column] if coded else column
