"""The methods that see only the lengths of a simulated stock, and are told its true growth."""

from dataclasses import replace
from functools import partial
from typing import Any

from explorer.data import dataset
from explorer.families.ageing.methods import REPORT_ROUNDS
from explorer.families.ageing.models import Clark, KimuraChikuni, Slicing, SPKey
from explorer.families.compared.comparison import Outcome
from explorer.families.compared.methods import Evidence, Method, at_ages, by_year, found, settle
from explorer.families.length_classes.classes import simulated_lengths
from explorer.families.lengths.time_series import TimeSeriesLength
from explorer.families.vpa.tuned import XSA
from explorer.inference.problem import Progress


def _aged(kind: Any, evidence: Evidence, progress: Progress, **own: Any) -> Outcome:
    shared = {name: value for name, value in evidence.settings.items() if name in kind.declared()}
    data = kind.of_simulated(evidence.simulated, **shared, **own).at_age()
    remark = "Lengths turned into ages with the true growth, and then XSA on the spring survey."
    return at_ages(XSA, remark, replace(evidence, data=data), progress)


def _time_series(evidence: Evidence, progress: Progress) -> Outcome:
    suited = dataset(TimeSeriesLength.example).about.settings  # that example is this same stock
    lengths, natural = simulated_lengths(evidence.simulated), evidence.natural_mortality()
    model = TimeSeriesLength(lengths, **suited, natural_mortality=natural)
    doubts = settle(model, progress)
    series = {"mean_f": by_year(model.summary_series().values())["mean_f"]}
    return found(series, doubts, "Its F is of the large fish, which are fully selected.")


AT_LENGTH = (
    Method("Slicing", partial(_aged, Slicing)),
    Method("Kimura-Chikuni", partial(_aged, KimuraChikuni)),
    Method("Clark", partial(_aged, Clark)),
    Method("SP-Key", partial(_aged, SPKey, rounds=REPORT_ROUNDS)),
    Method("Length series", _time_series),
)
