"""A sheet is titled after the model that laid it out only while it has that model's formulas."""

from dataclasses import replace

from explorer.core.catalogue import CATALOGUE
from explorer.sheet.area import Area
from explorer.sheet.closed_forms import fingerprint
from explorer.sheet.document import Document

_OWN = "Own formulas"


def topic(title: str) -> str:
    """What a sheet's `title` says besides whose formulas it has, and so what no edit changes."""
    if (name := _model_in(title)) is None:
        return title.removeprefix(f"{_OWN}: ")
    return title.removeprefix(f"{name}: ") if title != name else _OWN


def as_own(document: Document) -> Document:
    """The `document`, with no model's name in its title."""
    if (name := _model_in(document.title)) is None:
        return document
    return replace(document, title=_OWN + document.title.removeprefix(name))


def has_another_equation(document: Document) -> bool:
    """Whether the equation that a `document` was laid out with was changed, here or in Excel."""
    assumed = {form.equation: form.assumed for form in document.closed_forms}
    return any(fingerprint(document.book, *areas) != was for areas, was in assumed.items())


def retitled(before: Document, after: Document) -> Document:
    """The document `after` an edit: the user's own, if its formulas differ from those `before`."""
    laid_out = before.outputs and _model_in(before.title)  # and not a title of the user's choosing
    return as_own(after) if laid_out and _formulas(before) != _formulas(after) else after


def _formulas(document: Document) -> int:
    sheets = document.book.sheets.items()
    return fingerprint(
        document.book, *(Area.at(name, *at) for name, cells in sheets for at in cells)
    )


def _model_in(title: str) -> str | None:
    names = (kind.title for kind in CATALOGUE.values())
    return next((name for name in names if f"{title}: ".startswith(f"{name}: ")), None)
