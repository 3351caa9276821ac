"""The findings of fitting to standardised and to integrated CPUE."""

from typing import Any

import pandas as pd

from explorer.families.porbeagle.cpue_methods import CpueMethods
from explorer.families.porbeagle.observation_settings import CPUE_METHODS
from explorer.inference.checks import describe
from explorer.inference.words import number
from explorer.plotting.figure import TRUTH, Figure, Layer, series_colour
from explorer.studies.findings import Findings, Offer, Run, Table
from explorer.studies.fitted import is_score
from explorer.studies.tabs import OFFERS


def _estimates(fitted: Any) -> dict[str, str]:
    fit, rates = fitted.fit, fitted.model.catch_rates()
    found = {
        one.label: number(one.values)
        + (f" ({describe(fit.intervals[one.name])})" if one.name in fit.intervals else "")
        for one in fit.overview
        if one.name in fit.intervals or (one.headline and not is_score(one.name))
    }
    return found | {"Catch rates, in series": f"{len(rates.rate)}, in {len(rates.starts)}"}


def findings(run: Run) -> Findings:
    fits = {CPUE_METHODS[method]: fitted for method, fitted in run.result.items()}
    stocks = {label: fitted.model.current() for label, fitted in fits.items()}
    layers = [
        Layer("line", stock.years, stock.spawners[0] / 1000, series_colour(place), label, place > 0)
        for place, (label, stock) in enumerate(stocks.items())
    ]
    if run.revealed and (true := run.study.model.data.about.true_series.get("spawners")):
        thousands = [one / 1000 for one in true.values()]
        layers.append(Layer("line", list(true), thousands, TRUTH, "Truth", True, 2))
    table = pd.DataFrame({label: _estimates(fitted) for label, fitted in fits.items()})
    inside, first = stocks.values()
    return Findings(
        {
            "Two fits": (
                Figure("Spawners", "Year", "Mature females (thousands)", layers, years=True),
                Table("Estimates, with 95% intervals", table.rename_axis("Of")),
            )
        },
        f"Spawners in {inside.years[-1]}: {number(inside.spawners[0, -1])} with the CPUE "
        f"integrated, and {number(first.spawners[0, -1])} with it standardised first.",
        "the assumed scatter of the data. A year's index counts as one observation however many "
        "records made it, so standardising first gives the CPUE less say.",
        [f"{label}: {text}" for label, fitted in fits.items() for text in fitted.warnings],
    )


OFFERS.add(Offer(CpueMethods, findings, refits=True), (10, "CPUE methods"))
