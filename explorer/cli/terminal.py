"""Writing to the terminal: progress, numbers and JSON."""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import typer

_PATIENCE = 0.3  # seconds before progress is shown, and between reports


@contextmanager
def progress_line(label: str) -> Iterator[Callable[[float], None]]:
    """One line on a terminal's standard error, once the work has proved slow."""
    due, width = time.monotonic() + _PATIENCE, 0

    def show(fraction: float) -> None:
        nonlocal due, width
        if time.monotonic() >= due and sys.stderr.isatty():
            line = f"{label}: {fraction:4.0%}"
            due, width = time.monotonic() + _PATIENCE, len(line)
            typer.echo(f"\r{line}", nl=False, err=True)

    try:
        yield show
    finally:
        if width:
            typer.echo(f"\r{' ' * width}\r", nl=False, err=True)


def plainly(value: float) -> str:
    """Six significant figures, but every digit of a large number: 28078512, not 2.80785e+07."""
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e15 else f"{value + 0.0:.6g}"


def print_json(value: Any) -> None:
    """Print a `value` as JSON, with null for any number that is not finite."""
    typer.echo(json.dumps(_finite(value), indent=2))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
