"""Catch and effort in each period of one season or experiment."""

from dataclasses import replace

import numpy as np

from explorer.data import CATCH_AND_INDEX, InputError, Schema
from explorer.data.kinds.catch_and_index import CATCH, INDEX
from explorer.data.recognising.headers import phrases
from explorer.data.recognising.roles import YEAR, Kind, Role
from explorer.data.schemas.draft import Draft

FEWEST_PERIODS = 3
MOST_PERIODS = 10_000

_EFFORT = INDEX.stand_in or CATCH
_PERIOD = Role(
    "period",
    "Period",
    Kind.LABEL,
    phrases(
        "period, day, night, week, month, date, pass, occasion, event, dia, semana, mes, fecha, "
        "periodo, jour, semaine, mois, passage"
    ),
    unless=(*CATCH.names, *_EFFORT.names, *INDEX.names),
    despite=("month",),
    required=False,
)


def _put_in_order(draft: Draft) -> None:
    """Rows go by their numbered periods, unless those run over a new year, as weeks 52 and 1."""
    keys = [key for key in ("year", "period") if key in draft.values]
    if not keys or "period" in draft.categories:
        return
    for key in keys:
        draft.refuse(key, np.isnan(draft.values[key]), "is empty, so the row has no place.")
    times = draft.values[keys[0]]
    steps = np.diff(times)
    if keys == ["period"] and (steps <= 0).sum() == 1 and times[-1] < times[0]:
        draft.notes.append("Kept the rows in the file's order, though the periods start again.")
    elif keys != ["year"] or len(set(times)) == len(times):
        remedy = "Give one row for each period: add up its catch and effort, or choose some rows."
        draft.sort_by(keys, keys[-1], f"comes twice. {remedy}")


def _rules(draft: Draft) -> None:
    draft.leave_out(
        np.isnan(draft.values["catch"]) & np.isnan(draft.values["effort"]), "no fishing"
    )
    if len(draft) > MOST_PERIODS:
        raise InputError(
            f"{draft.title} has {len(draft):,} periods, and the limit is {MOST_PERIODS:,}. Add up "
            "the catch and effort of each day or week."
        )
    draft.refuse_huge(("catch", "effort"), 1e30)
    for name in ("catch", "effort"):
        values = draft.values[name]
        draft.refuse(name, np.isnan(values), "is missing, and every removal must be counted.")
        draft.refuse(name, (values > 0) & (values < 1e-30), "is too small to compute with.")
    _put_in_order(draft)
    caught = draft.values["catch"] > 0
    draft.refuse("effort", caught & (draft.values["effort"] == 0), "is zero, yet there is a catch.")
    if caught.sum() < FEWEST_PERIODS:
        raise InputError(
            f"{draft.title} needs a catch in at least {FEWEST_PERIODS} periods, and has "
            f"{caught.sum()}."
        )


CATCH_AND_EFFORT = Schema(
    "catch-and-effort",
    "The catch and the effort in each day, week or pass of one season, in order.",
    (replace(YEAR, required=False, repeats=True), _PERIOD, CATCH, _EFFORT),
    _rules,
    variant_of=CATCH_AND_INDEX.name,
    rank=Schema.rank + 2,
)
