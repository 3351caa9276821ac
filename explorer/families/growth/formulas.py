"""Growth and weight as formulas."""

from explorer.core.curve import Curve
from explorer.families.growth.models import (
    AsymptoticGrowth,
    Gompertz,
    GrowthCurve,
    Schnute,
    VonBertalanffy,
)
from explorer.families.growth.weight import LengthWeight
from explorer.families.parts.sexes import of_chosen_sex
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.curves import draw_curve, predict, scatter, weighted
from explorer.sheet.layout.forms import FORMS, Form
from explorer.sheet.layout.registry import LAYOUTS, Formulation


def _growth(book: Builder, model: GrowthCurve) -> None:
    _single_fish(book, model)
    book.quantity("oldest_length", "{curve!predicted@-1}")
    if isinstance(model, AsymptoticGrowth):
        book.quantity("grown", "{oldest_length}/{l_inf}")


def _weight(book: Builder, model: LengthWeight) -> None:
    _single_fish(book, model)
    book.quantity("longest_weight", "{curve!predicted@-1}")
    scatter(book)
    book.quantity("mean_factor", "EXP({sigma}^2/2)")


def _single_fish(book: Builder, model: Curve) -> None:
    sheet, y = fitting.inputs(book, model.input_columns()), model.y
    predict(book, model, y, *of_chosen_sex(model))
    residuals, fish, count = "residual", "", None
    if "count" in sheet.columns:
        residuals, count = weighted(sheet, "count"), float(model.pooled().count)
        fish = 'SUMIF({fitted_x:},">=0",{count:})'
    fitting.least_squares(book, residuals, fish)
    book.fit("sse", (y, residuals, model.x), count=count)
    draw_curve(book, model, y, residuals)


_FORMS = {
    VonBertalanffy: Form("{l_inf}*(1-EXP(-{k}*({x}-{t0})))"),
    Gompertz: Form("{l_inf}*EXP(-EXP(-{k}*({x}-{inflection})))"),
    Schnute: Form(
        "IF(ABS({b})<1E-8,{l1}*({l2}/{l1})^{progress},"
        "MAX({l1}^{b}+({l2}^{b}-{l1}^{b})*{progress},0)^(1/{b}))",
        helpers={
            "progress": (
                "Share of the way from L₁ to L₂",
                "IF(ABS({a})<1E-8,({x}-{age1})/({age2}-{age1}),"
                "(1-EXP(-{a}*({x}-{age1})))/(1-EXP(-{a}*({age2}-{age1}))))",
            )
        },
    ),
}
for _kind, _form in _FORMS.items():
    FORMS.add(_kind, _form)
    LAYOUTS.add(_kind, Formulation(_growth))


FORMS.add(LengthWeight, Form("{a}*{x}^{b}"))
LAYOUTS.add(LengthWeight, Formulation(_weight))
