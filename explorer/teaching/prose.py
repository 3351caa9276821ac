"""Markdown to HTML, with equations as MathML and the glossary on hover.

The text is a lesson author's, which is trusted as their code is. A learner's never comes here.
"""

import re
import tomllib
from functools import cache
from html import escape
from typing import Any
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from explorer.app.page.markup import mathml
from explorer.data import shipped

_PRICE = re.compile(r"\$\.?\d[^$]*[\s(]\$|\$ \d[^$]*\$ \d")


@cache
def glossary() -> dict[str, str]:
    """Each term and its meaning. One that has a capital matches only as it is written."""
    return tomllib.loads((shipped("lessons") / "glossary.toml").read_text(encoding="utf-8"))


@cache
def _terms() -> re.Pattern[str]:
    forms = (
        re.escape(term) if term != term.lower() else f"(?i:{re.escape(term)})"
        for term in sorted(glossary(), key=len, reverse=True)
    )
    return re.compile(rf"\b({'|'.join(forms)})s?\b")


def _text(_renderer: Any, tokens: Any, position: int, _options: Any, seen: Any) -> str:
    """Only a term's first use in a passage is marked."""

    def explained(found: re.Match[str]) -> str:
        term = found[1] if found[1] in glossary() else found[1].lower()
        if term in seen:
            return found[0]
        seen[term] = True
        meaning = f'<span role="tooltip">{escape(glossary()[term])}</span>'
        return f'<dfn tabindex="0">{found[0]}{meaning}</dfn>'

    text = escape(tokens[position].content, quote=False)
    text = re.sub(r"(?<=\d) (?=\d{3}\b)", "\u00a0", text)  # 85 000 stays on one line
    return text if seen.get(" plain") else _terms().sub(explained, text)


def _heading(renderer: Any, tokens: Any, position: int, options: Any, seen: Any) -> str:
    seen[" plain"] = tokens[position].nesting > 0
    return str(renderer.renderToken(tokens, position, options, seen))


def _equation(latex: str, display: bool) -> str:
    try:
        return mathml(latex, "block" if display else "inline")
    except Exception:  # the converter has an exception of its own for each kind of slip
        return f'<code title="This LaTeX could not be read">{escape(latex)}</code>'


def _price(state: Any, silent: bool) -> bool:
    """A dollar sign before a number is money if the next one opens something too."""
    if not _PRICE.match(state.src, state.pos):
        return False
    state.pending += "" if silent else "$"
    state.pos += 1
    return True


class _Markdown(MarkdownIt):
    def normalizeLink(self, url: str) -> str:
        """A file beside the notebook is served under files/."""
        parts = urlsplit(url)
        beside = not parts.scheme and re.search(r"^[^/].*\.\w+$", parts.path)
        return super().normalizeLink(f"files/{url}" if beside else url)


@cache
def _markdown() -> MarkdownIt:
    markdown = _Markdown("commonmark").enable(["table", "strikethrough"])
    dollarmath_plugin(
        markdown,
        allow_digits=False,
        double_inline=True,
        renderer=lambda latex, options: _equation(latex, options["display_mode"]),
    )
    markdown.inline.ruler.before("math_inline", "price", _price)
    amsmath_plugin(markdown, renderer=lambda latex: _equation(latex, True))
    markdown.add_render_rule("text", _text)
    for rule in ("heading_open", "heading_close"):
        markdown.add_render_rule(rule, _heading)
    return markdown


def to_html(text: str, explain: bool = True) -> Markup:
    """Markdown `text` as HTML. With `explain`, the glossary's terms get their meanings."""
    return Markup(_markdown().render(text, {" plain": not explain}))


def inline(text: str) -> Markup:
    """One line of Markdown `text` as HTML, with no paragraph round it."""
    return Markup(_markdown().renderInline(text, {" plain": True}))
