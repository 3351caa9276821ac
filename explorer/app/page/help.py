"""Where the manual explains each model and each tab. The addresses are the app's own."""

import re
from collections.abc import Collection
from functools import cache
from posixpath import normpath

from explorer.core.model import Model
from explorer.data import shipped

MANUAL = "/manual/"
STOCK_HELP = f"{MANUAL}how-to/stock"
_OWN_MODEL = "how-to/adding-a-model"
TABS = {
    "Sheet": "how-to/spreadsheet",
    "Checks": "methods/fitting#the-checks",
    "Uncertainty": "methods/uncertainty",
    "Retrospective": "methods/retrospective#the-peels",
    "Reference points": "methods/reference-points#a-stocks-points",
    "Equilibrium": "methods/equilibrium",
    "Catch options": "how-to/catch-options",
    "Advice": "how-to/advice",
    "Procedures": "methods/management",
    "CPUE methods": "methods/porbeagle-fit#cpue-integrated-or-standardised",
    "Viability": "methods/porbeagle#recovery",
    "What if": "how-to/what-if",
    "Scenarios": "how-to/what-if#scenarios",
    "Paper": "reference/papers",
    "About the data": "how-to/own-data",
}


@cache
def _model_pages() -> dict[str, str]:
    """By each built-in model's key, the link that the manual's page of models gives it."""
    text = (shipped("docs") / "methods" / "models.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \[.*?\]\((.*?)\.md(.*?)\) \| `(.*?)`", text, re.M)
    return {key: normpath(f"methods/{page}") + anchor for page, anchor, key in rows}


def model_help(model: Model) -> str:
    """The address of what the manual says of this `model`, or of models of one's own."""
    return MANUAL + _model_pages().get(model.key, _OWN_MODEL)


def tab_help(title: str, model: Model, own_tabs: Collection[str]) -> str:
    """The address for the tab with this `title`. The `model`'s page explains its `own_tabs`."""
    return MANUAL + TABS[title] if title in TABS and title not in own_tabs else model_help(model)
