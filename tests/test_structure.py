"""The shape of the code. import-linter holds the order of the imports, and this holds the rest."""

import inspect
import pkgutil
import pydoc
import re
from importlib import import_module

import pytest

import explorer as fx
from explorer.core.catalogue import CATALOGUE
from tests.public_names import stored

MODULES = [
    import_module(module.name)
    for module in pkgutil.walk_packages(fx.__path__, "explorer.")
    if not module.name.endswith("__main__")
]
MODELS = [getattr(fx, name) for name in fx.__all__ if getattr(fx, name) in CATALOGUE.values()]
each_model = pytest.mark.parametrize("kind", MODELS, ids=lambda kind: kind.key)


def folder(kind):
    return ".".join(kind.__module__.split(".")[:3])


def bases_beyond_the_contract(kind):
    ours = (base for base in kind.__mro__[1:] if base.__module__.startswith("explorer."))
    return [base for base in ours if not base.__module__.startswith("explorer.core.")]


@each_model
def test_a_model_stands_on_the_contract_and_at_most_two_bases_of_its_family(kind):
    bases = bases_beyond_the_contract(kind)
    assert len(bases) <= 2
    assert {folder(base) for base in bases} <= {folder(kind)}


def test_no_base_has_a_single_child():
    bases = {base for kind in MODELS for base in bases_beyond_the_contract(kind)} - set(MODELS)
    children = {base: [kind for kind in MODELS if issubclass(kind, base)] for base in bases}
    assert [base for base, kinds in children.items() if len(kinds) < 2] == []


def public_members(module):
    """Each class, function and method that a module defines with no leading underscore."""
    for name, member in vars(module).items():
        defined_here = getattr(member, "__module__", None) == module.__name__
        if name.startswith("_") or not defined_here or getattr(member, "__name__", "") != name:
            continue
        yield f"{module.__name__}.{name}", member
        for inner, method in vars(member).items() if inspect.isclass(member) else ():
            written = isinstance(method, property | classmethod) or inspect.isfunction(method)
            written &= inner not in getattr(member, "__dataclass_fields__", ())
            overrides = any(inner in vars(base) for base in member.__mro__[1:])
            if written and not overrides and not inner.startswith("_"):
                yield f"{module.__name__}.{name}.{inner}", getattr(member, inner)


def test_every_public_class_method_and_function_has_a_docstring():
    members = [pair for module in MODULES for pair in public_members(module)]
    assert len(members) > 1000
    assert [name for name, member in members if not member.__doc__] == []


def test_what_the_manual_promises_names_its_arguments_in_its_docstring():
    members = [(name.rpartition(".")[2], one) for m in MODULES for name, one in public_members(m)]
    missing = []
    for call, arguments in stored().items():
        if call.endswith("()"):
            owner, _, method = call.removesuffix("()").partition(".")
            alike = (one for name, one in members if name == owner and hasattr(one, method))
            subject = getattr(fx, owner, None) or next(alike)  # several classes may share a name
            words = re.findall(r"\w+", inspect.getdoc(getattr(subject, method, subject)))
            names = (argument.rpartition("=")[2] for argument in arguments)
            missing += [f"{call}: {name}" for name in names if name not in words]
    assert missing == []


@each_model
def test_help_lists_a_models_parameters(kind):
    text = pydoc.plain(pydoc.render_doc(kind))
    opening = text[: text.index("Method resolution order")]
    assert [name for name in kind.declared() if not re.search(rf"\b{name}\b", opening)] == []
