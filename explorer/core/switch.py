"""A setting that is on or off."""

from typing import Any

import param

from explorer.core.parameters import FLAGS, Categorical, Options
from explorer.data import InputError

_ON, _OFF = ("true", "yes", "on", "1", "1.0"), ("false", "no", "off", "0", "0.0")


class Switch(Categorical, param.Boolean):
    """True or False. It also takes true/false, yes/no, on/off and 1/0 as text."""

    __slots__ = FLAGS

    def __init__(self, default: bool, *, label: str, doc: str, **flags: Any) -> None:
        super().__init__(default, label=label, doc=doc, **flags)

    def offered(self, model: Any) -> Options:
        return {"yes": "Yes", "no": "No"}

    def chosen(self, model: Any) -> tuple[str, ...]:
        return ("yes" if self.value(model) else "no",)

    def clean(self, model: Any, value: Any) -> bool:
        word = str(value).strip().casefold()
        if word not in _ON + _OFF:
            raise InputError(f"{self.label} ({self.name}) must be true or false, not {value!r}.")
        return word in _ON
