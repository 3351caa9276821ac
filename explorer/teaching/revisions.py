"""Where a tab's work belongs, if its lesson has gained steps or cells since the work was stored.

A model is stored as "cell NUMBER VARIABLE", and a view as "step NUMBER MODEL PIECES COUNT".
"""

import re
import tomllib
from collections.abc import Sequence

from explorer.data import shipped
from explorer.teaching.course import Notebook


def step_titles(notebook: Notebook) -> list[str]:
    """The titles of the steps of `notebook`, which its tab stores with the work."""
    return [step.title for step in notebook.steps]


def first_titles(notebook: Notebook) -> list[str]:
    """The steps that `notebook` had for a tab of version 1, which did not store them."""
    known = tomllib.loads((shipped("lessons") / "first_steps.toml").read_text(encoding="utf-8"))
    is_ours = notebook.file.parent == shipped("lessons")
    return known[notebook.name] if is_ours and notebook.name in known else step_titles(notebook)


def moved(name: str, titles: Sequence[str], notebook: Notebook) -> str:
    """In today's `notebook`, the `name` that work was given when the steps had these `titles`."""
    today = step_titles(notebook)
    if list(titles) != today and (view := re.search(r"\bstep ([1-9]\d{0,3}) ", name)):
        place = int(view[1]) - 1
        if place < len(titles) and titles[place] in today:
            place = today.index(titles[place])
        elif place < len(today) and today[place] in titles:
            place = -1  # it was removed, and not renamed: another step has its number
        return name.replace(view[0], f"step {place + 1} ", 1)
    if model := re.fullmatch(r"cell (\d{1,6}) (\w+)", name):
        assigns = re.compile(rf"^(\w+, )*{model[2]}(, \w+)* =", re.M)
        cells = [c.number for c in notebook.cells if c.is_code and assigns.search(c.source)]
        if len(cells) == 1:
            return f"cell {cells[0]} {model[2]}"
    return name
