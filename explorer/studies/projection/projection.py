"""Projections and risk: ICES (1999), Cooperative Research Report 230, 1993 meeting, section 4."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.advice import recruitment
from explorer.advice.projection import (
    ADVICE_CORRELATION,
    ADVICE_ERROR,
    Level,
    Policy,
    Recruiting,
    catch_at_unchanged_fishing,
    project,
)
from explorer.advice.reference import LIMIT_SHARE, NAMES, TRIGGER_SHARE, ReferencePoints
from explorer.advice.risk import Outcomes
from explorer.advice.shift import autocorrelation
from explorer.advice.stock import MOST_HARVEST, AgedStock, Present
from explorer.core.biomass import USUAL_PROCESS_SD, BiomassModel
from explorer.core.model import Model
from explorer.core.parameters import Choice, Seed, Setting, bounded
from explorer.core.study import Study
from explorer.core.values import Values
from explorer.data import InputError
from explorer.equations import Array
from explorer.equations.cohort import MOST_F
from explorer.inference.draws import Draws
from explorer.inference.problem import Progress, share, unwatched
from explorer.inference.words import number
from explorer.sheet.workbook.model import Workbook
from explorer.studies.projection import methods, summary
from explorer.studies.projection.futures import NO_POSSIBLE_STOCK, Futures
from explorer.studies.projection.options import ByYear, Levels, kinds_chosen
from explorer.studies.projection.policies import (
    POLICIES,
    SETTINGS,
    STATED,
    SYNONYMS,
    Rules,
    options,
)
from explorer.studies.projection.present import has_present, present_of, with_recruitment_years
from explorer.studies.projection.result import Advice

MOST_RUNS, MOST_YEARS = 20_000, 100
_ASSUMED_RECRUITMENT_SCATTER = 0.5
_ORDER = (
    "policy",
    "catch",
    "fishing",
    "target",
    "anchovy_share",
    "escapement_amount",
    "trigger_as",
    "trigger",
    "trigger_amount",
    "closure",
    "closure_amount",
    "limit_as",
    "limit",
    "limit_amount",
    "years",
    "uncertainty",
    "recruitment",
    "variability",
    "advice_error",
)
# The menus that say whether shares of the unfished stock are used, or amounts, and of what.
_KINDS = {"limit_as": ("limit",), "trigger_as": ("trigger", "closure")}
# With no policy named, the first of these settings that is given chooses it.
_IMPLIED = {"catch": "catch", "fishing": "fishing", "target": "ices", "others": "catch"}
# The settings whose usual values depend on the model's parameters.
_OF_THE_FIT = (
    "fishing",
    "target",
    "limit_amount",
    "trigger_amount",
    "closure_amount",
    "escapement_amount",
    "anchovy_share",
    "variability",
    "correlation",
)
_NOT_AT_THE_FIT = (
    "The parameters are not at their best fit. The runs are drawn about that fit, and the limit "
    "and the rules that you have not set follow it. Fit the model to see their values."
)
_AS = {"share": "Share of unfished", "amount": "Amount"}
_YEARLY = "For each year in turn, with semicolons between them. The last holds from then on."
_FEWEST_FOR_CORRELATION = 10  # year classes
_ANCHOVY_SHARE = 0.5  # of the harvest rate at the target
MOST_STEPS = 30_000_000  # runs x years x options, of a stock with no ages
_STEPS_BY_AGE, _STEPS_BY_SHEET = 5, 30  # how many of those one step counts for


def _rounded(value: float) -> float:
    """To four figures, or to all of a whole part."""
    return float(round(value) if (value := np.nan_to_num(value)) >= 1e4 else f"{value:.4g}")


def _kinds_of_recruitment(study: "Projection") -> dict[str, str]:
    found = {"curve": "About the curve" if study.aged else "Process error", "none": "No variation"}
    if study.now.pairs:
        found |= {"resampled": "Past values", "kernel": "Kernel"}
    return found


class Projection(Study):
    """Carry the stock forward many times, and compare what each option yields and risks.

    The catch and the fishing begin at last year's, and the rules and the limit at the model's
    reference points.
    """

    key = "projection"
    title = "Projection"
    uses_points = NAMES

    now: Present  # at the model's own parameters
    points: ReferencePoints

    policy = Choice(
        POLICIES,
        label="Option",
        doc="A catch or a rate of fishing happens as given. A rule acts on an estimate of the "
        "stock, and so errs.",
    )
    uncertainty = Choice(
        lambda study: methods.offered(study.model),
        label="Present state",
        doc="How the parameters of each run are drawn. A model with an optimiser is fitted afresh.",
    )
    recruitment = Choice(
        _kinds_of_recruitment,
        label="Future years",
        doc="Where good and bad years come from. Past values and the kernel are offered by an "
        "assessment by age, and once a fitted recruitment curve is carried into a stock.",
    )
    limit_as = Choice(
        _AS,
        label="Limit as",
        doc="A share of each run's own unfished stock, or one amount, such as so many tonnes.",
    )
    trigger_as = Choice(
        _AS,
        label="Trigger as",
        doc="Whether the rule turns at shares of each run's own unfished stock, or at amounts.",
    )
    profiles = Choice(
        {"chosen": "This method", "all": "Every method"},
        label="Profiles",
        doc="Whether to overlay the probability profiles of the other methods, which takes longer.",
        minor=True,
    )
    catch = ByYear(
        0.0, label="Catch", unit="{catch}", doc=f"Taken if it is there. {_YEARLY}", most=MOST_YEARS
    )
    fishing = ByYear(
        0.1,
        label="Fishing",
        unit="per year",
        doc=f"F, or catch over biomass in a model with no ages. {_YEARLY}",
        most=MOST_YEARS,
    )
    target = bounded(
        0.1,
        "Target",
        "per year",
        "The rate of fishing that a rule aims for in a healthy stock. It starts at Fmsy, or at "
        "its proxy among the reference points.",
        0,
        MOST_F,
    )
    trigger = bounded(
        TRIGGER_SHARE, "Trigger", "of unfished", "Below this, the rule lowers fishing.", 0, 2
    )
    trigger_amount = bounded(
        0,
        "Trigger",
        "{spawners}",
        "Below this, the rule lowers fishing. It starts at MSY Btrigger.",
        0,
        np.inf,
    )
    closure = bounded(0.1, "Closure", "of unfished", "Below this, the rule stops fishing.", 0, 2)
    closure_amount = bounded(
        0,
        "Closure",
        "{spawners}",
        "Below this, the rule stops fishing. It starts at Blim.",
        0,
        np.inf,
    )
    largest_change = bounded(
        0,
        "Largest change",
        "share per year",
        "The most that the hockey stick's catch may change, above the trigger. 0 is no limit.",
        0,
        1,
        minor=True,
    )
    anchovy_share = bounded(
        0.1,
        "Share taken",
        "of biomass",
        "Of the estimated biomass, but never 25% under last year's catch. It starts at half of "
        "what the target takes.",
        0,
        MOST_HARVEST,
    )
    escapement_amount = bounded(
        0,
        "Escapement",
        "{catch}",
        "The biomass open to fishing that is to be left. It starts at what goes with MSY Btrigger.",
        0,
        np.inf,
    )
    limit = bounded(
        LIMIT_SHARE, "Limit", "of unfished", "Risk is the chance of passing below this.", 0, 1
    )
    limit_amount = bounded(
        0,
        "Limit",
        "{spawners}",
        "Risk is the chance of passing below this. It starts at Blim.",
        0,
        np.inf,
    )
    advice_error = bounded(
        ADVICE_ERROR,
        "Advice error",
        "",
        "How far a rule misjudges the stock: the standard deviation of each year's fresh error in "
        "its logarithm. It is assumed, at the Fcv of ICES's EqSim.",
        0,
        1,
    )
    advice_correlation = bounded(
        ADVICE_CORRELATION,
        "Persistence of error",
        "",
        "The share of one year's advice error that is carried into the next: EqSim's Fphi.",
        0,
        0.95,
        minor=True,
    )
    years = bounded(20, "Years", "", "How far to project.", 1, MOST_YEARS, whole=True)
    variability = bounded(
        0.1,
        "Variability",
        "",
        "Standard deviation of the logarithm of recruits, or of the biomass in a model with no "
        "ages. It is an assumption, unless the recruitment curve has data.",
        0,
        2,
    )
    correlation = bounded(
        0,
        "Correlation",
        "",
        "Between one year's luck and the next. Above 0, bad years come in runs. From an "
        "assessment by age, it starts at that of its own recruits.",
        -0.99,
        0.99,
        minor=True,
    )
    runs = bounded(500, "Runs", "", "How many futures.", 20, MOST_RUNS, whole=True, minor=True)
    others = Levels(
        (),
        label="Other levels",
        doc="Catches or rates for the decision table, with semicolons between them. If empty, "
        "from half to one and a half times the one chosen.",
        minor=True,
    )
    seed = Seed(label="Seed", doc="The same seed repeats a run.")

    def __init__(self, model: Model, /, **values: Any) -> None:
        if not self.suits(model):
            raise InputError(f"{model.title} does not follow a stock's size, so cannot project it.")
        model = with_recruitment_years(model, values.pop("recruitment_years", None))
        with np.errstate(all="ignore"):
            self.now, self.points = present_of(model, Values(model)), model.reference_points
        self._usual = self._usual_settings(model)
        super().__init__(model, **self._usual)
        self.asked = frozenset()
        implied = [policy for name, policy in _IMPLIED.items() if name in values]
        if implied and "policy" not in values:
            values["policy"] = implied[0]
        self.set(**values)

    @np.errstate(all="ignore")
    def _usual_settings(self, model: Model) -> dict[str, Any]:
        now, points, stock = self.now, self.points, self.now.stock
        last = min(float(f"{np.nan_to_num(now.fishing[0, -1], nan=0.1):.2g}"), self._most_fishing())
        target = min(points.known.get(points.target, last), self._most_fishing())
        harvest = (stock.catch_at(np.array([target])) / stock.biomass)[0]

        def kind(amount: float, share: float) -> str:
            conventional = np.isclose(amount, share * stock.unfished_spawners[0], equal_nan=True)
            return "share" if conventional and now.limit is None else "amount"

        return {
            "policy": "ices" if points.target and now.limit is not None else "catch",
            "catch": float(f"{now.catch[-1]:.3g}"),
            "fishing": last,
            "target": _rounded(target),
            "limit_as": kind(points.blim, LIMIT_SHARE),
            "limit_amount": _rounded(points.blim),
            "trigger_as": kind(points.btrigger, TRIGGER_SHARE),
            "trigger_amount": _rounded(points.btrigger),
            "closure_amount": _rounded(min(points.blim, points.btrigger)),
            "anchovy_share": min(_rounded(_ANCHOVY_SHARE * harvest), MOST_HARVEST),
            "escapement_amount": _rounded(points.btrigger * (stock.biomass / stock.spawners)[0]),
            "variability": self._usual_variability(model),
            "correlation": self._usual_correlation(),
            "advice_error": ADVICE_ERROR,
        }

    @classmethod
    def suits(cls, model: Model) -> bool:
        return has_present(model)

    def settings(self) -> dict[str, Setting]:
        """Each menu comes before the numbers that depend on it."""
        found = super().settings()
        return {name: found[name] for name in _ORDER} | found

    def unit(self, template: str) -> str:
        now = self.now
        return template.format(catch=now.unit, spawners=now.spawners_unit or now.unit)

    def with_presets(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Giving only shares, or only amounts, chooses that kind.

        Unless they have been changed, a rule's target is the `fishing` that is given with it, and
        a future with no variation has no advice error.
        """
        values = super().with_presets(values)
        found = kinds_chosen(_KINDS, values)
        policy = str(values.get("policy", self.policy))
        if policy in SYNONYMS:
            values["policy"] = policy = SYNONYMS[policy]
        follow = {}
        if "fishing" in values and "target" in SETTINGS.get(policy, ()):
            follow["target"] = values["fishing"]
        if values.get("recruitment") == "none" or values.get("variability") in (0, "0"):
            follow["advice_error"] = 0
        follow = {k: v for k, v in follow.items() if self.value(k) == self._usual[k]}
        self.asked |= set(follow)
        return found | follow | values

    def _level(self, name: str) -> Level:
        """The limit, the trigger or the closure."""
        is_share = self.value("limit_as" if name == "limit" else "trigger_as") == "share"
        return Level(self.value(name if is_share else f"{name}_amount"), is_share)

    def limit_share(self, unfished: Array) -> Array | float:
        """The limit as a share of each run's unfished spawners."""
        return self.limit_amount / unfished if self.limit_as == "amount" else self.limit

    @property
    def aged(self) -> bool:
        """Whether the stock has ages, and so recruits."""
        return isinstance(self.now.stock, AgedStock)

    def idle(self) -> set[str]:
        """The settings that have no bearing on the chosen option."""
        policy = self.value("policy")
        idle = {name for names in SETTINGS.values() for name in names} - set(SETTINGS[policy])
        for menu, names in _KINDS.items():
            idle |= {name if self.value(menu) == "amount" else f"{name}_amount" for name in names}
        if policy in STATED:
            idle |= {"advice_error", "advice_correlation"}
        return (
            idle if self.value("recruitment") == "curve" else idle | {"variability", "correlation"}
        )

    def _most_fishing(self) -> float:
        return MOST_F if self.aged else MOST_HARVEST

    def _residuals(self) -> Array:
        """The logarithms of any past recruits about the curve, less their mean."""
        stock, pairs = self.now.stock, self.now.pairs
        if not (isinstance(stock, AgedStock) and pairs and pairs[0].size):
            return np.empty(0)
        expected = np.concatenate([stock.recruit(parents) for parents in pairs[0].T])
        logs = np.log(pairs[1][0] / expected)
        return np.asarray(logs - logs.mean())

    def _usual_correlation(self) -> float:
        """That of an assessment's own recruits. Those of a borrowed curve are in no order."""
        residuals = self._residuals()
        if self.now.recruits is None or len(residuals) < _FEWEST_FOR_CORRELATION:
            return 0.0
        return round(float(np.nan_to_num(autocorrelation(residuals))), 2)

    def _usual_variability(self, model: Model) -> float:
        if not self.aged:
            return model.process_sd if isinstance(model, BiomassModel) else USUAL_PROCESS_SD
        if len(residuals := self._residuals()) > 1 and (scatter := residuals.std(ddof=1)) <= 2:
            return round(float(scatter), 2)
        return min(
            model.recruitment_sd if isinstance(model, Recruiting) else _ASSUMED_RECRUITMENT_SCATTER,
            2,
        )

    def check(self) -> None:
        policy = self.value("policy")
        others = () if policy in ("catch", "capelin") else self.others
        if (rate := max(*np.ravel(self.fishing), self.target, *others)) > self._most_fishing():
            raise InputError(
                f"{self.now.fishing_label} must be at most {self._most_fishing():g}, not {rate:g}."
            )
        closure, trigger = self._level("closure").value, self._level("trigger").value
        if closure > trigger and policy != "ices":
            raise InputError(
                "The rule must close the fishery at or below its trigger: the closure is "
                f"{number(closure)}, and the trigger {number(trigger)}."
            )
        if policy in ("catch", "fishing") and (given := np.size(self.value(policy))) > self.years:
            raise InputError(
                f"{self.setting(policy).label} is given for {given} years, but only {self.years} "
                "are projected."
            )
        sheet = isinstance(self.model, Workbook)
        weight = _STEPS_BY_SHEET if sheet else _STEPS_BY_AGE if self.aged else 1
        count = len(self._options()[1])
        if self.runs * self.years * count * weight > MOST_STEPS:
            raise InputError(
                f"{self.runs} runs of {self.years} years for {count} options is too much for this "
                f"model: their product must be at most {MOST_STEPS // weight}. Ask for fewer."
            )
        self.check_present()

    def check_present(self) -> None:
        """Refuse, before any work, a present stock that cannot be drawn."""
        if self.value("uncertainty") in ("none", "survivors"):
            if infeasible_reason := self.model.infeasible_reason():
                raise InputError(f"There is no stock to project. {infeasible_reason}")
            if not self.now.stock.unfished_spawners[0] > 0:
                raise InputError(
                    "This recruitment curve cannot replace even an unfished stock. Choose another."
                )
        methods.check(self.model, self.value("uncertainty"), self.runs, self.seed)

    def _options(self) -> tuple[str, dict[str, Policy]]:
        chosen = self.value("policy")
        shown = dict.fromkeys(("catch", "fishing", "rule", self._usual["policy"], chosen))
        levels = {
            name: tuple(np.ravel(self.value(SETTINGS[name][0])).tolist())
            for name in shown
            if SETTINGS[name]
        }
        trigger, closure, limit = map(self._level, ("trigger", "closure", "limit"))
        rules = Rules(trigger, closure, limit, self.largest_change)
        return options(self.now, chosen, levels, self.others, rules)

    def futures(self) -> Futures:
        """What gives each run its present stock, and its good and bad years."""
        return Futures(
            self.years,
            self.value("seed"),
            self.value("recruitment"),
            self.variability,
            self.correlation,
            self.advice_error,
            self.advice_correlation,
            self._width,
        )

    def _width(self, spawners: Array, recruits: Array) -> float:
        return self.cached(
            "width", self.signature(), lambda: recruitment.kernel_width(spawners, recruits)
        )

    def drawn(self, progress: Progress) -> tuple["Projection", Draws]:
        """This projection of the stock about which its runs are drawn, and the draws.

        Where that is a new fit, what was not set follows the fit and its reference points.
        """
        method = self.value("uncertainty")
        fitted = Projection(methods.centre(self.model, method, share(progress, 0, 0.1)))
        own = {name: self.value(name) for name in self.settings()}
        unset = (name for name in _OF_THE_FIT if name not in self.asked)
        follow = {name: fitted.value(name) for name in unset if own[name] == self._usual[name]}
        rest = share(progress, 0.1, 1)
        draws = methods.draw(self.model.clone(), method, self.runs, self.seed, rest)
        if any(not np.isclose(own[k], follow[k], rtol=0.01) for k in follow.keys() - self.idle()):
            draws = replace(draws, warnings=(_NOT_AT_THE_FIT, *draws.warnings))
        return fitted.set(**own | follow), draws

    @np.errstate(all="ignore")
    def run(self, progress: Progress = unwatched, draws: Draws | None = None) -> Advice:
        """`draws`, if given, stand in for the method named by `uncertainty`."""
        self.check()
        if draws is None:
            fitted, draws = self.drawn(share(progress, 0, 0.4))
            return fitted.run(progress, draws)
        model, method = self.model.clone(), self.value("uncertainty")
        chosen, policies = self._options()
        outcomes: dict[str, list[Outcomes]] = {name: [] for name in policies}
        kept: list[Mapping[str, Array]] = []
        done, futures = 0, self.futures()
        for start, variation in futures.starts(model, draws):
            size = len(start.spawners)
            errors = futures.advice_errors(done, size)
            for place, (name, policy) in enumerate(policies.items()):
                progress(0.4 + 0.3 * (done + size * place / len(policies)) / len(draws))
                paths = project(start, policy, variation, self.years, errors)
                if not np.isfinite(paths.spawners).all():
                    raise InputError(f"{name}: the model gives no stock size in some future year.")
                limit = self.limit_share(paths.unfished)
                outcomes[name].append(Outcomes.of(paths, limit))
                if name == chosen:
                    kept.append(summary.record(start, paths, limit))
            done += size
        if not done:
            raise InputError(NO_POSSIBLE_STOCK)
        runs = {name: np.concatenate([part[name] for part in kept]) for name in kept[0]}
        profiles, remarks = self._other_profiles(model, method, share(progress, 0.7, 1))
        shares = {"limit", "trigger"} - self.idle()
        warnings = summary.warnings(self.now, runs, futures.recruitment, shares)
        return Advice(
            f"Projection. {model.heading}",
            chosen,
            int(self.now.years[-1]),
            self.limit_amount if self.limit_as == "amount" else self.limit,
            summary.fans(self.now, runs),
            summary.risks(self.now, runs),
            {name: Outcomes.joined(parts) for name, parts in outcomes.items()},
            {draws.method: runs["profile"], **profiles},
            self._sources(draws),
            (*methods.warnings(draws, done), *warnings, *self.now.remarks, *remarks),
            "spawners" if self.limit_as == "amount" else "depletion",
            self.points,
            summary.recruits(self.now),
        )

    def _other_profiles(
        self, model: Model, chosen: str, progress: Progress
    ) -> tuple[dict[str, Array], list[str]]:
        names = methods.rivals(model, chosen)
        found, remarks = {}, []
        for place, name in enumerate(names if self.value("profiles") == "all" else ()):
            part = share(progress, place / len(names), (place + 1) / len(names))
            try:
                sample = methods.draw(model, name, self.runs, self.seed, part)
            except InputError as error:
                remarks.append(f"No profile by {methods.offered(model)[name].lower()}. {error}")
                continue
            starts = self.futures().starts(model, sample)
            catches = [catch_at_unchanged_fishing(start) for start, _ in starts]
            if catches:
                found[sample.method] = np.concatenate(catches)
            said = methods.warnings(sample, sum(map(len, catches)))
            remarks += [f"{sample.method}: {warning}" for warning in said]
        return found, remarks

    def _sources(self, draws: Draws) -> dict[str, str]:
        kind = self.value("recruitment")
        how = {
            "curve": "scatter about the curve" if self.aged else "as yearly error in the biomass",
            "resampled": "past values, whatever the stock",
            "kernel": "past values from stocks of like size",
        }
        sources = {"state": draws.method} if draws.covers else {}
        if kind in how and (kind != "curve" or self.variability):
            years = self.now.recruitment_years
            sources["recruitment"] = how[kind] + (", from {}–{}".format(*years) if years else "")
        if self.advice_error and self.value("policy") not in STATED:
            sources["assessment"] = f"an assumed advice error of {self.advice_error:g}"
        return sources
