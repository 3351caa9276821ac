"""The files in a folder or a zip of one, within the limits of size."""

import io
import lzma
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import IO

from explorer.data.errors import InputError
from explorer.data.recognising.grid import MAX_BYTES

MOST_FILES = 300
# Both are matched against a file's path, here and in the browser.
HIDDEN = r"(^|/)(\.[^./]|__MACOSX/|~\$)"
NO_TABLE = (
    r"(^|/)(readme|licen[cs]e|makefile)[^/]*$|\.(r|rmd|qmd|rproj|rdata|rda|rds|py|ipynb|sh|bat|cpp|"
    r"tpl|exe|dll|so|o|md|tex|bib|html?|json|ya?ml|toml|cfg|log|pdf|docx?|pptx?|png|jpe?g|gif|svg|"
    r"tiff?|zip|gz|7z)$"
)
NOT_A_TABLE = "no table"  # why such a file is not opened

Contents = list[tuple[str, bytes | str]]  # each path, with its bytes or why it was not opened
_File = tuple[str, int, Callable[[], IO[bytes]]]

_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "xl/workbook.bin", "content.xml"}
DAMAGED = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


def is_zipped_folder(content: bytes) -> bool:
    """Whether `content` is a zip of files, and not a workbook or another document."""
    if not content.startswith(b"PK"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return not _WORKBOOK_PARTS & set(archive.namelist())
    except DAMAGED:
        return False


def zip_contents(content: bytes, name: str) -> Contents:
    """What a zip holds. Nothing is written to disk."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = (entry for entry in archive.infolist() if not entry.filename.endswith("/"))
        return _opened(name, ((e.filename, e.file_size, partial(archive.open, e)) for e in entries))


def folder_contents(folder: Path) -> Contents:
    """What a folder holds, with the folders inside it."""

    def files() -> Iterator[_File]:
        for parent, folders, names in os.walk(folder):
            folders[:] = [name for name in folders if not name.startswith(".")]
            for file in filter(Path.is_file, (Path(parent, name) for name in names)):
                path = file.relative_to(folder).as_posix()
                yield path, file.stat().st_size, partial(io.FileIO, file)

    return _opened(folder.resolve().name, files())


def sent_contents(name: str, files: Iterable[tuple[str, bytes]]) -> Contents:
    """The same of `files` that a browser sent by their paths."""
    return _opened(name, ((path, len(sent), partial(io.BytesIO, sent)) for path, sent in files))


def _opened(name: str, files: Iterable[_File]) -> Contents:
    shown = list(islice((f for f in files if not re.search(HIDDEN, f[0])), MOST_FILES + 1))
    if len(shown) > MOST_FILES:
        raise InputError(f"{name} holds over {MOST_FILES} files. Bring just the folder of data.")
    contents: Contents = []
    left, limit = MAX_BYTES, f"the limit is {MAX_BYTES // 10**6} MB"
    for path, size, opener in sorted(shown, key=lambda file: file[0]):
        found: bytes | str
        if re.search(NO_TABLE, path, re.IGNORECASE):
            found = NOT_A_TABLE
        elif size > MAX_BYTES:
            found = f"too large: {limit}"
        elif (left := left - size) < 0:
            raise InputError(f"{name} is too large: {limit} of tables. Bring just those needed.")
        else:
            try:
                with opener() as stream:
                    found = stream.read(size)
            except (*DAMAGED, lzma.LZMAError):
                found = "locked or damaged"
        contents.append((path, found))
    return contents
