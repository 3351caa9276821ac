"""Laying a model out as a workbook, from formulas that name columns rather than cells.

A template is an Excel formula without its equals sign, in which these stand for references:

    {biomass}  {biomass-1}  {biomass+1}    this table's column: the same row, or one near it
    {biomass:}  {biomass@0}  {biomass@-1}  the whole column; its first row; its last
    {by_age!weight:}  {by_age!weight@3}    the same in another table
    {numbers!age1..age65}                  a run of columns, in the same row or with @ or -1
    {r}  {growth.k}  {msy}                 a parameter or a quantity, by its defined name
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from explorer.models.model import Model
from explorer.sheet.area import Area, Cell, column_name, sheet_prefix
from explorer.sheet.book import Book, Content, usable_name
from explorer.sheet.document import Chart, Document, Output, Residuals, Slider, Trace
from explorer.sheet.formulas import Formula

SUMMARY = "Summary"

Template = str | Callable[[int], str | float | None]  # or one for each row, counted from 0

_REFERENCE = re.compile(r"\{(?:(\w+)!)?([\w.]+?)(?:\.\.(\w+))?(?:([-+]\d+)|@(-?\d+)|(:))?\}")


def sheet_title(table: str) -> str:
    return table.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Column:
    """`same_as` names the column of the model's own table that this one must equal."""

    label: str
    content: Any  # a template, or a sequence of values
    same_as: str | None
    source: str | None = None


@dataclass
class Table:
    """One worksheet: a row of headings, and then `rows` rows."""

    name: str
    rows: int
    columns: dict[str, Column] = field(default_factory=dict)

    def values(self, key: str, label: str, values: Any, source: str | None = None) -> None:
        """A column of numbers or text. `source` is the data column that typing in it changes."""
        self.columns[key] = Column(label, np.asarray(values).tolist(), None, source)

    def formula(self, key: str, label: str, template: Template, same_as: str | None = None) -> None:
        self.columns[key] = Column(label, template, same_as or key)

    def area(self, key: str) -> Area:
        column = list(self.columns).index(key) + 1
        return Area(sheet_title(self.name), 2, column, self.rows + 1, column)


@dataclass(frozen=True, eq=False)
class Layout:
    """A model as a workbook. `parameters` names the model's own for each slider, in order."""

    document: Document
    parameters: tuple[str, ...]
    tables: dict[str, Table]

    def source(self, sheet: str, cell: Cell) -> str | None:
        """The data column behind a cell, if it is an input."""
        table = next((one for one in self.tables.values() if sheet_title(one.name) == sheet), None)
        columns = list(table.columns.values()) if table else []
        inside = table and 2 <= cell[0] <= table.rows + 1 and cell[1] <= len(columns)
        return columns[cell[1] - 1].source if inside else None


