"""The scenario file: a model, its data or formulas, and the scenarios kept beside it, as JSON.

The small `outline` changes with every slider. Data and workbooks are attachments that it refers
to, so each is written once however many models share it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, Protocol

from explorer.core.catalogue import CATALOGUE
from explorer.core.estimable import EstimableModel
from explorer.core.model import Model
from explorer.core.own import home_of
from explorer.core.parameters import BIOLOGY, CONVENTION, Part
from explorer.core.settable import is_own
from explorer.data import MAX_BYTES, Data, InputError
from explorer.data.medium import how
from explorer.inference.priors import Prior
from explorer.sheet import serial
from explorer.sheet.document import Document
from explorer.sheet.looks import Looks
from explorer.sheet.workbook.model import Workbook
from explorer.stock import stored_data, strict
from explorer.stock.strict import anything, damaged, named, text
from explorer.studies import reference

FORMAT = "fishery-explorer-scenario"
VERSION = 6
MOST_KEPT = 24
MOST_WORKBOOKS = 25  # each is loaded into the engine
NONE_KEPT: Mapping[str, Model] = MappingProxyType({})


class Attachable(Protocol):
    """Anything else that is large and never changes, and so is written once."""

    def to_plain(self) -> dict[str, Any]:
        """As plain values."""


Attachment = Data | Document | Looks | Attachable
Refer = Callable[[Attachment], str]


@dataclass(frozen=True)
class Scenario:
    """A model, and the named copies that are `kept` beside it."""

    model: Model
    kept: dict[str, Model] = field(default_factory=dict)


def dumps(model: Model, kept: Mapping[str, Model] = NONE_KEPT, by_name: bool = False) -> str:
    """The text of the file. With `by_name`, bundled datasets are named and not copied."""
    keys: dict[Attachment, str] = {}
    plain = outline(model, kept, lambda one: keys.setdefault(one, str(len(keys) + 1)))
    check_workbooks(sum(isinstance(one, Document) for one in keys))
    plain["attachments"] = {key: attachment(one, by_name) for one, key in keys.items()}
    return as_text(plain)


def as_text(plain: Mapping[str, Any], most: int = MAX_BYTES) -> str:
    """A file's `plain` values as JSON, with a line for each field, in at `most` so many bytes."""
    lines = (f" {strict.compact(name)}: {strict.compact(value)}" for name, value in plain.items())
    written = "{\n" + ",\n".join(lines) + "\n}\n"
    check_size(len(written.encode()), most)
    return written


def loads(content: str | bytes) -> Scenario:
    """Open a file's content. With a workbook inside, this can take seconds."""
    return from_plain(parse(content))


def parse(content: str | bytes, most: int = MAX_BYTES) -> Any:
    """The JSON in a file's `content`, if it has at `most` so many bytes."""
    check_size(len(content), most)
    return strict.parse(content)


def outline(model: Model, kept: Mapping[str, Model], refer: Refer) -> dict[str, Any]:
    """Everything but the attachments, for each of which `refer` gives a key."""
    if len(kept) > MOST_KEPT:
        raise InputError(f"A scenario file holds at most {MOST_KEPT} kept scenarios. Remove some.")
    for one in (model, *kept.values()):
        if one.schema is not None and one.data is None:
            raise InputError("A bare curve is saved only as a part of a stock. Give it data.")
    return {
        "format": FORMAT,
        "version": VERSION,
        "current": model_state(model, refer),
        "kept": {name: model_state(one, refer) for name, one in kept.items()},
    }


def attachment(one: Attachment, by_name: bool = False) -> dict[str, Any]:
    """Data or a workbook as plain values. With `by_name`, a bundled dataset is only named."""
    if isinstance(one, Data):
        return stored_data.to_plain(one, by_name)
    if isinstance(one, Looks):
        return serial.plain_looks(one)
    return serial.to_plain(one) if isinstance(one, Document) else one.to_plain()


