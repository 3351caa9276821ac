"""The public functions that need a page or a file writer, each loaded when it is called."""

import os
from typing import Any

from explorer.core.catalogue import default_model
from explorer.core.model import Model
from explorer.data import InputError


def explore(model: Model | None = None) -> Any:
    """The workbench for a `model`, as a Panel object: end a cell with it, or `.servable()`.

    The page and the model follow each other. With no model, it opens on a simulated stock.
    """
    from explorer.app.page.workbench import (
        embed,  # Panel is loaded only by those who ask for a page
    )

    return embed(default_model()() if model is None else model)


def lesson(name: str) -> Any:
    """The teaching kit for one lesson: views, questions and tasks, with progress under `name`."""
    from explorer.teaching.kit import Lesson

    return Lesson(name)


def load(path: str | os.PathLike[str]) -> Model:
    """The model in the scenario file (.json) at `path`, with its data, or an Excel workbook's."""
    from explorer.stock.files import open_file

    return open_file(path).model


def export(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a `model` to the file at `path`, going by the extension.

    .xlsx is a workbook with live formulas, .csv the sheet, .html a report that opens offline, and
    .json a scenario that `load` opens. A report holds the checks if the model is at its best fit.
    A file that the model's data were read from is never replaced.
    """
    from explorer.app.page import exports
    from explorer.stock import files, fitted

    if not isinstance(model, Model):
        raise InputError(f"Give a model and then a path, not a {type(model).__name__} first.")
    suffix = exports.extension(path)
    files.check_writable(path, [model])
    fit = fitted.fit_at(model) if suffix == ".html" else None
    files.write(path, exports.content(suffix, model, fit=fit))
