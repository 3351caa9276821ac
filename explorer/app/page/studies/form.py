"""A study's declared settings, as a compact form under its Run button."""

from collections.abc import Callable, Collection
from typing import Any

from explorer.app.page.component import Component, PageComponent, script
from explorer.app.page.markup import asset
from explorer.app.page.state import PageState
from explorer.app.page.studies.state import StudyState
from explorer.core.parameters import Categorical, Columns, Number
from explorer.core.study import Study
from explorer.studies.catch_options.settings import YearRange
from explorer.studies.projection.options import Levels


class StudyComponent(PageComponent):
    """A component of a study's tab."""

    _esm = script("progress_bar.js", "study.js")
    _stylesheets = [*Component._stylesheets, asset("study.css")]

    def __init__(self, state: PageState, study_state: StudyState, **params: Any) -> None:
        super().__init__(state, **params)
        self._study_state = study_state
        self.place = f"{study_state.title} {self.place}"


class StudyForm(StudyComponent):
    """A number is a box and a choice a menu. Any other setting is a box that its `clean` reads."""

    _drawn: Any = None
    chosen: Collection[str] | None = None  # the settings to show unfolded, if not the usual ones

    def refresh(self) -> None:
        study_state = self._study_state
        study, _ = study_state.draft()
        hidden = study_state.offer.hidden(study) if study else ()
        settings = study.settings() if study else {}
        fields = [
            field(study, name, study_state.typed.get(name, one.value(study.owner(name))))
            for name, one in settings.items()
            if study and name not in hidden
        ]
        editor, (with_priors, others) = study_state.editor, study_state.prior_names()
        # The boxes' text is sent separately, since drawing again would disturb whoever is typing.
        texts = {one["name"]: one.pop("text") for one in fields if "text" in one}
        texts |= {f"{n} {key}": text for n in with_priors for key, text in editor.texts(n).items()}
        values = {
            "fields": fold_others(fields, self.chosen),
            "titles": [offer.study.title for offer in study_state.offers],
            "title": study_state.offer.study.title,
            "running": study_state.job is not None,
            "unfolded": study_state.unfolded,
            "role": study_state.offer.priors,
            "priors": [editor.describe(name) for name in with_priors],
            "others": {name: self._state.label(name) for name in others},
        }
        if self._drawn != (values, texts):
            self._drawn = values, texts
            self.draw("study_form", {"texts": texts}, **values)

    def unstored(self) -> list[dict[str, Any]]:
        study_state = self._study_state
        typed = [(k, v) for k, v in study_state.typed.items() if isinstance(v, str | bool | list)]
        return [
            {"action": "method", "value": study_state.offer.study.title},
            *({"action": "set", "name": name, "value": value} for name, value in typed),
        ]

    def on_method(self, value: str) -> None:
        """Turn to the study whose title is `value`."""
        study_state = self._study_state
        study_state.offer = next(
            (o for o in study_state.offers if o.study.title == value), study_state.offer
        )
        study_state.refusal = ""

    def on_set(self, name: str, value: Any) -> None:
        """Note `value` for the setting `name`. It is checked when the form is drawn."""
        self._study_state.typed[name], self._study_state.refusal = value, ""

    def on_add(self, value: str) -> None:
        """Give the parameter `value` a prior, and free it if the study needs that."""
        model = self._study_state.editor.model

        def add() -> None:
            if value not in model.priors:
                self._study_state.editor.begin(value)
            if self._study_state.offer.priors == "free":
                model.free(value)

        if value:
            self._edit(add)

    def on_kind(self, name: str, value: str) -> None:
        """Give the parameter `name` a prior of the kind `value`."""
        self._edit(lambda: self._study_state.editor.begin(name, value))

    def on_prior(self, name: str, value: str) -> None:
        """Take the text `value` for the box `name`: a parameter, a space and a key."""
        parameter, _, key = name.rpartition(" ")
        self._edit(lambda: self._study_state.editor.type(parameter, key, value))

    def on_remove(self, name: str) -> None:
        """Drop the prior that was stated for `name`."""
        self._edit(lambda: self._study_state.editor.remove(name))

    def _edit(self, change: Callable[[], None]) -> None:
        self._study_state.refusal = ""
        self._state.change(change)

    def on_fold(self) -> None:
        """Show or hide the minor settings."""
        self._study_state.unfolded = not self._study_state.unfolded

    def on_run(self) -> None:
        """Start the study."""
        self._state.require_typed()
        self._study_state.start()

    def on_cancel(self) -> None:
        """Stop the study."""
        self._study_state.cancel()


def field(study: Study, name: str, value: Any) -> dict[str, Any]:
    """What the form shows of the setting `name` of a `study`. A box holds the text of `value`."""
    setting, owner = study.setting(name), study.owner(name)
    found = {"name": name, "label": setting.label, "doc": setting.doc, "minor": setting.minor}
    if isinstance(setting, Categorical):
        kind = "ticks" if isinstance(setting, Columns) and not setting.single else "menu"
        options = dict(setting.offered(owner))
        return found | {"kind": kind, "options": options, "chosen": setting.chosen(owner)}
    unit = study.unit(setting.unit) if isinstance(setting, Number | Levels) else ""
    kind = "years" if isinstance(setting, YearRange) else "words"
    return found | {
        "kind": "number" if isinstance(setting, Number) else kind,
        "text": _text(value, "–" if kind == "years" else "; "),
        "unit": "" if unit == "no unit" else unit,
    }


def fold_others(
    fields: list[dict[str, Any]], chosen: Collection[str] | None
) -> list[dict[str, Any]]:
    """If some `fields` are `chosen`, all of the others go under "More settings"."""
    if chosen is None:
        return fields
    return [one | {"minor": one["name"] not in chosen} for one in fields]


def _text(value: Any, between: str = "; ") -> str:
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_text(one)}" for key, one in value.items())
    if isinstance(value, tuple | list):
        return between.join(map(_text, value))
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)
