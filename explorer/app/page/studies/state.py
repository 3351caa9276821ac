"""What a tab of studies remembers while it is closed: its settings, its work and its results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from explorer.app.page.jobs import Job
from explorer.app.page.state import PageState
from explorer.app.page.studies.prior_editor import PriorEditor
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.core.parameters import Categorical
from explorer.core.provenance import waiting
from explorer.core.study import Study
from explorer.data import InputError
from explorer.inference.problem import Progress, share
from explorer.stock.analysis import Analysis, subject
from explorer.stock.studies import StudyRecord
from explorer.studies import reference
from explorer.studies.findings import Findings, Offer, Proposal, Run


class StudyState:
    """Results belong to the analysis on show, and go stale when its data or a parameter changes."""

    def __init__(
        self, state: PageState, title: str, offers: Sequence[Offer], presets: Mapping[str, Any]
    ) -> None:
        self._state, self.title, self._presets = state, title, presets
        self.offers, self.offer = offers, offers[0]
        self.page, self.unfolded = "", False
        self.chosen: dict[str, str] = {}  # in the menus over the findings
        self.refusal = ""
        self.overlaid = True
        self.editor = PriorEditor(state)
        self._laid: Any = None
        self._typed: dict[tuple[Analysis, str, Offer], dict[str, Any]] = {}
        self._jobs: dict[Analysis, Job] = {}
        self._subject: Any = None
        self._drafted: Any = None
        self._presented: Any = None

    @classmethod
    def on(
        cls, state: PageState, title: str, offers: Sequence[Offer], presets: Mapping[str, Any]
    ) -> "StudyState":
        """The page's one StudyState of this title."""
        known: dict[str, StudyState] = state.notes.setdefault("studies", {})
        if title not in known:
            known[title] = cls(state, title, offers, presets)
            state.views.insert(0, known[title].follow)
        study_state = known[title]
        study_state.offers = offers
        study_state.offer = study_state.offer if study_state.offer in offers else offers[0]
        study_state.follow()
        return study_state

    @staticmethod
    def bring_back(state: PageState, records: Sequence[StudyRecord]) -> None:
        """Give a new page the `records` of an earlier one, and put its forms as they were run."""
        state.analysis.studies = list(records)
        for study_state in state.notes.get("studies", {}).values():
            study_state._subject, study_state._typed = None, {}

    def follow(self) -> None:
        """Turn to the study last run on the analysis on show, and put its bands on the plots."""
        if self._subject is not (analysis := self._state.analysis):
            self._subject, self.refusal = analysis, ""
            offers = {offer.study.key: offer for offer in self.offers}
            last = [offers[one.study] for one in analysis.studies if one.study in offers]
            self.offer = last[-1] if last else self.offer
        done = self._latest
        fresh = done and done.shown.overlay and done.holds_for(self._state.model)
        laid = done.shown.overlay if done and fresh and self.overlaid else None
        if laid is not None or self._state.spread is self._laid:
            self._state.spread = self._laid = laid

    def prior_names(self) -> tuple[list[str], list[str]]:
        """The parameters whose priors the study uses, and those that could be added."""
        model = self._state.model
        if not (self.offer.priors and isinstance(model, EstimableModel)):
            return [], []
        fixed = [name for name in model.estimable() if name not in model.estimated]
        if self.offer.priors == "free":
            return [name for name in model.estimable() if name not in fixed], fixed
        stated = model.priors
        return [n for n in fixed if n in stated], [n for n in fixed if n not in stated]

    @property
    def problem(self) -> str:
        """Why the study cannot be run, if it cannot."""
        return self.refusal or self.draft()[1] or self.editor.problem(self.prior_names()[0])

    @property
    def typed(self) -> dict[str, Any]:
        """The settings that differ from the study's own, as they were given."""
        declared = self.offer.study.declared()
        presets = {k: v for k, v in self._presets.items() if k.partition(".")[0] in declared}
        # A catch or a prior is in the units of its data.
        key, done = (self._state.analysis, subject(self._state.model), self.offer), self._latest
        return self._typed.setdefault(key, dict(done.typed) if done else presets)

    def draft(self) -> tuple[Study | None, str]:
        """The study as the form has it, and what is wrong with the form, if anything."""
        model = self._state.model
        key = model, self._state.epoch, estimated(model), model.missing, self.offer, {**self.typed}
        if self._drafted is None or self._drafted[0] != key:
            self._drafted = key, self._build(model)
        return self._drafted[1]

    def _build(self, model: Model) -> tuple[Study | None, str]:
        if model.missing:
            return None, waiting(model)
        try:
            study = self.offer.study(model)
        except InputError as error:
            return None, str(error)
        problems = {}
        for name, value in self.typed.items():
            try:
                if name in study.settings():
                    study.set(**{name: value})
            except InputError as error:
                if not isinstance(study.setting(name), Categorical):  # a menu shows what stands in
                    problems[name] = str(error)
        hidden = self.offer.hidden(study)
        return study, next((words for name, words in problems.items() if name not in hidden), "")

    def start(self) -> None:
        """Run the study on a copy of the model, unless there is a `problem`."""
        study, self.refusal = self._build(self._state.model.clone())
        if study is not None and not self.problem:
            self._run(study, {**self.typed})

    def _run(self, study: Study, typed: Mapping[str, Any]) -> None:
        """It goes on while another model is on show, and its result joins its own analysis."""
        offer, analysis, model = self.offer, self._state.analysis, study.model.clone()
        analysis.untouched, coarse = None, study.coarse()

        def work(progress: Progress) -> Iterator[Run | InputError]:
            try:
                study.check()
                if coarse:
                    first = type(study)(study.model, **study.parameters | coarse)
                    yield Run(first, first.run(share(progress, 0, 0)))
                yield Run(study, study.run(progress))
            except InputError as error:
                yield error

        def receive(run: Run | InputError) -> None:
            if isinstance(run, Run):
                used = typed if run.study.parameters == study.parameters else {**typed, **coarse}
                analysis.add_study(StudyRecord.of(run, offer, self.title, model, used))
            elif analysis is self._state.analysis:
                self.refusal = str(run)
            else:
                raise InputError(f"{study.title} of {model.title} stopped. {run}")

        self._jobs[analysis] = self._state.jobs.start(
            self._job_name, study.title, work, receive, long=True, in_worker=True
        )

    def choose(self, menu: str, value: str) -> None:
        """Choose `value` in a `menu`. A result that was read back is first found again."""
        self.chosen[menu] = value
        if (done := self._latest) and done.run is None and not self.job:
            study = self.offer.study(done.model.clone())
            study.set(**{name: v for name, v in done.typed.items() if name in study.settings()})
            self._run(study, done.typed)

    @property
    def _job_name(self) -> str:
        return f"{self.title} {self._state.analysis.key}"

    def cancel(self) -> None:
        """Stop the run that is under way."""
        self._state.jobs.cancel(self._job_name)

    @property
    def job(self) -> Job | None:
        """The run that is under way."""
        job = self._jobs.get(self._state.analysis)
        return job if job and not (job.cancelled or job.over) else None

    @property
    def _latest(self) -> StudyRecord | None:
        wanted = self.offer.study.key, subject(self._state.model)
        records = reversed(self._state.analysis.studies)
        return next((one for one in records if (one.study, subject(one.model)) == wanted), None)

    def current(self) -> list[Run]:
        """This tab's runs that still describe the model, oldest first."""
        records = (one for one in self._state.analysis.studies if one.tab == self.title)
        return [one.run for one in records if one.run and one.holds_for(self._state.model)]

    @property
    def stale(self) -> str:
        """Why the findings on show are out of date, if they are."""
        done, model = self._latest, self._state.model
        if done and not done.holds_for(model):
            changed = "model has" if done.model.data is model.data else "data have"
            return f"The {changed} changed since this was run."
        return "The settings have changed." if done and done.typed != self.typed else ""

    @property
    def proposal(self) -> Proposal | None:
        """The reference point that the findings offer, if they are final and up to date."""
        done = self._latest
        return done.findings.proposal if done and not (self.job or self.stale) else None

    @property
    def adopted(self) -> bool:
        """Whether the stock has taken the `proposal`."""
        offered = self.proposal
        kept = reference.in_force(self._state.model) if offered else {}
        return bool(offered and offered.name in kept and kept[offered.name].value == offered.value)

    def adopt(self) -> None:
        """Make the `proposal` the stock's own, in a change that can be undone."""
        if offered := self.proposal:
            values = {offered.name: offered.value}
            self._state.change(lambda: reference.adopt(self._state.model, offered.origin, **values))

    def findings(self) -> tuple[Run, Findings] | None:
        """The chosen study's last result. It is the same object for as long as it looks alike."""
        if (done := self._latest) is None:
            return None
        if done.run is None:
            return Run(None, None, menus=dict(done.shown.menus)), done.findings
        current, revealed = self.current(), self._state.revealed
        others = current if done.run in current else [done.run]
        key = done, others, revealed, {**self.chosen}
        if self._presented is None or self._presented[0] != key:
            run = replace(done.run, revealed=revealed, others=others, chosen=key[3], menus={})
            self._presented = key, (run, self.offer.show(run))
        return self._presented[1]
