"""The findings of FAST: each input's share of a quantity's variance."""

import numpy as np
import pandas as pd

from explorer.plotting.figure import SERIES, Figure, Layer
from explorer.studies.findings import Findings, Run, Table
from explorer.studies.inputs import Shares

_BAR = 0.32


def _ranked(shares: Shares) -> tuple[pd.DataFrame, list[str]]:
    """The inputs, the weightiest first, and what to call them."""
    table = shares.table.sort_values("total", ascending=False)
    # Two parts of a stock can each have a parameter of the same label.
    axes, twice = shares.model.axes(), table["label"].duplicated(keep=False)
    return table, [axes[name].symbol if twice[name] else axes[name].label for name in table.index]


def figure(shares: Shares) -> Figure:
    """A pair of bars for each input."""
    table, labels = _ranked(shares)
    y = -np.arange(len(table), dtype=float)
    layers = [
        Layer(
            "boxes",
            [np.zeros_like(y), 100 * table[column]],
            [y + lift - _BAR, y + lift],
            colour,
            words,
        )
        for column, words, colour, lift in (
            ("first_order", "Alone", SERIES[0], _BAR),
            ("total", "With others", SERIES[2], 0),
        )
    ]
    return Figure(
        "Shares of the variance",
        f"% of the variance of {shares.variable.label}",
        "",
        layers,
        (0, 102),
        (y[-1] - 0.6, 0.6),
        y_ticks=dict(zip(y.tolist(), labels, strict=True)),
    )


def show(run: Run) -> Findings:
    """The inputs' shares, as bars and as a table."""
    shares = run.result
    table, labels = _ranked(shares)
    frame = table.assign(label=labels).set_axis(["Input", "Alone", "With others"], axis=1)
    note = "With others counts what an input does together with the rest, so these can pass 100%."
    summary = (
        f"Of these inputs, {labels[0]} matters most to {shares.variable.label}: alone it makes "
        f"{table['first_order'].iloc[0]:.0%} of the variance."
        if len(table) > 1
        else "One input makes all of the variance. Add another to compare it with."
    )
    listing = Table(shares.variable.label, frame, ("Alone", "With others"), note)
    pages = {"Shares": (figure(shares), listing)}
    return Findings(pages, summary, shares.covers, shares.warnings)
