"""On its example, every model gives the numbers that were recorded from the release."""

import json
import lzma
from fnmatch import fnmatchcase

import pytest

import explorer as fx
from explorer.advice.projection import AssessedByAge
from tests.released.changes import CHANGES, Change
from tests.released.record import FILE, OWN_DATA, SCENARIOS, priors, results

RECORD = json.loads(lzma.decompress(FILE.read_bytes()))
SAVED = json.loads(lzma.decompress(SCENARIOS.read_bytes()))
OWN = json.loads(lzma.decompress(OWN_DATA.read_bytes()))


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
    assert_as_recorded(getattr(fx, name)(), RECORD[name], CHANGES.get(name, ()))


@pytest.mark.parametrize("name", SAVED)
def test_a_released_scenario_file_opens_with_the_same_results(name, tmp_path):
    (file := tmp_path / "scenario.json").write_text(SAVED[name], "utf-8")
    model = fx.load(file)
    assert model.missing == model.borrowed == ()
    changes = [one if one.stored else one.additions() for one in CHANGES.get(name, ())]
    assert_as_recorded(model, RECORD[name], changes)


@pytest.mark.parametrize("name", [name for name in OWN if OWN[name]])
def test_a_released_file_of_own_data_has_its_biology_priors_and_quantities(name, tmp_path):
    (file := tmp_path / "scenario.json").write_text(OWN[name]["file"], "utf-8")
    model = fx.load(file)
    assert model.missing == model.borrowed == ()
    assert priors(model).items() >= OWN[name]["priors"].items()
    differing = [each for one in CHANGES.get(name, ()) if one.stored for each in one.differ]
    for quantity, value in OWN[name]["quantities"].items():
        if not matches(f"quantities/{quantity}", differing):
            assert model.quantities[quantity] == same(value), quantity


def test_every_change_is_to_a_released_model_and_has_a_reason():
    assert CHANGES.keys() <= RECORD.keys()
    assert all(isinstance(one, Change) and one.reason for some in CHANGES.values() for one in some)


def flat(found):
    """Each result under its name in `changes`."""
    return {
        **{f"parameters/{name}": value for name, value in found["parameters"].items()},
        "estimated": found["estimated"],
        **{f"quantities/{name}": value for name, value in sorted(found["quantities"].items())},
        **{
            f"tables/{title}/{column}": values
            for title, table in found["tables"].items()
            for column, values in table.items()
        },
    }


def matches(name, patterns):
    return any(fnmatchcase(name, one) or name.startswith(f"{one}/") for one in patterns)


def assert_as_recorded(model, record, changes):
    now, then = flat(json.loads(json.dumps(results(model)))), flat(record)
    if isinstance(model, AssessedByAge):  # its "landings" were the whole catch
        then = {name.replace("sheet/landings", "sheet/catch"): v for name, v in then.items()}
    added = [pattern for change in changes for pattern in change.added]
    differing = [pattern for change in changes for pattern in change.differ]
    now = {k: v for k, v in now.items() if k in then or not matches(k, added)}
    now, then = ({k: v for k, v in d.items() if not matches(k, differing)} for d in (now, then))
    assert list(now) == list(then)
    for name, value in then.items():
        assert now[name] == same(value), name
