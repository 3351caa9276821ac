"""Keeping a model's own Parameter objects true to its data, for stock widgets and watchers.

Models are copied at every move and for every job, and nobody looks at a copy's ranges or menus.
So a parameter is followed only from when it is first looked at.
"""

import math
from contextlib import suppress
from typing import Any

import param

from explorer.core.parameters import Choice, Number, Part, Setting
from explorer.data import InputError
from explorer.registry import load_plugins

HIDDEN = -1  # a precedence at which Panel shows no widget
_STEPS = 200  # along a slider, at the least


class Binding:
    """The soft bounds, steps, menus and precedence of the parameters that are followed."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self._followed: dict[str, Setting] = {}
        self._announced: dict[str, Any] = {}  # what each dynamic choice last read
        self._forms: dict[str, dict[str, Any]] = {}  # for each part, a curve of each form
        self._unshaped: set[Any] = set()  # those of the curves that have never been chosen
        self._basis: Any = None
        self._spans: dict[str, tuple[float, float]] = {}
        self._shown: set[str] = set()

    def follow(self, one: Any) -> None:
        """Bring one of the model's own Parameter objects up to date, now and at every change."""
        if one.name in self._followed:
            return
        if not self._followed:
            self._survey()
        self._followed[one.name] = one
        self._show(one)
        if isinstance(one, Number):
            self._range(one, afresh=True)
        elif isinstance(one, Choice) and one.dynamic:
            self._announced[one.name] = getattr(self._model, one.name)
            one.objects = self._menu(one)
            if not isinstance(one, Part):
                self._model.param.watch(self._narrow, one.name, precedence=1)

    def update(self, assigned: Any = ()) -> None:
        """Follow a change, inside the batch that made it. `assigned` names what was set."""
        afresh = bool(self._followed) and self._survey()
        for setting in list(self._followed.values()):
            if afresh:
                self._show(setting)
            if isinstance(setting, Number):
                self._range(setting, afresh)
            elif isinstance(setting, Choice) and setting.dynamic:
                self._announce(setting, setting.name in assigned)

    def forget(self) -> None:
        """Have the next change take back any stretching of the ranges."""
        self._basis = None

    def choose(self, name: str, part: Any) -> bool:
        """Whether a part is from the menu. A new form is set to resemble the one it replaces."""
        if part in self._unshaped:
            part.restore(self._model.likeness(name, type(part)).state())
            self._unshaped.remove(part)
        return part in self._forms.get(name, {}).values()

    def _survey(self) -> bool:
        """Find the sliders' spans again if the data or a choice has changed, and say if so."""
        model = self._model
        whole, prefix = model._whole() or (model, "")
        data = getattr(whole, "data", None)
        bare = data is None and getattr(whole, "schema", None) is not None
        basis = whole, prefix, data, bare or whole.choices()
        if basis == self._basis:
            return False
        self._basis, self._spans = basis, {}
        if bare:
            self._shown = {
                name for name, setting in model.declared().items() if not setting.observation
            }
            return True
        names = {n.removeprefix(prefix): n for n in whole.settings() if n.startswith(prefix)}
        self._shown = set(names)
        with suppress(InputError):  # data that the model cannot use say so when it is run
            axes = whole.axes() if hasattr(whole, "axes") else {}  # a study has none
            self._spans = {own: axes[name].span for own, name in names.items() if name in axes}
        return True

    def _show(self, one: Any) -> None:
        usual = type(self._model).param[one.name].precedence
        one.precedence = usual if one.name in self._shown else HIDDEN

    def _range(self, one: Any, afresh: bool) -> None:
        value, span = getattr(self._model, one.name), one.softbounds
        if afresh or span is None:
            declared = type(self._model).param[one.name].softbounds
            span = self._spans.get(one.name) or declared or one.widened((value, value), 2)
        elif None in span or span[0] <= value <= span[1]:
            return
        least, most = one.possible
        low, high = min(max(span[0], least), value), max(min(span[1], most), value)
        if low == high:
            low, high = one.widened((low, high), 2)
        if one.whole:
            low, high = math.floor(low), math.ceil(high)
        else:
            low, high = float(low), float(high)
            finest = min((high - low) / _STEPS, low / 2 if one.log and low > 0 else math.inf)
            one.step = 10.0 ** math.floor(math.log10(finest or 1))
        if (low, high) != one.softbounds:
            one.softbounds = low, high
            # Panel reads the soft bounds again only when it hears of a change to the hard ones.
            hard, one.bounds = one.bounds, (low, high)
            one.bounds = hard

    def _menu(self, setting: Any) -> dict[str, Any]:
        if not isinstance(setting, Part):
            return {words: name for name, words in setting.offered(self._model).items()}
        load_plugins()  # a form joins its family when it is imported
        current, forms = (
            getattr(self._model, setting.name),
            self._forms.setdefault(setting.name, {}),
        )
        for form in setting.family.forms():
            if form.key not in forms:
                forms[form.key] = form.bare()
                self._unshaped.add(forms[form.key])
        if current is not None:
            forms[current.key] = current
        for part in forms.values():
            part._in_menu_as = part.title
        return {part.title: part for part in forms.values()}

    def _announce(self, one: Any, assigned: bool) -> None:
        model, menu = self._model, self._menu(one)
        old, new = self._announced[one.name], getattr(model, one.name)
        self._announced[one.name] = new
        if changed := assigned or old != new:
            with param.discard_events(model):  # so that the event has the right old value
                param.Parameter.__set__(one, model, old)
        if isinstance(one, Part):
            with param.discard_events(model):
                one.objects = menu
            one.menu.update(menu)
        else:
            # A widget whose value is not among its options picks the first, and would set the
            # model to that. So the old options stay until the new value has been heard of.
            stale = {words: v for words, v in one.get_range().items() if v not in menu.values()}
            menu |= {f"{words} (gone)": value for words, value in stale.items() if old != new}
            if list(menu.items()) != list(one.get_range().items()):
                one.objects = menu
        if changed:
            param.Parameter.__set__(one, model, new)

    def _narrow(self, event: Any) -> None:
        one: Any = self._followed[event.name]
        if (menu := self._menu(one)) != one.get_range():
            one.objects = menu
