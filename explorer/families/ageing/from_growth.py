"""Methods that need no otoliths from the year in hand, only the lengths of each age."""

from typing import Any, Self

import numpy as np

from explorer.core.model import Model, Ranges, Values
from explorer.core.parameters import Choice, Mode, Number, Part
from explorer.data import InputError
from explorer.data.kinds.length_classes import Lengths
from explorer.equations import Array
from explorer.families.ageing import equations
from explorer.families.ageing.model import Ageing, Growing
from explorer.families.growth.models import GrowthCurve, VonBertalanffy

_AGES = "Ages and season"
_LEAST_SD = 0.01
_SOURCES = {
    "curve": "The growth curve",
    "growth": "The table of length at age",
    "key": "The aged fish",
}


def setting(default: float, label: str, unit: str, doc: str, most: float, **more: Any) -> Any:
    flags: Any = {"bounds": (0, most), "span": (0, most), "fixed": True} | more
    return Number(default, label=label, symbol="", unit=unit, doc=doc, **flags)


class FromGrowth(Ageing):
    """Lengths at age come from a curve with a spread, from a table, or from aged fish."""

    lengths_from = Mode(
        lambda m: {k: words for k, words in _SOURCES.items() if k == "curve" or m.data.get(k)},
        label="Lengths at age from",
        doc="The sliders for growth, spread and ages apply to the curve alone.",
    )
    sd = setting(0, "Spread at every age", "cm", "A standard deviation, to which the CV adds.", 1e3)
    cv = setting(0.08, "Spread with length", "CV", "Adds this share of the mean length.", 1)
    youngest_age = setting(
        1, "Youngest age", "age", "The youngest in the catch.", 50, whole=True, group=_AGES
    )
    oldest_age = setting(
        10, "Oldest age", "age", "Kept above the youngest.", 100, whole=True, group=_AGES
    )
    season = setting(
        0.5, "Time of the catch", "0 to 1", "The share of the year gone.", 1, group=_AGES
    )
    survey_sizes = Choice(
        {"catch": "As in the catch", "own": "At their own season"},
        label="Survey fish are as long",
        doc="The report uses the catch's lengths at age for every gear. That makes the fish of "
        "an early survey too young.",
        group=_AGES,
    )
    growth = Part(
        GrowthCurve,
        lambda: VonBertalanffy.bare(l_inf=100, k=0.2, t0=0),
        label="Growth",
        doc="Mean length at age, in cm.",
    )

    def _stated_growth(self) -> dict[str, Any]:
        said = self.data.about.settings.items()
        return {k.removeprefix("growth."): v for k, v in said if k.startswith("growth.")}

    def _first_growth(self) -> GrowthCurve:
        """The dataset's own curve, or one that just spans the lengths."""
        if stated := self._stated_growth():
            return VonBertalanffy.bare(**stated)
        seen = self.lengths(self.data["catch"])
        longest = seen.edges[1:][np.cumsum(seen.pooled()) >= 0.995 * seen.pooled().sum()][0]
        return VonBertalanffy.bare(l_inf=float(f"{1.1 * longest:.2g}"), k=0.2, t0=0)

    def _has_first_growth(self) -> bool:
        return bool(self.growth.parameters == self._first_growth().parameters)

    def reset(self, /, **values: Any) -> Self:
        if values.get("growth", VonBertalanffy.key) == VonBertalanffy.key:
            asked = {k: v for k, v in values.items() if k in ("length_unit", "class_labels")}
            values["growth"] = self.clone().set(**asked)._first_growth()
        return super().reset(**values)

    def guess(self) -> dict[str, Any]:
        given = [name for name in ("growth", "key") if self.data.get(name)]
        return {"lengths_from": given[0]} if given and not self._stated_growth() else {}

    @classmethod
    def given(cls, data: Any, before: Model) -> Self:
        """A curve that the user chose is kept for data that bring none."""
        model = cls(data)
        chosen = isinstance(before, FromGrowth) and not before._has_first_growth()
        if chosen and not model._stated_growth():
            model.set(growth=before.parts()["growth"].clone(), lengths_from="curve")
        return model

    @classmethod
    def following(cls, other: Model) -> Self:
        model = super().following(other)
        return model.set(growth=other.growth.clone()) if isinstance(other, FromGrowth) else model

    def likeness(self, name: str, form: Any) -> Any:
        ages = np.arange(1.0, max(self.oldest_age, 5) + 1)
        return form.through(ages, self.growth(ages))

    def spans(self) -> Ranges:
        longest = float(self.lengths(self.data["catch"]).edges[-1])
        spread = {"sd": (0, float(f"{longest / 10:.1g}")), "cv": (0, 0.2)}
        return spread | {"youngest_age": (0, 5), "oldest_age": (2, max(20, self.oldest_age))}

    def limits(self) -> Ranges:
        return {"sd": (0, 1e3), "cv": (0, 1)}

    def growing(self, p: Values, row: int) -> Growing:
        source = self.value("lengths_from")
        if source == "key":
            return super().growing(p, row)
        if source == "growth":
            table = self.data["growth"]
            unit = table.units["mean"] or self.data["catch"].units["length"]
            if unit not in ("", "cm", "mm"):
                raise InputError(f"{table.about.title}: give lengths in cm or mm, not {unit}.")
            scale = 0.1 if (unit or self.value("length_unit")) == "mm" else 1.0
            mean, sd = (scale * table.arrays[name] for name in ("mean", "sd"))
            return table.arrays["age"].astype(int), lambda seen: _normal(seen, mean, sd)
        youngest = round(p.youngest_age[row, 0])
        ages = np.arange(youngest, max(round(p.oldest_age[row, 0]), youngest + 1) + 1)

        def sizes(seen: Lengths) -> tuple[Array, Array]:
            own = seen.timing is not None and self.value("survey_sizes") == "own"
            curves = self.growth.curve(
                ages + (seen.timing if own else p.season[row]), p.part("growth")
            )
            mean = np.maximum(np.broadcast_to(curves, (p.size, len(ages)))[row], 0)
            return _normal(seen, mean, p.sd[row] + p.cv[row] * mean)

        return ages, sizes

    def assumptions(self) -> list[str]:
        notes = super().assumptions()
        guessed = not self._stated_growth() and self._has_first_growth()
        if guessed and self.value("lengths_from") == "curve":
            notes.insert(
                0,
                "The growth curve is only a placeholder, and so are the ages. Set your stock's "
                "growth and spread, or add aged fish or a table of length at age.",
            )
        return notes


def _normal(seen: Lengths, mean: Array, sd: Array) -> tuple[Array, Array]:
    return mean, equations.normal_shares(seen.reach, mean, np.maximum(sd, _LEAST_SD))
