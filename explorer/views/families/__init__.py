"""Each family of models brings its plots. A model gets those of its nearest listed ancestor."""

from collections.abc import Mapping
from types import MappingProxyType

from explorer.models.age_structured import AgeStructuredProduction
from explorer.models.curve import Curve
from explorer.models.equilibrium import EquilibriumModel
from explorer.models.indexed import IndexedStock
from explorer.models.model import Model
from explorer.models.production import ProductionModel
from explorer.models.shrinkage import Shrinkage
from explorer.models.workbook import Workbook
from explorer.plotting.figure import Plots
from explorer.views.families import (
    age_structured,
    ageing,
    bayes,
    biology,
    blue_shark,
    catch_rates,
    compared,
    curves,
    delury,
    diagnostics,
    equilibrium,
    indexed,
    lengths,
    management,
    marlin,
    porbeagle,
    production,
    rct3,
    recruitment,
    reference,
    shrinkage,
    simulated,
    statistical,
    survey,
    vpa,
    workbook,
)

_FAMILIES: Mapping[type, Plots] = MappingProxyType(
    {
        IndexedStock: indexed.PLOTS,
        ProductionModel: production.PLOTS,
        EquilibriumModel: equilibrium.PLOTS,
        Shrinkage: shrinkage.PLOTS,
        AgeStructuredProduction: age_structured.PLOTS,
        Curve: curves.PLOTS,
        **bayes.PLOTS,
        **biology.PLOTS,
        **blue_shark.PLOTS,
        **catch_rates.PLOTS,
        **management.PLOTS,
        **marlin.PLOTS,
        **porbeagle.PLOTS,
        **recruitment.PLOTS,
        **reference.PLOTS,
        **ageing.PLOTS,
        **lengths.PLOTS,
        **survey.PLOTS,
        **diagnostics.PLOTS,
        **compared.PLOTS,
        **rct3.PLOTS,
        **vpa.PLOTS,
        **statistical.PLOTS,
        **delury.PLOTS,
        **simulated.PLOTS,
    }
)


def plots_for(model: Model) -> Plots:
    if isinstance(model, Workbook):  # its plots are part of the user's own document
        return workbook.plots(model)
    return next(_FAMILIES[family] for family in type(model).__mro__ if family in _FAMILIES)
