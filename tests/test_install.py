"""Installed outside the checkout, as a user gets it, it serves the app and fits a stock."""

import json
import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import explorer as fx
from tests.browser.servers import running

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[1]


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_url(_folder):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_copy_serves_the_app_and_fits_a_stock(source, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    package, home = source(tmp_path), tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    python = shutil.which("python", path=scripts)
    pip = sys.executable, "-m", "pip", "--python", python
    run(*pip, "install", "--no-deps", "--no-compile", package, cwd=tmp_path)

    def ask(code):
        return Path(run(python, "-c", code, cwd=tmp_path))

    # Borrow this environment's libraries, but not its .pth files, which name the checkout.
    libraries = ask("import sysconfig; print(sysconfig.get_path('purelib'))")
    (libraries / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    installed = ask("import explorer; print(explorer.__file__)").parent
    assert installed.samefile(libraries / "explorer")
    assert (installed / "shipped" / "lessons" / "tour.ipynb").exists()

    command = shutil.which("fishery-explorer", path=scripts)
    fit = json.loads(run(command, "fit", "schaefer", "--json", cwd=tmp_path))
    assert fit["quantities"]["msy"] == pytest.approx(fx.Schaefer().fit().quantities["msy"], 1e-4)

    with running(["-m", "explorer", "serve", "--no-browser"], tmp_path, python) as server:
        assert "Pacific ocean perch" in server.get("/")
        assert "Opening…" in server.get("/explore?dataset=pacific-ocean-perch")
        assert "Choose a file" in server.get("/manual/tutorial/your-own-file")
        assert (installed / "shipped" / "docs" / "images" / "workbench.png").exists()
        assert "The mystery stock" in server.get("/lessons")
        assert "Opening…" in server.get("/lesson?name=surplus-production&step=2")
        server.assert_no_fault()
