"""Remembers the defaults of Bokeh's properties.

Bokeh works a default out afresh whenever it is read, and reads every property of every model
several times in opening a page. That was a third of the cost of one.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor

_IMMUTABLE = (type(None), bool, int, float, str)


@cache
def remember_defaults() -> None:
    """Only what cannot differ between two models of one class is kept."""
    is_unstable: Callable[..., bool] = PropertyDescriptor.has_unstable_default
    default_of: Callable[..., Any] = PropertyDescriptor.instance_default
    unstable: dict[Any, bool] = {}
    defaults: dict[Any, Any] = {}

    def has_unstable_default(self: Any, model: Any) -> bool:
        if (key := (self, type(model))) not in unstable:
            unstable[key] = is_unstable(self, model)
        return unstable[key]

    def instance_default(self: Any, model: Any) -> Any:
        if model.themed_values():
            return default_of(self, model)
        if (key := (self, type(model))) in defaults:
            return defaults[key]
        value = default_of(self, model)
        if isinstance(value, _IMMUTABLE) and not has_unstable_default(self, model):
            defaults[key] = value
        return value

    def themed_values(self: Any) -> Any:
        """Bokeh's own finds that there is no theme by raising and catching an error."""
        return vars(self).get("__themed_values__")

    for owner, method in (
        (PropertyDescriptor, has_unstable_default),
        (PropertyDescriptor, instance_default),
        (HasProps, themed_values),
    ):
        setattr(owner, method.__name__, method)
