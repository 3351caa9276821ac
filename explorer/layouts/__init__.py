"""Models laid out as workbooks of Excel formulas: a second, independent statement of each."""

from collections.abc import Callable, Mapping
from typing import Any

from explorer.layouts import (
    age_structured,
    curves,
    delury,
    equilibrium,
    per_recruit,
    production,
    rct3,
    shrinkage,
    vpa,
    year_class,
)
from explorer.layouts.builder import SUMMARY, Builder, InexpressibleError, Layout
from explorer.layouts.table import sheet_title
from explorer.models.age_structured import AgeStructuredProduction
from explorer.models.model import Model
from explorer.models.shrinkage import Shrinkage
from explorer.models.vpa.untuned import VPA

__all__ = ["SUMMARY", "Layout", "fits_live", "has_layout", "lay_out", "sheet_title"]

MOST_LIVE_ROWS = 3000
_MOST_LIVE_NUMBERS = 15_000  # years times ages, each of which every Newton step visits

# By exact class: a subclass that changes an equation must not inherit its parent's formulas.
_LAYOUTS: Mapping[type, Callable[[Builder, Any], None]] = {
    kind: layout
    for one in (
        production,
        equilibrium,
        age_structured,
        curves,
        year_class,
        per_recruit,
        rct3,
        shrinkage,
        vpa,
    )
    for kind, layout in one.LAYOUTS.items()
} | delury.LAYOUTS


def has_layout(kind: type[Model]) -> bool:
    return kind in _LAYOUTS


def fits_live(model: Model) -> bool:
    """Whether the model's layout would be small enough to recalculate as a slider moves."""
    if isinstance(model, Shrinkage):
        return bool(model.n <= MOST_LIVE_ROWS)
    if isinstance(model, VPA):
        return vpa.fits_live(model)
    rows = max(map(len, model.data.arrays.values())) if model.data else 0
    if isinstance(model, AgeStructuredProduction):
        return rows * len(model.ages()) <= _MOST_LIVE_NUMBERS and rows <= MOST_LIVE_ROWS // 10
    return rows <= MOST_LIVE_ROWS


def lay_out(model: Model) -> Layout | None:
    """The model as a workbook at its current values; None if it has no formulas to show."""
    if not has_layout(type(model)) or (model.schema and model.data is None):
        return None
    builder = Builder(model)
    try:
        _LAYOUTS[type(model)](builder, model)
    except InexpressibleError:
        return None
    return builder.build()
