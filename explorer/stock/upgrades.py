"""What older scenario files hold, made into today's form."""

import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from explorer.data.kinds.fleets import fleet_key

_RENAMED = {
    "last_age": "oldest_fish",
    "recruit_sd": "recruitment_sd",
    "survey_sd": "survey_spread",
    "fishery_sd": "fishery_spread",
    "first_ages": "start_from",
}


def former_names(declared: Mapping[str, Any]) -> dict[str, str]:
    """Today's name for each old name of a model's parameters."""
    return {old: new for old, new in _RENAMED.items() if new in declared and old not in declared}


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
