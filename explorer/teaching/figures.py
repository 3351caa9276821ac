"""An author's matplotlib figures, as pictures. matplotlib is used only if the author imports it."""

import base64
import io
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

_BACKEND = "module://explorer.teaching.matplotlib_backend"
_DISPLAY: ContextVar[Callable[..., None] | None] = ContextVar("display", default=None)


@dataclass(frozen=True)
class Picture:
    """A figure as the `address` of an image, with `words` for those who cannot see it."""

    address: str
    words: str


@contextmanager
def figures_shown_by(display: Callable[..., None]) -> Iterator[None]:
    """As in Jupyter, pyplot's figures go to `display` at `plt.show()`, or else at the end."""
    os.environ["MPLBACKEND"] = _BACKEND
    if matplotlib := sys.modules.get("matplotlib"):
        matplotlib.use(_BACKEND)
    show_open_figures()  # to nobody: they are not this cell's
    token = _DISPLAY.set(display)
    try:
        yield
        show_open_figures()
    finally:
        _DISPLAY.reset(token)


def show_open_figures() -> None:
    """Display each figure that pyplot has open, and close it."""
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        if display := _DISPLAY.get():
            display(*map(pyplot.figure, pyplot.get_fignums()))
        pyplot.close("all")


def figure_of(shown: Any) -> Any:
    """The figure, if `shown` is one, or is what a plotting call returns. Otherwise None."""
    if (artist := sys.modules.get("matplotlib.artist")) is None:
        return None
    parts = [shown]
    while parts:
        part = parts.pop()
        if isinstance(part, artist.Artist):
            return part.figure
        if isinstance(part, list | tuple):
            parts += part[-1:]
        elif getattr(part, "dtype", None) == "object" and hasattr(part, "flat"):  # of axes
            parts += list(part.flat[:1])
    return None


def picture(figure: Any) -> Picture:
    """A matplotlib `figure` as it now is. pyplot then lets go of it, so it shows once."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=1400 / figure.get_figwidth(), bbox_inches="tight")
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)
    labels = (
        axes.get_title() or " against ".join(filter(None, (axes.get_ylabel(), axes.get_xlabel())))
        for axes in figure.axes
    )
    words = "; ".join(filter(None, (figure.get_suptitle(), *labels))) or "A plot"
    return Picture(f"data:image/png;base64,{base64.b64encode(drawn.getvalue()).decode()}", words)
