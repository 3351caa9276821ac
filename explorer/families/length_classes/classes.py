"""The questions that a table of lengths may leave open, asked alike on every page."""

from typing import Any

from explorer.advice.sampling import LENGTH_EDGES
from explorer.core.parameters import Choice, Options
from explorer.core.settable import Settable
from explorer.data import CompositeData, Data
from explorer.data.kinds.length_classes import (
    Lengths,
    Reading,
    lengths_of,
    plain_labels,
    position,
    regular_share,
)
from explorer.data.kinds.length_frequency import AGED_SAMPLE, LENGTH_FREQUENCY
from explorer.families.simulated.settings import Simulating
from explorer.inference.words import listed

_LIKELY_MILLIMETRES = 400
_MOSTLY = 0.7


def _tables(model: Any) -> list[Data]:
    data = model.data
    every = data.tables.values() if isinstance(data, CompositeData) else [data] if data else []
    return [one for one in every if one.schema in (LENGTH_FREQUENCY, AGED_SAMPLE)]


def _classed(model: Any) -> list[Data]:
    return [one for one in _tables(model) if "count" in one.arrays]


def _offer(options: Options, asked: bool, second: bool) -> Options:
    """The likelier first, and alone if the tables leave no doubt."""
    return dict(list(options.items())[:: -1 if second else 1][: 1 + asked])


def _labels(model: Any) -> Options:
    told = {one.derived(position) for one in _classed(model)}
    halves = [plain_labels(one) % 1 == 0.5 for one in _classed(model) if None in told]
    second = all(one.all() for one in halves) if halves else told == {0.5}
    return _offer({"lower": "Lower bounds", "midpoint": "Midpoints"}, None in told, second)


def _units(model: Any) -> Options:
    silent = [one for one in _tables(model) if one.units["length"] not in ("cm", "mm")]
    second = any(one.arrays["length"].max() > _LIKELY_MILLIMETRES for one in silent)
    if not silent:
        second = {one.units["length"] for one in _tables(model)} == {"mm"}
    return _offer({"cm": "Centimetres", "mm": "Millimetres"}, bool(silent), second)


def _gaps(model: Any) -> Options:
    shares = [share for one in _classed(model) if (share := one.derived(regular_share))]
    options = {"wider": "The class is wider", "empty": "Empty classes were left out"}
    if not shares:
        return {"wider": "They skip none"}
    return _offer(options, True, min(shares) > _MOSTLY)


class Classed(Settable):
    """A model whose data hold numbers by length class."""

    class_labels = Choice(
        _labels,
        label="The lengths given are",
        doc="Whether 20 stands for a class that starts at 20, or is centred on it.",
    )
    length_unit = Choice(
        _units, label="The file's lengths are in", doc="Results and growth are always in cm."
    )
    class_gaps = Choice(
        _gaps,
        label="Where lengths skip",
        doc="In 20, 22, 24, 28, whether the third class is 4 wide, or no fish was 26.",
    )

    def reading(self) -> Reading:
        return Reading(
            self.value("class_labels") == "midpoint",
            self.value("length_unit") == "mm",
            self.value("class_gaps") == "empty",
        )

    def lengths(self, table: Data) -> Lengths:
        """One of the model's tables as arrays, in cm."""
        reading = self.reading()
        place = next((i for i, one in enumerate(_tables(self)) if one is table), None)
        return self.cached(f"lengths {place}", (table, reading), lambda: lengths_of(table, reading))

    def class_notes(self) -> list[str]:
        """What the tables left open and how it was answered, and the years with no samples."""
        notes = []
        for name, doubt in (
            ("class_labels", "whether its lengths are lower bounds or midpoints"),
            ("length_unit", "whether its lengths are in cm or mm"),
            ("class_gaps", "why its lengths rise by uneven steps"),
        ):
            one = self.declared()[name]
            assert isinstance(one, Choice)
            offered, taken = one.offered(self), self.value(name)
            notes += [
                f"The file does not say {doubt}. Taken: {offered[taken].lower()}. If that is "
                f"wrong, change “{one.label}” (--set {name}={other})."
                for other in offered
                if other != taken
            ]
        for table in _tables(self):
            if table.schema is LENGTH_FREQUENCY and not (seen := self.lengths(table)).sampled.all():
                years = listed(map(str, seen.years[~seen.sampled]))
                notes.append(f"{table.about.title} has no samples in {years}.")
        return notes


def simulated_lengths(stock: Simulating) -> dict[str, Data]:
    """The simulated stock's "catch" and spring "survey" by length."""
    seen, years = stock.observed(), stock.truth().years
    title = "A stock with a known truth (simulated)"
    catch, survey = (
        Lengths.of(years, LENGTH_EDGES, one)
        for one in (seen.catch_at_length, seen.survey_at_length)
    )
    return {
        "catch": catch.to_data(title, unit="thousands"),
        "survey": survey.to_data(title, start=0.0, end=0.0),
    }
