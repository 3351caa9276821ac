"""What every line fitted through points shares: its inputs, its score and its charts."""

from collections.abc import Iterable

from explorer.core.results import Output
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.table import Table, headed, starting

_LINE_STEPS = 60


def inputs(book: Builder, columns: Iterable[Output]) -> Table:
    """The first table, starting with these columns of the model's own."""
    for column in columns:
        sheet = book.table("sheet", len(column.values))
        sheet.values(column.name, headed(column.label, column.unit), column.values, column.source)
    return book.tables["sheet"]


def normal_nll(squares: str, count: str) -> str:
    """The negative log-likelihood of normal residuals, with their variance solved for."""
    return f"{count}/2*(LN({squares}/{count})+1)"


def least_squares(book: Builder, residuals: str, count: str = "") -> None:
    """The SSE of a column, and its likelihood. `count` is a template for how many were seen."""
    book.quantity("observations", count or f"COUNT({{{residuals}:}})", "Observations fitted")
    book.quantity("sse", f"SUMSQ({{{residuals}:}})")
    book.quantity("nll", normal_nll("{sse}", "{observations}"))


def line(book: Builder, x: str, first: str, last: str) -> Table:
    """A table of evenly spaced x, on which to draw the line: the data may be in any order."""
    curve = book.table("curve", _LINE_STEPS + 1)
    book.quantity("curve_step", f"({last}-{first})/{_LINE_STEPS}", "Step along the drawn curve")
    label = book.tables["sheet"].columns[x].label
    curve.formula(x, label, starting(first, f"{{{x}-1}}+{{curve_step}}"))
    return curve


def charts(book: Builder, x: str, y: str, residuals: str = "residual") -> None:
    """Plot the column `y` with its predictions, and the `residuals`, against the column `x`."""
    columns = book.tables["sheet"].columns
    book.equation("predicted")
    predicted = "curve!predicted" if "curve" in book.tables else "predicted"
    book.chart("Observed and predicted", x, columns[y].label, (y, "points"), (predicted, "line"))
    book.chart("Residuals", x, columns[residuals].label, (residuals, "points"))


def survivors(table: Table, key: str, label: str, z: str, z_before: str, plus_group: bool) -> None:
    """One recruit followed down a table. `z_before` is the mortality of the row above."""
    step = f"{{{key}-1}}*EXP(-{z_before})"
    last = f"{step}/(1-EXP(-{z}))" if plus_group else step
    table.formula(key, label, lambda row: 1 if row == 0 else step if row < table.rows - 1 else last)
