"""The question being asked: which tool, of which quantity, against which parameters."""

import math
from typing import Any

import numpy as np

from explorer.app.page.component import Component, PageComponent
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.core.results import Output, is_score
from explorer.data import InputError, parse_number
from explorer.equations import Array
from explorer.studies.what_if.trials import levers, likely_lever

MOST_STEPS = 50
_TOOLS = {"goal": "Goal seek", "table": "Table", "sensitivity": "Sensitivity"}


class WhatIfComponent(PageComponent):
    """A component of the What if and Scenarios tabs."""

    _stylesheets = [*Component._stylesheets, asset("what_if.css")]


class Form(WhatIfComponent):
    """Choices are remembered for each kind of model, and typed text for what it was typed about."""

    def __init__(self, state: PageState) -> None:
        super().__init__(state, sizing_mode="stretch_both")
        self._drawn: Any = None

    @property
    def _notes(self) -> dict[str, str]:
        return self._state.notes.setdefault("what_if", {}).setdefault(self._state.model.key, {})

    @property
    def tool(self) -> str:
        """The chosen tool: "goal", "table" or "sensitivity"."""
        return str(self._state.notes.get("what_if_tool", "goal"))

    @property
    def quantity(self) -> Output:
        """The quantity asked about: the one chosen, or else a headline one."""
        found = self._state.model.variables()
        chosen = self._notes.get("quantity")
        return min(found, key=lambda v: (v.name != chosen, not v.headline, is_score(v.name)))

    @property
    def varied(self) -> list[str]:
        """The parameter down the table or along the plot, and any across the table."""
        names = levers(self._state.model)
        if self._notes.get("first") not in names:
            self._notes["first"] = likely_lever(self._state.model, self.quantity.name)
        first = self._notes["first"]
        second = self._notes.get("second", "") if self.tool == "table" else ""
        return [first, second] if second in names and second != first else [first]

    @property
    def possible(self) -> bool:
        """Whether the model has a quantity to ask about, and a parameter to move."""
        return bool(self._state.model.variables() and levers(self._state.model))

    def fields(self) -> dict[str, str]:
        """The text in each of this tool's boxes."""
        if self.tool == "sensitivity":
            usual = {"percent": "10"}
        elif self.tool == "goal":
            now = self.quantity.values
            key, usual = f"goal {self.quantity.name}", {}
            usual[key] = self._notes.setdefault(key, _short(1.1 * now if math.isfinite(now) else 0))
        else:
            usual = {}
            for name, steps in zip(self.varied, ("9", "5"), strict=False):
                low, high = self._usual_range(name)
                usual |= {f"from {name}": low, f"to {name}": high, f"steps {name}": steps}
        return {key: self._notes.get(key, text) for key, text in usual.items()}

    def number(self, key: str) -> float:
        """The number in the box `key`; an InputError if there is none."""
        text = self.fields()[key]
        if not text.strip():
            raise InputError("Type a number in the empty box.")
        return parse_number(text)

    def steps(self, name: str) -> Array:
        """The values that the parameter `name` takes in a table."""
        low, high, count = (self.number(f"{word} {name}") for word in ("from", "to", "steps"))
        if not (2 <= count <= MOST_STEPS and float(count).is_integer()):
            raise InputError(f"The number of steps is a whole number from 2 to {MOST_STEPS}.")
        if low == high:
            raise InputError(f"The range of {self._state.label(name)} needs two different ends.")
        values = np.linspace(low, high, int(count))
        values[np.abs(values) < 1e-12 * np.abs(values).max()] = 0
        return np.unique(np.round(values) if levers(self._state.model)[name].whole else values)

    def _usual_range(self, name: str) -> list[str]:
        """Half either side of the value that the model opened with, or else the whole slider."""
        setting, axis = levers(self._state.model)[name], self._state.axes[name]
        middle = float(_short(axis.value))
        ends = np.clip([middle - abs(middle) / 2, middle + abs(middle) / 2], *axis.span)
        if setting.whole or ends[0] == ends[1]:
            ends = np.round(axis.span) if setting.whole else np.array(axis.span)
        ends = np.clip([float(f"{end:.4g}") for end in ends], *setting.possible)
        return [f"{end:.10g}" for end in ends]

    def refresh(self) -> None:
        model = self._state.model
        values: dict[str, Any] = {"tools": _TOOLS, "tool": self.tool, "fields": {}}
        if self.possible:
            values |= {
                "quantities": [(one.name, one.label) for one in model.variables()],
                "parameters": [(name, self._state.label(name)) for name in levers(model)],
                "quantity": self.quantity.name,
                "unit": self.quantity.unit,
                "varied": self.varied,
            }
        # Not after typing: drawing again would disturb the next box, where the user now is.
        if self._drawn != (drawn := (values, model.key, self._state.epoch)):
            self._drawn = drawn
            fields = self.fields() if self.possible else {}
            self.draw("what_if_form", **values | {"fields": fields}, most=MOST_STEPS)

    def unstored(self) -> list[dict[str, Any]]:
        notes = self._notes.items()
        chosen = ({"action": "choose", "name": name, "value": value} for name, value in notes)
        return [{"action": "tool", "name": self.tool}, *chosen]

    def on_tool(self, name: str) -> None:
        """Turn to the tool `name`."""
        if name in _TOOLS:
            self._state.notes["what_if_tool"] = name

    def on_choose(self, name: str, value: str) -> None:
        """Note `value` for the menu or box `name`."""
        self._notes[name] = value


def _short(value: float) -> str:
    return f"{float(f'{value:.2g}'):.10g}"
