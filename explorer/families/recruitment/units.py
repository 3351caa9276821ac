"""Joining a stock-recruit curve, in its own units, to weights in kilograms."""

import numpy as np

from explorer.core.model import Model
from explorer.data.recognising.amounts import fish, kilograms


def conversion(recruits_from: Model) -> tuple[float, str]:
    """What turns kilograms per recruit into a model's stock per recruits, and a note of it."""
    stock, recruits = recruits_from.unit("{ssb}"), recruits_from.unit("{recruits}")
    factor = fish(recruits) / kilograms(stock)
    if np.isfinite(factor):
        return factor, f"Took the stock to be in {stock}, recruits in {recruits} and weights in kg."
    return 1.0, (
        "The units of the stock and the recruits are not both known, so stock over recruits is "
        "taken to be in kg a fish, as it is for tonnes and thousands. If it is not, the results "
        "are wrong: give the units in the headers, as 'SSB (t)' and 'Recruits (millions)'."
    )
