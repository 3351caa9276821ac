"""What a projection is asked for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.advice.stock import MOST_HARVEST, AgedStock, Present
from explorer.core.parameters import Choice, Number, Seed, Setting
from explorer.core.study import Study
from explorer.equations import Array
from explorer.equations.cohort import MOST_F
from explorer.studies.projection import methods
from explorer.studies.projection.options import Levels

MOST_RUNS, MOST_YEARS = 20_000, 100
_ASSUMED_PROCESS_ERROR, _ASSUMED_RECRUITMENT_SCATTER = 0.1, 0.5
_ORDER = (
    "policy",
    "catch",
    "fishing",
    "trigger",
    "closure",
    "limit_as",
    "limit",
    "limit_amount",
    "years",
    "uncertainty",
    "recruitment",
)


def _number(default: float, label: str, unit: str, doc: str, *ends: float, **more: Any) -> Any:
    low, high = ends
    return Number(default, label=label, symbol="", unit=unit, doc=doc, bounds=(low, high), **more)


def _futures(study: "ProjectionSettings") -> dict[str, str]:
    found = {"curve": "About the curve" if study.aged else "Process error", "none": "No variation"}
    if study.now.pairs:
        found |= {"resampled": "Past values", "kernel": "Kernel"}
    return found


class ProjectionSettings(Study):
    """The catch and the fishing begin at last year's."""

    now: Present  # at the model's own parameters

    policy = Choice(
        {
            "catch": "Constant catch",
            "fishing": "Constant fishing",
            "rule": "Hockey-stick rule",
            "unchanged": "Last year's fishing",
        },
        label="Option",
        doc="What is held from year to year. The rule lowers fishing when the stock is low.",
    )
    uncertainty = Choice(
        lambda study: methods.offered(study.model),
        label="Present state",
        doc="How the parameters of each run are drawn. All but the sliders start from a new fit.",
    )
    recruitment = Choice(
        _futures,
        label="Future years",
        doc="Where good and bad years come from. Past values and the kernel are offered by an "
        "assessment by age, and once a fitted recruitment curve is carried into a stock.",
    )
    limit_as = Choice(
        {"share": "Share of unfished", "amount": "Amount"},
        label="Limit as",
        doc="A share of each run's own unfished stock, or one amount, such as so many tonnes.",
    )
    profiles = Choice(
        {"chosen": "This method", "all": "Every method"},
        label="Profiles",
        doc="Whether to overlay the probability profiles of the other methods, which takes longer.",
        minor=True,
    )
    catch = _number(0, "Catch", "{catch}", "Taken every year, if it is there.", 0, np.inf)
    fishing = _number(
        0.1,
        "Fishing",
        "per year",
        "F at full selection, or catch over biomass in a model with no ages. The rule's greatest.",
        0,
        MOST_F,
    )
    trigger = _number(0.4, "Trigger", "of unfished", "Below this, the rule lowers fishing.", 0, 2)
    closure = _number(0.1, "Closure", "of unfished", "Below this, the rule stops fishing.", 0, 2)
    limit = _number(0.2, "Limit", "of unfished", "Risk is the chance of passing below this.", 0, 1)
    limit_amount = _number(
        0,
        "Limit",
        "{spawners}",
        "Risk is the chance of passing below this. From an assessment by age, it starts at the "
        "smallest stock seen.",
        0,
        np.inf,
    )
    years = _number(20, "Years", "", "How far to project.", 1, MOST_YEARS, whole=True)
    variability = _number(
        0.1,
        "Variability",
        "",
        "Standard deviation of the logarithm of recruits, or of the biomass in a model with no "
        "ages. It is an assumption, unless the recruitment curve has data.",
        0,
        2,
    )
    correlation = _number(
        0,
        "Correlation",
        "",
        "Between one year's luck and the next. Above 0, bad years come in runs.",
        -0.99,
        0.99,
        minor=True,
    )
    runs = _number(500, "Runs", "", "How many futures.", 20, MOST_RUNS, whole=True, minor=True)
    others = Levels(
        (),
        label="Other levels",
        doc="Catches or rates for the decision table, with semicolons between them. If empty, "
        "from half to one and a half times the one chosen.",
        minor=True,
    )
    seed = Seed(label="Seed", doc="The same seed repeats a run.")

    def settings(self) -> dict[str, Setting]:
        """Each menu comes before the numbers that depend on it."""
        found = super().settings()
        return {name: found[name] for name in _ORDER} | found

    def unit(self, template: str) -> str:
        now = self.now
        return template.format(catch=now.unit, spawners=now.spawners_unit or now.unit)

    def with_presets(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Giving just one kind of limit chooses that kind."""
        kinds = {"limit": "share", "limit_amount": "amount"}
        given = [kind for name, kind in kinds.items() if name in values]
        return ({"limit_as": given[0]} if len(given) == 1 else {}) | super().with_presets(values)

    def limit_share(self, unfished: Array) -> Array | float:
        """The limit as a share of each run's unfished spawners."""
        return self.limit_amount / unfished if self.limit_as == "amount" else self.limit

    @property
    def aged(self) -> bool:
        return isinstance(self.now.stock, AgedStock)

    def idle(self) -> set[str]:
        """The settings that have no bearing on the chosen option."""
        used = {"catch": {"catch"}, "fishing": {"fishing"}, "unchanged": set()}
        every = {"catch", "fishing", "trigger", "closure"}
        idle = every - used.get(self.value("policy"), every - {"catch"})
        idle |= {"limit" if self.limit_as == "amount" else "limit_amount"}
        return (
            idle if self.value("recruitment") == "curve" else idle | {"variability", "correlation"}
        )

    def _most_fishing(self) -> float:
        return MOST_F if self.aged else MOST_HARVEST

    def _usual_variability(self, model: Any) -> float:
        stock, pairs = self.now.stock, self.now.pairs
        if not isinstance(stock, AgedStock):
            return _ASSUMED_PROCESS_ERROR
        if pairs:
            with np.errstate(all="ignore"):
                expected = np.concatenate([stock.recruit(one) for one in pairs[0].T])
                scatter = np.log(pairs[1][0] / expected).std(ddof=1)
            if scatter <= 2:
                return round(float(scatter), 2)
        return min(getattr(model, "recruitment_sd", _ASSUMED_RECRUITMENT_SCATTER), 2)
