"""What a workbook may hold. These keep one person's sheet from stalling a class's server."""

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384  # the edges of a sheet in Excel

MOST_SHEETS = 64
MOST_ROWS = 200_000
MOST_COLUMNS = 512
MOST_CELLS = 150_000  # that hold anything, in all the sheets
MOST_NAMES = 5000
MOST_SLIDERS = 200  # as in Excel's Solver
LONGEST_FORMULA = 8192  # characters, as in Excel
LONGEST_TEXT = 32_767
DEEPEST_NESTING = 64  # as in Excel
LARGEST_RANGE = 200_000  # cells in one reference
MOST_FORMULA_TEXT = 4_000_000  # characters in all the formulas
MOST_TAGS = 3_000_000  # in the XML of a file, which also spends them on empty cells

# What the checks above cannot foresee meets these, in the engine's own process.
SLOWEST_RECALCULATION = 0.25  # seconds
MOST_MEMORY = 1_500_000_000  # bytes
