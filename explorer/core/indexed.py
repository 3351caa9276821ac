"""What every stock fitted to catches and indices shares, whatever its dynamics."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from explorer.core.estimable import EstimableModel
from explorer.core.model import Values
from explorer.core.parameters import Choice, Columns
from explorer.core.questions import Question
from explorer.core.results import Output, Table, Track
from explorer.data import CATCH_AND_INDEX, Data, InputError, Schema
from explorer.data.kinds.catch_and_index import MIN_YEARS
from explorer.equations import Array
from explorer.equations.observation import index_residuals
from explorer.inference.likelihood import Likelihood, Series

# A user's index may be headed with a word that the sheet already uses.
_TAKEN = (
    "year",
    "catch",
    "biomass",
    "production",
    "harvest_rate",
    "predicted",
    "residual",
    "process_error",
    "spawners",
    "recruits",
    "fishing_mortality",
)


@dataclass(frozen=True, eq=False)
class Index:
    """One index, over the years of its `History`. `rows` are those that are fitted."""

    name: str
    key: str  # its column in the sheet
    values: Array
    rows: NDArray[np.intp]
    timing: float = 0.0  # the share of the year that has gone when it sees the stock


@dataclass(frozen=True, eq=False)
class History:
    """The data, ready to use. `years` runs one past the last catch."""

    years: NDArray[np.int64]
    catch: Array
    indices: tuple[Index, ...]
    notes: tuple[str, ...]

    @property
    def fitted(self) -> list[Index]:
        """The indices that count in the fit."""
        return [index for index in self.indices if len(index.rows)]


class IndexedStock(EstimableModel):
    """A stock from which known catches are taken, and which indices follow up to a constant."""

    schema: ClassVar[Schema | None] = CATCH_AND_INDEX
    group: ClassVar[str] = Question.INDEX
    example = "simulated-stock"
    needs_index: ClassVar[bool] = True  # false if it has other data to be fitted to
    infeasible = "the stock cannot supply its catches"

    index_timing = Choice(
        {"start": "Start of year", "mid": "Mid-year"},
        label="Index timing",
        doc="When in the year the index sees the stock. Mid-year uses the average of this "
        "year's and next year's biomass, which suits a catch rate from the whole season.",
    )
    indices = Columns("index", label="Indices to fit", doc="The indices that count in the fit.")

    def biomass(self, p: Values) -> Array:
        """Start-of-year biomass for each set in `p`; NaN once a catch cannot be supplied."""
        raise NotImplementedError

    def derive(self, p: Values) -> list[Output]:
        biomass, unit = self.biomass(p), self.unit("{catch}")
        doc = "After the last catch."
        return [
            *self.scores(p, self.residuals_of(biomass)),
            Output("last_biomass", "Biomass now", biomass[:, -1], unit, doc, headline=True),
            *self.index_quantities(biomass),
        ]

    def tabulate(self, p: Values) -> Mapping[str, Table]:
        biomass, unit = self.biomass(p), self.unit("{catch}")
        stock = Output("biomass", "Biomass", biomass[0], unit, "At the start of the year.")
        return {"sheet": [*self.input_columns(), stock, *self.fit_columns(biomass)]}

    def infeasible_reason(self) -> str | None:
        year = self.collapse_year()
        return None if year is None else f"This stock could not have supplied the catch of {year}."

    def catch_table(self) -> Data:
        """The table of catches and indices, which may be one of several."""
        table: Data = self.data
        return table

    def with_catch_table(self, table: Data) -> Data:
        """The model's data, with another `table` of catches and indices."""
        return table

    def column_of(self, index: Index) -> str:
        """The name of an `index` in the model's data, which may be several tables."""
        names = self.point_columns()
        return next((name for name in names if self.data.series_name(name) == index.name), "")

    def history(self) -> History:
        """The catches and indices, as the settings choose them."""
        depends_on = self.data, self.timings(), self._stored_choice("indices")
        return self.cached("history", depends_on, self._history)

    def timings(self) -> tuple[float, ...]:
        """The share of the year that has gone when each index of the data sees the stock."""
        return (0.5 if self.index_timing == "mid" else 0.0,) * len(
            self.catch_table().columns["index"]
        )

    def _history(self) -> History:
        arrays, notes, indices = self.catch_table().arrays, [], []
        catch = arrays["catch"][np.isfinite(arrays["catch"])]
        years = int(arrays["year"][0]) + np.arange(len(catch) + 1)
        for name, timing in zip(self.catch_table().columns["index"], self.timings(), strict=True):
            values = np.append(arrays[name], np.nan)[: len(years)]
            used = np.isfinite(values) & (name in self.value("indices"))
            if timing and used[-1]:
                used[-1] = False
                notes.append(f"Left out {name!r} in {years[-1]}: mid-year needs that year's catch.")
            if used.sum() == 1:
                used[:] = False
                notes.append(f"Left out {name!r}: a single value says nothing about the trend.")
            key = f"{name}_index" if name in _TAKEN else name
            indices.append(Index(name, key, values, np.flatnonzero(used), timing))
        history = History(years, catch, tuple(indices), tuple(notes))
        if self.needs_index and not history.fitted:
            raise InputError("An index needs values in at least two years to show a trend.")
        return history

    def assumptions(self) -> list[str]:
        return [*self.history().notes, *super().assumptions()]

    def likelihood(self) -> Likelihood:
        history = self.history()
        series = (Series(i.name, history.years[i.rows].astype(float)) for i in history.fitted)
        return Likelihood(tuple(series), solved=len(history.fitted))

    def seen(self, biomass: Array) -> Array:
        """What an index sees in each year, of this start-of-year `biomass`."""
        if self.index_timing == "start":
            return biomass
        middle = np.full_like(biomass, np.nan)
        middle[:, :-1] = (biomass[:, :-1] + biomass[:, 1:]) / 2
        return middle

    def seen_by(self, index: Index, biomass: Array) -> Array:
        """What this `index` sees of a start-of-year `biomass`, where the indices may differ."""
        return self.seen(biomass)

    def compare_index(self, index: Array, biomass: Array) -> tuple[Array, Array]:
        """The residuals of an `index` against the `biomass` that it saw, and its catchability."""
        return index_residuals(index, biomass)

    def residuals(self, p: Values) -> Array:
        return self.residuals_of(self.biomass(p))

    def residuals_of(self, biomass: Array) -> Array:
        """Every fitted index's residuals, for each row of `biomass`."""
        parts = [
            self.compare_index(i.values[i.rows], self.seen_by(i, biomass)[:, i.rows])[0]
            for i in self.history().fitted
        ]
        residuals = parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
        residuals[np.isnan(biomass[:, -1]), 0] = np.nan  # a collapse after the last index
        return residuals

    def suffix(self, index: Index) -> tuple[str, str]:
        """What tells this `index`'s names, and labels, from the others'."""
        return (f"_{index.key}", f", {index.name}") if len(self.history().indices) > 1 else ("", "")

    def index_quantities(self, biomass: Array) -> list[Output]:
        """Each index's catchability and scatter, for each row of `biomass`."""
        found = []
        for index in self.history().fitted:
            seen = self.seen_by(index, biomass)[:, index.rows]
            errors, q = self.compare_index(index.values[index.rows], seen)
            key, words = self.suffix(index)
            found += [
                Output(f"q{key}", f"Catchability{words}", q, doc="Index per unit of biomass."),
                Output(
                    f"sigma{key}",
                    f"Scatter{words}",
                    np.sqrt((errors**2).mean(axis=1)),
                    doc="Standard deviation of the log residuals; roughly the index's CV.",
                ),
            ]
        return found

    def trajectories(self, p: Values) -> list[Track]:
        history, biomass, units = self.history(), self.biomass(p), self.data.units
        years = history.years
        tracks = [Track("biomass", "Biomass", years, biomass, unit=units["catch"])]
        for index in history.fitted:
            observed, (key, words) = index.values[index.rows], self.suffix(index)
            seen = self.seen_by(index, biomass)
            tracks.append(
                Track(
                    f"predicted{key}",
                    f"Predicted{words or ' index'}",
                    years,
                    seen * self.compare_index(observed, seen[:, index.rows])[1],
                    unit=units.get(index.name, ""),
                    observed=(years[index.rows], observed),
                    level=f"q{key}",
                )
            )
        return tracks

    def solved_quantities(self) -> list[tuple[str, str]]:
        keys = [self.suffix(index)[0] for index in self.history().fitted]
        return [(f"q{key}", f"sigma{key}") for key in keys]

    def last_year(self) -> int:
        return int(self.catch_table().arrays["year"][-1])

    def peeled(self, years: int) -> Self:
        table = self.catch_table()
        frame, most = table.frame, len(table.arrays["year"]) - MIN_YEARS
        if years > most:
            raise InputError(f"Peel {most} years at most: a fit needs {MIN_YEARS} of the data.")
        kept = frame.iloc[: len(frame) - years].copy()
        if np.isnan(frame["catch"].iloc[-1]):  # the index runs a year ahead, as it did then
            kept.loc[kept.index[-1], "catch"] = np.nan
        twin = self.clone()
        twin.data = self.with_catch_table(replace(table, _frame=kept))
        twin.history()  # it refuses if no index is left
        return twin

    def compared(self) -> list[Track]:
        history, biomass = self.history(), self.biomass(Values(self))
        known, unit = history.years <= self.last_year(), self.data.units["catch"]
        harvest = history.catch / biomass[:, :-1]
        return [
            Track("biomass", "Biomass", history.years[known], biomass[:, known], unit=unit),
            Track("harvest_rate", "Harvest rate", history.years[:-1], harvest, unit="per year"),
        ]

    def input_columns(self) -> list[Output]:
        """The sheet's years, catches and indices."""
        history, units = self.history(), self.data.units
        catch = np.append(history.catch, np.nan)
        return [
            Output("year", "Year", history.years, exact=True),
            Output("catch", "Catch", catch, units["catch"], "Removed in the year.", source="catch"),
            *(
                Output(i.key, i.name, i.values, units.get(i.name, ""), "An index.", source=i.name)
                for i in history.indices
            ),
        ]

    def predicted(self, biomass: Array, index: Index) -> Array:
        """q B for an `index` and one `biomass`. If that collapses, q is from the years before."""
        seen = self.seen_by(index, biomass)[0]
        rows = index.rows[np.isfinite(seen[index.rows])]
        q = self.compare_index(index.values[rows], seen[rows])[1] if len(rows) else np.nan
        return seen * q

    def fit_columns(self, biomass: Array) -> list[Output]:
        """The sheet's predicted indices and residuals, for one stock's `biomass`."""
        columns = []
        for index in self.history().fitted:
            predicted, (key, words) = self.predicted(biomass, index), self.suffix(index)
            columns += [
                Output(
                    f"predicted{key}",
                    f"Predicted{words or ' index'}",
                    predicted,
                    self.data.units.get(index.name, ""),
                    "Catchability q times biomass.",
                ),
                Output(
                    f"residual{key}",
                    f"Residual{words}",
                    np.log(index.values / predicted),
                    doc="ln(observed) − ln(predicted)",
                ),
            ]
        return columns

    def collapse_year(self) -> int | None:
        """The first year whose catch could not be supplied, if there is one."""
        gone = np.flatnonzero(np.isnan(self.column("biomass")))
        return int(self.history().years[max(gone[0] - 1, 0)]) if len(gone) else None