class Builder:
    """Collects tables, quantities and charts. A parameter gets a cell if any formula names it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.tables: dict[str, Table] = {}
        self._quantities: dict[str, tuple[str, str | None]] = {}
        self._names: dict[str, str] = {}
        self._residuals: list[Residuals] = []
        self._charts: list[Chart] = []
        self._objective: str | None = None

    def table(self, name: str, rows: int) -> Table:
        """The first is called 'sheet'."""
        return self.tables.setdefault(name, Table(name, rows))

    def quantity(self, name: str, template: str, label: str | None = None) -> None:
        """One of the model's quantities, or with a label a step on the way to them."""
        self._quantities[name] = template, label

    def area(self, column: str) -> Area:
        """Of 'biomass' in the first table, or of 'by_age!weight'."""
        table, _, key = column.rpartition("!")
        return self.tables[table or "sheet"].area(key)

    def fit(
        self, objective: str, *series: tuple[str, str, str], count: float | None = None
    ) -> None:
        """The quantity minimised, and each series behind it: name, residuals and positions."""
        self._objective = objective
        self._residuals = [
            Residuals(name, self.area(cells), positions=self.area(positions), count=count)
            for name, cells, positions in series
        ]

    def chart(
        self,
        title: str,
        x: str,
        y_label: str,
        *traces: tuple[str, Literal["points", "line", "bars"]],
    ) -> None:
        """The first chart is the main one. Each trace is a column, and how to draw it."""

        def label(column: str) -> str:
            table, _, key = column.rpartition("!")
            return self.tables[table or "sheet"].columns[key].label

        drawn = tuple(Trace(label(y), self.area(y), kind) for y, kind in traces)
        self._charts.append(Chart(title, self.area(x), drawn, label(x), y_label))

    def build(self) -> Layout:
        model, known = self.model, {one.name: one for one in self.model.variables()}
        sheets = {sheet_title(name): self._cells(table) for name, table in self.tables.items()}
        results = {name: self._formula(one[0], None, 0) for name, one in self._quantities.items()}
        axes = {name: axis for name, axis in model.axes().items() if name in self._names}
        rows: list[Sequence[Content]] = [("Parameter", "Value", "Unit", "Name")]
        names, sliders, outputs = {}, [], []
        for name, axis in axes.items():
            rows.append((axis.label, float(axis.value), axis.unit, self._names[name]))
            cell = names[self._names[name]] = Area.at(SUMMARY, len(rows), 2)
            setting: Any = model.setting(name)
            label = (
                axis.label
                if "." not in name
                else f"{model.setting(name.partition('.')[0]).label}: {axis.label.lower()}"
            )
            sliders.append(
                Slider(
                    name.replace(".", "_"),
                    cell,
                    label,
                    setting.symbol,
                    axis.unit,
                    (float(axis.span[0]), float(axis.span[1])),
                    float(axis.limits[0]),
                    float(axis.limits[1]),
                    axis.log,
                    name in getattr(model, "estimated", ()),
                    axis.advice,
                )
            )
        rows += [(), ("Result", "Value", "Unit", "Name")]
        for name, (_, step) in self._quantities.items():
            label, unit = (step, "") if step else (known[name].label, known[name].unit)
            rows.append((label, results[name], unit, self._name(name)))
            cell = names[self._name(name)] = Area.at(SUMMARY, len(rows), 2)
            if not step:
                outputs.append(Output(name, cell, label, unit, known[name].headline))
        sheets[SUMMARY] = {
            (r, c): content
            for r, row in enumerate(rows, start=1)
            for c, content in enumerate(row, start=1)
            if content != ""
        }
        fitted = self._objective is not None
        document = Document(
            model.heading,
            Book(sheets, names),
            tuple(sliders),
            names[self._name(self._objective)] if self._objective else None,
            "min",
            tuple(self._residuals),
            tuple(outputs),
            tuple(self._charts),
            model.likelihood().solved if fitted else 0,
            model.notes,
        )
        return Layout(document, tuple(axes), self.tables)

    def _cells(self, table: Table) -> dict[Cell, Content]:
        cells: dict[Cell, Content] = {}
        for number, column in enumerate(table.columns.values(), start=1):
            cells[1, number] = column.label
            for row in range(table.rows):
                if isinstance(column.content, list):
                    content = column.content[row]
                else:
                    content = column.content(row) if callable(column.content) else column.content
                    content = (
                        self._formula(content, table, row) if isinstance(content, str) else content
                    )
                if isinstance(content, int):
                    content = float(content)
                if content is not None and content != "" and content == content:
                    cells[row + 2, number] = content
        return cells

    def _name(self, name: str) -> str:
        """The defined name of a parameter or a quantity: its label, for a parameter."""
        if name not in self._names:
            words = name
            if name not in self._quantities:
                part, _, _ = name.rpartition(".")
                label = self.model.setting(name).label.lower()
                words = label if label.startswith(part) else f"{part} {label}"
            self._names[name] = usable_name(words, set(self._names.values()))
        return self._names[name]

    def _formula(self, template: str, home: Table | None, row: int) -> Formula:
        def reference(found: re.Match[str]) -> str:
            other, key, last, offset, at, whole = found.groups()
            table = self.tables[other] if other else home or self.tables["sheet"]
            bare = not (other or last or offset or at or whole)
            if bare and (home is None or key not in home.columns):
                return self._name(key)
            prefix = "" if table is home else sheet_prefix(sheet_title(table.name))
            if whole:
                return prefix + table.area(key).address("$")
            number = (int(at) % table.rows if at else row + int(offset or 0)) + 2
            fixed = "$" if at else ""
            ends = (column_name(table.area(one).left) for one in filter(None, (key, last)))
            return prefix + ":".join(f"{fixed}{letter}{fixed}{number}" for letter in ends)

        return Formula("=" + _REFERENCE.sub(reference, template))


def headed(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def first_rows(rows: int, template: str) -> Template:
    """A formula that stops short of the foot of its table."""
    return lambda row: template if row < rows else None
