"""From a command line's words to a model with its data."""

import re
from collections.abc import Sequence
from typing import Any

from explorer import data
from explorer.app.page import exports
from explorer.cli.options import Request, add_models
from explorer.core.catalogue import CATALOGUE, find
from explorer.data import InputError
from explorer.data.arguments import from_arguments, is_file
from explorer.stock import files
from explorer.stock.scenario import Scenario


def _pairs(texts: Sequence[str] | None, option: str) -> list[tuple[str, str]]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} takes a name, an equals sign and a value, not {text!r}.")
    return [(text.split("=")[0].strip(), text.split("=", 1)[1]) for text in texts or ()]


def build(request: Request) -> Scenario:
    """The model that a `request` names, with its data and settings."""
    work = _built(request)
    if request.export is not None:
        files.check_writable(request.export, [work.model, *work.kept.values()])
    for points in request.left_out or ():
        work.model.leave_out(**dict(_pairs(re.split(r",(?=[^,]*=)", points), "--leave-out")))
    if request.borrow:
        work.model.borrow()
    return work


def _built(request: Request) -> Scenario:
    add_models(request.model_files)
    if request.export is not None:  # refused before the work, not after it
        exports.extension(request.export)
        files.check_writable(request.export)
    name, sources = request.name, request.sources
    reading = {
        "sheet": request.sheet,
        "decimal": request.decimal,
        "mature": request.mature,
        "immature": request.immature,
    }
    saved = files.open_file(name) if name.casefold() not in CATALOGUE and is_file(name) else None
    kind = CATALOGUE[saved.model.key] if saved else find(name)
    values, chosen = dict(_pairs(request.settings, "--set")), dict[str, list[str]]()
    for role, header in _pairs(request.columns, "--column"):
        chosen.setdefault(role, []).append(header)
    where, pool = dict[str, list[str]](), request.pool or ()
    for header, value in _pairs(request.where, "--where"):
        where.setdefault(header, []).append(value)
    if (where or pool) and kind.schema is None:
        raise InputError(f"The {kind.key} model reads no table, so it has no rows to choose.")
    if request.years is not None:
        if "years" in kind.declared():
            raise InputError(
                f"The {kind.key} model has no series of years to choose among. For its own "
                "'years', use --set years=N."
            )
        values["years"] = request.years
    if saved and not sources:
        if chosen or where or pool or any(reading.values()):
            raise InputError("A scenario's data have been read already. Give DATA to read afresh.")
        return Scenario(saved.model.set(**values), saved.kept)
    if saved and kind.schema is None:
        raise InputError(f"The {kind.key} model in '{name}' takes no DATA.")
    given: Any = None
    if kind.schema and kind.needs_data() and not sources:
        raise InputError(
            f"The {kind.key} model has no example, so give DATA. {kind.schema.description}"
        )
    if kind.schema and (sources or kind.example):
        reading["years"] = request.years if kind.schema.year_column else None
        present = saved.model.data if saved else None
        sources = sources or [kind.example]
        given = from_arguments(kind.schema, sources, chosen, present, where, pool, **reading)
    elif sources:  # a workbook, or data that the model will refuse
        given = [
            data.read(source) if is_file(source) else data.dataset(source) for source in sources
        ]
        given = given[0] if len(given) == 1 else given
    if saved:
        saved.model.data = given
        return Scenario(saved.model.set(**values), saved.kept)
    return Scenario(kind(given).reset(**values))
