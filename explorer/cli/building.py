"""From a command line's words to a model with its data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from explorer import data
from explorer.app.page import exports
from explorer.cli.options import Request, add_models
from explorer.core.catalogue import CATALOGUE, find
from explorer.core.model import Model
from explorer.data import InputError
from explorer.data.arguments import from_arguments, is_file
from explorer.data.recognising.roles import quote_all
from explorer.stock import files
from explorer.stock.stock import Stock

_OF_A_WHOLE_STOCK = ("name", "export", "model_files", "as_json")


@dataclass(frozen=True)
class Work:
    """A `stock` whose current analysis is the one asked for. It may be `from_file`, whole."""

    stock: Stock
    from_file: bool = False


def _pairs(texts: Sequence[str] | None, option: str) -> list[tuple[str, str]]:
    for text in texts or ():
        if "=" not in text:
            raise InputError(f"{option} takes a name, an equals sign and a value, not {text!r}.")
    return [(text.split("=")[0].strip(), text.split("=", 1)[1]) for text in texts or ()]


def build(request: Request, of_one_model: bool = False) -> Work | Stock:
    """The model that a `request` names, with its data and settings; or else a whole stock.

    It is never the whole if the command has options `of_one_model` besides.
    """
    add_models(request.model_files)
    if request.export is not None:  # refused before the work, not after it
        exports.extension(request.export)
        files.check_writable(request.export)
    name = request.name
    saved = files.open_file(name) if name.casefold() not in CATALOGUE and is_file(name) else None
    if isinstance(saved, Stock):
        if not of_one_model and _asks_of_the_whole(request):
            return saved
        work = _within(saved, request)
    elif request.analysis is not None:
        raise InputError(f"--analysis chooses within a stock's file, and '{name}' is not one.")
    else:
        model = _built(request, saved.model if saved else None)
        work = Work(Stock.around(model, saved.kept if saved else {}))
    model = work.stock.current.model
    if request.export is not None:
        files.check_export(request.export, work.stock, whole=work.from_file)
    for points in request.left_out or ():
        model.leave_out(**dict(_pairs(re.split(r",(?=[^,]*=)", points), "--leave-out")))
    if request.borrow:
        model.borrow()
    return work


def _asks_of_the_whole(request: Request) -> bool:
    own = (one for one in fields(request) if one.name not in _OF_A_WHOLE_STOCK)
    return all((getattr(request, one.name) or None) == (one.default or None) for one in own)


def _only_key(stock: Stock) -> str:
    """The key of the one analysis of a `stock`. If it has several, the user must choose."""
    if len(keys := list(stock)) != 1:
        raise InputError(f"Say which analysis is meant, with --analysis: {quote_all(keys, 40)}.")
    return keys[0]


def _within(stock: Stock, request: Request) -> Work:
    """One analysis of a `stock`, made current. With other data, it is a new one."""
    model = stock[request.analysis or _only_key(stock)].model
    stock.open(_built(request, model.clone() if request.sources else model))
    return Work(stock, from_file=True)


def _built(request: Request, saved: Model | None) -> Model:
    name, sources = request.name, request.sources
    reading = {
        "sheet": request.sheet,
        "decimal": request.decimal,
        "mature": request.mature,
        "immature": request.immature,
    }
    kind = CATALOGUE[saved.key] if saved else find(name)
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
        return saved.set(**values)
    if saved and kind.schema is None:
        raise InputError(f"The {kind.key} model in '{name}' takes no DATA.")
    given: Any = None
    if kind.schema and kind.needs_data() and not sources:
        raise InputError(
            f"The {kind.key} model has no example, so give DATA. {kind.schema.description}"
        )
    if kind.schema and (sources or kind.example):
        reading["years"] = request.years if kind.schema.year_column else None
        present = saved.data if saved else None
        sources = sources or [kind.example]
        given = from_arguments(kind.schema, sources, chosen, present, where, pool, **reading)
    elif sources:  # a workbook, or data that the model will refuse
        given = [
            data.read(source) if is_file(source) else data.dataset(source) for source in sources
        ]
        given = given[0] if len(given) == 1 else given
    if saved:
        saved.data = given
        return saved.set(**values)
    return kind(given).reset(**values)
