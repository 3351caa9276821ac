"""A stock's biology as plain values, for the stock file."""

from typing import Any

from explorer.stock import strict, traits
from explorer.stock.analysis import address
from explorer.stock.biology import Biology, Entry
from explorer.stock.scenario import Reader, Refer, model_state
from explorer.stock.strict import text


def to_plain(biology: Biology, refer: Refer) -> dict[str, Any]:
    """The fitted curves of a `biology`, and the order of preference. `refer` keys their data."""
    curves = [
        {"state": model_state(one.curve, refer), "failures": one.failures, "accepted": one.accepted}
        for one in biology.curves
    ]
    return {"curves": curves, "preferred": biology.preferred}


def from_plain(plain: Any, reader: Reader) -> Biology:
    """The biology that `to_plain` wrote as `plain`, whose curves the `reader` builds."""
    found = strict.record(plain, "the biology", curves=[], preferred=[])
    curves = strict.items(found["curves"], "the curves", lambda one, _: _entry(one, reader))
    return Biology(tuple(curves), tuple(strict.items(found["preferred"], "the choices", text)))


def _entry(plain: Any, reader: Reader) -> Entry:
    found = strict.record(plain, "a curve", "state", failures=[], accepted=False)
    curve = reader.model(found["state"])
    if not (trait := traits.trait_of(curve)):
        raise strict.damaged(f"the {curve.key} model is no curve of a stock's biology")
    failures = tuple(strict.items(found["failures"], "a curve's failed checks", text))
    accepted = found["accepted"] is True
    return Entry(trait, traits.sex_of(curve), curve, address(curve), "", failures, accepted)
