"""The recruitment curve of a stock with a life history: its part `stock_recruit`.

Steepness is measured against the unfished spawners per recruit, φ₀. A curve by steepness that has
no data and no φ₀ of its own takes the stock's, and so follows its life history.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from explorer.core.curve import Curve
from explorer.core.model import Model, Values
from explorer.core.parameters import Setting
from explorer.data.recognising.amounts import fish
from explorer.equations import Array
from explorer.families.recruitment.base import RecruitmentCurve
from explorer.families.recruitment.models import BevertonHoltSteepness, ConstantRecruitment
from explorer.families.recruitment.year_classes import conversion

USUAL_STEEPNESS = 0.75
_PHI = "spawners_per_recruit"
_SAME_PHI = 0.01  # the relative difference within which two values of φ₀ give the same steepness


def follows_life(curve: Curve) -> bool:
    """Whether the `curve` takes its φ₀ from the stock that holds it."""
    by_steepness = isinstance(curve, BevertonHoltSteepness) and curve.data is None
    return by_steepness and curve.value(_PHI) == curve.declared()[_PHI].default


def curve_values(curve: Curve, p: Values, unfished: Array) -> Values:
    """The `curve`'s share of a stock's sets `p`, with a column of `unfished` kg per recruit."""
    return p.part("stock_recruit", **{_PHI: unfished[:, 0]} if follows_life(curve) else {})


def in_force(curve: RecruitmentCurve, unfished: float) -> RecruitmentCurve:
    """The `curve` as a stock with these `unfished` kg of spawners per recruit uses it."""
    usable = follows_life(curve) and 1e-100 < unfished < 1e100
    return curve.clone().set(**{_PHI: unfished}) if usable else curve


def in_use(model: Model, settings: dict[str, Setting], *idle: str) -> dict[str, Setting]:
    """A `model`'s `settings`, less φ₀ and the curve's `idle` ones while it follows the stock."""
    if "stock_recruit" in (parts := model.parts()) and follows_life(parts["stock_recruit"]):
        for name in (_PHI, *idle):
            del settings[f"stock_recruit.{name}"]
    return settings


def curve_last(model: Model, values: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """The `values` to set in turn, so that a named form of curve suits the life history they give.

    If any would be refused, that is found before one is set.
    """
    name = values.get("stock_recruit")
    others = {k: v for k, v in values.items() if not k.startswith("stock_recruit")}
    if not isinstance(name, str) or not others or name == model.value("stock_recruit"):
        return [values]
    copies = {k: v.clone() if isinstance(v, Curve) else v for k, v in values.items()}
    Model.set(model.clone(), **copies)
    return [others, {k: v for k, v in values.items() if k not in others}]


def recruitment_like(
    old: RecruitmentCurve, form: type[Curve], unfished: float, raised: float = 1.0
) -> Curve:
    """A bare curve of this `form` that follows `old`, given the `unfished` kg per recruit.

    The recruits of `old` are multiplied by `raised`.
    """
    factor = conversion(old)[0]
    thousands = np.nan_to_num(fish(old.unit("{recruits}")) / 1e3, nan=1.0)
    if isinstance(old, ConstantRecruitment):  # which says nothing of the fall at low stock
        old = BevertonHoltSteepness.bare(
            steepness=USUAL_STEEPNESS, unfished_recruits=old.a * thousands * raised
        )
        factor = thousands = raised = 1.0
    old = in_force(old, unfished)
    stock = old.equilibrium(np.array(factor * unfished * raised), Values(old)).item()
    if not stock > 0:
        return form.bare()
    spawners = np.linspace(0.04, 1.2, 30) * stock
    points = spawners / factor * thousands, old(spawners) * thousands * raised
    if _PHI not in form.declared():
        return form.through(*points)
    fitted = form.through(points[0], points[1], spawners_per_recruit=unfished)
    return fitted.set(**{_PHI: form.declared()[_PHI].default})


def notes(curve: RecruitmentCurve, unfished: float, raised: float = 1.0) -> list[str]:
    """A note if the `curve`'s steepness is not what a stock of `unfished` kg per recruit has.

    The stock multiplies the curve's recruits by `raised`.
    """
    if not isinstance(curve, BevertonHoltSteepness) or follows_life(curve):
        return []
    ratio = conversion(curve)[0] * unfished / curve.spawners_per_recruit
    if not abs(ratio - 1) > _SAME_PHI:
        return []
    slope = ratio * raised * curve.steepness
    real = slope / (1 - curve.steepness + slope)
    return [
        f"The recruitment curve has a φ₀ of its own, and this life history gives {ratio:.3g} "
        f"times as much. For these fish its steepness is {real:.2f}, not {curve.steepness:.2f}."
    ]
