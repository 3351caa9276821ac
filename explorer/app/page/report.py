"""The report: one HTML file with no script, which opens offline and prints."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from explorer.app.page.markup import render
from explorer.app.page.svg import svg
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.plots.registry import drawn, plots_for
from explorer.core.plots.shaded_surface import compute_surface, opening_axes
from explorer.core.plots.surface import objective_line
from explorer.core.results import Fit, Output
from explorer.data import InputError
from explorer.inference.checks import verdict
from explorer.inference.problem import Progress
from explorer.inference.words import number
from explorer.plotting.figure import Figure, Scene
from explorer.sheet.area import Area
from explorer.sheet.formulas import Formula
from explorer.sheet.workbook.model import Workbook

MOST_ROWS, MOST_COLUMNS = 500, 80  # of each table


@dataclass(frozen=True)
class _Table:
    title: str
    columns: Sequence[Output]
    rows: list[tuple[str, ...]]
    shape: tuple[int, int]  # before it was cut short


def report(model: Model, kept: Mapping[str, Model], fit: Fit | None, progress: Progress) -> str:
    """The HTML for `model`, with its `kept` scenarios and the `fit` that it is at, if any."""
    parameters, overview = model.parameters, model.overview()
    data = model.origin.data if isinstance(model, Workbook) and model.origin else model.data
    return render(
        "report",
        model=model,
        data=model.data,
        about=data.about if data else None,
        formulas=_formulas(model),
        notes=model.notes,
        parameters=[one for one in overview if one.name in parameters],
        quantities=[one for one in overview if one.name not in parameters],
        free=model.estimated if isinstance(model, EstimableModel) else (),
        fit=fit,
        checks=fit.checks if fit else model.current_checks(),
        verdict=verdict(fit.checks) if fit else None,
        figures=[(one, svg(one)) for one in _figures(model, progress) if one.layers],
        tables=[_table(name, columns) for name, columns in model.columns().items()],
        kept={name: (one.heading, _headlines(one)) for name, one in kept.items()},
        shown=_shown,
        most=MOST_ROWS,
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


def _headlines(model: Model) -> list[Output]:
    free = model.estimated if isinstance(model, EstimableModel) else model.parameters
    return [one for one in model.overview() if one.headline or one.name in free]


def _figures(model: Model, progress: Progress) -> list[Figure]:
    plots, scene = plots_for(model), Scene(model)
    figures = [drawn(plots.main, scene)]
    if plots.side:
        figures.append(drawn(plots.side, scene))
    elif isinstance(model, EstimableModel):
        try:
            several = len(model.estimable()) > 1
            side = _surface(model, plots.surface, progress) if several else objective_line(scene)
            figures.append(side)
        except InputError:
            pass  # why the model is infeasible is reported with its checks
    others = dict.fromkeys(plots.draws())
    return figures + [drawn(one, scene) for one in others if one not in (plots.main, plots.side)]


def _surface(model: EstimableModel, preferred: tuple[str, ...], progress: Progress) -> Figure:
    problem = model.problem()
    names, close = opening_axes(model, preferred)
    x, y = (problem.axes[name] for name in names)
    across, up = ((min(a.span[0], a.value), max(a.span[1], a.value)) for a in (x, y))
    *_, surface = compute_surface(model, names, (across, up), close, progress)
    return surface.figure(model, names, "These values")


def _table(name: str, columns: Sequence[Output]) -> _Table:
    some = columns[:MOST_COLUMNS]
    cells = ([_shown(value, one.exact) for value in one.values[:MOST_ROWS]] for one in some)
    shape = len(columns[0].values) if columns else 0, len(columns)
    return _Table(name.replace("_", " ").capitalize(), some, list(zip(*cells, strict=True)), shape)


def _shown(value: Any, exact: bool = False) -> str:
    if isinstance(value, tuple):
        return ", ".join(value)
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.10g}" if exact else number(float(value))
    return "" if value is None else str(value)
