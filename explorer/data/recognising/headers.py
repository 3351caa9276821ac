"""The words of a header: its name, its unit, and what it says the column is."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

YEAR_NAMES = ("year", "years", "yr", "yrs", "ano", "anos", "anio", "anno", "annee", "annees")

_MEASURES = (
    "t|mt|kt|kg|kgs|g|lb|lbs|tons?|tonnes?|toneladas?|tm|cm|mm|mg|gr|grams?|inch(?:es)?|"
    "thousands?|millions?|miles|millones|milliers|milhares|milhoes"
)
_UNIT_WORD = re.compile(rf"\b(?:{_MEASURES}|per|000s?|numbers?|units?|relative|yyyy|hours|days)\b")
_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]\W*")
_FULL_WIDTH = str.maketrans("（）［］【】", "()[][]")
_SUFFIXED = re.compile(
    rf"(.+?)(?:[ _.,]+(?:in|en|em))?[ _.,]+((?:'?000 ?|1000 ?)?(?:{_MEASURES})(?:/\w+)?)\.?",
    re.IGNORECASE,
)
_PER = re.compile(r"\b(per|por|par) ")
_YEARLY = re.compile(r"\b(?:per|por|par|by) (?:year|yr|y|ano|an|annee)\b")


@lru_cache(maxsize=4096)  # each kind of data asks about every header, for each of its roles
def _words(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("/", " per "))
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    return " ".join(_YEARLY.sub("", " ".join(re.findall(r"[^\W\d_]+|\d+", text))).split())


def words(text: str) -> str:
    """Lower-case words without accents, one space apart: 'AñoCaptura_2' is 'ano captura 2'."""
    return _words(text[:200])


def subject(text: str) -> str:
    """The words up to any "per": catch per day counts no days, and kg/min is no minimum."""
    said = words(text)
    return said[: per.end(1)] if (per := _PER.search(said)) else said


def stage_key(text: str) -> str:
    """A stage as it is compared: case, accents and spacing do not matter."""
    return words(text.lower()) + text[len(text.rstrip("+-")) :] or text


def phrases(text: str) -> tuple[str, ...]:
    """A vocabulary written as one comma-separated string."""
    return tuple(phrase.strip() for phrase in text.split(","))


TOTALS = phrases("total, totals, totale, totales, sum, all")
YEAR_CLASS_NAMES = phrases(
    "yearclass, year class, yc, ycl, cohort, brood year, broodyear, spawning year, cohorte, "
    "coorte, clase anual, classe anual, classe annuelle"
)


def mention(text: str, vocabulary: Iterable[str]) -> str | None:
    """The longest phrase that stands, as whole words, in text already made into words."""
    return _mention(text, tuple(vocabulary))


@lru_cache(maxsize=16384)
def _mention(text: str, vocabulary: tuple[str, ...]) -> str | None:
    padded = f" {text} "
    return max((each for each in vocabulary if f" {each} " in padded), key=len, default=None)


def without(text: str, vocabulary: Sequence[str]) -> str:
    """Text already made into words, less every phrase of the `vocabulary`."""
    while phrase := mention(text, vocabulary):
        text = " ".join(f" {text} ".replace(f" {phrase} ", " ").split())
    return text


def spict_series(header: str, part: str) -> str:
    """The series of which `header` is SPiCT's `part`, "obs" or "time": 'i2', of 'timeI2'."""
    found = re.fullmatch(rf"{part}([cie]\d*)", words(header).replace(" ", ""))
    return found[1] if found else ""


def is_year_name(header: str) -> bool:
    """Whether `header` says "year", in any language that is known here."""
    return mention(words(split_unit(header)[0]), YEAR_NAMES) is not None


def is_year_class(header: str) -> bool:
    """Whether `header` names a year class."""
    return mention(words(header), YEAR_CLASS_NAMES) is not None


def split_unit(header: str) -> tuple[str, str]:
    """'Catch (t)', 'catch_t' and 'Catch in t' are each a name and a unit."""
    if len(header) < 200:
        match = _BRACKETED.fullmatch(header.translate(_FULL_WIDTH)) or _SUFFIXED.fullmatch(header)
        if match and match[1]:
            return match[1], match[2].strip()
    return header, ""


def is_unit(text: str) -> bool:
    """Whether a cell holds a unit and no name."""
    bracketed = text.startswith(("(", "[")) and text.endswith((")", "]"))
    return bracketed or bool(_UNIT_WORD.match(words(text).removeprefix("1000 ")))


def unique(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """Number the repeats: 'Year', 'Year 2'."""
    seen = set(taken)
    counts: dict[str, int] = {}
    result = []
    for name in names:
        candidate = name
        while candidate in seen:
            counts[name] = counts.get(name, 1) + 1
            candidate = f"{name} {counts[name]}"
        seen.add(candidate)
        result.append(candidate)
    return result
