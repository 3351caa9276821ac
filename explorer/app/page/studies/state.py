"""What a tab of studies remembers while it is closed: its settings, its work and its results."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol, runtime_checkable

from explorer.app.page.jobs import Job
from explorer.app.page.state import PageState
from explorer.app.page.studies.prior_editor import PriorEditor
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.parameters import Categorical
from explorer.core.provenance import waiting
from explorer.core.study import Study
from explorer.data import InputError
from explorer.inference.problem import Progress
from explorer.stock.analysis import estimated
from explorer.studies.findings import Findings, Offer, Run


@runtime_checkable
class _ByMethod(Protocol):
    """A result that one of several methods found, such as a kind of bootstrap."""

    method: str


@runtime_checkable
class _OfName(Protocol):
    """A result about one parameter or quantity, such as a profile."""

    name: str


@dataclass(frozen=True, eq=False)
class _Done:
    offer: Offer
    run: Run
    basis: Any
    typed: Mapping[str, Any]


class StudyState:
    """Results are dropped with the model or its data, and go stale when a parameter changes."""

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
        self._typed: dict[tuple[str, Offer], dict[str, Any]] = {}
        self._done: dict[Any, _Done] = {}
        self._job: Job | None = None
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

    def follow(self) -> None:
        """Drop results of another model or other data, and put current bands on the plots."""
        model = self._state.model
        if self._subject != (subject := (model, model.data)):
            if self._subject and self._subject[1] != model.data:
                self._typed.clear()  # a catch or a prior is in the units of the old data
            self._subject, self._done, self.refusal = subject, {}, ""
            self.cancel()
        done = self._latest
        fresh = done and self.offer.overlays and done.basis == self._basis(self.offer)
        laid = done.run.result if done and fresh and self.overlaid else None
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
        return self._typed.setdefault((self._state.model.key, self.offer), presets)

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
        if study is None or self.problem:
            return
        offer, basis, typed = self.offer, self._basis(self.offer), {**self.typed}

        def work(progress: Progress) -> Iterator[Run | InputError]:
            try:
                study.check()
                yield Run(study, study.run(progress))
            except InputError as error:
                yield error

        def receive(run: Run | InputError) -> None:
            if isinstance(run, InputError):
                self.refusal = str(run)
                return
            # Another kind of bootstrap, or the profile of something else, is kept to compare with.
            method = run.result.method if isinstance(run.result, _ByMethod) else None
            key = offer, method, run.result.name if isinstance(run.result, _OfName) else None
            self._done.pop(key, None)  # so that the latest comes last
            self._done[key] = _Done(offer, run, basis, typed)

        jobs = self._state.jobs
        self._job = jobs.start(self.title, study.title, work, receive, long=True, in_worker=True)

    def cancel(self) -> None:
        """Stop the run that is under way."""
        self._state.jobs.cancel(self.title)

    @property
    def job(self) -> Job | None:
        """The run that is under way."""
        return self._job if self._job and not (self._job.cancelled or self._job.over) else None

    @property
    def _latest(self) -> _Done | None:
        return next((one for one in reversed(self._done.values()) if one.offer == self.offer), None)

    def _basis(self, offer: Offer) -> Any:
        model = self._state.model
        free = estimated(model)
        values = {k: v for k, v in model.parameters.items() if not (offer.refits and k in free)}
        uses_priors = offer.priors or not offer.refits
        priors = model.own_priors if uses_priors and isinstance(model, EstimableModel) else {}
        if offer.priors:
            priors = {k: v for k, v in priors.items() if (k in free) == (offer.priors == "free")}
        return free, values, priors, model.ungiven()

    def current(self) -> list[Run]:
        """The runs that still describe the model, oldest first."""
        return [done.run for done in self._done.values() if done.basis == self._basis(done.offer)]

    @property
    def stale(self) -> str:
        """Why the findings on show are out of date, if they are."""
        done = self._latest
        if done and done.basis != self._basis(self.offer):
            return "The model has changed since this was run."
        return "The settings have changed." if done and done.typed != self.typed else ""

    def findings(self) -> tuple[Run, Findings] | None:
        """The chosen study's last result. It is the same object for as long as it looks alike."""
        if (done := self._latest) is None:
            return None
        current, revealed = self.current(), self._state.revealed
        others = current if done.run in current else [done.run]
        key = done, others, revealed, {**self.chosen}
        if self._presented is None or self._presented[0] != key:
            run = replace(done.run, revealed=revealed, others=others, chosen=key[3], menus={})
            self._presented = key, (run, self.offer.show(run))
        return self._presented[1]
