"""Tables that share a tab: each is named, and one shows at a time."""

from collections.abc import Sequence
from typing import Any

from explorer.layouts.builder import sheet_title
from explorer.views.bench import Bench
from explorer.views.card import box
from explorer.views.component import Piece
from explorer.views.sheet.grid import Grid

_MOST_NARROW_COLUMNS = 6  # a table with more takes twice the room of a plot beside it


class TableCard(Piece):
    """The names of the tables. `layout` holds them above the chosen one."""

    def __init__(self, bench: Bench, tables: Sequence[str]) -> None:
        super().__init__(bench)
        self._titles = {name: sheet_title(name) for name in tables}
        self._chosen = tables[0]
        self._grid = Grid(bench, self._chosen)
        self._layout = box(self, self._grid, name="card")
        if len(self._grid.columns()) > _MOST_NARROW_COLUMNS:
            self._layout.css_classes = ["card", "wide"]

    @property
    def layout(self) -> Any:
        return self._layout

    def on_table(self, name: str) -> None:
        if name in self._titles and name != self._chosen:
            self._chosen, self._grid = name, Grid(self._bench, name)

    def refresh(self) -> None:
        self.draw("table_heading", titles=self._titles, chosen=self._chosen)
        self._grid.refresh()
        if self._layout[1] is not self._grid:
            self._layout[1] = self._grid
