"""Maturity as formulas."""

from explorer.families.maturity.model import LogisticMaturity
from explorer.families.parts.sexes import of_chosen_sex
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.curves import draw_curve, predict
from explorer.sheet.layout.forms import FORMS, LOGISTIC
from explorer.sheet.layout.registry import LAYOUTS, Formulation


def _maturity(book: Builder, model: LogisticMaturity) -> None:
    sheet, x = fitting.inputs(book, model.input_columns()), model.x
    sheet.values("mature", sheet.columns["mature"].label, model.data.arrays["mature"], "mature")
    grouped = "total" in sheet.columns
    share, fish = ("share", "{total}*") if grouped else ("mature", "")
    if grouped:
        sheet.sparse("share", "Share mature", "{mature}/{total}", "{total}>0")
    predict(book, model, share, *of_chosen_sex(model))
    sheet.sparse("odds", "Log odds", f"{{slope}}*({{{x}}}-{{x50}})")
    # The same as -(y ln m + (1 - y) ln(1 - m)), but still a number where m rounds to 0 or 1.
    misfit = f"{fish}(MAX({{odds}},0)+LN(1+EXP(-ABS({{odds}}))))-{{mature}}*{{odds}}"
    used = ['{residual}<>""'] if "residual" in sheet.gaps else []
    sheet.sparse("misfit", "Negative log-likelihood", misfit, *used)
    excess = "{misfit}"
    if grouped:
        entropy = "-{total}*({share}*LN({share})+(1-{share})*LN(1-{share}))"
        sheet.sparse("least", "Least possible", f"IF(AND({{share}}>0,{{share}}<1),{entropy},0)")
        excess = "MAX({misfit}-{least},0)"
    sheet.sparse("deviance", "Deviance residual", f"SIGN({{residual}})*SQRT(2*{excess})")
    book.quantity("nll", "SUM({misfit:})")
    book.quantity("range", "LN(9)/{slope}")
    book.quantity("intercept", "-{slope}*{x50}")
    book.fit("nll", ("mature", "deviance", x), count=float(model.pooled().count))
    draw_curve(book, model, share, "deviance")


FORMS.add(LogisticMaturity, LOGISTIC)
LAYOUTS.add(LogisticMaturity, Formulation(_maturity))
