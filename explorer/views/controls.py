"""A control for each parameter that a model declares."""

from typing import Any

from explorer.models.parameters import Choice, Columns, Quantity, Seed, Setting
from explorer.views.bench import Bench
from explorer.views.component import Piece, script


class Controls(Piece):
    """Sliders with number boxes, menus, and ticks for which parameters are fitted."""

    _esm = script("controls.js")

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._answered = 0  # the browser sends a drag's next move only when the last is answered

    def refresh(self) -> None:
        bench, model = self._bench, self._bench.model
        described = (self._describe(name, one) for name, one in model.settings().items())
        controls = [control for control in described if control]
        values = model.parameters
        sliders = {
            control["name"]: [values[control["name"]], *bench.span(control["name"])]
            for control in controls
            if control["kind"] == "slider"
        }
        self.draw("controls", {"sliders": sliders, "answered": self._answered}, controls=controls)

    def _describe(self, name: str, setting: Setting) -> dict[str, Any] | None:
        bench, model = self._bench, self._bench.model
        control = {"name": name, "setting": setting}
        if isinstance(setting, Seed):
            return control | {"kind": "seed"}
        if isinstance(setting, Quantity):
            estimable = hasattr(model, "estimated") and not setting.whole
            return control | {
                "kind": "slider",
                "axis": bench.axes[name],
                "free": name in model.estimated if estimable else None,
                "truth": bench.truth.get(name),
            }
        if isinstance(setting, Choice) and len(options := setting.offered(model)) > 1:
            several = isinstance(setting, Columns) and not setting.single
            kind = "ticks" if several else "menu"
            return control | {"kind": kind, "options": options, "chosen": setting.chosen(model)}
        return None

    def on_set(self, name: str, value: Any, gesture: Any = None, serial: int = 0) -> None:
        self._answered = serial or self._answered
        self._bench.change(lambda: self._bench.model.set(**{name: value}), gesture)

    def on_tick(self, name: str, value: list[str]) -> None:
        self.on_set(name, value)

    def on_free(self, name: str, value: bool) -> None:
        model = self._bench.model
        self._bench.change(lambda: model.free(name) if value else model.fix(name))

    def on_redraw(self, name: str) -> None:
        self.on_set(name, self._bench.model.parameters[name] + 1)
