"""The options in a decision table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from explorer.advice import projection
from explorer.advice.rules import ConstantCatch, HockeyStick
from explorer.core.parameters import FLAGS, Setting
from explorer.data import InputError, parse_number
from explorer.inference.words import number

MOST_LEVELS = 12
_MULTIPLES = (0.5, 0.75, 1.25, 1.5)


class Levels(Setting):
    """A few numbers, typed with semicolons between them."""

    __slots__ = FLAGS

    def clean(self, model: Any, value: Any) -> tuple[float, ...]:
        subject = f"{self.label} ({self.name})"
        items = (
            [item for item in value.split(";") if item.strip()] if isinstance(value, str) else value
        )
        try:
            found = tuple(
                parse_number(item) if isinstance(item, str) else float(item) for item in items
            )
        except (TypeError, ValueError, InputError):
            raise InputError(
                f"{subject} must be numbers with semicolons between them, not {value!r:.60}."
            ) from None
        if len(found) > MOST_LEVELS or not all(0 <= level < 1e100 for level in found):
            raise InputError(f"{subject} takes up to {MOST_LEVELS} numbers, none below zero.")
        return found


def options(
    policy: str, catch: float, rule: HockeyStick, others: Sequence[float], unit: str, rate: str
) -> tuple[str, dict[str, projection.Policy]]:
    """The chosen option's name, and every option: other levels of it, then the other policies.

    `catch` and the F of `rule` are the chosen levels, and `others` any more to try. `unit` and
    `rate` are the words for catch and for fishing.
    """

    def option(policy: str, level: float) -> tuple[str, projection.Policy]:
        if not level:
            return "No fishing", projection.by_fishing(0.0)
        shown = f"{level:.10g}" if level < 1e4 or level % 1 else number(level)
        if policy == "catch":
            return f"Catch {shown} {unit}".removesuffix(" catch units"), projection.by_quota(
                ConstantCatch(level)
            )
        if policy == "fishing":
            return f"{rate} {shown}", projection.by_fishing(level)
        return f"Rule, up to {shown}", projection.by_status(replace(rule, fishing=level))

    chosen = {"catch": catch, "fishing": float(rule.fishing), "rule": float(rule.fishing)}
    kind = "fishing" if policy == "unchanged" else policy
    others = others or [float(f"{chosen[kind] * factor:.3g}") for factor in _MULTIPLES]
    found = dict(option(kind, level) for level in sorted({0.0, chosen[kind], *others}))
    found |= dict(option(*pair) for pair in chosen.items())
    found[status_quo := f"{rate} unchanged"] = projection.unchanged()
    return status_quo if policy == "unchanged" else option(policy, chosen[policy])[0], found
