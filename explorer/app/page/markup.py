"""HTML from templates. Every value is escaped, so a user's text stays text."""

import numbers
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from explorer.inference.checks import describe
from explorer.inference.words import number

_ASSETS, _TEMPLATES = (Path(__file__).with_name(name) for name in ("assets", "templates"))


@cache
def asset(name: str | Path) -> str:
    """The text of a script, style sheet or icon: one of the app's by name, or any by full path."""
    return (_ASSETS / name).read_text(encoding="utf-8")


@cache
def _environment(folder: Path) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(number=number, interval=describe, mathml=mathml)
    environment.globals["asset"] = asset
    return environment


def render(template: str | Path, /, **values: Any) -> str:
    """Fill a template with `values`: one of the app's by its bare name, or any by its path."""
    if isinstance(template, Path):
        return _environment(template.parent).get_template(template.name).render(values)
    return _environment(_TEMPLATES).get_template(f"{template}.html").render(values)


def cell(value: Any, share: bool = False) -> str:
    """A `value` in a study's table, as it is shown. A `share` of 1 is a percentage."""
    if isinstance(value, numbers.Real) and share and value == value:
        return f"{float(value):.1%}"
    return number(value) if isinstance(value, float) else "" if value is None else str(value)


@cache
def mathml(latex: str, display: str = "block") -> str:
    """Browsers draw MathML themselves, so equations need no script and no network."""
    from latex2mathml.converter import convert

    return convert(latex.replace(r"\ln ", r"\ln\,"), display=display)
