"""Control rules tuned against estimated reference points, so that they suit any stock."""

from collections.abc import Callable
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from explorer.advice import rules
from explorer.advice.assessing import Estimate
from explorer.advice.rules import Number, Perceived
from explorer.equations import Array

RULES = MappingProxyType(
    {
        "hockey-stick": "Hockey stick",
        "constant-catch": "Constant catch",
        "constant-f": "Constant F",
        "anchovy": "Anchovy rule",
        "capelin": "Capelin rule",
    }
)


@dataclass(frozen=True, eq=False)
class Briefing:
    """What a manager knows in the `year`th year of a procedure, counted from 0."""

    year: int
    estimate: Estimate
    first_msy: Array  # from the first assessment that was accepted
    last_catch: Array


Manager = Callable[[Briefing], Array]
"""Gives a quota for each run. NaN means no advice, and last year's catch is taken again."""


@dataclass(frozen=True, eq=False)
class Tuning:
    """Each rule's settings, most of them as multiples of an estimate.

    `catch` is times MSY; `fishing` and `anchovy_share` are times F at MSY; `trigger` is
    times the biomass at MSY; `escapement` is times what MSY leaves; `closure` is times the trigger.
    """

    catch: Number = 1.0
    fishing: Number = 1.0
    trigger: Number = 0.7
    closure: Number = 0.4
    change: Number = 0.2
    anchovy_share: Number = 0.5
    escapement: Number = 1.0

    def rule(self, name: str, msy: Array, b_msy: Array) -> rules.Rule:
        fishing, trigger = self.fishing * msy / b_msy, self.trigger * b_msy
        tuned: dict[str, rules.Rule] = {
            "constant-catch": rules.ConstantCatch(self.catch * msy),
            "constant-f": rules.ConstantF(fishing),
            "hockey-stick": rules.HockeyStick(
                fishing, trigger, self.closure * trigger, self.change, self.change, lapse=True
            ),
            "anchovy": rules.Anchovy(self.anchovy_share * msy / b_msy),
            "capelin": rules.Capelin(self.escapement * (b_msy - msy)),
        }
        return tuned[name]

    def manager(self, *names: str) -> Manager:
        """The runs are shared out among the named rules in equal blocks, in order."""

        def decide(told: Briefing) -> Array:
            quotas = [self._quota(name, told).reshape(len(names), -1) for name in names]
            return np.concatenate([quota[block] for block, quota in enumerate(quotas)])

        return decide

    def _quota(self, name: str, told: Briefing) -> Array:
        estimate = told.estimate
        msy = told.first_msy if name == "constant-catch" else estimate.msy
        latest = estimate.surveyed if name in ("anchovy", "capelin") else estimate.biomass
        seen = Perceived(latest, told.last_catch, estimate.forecast)
        return self.rule(name, msy, estimate.b_msy).quota(seen)
