"""What Share and the Export menu do. Each makes its result off the event loop, and sends it."""

import base64
from collections.abc import Callable
from typing import Any

from explorer.app.page import exports
from explorer.app.page.state import PageState
from explorer.inference.problem import Progress
from explorer.stock import link
from explorer.stock.script import script

Message = dict[str, Any]


def download(state: PageState, suffix: str) -> Callable[[Progress], Message]:
    model, kept, fit = state.model.clone(), dict(state.kept), state.fit if state.at_fit else None
    name = exports.file_stem(model) + exports.extension(f"name{suffix}")
    return lambda progress: {
        "kind": "file",
        "name": name,
        "remark": exports.remark(suffix, model),
        "type": exports.MEDIA_TYPES[suffix],
        "content": base64.b64encode(exports.content(suffix, model, kept, fit, progress)).decode(),
    }


def python(state: PageState) -> Callable[[Progress], Message]:
    model = state.model.clone()

    def make(_progress: Progress) -> Message:
        lines = script(model, f"{exports.file_stem(model)}.json")
        return {"kind": "python", "code": lines.code, "needsFile": lines.needs_file}

    return make


def share(state: PageState) -> Callable[[Progress], Message]:
    model, kept = state.model.clone(), dict(state.kept)
    return lambda _: {"kind": "link", "model": model.key, "fragment": link.encode(model, kept)}
