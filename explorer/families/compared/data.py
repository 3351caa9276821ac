"""Estimates that several methods have already made, to be set side by side."""

from dataclasses import replace

import numpy as np
import pandas as pd

from explorer.data.errors import InputError
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import YEAR, Kind, Role
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.schema import Schema

MOST_METHODS = 14


def _rules(draft: Draft) -> None:
    keys = [name for name in ("stock", "quantity", "method", "year") if name in draft.values]
    draft.require(*keys, "value")
    rows = pd.DataFrame({name: draft.values[name] for name in keys})
    again = rows.duplicated().to_numpy()
    draft.refuse("value", again, "is a second value for the same method, quantity and year.")
    if not (draft.values["value"] > 0).any():
        raise InputError(f"{draft.title} has no value above zero.")
    stocks = draft.values.get("stock", np.zeros(len(draft)))
    if rows["method"].groupby(stocks).nunique().max() > MOST_METHODS:
        raise InputError(f"{draft.title} has over {MOST_METHODS} methods for a stock. Drop some.")


METHOD_ESTIMATES = Schema(
    "method-estimates",
    "A row for each estimate: its quantity, method, year and value, and perhaps its stock.",
    (
        Role("stock", "Stock", Kind.LABEL, phrases("stock, species"), required=False),
        Role("quantity", "Quantity", Kind.LABEL, phrases("quantity, variable, measure")),
        Role("method", "Method", Kind.LABEL, phrases("method, model, run")),
        replace(YEAR, repeats=True),
        Role("value", "Value", Kind.NUMBER, phrases("value, estimate")),
    ),
    _rules,
    rank=200,
)
