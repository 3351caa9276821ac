"""What the layouts of all curves share."""

from explorer.core.curve import Curve
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.forms import Formulas
from explorer.sheet.layout.table import Table, headed


def predict(book: Builder, model: Curve, y: str, *conditions: str, given: str = "") -> None:
    """The predicted and residual columns. The prediction is the curve, unless it is `given`."""
    sheet = book.tables["sheet"]
    label = headed("Predicted", model.data.units.get(model.y, ""))
    sheet.sparse("predicted", label, given or Formulas(book).at(sheet, f"{{{model.x}}}"))
    residual = f"LN({{{y}}}/{{predicted}})" if model.logged else f"{{{y}}}-{{predicted}}"
    sheet.sparse("residual", "Residual", residual, *conditions)


def draw_curve(
    book: Builder, model: Curve, y: str, residuals: str, scale: str = "", first: str = ""
) -> None:
    """The curve across the points that are fitted, or from x = `first`, and the charts."""
    sheet, x = book.tables["sheet"], model.x
    fitted = x
    if residuals in sheet.gaps:
        fitted = "fitted_x"
        sheet.formula(fitted, f"{x.capitalize()}, if fitted", f'IF({{{residuals}}}="","",{{{x}}})')
    first = first or f"MIN({{sheet!{fitted}:}})"
    curve = fitting.line(book, x, first, f"MAX({{sheet!{fitted}:}})")
    shape = Formulas(book).at(curve, f"{{{x}}}")
    curve.formula("predicted", "Predicted", f"{scale}*({shape})" if scale else shape)
    fitting.charts(book, x, y, residuals)


def weighted(sheet: Table, weight: str) -> str:
    """Add a column of residuals times the root of the column `weight`, and give its key."""
    label = f"Residual × √{weight}"
    sheet.sparse("weighted", label, f"SQRT({{{weight}}})*{{residual}}", f"{{{weight}}}>0")
    return "weighted"


def scatter(book: Builder) -> None:
    """Add the quantity σ = √(SSE / n)."""
    book.quantity("sigma", "SQRT({sse}/{observations})")
