"""A package that offers many names, and imports each only when it is first asked for."""

import ast
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def offer(
    package: dict[str, Any], listing: str
) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """`__all__`, `__getattr__` and `__dir__` for the names that the module `listing` imports.

    That module is read and never run, so type checkers and Python share one list.
    """
    spec: Any = find_spec(listing)
    homes = {
        one.name: str(line.module)
        for line in ast.parse(spec.loader.get_source(listing)).body
        if isinstance(line, ast.ImportFrom)
        for one in line.names
    }

    def fetch(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        package[name] = getattr(import_module(homes[name]), name)
        return package[name]

    return sorted(homes), fetch, lambda: sorted({*homes, *(n for n in package if n[:2] == "__")})
