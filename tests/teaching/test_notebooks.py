"""The notebooks, in a real kernel."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

LESSONS = sorted((Path(__file__).parents[2] / "lessons").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


@each_lesson
def test_a_lesson_is_stored_clean_and_avoids_the_traps_of_panel_serve(path):
    for cell in nbformat.read(path, 4).cells:
        assert not cell.get("outputs")
        assert ("\\" if cell.cell_type == "markdown" else ".servable(") not in cell.source


@each_lesson
def test_a_lesson_runs_and_shows_a_workbench(path, tmp_path):
    client = NotebookClient(nbformat.read(path, 4), resources={"metadata": {"path": tmp_path}})
    with ThreadPoolExecutor(1) as pool:  # the browser tests keep an event loop on this thread
        notebook = pool.submit(client.execute).result()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert any("application/vnd.holoviews_exec.v0+json" in o.get("data", ()) for o in outputs)
