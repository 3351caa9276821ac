"""Spelling in ASCII what an encoding lacks, such as L∞ as Linf."""

import codecs
import re
import unicodedata

SPELL = "explorer.spell"  # the error handler that does so for a stream

_SIGNS = {
    "∞": "inf",
    "×": "x",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "√": "sqrt ",
    "∝": "proportional to",
    "∇": "grad ",
    "°": "deg ",
    "♀": "female",
    "♂": "male",
    "\N{FRACTION SLASH}": "/",
    **dict.fromkeys("−–—‐", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”", '"'),
}


def _spelled(character: str) -> str:
    """What has no spelling is written as Python's escape, so that nothing is lost."""
    if character.isascii() or character in _SIGNS:
        return _SIGNS.get(character, character)
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if greek:
        name = greek[2].lower().replace("lamda", "lambda")
        return name if greek[1] == "SMALL" else name.title()
    parts = unicodedata.normalize("NFKD", character)  # é is e and an accent, and ₀ is 0
    if parts != character:
        plain = "".join(_spelled(part) for part in parts if not unicodedata.combining(part))
        if "\\" not in plain:
            return plain
    return ascii(character)[1:-1]


def spell(text: str, encoding: str) -> str:
    """`text` with what `encoding` lacks spelled out. A power is spelled whole: 10¹⁴ as 10^14."""

    def replace(found: re.Match[str]) -> str:
        if found[0].encode(encoding, "ignore").decode(encoding) == found[0]:
            return found[0]
        return ("^" if found["power"] else "") + "".join(map(_spelled, found[0]))

    return re.sub(r"(?P<power>[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)|[^\x00-\x7f]", replace, text)


def _handle(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return spell(error.object[error.start : error.end], "ascii"), error.end


codecs.register_error(SPELL, _handle)
