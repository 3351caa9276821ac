"""HTML from templates. Every value is escaped, so a user's text stays text."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from explorer.inference.checks import describe
from explorer.inference.words import number

_HERE = Path(__file__).parent


@cache
def asset(name: str) -> str:
    return (_HERE / "assets" / name).read_text(encoding="utf-8")


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(number=number, interval=describe, mathml=mathml)
    environment.globals["asset"] = asset
    return environment


def render(template: str, /, **values: Any) -> str:
    return _environment().get_template(f"{template}.html").render(values)


@cache
def mathml(latex: str, display: str = "block") -> str:
    """Browsers draw MathML themselves, so equations need no script and no network."""
    from latex2mathml.converter import convert

    return convert(latex.replace(r"\ln ", r"\ln\,"), display=display)
