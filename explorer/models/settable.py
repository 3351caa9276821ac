"""Setting, copying and watching parameters, including those of a model's parts."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, ClassVar, Self, TypeVar

import pandas as pd
import param

from explorer.data import InputError
from explorer.data.printing import printed
from explorer.inference.words import listed
from explorer.models.memo import Memo
from explorer.models.parameters import Choice, Part, Preset, Setting
from explorer.models.vectors import Vector, gathered

T = TypeVar("T")

_PARAMS_ATTRIBUTES = frozenset(vars(param.Parameterized()))


class Settable(param.Parameterized):
    """A part's parameter is addressed through the part, as `growth.k`."""

    key: ClassVar[str]  # its name in the catalogue, on the command line and in links
    _declared: ClassVar[Mapping[str, Setting]]
    _params: ClassVar[Mapping[str, Any]]
    _parts: ClassVar[list[str]]
    _settings: ClassVar[dict[tuple[Any, ...], dict[str, Setting]]]  # by the forms of its parts

    def __init__(self) -> None:
        super().__init__()
        self._memo = Memo()

    @classmethod
    def _blank(cls) -> Self:
        """An instance with the declared defaults, made without the class's own `__init__`."""
        made = cls.__new__(cls)
        Settable.__init__(made)
        return made

    @classmethod
    def declared(cls) -> Mapping[str, Setting]:
        """Its own parameters: numbers (those usually fixed last), then choices, then parts."""
        if "_declared" not in vars(cls):
            found = [(k, v) for k, v in cls._stored().items() if isinstance(v, Setting)]
            found.sort(
                key=lambda pair: (
                    pair[1].rank,
                    pair[1].observation,
                    getattr(pair[1], "fixed", False),
                )
            )
            cls._declared = dict(found)
        return cls._declared

    def parts(self) -> dict[str, Any]:
        cls = type(self)
        if "_parts" not in vars(cls):
            cls._parts = [name for name, one in cls.declared().items() if isinstance(one, Part)]
        return {name: part for name, part in self._read(cls._parts).items() if part is not None}

    def _read(self, names: Iterable[str]) -> dict[str, Any]:
        """As getattr, which through Param is ten times slower. A page does this at every turn."""
        held = self._param__private.values
        return {name: held[name] if name in held else getattr(self, name) for name in names}

    def settings(self) -> dict[str, Setting]:
        """Every parameter, with each part's after the part itself."""
        cls, parts = type(self), self.parts()
        forms = tuple((name, type(part)) for name, part in parts.items())
        if "_settings" not in vars(cls):
            cls._settings = {}
        if forms not in cls._settings:
            cls._settings[forms] = self._declared_with(parts)
        return dict(cls._settings[forms])

    def _declared_with(self, parts: Mapping[str, Any]) -> dict[str, Setting]:
        found = {}
        for name, one in self.declared().items():
            found[name] = one
            if name in parts:
                inner = parts[name].declared().items()
                found |= {f"{name}.{k}": v for k, v in inner if not v.observation}
        return found

    def setting(self, name: str) -> Setting:
        settings = self.settings()
        if name not in settings:
            raise InputError(
                f"The model {self.key!r} has no parameter {name!r}. It has {listed(settings)}."
            )
        return settings[name]

    def owner(self, name: str) -> Any:
        """The model that holds a parameter: this one, or a part."""
        return getattr(self, name.partition(".")[0]) if "." in name else self

    def value(self, name: str) -> Any:
        """One of its own parameters, as `parameters` gives it."""
        return self.declared()[name].value(self)

    @property
    def parameters(self) -> dict[str, Any]:
        """Every parameter's current value. A part is given by its name in the catalogue."""

        def values() -> dict[str, Any]:
            return {name: one.value(self.owner(name)) for name, one in self.settings().items()}

        return dict(self.remember("parameters", self.signature(), values))

    def choices(self) -> dict[str, Any]:
        """The parameters that are not numbers."""
        settings = self.settings()
        return {k: v for k, v in self.parameters.items() if isinstance(settings[k], Choice)}

    def held(self, *varied: str) -> dict[str, Any]:
        """The values that a fit or a surface over the named parameters depends on."""
        settings = self.settings()
        return {
            k: v for k, v in self.parameters.items() if k not in varied and not settings[k].scenario
        }

    def likeness(self, name: str, form: Any) -> Any:
        """A curve of the given form, to take the place of the named part."""
        return form.bare()

    def set(self, /, **values: Any) -> Self:
        """Change several parameters at once. If any value is refused, none is changed."""
        values = self.with_presets(gathered(values))
        vectors = {k: values.pop(k) for k in self.vectors() if k in values}
        own = {k: self.setting(k).clean(self, v) for k, v in values.items() if "." not in k}
        if vectors:  # their labels may follow the other values
            after = self.clone()
            after.restore(own)
            own |= {k: self.setting(k).clean(after, v) for k, v in vectors.items()}
        parts = self.parts() | {k: v for k, v in own.items() if isinstance(v, Settable)}
        inner: dict[Any, dict[str, Any]] = {}
        for name, value in values.items():
            if "." in name:
                prefix, _, rest = name.partition(".")
                if prefix not in parts or rest not in parts[prefix].declared():
                    self.clone().set(**own).setting(name)  # raises, listing the right names
                part = parts[prefix]
                inner.setdefault(part, {})[rest] = part.setting(rest).clean(part, value)
        for model, cleaned in (*inner.items(), (self, own)):
            model.restore(cleaned)
        return self

    def with_presets(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """These values, and those that any preset among them sets and they do not."""
        found: dict[str, Any] = {}
        for name, value in values.items():
            if isinstance(one := self.declared().get(name), Preset):
                found |= one.sets(self, one.clean(self, value))
        kept = {k: v for k, v in found.items() if k.partition(".")[0] not in values}
        return kept | dict(values)

    def moved(self, preset: str) -> list[str]:
        """The parameters that are no longer where the named preset put them."""
        one, now = self.setting(preset), self.parameters
        if not isinstance(one, Preset):
            raise InputError(f"{preset!r} is not a preset.")
        option, names = one.value(self), list(one.sets(self, one.value(self)))
        then = self.remember(
            f"preset {preset}",
            (option, getattr(self, "data", None), names),
            lambda: self.clone().set(**{preset: option}).parameters,
        )
        return [name for name in names if now.get(name) != then.get(name)]

    @classmethod
    def vectors(cls) -> dict[str, Vector]:
        return {name: one for name, one in cls.declared().items() if isinstance(one, Vector)}

    def labelled(self, name: str) -> "pd.Series[float]":
        """A vector parameter's values, by year, age or whatever labels them."""
        one = self.setting(name)
        if not isinstance(one, Vector):
            raise InputError(f"{name!r} is a single value, not a vector.")
        labels = pd.Index(list(one.labels(self)), name=one.per)
        return pd.Series(one.value(self), labels, dtype=float, name=name)

    def state(self) -> dict[str, Any]:
        """Everything that `restore` needs. Only parts are mutable, and their values are listed."""
        state = self._read(self._stored())
        for name, part in self.parts().items():
            state |= {f"{name}.{inner}": one for inner, one in part._read(part._stored()).items()}
        return state

    @classmethod
    def _stored(cls) -> Mapping[str, Any]:
        if "_params" not in vars(cls):
            cls._params = {k: v for k, v in cls.param.objects(False).items() if k != "name"}
        return cls._params

    def restore(self, state: Mapping[str, Any]) -> None:
        """Store values that have been checked already."""
        with param.parameterized.batch_call_watchers(self):
            for name, value in state.items():
                owner = self.owner(name)
                param.Parameter.__set__(owner._stored()[name.rpartition(".")[2]], owner, value)

    def signature(self) -> tuple[Any, ...]:
        """Equal for two moments at which every output is the same."""
        return tuple(type(v) if isinstance(v, Settable) else v for v in self.state().values())

    def on_change(self, callback: Callable[[], None]) -> Callable[[], None]:
        """Call back after every change, until the function returned is called."""
        watched: list[tuple[Any, Any]] = []

        def stop() -> None:
            while watched:
                model, watcher = watched.pop()
                model.param.unwatch(watcher)

        def watch() -> None:
            for model in (self, *self.parts().values()):
                watched.append((model, model.param.watch(changed, list(model._stored()))))

        def changed(*_events: Any) -> None:
            if [model for model, _ in watched[1:]] != list(self.parts().values()):
                stop()
                watch()
            callback()

        watch()
        return stop

    def clone(self) -> Self:
        """A copy, parts and all, that no view is watching."""
        twin = self._blank()
        twin._memo.update(self._memo)
        parts = {name: part.clone() for name, part in self.parts().items()}
        twin.restore(self._read(self._stored()) | parts)
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        return self._blank, (), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        """Its values and attributes, without its watchers."""
        own = {k: v for k, v in vars(self).items() if k not in _PARAMS_ATTRIBUTES}
        return {"values": self._read(self._stored()), "attributes": own}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state["attributes"], _memo=Memo(state["attributes"]["_memo"]))
        self.restore(state["values"])

    def remember(self, name: str, depends_on: tuple[Any, ...], compute: Callable[[], T]) -> T:
        """Keep a result for as long as what it depends on stays the same."""
        kept = self._memo.get(name)
        if kept is None or kept[0] != depends_on:
            kept = self._memo[name] = (depends_on, compute())
        return kept[1]

    def recall(self, name: str) -> tuple[Any, Any] | None:
        """What a remembered result depended on, and the result, however old it is."""
        return self._memo.get(name)

    def remembers(self, name: str, depends_on: tuple[Any, ...]) -> bool:
        kept = self.recall(name)
        return kept is not None and kept[0] == depends_on

    def learn_from(self, twin: Self) -> None:
        """Take over the results that a copy has remembered."""
        self._memo.update(twin._memo)

    @printed
    def __repr__(self) -> str:
        own = {name: self.value(name) for name in self.declared() if name not in self.vectors()}
        own |= self.parts()
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in own.items())})"

    def __str__(self) -> str:
        return repr(self)
