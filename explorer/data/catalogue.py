"""The datasets that come with the package."""

import csv
import difflib
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from explorer.data.about import About
from explorer.data.errors import InputError
from explorer.data.files.reading import read_text
from explorer.data.files.table import Table
from explorer.data.recognising.grid import quote


def shipped(folder: str) -> Path:
    """The "datasets", "docs" or "lessons" folder, in an installed package or a checkout."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "shipped" / folder
    return installed if installed.is_dir() else package.parent / folder


@cache
def _catalogue() -> dict[str, Any]:
    return tomllib.loads((shipped("datasets") / "catalogue.toml").read_text(encoding="utf-8"))


def datasets() -> list[About]:
    """Every bundled dataset, in the order of the menu."""
    return list(_abouts())


@cache
def _abouts() -> tuple[About, ...]:
    return tuple(_about(name, entry) for name, entry in _catalogue().items())


def _about(name: str, entry: dict[str, Any]) -> About:
    true_series = {
        quantity: dict(enumerate(series["values"], start=series["first_year"]))
        for quantity, series in entry.get("true_series", {}).items()
    }
    for quantity, file in entry.get("true_tables", {}).items():
        (_, *ages), *rows = csv.reader((shipped("datasets") / file).read_text("utf-8").splitlines())
        for column, age in enumerate(ages, start=1):
            true_series[f"{quantity}:{age}"] = {int(row[0]): float(row[column]) for row in rows}
    said = {field: value for field, value in entry.items() if not field.endswith("tables")}
    said["true_series"] = true_series
    return About(name=name, **said)


def dataset(name: str) -> Table:
    """The bundled dataset called `name`, such as "pacific-ocean-perch".

    Of a dataset of several tables, "name:table" gives one alone.
    """
    name, _, key = name.partition(":")
    known = _catalogue()
    if name not in known:
        close = [each for each in known if name and name.lower() in each]
        close = close or difflib.get_close_matches(name.lower(), known)
        advice = (
            f"Did you mean {' or '.join(close)}?" if close else f"Choose from {', '.join(known)}."
        )
        raise InputError(f"There is no dataset {quote(name)}. {advice}")
    about, entries = _about(name, known[name]), known[name].get("tables", {})
    if key and key not in entries:
        has = f"Choose from {', '.join(entries)}." if entries else "It is a single table."
        raise InputError(f"The dataset {quote(name)} has no table {quote(key)}. {has}")
    if key:
        return _part(about, key, **entries[key])
    parts = {key: _part(about, key, **entry) for key, entry in entries.items()}
    first = next(iter(parts.values())) if parts else _read(f"{name}.csv")
    return replace(first, about=about, parts=parts)


def _read(file: str) -> Table:
    """Ours are in UTF-8, so opening an example need not load what guesses encodings."""
    path = shipped("datasets") / file
    return replace(read_text(path.read_bytes().decode(), path.name), folder=path.parent)


def _part(whole: About, key: str, file: str, facts: Any = None, **said: Any) -> Table:
    title = f"{whole.title}: {key.rpartition(':')[2].replace('_', ' ')}"
    about = About(f"{whole.name}:{key}", title, whole.kind, whole.source, units=whole.units)
    table = _read(file)
    return replace(table, about=replace(about, **said), facts=facts or {})
