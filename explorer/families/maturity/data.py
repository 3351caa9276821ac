"""The data of a maturity ogive: single fish, or counts, by length or age."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from explorer.data.errors import InputError
from explorer.data.files.table import Table
from explorer.data.medium import how
from explorer.data.recognising.columns import Column
from explorer.data.recognising.grid import Cell, quote, show
from explorer.data.recognising.headers import mention, phrases, stage_key, words
from explorer.data.recognising.matching import Match
from explorer.data.recognising.numerals import is_missing, to_number
from explorer.data.recognising.roles import MISSING_CODES, Role, Translation, quote_all
from explorer.data.recognising.sexes import SEX
from explorer.data.schemas.draft import Draft
from explorer.data.schemas.measures import (
    AGE,
    AGE_OR_LENGTH,
    COUNT,
    HAUL,
    LENGTH,
    WEIGHT,
    settle_measures,
)
from explorer.data.schemas.schema import Schema
from explorer.data.schemas.wild import name_wild_values

MAX_STAGES = 30

_MATURE = phrases("mature, matures, mat, maduro, madura, maduros, maduras")
_IMMATURE = phrases(
    "immature, immatures, imm, immat, not mature, non mature, inmaduro, inmadura, inmaduros, "
    "inmaduras, imaturo, imatura, imaturos, imaturas"
)
_YES = phrases("yes, y, true, t, si, s, verdadero, oui, o, vrai, sim, verdadeiro, m")
_NO = phrases("no, n, false, f, falso, non, faux, nao")
_ANSWERS = dict.fromkeys(_MATURE + _YES, 1.0) | dict.fromkeys(_IMMATURE + _NO, 0.0)
_UNKNOWN = phrases(
    "u, unk, unkn, unknown, not known, undetermined, indeterminate, indet, ind, undet, unstaged, "
    "unidentified, unclassified, unsure, uncertain, not examined, not determined, not staged, "
    "not recorded, not assessed, not sampled, no data, indeterminado, indeterminada, desconocido, "
    "desconocida, no determinado, sin determinar, sin dato, indetermine, inconnu, non determine, "
    "desconhecido, nao determinado"
)
_UNKNOWN_CODES = (9, 99, 999)  # beside nothing but 0 and 1
_YOUNG = phrases(
    "juvenile, juveniles, juvenil, juv, j, virgin, virgen, virginal, vierge, subadult, developing, "
    "maturing, en maduracion, en desarrollo"
)
_NUMERALS = phrases("i, ii, iii, iv, v, vi, vii, viii, ix, x")
_STAGE = phrases("stage, stages, estadio, estado, stade, estagio, fase, phase")
_TOTALS = phrases("total, totals, tot, ntot, examined, sampled, sample size")
_COUNTED = (*_MATURE, *COUNT.exactly, "nmat")
_WHOLE_ROW = "proportion of the row"
_PERCENT = ("percent", "pct", "porcentaje", "pourcentage", "percentagem")
_PROPORTION = phrases("proportion, prop, p, fraction, proporcion, proporcao")


def _translate(cells: Mapping[Cell, int], name: str) -> Translation:
    keys = {cell: stage_key(show(cell)) for cell in cells if not is_missing(cell)}
    if {"m", "f"} <= set(keys.values()):  # sexes, or stages
        return {}, []
    # Beside M for mature, I is immature rather than a numeral.
    answers = _ANSWERS | ({"i": 0.0} if "m" in keys.values() else {})
    unknown = [cell for cell, key in keys.items() if key in _UNKNOWN]
    meanings = {cell: answers[key] for cell, key in keys.items() if key in answers}
    return meanings | dict.fromkeys(unknown, math.nan), _unknown_note(unknown, name)


def _unknown_note(cells: list[Cell], name: str) -> list[str]:
    listed = quote_all(map(show, cells))
    return [f"Read {listed} in {quote(name)} as of unknown maturity."] if cells else []


_IMMATURE_ROLE = Role("immature", "Immature", names=_IMMATURE)
_MATURE_ROLE = Role(
    "mature",
    "Mature",
    names=(*_MATURE, *phrases("maturity, madurez, maturite, maturidade, maturacao, nmat, pmat")),
    unless=(*_IMMATURE, *AGE.names, *LENGTH.names, "scale", "not", "non"),
    exactly=(*_STAGE, *phrases("status, gonad stage, estadio gonadal, ogive")),
    despite=("%", *_PERCENT, *_PROPORTION),
    translate=_translate,
    levels={0.0: "immature", 1.0: "mature"},
)
_TOTAL = Role(
    "total",
    "Number examined",
    names=(*COUNT.names, *_TOTALS),
    unless=(*LENGTH.names, *WEIGHT.names, *_MATURE, *_IMMATURE, *COUNT.unless),
    exactly=COUNT.exactly,
    required=False,
    stand_in=_IMMATURE_ROLE,
)


def _prepare(match: Match, table: Table) -> None:
    """Turn stages into 0 and 1, and mark a column whose answer holds for a row's whole total."""
    (column,) = match.columns[_MATURE_ROLE]
    found = Counter(cell for cell in column.cells if not is_missing(cell))
    answers, _ = _translate(found, column.name)
    numbers = {cell: to_number(cell, column.decimal or ".") for cell in found}
    cells = [cell for cell in found if numbers[cell] not in MISSING_CODES]
    said = words(column.label)
    plain = () if mention(said, _STAGE) else (0, 1)
    others = [cell for cell in cells if cell not in answers and numbers[cell] not in plain]
    fractions = [cell for cell in others if (numbers[cell] or 0) % 1]
    shares = bool(_scale(column.label) or (fractions and plain))
    total = match.column(_TOTAL)
    if not table.mature:
        if total or match.column(_IMMATURE_ROLE):
            # "Maturity" beside a number of fish is a stage; "mature" is a count.
            named = plain and (mention(said, _COUNTED) or not _MATURE_ROLE.recognises(column.label))
            several = any(numbers[cell] for cell in others)
            if shares or not total or (named and (several or _says_total(total, answers))):
                return
        elif shares and others:
            raise InputError(
                f"{column.cite(column.cells.index((fractions or others)[0]))} looks like a "
                "proportion. A fit needs numbers of fish: add a column 'total' of those examined."
            )
    coded = others and plain and all(numbers[cell] in _UNKNOWN_CODES for cell in others)
    meanings: Mapping[Cell, Cell] = {}
    if coded and not table.mature and {0, 1} <= {*numbers.values(), *answers.values()}:
        meanings = dict.fromkeys(others, "")
        match.notes += _unknown_note(others, column.name)
    elif table.mature or others:
        meanings = _map_stages(match, column, cells, others or cells, table)
    column = replace(column, cells=tuple(meanings.get(cell, cell) for cell in column.cells))
    if total:
        match.notes.append(
            f"Took {quote(total.header)} as the number of fish in each row, all of them mature "
            "or all immature."
        )
        column = replace(column, label=_WHOLE_ROW)
    match.columns[_MATURE_ROLE] = [column]


