"""The report of a stock: one HTML file with no script, which opens offline and prints."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from explorer.app.page.markup import cell, render
from explorer.app.page.svg import svg
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.core.plots.registry import drawn, plots_for
from explorer.core.plots.shaded_surface import compute_surface, opening_axes
from explorer.core.plots.surface import objective_line
from explorer.core.questions import Step
from explorer.core.results import Output
from explorer.data import InputError
from explorer.inference.problem import Progress, share, unwatched
from explorer.inference.words import number
from explorer.plotting.figure import Figure, Scene, named
from explorer.sheet.area import Area
from explorer.sheet.formulas import Formula
from explorer.sheet.workbook.model import Workbook
from explorer.stock import stock_tables
from explorer.stock.results import Result, amount
from explorer.stock.stock import Stock
from explorer.stock.studies import StudyRecord
from explorer.studies.catch_options.table import DECIMALS
from explorer.studies.findings import Table

MOST_ROWS, MOST_COLUMNS = 500, 80  # of each table
_STUDY_ROWS = 60
_ACROSS = 11  # columns that a printed page has room for
_NARROW = 5  # columns of a table that can stand beside a plot
_CURVE_PLOTS, _MAIN_PLOTS = 2, 4  # of each analysis, where there are several

Picture = tuple[Figure, str]


@dataclass(frozen=True)
class _Column:
    label: str
    unit: str
    doc: str
    cells: list[str]
    worded: bool


@dataclass(frozen=True)
class _Table:
    title: str
    columns: Sequence[_Column]
    shape: tuple[int, int]  # before it was cut short
    note: str = ""

    @property
    def rows(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def narrow(self) -> bool:
        return len(self.columns) <= _NARROW and not any(one.worded for one in self.columns[1:])

    @property
    def blocks(self) -> list[Sequence[_Column]]:
        """Its columns, as many at a time as a page has room for. Each block has the first."""
        first, rest = self.columns[:1], self.columns[1:]
        places = np.array_split(np.arange(len(rest)), math.ceil(len(rest) / _ACROSS) or 1)
        return [[*first, *(rest[place] for place in some)] for some in places]


@dataclass(frozen=True)
class _Study:
    record: StudyRecord
    holds: bool
    settings: str
    pictures: list[Picture]
    tables: list[_Table]


@dataclass(frozen=True)
class _Status:
    """A stock's standard graphs, what their `bands` are, and its reference `points`."""

    pictures: list[Picture]
    bands: str
    points: _Table


@dataclass(frozen=True)
class _AdviceSheet:
    """The `advice` in a sentence, with the `status` and the tables that it rests on."""

    result: Result
    advice: str
    year: int
    status: _Status
    assumptions: _Table
    options: _Table


@dataclass(frozen=True)
class _Chapter:
    """All that is said of one analysis."""

    result: Result
    free: tuple[str, ...]
    parameters: list[Output]
    quantities: list[Output]
    pictures: list[Picture]
    studies: list[_Study]
    advice: list[_Study]
    formulas: list[tuple[str, str]]
    tables: list[_Table]
    status: _Status | None
    sheet: _AdviceSheet | None


def report(stock: Stock, progress: Progress = unwatched) -> str:
    """The HTML for a `stock`. An analysis has all its plots and tables on show if it is alone."""
    results = stock.findings()
    count, chapters = len(results), []
    for done, one in enumerate(results):
        progress(done / count)
        chapters.append(
            _chapter(one, count == 1, share(progress, done / count, (done + 1) / count))
        )
    return render(
        "report",
        stock=stock,
        results=results,
        chapters=chapters,
        comparisons=stock_tables.comparisons(results),
        data_used=_listing(stock_tables.data_used(results)),
        biology=_listing(stock_tables.biology_used(stock, results)),
        files=_listing(stock_tables.files(stock, results)),
        kept={name: (model, stock_tables.kept_values(model)) for name, model in stock.kept.items()},
        amount=amount,
        shown=_shown,
        most=MOST_ROWS,
    )


def _chapter(result: Result, alone: bool, progress: Progress) -> _Chapter:
    model, overview = result.advised or result.model, result.model.overview()
    most = None if alone else _CURVE_PLOTS if model.workflow_step == Step.BIOLOGY else _MAIN_PLOTS
    figures = (one for one in _figures(model, alone, share(progress, 0, 0.5)) if one.layers)
    studies = [_study(record, result) for record in result.analysis.studies]
    return _Chapter(
        result,
        estimated(model),
        [one for one in overview if one.name in model.parameters],
        [one for one in overview if one.name not in model.parameters],
        [(one, svg(one)) for one in islice(figures, most)],
        [one for one in studies if one.record.tab != Step.ADVICE],
        [one for one in studies if one.record.tab == Step.ADVICE],
        _formulas(model),
        [_computed(name, columns) for name, columns in model.columns().items()],
        status := _status(result, share(progress, 0.5, 0.75)),
        _advice_sheet(result, status, share(progress, 0.75, 1)) if result.is_assessed else None,
    )


