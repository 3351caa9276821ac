"""The public functions that need a page or a file writer, each loaded when it is called."""

import os
from typing import Any

from explorer.core.catalogue import default_model
from explorer.core.model import Model
from explorer.data import InputError
from explorer.stock.stock import Stock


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
    from explorer.teaching.hosts import start_lesson

    return start_lesson(name)


def load(path: str | os.PathLike[str]) -> Any:
    """What the file at `path` holds: a `Stock`, or the model of a scenario or an Excel workbook."""
    from explorer.stock.files import open_file

    found = open_file(path)
    return found if isinstance(found, Stock) else found.model


def export_advice(model: Model, path: str | os.PathLike[str], /, **settings: Any) -> None:
    """Write the catch options of a `model` to the file at `path`, going by the extension.

    .html is the one-page advice sheet, .xlsx a workbook with every formula, and .csv the table.
    The `settings` are those of `catch_options`.
    """
    from explorer.app.page import exports
    from explorer.stock import files, fitted
    from explorer.studies.catch_options.table import keep_settings
    from explorer.studies.projection.present import with_recruitment_years

    if not isinstance(model, Model):
        raise InputError(f"Give a model and then a path, not a {type(model).__name__} first.")
    files.check_export(path, Stock.around(model, {}), whole=False)
    model = with_recruitment_years(model, settings.pop("recruitment_years", None)).clone()
    keep_settings(model, **settings)
    suffix = os.path.splitext(path)[1].lower()
    fit = fitted.fit_at(model) if suffix == ".html" else None
    files.write(path, exports.advice(suffix, model, fit))


def export(model: Model | Stock, path: str | os.PathLike[str]) -> None:
    """Write a `model`, or a whole `Stock`, to the file at `path`, going by the extension.

    .xlsx is a workbook with live formulas, .csv the sheet, .zip every table, .html a report that
    opens offline, and .json a file that `load` opens. A model's report holds the checks if it is
    at its best fit. A file that the data were read from is never replaced.
    """
    from explorer.app.page import exports
    from explorer.stock import files, fitted

    if not isinstance(model, Model | Stock):
        raise InputError(f"Give a model and then a path, not a {type(model).__name__} first.")
    suffix = exports.extension(path)
    if isinstance(model, Stock):
        files.check_export(path, model, whole=True)
        files.write(path, exports.of_stock(suffix, model))
        return
    files.check_export(path, Stock.around(model, {}), whole=False)
    fit = fitted.fit_at(model) if suffix == ".html" else None
    files.write(path, exports.content(suffix, model, fit=fit))
