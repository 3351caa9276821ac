"""The equilibrium fits of catch rate against effort."""

from explorer.families.production.equilibrium import (
    EquilibriumFox,
    EquilibriumModel,
    EquilibriumSchaefer,
)
from explorer.sheet.layout import fitting
from explorer.sheet.layout.builder import Builder, Drawn
from explorer.sheet.layout.registry import LAYOUTS, Formulation
from explorer.sheet.layout.table import headed

# The catch rate that an effort sustains, the residual, the effort at MSY, and MSY.
_FORMS = {
    EquilibriumSchaefer: (
        "{unfished_index}-{slope}*{effort}",
        "{index}-{predicted}",
        "{unfished_index}/(2*{slope})",
        "{effort_msy}*{unfished_index}/2",
    ),
    EquilibriumFox: (
        "{unfished_index}*EXP(-{slope}*{effort})",
        "LN({index}/{predicted})",
        "1/{slope}",
        "{effort_msy}*{unfished_index}/EXP(1)",
    ),
}


def lay_out(book: Builder, model: EquilibriumModel) -> None:
    predicted, residual, effort_msy, msy = _FORMS[type(model)]
    sheet = fitting.inputs(book, model.columns()["sheet"][:3])
    sheet.sparse("effort", "Effort", "{catch}/{index}")
    curve = fitting.line(book, "effort", "0", "MAX({sheet!effort:})")
    sustained = headed("Equilibrium yield", model.data.units["catch"])
    for table in (sheet, curve):
        table.sparse("predicted", "Predicted index", predicted)
        table.sparse("equilibrium_yield", sustained, "{predicted}*{effort}")
    sheet.sparse("residual", "Residual", residual)
    fitting.least_squares(book, "residual")
    book.quantity("effort_msy", f"IF({{slope}}>0,{effort_msy},NA())")
    book.quantity("msy", msy)
    book.fit("sse", (model.value("index")[0], "residual", "year"))
    fitting.charts(book, "effort", "index")
    both: list[Drawn] = [("catch", "points"), ("curve!equilibrium_yield", "line")]
    book.chart("Catch and effort", "effort", sheet.columns["catch"].label, *both)


for _kind in _FORMS:
    LAYOUTS.add(_kind, Formulation(lay_out))