def own_values(model: Model) -> dict[str, Any]:
    """A model's parameters, less its parts, and less those about data that it does not have."""
    bare = model.schema is not None and model.data is None
    return {
        name: model.value(name)
        for name, one in model.declared().items()
        if not isinstance(one, Part) and not (bare and one.observation)
    }


def model_state(model: Model, refer: Refer) -> dict[str, Any]:
    """One `model` as plain values. `refer` gives the key of its data or its workbook."""
    state: dict[str, Any] = {"model": model.key, "parameters": own_values(model)}
    if is_own(kind := type(model)):  # where to find its code, which is never saved
        state["own"] = [kind.__name__, *home_of(kind)]
    if isinstance(model, EstimableModel):
        state["free"] = model.estimated
        if priors := model.own_priors:
            state["priors"] = {name: prior.to_plain() for name, prior in priors.items()}
    if model.confirmed:
        state["given"] = model.confirmed
    if model.may_borrow:
        state["borrowed"] = True
    if model.data is None and not model.is_example():
        state["own_stock"] = True
    if model.advice_keys:
        state["advice"] = {key: model.advice_settings(key) for key in model.advice_keys}
    if model.sheet_looks:
        state["looks"] = refer(model.sheet_looks)
    if parts := model.parts():
        state["parts"] = {name: model_state(part, refer) for name, part in parts.items()}
    if model.data is not None:
        state["data"] = refer(model.data)
    if isinstance(model, Workbook):
        state["workbook"] = refer(model.document)
        if model.origin is not None:
            state["origin"] = model_state(model.origin, refer)
    return state


def from_plain(plain: Any) -> Scenario:
    """The scenario in a file's parsed JSON, `plain`, of which nothing is trusted."""
    if not isinstance(plain, dict) or plain.get("format") != FORMAT:
        raise InputError("This is not a Fishery Explorer scenario.")
    check_version(plain.get("version"), VERSION, "scenario")
    found = strict.record(
        plain, "the file", "format", "version", "current", kept={}, attachments={}
    )
    reader = Reader(named(found["attachments"], "the attachments", anything), plain["version"])
    kept = named(found["kept"], "the kept scenarios", anything, MOST_KEPT)
    return Scenario(
        reader.model(found["current"]), {name: reader.model(one) for name, one in kept.items()}
    )


def check_version(version: Any, newest: int, what: str) -> None:
    """Refuse a `version` beyond the `newest` that can be read. `what` names the kind of file."""
    if type(version) is not int or not 0 < version < 10**6:
        raise damaged("it has no version number")
    if version > newest:
        raise InputError(
            f"This {what} was made by a newer Fishery Explorer: it is of version {version}, and "
            f"this one reads up to version {newest}. Upgrade Fishery Explorer to open it."
        )


def check_size(size: int, most: int = MAX_BYTES) -> None:
    """Refuse saved work whose `size` is over the `most` bytes that it may have."""
    if size > most:
        raise InputError(f"This saved work is over the limit of {most / 1e6:.0f} MB.")


def check_workbooks(count: int, most: int = MOST_WORKBOOKS) -> None:
    """Refuse saved work with a `count` of workbooks that is over the `most`."""
    if count > most:
        raise InputError(f"Such a file holds at most {most} different workbooks.")


