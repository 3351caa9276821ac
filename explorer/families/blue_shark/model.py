"""The blue shark assessment: the stock, compared with its catch rates."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from explorer.advice.stock import Present
from explorer.core.composite import CompositeModel
from explorer.core.model import Ranges, Values
from explorer.core.parameters import BIOLOGY, CONVENTION, Basis, Choice, Number, Part, Preset
from explorer.core.provenance import label_of
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.data.errors import InputError
from explorer.data.kinds.catch_and_index import MIN_YEARS
from explorer.data.medium import how
from explorer.equations import Array, cohort
from explorer.equations.maturity import logistic
from explorer.equations.observation import index_residuals
from explorer.families.blue_shark import onward, runs, tables
from explorer.families.blue_shark.data import (
    MOST_YEARS,
    SHARK_CATCHES,
    Record,
    lay_out,
    longline_catches,
)
from explorer.families.blue_shark.equations import (
    AGE_IN_QUARTER,
    AGES,
    SEXES,
    SURVIVAL,
    Course,
    Life,
    Sex,
    beverton_holt,
    follow,
    ricker,
)
from explorer.families.growth.models import GrowthCurve, VonBertalanffy
from explorer.families.growth.weight import LengthWeight
from explorer.families.maturity.model import LogisticMaturity
from explorer.families.parts import units
from explorer.inference.checks import Check
from explorer.inference.components import Component, Normal, Penalty
from explorer.inference.intervals import Interval
from explorer.inference.likelihood import Series
from explorer.inference.priors import Prior
from explorer.inference.words import listed

_CURVES = {"beverton-holt": beverton_holt, "ricker": ricker}
_EARLIER = 40  # years by which fishing may start before the usual one
_PAPER_CATCH = 1e7  # kg a year: the size of the catches for which the paper chose its priors
_BYCATCH, _ANGLING = 6e6, 2e5  # the mean, and also the standard deviation, of those priors
_FIRST_YEARS = 5  # of another stock's record, whose mean takes their place

# The penalty (u / 0.95)^200 on the greatest quarterly harvest rate is nothing below u = 0.9. It
# lets a search settle beside the edge at u = 1, past which a catch cannot be taken.
_MOST_HARVEST, _STEEPNESS, _UNFELT = 0.95, 200, 0.9
_ILLUSTRATION = (
    "An illustration from a paper that gives no advice: not advice for the blue shark stock."
)
_BATCH = 600  # the loop over quarters costs the same for a few hundred stocks as for one


def _known(
    default: float, label: str, unit: str, doc: str, span: tuple[float, float], **more: Any
) -> Number:
    usual: dict[str, Any] = {"fixed": True, "group": "Survival and litters", "span": span}
    usual["basis"] = BIOLOGY
    return Number(default, label=label, symbol="", unit=unit, doc=doc, **usual | more)


def _gear_age(default: float, label: str, doc: str) -> Number:
    span = default - 1, default + 1
    return _known(default, label, "years", doc, span, positive=True, group="Selectivity")


def _early_catch(default: float, label: str, symbol: str) -> Number:
    doc = "The catch in each year of fishing before its record begins."
    return Number(default, label=label, symbol=symbol, unit="kg", doc=doc, bounds=(0, np.inf))


def _first_years(model: "BlueShark") -> dict[str, str]:
    dated = model.data.arrays["year"].astype(int)
    earliest = max(min(runs.FIRST_YEAR, dated[0]) - _EARLIER, dated[-1] - MOST_YEARS + 1, 0)
    return {str(year): str(year) for year in range(earliest, dated[0] + 1)}


def _record_years(model: "BlueShark") -> dict[str, str]:
    dated = model.data.arrays["year"].astype(int)
    return {str(year): str(year) for year in range(dated[0], dated[-1] + 2)}


class BlueShark(CompositeModel):
    """A shark by sex, age and quarter, with priors, and early catches that nobody recorded.

    Growth and maturity differ by sex. Survival and selectivity follow age alone. The defaults are
    those of Apostolaki et al. (2005), table 3.
    """

    key = "blue-shark"
    title = "Blue shark"
    group = Question.CASES
    source = "Apostolaki et al. (2005), appendix 1"
    schema = SHARK_CATCHES
    example = runs.DATASET
    infeasible = "the stock cannot supply its catches"
    fits_mode = True
    integrates_solved = False  # so that the posterior's mode is the fit
    equations = {
        "In the middle of each quarter, each fleet takes a share u; v is selectivity": (
            r"u = \frac{C_y / 4}{\sum_{g,a} N_{g,a} v_a w_{g,a}} \qquad "
            r"N'_{g,a} = N_{g,a} (1 - u v_a)"
        ),
        "At mid-year, females that were mature (m) a year ago bear P pups": (
            r"P = \sum_a N_{\text{female},a} \, m_{a-1} \, \frac{\text{litter}_a}{\text{cycle}}"
        ),
        "Beverton-Holt: pup survival falls from s, to s₀ at the virgin number P₀": (
            r"\frac{1}{S} = \frac{1}{s} + \left( \frac{1}{s_0} - \frac{1}{s} \right) \frac{P}{P_0}"
        ),
        "Ricker: the same two ends, with a steeper fall past P₀": r"S = s \, (s_0 / s)^{P / P_0}",
        "Each catch rate U follows the number of fish open to its fleet": (
            r"\hat{U}_y = q \sum_{g,a} N_{g,a} v_a"
        ),
        "Fit finds the posterior mode. All n points share one scatter": (
            r"\frac{n}{2} \ln \frac{\sum (\ln U - \ln \hat{U})^2}{n} - \sum \ln \text{prior}"
        ),
    }

    # Life history and selectivity

    gear = Choice(
        {"unselective": "Takes all ages alike", "selective": "Selective (approximate)"},
        label="Gear",
        doc="Table 7 takes all ages alike. The paper's selective curve is only drawn, so ours is "
        "a stand-in, chosen to resemble its results.",
        group="Assumptions",
        basis=CONVENTION,
    )
    mortality_factor = _known(
        1,
        "Natural mortality, times the paper's",
        "no unit",
        "Multiplies the rate of natural death at every age from 1. At 1, survival rises from 0.76 "
        "a year at age 1 to 0.91 at age 13.",
        (0.5, 1.5),
        positive=True,
    )
    litter_slope = _known(
        0.6052,
        "Litter, rise with length",
        "pups per cm",
        "How many more pups a longer mother bears.",
        (0.5, 0.8),
        positive=True,
    )
    litter_intercept = _known(
        -91.97, "Litter, intercept", "pups", "Litter = intercept + rise × length.", (-120, -60)
    )
    breeding_cycle = _known(
        2, "Time between litters", "years", "How often a female pups.", (1, 4), positive=True
    )
    longline_age50 = _gear_age(3, "Longline, half selected", "The age at 50% selection.")
    longline_age95 = _gear_age(4.5, "Longline, 95% selected", "The older age at 95% selection.")
    angling_age95 = _gear_age(6, "Anglers, still 95%", "Anglers take the young: 95% at this age.")
    angling_age50 = _gear_age(8, "Anglers, down to half", "The older age at 50% selection.")

    female_growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=310, k=0.13, t0=-1.77),
        label="Female growth",
        group="Growth and maturity",
        doc="Fork length at age, in cm.",
        basis=BIOLOGY,
    )
    male_growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=282, k=0.18, t0=-1.35),
        label="Male growth",
        group="Growth and maturity",
        doc="Fork length at age, in cm.",
        basis=BIOLOGY,
    )
    weight = Part(
        LengthWeight,
        lambda: LengthWeight.bare(a=8.04e-7, b=3.2319),
        label="Weight",
        group="Growth and maturity",
        doc="Weight in kilograms at each length.",
        basis=BIOLOGY,
    )
    female_maturity = Part(
        LogisticMaturity,
        lambda: LogisticMaturity.bare(by="age", x50=4.3, x95=5),
        label="Female maturity",
        group="Growth and maturity",
        doc="The share that is mature. A female first pups a year after she matures.",
        basis=BIOLOGY,
    )
    male_maturity = Part(
        LogisticMaturity,
        lambda: LogisticMaturity.bare(by="age", x50=4, x95=4.5),
        label="Male maturity",
        group="Growth and maturity",
        doc="The share that is mature.",
        basis=BIOLOGY,
    )

    # The stock, its early catches, and what it is fitted to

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
        "how likely that is. Run the posterior.",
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
        basis=CONVENTION,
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
        basis=CONVENTION,
    )

    def record(self) -> Record:
        """The catches and the chosen catch rates, over the years that the model runs."""
        first, reported = int(self.value("first_year")), int(self.value("record_starts"))
        given = self.data, first, reported, self.value("indices")
        return self.cached("record", given, lambda: lay_out(*given))

    def _sex(self, sex: str, p: Values) -> Sex:
        growth, ogive, ages = f"{sex}_growth", f"{sex}_maturity", np.array(AGES, dtype=float)
        parts = self.parts()
        lengths = {
            since: np.maximum(units.at(parts[growth], ages + since, p.part(growth)), 0)
            for since in AGE_IN_QUARTER
        }
        weights = tuple(
            units.at(self.weight, length, p.part("weight")) for length in lengths.values()
        )
        along = lengths[0] if parts[ogive].value("by") == "length" else ages
        return Sex(lengths[0], weights, units.at(parts[ogive], along, p.part(ogive)) * (ages > 0))

    def _selectivity(self, p: Values) -> tuple[Array, Array]:
        ages = np.array(AGES, dtype=float)
        if self.gear == "unselective":
            return np.ones((1, len(ages))), np.ones((1, len(ages)))
        return (
            logistic(ages, p.longline_age50, p.longline_age95),
            logistic(-ages, -p.angling_age50, -p.angling_age95),
        )

    def life(self, p: Values) -> Life:
        """Survival, pups, maturity, weight and selectivity by age, for the parameter sets `p`."""
        female, male = (self._sex(sex, p) for sex in SEXES)
        litter = np.maximum(p.litter_intercept + p.litter_slope * female.length, 0)
        survival = np.array(SURVIVAL) ** p.mortality_factor
        return Life.of(female, male, survival, litter / p.breeding_cycle, self._selectivity(p))

    def likeness(self, name: str, form: Any) -> Any:
        ages = np.array(AGES, dtype=float)
        return form.through(ages, units.now(getattr(self, name), ages))

    def catches(self, p: Values) -> Array:
        """The catches in kg under `p`, recorded or estimated, shaped (year, fleet, batch)."""
        record, early = self.record(), np.hstack([p.historical_bycatch, p.historical_recreational])
        return np.where(record.unrecorded[..., None], early.T, record.catch[..., None])

    def follow(self, p: Values, life: Life | None = None) -> Course:
        """The stock through its years, for the parameter sets `p`. `life` is theirs, if known."""
        size, sparse, curve = p.virgin_biomass[:, 0], p.pup_survival[:, 0], _CURVES[self.pup_curve]
        with np.errstate(all="ignore"):
            return follow(life or self.life(p), size, sparse, curve, self.catches(p))

    def run(self, p: Values) -> tuple[Life, Course]:
        """The life and the course of the parameter sets `p`. A batch of one is cached."""

        def compute() -> tuple[Life, Course]:
            with np.errstate(all="ignore"):
                life = self.life(p)
            return life, self.follow(p, life)

        if p.size > 1:
            return compute()
        numbers = [float(_value(p, name)) for name in self.estimable()]
        return self.cached("run", (self.signature(), numbers), compute)

    # The fit

    def scale(self) -> float:
        """The power of ten that suits the paper's priors to these catches: 1 for its own."""
        catches = longline_catches(self.data)
        usual = catches[catches > 0].mean() if catches.any() else _PAPER_CATCH
        return float(10.0 ** np.round(np.log10(usual / _PAPER_CATCH)))

    def default_priors(self) -> Mapping[str, Prior]:
        # Pups survive no better than fish of age 1.
        factor = 1 if self.is_example() else self.mortality_factor
        most = round(max(SURVIVAL[0] ** factor, 0.05), 3)

        def state() -> dict[str, Prior]:
            scale = self.scale()
            bycatch, angling = self._early().values()
            return {
                "virgin_biomass": Prior.uniform(1e6 * scale, 8e11 * scale),
                "historical_bycatch": Prior.normal(bycatch, bycatch, lower=scale),
                "historical_recreational": Prior.normal(angling, angling, lower=scale),
                "pup_survival": Prior.beta(2, 2, lower=0.02, upper=most),
            }

        return self.cached("default priors", (self.data, most), state)

    def former_priors(self) -> Mapping[str, Prior]:
        scale = self.scale()
        return {
            "historical_bycatch": Prior.normal(_BYCATCH * scale, _BYCATCH * scale, lower=scale),
            "historical_recreational": Prior.normal(
                _ANGLING * scale, _ANGLING * scale, lower=scale
            ),
            "pup_survival": Prior.beta(2, 2, lower=0.02, upper=SURVIVAL[0]),
        }

    def _early(self) -> dict[str, float]:
        """The likeliest early catches: the paper's for its stock, or else the first recorded."""

        def find() -> dict[str, float]:
            angled = self.data.arrays.get("recreational", np.empty(0))
            found = {"historical_bycatch": _BYCATCH, "historical_recreational": _ANGLING}
            for name, catch in zip(found, (longline_catches(self.data), angled), strict=True):
                first = catch[catch > 0][:_FIRST_YEARS]
                own = len(first) and not self.is_example()
                found[name] = float(f"{first.mean() if own else found[name] * self.scale():.2g}")
            return found

        return self.cached("early catches", (self.data,), find)

    def assumed_in_words(self) -> str:
        """With another stock's data, the priors that nobody has given are listed too."""
        names = [n for n in self.priors if n in self.estimated and n not in self.own_priors]
        if self.is_example() or not names:
            return super().assumed_in_words()
        priors = "; ".join(f"{label_of(self, name)} is {self.prior(name).words}" for name in names)
        return f"{super().assumed_in_words()} Assumed priors: {priors}.".strip()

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
        first = min(runs.FIRST_YEAR, years[0]) if self.is_example() else years[0]
        first = max(first, years[-1] - MOST_YEARS + 1)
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
        """The ages of a gear that takes all ages alike, and early catches that no year needs."""
        gear = [name for name, setting in self.declared().items() if setting.group == "Selectivity"]
        early = zip(self._early(), self.record().unrecorded.T, strict=True)
        unused = [name for name, years in early if not years.any()]
        return gear + unused if self.gear == "unselective" else unused

    def default_bases(self) -> dict[str, Basis]:
        idle = self.hidden() if self.data else ()
        return {name: basis for name, basis in super().default_bases().items() if name not in idle}

    def components(self) -> list[Component]:
        record = self.record()
        series = tuple(Series(s.name, record.years[s.rows].astype(float)) for s in record.series)
        return [
            Normal("cpue", "Catch rates", series, solved=True, levelled=True),
            Penalty("harvest", "Harvest limit"),
        ]

    def _matched(self, course: Course) -> list[tuple[Array, Array]]:
        """Each series' residuals and catchability."""
        series = self.record().series
        return [index_residuals(s.values, course.exposed[s.rows, s.fleet].T) for s in series]

    def _compared(self, course: Course) -> dict[str, Array]:
        return {
            "cpue": np.hstack([errors for errors, _ in self._matched(course)]),
            "harvest": (course.harvest.max(axis=(0, 1, 2)) / _MOST_HARVEST) ** _STEEPNESS,
        }

    def compare(self, p: Values) -> dict[str, Array]:
        with np.errstate(all="ignore"):
            return self._compared(self.run(p)[1])

    def batch_size(self) -> int:
        return _BATCH

    def breadth(self) -> int:
        return len(self.record().years) * len(AGES)

    def usually_free(self) -> list[str]:
        return [name for name in super().usually_free() if name not in self.hidden()]

    # Results

    def derive(self, p: Values) -> list[Output]:
        life, course = self.run(p)
        compared, series = self._compared(course), self.record().series
        return [
            *self.scores(p, self.join(p, compared)),
            *tables.status(life, course),
            Output(
                "sigma",
                "Scatter",
                np.sqrt((compared["cpue"] ** 2).mean(axis=1)),
                doc="Standard deviation of the log residuals, shared by all the series.",
            ),
            *(
                Output(f"q_{s.number}", f"Catchability, {s.name}", q, doc="Catch rate per fish.")
                for s, (_, q) in zip(series, self._matched(course), strict=True)
            ),
        ]

    def solved_quantities(self) -> list[tuple[str, str]]:
        return [(f"q_{series.number}", "sigma") for series in self.record().series]

    def trajectories(self, p: Values) -> list[Track]:
        (life, course), record = self.run(p), self.record()
        tracks = tables.tracks(record.years, life, course)
        for series, (_, q) in zip(record.series, self._matched(course), strict=True):
            tracks.append(
                Track(
                    f"predicted_{series.number}",
                    f"Predicted, {series.name}",
                    record.years,
                    course.exposed[:, series.fleet].T * q,
                    observed=(record.years[series.rows], series.values),
                    level=f"q_{series.number}",
                )
            )
        return tracks

    def tabulate(self, p: Values) -> dict[str, Table]:
        (life, course), record = self.run(p), self.record()
        return {
            "sheet": tables.sheet(record, self.catches(p), life, course),
            "data": lambda: tables.inputs(self.data),
            "by_age": lambda: tables.by_age(life, {sex: self._sex(sex, p) for sex in SEXES}),
            "objective": self.shares,
        }

    def present(self, p: Values) -> Present:
        """The stock after its last catch, from which advice starts, for the parameter sets `p`."""
        remarks = (_ILLUSTRATION,) if self.is_example() else ()
        return onward.present(self.record().years, self.catches(p), self.run(p)[1], remarks)

    def last_year(self) -> int:
        return int(self.data.arrays["year"][-1])

    def peeled(self, years: int) -> Self:
        frame, twin = self.data.frame, self.clone()
        kept = frame[frame["year"] <= self.last_year() - years]
        if len(kept) < MIN_YEARS:
            raise InputError(f"Peel fewer than {years} years: a fit needs {MIN_YEARS} of the data.")
        if self.last_year() - years < int(self.value("record_starts")) - 1:
            raise InputError(f"Peel fewer than {years} years: no bycatch record would be left.")
        twin.data = replace(self.data, _frame=kept)
        twin.record()  # it refuses if no series is left
        return twin

    def compared(self) -> list[Track]:
        return tables.tracks(self.record().years, *self.run(Values(self)))

    def infeasible_reason(self) -> str | None:
        life, course = self.run(Values(self))
        if not (gone := np.isnan(course.exposed[:, 0, 0])).any():
            return self._outside_priors()
        if self.gear == "selective" and np.isnan(life.selectivity).any():
            return "The ages of a selectivity curve are the wrong way round. Move them apart."
        pups = cohort.total(course.unfished, life.pups)[0] / course.unfished[0, 0, 1]
        if not np.isfinite(pups):
            return "These fish never mature. Put the age at 95% maturity above that at 50%."
        if pups * self.pup_survival <= 1:
            return (
                "Too few pups are born, or survive, for even an unfished stock to replace itself."
            )
        year = self.record().years[gone.argmax()]
        return f"This stock could not have supplied the catch of {year}. Raise the virgin biomass."

    def _outside_priors(self) -> str | None:
        if np.isfinite(self.quantities["nll"]):
            return None
        values = self.parameters
        for name in (name for name in self.estimated if name in self.priors):
            if not np.isfinite((prior := self.prior(name)).log_density(values[name])):
                return f"{self.setting(name).label} is outside its prior, which is {prior.words}."
        return None

    def assumptions(self) -> list[str]:
        record = self.record()
        notes = [
            "Fit finds the posterior mode, under the priors shown with the posterior. The mode "
            "can lie far from most of the probability.",
            f"The stock is taken to be virgin on 1 January {record.years[0]}.",
            *record.notes,
        ]
        if anglers := [repr(series.name) for series in record.series if series.fleet]:
            notes.append(f"By their headings, these come from anglers: {listed(anglers)}.")
        if self.gear == "selective":
            notes.append("The selectivity is a stand-in, since the paper only draws its own.")
        if not self.is_example():
            notes.append(
                "The priors that you have not given are assumed. That of an early catch is centred "
                f"on the first {_FIRST_YEARS} years of its record. Give your own "
                + how(
                    page="under Uncertainty, Posterior.",
                    terminal="on the page, or in Python.",
                    python="with set_prior.",
                )
            )
        return notes

    def weight_by_size(self) -> tuple[Array, Array, Array]:
        """Sizes across B₀'s prior, the posterior's height at each, and the probability about each.

        The other parameters are held. The heights are over the greatest, and the sizes are evenly
        spaced in their logarithm.
        """

        def find() -> tuple[Array, Array, Array]:
            prior = self.prior("virgin_biomass")
            low, high = prior.quantile([1e-7, 1 - 1e-7])
            sizes = np.geomspace(max(low, min(self._least_biomass(), high) / 4), high, 240)
            rows = self.residuals(Values(self, {"virgin_biomass": sizes}))
            logs = prior.log_density(sizes) - self.likelihood().marginal(rows, integrated=False)
            logs[np.isnan(logs)] = -np.inf
            height = np.exp(logs - logs.max())
            return sizes, height, height * sizes / (height @ sizes)

        with np.errstate(all="ignore"):
            given = self.data, self.held("virgin_biomass"), self.prior("virgin_biomass")
            return self.cached("weight by size", given, find)

    def own_checks(self, intervals: Mapping[str, Interval]) -> list[Check]:
        return [self._room(), *([self._typical()] if "virgin_biomass" in self.estimated else [])]

    def _room(self) -> Check:
        if self.quantities["peak_harvest"] < _UNFELT:
            message = "No fleet takes 90% of the fish open to it in a quarter."
            return Check("harvest_limit", True, "The catches can be taken", message)
        message = (
            "In one quarter a fleet takes over 90% of the fish open to it, so the limit on harvest "
            "holds up the stock's size. Fit more of the catch rates."
        )
        return Check("harvest_limit", False, "The fit rests on the harvest limit", message)

    def _typical(self) -> Check:
        sizes, _, probability = self.weight_by_size()
        if probability[np.abs(np.log(sizes / self.virgin_biomass)) < np.log(3)].sum() > 0.5:
            message = "Most of the probability along B₀ is within a factor of 3 of this fit."
            return Check("mode_is_typical", True, "The mode is typical", message)
        message = (
            "This fit is the posterior's peak, but most of the probability along B₀ is more than "
            "a factor of 3 away from it. Run the posterior, and report both."
        )
        return Check("mode_is_typical", False, "The mode is not typical", message, grave=False)


def _value(p: Values, name: str) -> Any:
    part, _, own = name.rpartition(".")
    return getattr(p.part(part) if part else p, own)[0, 0]
