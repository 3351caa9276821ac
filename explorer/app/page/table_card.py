"""Tables that share a tab: each is named, and one shows at a time."""

from collections.abc import Sequence
from typing import Any

from explorer.app.page.card import box
from explorer.app.page.component import Component
from explorer.app.page.sheet.grid import Grid
from explorer.app.page.state import PageState
from explorer.sheet.layout.builder import sheet_title

_TRIM = 20  # pixels of a card that its padding and the scroll bar take
_LEAST_PLOT = 310  # pixels that a table leaves to each plot beside it


class TableCard(Component):
    """The names of the tables. `layout` holds them above the chosen one."""

    def __init__(self, state: PageState, tables: Sequence[str], beside: int = 0) -> None:
        super().__init__(state)
        self._titles = {name: sheet_title(name) for name in tables}
        self._chosen = tables[0]
        self._grid = Grid(state, self._chosen)
        self._layout = box(self, self._grid, name="card")
        self._beside, self._sized = beside, False

    @property
    def layout(self) -> Any:
        return self._layout

    def on_table(self, name: str) -> None:
        if name in self._titles and name != self._chosen:
            self._chosen, self._grid = name, Grid(self._state, name)
            self._sized = False

    def refresh(self) -> None:
        self.draw("table_heading", titles=self._titles, chosen=self._chosen)
        self._grid.refresh()
        if self._beside and not self._sized and self._grid.span:
            self._sized = True  # once, so that nothing shifts while a slider moves
            most = f"100% - {self._beside * _LEAST_PLOT}px"
            self._layout.styles = {"--needs": f"min({self._grid.span + _TRIM}px, {most})"}
        if self._layout[1] is not self._grid:
            self._layout[1] = self._grid
