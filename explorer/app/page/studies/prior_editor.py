"""Priors as boxes in a study's form. They belong to the model, so they are undone and saved."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.app.page.state import PageState
from explorer.core.estimable import EstimableModel
from explorer.data import InputError, parse_number
from explorer.inference.priors import KINDS, Prior

_LIMITS = {"lower": "At least", "upper": "At most"}
_SHORT = {"sd": "SD", "sigma": "SD of log"}
_USUAL_CV = 0.2


@dataclass(frozen=True)
class _Unfinished:
    """Boxes that do not make a prior yet, as when From has been raised and To has not."""

    replaces: Prior
    texts: dict[str, str]
    problem: str


class PriorEditor:
    """Reads and writes the priors of the model on a page, a box of text for each number."""

    def __init__(self, state: PageState) -> None:
        self._state = state
        self._unfinished: dict[str, _Unfinished] = {}

    @property
    def model(self) -> EstimableModel:
        """The model on the page. Only one that is fitted is offered a study with priors."""
        model = self._state.model
        assert isinstance(model, EstimableModel)
        return model

    def _prior(self, name: str) -> Prior:
        model = self.model
        if stated := model.priors.get(name):
            return stated
        # The default takes a fresh guess from the data, and each redraw asks for it twice.
        return model.cached(f"default prior {name}", model.signature(), lambda: model.prior(name))

    def _unfinished_for(self, name: str) -> _Unfinished | None:
        found = self._unfinished.get(name)
        return found if found and found.replaces == self._prior(name) else None

    def problem(self, names: Collection[str]) -> str:
        """Why the boxes of one of these `names` make no prior, if that is so."""
        return next((found.problem for name in names if (found := self._unfinished_for(name))), "")

    def texts(self, name: str) -> dict[str, str]:
        """The text in each box of the prior for `name`."""
        if unfinished := self._unfinished_for(name):
            return unfinished.texts
        stated = name in self.model.own_priors
        digits = 10 if stated else 4
        numbers = self._prior(name).numbers
        return {key: f"{float(f'{value:.{digits}g}'):.10g}" for key, value in numbers.items()}

    def describe(self, name: str) -> dict[str, Any]:
        """What the form's template needs to draw the prior for `name`."""
        kind, axis = self._prior(name).kind, self._state.axes[name]
        own = {key: _SHORT.get(key, words) for key, words in KINDS[kind][1].items()}
        return {
            "name": name,
            "label": self._state.label(name),
            "unit": "" if axis.unit == "no unit" else axis.unit,
            "kind": kind,
            "kinds": {key: title for key, (title, _) in KINDS.items() if self._suits(name, key)}
            | {kind: KINDS[kind][0]},
            "boxes": own if "lower" in own else own | _LIMITS,
            "stated": name in self.model.own_priors,
        }

    def _suits(self, name: str, kind: str) -> bool:
        axis, setting = self._state.axes[name], self.model.setting(name)
        value = self.model.parameters[name]
        if kind == "beta":
            return bool(0 < value <= 1 and (axis.log or setting.possible[0] >= 0))
        return bool(value > 0) or not kind.startswith("log")

    def begin(self, name: str, kind: str = "") -> None:
        """State a prior of this kind about the slider's value, for the user to adjust."""
        model, (low, high) = self.model, self._state.span(name)
        value = model.parameters[name]
        kind = kind or ("lognormal" if self._state.axes[name].log else "normal")
        mean = float(np.clip(value, 0.05, 0.95))
        numbers = {
            "uniform": (low, high),
            "log-uniform": (low if low > 0 else value / 4, high),
            "normal": (value, _USUAL_CV * abs(value) or (high - low) / 10),
            "lognormal": (value, _USUAL_CV),
            "beta": (20 * mean, 20 * (1 - mean)),
        }[kind]
        self._unfinished.pop(name, None)
        model.set_prior(name, Prior(kind, *(float(f"{one:.3g}") for one in numbers)))

    def type(self, name: str, key: str, text: str) -> None:
        """Put `text` in the box `key` of `name`, and state the prior if the boxes make one."""
        before, texts = self._prior(name), self.texts(name) | {key: text}
        try:
            numbers = {key: parse_number(text) for key, text in texts.items() if text.strip()}
            if not set(KINDS[before.kind][1]) <= set(numbers):
                raise InputError("Type a number in the empty box.")
            prior = Prior.from_plain({"distribution": before.kind, **numbers})
            self.model.set_prior(name, prior)
            self._unfinished.pop(name, None)
        except InputError as error:
            self._unfinished[name] = _Unfinished(
                before, texts, f"{self._state.label(name)}: {error}"
            )

    def remove(self, name: str) -> None:
        """Drop the prior that was stated for `name`."""
        self._unfinished.pop(name, None)
        self.model.set_prior(name, None)
