"""The blue shark stock: what is unknown about it, what is believed, and how it is fished."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.core.model import Ranges, Values
from explorer.core.parameters import Choice, Number, Preset
from explorer.equations import Array
from explorer.families.blue_shark import equations, runs
from explorer.families.blue_shark.data import MOST_YEARS, SHARK_CATCHES
from explorer.families.blue_shark.life import SharkLife
from explorer.families.blue_shark.record import Record, lay_out, longline_catches
from explorer.inference.priors import Prior

_CURVES = {"beverton-holt": equations.beverton_holt, "ricker": equations.ricker}
_EARLIER = 40  # years by which fishing may start before the usual one
_PAPER_CATCH = 1e7  # kg a year: the size of the catches for which the paper chose its priors
_BYCATCH, _ANGLING = 6e6, 2e5  # the mean, and also the standard deviation, of those priors


def _first_years(model: Any) -> dict[str, str]:
    dated = model.data.arrays["year"].astype(int)
    earliest = max(min(runs.FIRST_YEAR, dated[0]) - _EARLIER, dated[-1] - MOST_YEARS + 1, 0)
    return {str(year): str(year) for year in range(earliest, dated[0] + 1)}


def _record_years(model: Any) -> dict[str, str]:
    dated = model.data.arrays["year"].astype(int)
    return {str(year): str(year) for year in range(dated[0], dated[-1] + 2)}


def _early_catch(default: float, label: str, symbol: str) -> Number:
    doc = "The catch in each year of fishing before its record begins."
    return Number(default, label=label, symbol=symbol, unit="kg", doc=doc, bounds=(0, np.inf))


class SharkStock(SharkLife):
    """The dynamics, with no comparison to the catch rates."""

    schema = SHARK_CATCHES
    example = runs.DATASET

    preset = Preset(
        runs.offered,
        runs.settings,
        label="Run",
        doc="One of the paper's set-ups. Choose it, then press Fit. Those marked approximate need "
        "a selectivity that the paper only draws.",
    )
    virgin_biomass = Number(
        3e8,
        label="Virgin mature biomass",
        symbol="B₀",
        unit="kg",
        doc="The weight of mature fish, of both sexes, before any fishing.",
        positive=True,
        advice="A stock too large to feel the catches fits nearly as well, so the prior decides "
        "how likely that is. Run the posterior, under Uncertainty.",
    )
    historical_bycatch = _early_catch(_BYCATCH, "Early bycatch", "Hc")
    historical_recreational = _early_catch(_ANGLING, "Early anglers' catch", "Hr")
    pup_survival = Number(
        0.5,
        label="Pup survival when few",
        symbol="s",
        unit="per year",
        doc="The share of pups that live a year when the stock is tiny. It sets how fast the "
        "stock can rebuild.",
        bounds=(0, 1),
        span=(0.02, 0.76),
        limits=(0.001, 0.999),
    )
    first_year = Choice(
        _first_years,
        label="Fishing starts",
        doc="The stock is virgin on 1 January of this year. The paper does not say: 1960 is "
        "inferred.",
        group="Assumptions",
    )
    record_starts = Choice(
        _record_years,
        label="Bycatch record starts",
        doc="The first year whose bycatch is believed. Before it, the early bycatch stands in.",
        group="Assumptions",
    )
    indices = runs.NumberedColumns(
        "index", label="Catch rates to fit", doc="The series that count. Every point weighs alike."
    )
    pup_curve = Choice(
        {"beverton-holt": "Beverton-Holt", "ricker": "Ricker"},
        label="Pup survival",
        doc="How the survival of pups falls as more are born.",
        group="Assumptions",
    )

    def record(self) -> Record:
        first, reported = int(self.value("first_year")), int(self.value("record_starts"))
        given = self.data, first, reported, self.value("indices")
        return self.cached("record", given, lambda: lay_out(*given))

    def scale(self) -> float:
        """The power of ten that suits the paper's priors to these catches: 1 for its own."""
        catches = longline_catches(self.data)
        usual = catches[catches > 0].mean() if catches.any() else _PAPER_CATCH
        return float(10.0 ** np.round(np.log10(usual / _PAPER_CATCH)))

    def default_priors(self) -> Mapping[str, Prior]:
        def state() -> dict[str, Prior]:
            scale = self.scale()
            bycatch, angling = _BYCATCH * scale, _ANGLING * scale
            return {
                "virgin_biomass": Prior.uniform(1e6 * scale, 8e11 * scale),
                "historical_bycatch": Prior.normal(bycatch, bycatch, lower=scale),
                "historical_recreational": Prior.normal(angling, angling, lower=scale),
                "pup_survival": Prior.beta(2, 2, lower=0.02, upper=0.76),
            }

        return self.cached("default priors", (self.data,), state)

    def catches(self, p: Values) -> Array:
        """Recorded or estimated, shaped (year, fleet, batch)."""
        record, early = self.record(), np.hstack([p.historical_bycatch, p.historical_recreational])
        return np.where(record.unrecorded[..., None], early.T, record.catch[..., None])

    def follow(self, p: Values, life: equations.Life | None = None) -> equations.Course:
        size, sparse, curve = p.virgin_biomass[:, 0], p.pup_survival[:, 0], _CURVES[self.pup_curve]
        with np.errstate(all="ignore"):
            return equations.follow(life or self.life(p), size, sparse, curve, self.catches(p))

    def _early(self) -> dict[str, float]:
        return {
            "historical_bycatch": float(f"{_BYCATCH * self.scale():.2g}"),
            "historical_recreational": float(f"{_ANGLING * self.scale():.2g}"),
        }

    def _least_biomass(self) -> float:
        """Roughly the smallest stock that could have given the catches, at the priors' modes."""

        def find() -> float:
            sizes = np.geomspace(1e6, 1e11, 80) * self.scale()
            usual = self.clone().set(**self._early(), **self._years(), pup_survival=0.5)
            last = usual.follow(Values(usual, {"virgin_biomass": sizes})).exposed[-1, 0]
            return float(sizes[np.isfinite(last).argmax()])

        given = self.held(*self._early(), "virgin_biomass", "pup_survival")
        return self.cached("least", (self.data, given), find)

    def _years(self) -> dict[str, str]:
        years = self.data.arrays["year"].astype(int)
        reported = years[(longline_catches(self.data) > 0).argmax()]
        first = max(min(runs.FIRST_YEAR, years[0]), years[-1] - MOST_YEARS + 1)
        return {"first_year": str(first), "record_starts": str(reported)}

    def guess(self) -> dict[str, Any]:
        size = float(f"{1.5 * self._least_biomass():.2g}")
        return {"virgin_biomass": size, **self._early(), **self._years()}

    def spans(self) -> Ranges:
        size = self.guess()["virgin_biomass"]
        return {
            "virgin_biomass": (size / 3, 12 * size),
            **{name: (self.scale(), 4 * value) for name, value in self._early().items()},
        }

    def limits(self) -> Ranges:
        """Wide, since the priors in force confine a fit."""
        early = {name: (0.0, 1000 * value) for name, value in self._early().items()}
        return early | {"virgin_biomass": (1e3 * self.scale(), 1e15 * self.scale())}

    def hidden(self) -> list[str]:
        unused = zip(self._early(), self.record().unrecorded.T, strict=True)
        return super().hidden() + [name for name, years in unused if not years.any()]
