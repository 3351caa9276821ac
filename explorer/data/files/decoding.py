"""Bytes to text."""

import codecs
import re

from explorer.data.errors import InputError

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_WESTERN_LETTERS = frozenset("áàâãäåæçéèêëíîïñóôõöøúùûüœßðþÁÉÍÓÚÑÅØ°µ²³–—’\u00a0")
# What ñ and ó become when a Mac's file is read as a Windows one.
_DASH_IN_WORD = re.compile(r"(?<=[A-Za-z])[–—](?=[a-z])")
_SAMPLE = 100_000


def decode(content: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text of a file, and a note if its encoding had to be guessed."""
    try:
        return content.decode(_unicode_encoding(content)), ()
    except UnicodeDecodeError:
        lines = content.splitlines(keepends=True)
    accented = [line for line in lines if not line.isascii()]
    strays = [line for line in accented if not _is_utf8(line)]
    # Rows added by another program must not respell the names in all the others.
    mixed = 0 < 2 * len(strays) <= len(accented) and b"\0" not in content
    encoding = _code_page(b"".join(strays) if mixed else content)
    if encoding is None:
        raise not_a_table(name)
    if mixed:
        texts = (line.decode("utf-8" if _is_utf8(line) else encoding, "replace") for line in lines)
        return "".join(texts), (f"{name} mixes UTF-8 with {encoding}: check its names.",)
    note = f"{name} is not in Unicode: read its text as {encoding}. Numbers are not affected."
    return content.decode(encoding, errors="replace"), (note,)


def _is_utf8(line: bytes) -> bool:
    return len(line.decode(errors="ignore").encode()) == len(line)


def not_a_table(name: str) -> InputError:
    """The refusal of a binary file called `name`."""
    return InputError(
        f"{name} is neither text nor a spreadsheet that can be read. "
        "Save the table as CSV, xlsx, xls or ods."
    )


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    # Digits in UTF-16 have a zero in every other byte.
    even, odd = content[0:_SAMPLE:2], content[1:_SAMPLE:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"


def _code_page(content: bytes) -> str | None:
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:_SAMPLE]

    def familiar(encoding: str) -> float:
        text = _DASH_IN_WORD.sub("\ufffd", sample.decode(encoding, errors="replace"))
        accented = [letter for letter in text if not letter.isascii()]
        return sum(letter in _WESTERN_LETTERS for letter in accented) / max(len(accented), 1)

    # A table has too few accented letters for statistics, so try the likely code pages first.
    western = max(_WESTERN, key=familiar)
    if familiar(western) > 0.8:
        return western
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    if guess is not None and not guess.encoding.startswith("utf"):
        return guess.encoding
    return None if b"\0" in content else western
