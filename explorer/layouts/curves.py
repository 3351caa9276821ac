"""Growth, weight, maturity, selectivity and recruitment, each fitted to its own data."""

from collections.abc import Callable
from typing import Any

import numpy as np

from explorer.data import FEMALE, MALE
from explorer.layouts import fitting
from explorer.layouts.builder import Builder, Drawn
from explorer.layouts.forms import FORMS, Formulas, logistic
from explorer.layouts.table import Table, headed
from explorer.models.biology.growth import AsymptoticGrowth, GrowthCurve
from explorer.models.biology.maturity import LogisticMaturity
from explorer.models.biology.selectivity_family import SelectivityCurve
from explorer.models.biology.sexes import BySex
from explorer.models.biology.weight import LengthWeight
from explorer.models.curve import Curve
from explorer.models.recruitment.curves import BevertonHoltSteepness, Ricker
from explorer.models.recruitment.family import RecruitmentCurve


def _chosen(model: BySex) -> list[str]:
    """The test that a row is of the sex that is fitted, if only some are."""
    sex = model.value("sex")
    if sex == "all":
        return []
    if sex == "known":
        return ['{sex}<>""']
    words = next(role for role in model.data.schema.roles if role.name == "sex").levels
    return [f'{{sex}}="{words[FEMALE if sex == "female" else MALE]}"']


def _predict(book: Builder, model: Curve, y: str, *conditions: str, given: str = "") -> None:
    """The predicted and residual columns. The prediction is the curve, unless it is `given`."""
    sheet = book.tables["sheet"]
    label = headed("Predicted", model.data.units.get(model.y_role, ""))
    sheet.sparse("predicted", label, given or Formulas(book).at(sheet, f"{{{model.x_role}}}"))
    residual = f"LN({{{y}}}/{{predicted}})" if model.logged else f"{{{y}}}-{{predicted}}"
    sheet.sparse("residual", "Residual", residual, *conditions)


def _draw(book: Builder, model: Curve, y: str, residuals: str, scale: str = "") -> None:
    """The curve across the points that are fitted, and the charts."""
    sheet, x = book.tables["sheet"], model.x_role
    fitted = x
    if residuals in sheet.gaps:
        fitted = "fitted_x"
        sheet.formula(fitted, f"{x.capitalize()}, if fitted", f'IF({{{residuals}}}="","",{{{x}}})')
    first = "0" if isinstance(model, RecruitmentCurve) else f"MIN({{sheet!{fitted}:}})"
    curve = fitting.line(book, x, first, f"MAX({{sheet!{fitted}:}})")
    shape = Formulas(book).at(curve, f"{{{x}}}")
    curve.formula("predicted", "Predicted", f"{scale}*({shape})" if scale else shape)
    fitting.charts(book, x, y, residuals)


def _weighted(sheet: Table, weight: str) -> str:
    label = f"Residual × √{weight}"
    sheet.sparse("weighted", label, f"SQRT({{{weight}}})*{{residual}}", f"{{{weight}}}>0")
    return "weighted"


def _single_fish(book: Builder, model: BySex) -> None:
    sheet, y = fitting.inputs(book, model.input_columns()), model.y_role
    _predict(book, model, y, *_chosen(model))
    residuals, fish, count = "residual", "", None
    if "count" in sheet.columns:
        residuals, count = _weighted(sheet, "count"), float(model.pooled().count)
        fish = 'SUMIF({fitted_x:},">=0",{count:})'
    fitting.least_squares(book, residuals, fish)
    book.fit("sse", (y, residuals, model.x_role), count=count)
    _draw(book, model, y, residuals)


def _growth(book: Builder, model: GrowthCurve) -> None:
    _single_fish(book, model)
    book.quantity("oldest_length", "{curve!predicted@-1}")
    if isinstance(model, AsymptoticGrowth):
        book.quantity("grown", "{oldest_length}/{l_inf}")


def _scatter(book: Builder) -> None:
    book.quantity("sigma", "SQRT({sse}/{observations})")


def _weight(book: Builder, model: LengthWeight) -> None:
    _single_fish(book, model)
    book.quantity("longest_weight", "{curve!predicted@-1}")
    _scatter(book)
    book.quantity("mean_factor", "EXP({sigma}^2/2)")


