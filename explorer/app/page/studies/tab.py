"""One tab for any study: its form, its progress, and the pages of its findings."""

import inspect
import re
from collections.abc import Collection, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import pandas as pd

from explorer.advice.reference import LABELS
from explorer.app.page import exports
from explorer.app.page.card import Card, box
from explorer.app.page.markup import cell
from explorer.app.page.state import PageState
from explorer.app.page.studies.form import StudyComponent, StudyForm
from explorer.app.page.studies.state import StudyState
from explorer.inference.words import number
from explorer.plotting.figure import Figure
from explorer.stock.tables import frame_to_csv
from explorer.studies.findings import Offer, Table

_MOST_ROWS = 300  # on the page; the file has them all


class Summary(StudyComponent):
    """Over the findings: their pages and menus, what they say, and what to beware of."""

    def on_page(self, name: str) -> None:
        """Turn to the page of findings called `name`."""
        self._study_state.page = name

    def on_overlay(self, value: bool) -> None:
        """Choose whether the result is drawn on the ordinary plots too."""
        self._study_state.overlaid = value

    def on_adopt(self) -> None:
        """Take the reference point that the findings offer."""
        self._study_state.adopt()

    def on_choose(self, name: str, value: str) -> None:
        """Choose `value` in the menu `name`."""
        self._study_state.choose(name, value)


class TableView(StudyComponent):
    """A table of findings, which can be saved."""

    _table: Table | None = None

    def show(self, table: Table) -> None:
        """Draw the first rows of `table`."""
        if table is self._table:
            return
        self._table, frame = table, table.flat()
        shares = [name in table.percent for name in frame.columns]
        rows = frame.head(_MOST_ROWS).itertuples(index=False)
        self.draw(
            "study_table",
            table=table,
            headings=list(map(cell, frame.columns)),
            worded=[not pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes],
            rows=[list(map(cell, row, shares)) for row in rows],
            more=max(0, len(frame) - _MOST_ROWS),
        )

    def on_download(self) -> None:
        """Send the whole table as a CSV file."""
        assert self._table is not None
        words = "-".join(re.findall(r"[^\W_]+", self._table.title.lower()))[:40]
        content = frame_to_csv(self._table.flat())
        self.post(exports.download(f"{exports.file_stem(self._state.model)}-{words}.csv", content))


class StudyTab:
    """A run goes on, and its result is kept, while the tab is closed."""

    def __init__(
        self,
        state: PageState,
        title: str,
        offers: Sequence[Offer],
        presets: Mapping[str, Any] = MappingProxyType({}),
        fields: Collection[str] | None = None,
    ) -> None:
        self._state = state
        self.study_state = study_state = StudyState.on(state, title, offers, presets)
        self.form = StudyForm(state, study_state, sizing_mode="stretch_both")
        self.form.chosen = fields
        self.summary = Summary(state, study_state)
        self.views: list[Any] = []
        self._items: Sequence[Figure | Table] = ()
        self._drawn: Any = None
        self._page = box(name="study-page", rules="study.css")
        findings = box(self.summary, self._page, name="findings", rules="study.css")
        self.layout = box(self.form, findings, name="study", rules="study.css")

    def refresh(self) -> None:
        """Show the form, the progress and the chosen page as they now are."""
        study_state, job = self.study_state, self.study_state.job
        self._state.jobs.shown_elsewhere = job
        self.form.refresh()
        run, findings = study_state.findings() or (None, None)
        pages = findings.pages if findings else {}
        page = study_state.page if study_state.page in pages else next(iter(pages), "")
        offered = study_state.proposal
        values = {
            "findings": findings,
            "page": page,
            "off_fit": study_state.offer.overlays and not self._state.at_fit,
            "menus": run.menus if run else {},
            "stale": study_state.stale,
            "problem": study_state.problem,
            "offered": offered and f"{LABELS[offered.name]} = {number(offered.value, 3)}",
            "adopted": study_state.adopted,
            "overlaid": study_state.overlaid if study_state.offer.overlays else None,
            "about": (inspect.getdoc(study_state.offer.study) or "").partition("\n\n")[0],
            "job": job and job.status,
        }
        if self._drawn != (now := (values, job and job.fraction)):
            self._drawn = now
            self.summary.draw("study_summary", {"done": now[1]}, **values)
        if (items := pages.get(page, ())) is not self._items:
            self._items = items
            self._show(items)

    def close(self) -> None:
        """Leave the toolbar to show the progress of a run."""
        self._state.jobs.shown_elsewhere = None

    def _show(self, items: Sequence[Figure | Table]) -> None:
        kinds = [Card if isinstance(item, Figure) else TableView for item in items]
        if changed := kinds != list(map(type, self.views)):
            self.views = [
                Card(self._state)
                if kind is Card
                else TableView(self._state, self.study_state, sizing_mode="stretch_both")
                for kind in kinds
            ]
        for view, item in zip(self.views, items, strict=True):
            if isinstance(view, Card):
                view.plot.forget_axes()
            view.show(item)
        if changed:
            self._page.objects = [view.layout for view in self.views]