class Reader:
    """Builds models, reading each attachment once."""

    def __init__(
        self, attachments: Mapping[str, Any], version: int, most_workbooks: int = MOST_WORKBOOKS
    ) -> None:
        self._attachments, self._version = attachments, version
        self._most_workbooks = most_workbooks
        self._data: dict[str, Data] = {}
        self._looks: dict[str, Looks] = {}
        self._workbooks: dict[str, tuple[type[Workbook], dict[str, str]]] = {}

    def model(
        self, plain: Any, kinds: Mapping[str, type[Model]] = CATALOGUE, is_part: bool = False
    ) -> Model:
        """The model that `model_state` wrote as `plain`: one of `kinds`, perhaps as a part."""
        optional = dict.fromkeys(
            ("data", "free", "workbook", "origin", "own", "borrowed", "own_stock", "looks")
        )
        empty: dict[str, Any] = {name: {} for name in ("parameters", "parts", "priors", "advice")}
        state = strict.record(plain, "a model", "model", given=[], **empty, **optional)
        key = text(state["model"], "a model's name")
        if key not in kinds and state["own"] is not None:
            raise _not_declared(key, strict.items(state["own"], "a model's origin", text))
        if key not in kinds:
            raise InputError(
                f"This scenario uses a model called {key[:40]!r}, which is unknown or out of "
                "place. It may come from a newer Fishery Explorer."
            )
        kind, renamed = kinds[key], dict[str, str]()
        if kind is Workbook:
            kind, renamed = self._workbook(state)
        given = named(state["parameters"], "the parameters", stored_value)
        values = {renamed.get(name, name): value for name, value in given.items()}
        for name in values:
            if is_own(kind) and name not in kind.declared():
                raise InputError(
                    f"This scenario sets {name[:40]!r}, which {kind.__name__} no longer has. Open "
                    "it with the class as it was when the scenario was saved."
                )
            if name not in kind.declared() or isinstance(kind.declared()[name], Part):
                raise damaged(f"the {key} model has no parameter {name[:40]!r}")
        for name, part in named(state["parts"], "the parts", anything).items():
            if not isinstance(slot := kind.declared().get(name), Part):
                raise damaged(f"the {key} model has no part {name[:40]!r}")
            values[name] = self.model(part, {form.key: form for form in slot.family.forms()}, True)
        values |= _former_values(kind, values, kind.schema is not None and state["data"] is None)
        if state["data"] is not None:
            model = kind(self._table(state["data"], kind), **values)
        elif kind.schema is None:
            model = kind(None, **values)
        elif not is_part or any(kind.declared()[name].observation for name in values):
            raise damaged(f"its {key} model has no data")
        else:
            model = kind.bare(**values)
        if state["free"] is not None and isinstance(model, EstimableModel):
            free = strict.items(state["free"], "the free parameters", text)
            model.fix(*model.estimated).free(*(renamed.get(name, name) for name in free))
        for name, prior in named(state["priors"], "the priors", anything).items():
            if not isinstance(model, EstimableModel):
                raise damaged(f"the {key} model cannot have priors")
            model.set_prior(renamed.get(name, name), Prior.from_plain(prior))
        if state["own_stock"] is not None and strict.flag(state["own_stock"], "`own_stock`"):
            model.for_own_stock()
        for step, kept in named(state["advice"], "the settings for advice", anything).items():
            model.keep_advice_settings(step, named(kept, "the settings for advice", stored_value))
        if state["looks"] is not None:
            model.keep_sheet_looks(self._looks_at(state["looks"]))
        try:
            reference.kept(model)
        except InputError as error:
            raise damaged(f"its reference points are wrong. {error}".rstrip(".")) from None
        if self._version < 3:
            return _with_all_given(_with_former_priors(model))
        return _with_given(
            model, strict.items(state["given"], "what is given", text), state["borrowed"]
        )

    def attached(self, key: Any) -> Any:
        """The attachment with this `key`, still as plain values."""
        if not isinstance(key, str) or key not in self._attachments:
            raise damaged("its data or formulas are missing")
        return self._attachments[key]

    def _looks_at(self, key: Any) -> Looks:
        plain = self.attached(key)
        if key not in self._looks:
            self._looks[key] = serial.looks_from(plain)
        return self._looks[key]

    def _table(self, key: Any, kind: type[Model]) -> Data:
        plain = self.attached(key)
        if key not in self._data:
            self._data[key] = stored_data.from_plain(plain)
        if self._data[key].schema is not kind.schema:
            raise damaged(f"its data do not suit the {kind.key} model")
        return self._data[key]

    def _workbook(self, state: Mapping[str, Any]) -> tuple[type[Workbook], dict[str, str]]:
        """The class, and today's name for each slider: a later release may reserve an old one."""
        plain = self.attached(state["workbook"])
        identity = strict.compact([state["workbook"], state["origin"]])
        if identity not in self._workbooks:
            check_workbooks(len(self._workbooks) + 1, self._most_workbooks)
            built_in = {key: kind for key, kind in CATALOGUE.items() if kind is not Workbook}
            origin = None if state["origin"] is None else self.model(state["origin"], built_in)
            document = serial.from_plain(plain)
            kind = Workbook.of(document, origin)
            pairs = zip(document.sliders, kind.document.sliders, strict=True)
            self._workbooks[identity] = kind, {old.name: new.name for old, new in pairs}
        return self._workbooks[identity]


