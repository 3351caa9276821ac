"""What Share and the Export menu do. Each makes its result off the event loop, and sends it."""

import base64
from collections.abc import Callable
from typing import Any

from explorer.inference.problem import Progress
from explorer.sharing import link
from explorer.sharing.script import script
from explorer.views import exports
from explorer.views.bench import Bench

Message = dict[str, Any]


def download(bench: Bench, suffix: str) -> Callable[[Progress], Message]:
    model, kept, fit = bench.model.clone(), dict(bench.kept), bench.fit if bench.at_fit else None
    name = exports.file_stem(model) + exports.extension(f"name{suffix}")
    return lambda progress: {
        "kind": "file",
        "name": name,
        "remark": exports.remark(suffix, model),
        "type": exports.MEDIA_TYPES[suffix],
        "content": base64.b64encode(exports.content(suffix, model, kept, fit, progress)).decode(),
    }


def python(bench: Bench) -> Callable[[Progress], Message]:
    model = bench.model.clone()

    def make(_progress: Progress) -> Message:
        lines = script(model, f"{exports.file_stem(model)}.json")
        return {"kind": "python", "code": lines.code, "needsFile": lines.needs_file}

    return make


def share(bench: Bench) -> Callable[[Progress], Message]:
    model, kept = bench.model.clone(), dict(bench.kept)
    return lambda _: {"kind": "link", "model": model.key, "fragment": link.encode(model, kept)}
