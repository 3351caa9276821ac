"""Tables that the families fill in, so that the layers below them need know none of them."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")

_plugins: list[str] = []


def add_plugin(module: str) -> None:
    """Have `module`, which fills registries, imported before any is read."""
    _plugins.append(module)


def load_plugins() -> None:
    """Import every plugin that has not been imported yet."""
    for module in _plugins:
        import_module(module)


class Registry(Mapping[K, V]):
    """A mapping that is complete whenever it is read, whatever has been imported so far."""

    def __init__(self) -> None:
        self._entries: dict[K, V] = {}

    def add(self, key: K, value: V) -> None:
        """Put `value` under `key`, in place of any that is there."""
        self._entries[key] = value

    def remove(self, key: K) -> None:
        """Take out the entry under `key`, if there is one."""
        self._entries.pop(key, None)

    def nearest(self, kind: type) -> V:
        """In a registry of classes, the entry of `kind` or else of its nearest base."""
        load_plugins()
        entries: Mapping[Any, V] = self._entries
        return next(entries[base] for base in kind.__mro__ if base in entries)

    def __getitem__(self, key: K) -> V:
        if key not in self._entries:
            load_plugins()
        return self._entries[key]

    def __iter__(self) -> Iterator[K]:
        load_plugins()
        return iter(tuple(self._entries))

    def __len__(self) -> int:
        load_plugins()
        return len(self._entries)
