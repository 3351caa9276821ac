"""A control for each parameter that a model declares."""

from collections.abc import Sequence
from typing import Any

from explorer.app.page import biology
from explorer.app.page.component import PageComponent, script
from explorer.app.page.markup import render
from explorer.app.page.protocols import Game
from explorer.app.page.state import PageState
from explorer.core.estimable import EstimableModel
from explorer.core.fit_basis import estimated
from explorer.core.parameters import (
    Categorical,
    Columns,
    Decisions,
    Number,
    Part,
    Preset,
    Seed,
    Setting,
)
from explorer.core.vectors import Vector, outline
from explorer.sheet.workbook.model import Workbook
from explorer.stock.traits import Slot, of_mortality, trait_of

_MORE = "More settings"


class Controls(PageComponent):
    """Sliders with number boxes, menus, and ticks for which parameters are fitted.

    Each part of a model, and each group of settings, folds away under its own heading. `only`
    names the controls to show. A model's `hidden()` may name those with no bearing just now.
    """

    _esm = script("controls.js")

    def __init__(
        self, state: PageState, only: Sequence[str] | None = None, ticks: bool = True
    ) -> None:
        # It scrolls by itself, so that the readout beneath stays in view.
        super().__init__(state, styles={"flex": "0 1 auto", "overflow-y": "auto"})
        self._only, self._ticks = only, ticks
        self._answered = 0  # the browser sends a drag's next move only when the last is answered
        self._unfolded: set[str] = set()
        self._drawn_for: Any = None
        self._hidden: Sequence[str] = ()

    def refresh(self) -> None:
        state, model = self._state, self._state.model
        free = estimated(model)
        self._hidden = model.hidden()
        turn = model.turn() if isinstance(model, Game) else None
        settings, values = model.settings(), model.parameters
        moved = {k: model.moved(k) for k, v in settings.items() if isinstance(v, Preset)}
        blocks = self._blocks()
        # An open block is not drawn afresh under a slider that is being dragged.
        vectors = [values[name] for name in model.vectors()], blocks
        structure = state.axes, free, state.truth, set(self._unfolded), self._hidden, turn, vectors
        html = self.html
        if structure != self._drawn_for or state.axes is not self._drawn_for[0]:
            groups: dict[str, list[dict[str, Any]]] = {"": []}
            for control in sorted(self._controls(""), key=lambda one: one["group"] == _MORE):
                groups.setdefault(control["group"], []).append(control)
            self._drawn_for, html = (
                structure,
                render(
                    "controls",
                    groups=groups,
                    blocks=blocks,
                    unfolded=self._unfolded,
                    **self._selection(),
                ),
            )
        sliders = {name: [values[name], *state.span(name)] for name in state.axes}
        labels = {name: [settings[k].label for k in names] for name, names in moved.items()}
        live = {"sliders": sliders, "moved": labels, "marks": self._marks()}
        live["origins"] = biology.origins(state)
        self.send(html, live | {"answered": self._answered})

    def _blocks(self) -> dict[str, dict[str, Any]]:
        """What is said of each of a workbook's blocks of changing cells, by its heading."""
        model, found = self._state.model, {}
        for name, members in model.blocks.items() if isinstance(model, Workbook) else ():
            values, setting = model.labelled(name), model.setting(members[0])
            is_open = f"group {setting.group}" in self._unfolded
            found[setting.group] = {
                "name": name,
                "setting": {"label": setting.group},
                "free": bool({*members} & {*estimated(model)}) if self._ticks else None,
                "keys": (values.index[0], values.index[-1]),
                "outline": None if is_open else outline(values.tolist()),
            }
        return found

    def _selection(self) -> dict[str, Any]:
        """The years in use and on offer, and the points left out. A lesson's view has no years."""
        model = self._state.model
        offered = model.data and self._state.selects and "years" not in model.declared()
        span = model.data.whole.years if offered else None
        return {
            "span": span if span and span[0] < span[1] else None,
            "years": model.years,
            "left_out": model.points_left_out,
        }

    def _marks(self) -> dict[str, str]:
        """What is said at each control whose value is not given. A part has its numbers' worst."""
        ungiven, marks = self._state.model.ungiven(), dict[str, str]()
        for mark, names in (
            ("assumed", ungiven.conventions),
            ("borrowed", ungiven.borrowed),
            ("missing", ungiven.missing),
            ("unknown", ungiven.unknown),
        ):
            marks |= {each: mark for name in names for each in (name, name.partition(".")[0])}
        return marks

    def _controls(self, part: str) -> list[dict[str, Any]]:
        settings = self._state.model.settings()
        names = [name for name in settings if name.rpartition(".")[0] == part]
        # A choice of controls is a flat list. If the model has become another, all are shown.
        if self._only is not None and all(name in settings for name in self._only):
            names = list(self._only)
        found = (self._describe(name, settings[name]) for name in names if name not in self._hidden)
        return [control for control in found if control]

    def _describe(self, name: str, setting: Setting) -> dict[str, Any] | None:
        state, model, owner = self._state, self._state.model, self._state.model.owner(name)
        if setting.constant:
            return None
        group = (setting.group or (_MORE if setting.minor else "")) if self._only is None else ""
        ticks = self._ticks and isinstance(model, EstimableModel)
        control: dict[str, Any] = {"name": name, "setting": setting, "group": group}
        # A part is marked as a whole, unless its numbers are shown without it.
        alone = self._only is not None and "." in name
        control["markable"] = isinstance(setting, Part) or alone or bool(setting.basis)
        control["from_life_history"] = self._only is None and name in of_mortality(model)
        if isinstance(setting, Vector):
            free = name in estimated(model) if ticks else None
            values = setting.value(owner)
            found: dict[str, Any] = {"kind": "vector", "free": free, "outline": outline(values)}
            if setting.fixed and not free and setting.per not in ("year", "age"):  # so only a few
                found["elements"] = dict(zip(setting.keys(owner), values, strict=True))
            return control | found if values else None
        if isinstance(setting, Decisions):
            return control | {"kind": "turn", "turn": model.turn()}
        if isinstance(setting, Seed):
            return control | {"kind": "seed"}
        if isinstance(setting, Number):
            estimable = ticks and name in model.estimable()
            return control | {
                "kind": "slider",
                "axis": state.axes[name],
                "free": name in estimated(model) if estimable else None,
                "truth": state.truth.get(name),
            }
        assert isinstance(setting, Categorical)
        options = setting.offered(owner)
        control |= {"options": options, "chosen": setting.chosen(owner)}
        control["preset"] = isinstance(setting, Preset) and setting.sets(
            owner, setting.value(owner)
        )
        if isinstance(setting, Part) and not (self._only and name in self._only):
            return control | {
                "kind": "part",
                "title": getattr(model, name).title,
                "open": name in self._unfolded,
                "inner": self._controls(name),
            }
        several = isinstance(setting, Columns) and not setting.single
        return control | {"kind": "ticks" if several else "menu"} if len(options) > 1 else None

    def on_set(self, name: str, value: Any, gesture: Any = None, serial: int = 0) -> None:
        """Set `name` to `value`. Moves of one `gesture` undo together; `serial` counts them."""
        self._answered = serial or self._answered
        with self._state.typing():
            self._state.change(lambda: self._state.model.set(**{name: value}), gesture)

    def on_year(self, name: str, value: str) -> None:
        """Move the end of the years that is called `name` to `value`, or right out if empty."""
        data, end = self._state.model.data, ("first", "last").index(name)
        years = list(data.years)
        years[end] = value.strip() or data.whole.years[end]
        self.on_set("years", years)

    def on_all_years(self) -> None:
        """Use every year again."""
        self.on_set("years", None)

    def on_put_back(self) -> None:
        """Use every point again."""
        self._state.change(lambda: self._state.model.leave_out_only(()))

    def on_confirm(self, name: str) -> None:
        """Take the value of `name` as given."""
        self._state.require_typed()
        self._state.change(lambda: self._state.model.confirm(name))

    def on_tick(self, name: str, value: list[str]) -> None:
        """Set `name` to the options that are ticked."""
        self.on_set(name, value)

    def on_restore(self, name: str) -> None:
        """Put back the values of the preset `name`."""
        self.on_set(name, self._state.model.value(name))

    def on_free(self, name: str, value: bool) -> None:
        """Have the fit move `name` if `value` is true, and hold it if not."""
        model = self._state.model
        self._state.change(lambda: model.free(name) if value else model.fix(name))

    def on_redraw(self, name: str) -> None:
        """Move the seed `name` on, for other random numbers."""
        self._state.require_typed()
        self.on_set(name, self._state.model.parameters[name] + 1)

    def on_move(self, name: str, value: str = "") -> None:
        """Make the game's move called `name`, if it is still the turn that is headed `value`."""
        self._state.require_typed()
        model = self._state.model
        if not isinstance(model, Game) or value not in ("", (turn := model.turn()).heading):
            return
        if move := turn.moves.get(name):
            self._state.change(lambda: model.set(**move.values))

    def on_fold(self, name: str) -> None:
        """Open or close the part or group called `name`."""
        self._unfolded ^= {name}

    def on_visit(self, name: str) -> None:
        """Open the part `name` as a model of its own."""
        slot = Slot.of(name, trait_of(getattr(self._state.model, name)))
        biology.fit_to_my_fish(self._state, slot, self._state.analysis)

    def on_estimate(self) -> None:
        """Open the estimators of M, for the model on show."""
        biology.estimate_mortality(self._state, self._state.analysis)

    def on_take(self, name: str) -> None:
        """Use the stock's own curve or value for `name`."""
        biology.take(self._state, name)
