"""The manual's routes: each page of docs/ as HTML, and its pictures. Nothing else is served."""

import asyncio
import re
from functools import cache
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.anchors import anchors_plugin
from tornado.web import HTTPError, RedirectHandler, RequestHandler, StaticFileHandler

from explorer.app.page.help import MANUAL
from explorer.app.page.markup import render
from explorer.data import shipped

_PARTS = {
    "tutorial": "Tutorial",
    "how-to": "How to",
    "methods": "Methods",
    "reference": "Reference",
    "contributing": "Contributing",
}


class _Markdown(MarkdownIt):
    def normalizeLink(self, url: str) -> str:
        """A page's address is that of its file, without the suffix."""
        return super().normalizeLink(re.sub(r"^([^:#]*)\.md\b", r"\1", url))


@cache
def _markdown() -> MarkdownIt:
    markdown = _Markdown("commonmark", {"html": False}).enable("table")
    # Whatever is too wide for a phone scrolls by itself, and by the keyboard too.
    markdown.add_render_rule("table_open", lambda *_: '<div class="wide" tabindex="0"><table>')
    markdown.add_render_rule("table_close", lambda *_: "</table></div>")
    return markdown.use(anchors_plugin, max_level=6)


@cache
def files() -> dict[str, Path]:
    """Each page's file, by its address within the manual."""
    folder = shipped("docs")
    return {
        file.relative_to(folder).with_suffix("").as_posix(): file for file in folder.rglob("*.md")
    }


@cache
def page(name: str) -> str:
    """The whole HTML of the page that has this `name` among the `files`."""
    markdown = _markdown()
    tokens = markdown.parse(files()[name].read_text(encoding="utf-8"))
    title, *sections = (
        (token.attrs["id"], tokens[place + 1].content.replace("`", ""))
        for place, token in enumerate(tokens)
        if token.type == "heading_open" and token.tag in ("h1", "h2")
    )
    body = markdown.renderer.render(tokens, markdown.options, {})
    return render(
        "manual",
        title=title[1],
        sections=sections,
        body=Markup(body.replace("<pre>", '<pre tabindex="0">')),
        parts=_PARTS,
        name=name,
    )


class _Page(RequestHandler):
    async def get(self, name: str) -> None:
        name = name.removesuffix(".md") or "index"
        if name not in files():
            raise HTTPError(404)
        self.set_header("Cache-Control", "private, no-cache")
        self.write(await asyncio.to_thread(page, name))  # a long one would hold up the sliders

    def write_error(self, status_code: int, **_details: Any) -> None:
        body = Markup('<h1>No such page</h1><p><a href="{}">See the contents</a>.</p>')
        parts = {"title": "No such page", "sections": (), "parts": _PARTS, "name": ""}
        self.finish(render("manual", body=body.format(MANUAL), **parts))


def routes() -> list[Any]:
    """Tornado's routes for the manual."""
    return [
        (MANUAL.rstrip("/"), RedirectHandler, {"url": MANUAL}),
        (rf"{MANUAL}images/([\w-]+\.png)", StaticFileHandler, {"path": shipped("docs") / "images"}),
        (f"{MANUAL}(.*)", _Page),
    ]
