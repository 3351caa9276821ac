"""The batch of parameter sets that a model's equations are written over."""

from collections.abc import Mapping

import numpy as np

from explorer.core.settable import Settable
from explorer.core.vectors import Vector
from explorer.equations import Array


class Values:
    """A batch of parameter sets. Each number is an attribute, shaped (batch, 1) to broadcast.

    `varied` has equally long arrays for some of the `model`'s parameters, and the rest are as they
    stand. A vector is shaped (batch, labels), and is varied by its elements, as `effort[1960]`.
    """

    def __init__(self, model: Settable, varied: Mapping[str, Array] | None = None) -> None:
        self._model, self._varied = model, varied or {}
        self.size = max(map(len, self._varied.values()), default=1)

    def are_current(self, model: Settable) -> bool:
        """Whether these are just the values that this `model` now has."""
        return model is self._model and not self._varied

    def varies(self, name: str) -> bool:
        """Whether the batch has values of its own under this `name`."""
        return name in self._varied

    def part(self, name: str, **supplied: Array) -> "Values":
        """The values of the part called `name`: a batch of one, unless some of them vary.

        The whole model may have `supplied` some, which take the place of the part's own.
        """
        prefix = f"{name}."
        varied = {
            k.removeprefix(prefix): v for k, v in self._varied.items() if k.startswith(prefix)
        }
        return Values(getattr(self._model, name), varied | supplied)

    def auxiliary(self, name: str) -> Array | None:
        """What is varied under a `name` that no parameter has, with a row for each set, if any."""
        return self._varied.get(name)

    def __getitem__(self, name: str) -> Array:
        if name in self._varied:
            return self._varied[name][:, None]
        value = getattr(self._model, name)
        if isinstance(value, tuple) and isinstance(setting := self._model.declared()[name], Vector):
            rows = np.tile(np.array(setting.value(self._model), float), (self.size, 1))
            for column, element in enumerate(setting.elements(self._model) if self._varied else ()):
                if element in self._varied:
                    rows[:, column] = self._varied[element]
            return rows
        return np.full((self.size, 1), float(value))

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_"):  # pickle looks for its hooks before there is a model
            raise AttributeError(name)
        return self[name]


class FlatValues(Values):
    """The batch `p` with each number shaped (batch,) and read once, for a loop over the years."""

    def __init__(self, p: Values) -> None:
        self._model, self._varied, self.size = p._model, p._varied, p.size

    def __getitem__(self, name: str) -> Array:
        return super().__getitem__(name)[:, 0]

    def __getattr__(self, name: str) -> Array:
        vars(self)[name] = found = super().__getattr__(name)
        return found
