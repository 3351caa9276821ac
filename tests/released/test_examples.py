"""On its example, every model gives the numbers that were recorded from the release."""

import json
import lzma

import pytest

import explorer as fx
from tests.released.record import FILE, results

RECORD = json.loads(lzma.decompress(FILE.read_bytes()))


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
    then, now = RECORD[name], json.loads(json.dumps(results(getattr(fx, name)())))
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
