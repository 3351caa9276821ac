"""The stock file: a whole stock as JSON. Its models are written as a scenario's are.

As there, the `outline` is small, and refers to attachments that are each written once.
"""

from dataclasses import asdict
from typing import Any

from explorer.data import MAX_BYTES, InputError
from explorer.sheet.document import Document
from explorer.sheet.workbook.model import Workbook
from explorer.stock import (
    corrections,
    origins,
    scenario,
    stored_biology,
    stored_fit,
    strict,
    studies,
)
from explorer.stock.analysis import Analysis
from explorer.stock.data_files import DataFile
from explorer.stock.reading import Reading
from explorer.stock.scenario import Attachment, Reader, Refer, model_state
from explorer.stock.stock import Removed, RemovedScenario, Stock
from explorer.stock.strict import anything, damaged, named, text

FORMAT = "fishery-explorer-stock"
VERSION = 1
MOST_BYTES = 5 * MAX_BYTES  # a stock may have grown by several files, each within the limit
MOST_WORKBOOKS = 250  # more than a scenario's, since those that were replaced are kept too


def is_stock(content: bytes) -> bool:
    """Whether a file claims to be a stock. `loads` says what is wrong with it, if anything."""
    return strict.claims_format(content, FORMAT)


def dumps(stock: Stock) -> str:
    """The text of the file."""
    keys: dict[Attachment, str] = {}
    plain = outline(stock, lambda one: keys.setdefault(one, str(len(keys) + 1)))
    plain["attachments"] = {key: scenario.attachment(one) for one, key in keys.items()}
    return scenario.as_text(plain, MOST_BYTES)


def loads(content: str | bytes) -> Stock:
    """Open a file's content."""
    return from_plain(scenario.parse(content, MOST_BYTES))


def outline(stock: Stock, refer: Refer) -> dict[str, Any]:
    """Everything but the attachments, for each of which `refer` gives a key."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "scenario_version": scenario.VERSION,
        "name": stock.name,
        "analyses": [_analysis(one, refer) for one in stock.analyses],
        "kept": {name: model_state(one, refer) for name, one in stock.kept.items()},
        "removed": [_removed(one, refer) for one in _removed_that_fit(stock)],
        "files": [refer(one) for one in stock.files.values()],
        "readings": [one.to_plain() for one in stock.readings],
        "biology": stored_biology.to_plain(stock.biology, refer),
    }


def _removed_that_fit(stock: Stock) -> list[Removed]:
    """What was removed, less the oldest of it where the file could otherwise not be opened."""
    fitting = stock.removed[-strict.MOST_ITEMS :]
    in_use = {book for one in stock.analyses for book in _workbooks(one)}
    in_use |= {one.document for one in stock.kept.values() if isinstance(one, Workbook)}
    scenario.check_workbooks(len(in_use), MOST_WORKBOOKS)
    for place in reversed(range(len(fitting))):
        if len(more := in_use.union(_workbooks(fitting[place]))) > MOST_WORKBOOKS:
            del fitting[place]
        else:
            in_use = more
    return fitting


def _workbooks(one: Removed) -> list[Document]:
    """Those of a model, and of the copies from which its fit and its studies were made."""
    referred: list[Attachment] = []

    def refer(attachment: Attachment) -> str:
        referred.append(attachment)
        return ""

    if not isinstance(one, DataFile) and isinstance(one.model, Workbook):
        _removed(one, refer)
    return [attachment for attachment in referred if isinstance(attachment, Document)]


def _analysis(one: Analysis, refer: Refer) -> dict[str, Any]:
    plain: dict[str, Any] = {"key": one.key, "state": model_state(one.model, refer)}
    if one.reading:
        plain["reading"] = one.reading.to_plain()
    if one.fit:
        plain["fitted"] = model_state(one.fit.model, refer)
        plain["fit"] = stored_fit.to_plain(one.fit)
    if one.tab:
        plain["tab"] = one.tab
    if one.studies:
        plain["studies"] = [studies.to_plain(record, refer) for record in one.studies]
    if one.taken:
        plain["taken"] = [asdict(record) for record in one.taken]
    if one.made_from:
        plain["made_from"] = asdict(one.made_from)
    if one.corrections:
        plain["corrections"] = [asdict(cell) for cell in one.corrections]
    if one.edited:
        plain["edited"] = one.edited
    return plain | ({} if one.has_work else {"untouched": True})


def _removed(one: Removed, refer: Refer) -> dict[str, Any]:
    if isinstance(one, Analysis):
        return {"analysis": _analysis(one, refer)}
    if isinstance(one, DataFile):
        return {"file": refer(one)}
    return {"scenario": one.name, "state": model_state(one.model, refer)}


def from_plain(plain: Any) -> Stock:
    """The stock in a file's parsed JSON, `plain`, of which nothing is trusted."""
    if not isinstance(plain, dict) or plain.get("format") != FORMAT:
        raise InputError("This is not a Fishery Explorer stock.")
    scenario.check_version(plain.get("version"), VERSION, "stock")
    scenario.check_version(plain.get("scenario_version"), scenario.VERSION, "stock")
    required = "format", "version", "scenario_version", "analyses"
    found = strict.record(
        plain,
        "the file",
        *required,
        name="",
        kept={},
        removed=[],
        attachments={},
        files=[],
        readings=[],
        biology={},
    )
    attachments = named(found["attachments"], "the attachments", anything)
    reader = Reader(attachments, plain["scenario_version"], MOST_WORKBOOKS)
    kept = named(found["kept"], "the kept scenarios", anything)
    files = strict.items(found["files"], "the files", lambda key, _: _read_file(key, reader))
    stock = Stock(
        text(found["name"], "the stock's name"),
        strict.items(found["analyses"], "the analyses", lambda one, _: _read_analysis(one, reader)),
        {name: reader.model(one) for name, one in kept.items()},
        strict.items(
            found["removed"], "what was removed", lambda one, _: _read_removed(one, reader)
        ),
        readings=strict.items(found["readings"], "the readings", Reading.from_plain),
        biology=stored_biology.from_plain(found["biology"], reader),
    )
    stock.add_files(files)  # two tabs may each have brought a file of one name
    return stock


