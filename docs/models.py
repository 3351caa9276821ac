"""Write models.md from the catalogue: `python docs/models.py`."""

import os
from pathlib import Path

from explorer.core.catalogue import BUILT_IN, by_question
from explorer.core.model import Model

DOCS = Path(__file__).parent
# The pages that explain models. A model is linked to the first that names it.
PAGES = (
    "length-based-spr "
    "index-rules "
    "natural-mortality "
    "production biology recruitment reference-points rct3 vpa tuning catch-at-age-models delury "
    "retrospective lengths-into-ages length-models time-series-length without-catches "
    "length-catch-curve depletion "
    "hidden-mortality diagnostics methods-compared management posterior catch-rates porbeagle "
    "catch-only "
    "blue-shark white-marlin population equilibrium excel spreadsheet"
)
OPENING = """\
# Models

Every model, under the question that it answers. Give its name on the command line or in a link, and
its class in Python. `fishery-explorer models NAME` lists its parameters, units and quantities, and
its Equations tab shows its equations. "ICES (1999)" is Cooperative Research Report 230, which holds
the reports of a 1993 and a 1995 meeting.

This page is written from the catalogue by `python docs/models.py`.
"""


def _row(kind: type[Model], texts: dict[str, str]) -> str:
    names = f"`{kind.key}`", f"`{kind.__name__}`", f"fx.{kind.__name__}"
    pages = (page for name in names for page, text in texts.items() if name in text)
    if (page := next(pages, None)) is None:
        raise SystemExit(f"No page of the manual names `{kind.key}`. Add it to one.")
    data = kind.schema.name.replace("-", " ").capitalize() if kind.schema else "None"
    cells = f"[{kind.title}]({page})", names[0], names[1], kind.summary(), data
    return f"| {' | '.join(cells)} |"


def page() -> str:
    files = (next(DOCS.glob(f"*/{name}.md")) for name in PAGES.split())
    texts = {os.path.relpath(file, DOCS / "methods"): file.read_text("utf-8") for file in files}
    lines = [OPENING]
    for question, kinds in by_question(BUILT_IN.values()).items():
        lines += [f"## {question}", "", "| Model | Name | Class | What it is | Data |"]
        lines += ["|---|---|---|---|---|", *(_row(kind, texts) for kind in kinds), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    (DOCS / "methods" / "models.md").write_text(page(), encoding="utf-8")
