"""Dynamic surplus-production models, fitted with error in the observations only."""

from dataclasses import replace

import numpy as np

from explorer.core.biomass import USUAL_PROCESS_SD, BiomassModel, MsyPoints
from explorer.core.model import Ranges, Values
from explorer.core.parameters import CONVENTION, Number
from explorer.core.results import Fit
from explorer.core.values import FlatValues
from explorer.data.medium import how
from explorer.equations import Array, production
from explorer.equations.production import fox
from explorer.families.production.equations import pella_tomlinson, pella_tomlinson_peak
from explorer.inference.checks import describe
from explorer.inference.problem import Progress, share, unwatched
from explorer.inference.words import rough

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
SHAPED = {
    "The shape p moves the peak: 1 gives Schaefer, and 0 gives Fox": (
        r"g(B) = \frac{r}{p} B \left( 1 - \left( \frac{B}{K} \right)^p \right)"
        r"\qquad B_{\text{MSY}} = K (1 + p)^{-1/p}"
    ),
}


def shape_parameter(fixed: bool) -> Number:
    """The Pella-Tomlinson shape, for a model to declare."""
    return Number(
        1,
        label="Shape",
        symbol="p",
        unit="no unit",
        doc="Where production peaks: 1 is the Schaefer model, 0 is the Fox model, and below 0 the "
        "peak is at less than 37% of K.",
        fixed=fixed,
        bounds=(-0.99, None),
        span=(-0.8, 3.0),
        limits=(-0.9, 10.0),
        advice="Few series can tell the shape: fix it, and compare p = 1 with p = 0.",
    )


class ProductionModel(BiomassModel):
    """A stock that grows towards K, at a rate r."""

    source = "ICES (1999), Cooperative Research Report 230, 1995 meeting, section 3.3"
    has_closed_form = True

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
        basis=CONVENTION,
    )
    process_sd = Number(
        USUAL_PROCESS_SD,
        label="Process error",
        symbol="σp",
        unit="no unit",
        doc="The standard deviation of good and bad years, in log biomass. The estimates take no "
        "account of it, but their intervals and any projection do.",
        fixed=True,
        bounds=(0, 2),
        span=(0, 0.6),
        minor=True,
        basis=CONVENTION,
    )

    def estimable(self) -> dict[str, Number]:
        found = super().estimable()
        return {k: v for k, v in found.items() if self.integrates_states or k != "process_sd"}

    def start(self, p: Values) -> Array:
        return p.initial_depletion * p.K

    def _msy(self, p: Values) -> tuple[Array, Array]:
        """The biomass at MSY, and MSY."""
        raise NotImplementedError

    def msy_points(self, p: Values) -> MsyPoints:
        if not self.has_closed_form:  # a user's subclass, with a step of its own
            return super().msy_points(p)
        p = FlatValues(p)
        return MsyPoints(p.K, *self._msy(p))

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
    commonly_used = True
    equations = {
        **_STEP,
        "Production is greatest at half of K": (
            r"g(B) = r B \left( 1 - \frac{B}{K} \right) \qquad \text{MSY} = \frac{r K}{4}"
        ),
        **_FIT,
    }

    def step(self, biomass: Array, catch: Array, p: Values) -> Array:
        return biomass + production.schaefer(biomass, p.r, p.K) - catch

    def _msy(self, p: Values) -> tuple[Array, Array]:
        return p.K / 2, p.r * p.K / 4


class Fox(ProductionModel):
    """Surplus production that peaks at 37% of the unfished biomass."""

    key = "fox"
    title = "Fox"
    commonly_used = True
    equations = {
        **_STEP,
        "Production is greatest at K/e, or 37% of K": (
            r"g(B) = r B \, \ln \frac{K}{B} \qquad \text{MSY} = \frac{r K}{e}"
        ),
        **_FIT,
    }

    def step(self, biomass: Array, catch: Array, p: Values) -> Array:
        return biomass + fox(biomass, p.r, p.K) - catch

    def _msy(self, p: Values) -> tuple[Array, Array]:
        return p.K / np.e, p.r * p.K / np.e


class PellaTomlinson(ProductionModel):
    """Surplus production with a peak that can be moved."""

    key = "pella-tomlinson"
    title = "Pella-Tomlinson"
    equations = {
        **_STEP,
        **SHAPED,
        **_FIT,
    }

    shape = shape_parameter(fixed=False)

    def step(self, biomass: Array, catch: Array, p: Values) -> Array:
        return biomass + pella_tomlinson(biomass, p.r, p.K, p.shape) - catch

    def _msy(self, p: Values) -> tuple[Array, Array]:
        b_msy = p.K * pella_tomlinson_peak(p.shape)
        return b_msy, p.r * b_msy / (1 + p.shape)

    def best_fit(self, progress: Progress = unwatched) -> Fit:
        """Where it is the free shape that leaves the estimates loose, the check says so."""
        if "shape" not in self.estimated or len(self.estimated) == 1:
            return super().best_fit(progress)
        fit = super().best_fit(share(progress, 0, 0.7))
        if _is_determined(fit):
            return fit
        ends = fit.intervals["shape"]
        usual = 1.0 if ends.low <= 1 <= ends.high else fit.parameters["shape"]
        held = fit.model.clone().set(shape=usual).fix("shape")
        if not _is_determined(held.best_fit(share(progress, 0.7, 1))):
            return fit
        hold = how(
            page="Untick Shape",
            terminal="Add --fix shape",
            python="Call fix('shape')",
        )
        message = (
            f"These data cannot fix the shape, as few series can: p from {describe(ends)} fits "
            f"almost equally well, and the other estimates move with it. With p held at "
            f"{rough(usual)} the data fix them. {hold}, and compare the answers at p = 1 "
            "(Schaefer) and p = 0 (Fox)."
        )
        checks = (
            replace(check, title="These data cannot fix the shape", message=message)
            if check.name == "determined"
            else check
            for check in fit.checks
        )
        return replace(fit, checks=tuple(checks))


def _is_determined(fit: Fit) -> bool:
    return all(check.passed for check in fit.checks if check.name == "determined")
