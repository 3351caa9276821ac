"""On its example, every model gives the numbers that were recorded from the release."""

import json
import lzma

import pytest

import explorer as fx
from tests.released.record import FILE, SCENARIOS, results

RECORD = json.loads(lzma.decompress(FILE.read_bytes()))
SAVED = json.loads(lzma.decompress(SCENARIOS.read_bytes()))


def same(values):
    """Some tables hold fits, whose last digits depend on the build of NumPy."""
    if isinstance(values, list):
        return [same(one) for one in values]
    if isinstance(values, dict):
        return {name: same(one) for name, one in values.items()}
    if isinstance(values, float):
        return pytest.approx(values, rel=1e-6, abs=1e-9, nan_ok=True)
    return values


@pytest.mark.parametrize("name", RECORD)
def test_a_model_gives_its_released_results(name):
    assert_as_recorded(getattr(fx, name)(), RECORD[name])


@pytest.mark.parametrize("name", SAVED)
def test_a_released_scenario_file_opens_with_the_same_results(name, tmp_path):
    (file := tmp_path / "scenario.json").write_text(SAVED[name], "utf-8")
    assert_as_recorded(fx.load(file), RECORD[name])


def assert_as_recorded(model, then):
    now = json.loads(json.dumps(results(model)))
    assert list(now["parameters"]) == list(then["parameters"])
    for parameter, value in then["parameters"].items():
        assert now["parameters"][parameter] == same(value), parameter
    assert now["estimated"] == then["estimated"]
    assert now["quantities"] == same(then["quantities"])
    assert list(now["tables"]) == list(then["tables"])
    for title, table in then["tables"].items():
        assert list(now["tables"][title]) == list(table), title
        for column, values in table.items():
            assert now["tables"][title][column] == same(values), (title, column)
