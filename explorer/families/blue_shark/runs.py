"""The set-ups behind tables 4 to 8 of Apostolaki et al. (2005)."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from explorer.core.model import Model
from explorer.core.parameters import Columns

FIRST_YEAR = 1960  # not printed: inferred from table 7
DATASET = "blue-shark"

_ALL = (1, 2, 3, 4, 5, 6)
_MIXES = ((1, 3, 6), (1, 3), (3, 6))
_ALONE = tuple((number,) for number in _ALL)


@dataclass(frozen=True)
class Run:
    """One printed run: its table, and the numbers of the catch rates that it fits."""

    table: int
    series: tuple[int, ...]

    @property
    def key(self) -> str:
        """Its name as a preset, such as "table-7-1-3"."""
        return f"table-{self.table}" + "".join(f"-{n}" for n in self.series if self.series != _ALL)

    @property
    def title(self) -> str:
        """Its words in the menu."""
        series = "all series" if self.series == _ALL else f"CPUE {'+'.join(map(str, self.series))}"
        return f"Table {self.table}, {series}" + ("" if self.table == 7 else " (approximate)")

    @property
    def settings(self) -> dict[str, Any]:
        """The choices that set the model up as the paper did."""
        return {
            "indices": self.series,
            "gear": "unselective" if self.table == 7 else "selective",
            "pup_curve": "ricker" if self.table == 8 else "beverton-holt",
            "first_year": FIRST_YEAR,
            "record_starts": 1993 if self.table == 6 else 1986,
        }


_TABLES = {7: (_ALL, *_MIXES), 4: (_ALL, *_ALONE), 5: _MIXES, 6: _MIXES, 8: (_ALL, *_ALONE)}
RUNS = MappingProxyType(
    {run.key: run for table, sets in _TABLES.items() for run in (Run(table, s) for s in sets)}
)


def offered(model: Model) -> Mapping[str, str]:
    """Other data have no printed runs."""
    if model.data.about.name != DATASET:
        return {"own": "Your own"}
    return {key: run.title for key, run in RUNS.items()}


def settings(_model: Model, key: str) -> Mapping[str, Any]:
    """What the preset `key` sets."""
    return RUNS[key].settings if key in RUNS else {}


class NumberedColumns(Columns):
    """Columns that may also be chosen by their places from 1, as the paper numbers its series."""

    __slots__ = ()

    def clean(self, model: Any, value: Any) -> tuple[str, ...]:
        offered = self.offered(model)
        places = {str(place): name for place, name in enumerate(offered, start=1)}
        if isinstance(value, str) and value not in offered:
            value = value.split(",")
        items = value if isinstance(value, list | tuple) else [value]
        named = [places.get(str(v).strip(), v) if str(v) not in offered else v for v in items]
        return super().clean(model, named)
