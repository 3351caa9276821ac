"""pyproject.toml declares the libraries that the code imports, and no others."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
# Only matplotlib imports this, and only once a lesson's author has imported matplotlib.
PLUG_IN = ROOT / "explorer/teaching/matplotlib_backend.py"


def declared(requirements):
    return {canonicalize_name(Requirement(one).name) for one in requirements}


def imports(file):
    """The top-level modules that a file imports, in functions too."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


@pytest.fixture(scope="module")
def libraries():
    """Find the distributions that a folder's code imports. One not installed keeps its name."""
    homes = packages_distributions()

    def find(folder):
        found = set()
        for file in (ROOT / folder).rglob("*.py"):
            if file == PLUG_IN:
                continue
            own = {"explorer", "tests", "benchmarks"}
            if folder != "explorer":  # a script may import its neighbours
                own |= {one.stem for one in file.parent.glob("*.py")}
            for module in set(imports(file)) - own - sys.stdlib_module_names:
                names = [name for name in homes.get(module, [module]) if "stubs" not in name]
                found.update(map(canonicalize_name, names))
        return found

    return find


def test_the_dependencies_are_the_libraries_that_the_package_imports(libraries):
    assert libraries("explorer") == declared(PROJECT["dependencies"])


@pytest.mark.parametrize("folder", ["tests", "benchmarks", "datasets", "docs"])
def test_the_test_extra_has_whatever_else_is_imported(folder, libraries):
    installed = declared(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"])
    assert libraries(folder) - installed == set()
