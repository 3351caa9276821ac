"""The sex of a fish, however it is spelled."""

import math
from collections.abc import Mapping

from explorer.data.recognising.grid import Cell, quote, show
from explorer.data.recognising.headers import phrases, words
from explorer.data.recognising.numerals import any_number, is_missing
from explorer.data.recognising.roles import Kind, Role, Translation, quote_all

FEMALE = 1.0
MALE = 2.0

_FEMALE = phrases("f, fem, female, females, h, hembra, hembras, femelle, femelles, femea, femeas")
_MALE = phrases("m, male, males, macho, machos, masc")
_UNKNOWN = phrases(
    "u, unk, unknown, unsexed, not sexed, undetermined, indeterminate, unidentified, i, ind, "
    "indet, imm, immature, j, juv, juvenile, juveniles, juvenil, x, n, b, both, combined, "
    "hermaphrodite, hermafrodita, transitional, t, desconocido, indeterminado, indefinido, "
    "inmaduro, inconnu, indetermine, desconhecido, imaturo"
)
_SPELLINGS = (
    dict.fromkeys(_FEMALE, FEMALE) | dict.fromkeys(_MALE, MALE) | dict.fromkeys(_UNKNOWN, math.nan)
)


def _translate(cells: Mapping[Cell, int], name: str) -> Translation:
    spelled = {
        cell: words(show(cell).lower().replace("♀", " f ").replace("♂", " m "))
        for cell in cells
        if not is_missing(cell)
    }
    # H is hembra, unless the females are already F: then it is a hermaphrodite.
    spellings = _SPELLINGS | ({"h": math.nan} if "f" in spelled.values() else {})
    meanings = {cell: spellings[word] for cell, word in spelled.items() if word in spellings}
    notes = []
    codes = {cell: code for cell in spelled if (code := any_number(cell)) is not None}
    if codes and all(code in (0, 1, 2, 3, 4, 9, 99) or code < 0 for code in codes.values()):
        female = 0 if {0, 1} <= set(codes.values()) and 2 not in codes.values() else 1
        sexes: dict[float, float] = {female: FEMALE, female + 1: MALE}
        meanings |= {cell: sexes.get(code, math.nan) for cell, code in codes.items()}
        notes.append(
            f"{quote(name)} is in codes: assumed that {female} is female and {female + 1} is male. "
            "Codes differ among laboratories; write F and M to be sure."
        )
    if unknown := [show(cell) for cell, sex in meanings.items() if math.isnan(sex)]:
        notes.append(f"Read {quote_all(unknown)} in {quote(name)} as of unknown sex.")
    return meanings, notes


SEX = Role(
    "sex",
    "Sex",
    Kind.LEVEL,
    phrases("sex, sexes, sexo, sexe, gender"),
    unless=phrases("ratio, maturity, stage"),
    required=False,
    translate=_translate,
    levels={FEMALE: "female", MALE: "male"},
)
