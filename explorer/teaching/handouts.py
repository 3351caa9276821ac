"""The files of a teacher's folder that the course uses. The rest of it is nobody else's."""

import ast
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

from explorer.teaching.course import Cell, Notebook, is_call_of

TABLES = ("csv", "tsv", "txt", "dat", "xlsx", "xls", "ods")
_PICTURES = ("png", "jpg", "jpeg", "gif", "pdf")
_HTML_ADDRESS = re.compile(r"""\b(?:src|href)=["']([^"']+)""")


def handouts(course: Iterable[Notebook], folder: Path) -> list[str]:
    """The tables and pictures that the `course` names, each by its path within `folder`."""
    root = folder.resolve()
    cells = (cell for lesson in course if lesson.file.parent == folder for cell in lesson.cells)
    patterns = {pattern for cell in cells for pattern in _named(cell)}
    files = {file for pattern in patterns for file in _files(pattern, root)}
    return sorted(file.relative_to(root).as_posix() for file in files if _is_handout(file, root))


def _files(name: str, root: Path) -> list[Path]:
    """The file of that name or, for a name that ends in /, those in that folder."""
    try:
        path = (root / name).resolve()
        if name.endswith("/") and path != root and path.is_dir():
            return [file.resolve() for file in path.iterdir() if file.is_file()]
        return [path] if path.is_file() else []
    except (OSError, ValueError):  # most of a notebook's text is no name at all
        return []


def _is_handout(file: Path, root: Path) -> bool:
    return (
        file.is_relative_to(root)
        and file.suffix[1:].lower() in TABLES + _PICTURES
        and not any(part.startswith(".") for part in file.relative_to(root).parts)
    )


@lru_cache(maxsize=4096)
def _named(cell: Cell) -> frozenset[str]:
    """What may be a file's name: a string in code, and a link or a piece of code in Markdown."""
    texts = [] if cell.is_code else [cell.source]
    folders = []
    for node in cell.nodes():
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            texts.append(node.value)  # a question is Markdown too
        elif is_call_of(node, "read"):
            folders += [f"{arg.value!s}/" for arg in node.args if isinstance(arg, ast.Constant)]
    names = [*texts, *(name for text in texts for name in _linked(text))]
    return frozenset([*(name.rstrip("/") for name in names), *folders])


def _linked(text: str) -> Iterator[str]:
    addresses = _HTML_ADDRESS.findall(text)
    for block in MarkdownIt().enable("table").parse(text):
        for token in block.children or ():
            addresses += [str(token.attrs[key]) for key in ("src", "href") if key in token.attrs]
            if token.type == "code_inline":
                yield token.content
    for address in addresses:
        if "//" not in address:
            path = unquote(urlsplit(address).path)
            yield from (path, path.removeprefix("/").removeprefix("files/"))
