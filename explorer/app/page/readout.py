"""The numbers that follow the sliders, and the verdict on a fit."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from explorer.app.page.component import Component
from explorer.app.page.state import PageState
from explorer.core.catalogue import find, hosts_for
from explorer.core.plots.registry import plots_for
from explorer.inference.checks import verdict
from explorer.sheet.workbook.model import Workbook


class Readout(Component):
    """The headline quantities, beside their values at the best fit."""

    def __init__(self, bench: PageState, open_tab: Callable[[str], None]) -> None:
        super().__init__(bench)
        self._open_tab = open_tab
        self._hosts_for: Any = lru_cache(maxsize=1)(hosts_for)  # it reads the whole catalogue

    def refresh(self) -> None:
        bench, model = self._bench, self._bench.model
        about = model.data.about if model.data else None
        truths = about and (
            about.truth
            or about.true_quantities
            or getattr(model, "knows_truth", False)
            or any(column.name in about.true_series for column in model.columns()["sheet"])
        )
        self.draw(
            "readout",
            variables=[variable for variable in model.variables() if variable.headline],
            fittable=hasattr(model, "estimated") and getattr(model, "scoring", True),
            by_eye=plots_for(model).by_eye,
            best=bench.best,
            fit=bench.fit,
            at_fit=bench.at_fit,
            verdict=verdict(bench.fit.checks) if bench.fit else None,
            notes=[*(model.data.notes if model.data else ()), *model.assumptions()],
            has_data=model.data is not None,
            own=model if isinstance(model, Workbook) else None,
            has_truth=bool(truths),
            truth=about.true_quantities if about and bench.revealed else {},
            revealed=bench.revealed,
            cautions=model.cautions(),
            hosts=self._hosts_for(type(model)),
            next_models=list(model.next_models()),
        )

    def on_tab(self, name: str) -> None:
        self._open_tab(name)

    def on_built_in(self) -> None:
        self._bench.open(self._bench.model.origin.clone())

    def on_carry(self, name: str) -> None:
        host = find(name)
        self._bench.carry(host, hosts_for(type(self._bench.model))[host])

    def on_sequel(self, name: str) -> None:
        if make := self._bench.model.clone().next_models().get(name):
            self._bench.prepare("Opening", make, self._bench.open)

    def on_reveal(self) -> None:
        self._bench.revealed = not self._bench.revealed


class Results(Component):
    """Every check in full, and the estimates with their intervals."""

    def refresh(self) -> None:
        fit = self._bench.fit
        self.draw(
            "checks",
            fit=fit,
            verdict=verdict(fit.checks) if fit else None,
            axes=self._bench.axes,
            others=[one for one in fit.overview if one.name in fit.quantities] if fit else [],
        )

    def on_fit(self) -> None:
        self._bench.start_fit()


class Equations(Component):
    def refresh(self) -> None:
        self.draw("equations", model=self._bench.model)


class AboutData(Component):
    def refresh(self) -> None:
        model = self._bench.model
        self.draw("about", data=model.data, notes=model.notes, heading=model.heading)
