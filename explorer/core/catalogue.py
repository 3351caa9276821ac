"""Every model that the app, the command line and a scenario can name: ours, and then a user's."""

from collections import ChainMap
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from explorer.core.model import Model
from explorer.core.parameters import Part
from explorer.core.questions import LittleData, Question, Step
from explorer.data import SCHEMAS, SURVEY_AT_AGE, About, InputError, Table, datasets, suitable
from explorer.data.kinds.named_columns import NamedColumns
from explorer.inference.problem import Progress, unwatched
from explorer.registry import Registry

BUILT_IN: Registry[str, type[Model]] = Registry()
OWN: dict[str, type[Model]] = {}
_both: tuple[Any, ...] = OWN, BUILT_IN  # a ChainMap lists its last mapping first
CATALOGUE: Mapping[str, type[Model]] = ChainMap(*_both)


def add_built_in(names: Iterable[object]) -> None:
    """List the models among these public `names`, in order, and their kinds of data."""
    for kind in names:
        if isinstance(kind, type) and issubclass(kind, Model) and hasattr(kind, "key"):
            BUILT_IN.add(kind.key, kind)
            if kind.schema:
                SCHEMAS.add(kind.schema.name, kind.schema)
    SCHEMAS.add(SURVEY_AT_AGE.name, SURVEY_AT_AGE)  # a table that no model takes alone


def add_own(kind: type[Model]) -> None:
    """List a user's `kind` of model, in place of an earlier one of theirs with the same key."""
    OWN[kind.key] = kind
    if isinstance(kind.schema, NamedColumns):
        SCHEMAS.add(kind.schema.name, kind.schema)


def forget_own() -> None:
    """Leave only the built-in models and their kinds of data."""
    OWN.clear()
    for name in [name for name, schema in SCHEMAS.items() if isinstance(schema, NamedColumns)]:
        SCHEMAS.remove(name)


def find(name: str) -> type[Model]:
    """The model whose key is `name`, in any case."""
    if name.casefold() in CATALOGUE:
        return CATALOGUE[name.casefold()]
    close = get_close_matches(name.casefold(), CATALOGUE, 1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(CATALOGUE)}."
    raise InputError(f"There is no model called {name!r}. {hint}")


def by_question(models: Iterable[type[Model]] | None = None) -> dict[str, list[type[Model]]]:
    """The models under the question that each answers. Any question of a user's own comes last."""
    groups: dict[str, list[type[Model]]] = {question: [] for question in Question}
    for model in CATALOGUE.values() if models is None else models:
        groups.setdefault(model.group, []).append(model)
    return {question: ones for question, ones in groups.items() if ones}


def is_common(kind: type[Model]) -> bool:
    """Whether this `kind` of model is one of the few that most people need, as one's own is."""
    return bool(vars(kind).get("commonly_used", kind.key in OWN))


def by_step(models: Iterable[type[Model]] | None = None) -> dict[Step, list[type[Model]]]:
    """The `models`, or all, at each step that has any: the common ones, then others by question."""
    listed = [kind for kinds in by_question(models).values() for kind in kinds]
    listed.sort(key=lambda kind: not is_common(kind))
    steps = {step: [kind for kind in listed if kind.workflow_step == step] for step in Step}
    return {step: kinds for step, kinds in steps.items() if kinds}


def common_by_step(models: Iterable[type[Model]] | None = None) -> dict[Step, list[type[Model]]]:
    """The few among these `models`, or among all, that most people need."""
    return by_step(filter(is_common, CATALOGUE.values() if models is None else models))


def others_by_step(models: Iterable[type[Model]] | None = None) -> dict[str, list[type[Model]]]:
    """The rest of these `models`, or of all, under headings that give a step and a question."""
    return {
        f"{step}: {question}": kinds
        for step, at_step in by_step(models).items()
        for question, kinds in by_question(one for one in at_step if not is_common(one)).items()
    }


def by_little_data(models: Iterable[type[Model]] | None = None) -> dict[str, list[type[Model]]]:
    """Those of these `models`, or of all, that are made for little data, under what they need."""
    every = [
        kind for kind in (CATALOGUE.values() if models is None else models) if not is_common(kind)
    ]
    groups = {str(had): [kind for kind in every if kind.little_data == had] for had in LittleData}
    return {had: kinds for had, kinds in groups.items() if kinds}


def models_for(*tables: Table, progress: Progress = unwatched) -> list[type[Model]]:
    """The models that some tables can feed, going by their headers: the best suited first."""
    return [
        model
        for schema in suitable(*tables, progress=progress)
        for model in CATALOGUE.values()
        if model.schema is schema
    ]


def hosts_for(curve: type[Model]) -> Mapping[type[Model], str]:
    """The stocks that can take a curve as a part, each with the name of that part."""
    return {
        model: name
        for model in CATALOGUE.values()
        for name, setting in model.declared().items()
        if isinstance(setting, Part)
        and not setting.observation
        and issubclass(curve, setting.family)
    }


def default_model() -> type[Model]:
    """The model that a page opens on when none is asked for: the first listed."""
    return next(iter(CATALOGUE.values()))


def model_for(schema: str) -> type[Model]:
    """The usual model for a kind of data: the first listed that is fitted to it."""
    for model in CATALOGUE.values():
        if model.schema and model.schema.name == schema:
            return model
    raise InputError(f"No model here takes {schema!r} data.")


def datasets_for(model: type[Model]) -> list[About]:
    """The bundled datasets that suit this `model`."""
    return [
        about
        for about in datasets()
        if model.schema and (model.schema.takes(about) or about.name == model.example)
    ]
