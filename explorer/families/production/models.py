"""Dynamic surplus-production models, fitted with error in the observations only."""

from collections.abc import Callable
from functools import partial
from typing import ClassVar

import numpy as np

from explorer.advice.stock import BiomassStock, Present
from explorer.core.indexed import IndexedStock
from explorer.core.model import Ranges, Values
from explorer.core.parameters import Number
from explorer.core.results import Output
from explorer.equations import Array, production

_CONTRAST = (
    "To tell a small, productive stock from a large, slow one, the index must both fall under "
    "heavy fishing and recover under light fishing. Fix r at a value from the species' life "
    "history, and see how much the answer depends on it."
)
_STEP = {
    "Next year's biomass is this year's, plus production, less the catch C": (
        r"B_{y+1} = B_y + g(B_y) - C_y \qquad B_{\text{first}} = d \, K"
    ),
}
_FIT = {
    "The index U follows biomass; catchability q is solved directly": (
        r"\hat{U}_y = q \, B_y \qquad \ln q = \frac{1}{n} \sum_y \ln \frac{U_y}{B_y}"
    ),
    "With one index, the fit makes the sum of squares least": (
        r"\text{SSE} = \sum_y \left( \ln U_y - \ln \hat{U}_y \right)^2"
    ),
    "With several, each has its own scatter σ, and the fit makes this least": (
        r"-\ln L = \sum_i \left( n_i \ln \sigma_i + \frac{n_i}{2} \right)"
        r"\qquad \sigma_i^2 = \frac{\text{SSE}_i}{n_i}"
    ),
}


class ProductionModel(IndexedStock):
    """A stock described by its biomass alone."""

    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.3"
    form: ClassVar[Callable[..., Array]]
    form_parameters: ClassVar[tuple[str, ...]] = ("r", "K")

    r = Number(
        0.3,
        label="Growth rate",
        symbol="r",
        unit="per year",
        doc="How fast the stock rebuilds. A fit keeps it below 2, past which biomass oscillates.",
        positive=True,
        span=(0.01, 1.5),
        limits=(1e-4, 2.0),
        advice=_CONTRAST,
    )
    K = Number(
        1000,
        label="Carrying capacity",
        symbol="K",
        unit="{catch}",
        doc="The biomass at which the stock would settle with no fishing.",
        positive=True,
        advice=_CONTRAST,
    )
    initial_depletion = Number(
        1,
        label="Initial depletion",
        symbol="d",
        unit="share of K",
        doc="Biomass in the first year over K. It is 1 if the data begin when the fishery did.",
        positive=True,
        fixed=True,
        span=(0.1, 1.5),
        limits=(0.01, 2.0),
        advice="Fix the initial depletion from what is known of the fishery before the data begin.",
    )

    def peak(self, p: Values) -> Array | float:
        """The fraction of K at which production is greatest."""
        raise NotImplementedError

    def production(self, biomass: Array, p: Values) -> Array:
        return type(self).form(biomass, *(getattr(p, name) for name in self.form_parameters))

    def biomass(self, p: Values) -> Array:
        first = (p.initial_depletion * p.K)[:, 0]
        return production.project(self._production(p), first, self.history().catch)

    def _production(self, p: Values) -> Callable[[Array], Array]:
        arguments = [getattr(p, name)[:, 0] for name in self.form_parameters]
        return partial(_produced, type(self).form, arguments)

    def present(self, p: Values) -> Present:
        """The stock after its last catch, from which projections start."""
        history, biomass = self.history(), self.biomass(p)
        stock = BiomassStock(biomass[:, -1], p.K[:, 0], self._production(p))
        harvest = history.catch / biomass[:, :-1]
        return Present(stock, history.years, biomass, harvest, history.catch, self.unit("{catch}"))

    def guess(self) -> dict[str, float]:
        """A middling r, and a K comfortably above the least that could have given the catches."""
        r = type(self).r
        sizes = np.geomspace(*self.limits()["K"], 200)
        survives = self.biomass(Values(self, {"r": np.full(200, r), "K": sizes}))[:, -1] > 0
        least = sizes[survives.argmax()] if survives.any() else sizes[-1]
        return {"r": r, "K": min(float(f"{1.3 * least:.2g}"), self.limits()["K"][1])}

    def spans(self) -> Ranges:
        catch = self.history().catch
        return {"K": (2 * catch.max(), max(4 * catch.sum(), 40 * catch.max()))}

    def limits(self) -> Ranges:
        catch = self.history().catch
        return {"K": (catch.max() / 2, 1000 * catch.sum())}

    def derive(self, p: Values) -> list[Output]:
        biomass, unit = self.biomass(p), self.unit("{catch}")
        b_msy = self.peak(p) * p.K
        msy = self.production(b_msy, p)
        last, harvest = biomass[:, -1:], self.history().catch[-1] / biomass[:, -2:-1]
        return [
            *self.scores(p, self.residuals_of(biomass)),
            Output(
                "msy",
                "MSY",
                msy,
                unit,
                "Maximum sustainable yield: the largest catch that can be taken every year.",
                headline=True,
            ),
            Output("b_msy", "Biomass at MSY", b_msy, unit, "Where production peaks.", True),
            Output(
                "f_msy",
                "Harvest rate at MSY",
                msy / b_msy,
                "per year",
                "The share of the biomass that MSY takes each year.",
                headline=True,
            ),
            Output(
                "depletion",
                "Depletion now",
                last / p.K,
                "of K",
                "Biomass after the last catch, over the unfished biomass.",
                headline=True,
            ),
            Output("b_over_b_msy", "Last biomass over that at MSY", last / b_msy),
            Output("f_over_f_msy", "Last harvest rate over that at MSY", harvest * b_msy / msy),
            *self.index_quantities(biomass),
        ]

    def tabulate(self, p: Values) -> dict[str, list[Output]]:
        biomass, unit = self.biomass(p), self.data.units["catch"]
        surplus = self.production(biomass, p)[0]
        harvest = np.append(self.history().catch, np.nan) / biomass[0]
        return {
            "sheet": [
                *self.input_columns(),
                Output("biomass", "Biomass", biomass[0], unit, "At the start of the year."),
                Output("production", "Production", surplus, unit, "Added during the year."),
                Output("harvest_rate", "Harvest rate", harvest, doc="Catch over biomass."),
                *self.fit_columns(biomass),
            ]
        }

    def infeasible_reason(self) -> str | None:
        year = self.collapse_year()
        if year is None:
            return None
        if self.r > 2 or self.initial_depletion > 2:
            return (
                f"The stock overshoots K and crashes in {year}. Lower r or the initial depletion."
            )
        return f"{super().infeasible_reason()} Raise K or r."


