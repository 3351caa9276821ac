"""Saved work on disk. Only Python and the command line come here: no page names a path."""

import os
from pathlib import Path

from explorer.data import MAX_BYTES, InputError, read
from explorer.sheet.workbook.model import Workbook
from explorer.stock.scenario import Scenario, loads
from explorer.stock.strict import opens_object

PathLike = str | os.PathLike[str]


def open_file(path: PathLike) -> Scenario:
    """A scenario file, or an Excel workbook as a model of its own."""
    file = Path(os.path.expanduser(path))
    if file.suffix.lower() in (".xlsx", ".xlsm"):
        return Scenario(Workbook(read(file)))
    try:
        with file.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot open '{path}': {_reason(error)}.") from None
    if not opens_object(content):
        raise InputError(f"'{path}' is not a scenario file. Make one by exporting to .json.")
    return loads(content)


def check_writable(path: PathLike) -> None:
    """Refuse a path that cannot be written, leaving whatever is there as it is."""
    file = Path(os.path.expanduser(path))
    new = not os.path.lexists(file)
    _write(path, "ab", b"")
    if new:
        file.unlink()


def write(path: PathLike, content: bytes) -> None:
    """Write `content` to `path`, or say why that cannot be done."""
    _write(path, "wb", content)


def _write(path: PathLike, mode: str, content: bytes) -> None:
    try:
        with open(os.path.expanduser(path), mode) as stream:
            stream.write(content)
    except FileNotFoundError:
        raise InputError(f"Cannot write '{path}': its folder does not exist.") from None
    except PermissionError:  # on Windows, also a file that another program has open
        raise InputError(
            f"Cannot write '{path}': permission denied. If it is open in Excel, close it."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot write '{path}': {_reason(error)}.") from None


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
