"""Plots: diagnostics for catch and survey at age."""

from explorer.models.diagnostics.explanations import EXPLANATIONS
from explorer.models.diagnostics.model import Diagnostics
from explorer.plotting.figure import Draw, Plots, Words
from explorer.views.families.diagnostics import plots, verdicts

_DRAWS = {
    "performance": (plots.performance,),
    "relative_f": (plots.relative_f, plots.vpa_f),
    "calm": (plots.calm, plots.calm_year_classes),
    "interaction": (plots.interaction,),
    "right_left": (plots.right_left,),
    "q_window": (plots.q_window, plots.q_window_f),
    "outliers": (plots.outliers,),
    "relative_q": (plots.relative_q, plots.relative_q_at_age),
}
_TABS: dict[str, tuple[Draw | Words | str, ...]] = {
    title: (*_DRAWS[key], verdicts.in_full(key)) for key, (title, *_) in EXPLANATIONS.items()
}

PLOTS: dict[type, Plots] = {
    Diagnostics: Plots(plots.vpa_stock, _TABS, first_tab="Relative q", overview=verdicts.OVERVIEW)
}
