"""Fixtures for every test."""

import asyncio
import gc
import os
import sys
from collections import Counter
from pathlib import Path

import pytest
from hypothesis import is_hypothesis_test, settings

# Before NumPy loads: its idle threads spin, on the core that the other test process needs.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("repeatable", deadline=None, derandomize=True, database=None)
settings.load_profile("repeatable")

SHARED = Path(__file__).resolve().parents[2] / "shared"
SLOW_FIXTURES = {"browser", "lesson_names", "recalculated", "room", "run_in_kernel"}
MANY_CASES = 20


@pytest.hookimpl(tryfirst=True)  # before `-m` chooses
def pytest_collection_modifyitems(items):
    """A test is quick unless it is marked slow, runs Hypothesis or uses a slow fixture.

    Of a test with many cases, such as one for every model, only the first is quick.
    """
    cases, seen = Counter(item.function for item in items), set()
    for item in items:
        slow = (
            item.get_closest_marker("slow")
            or is_hypothesis_test(item.function)
            or SLOW_FIXTURES.intersection(item.fixturenames)
        )
        if not slow and not (cases[item.function] > MANY_CASES and item.function in seen):
            item.add_marker("quick")
        seen.add(item.function)


def _forget_own_models():
    if catalogue := sys.modules.get("explorer.core.catalogue"):
        catalogue.forget_own()


def pytest_collectreport():
    """A class that one module of tests declares must not be among another's cases."""
    _forget_own_models()


@pytest.fixture(autouse=True)
def _only_built_in_models():
    """Nor must one test's classes be in the next one's catalogue."""
    yield
    _forget_own_models()


def pytest_collection_finish():
    """What has been imported lives to the end, so the collector need not keep walking it."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _no_borrowed_loop(request):
    """Playwright leaves its event loop marked as running, and views take that for a notebook's."""
    if "browser" in request.fixturenames:
        yield
        return
    loop = asyncio._get_running_loop()
    asyncio._set_running_loop(None)
    yield
    asyncio._set_running_loop(loop)


@pytest.fixture(scope="session")
def shared():
    """Find a reference file that belongs to others and so is not in the repository."""

    def find(name):
        if not (SHARED / name).exists():
            pytest.skip(f"the reference file shared/{name} is not beside this checkout")
        return SHARED / name

    return find


@pytest.fixture
def coarse_goals(monkeypatch):
    """Goal seek scans few points, where the scan itself is tested elsewhere."""
    for name, value in (("_ON_SLIDER", 8), ("_BEYOND", 2), ("_ROUNDS", 1), ("_PIECES", 3)):
        monkeypatch.setattr(f"explorer.studies.what_if.goal.{name}", value)


@pytest.fixture(scope="session")
def rows():
    """The rows that a schema makes of some text, with None for missing."""
    from explorer.data import read_text  # which loads NumPy

    def read(schema, text, **choices):
        frame = schema.validate_data(read_text(text, "fish").choose(**choices)).frame
        return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()

    return read


@pytest.fixture(scope="session")
def said():
    """The notes on some text, or the error with which it is refused."""
    from explorer.data import read_text  # which loads NumPy

    def message(schema, text, **choices):
        preview = schema.preview(read_text(text, "fish").choose(**choices))
        return f"Refused. {preview.error}" if preview.error else " ".join(preview.data.notes)

    return message
