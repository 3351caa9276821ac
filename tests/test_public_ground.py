"""Bokeh, Panel, Param, HoloViews and Tornado are used only through their documented interfaces."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import explorer

PACKAGE = Path(explorer.__file__).parent
SOURCES = {path: ast.parse(path.read_text("utf-8")) for path in sorted(PACKAGE.rglob("*.py"))}
DEFINITIONS = ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef
LIBRARIES = ("bokeh", "panel", "param", "holoviews", "tornado")
# Panel documents these for custom components, Param the next two for new kinds of parameter,
# IPython its hooks, and Python the rest.
DOCUMENTED = {"_esm", "_stylesheets", "_handle_msg", "_send_msg", "_validate", "_validate_value"}
DOCUMENTED |= {"_repr_mimebundle_", "_exit", "_replace", "_asdict", "_fields", "_make"}

WATCH_THE_LIBRARIES = f"""
import sys

import bokeh.server.tornado, holoviews.plotting.bokeh, panel.custom, panel.io.server, panel.auth


def members():
    owners = [one for name, one in sys.modules.items() if name.split(".")[0] in {LIBRARIES}]
    owners += [
        one
        for module in owners
        for one in vars(module).values()
        if issubclass(type(one), type) and one.__module__.split(".")[0] in {LIBRARIES}
    ]
    return {{
        (owner, name): one
        for owner in owners
        for name, one in vars(owner).items()
        if callable(one) or hasattr(type(one), "__get__")
    }}


def settings():
    stock = panel.config.param.values() | {{"name": None}}
    return stock, holoviews.config.param.values(), holoviews.Store.current_backend


before, chosen = members(), settings()

import pkgutil
import explorer as fx

for module in pkgutil.walk_packages(fx.__path__, "explorer."):
    if not module.name.endswith("__main__"):
        __import__(module.name)
assert settings() == chosen
fx.explore(fx.Schaefer()).get_root()
after = members()
print([key for key, one in before.items() if after.get(key) is not one])
"""


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in DOCUMENTED


@pytest.mark.slow
def test_importing_and_using_us_replaces_nothing_in_the_libraries():
    done = subprocess.run(
        [sys.executable, "-c", WATCH_THE_LIBRARIES], capture_output=True, text=True, check=False
    )
    assert done.stdout.strip() == "[]", done.stdout + done.stderr


def test_every_private_attribute_that_is_used_is_our_own():
    nodes = [(path, node) for path, tree in SOURCES.items() for node in ast.walk(tree)]
    ours = {node.name for _, node in nodes if isinstance(node, DEFINITIONS)}
    for _, node in nodes:
        if isinstance(getattr(node, "ctx", None), ast.Store):
            own = isinstance(node, ast.Attribute) and ast.unparse(node.value) in ("self", "cls")
            ours.add(node.attr if own else getattr(node, "id", ""))
    used = {(path.name, node.attr) for path, node in nodes if isinstance(node, ast.Attribute)}
    used |= {
        (path.name, alias.name)
        for path, node in nodes
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    assert [(file, name) for file, name in used if is_private(name) and name not in ours] == []


def test_no_class_overrides_a_private_member_of_a_library():
    found = []
    for path, tree in SOURCES.items():
        name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        for node in (node for node in tree.body if isinstance(node, ast.ClassDef)):
            kind = getattr(import_module(name.removesuffix(".__init__")), node.name)
            theirs = [base for base in kind.__mro__ if base.__module__.split(".")[0] in LIBRARIES]
            written = {one.name for one in node.body if isinstance(one, DEFINITIONS)}
            written |= {
                getattr(one, "id", None) or getattr(one, "attr", "")
                for one in ast.walk(node)
                if isinstance(getattr(one, "ctx", None), ast.Store)
            }
            found += [
                f"{node.name}.{member}"
                for member in filter(is_private, written)
                if any(member in vars(base) for base in theirs)
            ]
    assert found == []


def test_no_script_reaches_inside_bokehjs():
    scripts = list(PACKAGE.rglob("*.js"))
    assert scripts
    for script in scripts:
        text = script.read_text("utf-8")
        assert not re.findall(r"\.prototype\b|Bokeh\.(?:require|Models)|\w\._[a-z]", text), script