def advice_sheet(result: Result, name: str, progress: Progress = unwatched) -> str:
    """One page on what may be caught from the stock of this `name`, by one analysis's `result`."""
    status = _status(result, share(progress, 0, 0.5))
    sheet = _advice_sheet(result, status, share(progress, 0.5, 1))
    return render("advice_sheet", sheet=sheet, name=name)


def _advice_sheet(
    result: Result, status: _Status | None, progress: Progress
) -> _AdviceSheet | None:
    if status is None or (found := result.catch_options(progress)) is None:
        return None
    table, options = found[0], stock_tables.catch_options(*found)
    decimals = {table.headings()[name]: places for name, places in DECIMALS.items()}

    def rounded(column: _Column) -> _Column:
        if (places := decimals.get(column.label)) is None:
            return column
        values = options.frame[column.label]
        return replace(
            column, cells=[f"{v:z.{places}f}".replace("nan", "–").replace("-", "−") for v in values]
        )

    listed = _found(options, MOST_ROWS)
    columns = list(map(rounded, listed.columns))
    assumptions = _found(stock_tables.forecast_assumptions(table), MOST_ROWS)
    year = table.study.interim_year + 1
    return _AdviceSheet(
        result, table.advice, year, status, assumptions, replace(listed, columns=columns)
    )


def _status(result: Result, progress: Progress) -> _Status | None:
    if (graphs := result.standard_graphs(progress)) is None:
        return None
    pictures: list[Picture] = [(one, svg(one)) for one in graphs.figures.values()]
    points = _found(stock_tables.reference_points(graphs.points), MOST_ROWS)
    return _Status(pictures, graphs.bands.words, points)


def _study(record: StudyRecord, result: Result) -> _Study:
    items = record.items
    return _Study(
        record,
        result.holds(record),
        stock_tables.settings_of(record),
        [(one, svg(one)) for one in items if isinstance(one, Figure) and one.layers],
        [_found(one, _STUDY_ROWS) for one in items if isinstance(one, Table)],
    )


def _formulas(model: Model) -> list[tuple[str, str]]:
    """A workbook's equations are its cells. One more than can be shown says that there are more."""
    sheets = model.document.book.sheets if isinstance(model, Workbook) else {}
    found = (
        (Area.at(sheet, *cell).place, str(content))
        for sheet, cells in sheets.items()
        for cell in sorted(cells, key=lambda cell: cell[::-1])
        if isinstance(content := cells[cell], Formula)
    )
    return list(islice(found, MOST_ROWS + 1))


def _figures(model: Model, alone: bool, progress: Progress) -> Iterator[Figure]:
    plots, scene = plots_for(model), Scene(model)
    yield drawn(plots.main, scene)
    if plots.side:
        yield drawn(plots.side, scene)
    elif alone and isinstance(model, EstimableModel):
        try:
            several = len(model.estimable()) > 1
            yield _surface(model, plots.surface, progress) if several else objective_line(scene)
        except InputError:
            pass  # why the model is infeasible is reported with its checks
    others = dict.fromkeys(plots.draws())
    if not alone and model.workflow_step == Step.BIOLOGY:  # a curve is judged by its residuals
        others = {named(plots).get("residuals", plots.main): None} | others
    yield from (drawn(one, scene) for one in others if one not in (plots.main, plots.side))


def _surface(model: EstimableModel, preferred: tuple[str, ...], progress: Progress) -> Figure:
    problem = model.problem()
    names, close = opening_axes(model, preferred)
    x, y = (problem.axes[name] for name in names)
    across, up = ((min(a.span[0], a.value), max(a.span[1], a.value)) for a in (x, y))
    *_, surface = compute_surface(model, names, (across, up), close, progress)
    return surface.figure(model, names, "These values")


def _computed(name: str, outputs: Sequence[Output]) -> _Table:
    columns = [
        _Column(
            o.label,
            o.unit,
            o.doc,
            [_shown(v, o.exact) for v in o.values[:MOST_ROWS]],
            _worded(o.values[:MOST_ROWS]),
        )
        for o in outputs[:MOST_COLUMNS]
    ]
    shape = len(outputs[0].values) if outputs else 0, len(outputs)
    return _Table(name.replace("_", " ").capitalize(), columns, shape)


def _found(table: Table, most_rows: int) -> _Table:
    frame = table.flat()
    columns = [
        _Column(
            cell(name), "", "", [cell(v, name in table.percent) for v in values], _worded(values)
        )
        for name, values in frame.iloc[:most_rows, :MOST_COLUMNS].items()
    ]
    return _Table(table.title, columns, frame.shape, table.note)


def _listing(table: Table) -> _Table:
    """Without the columns that have nothing to say."""
    frame = table.frame
    return _found(replace(table, frame=frame.loc[:, frame.ne("").any()]), MOST_ROWS)


def _worded(values: Any) -> bool:
    return any(isinstance(value, str) for value in values)


def _shown(value: Any, exact: bool = False) -> str:
    if isinstance(value, tuple):
        return ", ".join(value)
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.10g}" if exact else number(float(value))
    return "" if value is None else str(value)
