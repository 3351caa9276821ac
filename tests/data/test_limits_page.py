from pathlib import Path

from explorer.data.files import free_format
from explorer.data.kinds import at_age_arrays, catch_and_index, length_frequency
from explorer.data.recognising import categories, grid
from explorer.data.schemas import sorting
from explorer.families.ageing import data
from explorer.families.blue_shark import data as shark_catches
from explorer.families.catch_rates import data as catch_rates
from explorer.families.compared import data as method_estimates
from explorer.families.delury import data as two_stages
from explorer.families.marlin import data as fleet_series
from explorer.families.maturity import data as maturity
from explorer.families.porbeagle import data as longline
from explorer.families.rct3 import data as recruit_indices
from explorer.sheet import limits, serial
from explorer.stock import link, scenario, stock_file

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "limits.md"
ROWS = {
    "A file": (grid.MAX_BYTES // 10**6, grid.MAX_UNZIPPED_BYTES // 10**6),
    "Tables of one": (sorting.MOST_TABLES,),
    "A sheet": (grid.MAX_CELLS, grid.MAX_COLUMNS),
    "A workbook's": (grid.MAX_WORKBOOK_CELLS,),
    "A column": (categories.MOST_NAMES,),
    "A Lowestoft": (free_format.MOST_LINES,),
    "Catch and index": (catch_and_index.MAX_YEARS,),
    "Catch or survey": (at_age_arrays.MOST_YEARS, at_age_arrays.MOST_AGES),
    "Numbers at length": (length_frequency.MOST_CLASSES, length_frequency.MOST_YEARS),
    "Lengths to": (data.MOST_CELLS,),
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
    "Workbooks in a stock": (stock_file.MOST_WORKBOOKS,),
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
