"""Every model that the app, the command line and the conformance suite know."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from types import MappingProxyType

from explorer.data import About, InputError, Table, datasets, suitable
from explorer.models import listing
from explorer.models.model import Model
from explorer.models.parameters import Part
from explorer.models.questions import Question

_MODELS: tuple[type[Model], ...] = tuple(
    model for name, model in vars(listing).items() if not name.startswith("_")
)
CATALOGUE = MappingProxyType({model.key: model for model in _MODELS})


def find(name: str) -> type[Model]:
    if name.casefold() in CATALOGUE:
        return CATALOGUE[name.casefold()]
    close = get_close_matches(name.casefold(), CATALOGUE, 1)
    hint = f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(CATALOGUE)}."
    raise InputError(f"There is no model called {name!r}. {hint}")


def by_question(models: Iterable[type[Model]] = _MODELS) -> dict[str, list[type[Model]]]:
    """The models under the question that each answers. Any question of a user's own comes last."""
    groups: dict[str, list[type[Model]]] = {question: [] for question in Question}
    for model in models:
        groups.setdefault(model.group, []).append(model)
    return {question: ones for question, ones in groups.items() if ones}


def models_for(*tables: Table) -> list[type[Model]]:
    """The models that some tables can feed, going by their headers: the best suited first."""
    return [model for schema in suitable(*tables) for model in _MODELS if model.schema is schema]


def hosts_for(curve: type[Model]) -> Mapping[type[Model], str]:
    """The stocks that can take a curve as a part, each with the name of that part."""
    return {
        model: name
        for model in _MODELS
        for name, one in model.declared().items()
        if isinstance(one, Part) and not one.observation and issubclass(curve, one.family)
    }


def model_for(schema: str) -> type[Model]:
    """The usual model for a kind of data: the first listed that is fitted to it."""
    return next(model for model in _MODELS if model.schema and model.schema.name == schema)


def datasets_for(model: type[Model]) -> list[About]:
    return [about for about in datasets() if model.schema and model.schema.takes(about)]
