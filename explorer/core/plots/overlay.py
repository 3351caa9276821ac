"""A study's uncertainty, drawn on the ordinary plots."""

from dataclasses import replace
from typing import Any

import numpy as np

from explorer.plotting.figure import Figure, Layer

_MOST_IN_CLOUD = 1000
_CLOUD = "#6a1b6d"


def with_bands(figure: Figure, spread: Any) -> Figure:
    """A 95% band beneath each line that is one of the model's trajectories.

    Where the plot has a band of its own, the study's takes the name and colour of its draws.
    """
    banded = any(layer.label == "95%" for layer in figure.layers)
    words = "95% of draws" if banded else "95%"
    bands: list[Layer] = []
    for line in figure.layers:
        if band := getattr(spread, "bands", {}).get(line.track):
            low, high = (band.table[end].to_numpy() / line.per for end in ("low", "high"))
            if line.logged:
                low, high = (np.log(np.where(end > 0, end, np.nan)) for end in (low, high))
            label, colour = "" if bands else words, _CLOUD if banded else line.colour
            bands.append(Layer("band", band.track.x, low, colour, label, alpha=0.18, z=high))
    return replace(figure, layers=[*bands, *figure.layers]) if bands else figure


def cloud(spread: Any, x: str, y: str) -> list[Layer]:
    """The draws of two parameters, if both were drawn."""
    drawn = spread.sample.values if hasattr(spread, "sample") else {}
    if x not in drawn or y not in drawn:
        return []
    step = -(-len(drawn[x]) // _MOST_IN_CLOUD)
    points = drawn[x][::step], drawn[y][::step]
    return [Layer("points", *points, _CLOUD, "Draws", size=2.5, alpha=0.45)]
