"""The settings of a trial of control rules, and its result, for the live page and for the study."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from explorer.advice import rules
from explorer.advice.assessing import FALLBACK
from explorer.advice.operating import OperatingModel
from explorer.advice.performance import Paths
from explorer.advice.procedures import RULES, Tuning
from explorer.core.parameters import Number, Seed
from explorer.core.plottable import Plottable
from explorer.core.results import Output
from explorer.core.settable import Settable
from explorer.data.printing import printed
from explorer.equations import Array

SOURCE = "ICES (1999), Cooperative Research Report 230, 1993 meeting, sections 1.2 and 4.4"
_MANY_FAILURES = 0.05


def share(
    default: float, label: str, unit: str, doc: str, top: float, most: float, minor: bool = False
) -> Number:
    """A number from zero to `most`, whose slider ends at `top`."""
    ends: dict[str, Any] = {"bounds": (0, most), "span": (0, top)}
    return Number(default, label=label, symbol="", unit=unit, doc=doc, minor=minor, **ends)


class TrialSettings(Settable):
    """How each rule is tuned, and the errors that it must put up with."""

    fishing = share(
        1, "Target F", "× F at MSY", "How hard constant F and the hockey stick fish.", 2, 10
    )
    catch = share(1, "Constant catch", "× MSY", "The quota that never changes.", 1.5, 10)
    trigger = share(
        0.7, "Trigger", "× biomass at MSY", "Below this, the hockey stick fishes less hard.", 2, 10
    )
    change = share(
        0.2,
        "Largest change",
        "share per year",
        "The most that the hockey stick's quota may rise or fall. It lapses below the trigger.",
        1,
        1,
    )
    anchovy_share = share(
        0.5, "Anchovy share", "× F at MSY", "The share of the survey's biomass to take.", 1.5, 10
    )
    escapement = share(
        1, "Escapement", "× that at MSY", "What the capelin rule leaves to spawn.", 2.5, 10
    )
    assessment_cv = share(
        0.2, "Assessment error", "CV", "How far the shortcut's estimate is from the truth.", 0.6, 2
    )
    closure = share(
        0.4, "Closure", "× trigger", "Below this, the hockey stick stops fishing.", 1, 1, True
    )
    persistence = share(
        0.5,
        "Persistence of error",
        "correlation",
        "How alike the shortcut's errors are from one year to the next. 0 is the report's case.",
        0.95,
        1,
        True,
    )
    bias = Number(
        1,
        label="Assessment bias",
        symbol="",
        unit="× truth",
        doc="At 1.5 the shortcut overestimates the stock by half, on average.",
        bounds=(0.1, 10),
        span=(0.5, 2),
        minor=True,
    )
    implementation_cv = share(
        0, "Implementation error", "CV", "How far the catch strays from the quota.", 0.5, 2, True
    )
    limit = share(
        0.2, "Limit", "of unfished", "The spawning stock that counts as too low.", 0.6, 1, True
    )
    years = Number(
        20,
        label="Years",
        symbol="",
        unit="",
        doc="How long each rule is followed.",
        whole=True,
        bounds=(2, 50),
        span=(5, 40),
        minor=True,
    )
    seed = Seed(label="Draw new luck", doc="Every rule meets the same luck. A seed repeats it.")


def tuning(values: Any) -> Tuning:
    """From anything that has the settings as attributes."""
    return Tuning(**{one.name: getattr(values, one.name) for one in fields(Tuning)})


def scores(paths: Paths, limit: rules.Number, unit: str) -> list[Output]:
    """Each with a value for every run. Their means are a rule's scores."""
    below = paths.years_below(limit)
    return [
        Output("mean_catch", "Mean catch", paths.mean_catch(), unit, "Over all years and runs."),
        Output(
            "variation",
            "Change",
            100 * paths.variation(),
            "% per year",
            "The average change in catch from one year to the next.",
        ),
        Output(
            "risk",
            "Risk",
            100.0 * (below > 0),
            "%",
            "The runs in which the spawning stock is below the limit at least once.",
        ),
        Output(
            "years_below",
            "Years low",
            100 * below / len(paths.catch),
            "% under limit",
            "The share of all years in which the spawning stock is below the limit.",
        ),
        Output(
            "depletion", "Final stock", 100 * paths.depletion[-1], "% of unfished", "Of spawners."
        ),
    ]


@dataclass(frozen=True, eq=False, repr=False)
class Trial(Plottable):
    """Every rule on the same luck. `paths` holds each rule's runs, by its name."""

    truth: OperatingModel
    paths: Mapping[str, Paths]
    limit: float
    refitted: bool
    covers: str  # the sources of uncertainty that it carries, in words

    @property
    def years(self) -> Array:
        return self.truth.years[-1] + np.arange(len(next(iter(self.paths.values())).biomass))

    def columns(self) -> list[Output]:
        each = [scores(paths, self.limit, self.truth.unit) for paths in self.paths.values()]
        columns = [Output("rule", "Rule", [RULES[name] for name in self.paths], exact=True)]
        for row in zip(*each, strict=True):
            one, means = row[0], np.array([score.values.mean() for score in row])
            columns.append(Output(one.name, one.label, means, one.unit, one.doc))
        if self.refitted:
            failed = np.array([paths.failed.sum() for paths in self.paths.values()])
            columns.append(Output("failed", "Failed refits", failed, doc=FALLBACK, exact=True))
        return columns

    @property
    def table(self) -> pd.DataFrame:
        """Yield, stability and risk, with a row for each rule."""
        return pd.DataFrame({one.name: one.values for one in self.columns()[1:]}, list(self.paths))

    @property
    def warnings(self) -> tuple[str, ...]:
        failed = np.array([paths.failed for paths in self.paths.values()])
        count = f"{failed.sum()} of {failed.size} refits failed ({failed.mean():.0%})."
        found = {
            f"{count} {FALLBACK}": failed.mean() > _MANY_FAILURES,
            "The stock starts below the limit, so judge the rules by their years below it.": (
                next(iter(self.paths.values())).depletion[0, 0] < self.limit
            ),
        }
        return tuple(words for words, applies in found.items() if applies)

    @printed
    def __repr__(self) -> str:
        return "\n".join([self.table.round(1).to_string(), f"Covers {self.covers}", *self.warnings])


def coverage(process: float, assessment: str, implementation: float) -> str:
    sources = {
        "natural variation": process > 0,
        assessment: bool(assessment),
        "implementation error": implementation > 0,
    }
    named = "; ".join(words for words, present in sources.items() if present) or "no chance at all"
    return f"{named}. The true stock's model, parameters and present state are taken as known."
