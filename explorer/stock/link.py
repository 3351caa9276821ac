"""Links: a scenario, compressed into the part of an address that browsers keep to themselves."""

import base64
import zlib
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from explorer.core.fit_basis import estimated
from explorer.core.model import Model
from explorer.data import InputError
from explorer.stock import scenario, strict
from explorer.stock.analysis import Analysis

VERSION = 2
LONGEST = 8000  # characters; mail and chat programs begin to cut longer ones
_MOST_UNPACKED = 2_000_000  # bytes
_PREFIX = "scenario="


@dataclass(frozen=True)
class View:
    """The open `tab`, whether the truth was `revealed`, and the `estimates` of any fit on show.

    The fit's verdict is not sent. Whoever opens the link fits again, starting from the estimates.
    """

    tab: str = ""
    revealed: bool = False
    estimates: dict[str, Any] | None = None  # only those that the sliders have since left

    @classmethod
    def of(cls, analysis: Analysis, revealed: bool) -> "View":
        """That of an `analysis` on a page where the truth is `revealed`, or is not."""
        if (fit := analysis.current_fit) is None:
            return cls(analysis.tab, revealed)
        now, found = analysis.model.parameters, fit.parameters
        left = {name: found[name] for name in estimated(analysis.model) if found[name] != now[name]}
        return cls(analysis.tab, revealed, left)


_BARE = View()


@dataclass(frozen=True)
class Link(scenario.Scenario):
    """A scenario, and the `view` that its sender had of it."""

    view: View = _BARE


def pack(text: str) -> str:
    """Text compressed into characters that are safe in an address."""
    return base64.urlsafe_b64encode(zlib.compress(text.encode())).decode().rstrip("=")


def unpack(packed: str, most: int) -> bytes:
    """Undo `pack`, stopping as soon as more than `most` bytes have come out."""
    expander = zlib.decompressobj()
    try:
        content = expander.decompress(base64.urlsafe_b64decode(packed + "=="), max(most, 0) + 1)
    except (ValueError, zlib.error):
        content = b""
    if len(content) > most:
        raise InputError("This link holds more than a link may. Ask for the scenario file instead.")
    if not expander.eof:
        raise InputError("This link is cut short or damaged. Copy the whole of it again.")
    return content


def encode(
    model: Model, kept: Mapping[str, Model] = scenario.NONE_KEPT, view: View = _BARE
) -> str | None:
    """What follows the # of a link to this state, or None if it is too large for a link."""
    work = scenario.dumps(model, kept, by_name=True)
    text = f'{{"scenario":{work},"view":{strict.compact(asdict(view))}}}'
    if len(text.encode()) > _MOST_UNPACKED:
        return None
    fragment = f"{_PREFIX}{VERSION}.{pack(text)}"
    return fragment if len(fragment) <= LONGEST else None


def decode(fragment: str) -> Link:
    """What a link holds, from the `fragment` that follows its #."""
    digits, _, packed = fragment.removeprefix(_PREFIX).partition(".")
    version = int(digits) if digits.isdecimal() and len(digits) < 6 else None
    scenario.check_version(version, VERSION, "link")
    if len(fragment) > LONGEST:
        raise InputError(f"This link is over the limit of {LONGEST:,} characters.")
    plain = scenario.parse(unpack(packed, _MOST_UNPACKED))
    if version == 1:
        plain = {"scenario": plain, "view": {}}
    found = strict.record(plain, "the link", "scenario", "view")
    work = scenario.from_plain(found["scenario"])
    return Link(work.model, work.kept, _read_view(found["view"], work.model))


def _read_view(plain: Any, model: Model) -> View:
    found = strict.record(plain, "the link's view", tab="", revealed=False, estimates=None)
    estimates = found["estimates"]
    if estimates is not None:
        estimates = strict.named(estimates, "the estimates", strict.anything)
        if not estimates.keys() <= set(estimated(model)):
            raise strict.damaged("it has an estimate of something that is not fitted")
        model.clone().move_to(estimates)  # values that the model cannot take are refused here
    tab = strict.text(found["tab"], "the open tab")
    return View(tab, strict.flag(found["revealed"], "whether the truth is shown"), estimates)
