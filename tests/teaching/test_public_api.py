"""Teachers copy the lessons, so the lessons use only what the manual makes public."""

import ast
import json
import re
from pathlib import Path

import holoviews as hv
import numpy as np
import pandas as pd
import panel as pn
import pytest
from scipy import stats

import explorer as fx
from explorer.core.catalogue import CATALOGUE

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted([*ROOT.glob("lessons/*.ipynb"), *ROOT.glob("examples/*.ipynb")])
MANUAL = "".join(
    page.read_text("utf-8")
    for page in ROOT.glob("docs/*/*.md")
    if page.parent.name != "contributing"
)
DOCUMENTED = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`\n]+`", MANUAL, re.S))))
PARAMETERS = {name for kind in CATALOGUE.values() for name in kind.param}
LIBRARIES = np, np.ndarray, np.random, np.random.Generator, pd, pd.DataFrame, pd.Series
LIBRARIES += pn, pn.pane, pn.widgets, pn.widgets.Button, str, dict, list, hv, stats.norm
OTHERS = {name for owner in LIBRARIES for name in dir(owner)}


def internals(code):
    """The modules and attributes that some code uses, and that are not promised."""
    for node in ast.walk(ast.parse(re.sub(r"^[%!].*", "", code, flags=re.M))):
        if isinstance(node, ast.Import):
            yield from (one.name for one in node.names if one.name.startswith("explorer."))
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("explorer"):
            yield from (f"{node.module}.{one.name}" for one in node.names)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) not in ("hv", "norm"):
            ours = ast.unparse(node.value) == "fx"
            if node.attr not in (fx.__all__ if ours else DOCUMENTED | PARAMETERS | OTHERS):
                yield node.attr


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_uses_the_public_api_alone(notebook):
    cells = json.loads(notebook.read_text("utf-8"))["cells"]
    code = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    assert [name for source in code for name in internals(source)] == []


def test_an_internal_module_or_attribute_is_noticed():
    code = "from explorer.equations.vpa import pope\nfx.core\nstock.signature()\nstock.fit()"
    assert set(internals(code)) == {"explorer.equations.vpa.pope", "core", "signature"}
