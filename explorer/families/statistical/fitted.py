"""What the statistical models of catch at age share: their data, errors and table of CVs."""

from typing import Any, ClassVar

import numpy as np

from explorer.core.composite import CompositeModel
from explorer.core.deferring import Deferring, Pending
from explorer.core.parameters import Number
from explorer.core.results import Output, Table
from explorer.core.values import Values
from explorer.core.vectors import Vector
from explorer.data import STOCK_AT_AGE, Data, at_age
from explorer.equations import Array
from explorer.families.statistical.observed import (
    USUAL_CATCH_SD,
    USUAL_POWER,
    USUAL_SURVEY_SD,
    Observed,
)
from explorer.families.vpa.assessed import Assessed, Estimates
from explorer.inference.problem import Progress

ERRORS = "Errors of observation"
_QUICK_PRECISION = 300  # years times series at age


def scatter(default: float, label: str, symbol: str, doc: str, **more: Any) -> Number:
    """The standard deviation of a logarithm."""
    ranges: Any = {"span": (0.01, 1.5), "limits": (0.002, 5.0), "bounds": (1e-4, 10)}
    advice = "Sources of scatter are hard to tell apart: fix one at a likely value."
    words: Any = {"label": label, "symbol": symbol, "unit": "", "doc": doc, "advice": advice}
    return Number(default, positive=True, **words, **ranges, **more)


def _find_precision(model: Any, _progress: Progress) -> None:
    model.terminal_cvs()


class Statistical(Assessed, CompositeModel, Deferring):
    """An assessment in which the catches have errors, as the surveys do."""

    schema = STOCK_AT_AGE
    example = "icelandic-haddock-at-age"
    infeasible = "the stock cannot be computed"
    residual_name: ClassVar[str]

    catch_sd = scatter(
        USUAL_CATCH_SD, "Catch error", "σc", "The sd of ln catch, at its commonest age."
    )
    survey_sd = scatter(
        USUAL_SURVEY_SD,
        "Survey error",
        "σu",
        "The sd of ln index in the first survey, at its commonest age.",
    )
    rarity_power = Number(
        USUAL_POWER,
        label="Extra error at rare ages",
        symbol="ρ",
        unit="",
        doc="An age k times scarcer than the commonest has k to this power times its error. "
        "0 treats all ages alike; 0.5 is what simple random sampling gives.",
        bounds=(-1, 1.5),
        limits=(-1, 1.5),
        span=(-0.25, 0.75),
        group=ERRORS,
    )
    survey_ratio = Vector(
        lambda model: model.observed().names[2:],
        label="Error of other surveys",
        symbol="σu ratio",
        unit="",
        doc="Each further survey's sd, over the first's.",
        default=1.0,
        per="survey",
        positive=True,
        limits=(0.01, 100.0),
        group=ERRORS,
    )

    # What such a model declares

    def standardised(self) -> Array:
        """Residuals over their standard deviations, in the columns of `observed`."""
        raise NotImplementedError

    def terminal_errors(self) -> Array:
        """The standard errors of `terminal_logs`."""
        raise NotImplementedError

    # What follows from it

    @classmethod
    def validate_data(cls, source: Any) -> Data | None:
        data: Any = super().validate_data(source)
        Observed.of(at_age(data))  # it refuses what cannot be fitted
        return data

    def observed(self) -> Observed:
        return self.cached("observed", (self.aligned(),), lambda: Observed.of(self.aligned()))

    @property
    def surveyed(self) -> bool:
        return len(self.observed().names) > 1

    def _overruled(self) -> list[str]:
        return super()._overruled() + ["survey_sd"] * (not self.surveyed)

    def usually_free(self) -> list[str]:
        several = len(self.observed().names) > 2
        return [name for name in super().usually_free() if several or name != "survey_ratio"]

    def error_sizes(self, p: Values) -> Array:
        """The standard deviation of each column of `observed`, shaped (batch, column)."""
        seen = self.observed()
        by_source = np.hstack([p.catch_sd, p.survey_sd, p.survey_sd * p.survey_ratio])
        return np.asarray(by_source[:, seen.source] * np.exp(p.rarity_power * seen.rarity))

    def terminal_logs(self, p: Values, found: Estimates) -> Array:
        """ln F, ln N and ln survivors in the last year, shaped (batch, 3, age)."""
        fishing, log_n = found.fishing[:, -1], np.log(found.numbers[:, -1])
        return np.stack([np.log(fishing), log_n, log_n - fishing - self.natural(p)[:, -1]], axis=1)

    def derive(self, p: Values) -> list[Output]:
        return [*super().derive(p), *self.scores(p)]

    def tabulate(self, p: Values) -> dict[str, Table]:
        tables = super().tabulate(p) | {"precision": self._precision, "residuals": self._residuals}
        fishing = self.estimates(p).fishing[0]
        tables["fishing_mortality"] = lambda: self.by_age(fishing, "F per year")
        del tables["catch"]  # the residuals hold it
        return tables

    def terminal_cvs(self) -> Array:
        """Of F, N and survivors at each age in the last year: the standard errors of their logs."""
        with np.errstate(all="ignore"):
            return self.cached("terminal CVs", self.signature(), self.terminal_errors)

    def pending(self, table: str) -> Pending | None:
        large = self.observed().logs.size > _QUICK_PRECISION
        waits = table == "precision" and not self.is_cached("terminal CVs", self.signature())
        return _find_precision if large and waits else None

    def _precision(self) -> list[Output]:
        given, logs = self.inputs(), self.terminal_logs(Values(self), self.current())[0]
        kinds = (
            ("f", "F", ""),
            ("numbers", "Numbers", given.units.fish),
            ("survivors", "Survivors", given.units.fish),
        )
        columns = [Output("age", "Age", given.ages, exact=True)]
        for (name, label, unit), log, cv in zip(kinds, logs, self.terminal_cvs(), strict=True):
            columns += [
                Output(name, label, np.exp(log), unit, f"Of {self.last_year()}."),
                Output(f"cv_{name}", "CV", cv, doc="The standard error of its logarithm."),
            ]
        return columns

    def _residuals(self) -> list[Output]:
        seen = self.observed()
        column, row = np.nonzero(seen.seen.T)
        return [
            Output("series", "Series", np.array(seen.names)[seen.source[column]], exact=True),
            Output("age", "Age", seen.ages[seen.age[column]], exact=True),
            Output("year", "Year", seen.years[row], exact=True),
            Output("observed", "Observed", np.exp(seen.logs[row, column])),
            Output("standardised", self.residual_name, self.standardised()[row, column]),
        ]

    def assumptions(self) -> list[str]:
        return [*super().assumptions(), *self.observed().notes]
