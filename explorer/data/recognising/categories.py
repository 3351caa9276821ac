"""Columns of names, such as vessels: each is held as its place, from 1, in the column's words."""

from collections.abc import Iterable, Sequence
from unicodedata import normalize

import numpy as np

from explorer.data.errors import InputError
from explorer.data.recognising.grid import Cell, quote, show
from explorer.data.recognising.headers import stage_key
from explorer.data.recognising.numerals import is_missing, to_number
from explorer.data.recognising.roles import Values

MOST_NAMES = 2000

Words = tuple[str, ...]


def is_worded(cells: Iterable[Cell], decimal: str) -> bool:
    """A column of nothing but numbers stays one."""
    return any(not is_missing(cell) and to_number(cell, decimal) is None for cell in set(cells))


def encode(cells: Sequence[Cell], name: str) -> tuple[Values, Words]:
    """The codes, NaN where missing, and the words in alphabetical order."""
    texts = {cell: normalize("NFC", show(cell)) for cell in set(cells) if not is_missing(cell)}
    words = tuple(sorted(set(texts.values())))
    if len(words) > MOST_NAMES:
        raise InputError(
            f"{quote(name)} has over {MOST_NAMES:,} levels. Leave it out, or group its values."
        )
    codes = {word: float(code) for code, word in enumerate(words, start=1)}
    return np.array([codes[texts[c]] if c in texts else np.nan for c in cells], float), words


def near_twins(names: Words, name: str) -> list[str]:
    """A note, if two words differ only in case, accents, spacing or punctuation."""
    seen: dict[str, str] = {}
    for word in names:
        if (first := seen.setdefault(stage_key(word).replace(" ", ""), word)) != word:
            return [
                f"Kept {quote(first)} and {quote(word)} apart in {quote(name)}. "
                "Spell them alike if they are the same."
            ]
    return []


def decode(codes: Values, words: Words) -> list[str]:
    """The text of each value: its word, or the number itself if there are none. "" is missing."""
    return [
        "" if code != code else words[int(code) - 1] if words else show(code)
        for code in codes.tolist()
    ]
