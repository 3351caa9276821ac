from pathlib import Path

from explorer.data.files import free_format
from explorer.data.kinds import (
    age_arrays,
    catch_and_index,
    catch_rates,
    fleet_series,
    length_frequency,
    longline,
    maturity,
    method_estimates,
    recruit_indices,
    shark_catches,
    stock_at_length,
    two_stages,
)
from explorer.data.recognising import categories, grid
from explorer.data.schemas import composite
from explorer.sharing import link, scenario
from explorer.sheet import limits, serial

PAGE = Path(__file__).parents[2] / "docs" / "limits.md"
ROWS = {
    "A file": (grid.MAX_BYTES // 10**6, grid.MAX_UNZIPPED_BYTES // 10**6),
    "Tables of one": (composite.MOST_TABLES,),
    "A sheet": (grid.MAX_CELLS, grid.MAX_COLUMNS),
    "A workbook's": (grid.MAX_WORKBOOK_CELLS,),
    "A column": (categories.MOST_NAMES,),
    "A Lowestoft": (free_format.MOST_LINES,),
    "Catch and index": (catch_and_index.MAX_YEARS,),
    "Catch or survey": (age_arrays.MOST_YEARS, age_arrays.MOST_AGES),
    "Numbers at length": (length_frequency.MOST_CLASSES, length_frequency.MOST_YEARS),
    "Lengths to": (stock_at_length.MOST_CELLS,),
    "Indices": (recruit_indices.MOST_YEARS, recruit_indices.MOST_INDICES),
    "DeLury": (two_stages.MAX_YEARS,),
    "Stages": (maturity.MAX_STAGES,),
    "Catch rates": (catch_rates.MOST_FACTORS,),
    "Estimates": (method_estimates.MOST_METHODS,),
    "Porbeagle": (longline.MOST_FLEETS,),
    "Blue shark": (shark_catches.MOST_YEARS,),
    "White marlin": (fleet_series.MOST_YEARS, fleet_series.MOST_FLEETS),
    "The file's": (limits.MOST_TAGS,),
    "Sheets": (limits.MOST_SHEETS, limits.MOST_ROWS, limits.MOST_COLUMNS),
    "Cells in use": (limits.MOST_CELLS, limits.MOST_FORMULA_TEXT),
    "Names": (limits.MOST_NAMES,),
    "Changing": (limits.MOST_SLIDERS,),
    "One formula": (limits.LONGEST_FORMULA, limits.DEEPEST_NESTING, limits.LARGEST_RANGE),
    "Text in": (limits.LONGEST_TEXT,),
    "One recalculation": (limits.SLOWEST_RECALCULATION,),
    "The engine's": (limits.MOST_MEMORY / 1e9,),
    "A scenario file": (scenario.MOST_KEPT, scenario.MOST_WORKBOOKS),
    "A link": (link.LONGEST,),
    "A workbook inside": (serial.VERSION,),
    "[Link]": (link.VERSION,),
}


def test_the_page_states_the_true_limits():
    lines = PAGE.read_text("utf-8").splitlines()
    for start, numbers in ROWS.items():
        row = next(line for line in lines if line.startswith(f"| {start}"))
        stated = {word.rstrip(",;") for word in row.split()}
        assert {f"{number:,}" for number in numbers} <= stated, row
