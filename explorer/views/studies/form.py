"""A study's declared settings, as a compact form under its Run button."""

from typing import Any

from explorer.models.parameters import Choice, Columns, Quantity, Setting
from explorer.models.studies.study import Study
from explorer.views.bench import Bench
from explorer.views.component import Piece, script
from explorer.views.markup import asset
from explorer.views.studies.inquiry import Inquiry


class StudyPiece(Piece):
    _esm = script("study.js")
    _stylesheets = [*Piece._stylesheets, asset("study.css")]

    def __init__(self, bench: Bench, inquiry: Inquiry, **params: Any) -> None:
        super().__init__(bench, **params)
        self._inquiry = inquiry


class StudyForm(StudyPiece):
    """A number is a box and a choice a menu. Any other setting is a box that its `clean` reads."""

    _drawn: Any = None

    def refresh(self) -> None:
        inquiry = self._inquiry
        study, _ = inquiry.draft()
        hidden = inquiry.offer.hidden(study) if study else ()
        settings = study.settings() if study else {}
        fields = [
            self._field(study, name, one)
            for name, one in settings.items()
            if study and name not in hidden
        ]
        values = {
            "titles": [offer.study.title for offer in inquiry.offers],
            "title": inquiry.offer.study.title,
            "running": inquiry.job is not None,
            "unfolded": inquiry.unfolded,
        }
        # Not after typing: drawing again would disturb the next box, where the user now is.
        shape = [{k: v for k, v in one.items() if k != "text"} for one in fields]
        untyped = [one.get("text") for one in fields if one["name"] not in inquiry.typed]
        if self._drawn is None or self._drawn[0] != (values, shape) or self._moved(untyped):
            self.draw("study_form", fields=fields, **values)
        self._drawn = (values, shape), untyped

    def _moved(self, untyped: list[Any]) -> bool:
        """Whether a box that nobody typed in has a new value."""
        return any(text not in self._drawn[1] for text in untyped)

    def _field(self, study: Study, name: str, setting: Setting) -> dict[str, Any]:
        owner = study.owner(name)
        field = {"name": name, "label": setting.label, "doc": setting.doc, "minor": setting.minor}
        if isinstance(setting, Choice):
            kind = "ticks" if isinstance(setting, Columns) and not setting.single else "menu"
            options = dict(setting.offered(owner))
            return field | {"kind": kind, "options": options, "chosen": setting.chosen(owner)}
        number = isinstance(setting, Quantity)
        unit = self._bench.model.unit(getattr(setting, "unit", ""))
        return field | {
            "kind": "number" if number else "words",
            "text": _text(self._inquiry.typed.get(name, setting.value(owner))),
            "unit": "" if unit == "no unit" else unit,
        }

    def on_method(self, value: str) -> None:
        inquiry = self._inquiry
        inquiry.offer = next((o for o in inquiry.offers if o.study.title == value), inquiry.offer)
        inquiry.refusal = ""

    def on_set(self, name: str, value: Any) -> None:
        self._inquiry.typed[name], self._inquiry.refusal = value, ""

    def on_fold(self) -> None:
        self._inquiry.unfolded = not self._inquiry.unfolded

    def on_run(self) -> None:
        self._inquiry.start()

    def on_cancel(self) -> None:
        self._inquiry.cancel()


def _text(value: Any) -> str:
    if isinstance(value, tuple | list):
        return "; ".join(map(_text, value))
    return f"{value:.10g}" if isinstance(value, float) else "" if value is None else str(value)
