"""Models laid out as workbooks of Excel formulas: a second, independent statement of each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from explorer.core.model import Model
from explorer.registry import Registry
from explorer.sheet.layout.builder import Builder, InexpressibleError, Layout

MOST_LIVE_ROWS = 3000


def data_rows(model: Model) -> int:
    """The length of the longest column of a `model`'s data."""
    return max(map(len, model.data.arrays.values())) if model.data else 0


@dataclass(frozen=True)
class Formulation:
    """`write` states a model in a workbook. `is_small` says whether that can follow a slider."""

    write: Callable[[Builder, Any], None]
    is_small: Callable[[Any], bool] = lambda model: data_rows(model) <= MOST_LIVE_ROWS


# By exact class: a subclass that changes an equation must not inherit its parent's formulas.
LAYOUTS: Registry[type[Model], Formulation] = Registry()


def has_layout(kind: type[Model]) -> bool:
    """Whether this `kind` of model can be stated as formulas."""
    return kind in LAYOUTS


def fits_live(model: Model) -> bool:
    """Whether the `model`'s layout would be small enough to recalculate as a slider moves."""
    return has_layout(type(model)) and not model.missing and LAYOUTS[type(model)].is_small(model)


def lay_out(model: Model) -> Layout | None:
    """The model as a workbook at its current values; None if it has no formulas to show."""
    if not has_layout(type(model)) or (model.schema and model.data is None) or model.missing:
        return None
    builder = Builder(model)
    try:
        LAYOUTS[type(model)].write(builder, model)
    except InexpressibleError:
        return None
    return builder.build()
