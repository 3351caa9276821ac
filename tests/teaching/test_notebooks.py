"""The notebooks, in a real kernel."""

from pathlib import Path

import nbformat
import pytest
from jupyter_client import KernelManager
from nbclient import NotebookClient

from tests.teaching.notebooks import ASKED, SEVERAL, START, write

LESSONS = sorted((Path(__file__).parents[2] / "lessons").glob("*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


@each_lesson
def test_a_lesson_is_stored_clean_and_avoids_the_traps_of_panel_serve(path):
    for cell in nbformat.read(path, 4).cells:
        assert not cell.get("outputs")
        assert ("\\" if cell.cell_type == "markdown" else ".servable(") not in cell.source


@pytest.fixture(scope="module")
def run_in_kernel(tmp_path_factory):
    """One kernel serves every notebook, since starting it costs more than running one."""
    manager = KernelManager(client_class="jupyter_client.AsyncKernelClient")
    manager.start_kernel(cwd=tmp_path_factory.mktemp("kernel"))

    def run(path):
        notebook = nbformat.read(path, 4)
        notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset -f"))
        client = NotebookClient(notebook, km=manager)
        try:
            return client.execute()
        finally:
            client.kc.stop_channels()

    yield run
    manager.shutdown_kernel(now=True)


@each_lesson
def test_a_lesson_runs_and_shows_a_workbench(path, run_in_kernel):
    outputs = [output for cell in run_in_kernel(path).cells for output in cell.get("outputs", ())]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert any("application/vnd.holoviews_exec.v0+json" in o.get("data", ()) for o in outputs)


def test_every_exercise_of_a_cell_shows(tmp_path, run_in_kernel):
    outputs = run_in_kernel(write(tmp_path / "a.ipynb", START, SEVERAL).file).cells[-1].outputs
    shown = [one.data["text/html"] for one in outputs if "text/html" in one.get("data", ())]
    assert [words for html in shown for words in ASKED if words in html] == ASKED
