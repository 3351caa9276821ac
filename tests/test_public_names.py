"""What a release has offered stays, and the manual's way of adding a model works."""

import re
import subprocess
import sys

import pytest

import explorer as fx
from explorer.core.catalogue import CATALOGUE
from tests.public_names import PAGE, documented, offered, stored

TRIAL = """
import explorer as fx
from explorer.core.plots.registry import plots_for
from explorer.plotting.figure import Scene
from logistic_growth import LogisticGrowth
from steady_recruits import SteadyRecruits

for model in LogisticGrowth(), SteadyRecruits():
    before = model.quantities["sse"]
    assert model.fit().quantities["sse"] < before
    assert set(model.estimated) <= set(model.bootstrap(20).intervals)
    assert all(draw(Scene(model)).layers for draw in plots_for(model).draws())
assert fx.PerRecruit(growth="logistic-growth").quantities["yield_per_recruit"] > 0
"""


def test_no_public_name_argument_or_parameter_has_gone():
    now = offered()
    gone = {heading: names - now.get(heading, set()) for heading, names in stored().items()}
    assert {heading: names for heading, names in gone.items() if names} == {}


def test_the_manual_names_everything_that_is_exported():
    models = {kind.__name__ for kind in CATALOGUE.values()}
    assert (set(fx.__all__) - models) | stored()["explorer"] <= documented()


@pytest.mark.slow
def test_the_manuals_new_models_fit_and_draw(tmp_path):
    # In a process of its own, since a new curve joins its family wherever it is imported.
    page = PAGE.with_name("adding-a-model.md").read_text("utf-8")
    for name, code in re.findall(r"```python file=(\w+)\n(.*?)```", page, re.S):
        (tmp_path / f"{name}.py").write_text(code, "utf-8")
    (tmp_path / "trial.py").write_text(TRIAL, "utf-8")
    subprocess.run([sys.executable, str(tmp_path / "trial.py")], check=True, timeout=120)
