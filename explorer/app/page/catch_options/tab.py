"""The assumptions beside the table, which follows the sliders. Its risks come once they rest."""

from collections.abc import Collection
from typing import Any

from explorer.app.page import exports
from explorer.app.page.card import box
from explorer.app.page.catch_options.grid import OptionsGrid
from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.app.page.studies.form import field, fold_others
from explorer.core.fit_basis import estimated
from explorer.core.provenance import waiting
from explorer.data import InputError
from explorer.inference.checks import verdict
from explorer.inference.problem import Progress
from explorer.studies.catch_options.risk import Risks, cached_draws, risks
from explorer.studies.catch_options.settings import YearRange
from explorer.studies.catch_options.study import CatchOptions
from explorer.studies.catch_options.table import OptionsTable, keep_settings
from explorer.studies.projection.present import with_recruitment_years

_JOB = "risks"
_RECRUITMENT_YEARS = "recruitment_years"  # the assessment's own, which this form also sets
FIELDS = (*CatchOptions.declared(), _RECRUITMENT_YEARS)
_USUAL = {"recruitment_from": "shift", "recruitment_to": "last"}


class OptionsComponent(PageComponent):
    """A part of the tab that is drawn from a template."""

    _esm = script("progress_bar.js", "study.js")
    _stylesheets = [*Component._stylesheets, asset("study.css")]
    _drawn: Any = None

    def redraw(self, template: str, live: Any = None, **values: Any) -> None:
        """Draw, unless nothing has changed."""
        if self._drawn != (live, values):
            self._drawn = live, values
            self.draw(template, live, **values)


class OptionsForm(OptionsComponent):
    """What is typed is kept with the model, unless it is refused."""

    _unfolded, _entries = False, 0
    chosen: Collection[str] | None = None  # the settings to show unfolded, if not the usual ones

    def show(self, study: CatchOptions | None) -> None:
        """Draw the settings of a `study`."""
        fields = []
        if study:
            idle, now = study.idle(), study.now
            for name, setting in study.settings().items():
                value = study.value(name)
                if isinstance(setting, YearRange) and now.record:
                    value = value or now.record.recent
                if name == "young" and now.recruitment_years and "recruits" in idle:
                    fields.append(_recruitment_field(now.recruitment_years))
                if name not in idle:
                    fields.append(field(study, name, value))
        texts = {one["name"]: one.pop("text") for one in fields if "text" in one}
        changed = bool(self._state.model.advice_settings(CatchOptions.key))
        self.redraw(
            "catch_options_form",
            {"texts": texts, "entries": self._entries},
            fields=fold_others(fields, self.chosen),
            unfolded=self._unfolded,
            changed=changed,
        )

    def on_set(self, name: str, value: Any) -> None:
        """Give the setting `name` this `value`."""
        model, self._entries = self._state.model, self._entries + 1

        def choose_years() -> None:
            chosen = with_recruitment_years(model, value).parameters if value.strip() else _USUAL
            model.set(**{one: chosen[one] for one in _USUAL})

        with self._state.typing():
            if name == _RECRUITMENT_YEARS:
                self._state.change(choose_years)
            else:
                self._state.change(lambda: keep_settings(model, **{name: value}))

    def on_reset(self) -> None:
        """Go back to the usual settings."""
        self._state.change(lambda: self._state.model.keep_advice_settings(CatchOptions.key, {}))

    def on_fold(self) -> None:
        """Show or hide the minor settings."""
        self._unfolded = not self._unfolded

    def on_save(self, name: str) -> None:
        """Send the advice as a file whose suffix is `name`."""
        state = self._state
        state.require_typed()
        model, fit, title = (
            state.model.clone(),
            state.fit if state.at_fit else None,
            state.stock.name,
        )
        stem = exports.file_stem(state.stock if title else model)

        def make(progress: Progress) -> list[dict[str, str]]:
            content = exports.advice(name, model, fit, title, progress)
            kind = "advice" if name == ".html" else "catch-options"
            return [exports.download(f"{stem}-{kind}{name}", content)]

        state.jobs.start(f"export advice {name}", "Exporting", make, self.post)


def _recruitment_field(years: tuple[int, int]) -> dict[str, Any]:
    doc = "Their geometric mean is used. Projections and reference points follow them too."
    named = {"name": _RECRUITMENT_YEARS, "label": "Recruitment years", "doc": doc, "minor": False}
    return named | {"kind": "years", "text": "{}–{}".format(*years), "unit": ""}


class CatchOptionsTab:
    """The form, the advice in a sentence, and the workbook."""

    def __init__(self, state: PageState, fields: Collection[str] | None = None) -> None:
        self._state = state
        self.form = OptionsForm(state, sizing_mode="stretch_both")
        self.form.chosen = fields
        self.summary, self.grid = OptionsComponent(state), OptionsGrid(state)
        self._findings = box(self.summary, self.grid, name="findings", rules="study.css")
        self.layout = box(self.form, self._findings, name="study", rules="study.css")
        self._subject: Any = None
        self._study: CatchOptions | None = None
        self._table: OptionsTable | None = None
        self._risks: Risks | None = None
        self._problem = ""

    def refresh(self) -> None:
        """Show the model as it now is."""
        state, model = self._state, self._state.model
        if self._subject != (subject := (model, model.signature())):
            self._subject = subject
            self._forecast()
        table, found = self._table, self._risks
        self.form.show(self._study)
        remarks = list(table.study.now.remarks) if table else []
        if table and estimated(model) and not state.at_fit:
            remarks.append("These values are not a fit. The risks are of the stock that fits best.")
        elif table and state.fit and not state.fit.passed:
            remarks.insert(0, verdict(state.fit.checks)[1])
        self.summary.redraw(
            "catch_options_summary",
            problem=self._problem,
            advice=table and table.advice,
            basis=table and table.basis,
            remarks=[*remarks, *(found.warnings if found else ())],
        )
        if table:
            self.grid.show(table, found.chances if found else None)
        if self.grid.visible != bool(table):
            self.grid.visible = bool(table)

    def _forecast(self) -> None:
        model = self._state.model
        self._study, self._table, self._risks, self._problem = None, None, None, ""
        try:
            if model.missing:
                raise InputError(waiting(model))
            self._study = CatchOptions(model)
            self._table = OptionsTable.of(self._study)
        except InputError as error:
            self._problem = str(error)
            self.close()
            return
        copy, table = model.clone(), self._table

        def receive(found: Risks) -> None:
            if table is self._table and self._subject == (model, model.signature()):
                self._risks = found
                if (draws := found.draws) is not None:
                    cached_draws(table.study, lambda: draws)

        self._state.jobs.start(
            _JOB,
            "Finding the risks",
            lambda progress: [risks(OptionsTable.of(CatchOptions(copy)), progress)],
            receive,
            lazy=True,
            in_worker=True,
            at_rest=True,
        )

    def close(self) -> None:
        """Stop finding the risks."""
        self._state.jobs.cancel(_JOB)
