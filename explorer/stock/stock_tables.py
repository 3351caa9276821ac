"""The tables of a whole stock. Its report, its workbook and its zip all hold these."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from explorer.advice.reference import LABELS, ReferencePoints
from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.core.parameters import Choice, Number
from explorer.core.questions import Step
from explorer.core.results import Output
from explorer.data import Data
from explorer.stock import biology, traits
from explorer.stock.analysis import address
from explorer.stock.origins import agree
from explorer.stock.results import Result, amount, data_label
from explorer.stock.stock import Stock
from explorer.stock.studies import StudyRecord
from explorer.stock.tables import Extra
from explorer.studies.catch_options.risk import Risks
from explorer.studies.catch_options.table import OptionsTable
from explorer.studies.findings import Table
from explorer.studies.projection.options import Levels

Measure = tuple[str, str]  # a label and a unit

_POINT_HEADINGS = "Point", "Value", "Unit", "Basis", "Origin"


def _table(title: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> Table:
    return Table(title, pd.DataFrame(list(rows), columns=list(headings), dtype=object))


def _summary(results: Sequence[Result]) -> Table:
    """A row for each of the `results`, with its verdict and main numbers."""
    rows = (
        (
            one.title,
            data_label(one.data),
            f"{one.standing} {one.out_of_date}".strip(),
            "; ".join(f"{o.label}: {amount(o)}" for o in one.in_brief),
        )
        for one in results
    )
    return _table("Results", ("Analysis", "Data", "Verdict", "Main results"), rows)


def comparisons(results: Sequence[Result]) -> dict[Step, dict[Measure, dict[Result, Output]]]:
    """At each step, whatever several of the `results` have estimated in the same unit."""
    found: dict[Step, dict[Measure, dict[Result, Output]]] = {}
    for one in results:
        for output in one.headlines:
            at_step = found.setdefault(one.model.workflow_step, {})
            at_step.setdefault((output.label, output.unit), {})[one] = output
    shared = {
        step: {measure: by for measure, by in measures.items() if len(by) > 1}
        for step, measures in found.items()
    }
    return {step: measures for step, measures in shared.items() if measures}


def _side_by_side(results: Sequence[Result]) -> Iterator[Table]:
    for step, measures in comparisons(results).items():
        among = [one for one in results if any(one in by for by in measures.values())]
        rows = [
            ("Verdict", "", *(one.standing for one in among)),
            *(
                (*measure, *(by[one].values if one in by else None for one in among))
                for measure, by in measures.items()
            ),
        ]
        yield _table(f"{step} side by side", ("Of", "Unit", *(one.title for one in among)), rows)


def _estimates(results: Sequence[Result]) -> Table:
    def row(one: Result, output: Output) -> tuple[Any, ...]:
        ends = one.intervals.get(output.name)
        interval: tuple[Any, ...] = (None, None, "")
        if ends is not None:
            sides = {"below": ends.open_low, "above": ends.open_high}
            interval = *ends, " and ".join(side for side, is_open in sides.items() if is_open)
        named = one.title, output.label, output.name, output.values, output.unit
        return *named, one.role(output.name), *interval, one.standing

    headings = "Analysis", "Of", "Name", "Value", "Unit", "Role", "95% low", "95% high", "Open"
    rows = (row(one, output) for one in results for output in one.model.overview())
    return _table("Estimates", (*headings, "Verdict"), rows)


def _checks(results: Sequence[Result]) -> Table:
    rows = (
        (one.title, check.title, "Passed" if check.passed else "Warning", check.message)
        for one in results
        for check in one.checks
    )
    return _table("Checks", ("Analysis", "Check", "Outcome", "In full"), rows)


def data_used(results: Sequence[Result]) -> Table:
    """Each table of data behind the `results`, with the analyses that use it."""
    users: dict[tuple[Any, ...], list[str]] = {}
    for one in results:
        for described in _described(one.data) if one.data else ():
            users.setdefault(described, []).append(one.model.title)
    rows = ((*described, ", ".join(dict.fromkeys(titles))) for described, titles in users.items())
    headings = "Data", "Kind", "Holds", "Rows", "Years", "Source", "Used by"
    return _table("Data used", headings, rows)


def _described(data: Data) -> Iterator[tuple[Any, ...]]:
    for key, table in (data.parts or {"": data}).items():
        about, units = table.about, table.units
        columns = ", ".join(f"{c} ({units[c]})" if units.get(c) else c for c in table.arrays)
        years = "{}–{}".format(*table.years) if table.years else ""
        holds = f"{key.replace('_', ' ').capitalize()}: {columns}" if key else columns
        source = about.source if about.source != about.first_title else ""
        yield about.title, about.kind, holds, len(table.frame), years, source


def files(stock: Stock, results: Sequence[Result]) -> Table:
    """The files of a `stock`, with those of the `results` that were read from each."""

    def readers(name: str) -> str:
        read = (r for r in results if r.analysis.reading and name in r.analysis.reading.files)
        return ", ".join(dict.fromkeys(one.model.title for one in read))

    rows = ((name, len(f.content), f.digest, readers(name)) for name, f in stock.files.items())
    return _table("Files", ("File", "Bytes", "SHA-256 begins", "Read by"), rows)


def biology_used(stock: Stock, results: Sequence[Result]) -> Table:
    """The biology of a `stock`, with those of the `results` that use each part as it now is."""

    def uses(result: Result, entry: biology.Entry) -> bool:
        model, had = result.analysis.model, biology.taken(result.analysis)
        slots = (s for s in traits.slots(model) if s.name in had and s.trait == entry.trait)
        return any(agree(had[s.name].values, entry.filling(s, model)[1].values) for s in slots)

    entries = biology.in_force(stock.biology.entries(stock.analyses)).values()
    rows = (
        (
            traits.in_words(entry.trait, entry.sex).capitalize(),
            ", ".join(f"{one.label} = {amount(one)}" for one in entry.numbers),
            entry.origin[:1].upper() + entry.origin[1:],
            " ".join(r.standing for r in results if _is_stale_source(r, entry)),
            ", ".join(one.title for one in results if uses(one, entry)),
        )
        for entry in sorted(entries, key=lambda one: (traits.TRAITS.index(one.trait), one.sex))
    )
    return _table("Biology", ("Of", "Values", "From", "State", "Used by"), rows)


def _is_stale_source(result: Result, entry: biology.Entry) -> bool:
    return bool(result.out_of_date) and not entry.typed_in and address(result.model) == entry.source


def reference_points(points: ReferencePoints) -> Table:
    """Those of the `points` that have a value, and Fmsy in any case, with their origins."""
    table = points.table.loc[[name for name in LABELS if name in (*points.known, "f_msy")]]
    found = _table("Reference points", _POINT_HEADINGS, table.itertuples(index=False))
    return replace(found, note=" ".join(points.remarks))


def catch_options(table: OptionsTable, risks: Risks) -> Table:
    """The `table` with its `risks`, under headings in words."""
    frame = table.frame(100 * risks.chances).rename(columns=table.headings())
    return Table("Catch options", frame, note=" ".join([table.basis, *risks.warnings]))


def forecast_assumptions(table: OptionsTable) -> Table:
    """What a `table` of catch options assumes."""
    averaged = ((what, None, "", f"The mean of {y}") for what, y in table.years_averaged().items())
    return _table(
        "Forecast", ("Assumed", "Value", "Unit", "From"), (*table.assumptions(), *averaged)
    )


def _all_points(results: Sequence[Result]) -> Table:
    rows = (
        (one.title, *row)
        for one in results
        if one.advised
        for row in reference_points(one.advised.reference_points).frame.itertuples(index=False)
    )
    return _table("Stock's reference points", ("Analysis", *_POINT_HEADINGS), rows)


def _assumptions(results: Sequence[Result]) -> Table:
    """What was assumed for each of the `results`, and in reading its data."""
    rows = (
        (one.title, words)
        for one in results
        for words in (one.model.assumed_in_words(), *one.model.notes)
        if words
    )
    return _table("Assumed", ("Analysis", "What was assumed"), rows)


def settings_of(record: StudyRecord) -> str:
    """How the study of a `record` was run, in the words of its form, with its seed."""
    study, said = record.set_up(), []
    for name, value in record.settings_used().items():
        if study is None or name not in study.settings():
            said.append(f"{name}: {_setting(value)}")
        elif value not in ((), None):
            setting = study.setting(name)
            options = setting.offered(study) if isinstance(setting, Choice) else {}
            unit = study.unit(setting.unit) if isinstance(setting, Number | Levels) else ""
            words = f"{options.get(value) or _setting(value)} {unit}".removesuffix("no unit")
            said.append(f"{setting.label}: {words.strip()}")
    return "; ".join(said)


def _setting(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_setting, value))
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _studies(results: Sequence[Result]) -> Table:
    rows = (
        (
            one.title,
            study.title,
            "" if one.holds(study) else "Out of date",
            settings_of(study),
            study.findings.summary,
            " ".join(study.findings.warnings),
            study.findings.covers,
        )
        for one in results
        for study in one.analysis.studies
    )
    headings = "Analysis", "Study", "State", "Settings", "Finding", "Warnings", "Covers"
    return _table("Studies", headings, rows)


def kept_values(model: Model) -> list[Output]:
    """What is listed of a `model` that is kept as a scenario."""
    free = estimated(model) or model.parameters
    return [one for one in model.overview() if one.headline or one.name in free]


def _kept(stock: Stock) -> Table:
    rows = (
        (name, model.title, data_label(model.data), one.label, one.values, one.unit)
        for name, model in stock.kept.items()
        for one in kept_values(model)
    )
    return _table("Kept scenarios", ("Scenario", "Model", "Data", "Of", "Value", "Unit"), rows)


def for_export(stock: Stock) -> list[Extra]:
    """What the report of a `stock` holds beyond the tables of its current model, if anything."""
    results = stock.findings()
    if not (stock.has_results or stock.kept):
        return []
    whole = [
        _summary(results),
        *_side_by_side(results),
        _estimates(results),
        _checks(results),
        data_used(results),
        files(stock, results),
        biology_used(stock, results),
        _all_points(results),
        _assumptions(results),
        _studies(results),
        _kept(stock),
    ]
    found = [_extra(table.title, table.title, table) for table in whole if len(table.frame)]
    for one in results:
        if one.is_assessed and (options := one.catch_options()):
            for table in (catch_options(*options), forecast_assumptions(options[0])):
                named = f"{one.key} {table.title}", f"{one.title}: {table.title}"
                state = "Out of date" if one.out_of_date else ""
                found.append(_extra(*named, table, data_label(one.data), state))
        for study in one.analysis.studies:
            state = "" if one.holds(study) else "Out of date"
            for table in (item for item in study.items if isinstance(item, Table)):
                name = f"{state and 'old'} {one.key} {study.study} {table.title}"
                about = f"{one.title}, {study.title}: {table.title}"
                found.append(_extra(name, about, table, data_label(one.data), state))
    for one in (each for each in results if each.analysis is not stock.current):
        state = "Out of date" if one.out_of_date else ""
        for name, columns in one.model.columns().items():
            about = f"{one.title}: {name.replace('_', ' ')}"
            rows = [[c.name for c in columns], *zip(*(c.values for c in columns), strict=True)]
            found.append(Extra(f"{one.key} {name}", about, rows, data_label(one.data), state))
    return found


def _extra(name: str, about: str, table: Table, data: str = "", state: str = "") -> Extra:
    frame = table.flat()
    return Extra(name, about, [list(frame.columns), *frame.itertuples(index=False)], data, state)
