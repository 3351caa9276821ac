"""Models laid out as workbooks of Excel formulas: a second, independent statement of each."""
