"""Laurec-Shepherd tuning."""

from dataclasses import replace
from typing import ClassVar

from explorer.core.parameters import Number, whole
from explorer.core.values import Values
from explorer.equations.tuning import Tuning
from explorer.families.vpa.laurec_shepherd_equations import laurec_shepherd
from explorer.families.vpa.tuned import Tuned

_OLDEST = "The oldest age"


class LaurecShepherd(Tuned):
    """The last year's F, from each fleet's last index and its mean catchability before."""

    key = "laurec-shepherd"
    title = "Laurec-Shepherd tuning"
    source = "Pope and Shepherd (1985); ICES (1993), section 2.1.2"
    equations: ClassVar = {
        "Each cohort, back from the last year": r"N_{a,y} = N_{a+1,y+1} e^{M} + C_{a,y} e^{M/2}",
        "Catchability over the earlier years, with taper t": (
            r"\ln q_a = \frac{\sum_y t_y \ln (U_{a,y} F_{a,y} / C_{a,y})}{\sum_y t_y}"
        ),
        "Each fleet's estimate of F in the last year, Y": r"F_i = q_a C_{a,Y} / U_{a,Y}",
        "The recent mean of ln F, m, gives one more": (
            r"\ln F = \frac{\sum \ln F_i / s_i^2 + m / se^2}{\sum 1 / s_i^2 + 1 / se^2}"
        ),
    }
    tunes = "F"
    method = staticmethod(laurec_shepherd)

    oldest_ages = whole(
        3,
        "Ages that set its F",
        "ages",
        "In every year, F at the oldest true age follows the mean of so many ages below it.",
        1,
        200,
        span=(1, 6),
        group=_OLDEST,
    )
    oldest_ratio = Number(
        1.0,
        label="Its F over their mean",
        symbol="",
        unit="no unit",
        doc="1 means that selection is level at the oldest ages. Below 1, it is domed.",
        positive=True,
        bounds=(0, 10),
        span=(0.25, 2.0),
        limits=(0.25, 2.0),
        group=_OLDEST,
    )

    def tuning(self, p: Values | None = None, row: int = 0) -> Tuning:
        p = p or Values(self)
        return replace(
            super().tuning(p, row),
            shrinkage_ages=round(p.oldest_ages[row, 0]),
            oldest_ratio=float(p.oldest_ratio[row, 0]),
        )