class Schaefer(ProductionModel):
    """Surplus production that peaks at half the unfished biomass."""

    key = "schaefer"
    title = "Schaefer"
    form = production.schaefer
    equations = {
        **_STEP,
        "Production is greatest at half of K": (
            r"g(B) = r B \left( 1 - \frac{B}{K} \right) \qquad \text{MSY} = \frac{r K}{4}"
        ),
        **_FIT,
    }

    def peak(self, p: Values) -> float:
        return 0.5


class Fox(ProductionModel):
    """Surplus production that peaks at 37% of the unfished biomass."""

    key = "fox"
    title = "Fox"
    form = production.fox
    equations = {
        **_STEP,
        "Production is greatest at K/e, or 37% of K": (
            r"g(B) = r B \, \ln \frac{K}{B} \qquad \text{MSY} = \frac{r K}{e}"
        ),
        **_FIT,
    }

    def peak(self, p: Values) -> float:
        return 1 / np.e


class PellaTomlinson(ProductionModel):
    """Surplus production with a peak that can be moved."""

    key = "pella-tomlinson"
    title = "Pella-Tomlinson"
    form = production.pella_tomlinson
    form_parameters = ("r", "K", "shape")
    equations = {
        **_STEP,
        "The shape p moves the peak: 1 gives Schaefer, and near 0 gives Fox": (
            r"g(B) = \frac{r}{p} B \left( 1 - \left( \frac{B}{K} \right)^p \right)"
            r"\qquad B_{\text{MSY}} = K (1 + p)^{-1/p}"
        ),
        **_FIT,
    }

    shape = Number(
        1,
        label="Shape",
        symbol="p",
        unit="no unit",
        doc="Where production peaks: 1 is the Schaefer model, and near 0 is the Fox model.",
        positive=True,
        span=(0.05, 5.0),
        limits=(1e-3, 10.0),
        advice="Few series can tell the shape: fix it, and compare p = 1 with p near 0.",
    )

    def peak(self, p: Values) -> Array:
        return production.pella_tomlinson_peak(p.shape)


def _produced(form: Callable[..., Array], arguments: list[Array], biomass: Array) -> Array:
    return form(biomass, *arguments)