def _maturity(book: Builder, model: LogisticMaturity) -> None:
    sheet, x = fitting.inputs(book, model.input_columns()), model.x_role
    sheet.values("mature", sheet.columns["mature"].label, model.data.arrays["mature"], "mature")
    grouped = "total" in sheet.columns
    share, fish = ("share", "{total}*") if grouped else ("mature", "")
    if grouped:
        sheet.sparse("share", "Share mature", "{mature}/{total}", "{total}>0")
    _predict(book, model, share, *_chosen(model))
    sheet.sparse("odds", "Log odds", f"{{slope}}*({{{x}}}-{{x50}})")
    # The same as -(y ln m + (1 - y) ln(1 - m)), but still a number where m rounds to 0 or 1.
    misfit = f"{fish}(MAX({{odds}},0)+LN(1+EXP(-ABS({{odds}}))))-{{mature}}*{{odds}}"
    used = ['{residual}<>""'] * ("residual" in sheet.gaps)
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
    _draw(book, model, share, "deviance")


def _selectivity(book: Builder, model: SelectivityCurve) -> None:
    sheet, x = fitting.inputs(book, model.input_columns()), f"{{{model.x_role}}}"
    form = Formulas(book)
    sheet.sparse("ratio", "Catch over survey", "{catch}/{survey}", "{survey}>0")
    sheet.sparse("selectivity", "Selectivity", form.at(sheet, x))
    _predict(book, model, "ratio", given="{scale}*{selectivity}")
    residuals = _weighted(sheet, "survey") if model.value("weighting") == "survey" else "residual"
    sheet.sparse("maturity", "Assumed maturity", logistic(x, "{maturity_x50}", "{maturity_width}"))
    fitting.least_squares(book, residuals)
    book.quantity("immature_catch", "1-SUMPRODUCT({catch:},{maturity:})/SUM({catch:})")
    book.quantity("selected_at_maturity", form.at(sheet, "{maturity_x50}"))
    book.fit("sse", ("ratio", residuals, model.x_role))
    _draw(book, model, "ratio", residuals, "{scale}")
    both: list[Drawn] = [("selectivity", "line"), ("maturity", "line")]
    book.chart("Selectivity and maturity", model.x_role, "Share", *both)


def _recruitment(book: Builder, model: RecruitmentCurve) -> None:
    sheet, y, years = fitting.inputs(book, model.input_columns()), "recruits", model.years()
    if years is not None and model.recruitment_age:
        rows = {year: row for row, year in enumerate(np.asarray(years).tolist())}

        def later(row: int) -> str | None:
            found = rows.get(years[row] + model.recruitment_age)
            cell = f"{{recruits{(found or 0) - row:+d}}}"
            return None if found is None else f'IF({cell}="","",{cell})'

        y = "offspring"
        sheet.formula(y, headed("Year class", model.unit("{recruits}")), later)
        sheet.gaps.add(y)
    _predict(book, model, y)
    residuals = "residual"
    if "ssb" in sheet.gaps and "predicted" not in sheet.gaps:  # a curve that ignores the stock
        residuals = "paired"
        sheet.sparse(residuals, "Residual, if the stock is known", "{residual}", '{ssb}<>""')
    fitting.least_squares(book, residuals)
    _scatter(book)
    if isinstance(model, Ricker):
        book.quantity("peak_ssb", "1/{b}")
    if isinstance(model, BevertonHoltSteepness):
        book.quantity("unfished_ssb", "{spawners_per_recruit}*{unfished_recruits}")
    book.fit("sse", ("recruits", residuals, "ssb"))
    _draw(book, model, y, residuals)


_FAMILIES: dict[type, Callable[[Builder, Any], None]] = {
    GrowthCurve: _growth,
    LengthWeight: _weight,
    LogisticMaturity: _maturity,
    SelectivityCurve: _selectivity,
    RecruitmentCurve: _recruitment,
}
LAYOUTS = {
    form: layout
    for form in FORMS
    for family, layout in _FAMILIES.items()
    if issubclass(form, family)
}
