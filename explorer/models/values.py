"""The batch of parameter sets that a model's equations are written over."""

from collections.abc import Mapping

import numpy as np

from explorer.equations import Array
from explorer.models.settable import Settable


class Values:
    """A batch of parameter sets. Each quantity is an attribute, shaped (batch, 1) to broadcast."""

    def __init__(self, model: Settable, varied: Mapping[str, Array] | None = None) -> None:
        self._model, self._varied = model, varied or {}
        self.size = max(map(len, self._varied.values()), default=1)

    def part(self, name: str) -> "Values":
        """The values of one part: a batch of one, unless some of them vary."""
        prefix = f"{name}."
        varied = {
            k.removeprefix(prefix): v for k, v in self._varied.items() if k.startswith(prefix)
        }
        return Values(getattr(self._model, name), varied)

    def __getattr__(self, name: str) -> Array:
        if name in self._varied:
            return self._varied[name][:, None]
        return np.full((self.size, 1), float(getattr(self._model, name)))
