"""The datasets that come with the package."""

import difflib
import tomllib
from dataclasses import replace
from pathlib import Path

from explorer.data.about import About
from explorer.data.errors import InputError
from explorer.data.grid import quote
from explorer.data.table import Table, read


def shipped(folder: str) -> Path:
    """The "datasets" or "lessons" folder: inside an installed package, or beside a checkout's."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "shipped" / folder
    return installed if installed.is_dir() else package.parent / folder


def datasets() -> list[About]:
    """Every bundled dataset, in the order of the menu."""
    catalogue = tomllib.loads((shipped("datasets") / "catalogue.toml").read_text(encoding="utf-8"))
    found = []
    for name, entry in catalogue.items():
        true_series = {
            quantity: dict(enumerate(series["values"], start=series["first_year"]))
            for quantity, series in entry.pop("true_series", {}).items()
        }
        found.append(About(name=name, true_series=true_series, **entry))
    return found


def dataset(name: str) -> Table:
    """A bundled dataset, such as "pacific-ocean-perch"."""
    known = {about.name: about for about in datasets()}
    if name not in known:
        close = [each for each in known if name and name.lower() in each]
        close = close or difflib.get_close_matches(name.lower(), known)
        advice = (
            f"Did you mean {' or '.join(close)}?" if close else f"Choose from {', '.join(known)}."
        )
        raise InputError(f"There is no dataset {quote(name)}. {advice}")
    return replace(read(shipped("datasets") / f"{name}.csv"), about=known[name])
