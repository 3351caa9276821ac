"""Reading JSON that anyone may have written: each value is of the expected kind, or refused."""

import json
import math
from collections.abc import Callable
from typing import Any, TypeVar

from explorer.data import InputError

MOST_ITEMS = 5000
_LONGEST_TEXT = 32_767
_MOST_CONTAINERS = 1_000_000  # an empty list is two bytes in a file, and sixty in memory

T = TypeVar("T")


def damaged(what: str) -> InputError:
    """The error for a stored file, saying `what` is wrong with it."""
    return InputError(f"This scenario is damaged: {what}. Save or share it again.")


def encoding(content: bytes) -> str:
    """UTF-8, unless Notepad or PowerShell has saved the file again as UTF-16."""
    return json.detect_encoding(content)


def opens_object(content: bytes) -> bool:
    """Whether `content` begins as a JSON object does."""
    return content[:200].decode(encoding(content), "ignore").lstrip().startswith("{")


def claims_format(content: bytes, name: str) -> bool:
    """Whether `content` begins as a JSON object and names the format, however damaged it is."""
    return opens_object(content) and f'"{name}"' in content.decode(encoding(content), "ignore")


def parse(content: str | bytes) -> Any:
    """The JSON in `content`, or else an InputError."""
    try:
        text = content if isinstance(content, str) else content.decode(encoding(content))
        if text.count("[") + text.count("{") > _MOST_CONTAINERS:
            raise ValueError
        value = json.loads(text.removeprefix("\ufeff"))
        # Refuses NaN, infinities and half characters, which Python's reader lets through.
        json.dumps(value, ensure_ascii=False, allow_nan=False).encode()
    except (ValueError, RecursionError):
        raise damaged("it is cut short, or is not JSON") from None
    return value


def compact(value: Any) -> str:
    """`value` as JSON with no spaces."""
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


def text(value: Any, what: str) -> str:
    """`value`, which must be text. `what` names it in an error, as in each reader here."""
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        raise damaged(f"{what} must be text of at most {_LONGEST_TEXT:,} characters")
    return value


def number(value: Any, what: str) -> float:
    """`value`, which must be a finite number."""
    if type(value) not in (int, float) or abs(value) > 1.7e308 or math.isnan(value):
        raise damaged(f"{what} must be a number")
    return float(value)


def plain_number(value: float) -> float | str:
    """`value` as JSON can hold it: in words, if it is not finite."""
    return float(value) if math.isfinite(value) else str(float(value))


def any_number(value: Any, what: str) -> float:
    """The `value` that `plain_number` wrote."""
    return float(value) if value in ("inf", "-inf", "nan") else number(value, what)


def flag(value: Any, what: str) -> bool:
    """`value`, which must be true or false."""
    if not isinstance(value, bool):
        raise damaged(f"{what} must be true or false")
    return value


def row(value: Any, what: str, *readers: Callable[[Any, str], Any]) -> list[Any]:
    """`value`, which must be a list with an item for each of the `readers`."""
    if not isinstance(value, list) or len(value) != len(readers):
        raise damaged(f"{what} must be a list of {len(readers)} values")
    return [read(item, what) for read, item in zip(readers, value, strict=True)]


def anything(value: Any, _what: str) -> Any:
    """`value`, left for a later reader to check."""
    return value


def items(value: Any, what: str, read: Callable[[Any, str], T], most: int = MOST_ITEMS) -> list[T]:
    """`value`, which must be a list of at `most` so many items, each checked by `read`."""
    if not isinstance(value, list) or len(value) > most:
        raise damaged(f"{what} must be a list of at most {most:,} items")
    return [read(item, f"each of {what}") for item in value]


def named(
    value: Any, what: str, read: Callable[[Any, str], T], most: int = MOST_ITEMS
) -> dict[str, T]:
    """`value`, which must be an object of at `most` so many fields, each checked by `read`."""
    if not isinstance(value, dict) or len(value) > most:
        raise damaged(f"{what} must be an object of at most {most:,} entries")
    return {
        text(key, "a name"): read(item, f"{key[:40]!r} in {what}") for key, item in value.items()
    }


def record(value: Any, what: str, *required: str, **defaults: Any) -> dict[str, Any]:
    """An object with all the required fields, and no others than those that have defaults."""
    found = named(value, what, anything)
    for field in required:
        if field not in found:
            raise damaged(f"{what} has no {field!r}")
    for field in found:
        if field not in required and field not in defaults:
            raise damaged(f"{what} has an unknown field {field[:40]!r}")
    return defaults | found
