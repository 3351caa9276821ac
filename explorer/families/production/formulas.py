"""The dynamic production models, as a spreadsheet would have them."""

from explorer.families.production.models import Fox, PellaTomlinson, ProductionModel, Schaefer
from explorer.sheet.layout import indexed
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.registry import LAYOUTS, Formulation
from explorer.sheet.layout.table import first_rows, headed, starting

# Production at biomass B, the biomass at MSY, and MSY.
_FORMS = {
    Schaefer: ("{r}*B*(1-B/{K})", "{K}/2", "{r}*{K}/4"),
    Fox: ("{r}*B*LN({K}/B)", "{K}/EXP(1)", "{r}*{K}/EXP(1)"),
    PellaTomlinson: (
        "{r}/{shape}*B*(1-(B/{K})^{shape})",
        "{K}*(1+{shape})^(-1/{shape})",
        "{r}*{b_msy}/(1+{shape})",
    ),
}


def lay_out(book: Builder, model: ProductionModel) -> None:
    production, b_msy, msy = _FORMS[type(model)]
    sheet, unit = indexed.inputs(book, model), model.data.units["catch"]
    step = "{biomass-1}+{production-1}-{catch-1}"
    sheet.formula("biomass", headed("Biomass", unit), starting("{initial_depletion}*{K}", step))
    sheet.formula("production", headed("Production", unit), production.replace("B", "{biomass}"))
    sheet.formula("harvest_rate", "Harvest rate", first_rows(sheet.rows - 1, "{catch}/{biomass}"))
    indexed.fit(book, model, sheet)
    book.quantity("msy", msy)
    book.quantity("b_msy", b_msy)
    book.quantity("f_msy", "{msy}/{b_msy}")
    book.quantity("depletion", "{biomass@-1}/{K}")


for _kind in _FORMS:
    LAYOUTS.add(_kind, Formulation(lay_out))
