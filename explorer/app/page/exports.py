"""Every kind of file that a model can be exported as. Only the report needs a plotting library."""

import re
from collections.abc import Mapping
from pathlib import Path

from explorer.core.model import Model
from explorer.core.results import Fit
from explorer.data import InputError
from explorer.inference.problem import Progress, unwatched
from explorer.sheet.workbook.model import Workbook
from explorer.stock import files, scenario, tables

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


def file_stem(model: Model) -> str:
    """A name that is safe on every system."""
    if isinstance(model, Workbook):
        words = model.document.title
    else:
        words = f"{model.key} {model.data.about.title if model.data else ''}"
    words = re.sub(r"\.(xls[xm]?|csv|tsv|txt|ods)\b", "", words.lower())
    return "-".join(re.findall(r"[^\W_]+", words))[:60].strip("-") or model.key


def content(
    suffix: str,
    model: Model,
    kept: Mapping[str, Model] = scenario.NONE_KEPT,
    fit: Fit | None = None,
    progress: Progress = unwatched,
    table: str = "sheet",
) -> bytes:
    """The bytes of one export. `fit` is the fit that the model is at, if it is at one."""
    if suffix == ".html":
        from explorer.app.page.report import report

        return report(model, kept, fit, progress).encode()
    if suffix == ".json":
        return scenario.dumps(model, kept).encode()
    if suffix == ".zip":
        return tables.to_zip(model)
    return tables.to_xlsx(model) if suffix == ".xlsx" else tables.to_csv(model, table)


def remark(suffix: str, model: Model) -> str:
    """What to tell whoever asked for this export, if anything."""
    return tables.VALUES_ONLY if suffix == ".xlsx" and not tables.has_formulas(model) else ""
