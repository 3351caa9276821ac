"""The numbers that follow the sliders, and the verdict on a fit."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any

from explorer.app.page import biology, updating
from explorer.app.page.component import PageComponent
from explorer.app.page.protocols import KnowsTruth
from explorer.app.page.state import PageState
from explorer.core.catalogue import find, hosts_for
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.plots.registry import plots_for
from explorer.core.provenance import labels
from explorer.families.natural_mortality.model import NaturalMortality
from explorer.inference.checks import verdict
from explorer.sheet.workbook.model import Workbook
from explorer.stock.analysis import Analysis
from explorer.stock.biology import from_life_history
from explorer.stock.traits import in_words, is_own, of_mortality, sex_of, trait_of
from explorer.stock.updating import made_from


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
            **self._biology(),
            out_of_date=updating.reasons(state),
            update_failure=updating.failure(state, state.analysis),
            updating=updating.is_running(state),
            borrowed=labels(model, model.borrowed) if model.borrowed else "",
            assumed=model.assumed_in_words(),
            hosts=self._hosts_for(type(model)),
            next_models=[] if model.missing else list(model.next_models()),
        )

    def _biology(self) -> dict[str, Any]:
        """What the model lacks of the stock's biology or, if it is a curve, what it is to that."""
        state, model, asker = self._state, self._state.model, self._asker()
        lacking = biology.curves_lacking(state.analysis)
        after = biology.curves_lacking(asker) if asker and state.fit else []
        here = trait_of(model), sex_of(model)
        return {
            "curves_needed": [in_words(slot.trait, slot.sex) for slot in lacking],
            "curve": biology.curve_status(state),
            "mortality": biology.mortality_status(state),
            "needs_mortality": model.missing and {*of_mortality(model)} & {*model.missing},
            "not_mine": bool(
                asker and here[0] and is_own(asker.model.data) and not is_own(model.data)
            ),
            "asker": asker.model.title if asker else "",
            "next_curve": next(
                ((s.name, in_words(s.trait, s.sex)) for s in after if (s.trait, s.sex) != here),
                None,
            ),
        }

    def _asker(self) -> Analysis | None:
        """The analysis that sent the user to fit the curve on show, or to estimate M."""
        state = self._state
        asker: Analysis | None = state.notes.get("asker")
        if trait_of(state.model) or isinstance(state.model, NaturalMortality):
            return asker
        if asker is not state.analysis:  # which stays on show while the curve's file is read
            state.notes["asker"] = None
        return None

    def on_fit_mine(self, name: str = "") -> None:
        """Open the curve for the slot `name`, or the first that is needed, on the user's fish."""
        asker = self._asker() or self._state.analysis
        if slots := [one for one in biology.curves_lacking(asker) if name in ("", one.name)]:
            biology.fit_to_my_fish(self._state, slots[0], asker)

    def on_estimate(self) -> None:
        """Open the estimators of M, for the model on show."""
        biology.estimate_mortality(self._state, self._state.analysis)

    def on_own_fish(self) -> None:
        """Drop whatever is still the example's from a model that takes no data."""
        self._state.change(self._state.model.for_own_stock)

    def on_update(self) -> None:
        """Bring this analysis up to date, after any on which it rests."""
        updating.start(self._state, self._state.analysis)

    def on_back(self) -> None:
        """Go back to the model that asked for this curve."""
        if asker := self._asker():
            biology.go_back(self._state, asker)

    def on_adopt(self) -> None:
        """Make the fitted curve or the estimated M on show the stock's."""
        if entry := from_life_history(self._state.model):
            biology.choose(self._state, entry)
        if status := biology.curve_status(self._state):
            biology.choose(self._state, status.entry)

    def on_tab(self, name: str) -> None:
        """Open the tab called `name`."""
        self._open_tab(name)

    def on_borrow(self) -> None:
        """Use the example's biology for whatever is missing."""
        self._state.change(self._state.model.borrow)

    def on_built_in(self) -> None:
        """Go back from an edited sheet to the model that it came from."""
        self._state.open(self._state.model.origin.clone(), as_saved=True)

    def on_accept(self) -> None:
        """Trust a workbook's values as calculated here, and not as its file had saved them."""
        self._revise(Workbook.accept_differences)

    def on_likelihood(self) -> None:
        """Take a workbook's objective to be a likelihood."""
        self._revise(Workbook.as_likelihood)

    def _revise(self, revision: Callable[[Workbook], Workbook]) -> None:
        state = self._state
        if isinstance(model := state.model.clone(), Workbook):
            state.prepare(
                "Recalculating", partial(revision, model), partial(state.open, revises=True)
            )

    def on_carry(self, name: str) -> None:
        """Use this curve as a part of the stock whose key is `name`."""
        self._state.require_typed()
        biology.carry(self._state, find(name))

    def on_next_model(self, name: str) -> None:
        """Open the one of the model's `next_models` that is called `name`."""
        self._state.require_typed()
        state, source = self._state, self._state.model.clone()

        def show(made: Model) -> None:
            record = made_from(source, name, made)
            state.open(made)
            for analysis in state.stock.analyses:  # it is not on show until any slow work is done
                if analysis.model is made:
                    analysis.made_from = record

        if make := source.next_models().get(name):
            state.prepare("Opening", make, show)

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
    """The model's equations and source or, given some of their `labels`, only those."""

    def __init__(
        self, state: PageState, labels: Sequence[str] | None = None, **params: Any
    ) -> None:
        super().__init__(state, **params)
        self._labels = labels or ()

    def refresh(self) -> None:
        model = self._state.model
        chosen = {name: model.equations[name] for name in self._labels if name in model.equations}
        self.draw("equations", model=model, chosen=chosen)


class AboutData(PageComponent):
    """Where the data come from, and what was assumed in using them."""

    def refresh(self) -> None:
        model = self._state.model
        self.draw("about", data=model.data, notes=model.notes, heading=model.heading)
