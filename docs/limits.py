"""Write the tables of reference/limits.md from the limits in the code: `python docs/limits.py`.

In the text below, {module.NAME} is a constant of `explorer`, and {Model.name} a parameter's upper
bound. After a colon may come a unit of bytes, or a factor.
"""

import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import param

import explorer
from explorer.core.study import Study

PAGE = Path(__file__).parent / "reference" / "limits.md"
BY_HAND = "## Browsers"  # and all that follows it
_FIELD = re.compile(r"\{([\w.]+)(?::(.+?))?\}")
_BYTES = {"kB": 1e3, "MB": 1e6, "GB": 1e9}

TEXT = """\
# Limits and file formats

Anything past a limit is refused with a message. The tables of limits are written from the code by
`python docs/limits.py`. `python -m benchmarks.limits` times reading, models, studies and saved work at
ten times the usual size, and refusals under a memory cap (on Linux).

## Files of data

| What | At most |
|---|---|
| A file | {data.recognising.grid.MAX_BYTES:MB}, and {data.recognising.grid.MAX_UNZIPPED_BYTES:MB} unzipped |
| Files brought to the page at once | {data.schemas.sorting.MOST_TABLES}, of {data.recognising.grid.MAX_BYTES:MB} together. Their websockets allow only 15 MB under plain `panel serve`, and 7 MB in Jupyter |
| A folder or a zip | {data.files.folder.MOST_FILES} files. Its tables together may have {data.recognising.grid.MAX_BYTES:MB}, {data.recognising.grid.MAX_UNZIPPED_BYTES:MB} of workbooks once unzipped, and {data.recognising.grid.MAX_WORKBOOK_CELLS} cells |
| Tables of one model | {data.schemas.sorting.MOST_TABLES} |
| A sheet or text file | {data.recognising.grid.MAX_CELLS} cells and {data.recognising.grid.MAX_COLUMNS} columns, counted from A1. In an `.xlsx`, up to {data.files.strays._MOST} stray cells far beyond the table are left out, with a note |
| A workbook's sheets together | {data.recognising.grid.MAX_WORKBOOK_CELLS} cells |
| A column of names, such as vessels | {data.recognising.categories.MOST_NAMES} different names |
| A long table that is read as a series for each name | {data.schemas.long.MOST_SERIES} names. Of more, [choose some](../how-to/own-data.md#groups-of-rows) |
| A Lowestoft file | {data.files.free_format.MOST_LINES} lines and {data.kinds.lowestoft._MOST_FLEETS} fleets. An index file may list {data.schemas.members._MOST_LISTED} files |
| A SPiCT file | {data.files.spict_file.MOST_FLEETS} fleets |

## Kinds of data

| Data | At most |
|---|---|
| Catch and index, catches alone, or the series of an index rule | {data.kinds.catch_and_index.MAX_YEARS} years |
| Catch, survey or reported results at age | {data.schemas.measures.MOST_YEARS} years and {data.schemas.measures.MOST_AGES} ages, none above age {data.schemas.measures.MOST_AGES}. Some [models](#models) take fewer |
| Any other table by age | {data.schemas.wide._MOST_AGES} ages across |
| A per-recruit table | {families.per_recruit.data._MOST_AGES} ages |
| Numbers at length | {data.kinds.length_frequency.MOST_CLASSES} classes and {data.kinds.length_frequency.MOST_YEARS} years |
| Lengths to be turned into ages | {families.ageing.data.MOST_CELLS} years × classes, and in an age-length key {families.ageing.data.MOST_KEY_CELLS} years × classes × ages |
| Indices of recruits | {families.rct3.data.MOST_YEARS} year classes and {families.rct3.data.MOST_INDICES} indices |
| DeLury | {families.delury.data.MAX_YEARS} years |
| Depletion within a season | {families.depletion.data.MOST_PERIODS} periods |
| Stages of maturity | {families.maturity.data.MAX_STAGES} stages |
| Catch rates set by set | {families.catch_rates.data.MOST_FACTORS} factors |
| Estimates compared | {families.compared.data.MOST_METHODS} methods for a stock |
| Porbeagle | {families.porbeagle.data.MOST_FLEETS} fleets |
| Blue shark | {families.blue_shark.data.MOST_YEARS} years |
| White marlin | {families.marlin.data.MOST_YEARS} years and {families.marlin.data.MOST_FLEETS} fleets |

## Models

`fishery-explorer models NAME` gives the bounds of each parameter.

| Model | At most |
|---|---|
| Separable, time series by age, and hidden mortality | {families.statistical.observed._MOST_YEARS} years, {families.statistical.observed._MOST_AGES} ages, {families.statistical.observed._MOST_COLUMNS} series at age (each age of the catch or of a survey is one), and {families.statistical.observed._MOST_CELLS} years × series |
| Time series by length | {families.lengths.walk._MOST_YEARS} years |
| Surveys without catches | {families.survey.data._LARGEST_JACOBIAN:0.5} for surveys × years × ages × (years + ages) |
| ITCOTCIO | {families.survey.itcotcio._MOST_EFFECTS} effects: years × (ages + 2 × fleets) + fleets × ages |
| Diagnostics | {families.diagnostics.model._MOST_INDICES} values in a survey, and {families.diagnostics.model._MOST_EFFECTS:0.5} years and ages in all the surveys |
| Standardised CPUE, and any other GLM | {inference.glm.MOST_COLUMNS} effects |
| White marlin | {families.marlin.model.MOST_UNKNOWNS} unknowns |
| Methods compared, with every method | {families.compared.model._MOST_SETS} sets of parameters in one request, such as a data table |
| Catch only | {CatchOnly.trials} trials |
| Population | {Population.years} years, and ages up to {Population.oldest_age} |
| Any surface | {core.estimable.MOST_POINTS} points a side |

## Studies

STUDIES

| Work | At most |
|---|---|
| Refits of any study | {studies.fitted.MOST_WORK} for refits × (free parameters + 1) × the numbers in one evaluation |
| A posterior | {studies.posterior.MOST_FREE} free parameters, and {studies.posterior._MOST_NUMBERS} for draws × the numbers in one evaluation |
| A projection | {studies.projection.options.MOST_LEVELS} levels, and {studies.projection.projection.MOST_STEPS} runs × years × options; fewer for a stock with ages |
| The stochastic equilibrium | {families.assessed.equilibrium.study.MOST_STEPS} runs × years × values of F |
| Management procedures | {families.management.study.MOST_REFITS} refits |
| How hard to shrink | {families.vpa.shrinkage_scan.MOST_RUNS} assessments |
| Viability | {families.porbeagle.studies.MOST_RUN_YEARS} runs × years |
| A data table of What if | {studies.what_if.tables.MOST_CELLS} cells, and on the page {app.page.what_if.form.MOST_STEPS} steps a side |
| Scenarios kept on a page | {studies.what_if.scenarios.MOST_SCENARIOS}, each with a name of {studies.what_if.scenarios.LONGEST_NAME} characters |
| The origin of a reference point | {studies.reference._LONGEST_WORDS} characters |

## Workbooks opened as models

| What | At most |
|---|---|
| The file's XML | {sheet.limits.MOST_TAGS} tags |
| Sheets | {sheet.limits.MOST_SHEETS}, each of {sheet.limits.MOST_ROWS} rows and {sheet.limits.MOST_COLUMNS} columns |
| Cells in use | {sheet.limits.MOST_CELLS}, with {sheet.limits.MOST_FORMULA_TEXT} characters of formulas and text |
| Names | {sheet.limits.MOST_NAMES} |
| Changing cells | {sheet.limits.MOST_SLIDERS}, with {sheet.solver._MOST_CONSTRAINTS} constraints |
| The fit and the charts together | {sheet.limits.LARGEST_RANGE:5} cells. A new chart takes {sheet.setting_up._MOST_TRACES} series |
| One formula | {sheet.limits.LONGEST_FORMULA} characters; brackets {sheet.limits.DEEPEST_NESTING} deep; {sheet.limits.LARGEST_RANGE} cells in a range |
| Text in one cell | {sheet.limits.LONGEST_TEXT} characters |
| Looks | {sheet.limits.MOST_CELLS} cells with a number format, each of {sheet.looks.LONGEST_FORMAT} characters; {sheet.looks.MOST_FROZEN} frozen rows and as many columns |
| One recalculation | {sheet.limits.SLOWEST_RECALCULATION} seconds of CPU time |
| The engine's memory | {sheet.limits.MOST_MEMORY:GB} |

Formulas are calculated in a separate process, which is ended if it passes the last two limits. That
covers what the text of a formula cannot show, such as a huge `SEQUENCE`, a runaway `LAMBDA` or a
very long chain of cells. Windows has the time cap but no memory cap, and macOS may not enforce one.
A pause, as when a laptop sleeps, does not count. On Windows it does, and the calculation is tried again.

An export may be larger, up to Excel's {sheet.limits.LAST_ROW} rows and {sheet.limits.LAST_COLUMN} columns. Its formulas then have no
saved values, and Excel calculates them when it opens the file.

## Saved work

| What | At most |
|---|---|
| A scenario file | {data.recognising.grid.MAX_BYTES:MB}, {stock.scenario.MOST_KEPT} kept scenarios and {stock.scenario.MOST_WORKBOOKS} different workbooks |
| A link | {stock.link.LONGEST} characters after the `#`, and {stock.link._MOST_UNPACKED:MB} once unpacked |
| A stock file | {stock.stock_file.MOST_BYTES:MB}. The page takes {data.recognising.grid.MAX_BYTES:MB}, so open a larger one in Python or on the command line |
| Workbooks in a stock | {stock.stock_file.MOST_WORKBOOKS} different ones. Past that, the oldest of those that were removed are not saved |
| Within any of these | {stock.strict.MOST_ITEMS} analyses, files or other items in a list; {stock.strict._LONGEST_TEXT} characters in a name or a note; {stock.stored_findings._MOST_VALUES} numbers in an array of a study; {stock.strict._MOST_CONTAINERS} lists and objects |
| Stocks in a browser | The browser's quota, and {stock.stock_file.MOST_BYTES:MB} for one stock once unpacked. The page warns when work no longer fits |
| A lesson's storage in its tab | The browser's: about 5 MB of compressed state. The page warns when work no longer fits |

## A class

| What | At most |
|---|---|
| Learners who join | {teaching.classroom.roster.MOST_LEARNERS}, each with a record of {teaching.classroom.joining.LARGEST_REPORT:kB} |
| A progress file | {teaching.progress.LARGEST:MB} |
| Progress files handed in at once | {teaching.classroom.handed_in.MOST_FILES}, and on the teacher's page {teaching.classroom.teacher_pages._MOST_HANDED_IN:MB} together |
| `course.toml` | {teaching.course_file.MOST_BYTES:kB}, with a seed up to {teaching.course_file.LARGEST_SEED} |

"""


