"""Estimates that were made elsewhere, such as the report's own, in the same comparison."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.parameters import Choice, Number
from explorer.core.results import Table
from explorer.core.values import Values
from explorer.families.compared.comparison import Comparison, Outcome, Series
from explorer.families.compared.data import METHOD_ESTIMATES
from explorer.families.compared.model import Compared
from explorer.inference.problem import Progress, unwatched

UNIT = "each method's own unit"


def _rows(data: Any) -> pd.DataFrame:
    names = {
        name: data.text(name) for name in ("stock", "quantity", "method") if data.columns[name]
    }
    numbers = {"year": data.arrays["year"].astype(int), "value": data.arrays["value"]}
    return pd.DataFrame({"stock": "The stock"} | names | numbers)


def _smoothed(series: Series, span: float) -> Series:
    years, weight = series.index.to_numpy(), max(span - 1, 0) / (span + 1)
    weights = weight ** np.abs(years[:, None] - years)
    return pd.Series(weights @ series.to_numpy() / weights.sum(axis=1), years)


class EstimatesCompared(Compared):
    """Estimates already made, overlaid: those of the 1995 report for nine stocks, or your own."""

    key = "estimates-compared"
    title = "Published estimates compared"
    schema = METHOD_ESTIMATES
    example = "ices-methods-compared"

    stock = Choice(
        lambda model: {name: name for name in model.data.derived(_rows)["stock"].unique()},
        label="Stock",
        doc="Whose estimates are compared.",
    )
    smoothing = Number(
        1,
        label="Smoothing",
        symbol="",
        unit="years",
        doc="The span of an exponential running mean. 1 or less is no smoothing.",
        bounds=(0, 10),
        span=(1, 10),
    )

    def _chosen(self) -> pd.DataFrame:
        rows = self.data.derived(_rows)
        return rows[rows["stock"] == self.value("stock")]

    def offered(self) -> Mapping[str, str]:
        return {name: name for name in self._chosen()["quantity"].unique()}

    def guess(self) -> dict[str, Any]:
        return {"scale": "scaled"}

    def comparison(self, progress: Progress = unwatched) -> Comparison:
        def compare() -> Comparison:
            outcomes = []
            for method, rows in self._chosen().groupby("method", sort=False):
                series = {
                    str(name): _smoothed(own.set_index("year")["value"], self.smoothing)
                    for name, own in rows.sort_values("year").groupby("quantity")
                }
                outcomes.append(Outcome(str(method), "given", series=series))
            return Comparison({name: (name, UNIT) for name in self.offered()}, tuple(outcomes))

        return self.cached("comparison", (self.data, self.value("stock"), self.smoothing), compare)

    def tabulate(self, p: Values) -> dict[str, Table]:
        found = self.comparison()
        return {"sheet": found.sheet, "errors": lambda: found.errors(levels=False)}

    def assumptions(self) -> list[str]:
        return [
            "Units, ages of recruits, ages of F and kinds of biomass may differ between methods. "
            "Compare the trends: a gap in level may be real, or only tonnes against thousands.",
            *["The values shown are smoothed."] * (self.smoothing > 1),
            *super().assumptions(),
        ]
