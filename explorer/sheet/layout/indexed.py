"""The columns that every stock fitted to catches and indices shares."""

import numpy as np

from explorer.core.indexed import IndexedStock
from explorer.sheet.layout.builder import Builder
from explorer.sheet.layout.fitting import normal_nll
from explorer.sheet.layout.table import Table, first_rows, headed


def inputs(book: Builder, model: IndexedStock) -> Table:
    """The first table, with the year, the catch and each index."""
    history, units = model.history(), model.data.units
    sheet = book.table("sheet", len(history.years))
    sheet.values("year", "Year", history.years)
    sheet.values(
        "catch", headed("Catch", units["catch"]), np.append(history.catch, np.nan), "catch"
    )
    for number, index in enumerate(history.indices):
        sheet.values(f"index{number}", index.name, index.values, index.name)
    return sheet


def fit(book: Builder, model: IndexedStock, sheet: Table) -> None:
    """From the column `biomass` to the objective, with the main chart."""
    history, mid = model.history(), model.index_timing == "mid"
    seen, rows = "({biomass}+{biomass+1})/2" if mid else "{biomass}", sheet.rows - mid
    numbers = [history.indices.index(index) for index in history.fitted]
    for n, index in zip(numbers, history.fitted, strict=True):
        key, words = model.suffix(index)
        # Numbered, since an index's own name is the user's text.
        observed, name = f"{{index{n}}}", f"q_{n + 1}" if key else "q"
        ratio = f"{observed}/({seen})" if mid else f"{observed}/{seen}"
        for column, label, template, same_as in (
            ("ratio", "ln(index / biomass)", f'IF({observed}="","",LN({ratio}))', None),
            ("predicted", "Predicted", f"{{{name}}}*{seen}", f"predicted{key}"),
            (
                "residual",
                "Residual",
                f'IF({observed}="","",LN({observed}/{{predicted{n}}}))',
                f"residual{key}",
            ),
        ):
            sheet.formula(f"{column}{n}", label + words, first_rows(rows, template), same_as)
        # A stock that collapses after the last index value must not fit either.
        catchability = f"IF(MIN({{biomass:}})>0,EXP(AVERAGE({{ratio{n}:}})),NA())"
        book.quantity(name, catchability, same_as=f"q{key}")
    squares = [f"SUMSQ({{residual{n}:}})" for n in numbers]
    counts = [f"COUNT({{residual{n}:}})" for n in numbers]
    book.quantity("sse", "+".join(squares))
    book.quantity("nll", "+".join(map(normal_nll, squares, counts)))
    series = [
        (i.name, f"residual{n}", "year") for n, i in zip(numbers, history.fitted, strict=True)
    ]
    book.fit(model.likelihood().name, *series)
    for n, index in zip(numbers, history.fitted, strict=True):
        title = f"Observed and predicted {index.name}"
        book.chart(title, "year", "Index", (f"index{n}", "points"), (f"predicted{n}", "line"))
    amount = headed("Amount", model.data.units["catch"])
    book.chart("Biomass and catch", "year", amount, ("catch", "bars"), ("biomass", "line"))
    book.chart("Residuals", "year", "Residual", *((f"residual{n}", "points") for n in numbers))