def _says_total(column: Column, answers: Mapping[Cell, float]) -> bool:
    """Whether noughts and ones beside this column are counts out of it, and not yes or no."""
    worded = any(answer == answer for answer in answers.values())
    return not worded and mention(words(column.label), _TOTALS) is not None


def _map_stages(
    match: Match, column: Column, cells: list[Cell], odd: list[Cell], table: Table
) -> dict[Cell, Cell]:
    mature = table.mature
    stages = {stage_key(show(cell)): show(cell) for cell in reversed(cells)}
    if len(stages) > MAX_STAGES:
        raise InputError(
            f"{column.cite(column.cells.index(odd[0]))} is not 0 or 1, and there are too many "
            "values for stages. If they are counts, head them 'mature', beside a column 'total'."
        )
    match.stages = tuple(stages[key] for key in sorted(stages, key=_natural))
    found = quote_all(match.stages, MAX_STAGES)
    if not mature:
        remedy = how(
            page="Tick those that count as mature.",
            terminal="Choose those that count as mature, as in --mature III,IV,V.",
            python='Choose those that count as mature, as in mature=["III", "IV", "V"].',
        )
        raise InputError(
            f"{column.cite(column.cells.index(odd[0]))} does not say whether a fish is mature. "
            f"{quote(column.header)} has the stages {found}. {remedy} "
            "If they are counts, head them 'mature', beside a column 'total'."
        )
    chosen = set(map(stage_key, mature))
    if not chosen & stages.keys():
        raise InputError(
            f"{column.grid.title}: no fish is at stage {quote_all(mature)}. Choose among {found}."
        )
    yes = [stage for stage in match.stages if stage_key(stage) in chosen]
    rest = [key for key in stages if key not in chosen]
    young = set(map(stage_key, table.immature)) or _immature(rest, chosen)
    match.immature = tuple(s for s in match.stages if stage_key(s) in young and s not in yes)
    no = quote_all(match.immature, MAX_STAGES) or "none"
    match.notes.append(f"Counted {quote_all(yes, MAX_STAGES)} as mature, and {no} as immature.")
    if neither := [stage for stage in match.stages if stage not in (*yes, *match.immature)]:
        remedy = how(
            page="Tick any that are immature.",
            terminal="If any are immature, list every immature stage with --immature.",
            python="If any are immature, list every immature stage as immature=[...].",
        )
        left = f"Took {quote_all(neither, MAX_STAGES)} as neither mature nor immature."
        match.notes.append(left if table.immature else f"{left} {remedy}")
    if absent := [s for s in (*mature, *table.immature) if stage_key(s) not in stages]:
        match.notes.append(f"No fish is at stage {quote_all(absent)}.")
    meanings: dict[str, Cell] = {**dict.fromkeys(young, 0.0), **dict.fromkeys(chosen, 1.0)}
    return {cell: meanings.get(stage_key(show(cell)), "") for cell in cells}


