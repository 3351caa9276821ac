"""Ctrl+C, sent to every process as a terminal sends it, while the server is starting."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest

from tests.browser.servers import PATIENCE, until

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no groups of processes")

# The audit hook presses Ctrl+C at a chosen event, so the moment does not depend on the clock.
START = """
import os, signal, sys

def press(event, details):
    if sys.argv[1] in (event, f"{event} {details[:1] and details[0]}" if event == "import" else ""):
        os.killpg(0, signal.SIGINT)

sys.addaudithook(press)
from explorer.cli import main
main(sys.argv[2:])
"""


def group_has_ended(process):
    try:
        os.killpg(process.pid, 0)
    except ProcessLookupError:
        return True
    return False


@pytest.mark.parametrize(
    ("moment", "processes"),
    [("import typer", 1), ("import numpy", 1), ("os.fork", 2), ("import latex2mathml", 2)],
)
def test_ctrl_c_while_starting_prints_no_traceback_and_leaves_nothing(moment, processes, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--no-browser", "--port", str(port), "--processes", str(processes)]
    process = subprocess.Popen(
        [sys.executable, "-c", START, moment, "serve", *options],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    try:
        said, complained = process.communicate(timeout=PATIENCE)
        until(lambda: group_has_ended(process), "every process to end")
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    assert complained == ""
    assert said.endswith("Stopped.\n") or process.returncode == -signal.SIGINT
    assert list(tmp_path.iterdir()) == []


UNREADABLE_CHILD = """
import signal, subprocess, sys, psutil
from explorer.app.server.shutdown import until_stopped

def refuse(process):
    raise OSError(87, "Invalid parameter")

psutil.Process.exe = refuse
with until_stopped() as cleanup:
    cleanup.callback(print, "Tidied.", flush=True)
    child = subprocess.Popen([sys.executable, "-c", "open(0).read()"], stdin=subprocess.PIPE)
    signal.raise_signal(signal.SIGINT)
"""


def test_a_child_that_cannot_be_looked_at_does_not_cut_the_stop_short():
    ended = subprocess.run([sys.executable, "-c", UNREADABLE_CHILD], capture_output=True, text=True)
    assert (ended.stdout.split(), ended.stderr) == (["Tidied.", "Stopped."], "")
