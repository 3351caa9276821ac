"""Age, length and weight: their names, and the classes in which they are grouped."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from explorer.data.recognising.grid import Cell, quote, show
from explorer.data.recognising.headers import mention, phrases, split_unit, words
from explorer.data.recognising.numerals import (
    any_number,
    is_first_class,
    is_last_class,
    midpoint,
    open_class,
)
from explorer.data.recognising.roles import Kind, Role, Translation, quote_all
from explorer.data.schemas.draft import Draft

MOST_YEARS = 500
MOST_AGES = 150  # and so is the oldest age

_AGE = phrases("age, ages, edad, edades, idade, idades, annuli")
_LENGTH = phrases(
    "length, lengths, len, lngt, lgth, lgt, tl, fl, sl, pcl, cfl, lt, lf, lh, forklength, "
    "totallength, size, talla, tallas, longitud, largo, longueur, longueurs, taille, tailles, "
    "comprimento, comprimentos, compr, tamanho"
)
_WEIGHT = phrases("weight, weights, wt, wgt, wght, mass, tw, bw, peso, pesos, poids, masse, massa")
LOWER_BOUND = phrases("from, lower, low, min, desde, inferior, inf, inferieure, a partir")
_OTHER_THINGS = phrases(
    "otolith, otolito, otolithe, gonad, gonads, gonada, gonade, liver, higado, foie, stomach, "
    "sample, muestra, mesh, vessel, tow, haul, reader, method, code, quality, type, unit, units"
)
_MONTHS_OR_DAYS = phrases("months, meses, mois, weeks, days, dias, jours, d")


def plus_groups(cells: Mapping[Cell, int]) -> dict[Cell, float]:
    """The cells such as 10+, with the age or length at which each starts."""
    groups = {cell: start for cell in cells if (start := open_class(cell)) is not None}
    if last := list(filter(is_last_class, cells)):
        groups |= dict.fromkeys(last, max(any_number(cell) or 0 for cell in cells) + 1)
    return groups


def _translate_ages(cells: Mapping[Cell, int], name: str) -> Translation:
    ages = plus_groups(cells)
    plain = [age for cell in cells if (age := any_number(cell)) is not None]
    if len(ages) > 2 or (ages and min(ages.values()) < max(plain, default=0)):
        # Below the oldest age, 2+ is a fish in its third year.
        first = next(iter(ages))
        return ages, [f"Read {quote(first)} in {quote(name)} as {ages[first]:g}, and so on."]
    return _without(list(ages), "ages")


def _translate_lengths(cells: Mapping[Cell, int], name: str) -> Translation:
    meanings, notes = _without([*filter(is_first_class, cells), *plus_groups(cells)], "lengths")
    if middles := {cell: middle for cell in cells if (middle := midpoint(cell)) is not None}:
        first = next(iter(middles))
        notes.append(
            f"Read the classes of {quote(name)} as midpoints: {quote(first)} is {middles[first]:g}."
        )
    return meanings | middles, notes


def _without(classes: list[Cell], what: str) -> Translation:
    note = f"Left out the open class {quote_all(map(show, classes))}: its true {what} are unknown."
    return dict.fromkeys(classes, math.nan), [note] if classes else []


AGE = Role(
    "age",
    "Age",
    names=_AGE,
    unless=(*_LENGTH, *_WEIGHT, *phrases("at age, reader, method, code, quality, n, number")),
    translate=_translate_ages,
)
LENGTH = Role(
    "length",
    "Length",
    names=_LENGTH,
    unless=(*_OTHER_THINGS, *_WEIGHT, *phrases("to, hasta, superior, sup, stock, n, number")),
    exactly=phrases("l, cm, mm, long, comp, ct, lower bound, midpoint"),
    despite=LOWER_BOUND,
    translate=_translate_lengths,
)
WEIGHT = Role(
    "weight", "Weight", names=_WEIGHT, unless=_OTHER_THINGS, exactly=phrases("w, pt, g, kg")
)
AGE_OR_LENGTH = (replace(LENGTH, required=False), replace(AGE, required=False))
HAUL = Role(
    "haul",
    "Haul",
    Kind.LABEL,
    required=False,
    exactly=phrases(
        "haul, haul no, haul number, haul id, haulno, "
        "tow, tow no, tow number, tow id, trip, trip id"
    ),
    despite=phrases("id"),
)
COUNT = Role(
    "count",
    "Number of fish",
    names=phrases(
        "count, counts, freq, frequency, frecuencia, frequence, frequencia, effectif, effectifs, "
        "number of fish, no of fish, n fish, nfish, numero de peces, numero de individuos, "
        "nombre de poissons, numero de peixes, number at length, canoatlngt"
    ),
    unless=phrases("ring, rings, annuli, annulus, egg, eggs, ray, rays, vertebrae, raker"),
    exactly=phrases("n, number, numbers, num, nb, numero, nombre, individuals, individuos"),
    required=False,
)


def settle_measures(draft: Draft) -> None:
    """Act on what the headers say of ages and lengths, and make a zero size missing."""
    draft.refuse_huge(draft.values)
    if "length" in draft.labels:
        _centre_classes(draft)
    if unit := mention(words(draft.labels.get("age", "")), _MONTHS_OR_DAYS):
        draft.notes.append(f"Ages are in {quote(unit)} and were not converted to years.")
    for name in ("length", "weight"):
        if name in draft.values and (zero := draft.values[name] == 0).any():
            draft.values[name] = np.where(zero, np.nan, draft.values[name])
            draft.notes.append(f"Read a {name} of zero as missing.")


def _centre_classes(draft: Draft) -> None:
    label, lengths = draft.labels["length"], draft.values["length"]
    steps = np.diff(np.unique(lengths[~np.isnan(lengths)])).round(9)
    if not len(steps) or any(" as midpoints: " in note for note in draft.notes):
        return
    width = steps.min()
    are_classes = len(steps) > 2 and (steps == width).mean() > 0.7
    if mention(words(label), LOWER_BOUND):
        draft.values["length"] = lengths + width / 2
        draft.notes.append(
            f"{quote(label)} gives lower bounds: added {width / 2:g}, half the width of a class."
        )
        if mention(words(split_unit(label)[1]), LOWER_BOUND):
            draft.units["length"] = mention(words(label), ("cm", "mm")) or ""
    elif width > 1 and are_classes and not mention(words(label), ("mid", "midpoint")):
        draft.notes.append(
            f"The lengths are in classes of {width:g}, and were taken as given. If they are "
            "lower bounds, head the column 'length from'."
        )
