"""The data of an integrated assessment: landings by fleet, and whatever else was observed."""

import numpy as np

from explorer.data.errors import InputError
from explorer.data.kinds.fleets import (
    CPUE_RECORDS,
    LANDINGS,
    LENGTH_SAMPLES,
    TAG_RELEASES,
    TAG_RETURNS,
    fleet_positions,
)
from explorer.data.recognising.grid import quote
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import counted, quote_all
from explorer.data.schemas.composite import Composite, CompositeData
from explorer.data.schemas.members import Member

MOST_FLEETS = 3


def _check(data: CompositeData) -> list[str]:
    fleets, years = data["landings"].columns["catch"], data["landings"].arrays["year"]
    if len(fleets) > MOST_FLEETS:
        raise InputError(
            f"The landings have {len(fleets)} fleets: {quote_all(fleets)}. There is room for "
            f"{MOST_FLEETS}, so choose among them, or add some together."
        )
    notes = []
    for key, what in (
        ("cpue", "CPUE records"),
        ("lengths", "lengths"),
        ("releases", "tag releases"),
        ("returns", "tag returns"),
    ):
        if (table := data.get(key)) is None:
            continue
        when = table.arrays["year"]
        if outside := int(((when < years[0]) | (when > years[-1])).sum()):
            notes.append(
                f"Left out {counted(outside, 'row')} of the {what}: outside the years of the "
                f"landings, {years[0]:.0f} to {years[-1]:.0f}."
            )
        if "fleet" in table.arrays:
            if (lost := np.isnan(fleet_positions(table, fleets))).any():
                raise InputError(
                    f"The {what} name a fleet that has no landings, in "
                    f"{counted(int(lost.sum()), 'row')} (the first is of {when[lost][0]:.0f}): "
                    f"{quote(table.text('fleet')[lost.argmax()])}. "
                    f"Write one of {quote_all(fleets)}, as the landings are headed."
                )
        elif key in ("cpue", "lengths") and len(fleets) > 1:
            raise InputError(
                f"The {what} do not say which fleet they are from. Add a column headed 'fleet' "
                f"that holds {quote_all(fleets)}."
            )
    if data.get("returns") is not None and data.get("releases") is None:
        notes.append("The tag returns are not used until the releases are given too.")
    return notes


FLEET_DATA = Composite.of(
    "fleet-data",
    "Landings by fleet and, to fit to, any of CPUE records, lengths, and tag releases and returns.",
    Member("landings", "Landings", LANDINGS, names=phrases("landings, catch, catches")),
    Member("cpue", "CPUE records", CPUE_RECORDS, required=False, names=phrases("cpue, sets")),
    Member("lengths", "Lengths", LENGTH_SAMPLES, required=False, names=phrases("length, lengths")),
    Member("releases", "Tag releases", TAG_RELEASES, required=False, names=("releases",)),
    Member(
        "returns", "Tag returns", TAG_RETURNS, required=False, names=phrases("returns, recaptures")
    ),
    check=_check,
    rank=130,
)
