"""Starting quickly: names are imported only when they are first asked for."""

import ast
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def offer(
    package: dict[str, Any], listing: str
) -> tuple[list[str], Callable[[str], Any], Callable[[], list[str]]]:
    """`__all__`, `__getattr__` and `__dir__` for the names that the module `listing` imports.

    That module is read and never run, so type checkers and Python share one list.
    """
    homes = _homes(listing)

    def fetch(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        package[name] = getattr(import_module(homes[name]), name)
        return package[name]

    return sorted(homes), fetch, lambda: sorted({*homes, *(n for n in package if n[:2] == "__")})


def _homes(listing: str) -> dict[str, str]:
    """The module of each name that a listing imports, itself or with `*` from another listing."""
    spec: Any = find_spec(listing)
    homes: dict[str, str] = {}
    for line in ast.parse(spec.loader.get_source(listing)).body:
        if isinstance(line, ast.ImportFrom):
            home = str(line.module)
            for one in line.names:
                homes |= _homes(home) if one.name == "*" else {one.name: home}
    return homes


class StandIn:
    """A class of a slow library, which is imported when the class is called or looked into."""

    def __init__(self, module: str, name: str) -> None:
        self._home = module, name

    def _real(self) -> Any:
        return getattr(import_module(self._home[0]), self._home[1])

    def __call__(self, *arguments: Any) -> Any:
        return self._real()(*arguments)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):  # as `typing` asks of anything in an annotation
            raise AttributeError(name)
        setattr(self, name, found := getattr(self._real(), name))
        return found


@contextmanager
def importing() -> Iterator[None]:
    """Keep the garbage collector off what is imported meanwhile, now and when Python exits.

    None of it is garbage, and going through it is a third of a short command's time.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
