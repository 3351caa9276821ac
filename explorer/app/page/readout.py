"""The numbers that follow the sliders, and the verdict on a fit."""

from collections.abc import Callable, Mapping
from functools import lru_cache

from explorer.app.page.component import PageComponent
from explorer.app.page.protocols import KnowsTruth
from explorer.app.page.state import PageState
from explorer.core.catalogue import find, hosts_for
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.plots.registry import plots_for
from explorer.core.provenance import labels
from explorer.inference.checks import verdict
from explorer.sheet.workbook.model import Workbook


class Readout(PageComponent):
    """The headline quantities, beside their values at the best fit."""

    def __init__(self, state: PageState, open_tab: Callable[[str], None]) -> None:
        super().__init__(state)
        self._open_tab = open_tab
        # It reads the whole catalogue.
        self._hosts_for: Callable[[type[Model]], Mapping[type[Model], str]] = lru_cache(1)(
            hosts_for
        )

    def refresh(self) -> None:
        state, model = self._state, self._state.model
        about = model.data.about if model.data else None
        truths = about and (
            about.truth
            or about.true_quantities
            or (isinstance(model, KnowsTruth) and model.knows_truth)
            or any(column.name in about.true_series for column in model.columns()["sheet"])
        )
        self.draw(
            "readout",
            variables=[variable for variable in model.variables() if variable.headline],
            fittable=isinstance(model, EstimableModel) and model.has_objective(),
            solves_itself=model.solves_itself,
            by_eye=plots_for(model).by_eye,
            best=state.best,
            fit=state.fit,
            at_fit=state.at_fit,
            verdict=verdict(state.fit.checks) if state.fit else None,
            notes=[*(model.data.notes if model.data else ()), *model.assumptions()],
            has_data=model.data is not None,
            own=model if isinstance(model, Workbook) else None,
            has_truth=bool(truths),
            truth=about.true_quantities if about and state.revealed else {},
            revealed=state.revealed,
            cautions=[] if model.missing else model.cautions(),
            needed=labels(model, model.missing) if model.missing else "",
            curves_needed=any(name.partition(".")[0] in model.parts() for name in model.missing),
            borrowed=labels(model, model.borrowed) if model.borrowed else "",
            assumed=model.assumed_in_words(),
            hosts=self._hosts_for(type(model)),
            next_models=[] if model.missing else list(model.next_models()),
        )

    def on_tab(self, name: str) -> None:
        """Open the tab called `name`."""
        self._open_tab(name)

    def on_borrow(self) -> None:
        """Use the example's biology for whatever is missing."""
        self._state.change(self._state.model.borrow)

    def on_built_in(self) -> None:
        """Go back from an edited sheet to the model that it came from."""
        self._state.open(self._state.model.origin.clone())

    def on_carry(self, name: str) -> None:
        """Use this curve as a part of the stock whose key is `name`."""
        host = find(name)
        self._state.carry(host, hosts_for(type(self._state.model))[host])

    def on_next_model(self, name: str) -> None:
        """Open the one of the model's `next_models` that is called `name`."""
        if make := self._state.model.clone().next_models().get(name):
            self._state.prepare("Opening", make, self._state.open)

    def on_reveal(self) -> None:
        """Show or hide the true values of simulated data."""
        self._state.revealed = not self._state.revealed


class Results(PageComponent):
    """Every check in full, and the estimates with their intervals."""

    def refresh(self) -> None:
        fit = self._state.fit
        self.draw(
            "checks",
            fit=fit,
            verdict=verdict(fit.checks) if fit else None,
            axes=self._state.axes,
            assumed=fit.model.assumed_in_words() if fit else "",
            others=[one for one in fit.overview if one.name in fit.quantities] if fit else [],
        )

    def on_fit(self) -> None:
        """Start a fit."""
        self._state.start_fit()


class Equations(PageComponent):
    """The model's equations and source."""

    def refresh(self) -> None:
        self.draw("equations", model=self._state.model)


class AboutData(PageComponent):
    """Where the data come from, and what was assumed in using them."""

    def refresh(self) -> None:
        model = self._state.model
        self.draw("about", data=model.data, notes=model.notes, heading=model.heading)