def _former_values(kind: type[Model], values: Mapping[str, Any], bare: bool) -> dict[str, Any]:
    """For each parameter that is newer than the stored `values`, what gives the old results."""
    return {
        name: one.formerly(values) if callable(one.formerly) else one.formerly
        for name, one in kind.declared().items()
        if name not in values and one.formerly is not None and not (bare and one.observation)
    }


def _with_former_priors(model: Model) -> Model:
    """A scenario holds only the priors that were stated, so it must not follow a new default."""
    if isinstance(model, EstimableModel) and model.data:
        for name, prior in model.former_priors().items():
            if name not in model.own_priors and model.priors.get(name) != prior:
                model.set_prior(name, prior)
    return model


def _with_given(model: Model, given: Sequence[str], borrowed: Any) -> Model:
    if borrowed is not None and borrowed is not True:
        raise damaged("`borrowed` must be true, or left out")
    for name in given:
        if name.partition(".")[0] not in model.declared():
            raise damaged(f"the {model.key} model has no parameter {name[:40]!r}")
    model.restore({"_confirmed": frozenset(given)})
    return model.borrow() if borrowed else model


def _with_all_given(model: Model) -> Model:
    """Version 2 did not say what was given. All is taken to be, but a convention left as it was.

    The example's own biology is not marked, so that it does not pass to other data.
    """
    bases = (CONVENTION,) if model.is_example() else (CONVENTION, BIOLOGY)
    declared = {name: one for name, one in model.declared().items() if one.basis in bases}
    untouched = [
        name
        for name, one in declared.items()
        if one.basis == CONVENTION
        and not isinstance(one, Part)
        and model.value(name) == one.default
    ]
    given = [each for name in declared if name not in untouched for each in model.spelt_out(name)]
    return _with_given(model, given, None)


def _not_declared(key: str, origin: Sequence[str]) -> InputError:
    """Say how to get a user's model, from the names of its class, module and file."""
    name, module, file = (word[:60] for word in (*origin, "", "", "")[:3])
    needs = f"This scenario needs the model {key[:40]!r}, whose code a scenario never holds."
    if not file:
        first, file = f"run the code that declares the class {name}", "FILE.py"
    elif all(part.isidentifier() for part in (name, *module.split("."))):
        first = f"run `from {module} import {name}`"
    else:
        first = f"run the file {file}"
    remedy = how(
        page=f"Start Fishery Explorer with --models {file}, to declare the class {name}.",
        terminal=f"Add --models {file}, to declare the class {name}.",
        python=f"First {first}.",
    )
    return InputError(f"{needs} {remedy}")


def stored_value(value: Any, what: str) -> Any:
    """A parameter's stored `value`, checked, as `set` takes it."""
    if isinstance(value, bool):  # a switch; for any other parameter, a word that it will refuse
        return str(value).lower()
    if isinstance(value, list):
        words = all(isinstance(item, str) for item in value)  # columns, or else a vector
        return strict.items(value, what, text if words else strict.number)
    return text(value, what) if isinstance(value, str) else strict.number(value, what)
