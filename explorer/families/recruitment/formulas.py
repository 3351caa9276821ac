"""Recruitment as formulas."""

import numpy as np

from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.recruitment.models import (
    BevertonHolt,
    BevertonHoltSteepness,
    ConstantRecruitment,
    Depensatory,
    HockeyStick,
    Ricker,
    Shepherd,
)
from explorer.families.recruitment.steepness import AGES, Steepness
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.curves import draw_curve, predict, scatter
from explorer.sheet.layout.fitting import survivors
from explorer.sheet.layout.forms import FORMS, Form, Formulas, logistic
from explorer.sheet.layout.registry import LAYOUTS, Formulation
from explorer.sheet.layout.table import Table, headed

_ROOT_STEPS = 20  # Newton's method only halves its error while the stock is close to collapse


def _recruitment(book: Builder, model: RecruitmentCurve) -> None:
    sheet, y, years = (
        fitting.inputs(book, model.input_columns()),
        "recruits",
        model.year_classes.years,
    )
    if years is not None and model.recruitment_age:
        rows = {year: row for row, year in enumerate(np.asarray(years).tolist())}

        def later(row: int) -> str | None:
            found = rows.get(years[row] + model.recruitment_age)
            cell = f"{{recruits{(found or 0) - row:+d}}}"
            return None if found is None else f'IF({cell}="","",{cell})'

        y = "offspring"
        sheet.formula(y, headed("Year class", model.unit("{recruits}")), later)
        sheet.gaps.add(y)
    predict(book, model, y)
    residuals = "residual"
    if "ssb" in sheet.gaps and "predicted" not in sheet.gaps:  # a curve that ignores the stock
        residuals = "paired"
        sheet.sparse(residuals, "Residual, if the stock is known", "{residual}", '{ssb}<>""')
    fitting.least_squares(book, residuals)
    scatter(book)
    if isinstance(model, Ricker):
        book.quantity("peak_ssb", "1/{b}")
    if isinstance(model, BevertonHoltSteepness):
        book.quantity("unfished_ssb", "{spawners_per_recruit}*{unfished_recruits}")
    book.fit("sse", ("recruits", residuals, "ssb"))
    draw_curve(book, model, y, residuals, first="0")


def _steepness(book: Builder, model: Steepness) -> None:
    sheet = book.table("sheet", len(AGES))
    sheet.values("age", "Age", AGES)
    later = "{immature_mortality}+({mature_mortality}-{immature_mortality})*{maturity}"
    sheet.formula("mortality", "Mortality (per year)", f"IF({{age}}<2,{{pup_mortality}},{later})")
    survivors(sheet, "survivors", "Survivors", "{mortality}", "{mortality-1}", plus_group=True)
    sheet.formula("maturity", "Maturity", logistic("{age}", "{maturity_age}", "{maturity_width}"))
    sheet.formula("daughters", "Daughters", "{female_pups}*{survivors}*{maturity}")
    book.quantity("lifetime_spawners", "SUM({daughters:})")
    book.quantity("steepness", "{lifetime_spawners}/(4+{lifetime_spawners})")
    book.quantity("collapse_spr", "100/{lifetime_spawners}")
    book.chart("Daughters of one newborn female", "age", "Daughters", ("daughters", "bars"))
    book.chart("Survival and maturity", "age", "Share", ("survivors", "line"), ("maturity", "line"))
    book.remark("The last age is a plus group.")


def _depensatory_equilibrium(curve: Formulas, table: Table, column: str) -> str:
    """With u = S/b, Newton's method on ln u finds the larger root of u + u^(1-d) = aφ/b."""
    a, b, d = (curve.filled(f"{{{name}}}") for name in ("a", "b", "power"))
    least = f"IF({d}<1,0,IF({d}=1,1,{d}/({d}-1)^(1-1/{d})))"
    curve.book.quantity("collapse_point", least, "Least aφ/b that sustains a stock")
    steps = curve.book.table(f"{table.name}_workings", table.rows)
    steps.formula("target", "aφ/b", f"{a}*{{{table.name}!{column}}}/{b}")
    steps.sparse("u0", "Stock over b: first guess", "{target}", "{target}>{collapse_point}")
    for n in range(1, _ROOT_STEPS + 1):
        u = f"{{u{n - 1}}}"
        better = f"{u}*({{$target}}/({u}+{u}^(1-{d})))^(1/(1-{d}/(1+{u}^{d})))"
        steps.sparse(f"u{n}", f"Step {n}", better)
    root = f"{{{steps.name}!u{_ROOT_STEPS}}}"
    return f'IF({root}="",0,{b}*{root})'


_BEVERTON_HOLT = "{a}*{x}/({b}+{x})", "MAX({a}*{x}-{b},0)"


_FORMS = {
    ConstantRecruitment: Form("{a}", "{a}*{x}"),
    BevertonHolt: Form(*_BEVERTON_HOLT),
    BevertonHoltSteepness: Form(
        _BEVERTON_HOLT[0].format(a="{most_recruits}", b="{half_way_stock}", x="{x}"),
        _BEVERTON_HOLT[1].format(a="{most_recruits}", b="{half_way_stock}", x="{x}"),
        {
            "most_recruits": (
                "Most recruits",
                "4*{steepness}*{unfished_recruits}/(5*{steepness}-1)",
            ),
            "half_way_stock": (
                "Half-way stock",
                "{spawners_per_recruit}*{unfished_recruits}*(1-{steepness})/(5*{steepness}-1)",
            ),
        },
    ),
    Ricker: Form("{a}*{x}*EXP(-{b}*{x})", "LN(MAX({a}*{x},1))/{b}"),
    Shepherd: Form("{a}*{x}/(1+({x}/{K})^{shape})", "{K}*MAX({a}*{x}-1,0)^(1/{shape})"),
    HockeyStick: Form("{a}*MIN({x}/{b},1)", "IF({a}*{x}>{b},{a}*{x},0)"),
    Depensatory: Form("{a}*{x}^{power}/({b}^{power}+{x}^{power})", _depensatory_equilibrium),
}
for _kind, _form in _FORMS.items():
    FORMS.add(_kind, _form)
    LAYOUTS.add(_kind, Formulation(_recruitment))


LAYOUTS.add(Steepness, Formulation(_steepness))