def stated() -> set[str]:
    """The constants that the page states."""
    return {field[1] for field in _FIELD.finditer(TEXT)}


def _filled(field: re.Match[str]) -> str:
    owner, _, name = field[1].rpartition(".")
    if owner[0].isupper():
        value = getattr(explorer, owner).param[name].bounds[1]
    else:
        value = getattr(import_module(f"explorer.{owner}"), name)
    if field[2] in _BYTES:
        return f"{value / _BYTES[field[2]]:g} {field[2]}"
    return f"{value * float(field[2] or 1):,.15g}"


def _studies(base: type[Study] = Study) -> Iterator[type[Study]]:
    for kind in base.__subclasses__():
        yield from [kind] if kind.__module__.startswith("explorer.") else []
        yield from _studies(kind)


def _counts(kind: type[Study]) -> str:
    settings = (one for one in kind.param.objects().values() if isinstance(one, param.Integer))
    counts = (one for one in settings if one.name != "seed" and one.bounds and one.bounds[1])
    return "; ".join(f"{one.label}: {one.bounds[1]:,}" for one in counts)


def page() -> str:
    """The whole page, as it should now be."""
    text, old = _FIELD.sub(_filled, TEXT), PAGE.read_text(encoding="utf-8")
    rows = sorted({f"| {kind.title} | {_counts(kind)} |" for kind in _studies() if _counts(kind)})
    table = "\n".join(["| Study | At most |", "|---|---|", *rows])
    return text.replace("STUDIES", table) + old[old.index(BY_HAND) :]


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
