"""Models laid out as workbooks of Excel formulas: a second, independent statement of each."""

from collections.abc import Callable, Mapping
from typing import Any

from explorer.layouts import production
from explorer.layouts.builder import Builder, Layout
from explorer.models.model import Model

# By exact class: a subclass that changes an equation must not inherit its parent's formulas.
_LAYOUTS: Mapping[type, Callable[[Builder, Any], None]] = {**production.LAYOUTS}


def has_layout(kind: type[Model]) -> bool:
    return kind in _LAYOUTS


def lay_out(model: Model) -> Layout | None:
    """The model as a workbook at its current values; None if it has no formulas to show."""
    if not has_layout(type(model)):
        return None
    builder = Builder(model)
    _LAYOUTS[type(model)](builder, model)
    return builder.build()
