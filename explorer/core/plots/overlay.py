"""A study's uncertainty, drawn on the ordinary plots."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.equations import Array
from explorer.plotting.figure import Figure, Layer

_MOST_IN_CLOUD = 1000
_CLOUD = "#6a1b6d"


@dataclass(frozen=True, eq=False)
class Overlay:
    """Each trajectory's 95% band, as rows of x, low and high; and `draws` of each parameter."""

    bands: Mapping[str, Array]
    draws: Mapping[str, Array]

    @classmethod
    def of(cls, result: Any) -> "Overlay":
        """Whatever bands and draws a study's `result` has."""
        bands = {
            name: np.array([band.track.x, band.table["low"], band.table["high"]], float)
            for name, band in getattr(result, "bands", {}).items()
        }
        drawn = result.sample.values if hasattr(result, "sample") else {}
        some = {
            name: values[:: -(-len(values) // _MOST_IN_CLOUD) or 1]
            for name, values in drawn.items()
            if values.ndim == 1
        }
        return cls(bands, some)


def with_bands(figure: Figure, spread: Overlay | None) -> Figure:
    """A 95% band beneath each line that is one of the model's trajectories.

    Where the plot has a band of its own, the study's takes the name and colour of its draws.
    """
    banded = any(layer.label == "95%" for layer in figure.layers)
    words = "95% of draws" if banded else "95%"
    bands: list[Layer] = []
    for line in figure.layers:
        if spread and line.track in spread.bands:
            x, low, high = spread.bands[line.track] / [[1], [line.per], [line.per]]
            if line.logged:
                low, high = (np.log(np.where(end > 0, end, np.nan)) for end in (low, high))
            label, colour = "" if bands else words, _CLOUD if banded else line.colour
            bands.append(Layer("band", x, low, colour, label, alpha=0.18, z=high))
    return replace(figure, layers=[*bands, *figure.layers]) if bands else figure


def cloud(spread: Overlay | None, x: str, y: str) -> list[Layer]:
    """The draws of two parameters, if both were drawn."""
    if spread is None or x not in spread.draws or y not in spread.draws:
        return []
    return [
        Layer("points", spread.draws[x], spread.draws[y], _CLOUD, "Draws", size=2.5, alpha=0.45)
    ]
