"""Links: a scenario, compressed into the part of an address that browsers keep to themselves."""

import base64
import zlib
from collections.abc import Mapping

from explorer.core.model import Model
from explorer.data import InputError
from explorer.stock import scenario

VERSION = 1
LONGEST = 8000  # characters; mail and chat programs begin to cut longer ones
_MOST_UNPACKED = 2_000_000  # bytes
_PREFIX = "scenario="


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


def encode(model: Model, kept: Mapping[str, Model] = scenario.NONE_KEPT) -> str | None:
    """What follows the # of a link to this state, or None if it is too large for a link."""
    text = scenario.dumps(model, kept, by_name=True)
    if len(text.encode()) > _MOST_UNPACKED:
        return None
    fragment = f"{_PREFIX}{VERSION}.{pack(text)}"
    return fragment if len(fragment) <= LONGEST else None


def decode(fragment: str) -> scenario.Scenario:
    """The scenario in a link, from the `fragment` that follows its #."""
    version, _, packed = fragment.removeprefix(_PREFIX).partition(".")
    known = version.isdecimal() and len(version) < 6
    scenario.check_version(int(version) if known else None, VERSION, "link")
    if len(fragment) > LONGEST:
        raise InputError(f"This link is over the limit of {LONGEST:,} characters.")
    return scenario.loads(unpack(packed, _MOST_UNPACKED))
