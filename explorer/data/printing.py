"""Text that can be printed anywhere. On Windows, output to a pipe or a file has no ∞ or θ.

Nothing changes where the output can take it, as in a terminal or a notebook.
"""

import sys
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

import pandas as pd

from explorer.spelling import spell

Arguments = ParamSpec("Arguments")


def printable(text: str) -> str:
    """`text`, with any character that the standard output would refuse spelled in ASCII."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        text.encode(encoding, getattr(sys.stdout, "errors", None) or "strict")
    except UnicodeEncodeError:
        return spell(text, encoding)
    return text


def printed(method: Callable[Arguments, str]) -> Callable[Arguments, str]:
    """Make what a function or `method`, such as `__repr__`, returns printable."""

    @wraps(method)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> str:
        text = method(*arguments, **keywords)
        return printable(text.replace("\u202f", " "))  # many terminals lack the narrow space

    return wrapper


class _PrintableFrame(pd.DataFrame):
    @property
    def _constructor(self) -> type[pd.DataFrame]:  # pandas' documented way to subclass
        return _PrintableFrame

    __repr__ = printed(pd.DataFrame.__repr__)


def printable_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """`frame` itself or, if the output lacks some characters, an equal one that can be printed."""
    unicode = "∞\U0001f41f"  # which no code page has
    if printable(unicode) == unicode:
        return frame
    copy = _PrintableFrame(frame)
    copy.attrs = frame.attrs
    return copy
