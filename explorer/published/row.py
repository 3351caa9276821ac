"""One printed result, and how ours compares with it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from explorer.core.model import Model
from explorer.equations import Array
from explorer.inference.words import number, rough
from explorer.published.tolerance import Tolerance, in_full

Printed = float | Mapping[Any, float]  # a number, or a series by its labels

AGREES, CALIBRATED, APPROXIMATE = "Agrees", "Calibrated", "Approximate"
DIFFERS, NOT_REPRODUCED = "Differs", "Not reproduced"


@dataclass(frozen=True, eq=False)
class Row:
    """A printed number or series. It can agree only `within` a tolerance, which has a basis.

    `relative` and `absolute` bound a gap that was measured, to show a change in our result. Inside
    them alone, a row is approximate. With none of the three, it is declared not reproduced.
    `ours` names a quantity or a parameter, or is a function of the model. `reference` is what an
    independent implementation of our conventions gives. `calibrated` marks agreement that was
    arranged, and so proves nothing.
    """

    what: str
    printed: Printed
    ours: str | Callable[[Any], Any]
    unit: str = ""
    _: KW_ONLY
    within: Tolerance | None = None
    relative: float | None = None
    absolute: float | None = None
    reference: Printed | None = None
    reference_within: float = 1e-4
    reason: str = ""
    calibrated: bool = False
    table: str = ""
    dates: bool = False  # so that a gap is never a percentage

    def __post_init__(self) -> None:
        if (self.calibrated or self.within is None) and not self.reason:
            raise ValueError(f"{self.what!r} is calibrated or cannot agree, so needs a reason.")
        if self.within and not self.within.suits(self.aligned(self.printed)):
            raise ValueError(f"{self.what!r} is printed with more digits than its tolerance says.")

    @property
    def bounded(self) -> bool:
        """Whether a measured gap is held within a bound."""
        return self.relative is not None or self.absolute is not None

    @property
    def notes(self) -> list[str]:
        """How its tolerance was derived, and the reason for any gap."""
        return [note for note in (self.within and self.within.derivation, self.reason) if note]

    @property
    def labels(self) -> list[Any]:
        """The years, ages or other labels of a printed series. A single number has none."""
        return list(self.printed) if isinstance(self.printed, Mapping) else []

    @property
    def tolerance(self) -> str:
        """The gap that counts as agreement, in words."""
        return str(self.within or "")

    @property
    def bound(self) -> str:
        """The bound on a measured gap, in words."""
        relative = [f"{rough(100 * self.relative)}%"] if self.relative is not None else []
        return " or ".join(relative + ([] if self.absolute is None else [in_full(self.absolute)]))

    def compare(self, subject: Any) -> "Comparison":
        """Against a model as it now is, or against the result of a case's study."""
        if callable(self.ours):
            found = self.ours(subject)
        else:
            found = (subject.parameters | subject.quantities)[self.ours]
        return Comparison(self, self.aligned(self.printed), self.aligned(found))

    def aligned(self, values: Any) -> Array:
        """`values` in the order of `labels`, with NaN for any that are lacking."""
        if isinstance(values, Mapping):
            values = [values.get(label, math.nan) for label in self.labels]
        return np.asarray(values, dtype=float).reshape(len(self.labels) or 1)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A row's printed values and ours. A series is summarised where its gap is largest."""

    row: Row
    printed: Array
    ours: Array

    @property
    def _by_difference(self) -> bool:
        row = self.row
        if row.dates or 0 in self.printed:
            return True
        if row.bounded:
            return row.relative is None
        return row.within is not None and not row.within.relative

    @property
    def gaps(self) -> Array:
        """Ours less the printed: a fraction of it, unless it is judged by the difference."""
        return (self.ours - self.printed) / (1 if self._by_difference else np.abs(self.printed))

    @property
    def worst(self) -> int:
        """The first of those that tie, so that rounding error does not choose among them."""
        sizes = np.nan_to_num(np.abs(self.gaps), nan=np.inf, posinf=np.inf)
        return int(np.argmax(sizes >= sizes.max() * (1 - 1e-6) - 1e-12))

    @property
    def gap(self) -> float:
        """The worst of the gaps."""
        return float(self.gaps[self.worst])

    @property
    def _inside_bound(self) -> bool:
        row = self.row
        allowed = np.maximum(row.absolute or 0, (row.relative or 0) * np.abs(self.printed))
        return row.bounded and bool(np.all(np.abs(self.ours - self.printed) <= allowed))

    @property
    def verdict(self) -> str:
        """Whether ours agrees with what was printed, in words."""
        row = self.row
        if row.within is None and not row.bounded:
            return NOT_REPRODUCED
        sizes = np.abs(self.ours - self.printed)
        if row.within and np.all(sizes <= row.within.allowed(self.printed)):
            return CALIBRATED if row.calibrated else AGREES
        return APPROXIMATE if self._inside_bound else DIFFERS

    @property
    def faults(self) -> list[str]:
        """Whatever the row promises that does not hold."""
        row, faults = self.row, []
        if not np.isfinite(self.ours).all():
            faults.append("has no value")
        elif row.bounded and not self._inside_bound:
            faults.append(f"is not within {row.bound} of the printed {self.printed}")
        elif self.verdict == DIFFERS or (self.verdict == APPROXIMATE and not row.reason):
            faults.append(f"is not within {row.tolerance} of the printed {self.printed}")
        if row.reference is not None:
            reference = row.aligned(row.reference)
            if not np.allclose(self.ours, reference, rtol=row.reference_within, atol=0):
                faults.append(
                    f"is not within {row.reference_within:g} of the reference {reference}"
                )
        return [f"{row.what}: {self.ours} {fault}" for fault in faults]

    def words(self) -> dict[str, str]:
        """The cells of a table for people to read."""
        row, at = self.row, self.worst
        printed, ours = float(self.printed[at]), float(self.ours[at])
        return {
            "what": row.what,
            "where": f"largest gap of {len(row.labels)}, at {row.labels[at]}" if row.labels else "",
            "printed": in_full(printed),
            "ours": number(ours),
            "gap": self._gap_words(printed),
            "verdict": self.verdict,
        }

    def _gap_words(self, printed: float) -> str:
        if not math.isfinite(self.gap):
            return "–"
        if self._by_difference:  # to the last place that `number` shows
            places = max(0, 3 - math.floor(math.log10(abs(printed) or 1)))
            size, sign = f"{abs(self.gap):.{places}f}", ""
        else:
            size, sign = f"{abs(100 * self.gap):.1f}", "%"
        return ("" if float(size) == 0 else "+" if self.gap > 0 else "−") + size + sign


def by_row(column: str, table: str = "sheet") -> Callable[[Model], dict[Any, float]]:
    """A column of one of a model's tables, labelled by the table's first column."""

    def read(model: Model) -> dict[Any, float]:
        columns = model.columns()[table]
        values = next(output.values for output in columns if output.name == column)
        return dict(zip(columns[0].values, values, strict=True))

    return read


def near_reference(reference: float, margin: float) -> dict[str, Any]:
    """An independent value that is known only to within a margin."""
    return {"reference": reference, "reference_within": margin / abs(reference)}
