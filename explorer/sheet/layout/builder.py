"""Gathering a model's tables, quantities and charts into a workbook with named parameters."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.inference.problem import Axis
from explorer.sheet.area import Area, Cell
from explorer.sheet.book import Book, Content, usable_name
from explorer.sheet.closed_forms import closed_form
from explorer.sheet.document import Chart, ClosedForm, Document, Output, Residuals, Slider, Trace
from explorer.sheet.layout.table import Table, Writer, sheet_title

SUMMARY = "Summary"

Drawn = tuple[str, Literal["points", "line", "bars"]]


class InexpressibleError(Exception):
    """This set-up of a model cannot be written as formulas."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A model as a workbook. `parameters` names the model's own for each slider, in order."""

    document: Document
    parameters: tuple[str, ...]
    tables: dict[str, Table]

    def source(self, sheet: str, cell: Cell) -> str | None:
        """The data column behind a cell, if it is an input."""
        table = next(
            (table for table in self.tables.values() if sheet_title(table.name) == sheet), None
        )
        columns = list(table.columns.values()) if table else []
        inside = table and 2 <= cell[0] <= table.rows + 1 and cell[1] <= len(columns)
        return columns[cell[1] - 1].source if inside else None


@dataclass(frozen=True)
class _Result:
    template: str
    label: str
    same_as: str


class Builder:
    """Collects tables, quantities and charts. A parameter gets a cell if any formula names it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.tables: dict[str, Table] = {}
        self._results: dict[str, _Result] = {}
        self._names: dict[str, str] = {}
        self._residuals: list[Residuals] = []
        self._charts: list[Chart] = []
        self._remarks: list[str] = []
        self._objective: str | None = None
        self._equation: tuple[str, ...] = ()

    def table(self, name: str, rows: int) -> Table:
        """The first is called 'sheet'."""
        return self.tables.setdefault(name, Table(name, rows))

    def quantity(self, name: str, template: str, label: str = "", same_as: str = "") -> None:
        """One of the model's quantities, or else a step on the way to them, which needs a label."""
        self._results[name] = _Result(template, label, same_as or name)

    def equation(self, *columns: str) -> None:
        """The `columns` that state the model, and that a user would edit to make it another.

        Any result that uses the parameters without these, and any drawn curve, is then known to
        hold only while they stay as they are.
        """
        self._equation = columns

    def _closed_forms(
        self, book: Book, outputs: Sequence[Output], parameters: set[str]
    ) -> tuple[ClosedForm, ...]:
        equation = [self._area(column) for column in self._equation]
        found = []
        for output in outputs if equation else ():
            formula = str(book.get(output.cell))
            if "!" not in formula and parameters.intersection(re.findall(r"\w+", formula)):
                found.append((output.label, output.cell))
        if equation and "curve" in self.tables:
            found.append(("The drawn curve", self._area("curve!predicted")))
        return tuple(closed_form(book, label, cells, *equation) for label, cells in found)

    def remark(self, text: str) -> None:
        """A line at the foot of the summary, to say what the formulas do or leave out."""
        self._remarks.append(text)

    def _column(self, column: str) -> tuple[Table, str]:
        """From 'biomass' in the first table, or 'by_age!weight'."""
        table, _, key = column.rpartition("!")
        return self.tables[table or "sheet"], key

    def _area(self, column: str) -> Area:
        table, key = self._column(column)
        return table.area(key)

    def _label(self, column: str) -> str:
        table, key = self._column(column)
        return table.columns[key].label

    def fit(
        self, objective: str, *series: tuple[str, str, str], count: float | None = None
    ) -> None:
        """The quantity minimised, and each series behind it: name, residuals and positions."""
        self._objective = objective
        self._residuals = [
            Residuals(name, self._area(cells), positions=self._area(positions), count=count)
            for name, cells, positions in series
        ]

    def chart(self, title: str, x: str, y_label: str, *traces: Drawn) -> None:
        """The first chart is the main one. A trace from another table uses that table's own x."""
        home, across = self._column(x)
        drawn = []
        for y, kind in traces:
            table, _ = self._column(y)
            own = None if table is home else table.area(across)
            drawn.append(Trace(self._label(y), self._area(y), kind, own))
        self._charts.append(Chart(title, self._area(x), tuple(drawn), self._label(x), y_label))

    def build(self) -> Layout:
        """The finished workbook, from all that has been added."""
        model, writer = self.model, Writer(self.tables, self._name)
        sheets = {sheet_title(name): writer.cells(table) for name, table in self.tables.items()}
        formulas = {
            name: writer.compiled(result.template)(0) for name, result in self._results.items()
        }
        axes = {name: axis for name, axis in model.axes().items() if name in self._names}
        known = {output.name: output for output in model.variables()}
        rows: list[Sequence[Content]] = [("Parameter", "Value", "Unit", "Name")]
        names: dict[str, Area] = {}

        def enter(name: str, label: str, content: Content, unit: str) -> Area:
            rows.append((label, content, unit, self._name(name)))
            return names.setdefault(self._name(name), Area.at(SUMMARY, len(rows), 2))

        sliders, outputs = [], []
        for name, axis in axes.items():
            label = self._parameter_label(axis)
            sliders.append(self._slider(axis, enter(name, label, float(axis.value), axis.unit)))
        rows += [(), ("Result", "Value", "Unit", "Name")]
        for name, result in self._results.items():
            if own := known.get(result.same_as):
                cell = enter(name, own.label, formulas[name], own.unit)
                outputs.append(Output(own.name, cell, own.label, own.unit, own.headline))
            else:
                enter(name, result.label, formulas[name], "")
        rows += [(), *((remark,) for remark in self._remarks)]
        sheets[SUMMARY] = {
            (r, c): content
            for r, row in enumerate(rows, start=1)
            for c, content in enumerate(row, start=1)
            if content != ""
        }
        book = Book(sheets, names)
        document = Document(
            model.heading,
            book,
            tuple(sliders),
            names[self._name(self._objective)] if self._objective else None,
            "min",
            tuple(self._residuals),
            tuple(outputs),
            tuple(self._charts),
            model.likelihood().solved if isinstance(model, EstimableModel) else 0,
            model.notes,
            self._closed_forms(book, outputs, {self._name(name) for name in axes}),
        )
        return Layout(document, tuple(axes), self.tables)

    def _parameter_label(self, axis: Axis) -> str:
        part = axis.name.rpartition(".")[0]
        return f"{self.model.setting(part).label}: {axis.label.lower()}" if part else axis.label

    def _slider(self, axis: Axis, cell: Area) -> Slider:
        return Slider(
            axis.name.replace(".", "_"),
            cell,
            self._parameter_label(axis),
            getattr(self.model.setting(axis.name), "symbol", ""),
            axis.unit,
            (float(axis.span[0]), float(axis.span[1])),
            float(axis.limits[0]),
            float(axis.limits[1]),
            axis.log,
            isinstance(self.model, EstimableModel) and axis.name in self.model.estimated,
            axis.advice,
        )

    def _name(self, name: str) -> str:
        """The defined name of a parameter or a quantity: its label, for a parameter."""
        if name not in self._names:
            words = name
            if name not in self._results:
                part, _, _ = name.rpartition(".")
                # A name cannot start with a digit, so "95% mature" becomes mature_95.
                label = re.sub(r"^(\d+)% (.*)", r"\2 \1", self.model.setting(name).label.lower())
                words = label if label.startswith(part) else f"{part} {label}"
            self._names[name] = usable_name(words, set(self._names.values()))
        return self._names[name]
