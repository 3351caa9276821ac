"""Every kind of file that a model or a stock is exported as. Only the report needs to draw."""

import base64
import re
from collections.abc import Mapping
from pathlib import Path

from explorer.core.model import Model
from explorer.core.results import Fit
from explorer.data import InputError
from explorer.inference.problem import Progress, unwatched
from explorer.sheet.document import Document
from explorer.sheet.workbook.model import Workbook
from explorer.stock import files, scenario, stock_file, stock_tables, tables
from explorer.stock.stock import Stock
from explorer.studies.catch_options.formulas import lay_out
from explorer.studies.catch_options.looks import looks_for
from explorer.studies.catch_options.risk import risks
from explorer.studies.catch_options.study import CatchOptions
from explorer.studies.catch_options.table import OptionsTable

MEDIA_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".csv": "text/csv",
    ".zip": "application/zip",
    ".html": "text/html",
    ".json": "application/json",
}


def extension(path: files.PathLike) -> str:
    """The suffix of `path` in lower case; an InputError if no export has it."""
    suffix = Path(path).suffix.lower()
    if suffix not in MEDIA_TYPES:
        raise InputError(
            f"Cannot tell what to write to '{path}'. End its name with .xlsx (a workbook), "
            ".csv (the sheet), .zip (every table as CSV), .html (a report) or .json (a scenario)."
        )
    return suffix


def file_stem(work: Model | Stock) -> str:
    """A name for a model or a stock, the `work`, that is safe on every system."""
    if isinstance(work, Stock):
        words, fallback = work.title, "stock"
    elif isinstance(work, Workbook):
        words, fallback = work.document.title, work.key
    else:
        words, fallback = f"{work.key} {work.data.about.title if work.data else ''}", work.key
    words = re.sub(r"\.(xls[xm]?|csv|tsv|txt|ods)\b", "", words.lower())
    return "-".join(re.findall(r"[^\W_]+", words))[:60].strip("-") or fallback


def download(name: str, content: bytes) -> dict[str, str]:
    """What a page's script needs to save this `content` as a file called `name`."""
    encoded = base64.b64encode(content).decode()
    return {"name": name, "type": MEDIA_TYPES[extension(name)], "content": encoded}


def stock_file_name(stock: Stock) -> str:
    """What the file that holds a `stock` is called."""
    return f"{file_stem(stock)}.stock.json"


def content(
    suffix: str,
    model: Model,
    kept: Mapping[str, Model] = scenario.NONE_KEPT,
    fit: Fit | None = None,
) -> bytes:
    """The bytes of one export of a `model` alone. `fit` is the fit that it is at, if any."""
    return of_stock(suffix, Stock.around(model, kept, fit), as_scenario=True)


def of_stock(
    suffix: str,
    stock: Stock,
    progress: Progress = unwatched,
    table: str = "sheet",
    as_scenario: bool = False,
) -> bytes:
    """The bytes of one export of a `stock`. Formulas and a CSV's `table` are its current model's.

    So is the .json file, if it is wanted `as_scenario`.
    """
    if not stock.analyses:
        raise InputError("The stock is empty. Add a model to it first.")
    model = stock.current.model
    if suffix == ".html":
        from explorer.app.page.report import report

        return report(stock, progress).encode()
    if suffix == ".json":
        written = scenario.dumps(model, stock.kept) if as_scenario else stock_file.dumps(stock)
        return written.encode()
    if suffix == ".csv":
        return tables.to_csv(model, table, progress)
    write = tables.to_zip if suffix == ".zip" else tables.to_xlsx
    return write(model, stock_tables.for_export(stock), progress)


def advice(
    suffix: str, model: Model, fit: Fit | None, name: str = "", progress: Progress = unwatched
) -> bytes:
    """The catch options of a `model`, which is at any `fit`: an advice sheet, a workbook or a CSV.

    `name` is that of its stock.
    """
    table = OptionsTable.of(CatchOptions(model))
    if suffix == ".html":
        from explorer.app.page.report import advice_sheet

        return advice_sheet(Stock.around(model, {}, fit).findings()[0], name, progress).encode()
    if suffix not in (".xlsx", ".csv"):
        raise InputError(
            "Advice is written as .html (the advice sheet), .xlsx (the catch options with their "
            f"formulas) or .csv (their values), and not as {suffix}."
        )
    chances = risks(table, progress).chances
    if suffix == ".csv":
        return tables.frame_to_csv(table.frame(chances))
    from explorer.sheet.excel_out import write_xlsx

    made = lay_out(table, chances)
    title, book = f"Catch options. {model.heading}", made.book()
    return write_xlsx(Document(title, book, looks=looks_for(made, book)))


def remark(suffix: str, model: Model) -> str:
    """What to tell whoever asked for this export, if anything."""
    return tables.VALUES_ONLY if suffix == ".xlsx" and not tables.has_formulas(model) else ""
