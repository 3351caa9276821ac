"""`plots` and `plot`, for models and for the results that have a picture."""

from collections.abc import Callable
from typing import Any

from explorer.data import InputError
from explorer.inference.words import listed
from explorer.plotting.figure import Figure
from explorer.registry import Registry

Figures = dict[str, Callable[[], Figure]]

# For each kind of model or result, the function that lists its figures.
FIGURES: Registry[type, Callable[..., Figures]] = Registry()


class Plottable:
    """Its plots are those of the page, by name. HoloViews is loaded when one is asked for."""

    @property
    def plots(self) -> tuple[str, ...]:
        """The names that `plot` takes. The first is "main"."""
        return tuple(_figures(self))

    def plot(self, name: str = "main") -> Any:
        """The plot called `name`, one of `plots`, as a HoloViews overlay that holds its data."""
        from explorer.plotting.elements import to_holoviews

        return to_holoviews(figure_of(self, name))


def figure_of(subject: Plottable, name: str, kept: dict[str, Any] | None = None) -> Figure:
    """One plot of a model or a result. A live plot passes the same `kept` for every frame."""
    figures = _figures(subject, kept)
    if not isinstance(name, str) or name not in figures:
        raise InputError(f"There is no plot {name!r}. There are {listed(map(repr, figures))}.")
    return figures[name]()


def _figures(subject: Plottable, kept: dict[str, Any] | None = None) -> Figures:
    listing = FIGURES.nearest(type(subject))
    found = listing(subject) if kept is None else listing(subject, kept)
    return {"main": next(iter(found.values()))} | found