def _read_analysis(plain: Any, reader: Reader) -> Analysis:
    found = strict.record(
        plain,
        "an analysis",
        "key",
        "state",
        fit=None,
        fitted=None,
        untouched=None,
        studies=[],
        tab="",
        reading=None,
        taken=[],
        made_from=None,
        edited=0,
        corrections=[],
    )
    model, fit = reader.model(found["state"]), None
    if found["fit"] is not None:
        fitted = (
            model.clone() if found["fitted"] == found["state"] else reader.model(found["fitted"])
        )
        fit = stored_fit.from_plain(found["fit"], fitted)
    untouched = model.state() if found["untouched"] is True else None
    run = strict.items(
        found["studies"], "the studies", lambda one, _: studies.from_plain(one, reader)
    )
    key, tab = text(found["key"], "an analysis's key"), text(found["tab"], "the open tab")
    analysis = Analysis(model, fit, key, untouched, studies=run, tab=tab)
    if found["reading"] is not None:
        analysis.reading = Reading.from_plain(found["reading"], "an analysis's reading")
    analysis.taken = tuple(strict.items(found["taken"], "what was taken", origins.read_taken))
    if found["made_from"] is not None:
        analysis.made_from = origins.read_made_from(found["made_from"], "an analysis's source")
    analysis.corrections = tuple(strict.items(found["corrections"], "the edits", corrections.read))
    analysis.edited = int(strict.number(found["edited"], "the order of edits"))
    return analysis


def _read_file(key: Any, reader: Reader) -> DataFile:
    return DataFile.from_plain(reader.attached(key))


def _read_removed(plain: Any, reader: Reader) -> Removed:
    if "analysis" in named(plain, "what was removed", anything):
        return _read_analysis(plain["analysis"], reader)
    if "file" in plain:
        return _read_file(plain["file"], reader)
    if "scenario" in plain:
        return RemovedScenario(text(plain["scenario"], "a name"), reader.model(plain.get("state")))
    raise damaged("something that was removed is of an unknown kind")
