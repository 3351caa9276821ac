"""The names by which lessons and programs ask for a model's plots."""

from explorer.plotting.figure import Draw, Plots


def named(plots: Plots) -> dict[str, Draw]:
    """A family's plots: "main", "side", then each by its function, or else by its tab and place."""
    draws = {"main": plots.main} | ({"side": plots.side} if plots.side else {})
    for title, tab in plots.tabs.items():
        for number, draw in enumerate((item for item in tab if callable(item)), start=1):
            place = f"{title.lower()} {number}"
            name = getattr(draw, "__name__", place)
            draws[name if draws.get(name, draw) is draw else place] = draw
    return draws
