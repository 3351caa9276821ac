"""Write models.md from the catalogue: `python docs/models.py`."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from mdit_py_plugins.anchors.index import slugify

from explorer.core.catalogue import BUILT_IN, by_question
from explorer.core.model import Model

DOCS = Path(__file__).parent
# The pages that explain models. A model is linked to the first section that names it.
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
# Where that is not the place to start reading.
CHOSEN = {
    "steepness": "recruitment.md#steepness-from-life-history",
    "laurec-shepherd": "tuning.md",
    "xsa": "tuning.md",
    "quota-game": "management.md#the-game",
    "workbook": "../how-to/spreadsheet.md#from-a-blank-sheet",
}
OPENING = """\
# Models

Every model, under the question that it answers. Give its name on the command line or in a link, and
its class in Python. The class leads to its parameters, and its Equations tab shows its equations.
`fishery-explorer models NAME` lists its quantities too. "ICES (1999)" is Cooperative Research
Report 230, which holds the reports of a 1993 and a 1995 meeting.

This page is written from the catalogue by `python docs/models.py`.
"""


def _sections(file: Path) -> Iterator[tuple[str, str]]:
    """The link to a page's opening and to each of its sections, with the text there."""
    page = Path(os.path.relpath(file, DOCS / "methods")).as_posix()
    opening, *sections = re.split(r"^## ", file.read_text("utf-8"), flags=re.M)
    yield page, opening
    for section in sections:
        yield f"{page}#{slugify(section.splitlines()[0])}", section


def _row(kind: type[Model], texts: dict[str, str]) -> str:
    names = f"`{kind.key}`", f"`{kind.__name__}`", f"fx.{kind.__name__}"
    places = (place for name in names for place, text in texts.items() if name in text)
    if (page := CHOSEN.get(kind.key) or next(places, None)) is None:
        raise SystemExit(f"No page of the manual names `{kind.key}`. Add it to one.")
    data = kind.schema.name.replace("-", " ").capitalize() if kind.schema else "None"
    parameters = f"[{names[1]}](../reference/parameters.md#{kind.__name__.lower()})"
    cells = f"[{kind.title}]({page})", names[0], parameters, kind.summary(), data
    return f"| {' | '.join(cells)} |"


def page() -> str:
    files = (next(DOCS.glob(f"*/{name}.md")) for name in PAGES.split())
    texts = {place: text for file in files for place, text in _sections(file)}
    lines = [OPENING]
    for question, kinds in by_question(BUILT_IN.values()).items():
        lines += [f"## {question}", "", "| Model | Name | Class | What it is | Data |"]
        lines += ["|---|---|---|---|---|", *(_row(kind, texts) for kind in kinds), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    (DOCS / "methods" / "models.md").write_text(page(), encoding="utf-8")
