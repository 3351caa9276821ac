"""One model that has been opened on a stock, with what has been found from it."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import estimated, fit_basis
from explorer.core.model import Model
from explorer.core.results import Fit
from explorer.data import InputError
from explorer.data.recognising.roles import quote_all
from explorer.inference.problem import Progress, unwatched
from explorer.sheet.titles import topic
from explorer.sheet.workbook.model import Workbook
from explorer.stock.corrections import Correction
from explorer.stock.data_files import DataFile
from explorer.stock.fitted import fit_at
from explorer.stock.origins import Address, MadeFrom, Taken
from explorer.stock.reading import Reading
from explorer.stock.studies import StudyRecord
from explorer.stock.traits import is_own
from explorer.studies.findings import Run
from explorer.studies.tabs import studies_for


def subject(model: Model) -> str:
    """The title of what `model` is about: its data before any edit, or else its workbook."""
    if isinstance(model, Workbook):
        return topic(model.document.title)
    return model.data.about.first_title if model.data else ""


def has_own_data(model: Model) -> bool:
    """Whether the data of `model` are the user's, and not an example's, edited or not."""
    return is_own(model.data)


def address(model: Model) -> Address:
    """What tells the analysis of `model` from the others of its stock."""
    return model.key, subject(model)


@dataclass(eq=False)
class Analysis:
    """A `model` as it was left, and the last `fit` of it, which may no longer describe it.

    `untouched` is the model's state as it opened on an example, until that is work worth keeping.
    `reading` says how its data were read from the stock's files, if they were.
    `taken` is what it has had of the stock's biology, and `made_from` the analysis that gave it its
    data. Among analyses that share data, the one whose cells were `edited` last has the most.
    """

    model: Model
    fit: Fit | None = None
    key: str = field(default_factory=lambda: secrets.token_hex(4))
    untouched: dict[str, Any] | None = None
    reading: Reading | None = None
    studies: list[StudyRecord] = field(default_factory=list)  # the latest last
    tab: str = field(default="", kw_only=True)  # the title of the tab that was last open on it
    taken: tuple[Taken, ...] = ()
    made_from: MadeFrom | None = None
    edited: int = 0
    corrections: tuple[Correction, ...] = ()  # of its cells, in the sheet

    @classmethod
    def opening(cls, model: Model) -> "Analysis":
        """A `model` that has just been opened."""
        example = not isinstance(model, Workbook) and (not model.data or model.data.about.name)
        return cls(model, untouched=model.state() if example else None)

    @property
    def has_work(self) -> bool:
        """Whether there is more to it than an example that was looked at."""
        return bool(self.fit or self.studies) or self.untouched != self.model.state()

    def add_study(self, record: StudyRecord) -> None:
        """Keep a `record`, in place of any earlier run of the same study and variant."""
        kind = record.study, record.variant
        self.studies = [*(one for one in self.studies if (one.study, one.variant) != kind), record]

    def changed_files(self, files: Mapping[str, DataFile]) -> list[str]:
        """The names of the files that it was read from, and that have changed in `files`."""
        return self.reading.changed(files) if self.reading else []

    def study(self, name: str, /, progress: Progress = unwatched, **settings: Any) -> Any:
        """Run the study called `name` with these `settings`, keep it, and give its result.

        >>> stock["schaefer"].study("bootstrap", replicates=500, seed=7)
        """
        tabs = studies_for(self.model).items()
        offered = {offer.study.key: (offer, tab) for tab, offers in tabs for offer in offers}
        if name not in offered:
            choice = f"Choose from {quote_all(offered, 20)}." if offered else "It has none."
            raise InputError(f"The model {self.model.key!r} has no study {name!r}. {choice}")
        (offer, tab), model = offered[name], self.model.clone()
        study = offer.study(model.clone(), **settings)
        study.check()
        run, used = Run(study, study.run(progress)), study.parameters
        typed = {setting: used[setting] for setting in settings if setting in used}
        self.add_study(StudyRecord.of(run, offer, tab, model, typed))
        return run.result

    def refit(self) -> Fit:
        """Fit the model. Values that are the best already stay as they are, to the last digit."""
        if not isinstance(self.model, EstimableModel):
            raise InputError(f"The model {self.model.key!r} has nothing to estimate.")
        self.fit = fit_at(self.model) or self.model.fit()
        return self.fit

    def follow_fits(self) -> None:
        """Keep whatever the model's own `fit` method finds, as Python's users expect."""
        if isinstance(self.model, EstimableModel):
            self.model.on_fit(partial(setattr, self, "fit"))

    def copy(self) -> "Analysis":
        """As it is now, whatever is done to it later."""
        model = self.model.clone()
        untouched = None if self.has_work else model.state()
        return replace(self, model=model, untouched=untouched, studies=[*self.studies])

    @property
    def current_fit(self) -> Fit | None:
        """The fit, unless the data or anything that it held has changed since."""
        holds = self.fit and fit_basis(self.fit.model) == fit_basis(self.model)
        return self.fit if holds else None

    @property
    def at_fit(self) -> bool:
        """Whether the free parameters are still where a current fit put them."""
        fit, values = self.current_fit, self.model.parameters
        return fit is not None and all(
            fit.parameters[name] == values[name] for name in estimated(self.model)
        )
