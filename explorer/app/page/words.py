"""A card that holds words where another would hold a plot."""

from collections.abc import Callable

from explorer.app.page.card import box
from explorer.app.page.component import Component
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.plotting.figure import Scene, Words


class WordsView(Component):
    def __init__(
        self, state: PageState, words: Words, open_tab: Callable[[str], None] | None
    ) -> None:
        own = [asset(words.stylesheet)] if words.stylesheet else []
        super().__init__(state, sizing_mode="stretch_both", stylesheets=own)
        self._open_tab = open_tab

    def on_tab(self, name: str) -> None:
        if self._open_tab:
            self._open_tab(name)


class WordsCard:
    """A family's `Words`, following the page. Given `open_tab`, they may link to the tabs."""

    def __init__(
        self, state: PageState, words: Words, open_tab: Callable[[str], None] | None = None
    ) -> None:
        self._state, self._words, self._linked = state, words, open_tab is not None
        self._text = WordsView(state, words, open_tab)
        self.layout = box(self._text, name="card")

    def refresh(self) -> None:
        values = self._words.values(Scene(self._state.model, self._state.revealed))
        self._text.draw(self._words.template, linked=self._linked, **values)
