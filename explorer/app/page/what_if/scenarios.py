"""The kept scenarios beside the current state."""

from explorer.app.page.state import PageState
from explorer.app.page.what_if.piece import WhatIfComponent
from explorer.plotting.figure import kept_colour
from explorer.studies.what_if import scenarios


class Scenarios(WhatIfComponent):
    """Keep, rename, compare, go back to and remove."""

    def __init__(self, state: PageState) -> None:
        super().__init__(state, sizing_mode="stretch_both")
        self._notes = state.notes.setdefault("scenarios", {"name": "", "brief": False})
        self._renamings = 0  # drawn into the page, so that a refused name is put back

    def refresh(self) -> None:
        kept = self._state.kept
        rows = scenarios.compare([self._state.model, *kept.values()]) if kept else []
        self.draw(
            "what_if_scenarios",
            kept=[(name, kept_colour(position)) for position, name in enumerate(kept)],
            rows=[row for row in rows if any(row.differs) or not self._notes["brief"]],
            most=scenarios.MOST_SCENARIOS,
            longest=scenarios.LONGEST_NAME,
            renamings=self._renamings,
            **self._notes,
        )

    def on_name(self, value: str) -> None:
        self._notes["name"] = value

    def on_brief(self, value: bool) -> None:
        self._notes["brief"] = value

    def on_keep(self) -> None:
        scenarios.keep(self._state.kept, self._state.model, self._notes["name"])
        self._notes["name"] = self._state.message = ""

    def on_rename(self, name: str, value: str) -> None:
        self._renamings += 1
        scenarios.rename(self._state.kept, name, value)
        self._state.message = ""

    def on_restore(self, name: str) -> None:
        if name in self._state.kept:
            self._state.open(self._state.kept[name].clone())

    def on_remove(self, name: str) -> None:
        self._state.kept.pop(name, None)
