"""What the assessment would have said in earlier years (ICES 1999, 1993 meeting, section 2.5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.parameters import Number
from explorer.core.plottable import Plottable
from explorer.core.results import SCORES, Track
from explorer.core.study import Study
from explorer.data import InputError
from explorer.data.printing import printed
from explorer.inference.problem import Progress, share, unwatched
from explorer.inference.words import listed, number
from explorer.studies.fitted import Fitted


@dataclass(frozen=True, eq=False, repr=False)
class Peels(Plottable):
    """Assessments on ever fewer years, each known by the last year of its data.

    Each of `series` has years down and assessments across, the full one first; `tracks` label them.
    `estimates` has a row for each assessment, and `failures` says why any is missing. It prints
    under its `title`, with any `warnings`.
    """

    title: str
    tracks: Mapping[str, Track]
    series: Mapping[str, pd.DataFrame]
    estimates: pd.DataFrame
    failures: Mapping[int, str]
    warnings: tuple[str, ...]

    @property
    def errors(self) -> pd.DataFrame:
        """The relative error of each peel's last value, against the full assessment."""
        return pd.DataFrame({name: _errors(table) for name, table in self.series.items()})

    @cached_property
    def rho(self) -> dict[str, float]:
        """Mohn's (1999) rho for each series: the mean of its `errors`."""
        return {name: float(_errors(table).mean()) for name, table in self.series.items()}

    @printed
    def __repr__(self) -> str:
        lines = [
            f"{self.title}\n",
            self.estimates.to_string(float_format=number, na_rep="–"),
            "",
            *(f"Mohn's rho, {self.tracks[k].label}: {rho:+.3f}" for k, rho in self.rho.items()),
            *(f"WARNING {text}" for text in self.warnings),
        ]
        return "\n".join(lines)


def side_by_side(found: Mapping[int, Mapping[str, Track]]) -> dict[str, pd.DataFrame]:
    """The `series` of `Peels`, from each assessment's tracks. The full one comes first."""
    series = {}
    for name in next(iter(found.values())):
        tracks = {last: each[name] for last, each in found.items() if name in each}
        years = np.unique(np.concatenate([np.asarray(track.x, int) for track in tracks.values()]))
        values = np.full((len(years), len(tracks)), np.nan)
        for column, track in enumerate(tracks.values()):
            values[np.searchsorted(years, np.asarray(track.x, int)), column] = np.ravel(
                track.values
            )
        labels = pd.Index(years, name="year"), pd.Index(list(tracks), name="last_year")
        series[name] = pd.DataFrame(values, *labels)
    return series


def _errors(table: pd.DataFrame) -> pd.Series:
    full, *peels = table.to_numpy().T
    errors = []
    for values in peels:
        known = np.flatnonzero(~np.isnan(values))
        usable = len(known) and full[known[-1]] != 0
        errors.append(values[known[-1]] / full[known[-1]] - 1 if usable else np.nan)
    return pd.Series(errors, table.columns[1:], dtype=float)


class Retrospective(Study):
    """Take off the last year of data, assess again, and repeat."""

    key = "retrospective"
    title = "Retrospective analysis"

    peels = Number(
        5,
        label="Years to peel",
        symbol="",
        unit="years",
        doc="How many earlier assessments to make.",
        whole=True,
        bounds=(1, 50),
        span=(1, 15),
    )

    def __init__(self, model: Model, /, **values: Any) -> None:
        """Unless it is told, it peels fewer years off a series too short for the usual number."""
        super().__init__(model, **values)
        while "peels" not in values and self.peels > 1 and self._is_refused():
            self.peels -= 1

    def _is_refused(self) -> bool:
        try:
            self.check()
        except InputError:
            return True
        return False

    @classmethod
    def suits(cls, model: Model) -> bool:
        return model.last_year() is not None

    def check(self) -> None:
        if not self.suits(self.model):
            raise InputError(
                f"{self.model.title} has no series of years to peel. A sheet needs residuals "
                "beside a column of years, and a line plotted against those years."
            )
        self.model.peeled(self.peels)  # it refuses if too little would be left

    def run(self, progress: Progress = unwatched) -> Peels:
        self.check()
        full, last, count = self.model.clone(), self.model.last_year(), self.peels + 1
        found, estimates, failures, warnings = {}, {}, {}, []
        doubted: dict[str, list[str]] = {}
        for peel in range(count):
            progress(peel / count)
            year, watch = last - peel, share(progress, peel / count, (peel + 1) / count)
            try:
                model, doubts = _assessed(full.peeled(peel) if peel else full, watch)
                found[year] = {track.name: track for track in model.compared()}
            except InputError as error:
                if not peel:
                    raise
                failures[year] = str(error)
                warnings.append(f"The assessment to {year} failed, and is left out. {error}")
                continue
            full = full if peel else model
            free = model.estimated if isinstance(model, EstimableModel) else ()
            estimates[year] = {
                output.name: output.values
                for output in model.overview()
                if output.name in free or (output.headline and output.name not in SCORES)
            }
            for doubt in doubts:
                doubted.setdefault(doubt, []).append(str(year))
        warnings += [f"With data to {listed(years)}: {doubt}." for doubt, years in doubted.items()]
        table = pd.DataFrame.from_dict(estimates, "index").rename_axis("last_year")
        title = f"{self.title}. {full.heading}"
        return Peels(title, found[last], side_by_side(found), table, failures, tuple(warnings))


def _assessed(model: Model, progress: Progress) -> tuple[Model, list[str]]:
    """The model with its estimates made, and the titles of the grave checks that it fails."""
    if isinstance(model, EstimableModel) and model.estimated:
        fitted = Fitted.of(model, progress)
        model, checks = fitted.model, fitted.fit.checks
    else:
        checks = model.run_checks()
    if reason := model.infeasible_reason():
        raise InputError(reason)
    return model, [check.title for check in checks if check.grave and not check.passed]
