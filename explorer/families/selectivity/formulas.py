"""Selectivity as formulas."""

from explorer.families.selectivity.base import SelectivityCurve
from explorer.families.selectivity.models import (
    DomeSelectivity,
    ExponentialSelectivity,
    KnifeEdge,
    LogisticSelectivity,
    NormalSelectivity,
)
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder, Drawn
from explorer.sheet.layout.curves import draw_curve, predict, weighted
from explorer.sheet.layout.forms import FORMS, LOGISTIC, Form, Formulas, logistic
from explorer.sheet.layout.registry import LAYOUTS, Formulation


def _selectivity(book: Builder, model: SelectivityCurve) -> None:
    sheet, x = fitting.inputs(book, model.input_columns()), f"{{{model.x}}}"
    form = Formulas(book)
    sheet.sparse("ratio", "Catch ÷ survey", "{catch}/{survey}", "{survey}>0")
    sheet.sparse("selectivity", "Selectivity", form.at(sheet, x))
    predict(book, model, "ratio", given="{scale}*{selectivity}")
    residuals = weighted(sheet, "survey") if model.value("weighting") == "survey" else "residual"
    mature, known = logistic(x, "{maturity_x50}", "{maturity_width}"), "{maturity_x50}>0"
    sheet.sparse("maturity", "Assumed maturity", mature, known)
    fitting.least_squares(book, residuals)
    immature = "1-SUMPRODUCT({catch:},{maturity:})/SUM({catch:})"
    book.quantity("immature_catch", f'IF({known},{immature},"")')
    book.quantity("selected_at_maturity", f'IF({known},{form.at(sheet, "{maturity_x50}")},"")')
    book.fit("sse", ("ratio", residuals, model.x))
    draw_curve(book, model, "ratio", residuals, "{scale}")
    both: list[Drawn] = [("selectivity", "line"), ("maturity", "line")]
    book.chart("Selectivity and maturity", model.x, "Share", *both)


_FORMS = {
    LogisticSelectivity: LOGISTIC,
    KnifeEdge: Form("IF({x}>={first},1,0)"),
    ExponentialSelectivity: Form("IF({x}>={a0},1-EXP(-{ks}*({x}-{a0}+1)),0)"),
    NormalSelectivity: Form("NORMDIST({x},{mean},{sd},TRUE)"),
    DomeSelectivity: Form("EXP(-(({x}-{peak})^2)/IF({x}<={peak},{var_left},{var_right}))"),
}
for _kind, _form in _FORMS.items():
    FORMS.add(_kind, _form)
    LAYOUTS.add(_kind, Formulation(_selectivity))
