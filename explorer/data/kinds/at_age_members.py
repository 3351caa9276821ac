"""The tables of an assessment by age, and the words by which their files are known."""

import numpy as np

from explorer.data.kinds.at_age_tables import (
    CATCH_BY_YEAR_AND_AGE,
    LANDINGS,
    SURVEY_AT_AGE,
    SURVEY_WORDS,
    by_year_and_age,
)
from explorer.data.kinds.at_age_units import WEIGHTS
from explorer.data.kinds.standard_names import names_of
from explorer.data.recognising.headers import phrases
from explorer.data.schemas.members import Member

_WEIGHT = "weight, weights, wt, wgt, waa, peso, pesos, poids"
_STOCK = ("stock", *names_of("stock_weight"))
_MORTALITY = "m, natmort, natmor, nm, natural, mortality"
_MATURITY = "maturity, mature, mat, matprop, mo, ogive, madurez, maturite, maturidade"
_RATE, _SHARE = (20.0, "per year"), (1.0, "proportion")  # the most possible, and the unit
_BEFORE = phrases("before, prop, spwn")


def _biology(
    name: str,
    label: str,
    headers: str,
    files: str,
    unless: tuple[str, ...],
    scale: tuple[float, str] = (np.inf, ""),
) -> Member:
    schema = by_year_and_age(name.replace("_", "-"), label, headers, *scale)
    states = ("weight",) if name in WEIGHTS else ()
    names = (*phrases(files), *names_of(name))
    return Member(name, label, schema, required=False, names=names, unless=unless, states=states)


MEMBERS = (
    Member(
        "catch",
        "Catch at age",
        CATCH_BY_YEAR_AND_AGE,
        names=(*phrases("catches, caa, catchn, captura, capturas, captures"), *names_of("catch")),
        unless=(*phrases(_WEIGHT), *SURVEY_WORDS, "index"),
        states=("plus_group", "count"),
    ),
    Member(
        "index",
        "Survey",
        SURVEY_AT_AGE,
        False,
        many=True,
        names=SURVEY_WORDS,
        states=("season",),
        alias="fleets",
    ),
    _biology("natural_mortality", "Natural mortality", _MORTALITY, _MORTALITY, _BEFORE, _RATE),
    _biology("catch_weight", "Catch weight", _WEIGHT, _WEIGHT, _STOCK),
    _biology("stock_weight", "Stock weight", _WEIGHT, "stock weights, stock wt", ()),
    _biology("maturity", "Maturity", _MATURITY, _MATURITY, (), _SHARE),
    _biology("f_before_spawning", "F before spawning", "proportion", "prop f", (), _SHARE),
    _biology("m_before_spawning", "M before spawning", "proportion", "prop m", (), _SHARE),
    Member(
        "landings",
        "Landings",
        LANDINGS,
        required=False,
        names=names_of("landings"),
        states=("weight",),
    ),
)