def _immature(rest: list[str], mature: set[str]) -> set[str]:
    """The stages that say so, or come before the mature ones, or are the only other answer."""
    rest = [key for key in rest if key not in _UNKNOWN]
    places = [place for key in mature if (place := _place(key))]
    young = {key for key in rest if mention(key, (*_IMMATURE, *_YOUNG)) or key in (*_NO, "i")}
    for key in rest:
        place = _place(key)
        if place and (alike := [other for other in places if other[0] == place[0]]):
            young = young | {key} if place < min(alike) else young - {key}
    return young or set(rest if len(rest) == 1 else ())


def _place(key: str) -> tuple[bool, int, str] | None:
    """Where a stage such as 2, IIb, F3 or B comes: whether its scale is lettered, and how far."""
    if numbered := re.search(r"(\d+)(.*)", key):
        return False, int(numbered[1]), numbered[2]
    for word in key.split():
        if (roman := re.fullmatch(r"([ivx]+)([a-d]?)[+-]*", word)) and roman[1] in _NUMERALS:
            return False, _NUMERALS.index(roman[1]) + 1, roman[2]
    return (True, ord(key[0]), key[1:]) if re.fullmatch(r"[a-h][ab]?", key) else None


def _natural(key: str) -> tuple[int, str]:
    return (len(key) if key.isdigit() else 99), key


def _scale(label: str) -> float | None:
    """What a header says a wholly mature sample is worth, if it names a share."""
    if "%" in label or mention(words(label), _PERCENT):
        return 100.0
    return 1.0 if mention(words(label), (*_PROPORTION, "pmat", "ogive")) else None


def _rules(draft: Draft) -> None:
    settle_measures(draft)
    if draft.columns.get("immature"):
        draft.add("total", draft.values["mature"] + draft.values["immature"])
        draft.drop("immature", "immature")
        draft.notes.append("Added the mature and the immature as the total.")
    measures = [name for name in ("length", "age") if name in draft.values]
    lacking = np.logical_and.reduce([np.isnan(draft.values[name]) for name in measures])
    draft.leave_out(lacking, f"no {' or '.join(measures)}")
    if "total" in draft.values:
        _settle_counts(draft)
    else:
        draft.require("mature")
        draft.refuse("mature", ~np.isin(draft.values["mature"], (0, 1)), "is not 0 or 1.")
    name_wild_values(draft)


def _settle_counts(draft: Draft) -> None:
    draft.refuse(
        "mature",
        (draft.values["total"] == 0) & (draft.values["mature"] > 1),
        "is more than the row's total of 0.",
    )
    draft.leave_out(draft.values["total"] == 0, "no fish")
    draft.require("mature", "total")
    mature, total = draft.values["mature"], draft.values["total"]
    label = draft.labels.get("mature")
    scale = _scale(label or "")
    if label is not None and not scale and mature.max() <= 1:
        if (mature % 1).any():
            scale = 1.0
        elif total.max() > 1:
            draft.notes.append(
                f"Read {quote(label)} as counts, though none is above 1. If 1 means that all the "
                "fish of a row are mature, write yes and no instead."
            )
    if scale:
        draft.refuse("mature", mature > scale, f"is more than {scale:g}, which is every fish.")
        draft.values["mature"], draft.units["mature"] = mature / scale * total, ""
        if label != _WHOLE_ROW:
            draft.notes.append("Multiplied the share mature by the total to count the mature fish.")
    else:
        draft.refuse("mature", mature > total, "is more than the row's total. Correct one of them.")


MATURITY = Schema(
    "maturity",
    "A length or an age, and whether each fish is mature; or the number mature out of a total.",
    (*AGE_OR_LENGTH, _MATURE_ROLE, _TOTAL, SEX, HAUL),
    _rules,
    one_of=AGE_OR_LENGTH,
    prepare=_prepare,
    rank=30,
)
