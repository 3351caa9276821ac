"""Work in another process: the same answers, and every way in which it can end."""

import os
import time

import pytest

from explorer import Schaefer, Workbook
from explorer.data import InputError
from explorer.inference.problem import unwatched
from explorer.models.catalogue import CATALOGUE
from explorer.models.studies.bootstrap import Bootstrap
from explorer.views.apart.parcel import Unsendable, pack, unpack
from explorer.views.apart.pool import Pool


@pytest.fixture(scope="module")
def pool():
    pool = Pool()
    yield pool
    pool.close()


def run(pool, work, progress=unwatched):
    return list(pool.run(work, progress, None))


@pytest.mark.parametrize("key", ["von-bertalanffy", "per-recruit", "xsa", "white-marlin"])
def test_a_model_comes_back_with_its_values_and_the_very_same_data(key):
    model = CATALOGUE[key]()
    quantities = model.quantities
    parcel, shared = pack(model)
    there, their_shared = unpack(parcel)
    assert there.data is None or there.data.schema is model.schema
    there._memo.clear()
    assert there.quantities == pytest.approx(quantities, nan_ok=True, rel=1e-12)
    back, _ = unpack(pack(there, their_shared)[0], shared)
    assert back.data is model.data
    assert back.parameters == model.parameters


def test_a_bootstrap_is_the_same_in_a_worker(pool):
    study = Bootstrap(Schaefer(), replicates=50)
    [(process, spread)] = run(pool, lambda progress: [(os.getpid(), study.run(progress))])
    assert process != os.getpid()
    assert spread.draws.to_numpy() == pytest.approx(study.run().draws.to_numpy(), nan_ok=True)


def test_a_refusal_keeps_its_words_and_a_fault_its_traceback(pool):
    with pytest.raises(InputError, match="has no parameter 'nonsense'"):
        run(pool, lambda _: [Schaefer(nonsense=1)])
    with pytest.raises(RuntimeError, match="ZeroDivisionError"):
        run(pool, lambda _: [1 / 0])


def test_what_cannot_travel_says_so(pool):
    workbook = Workbook()
    with pytest.raises(Unsendable):
        run(pool, lambda _: [workbook.parameters])
    with pytest.raises(Unsendable):
        run(pool, lambda _: [(n for n in range(3))])


def test_cancelled_work_stops_and_its_worker_is_used_again(pool):
    def endless(progress):
        while True:
            progress(0.5)
            time.sleep(0.01)

    def cancel(fraction):
        if fraction == 0.5:
            raise KeyError

    before = run(pool, lambda _: [os.getpid()])
    with pytest.raises(KeyError):
        run(pool, endless, cancel)
    assert run(pool, lambda progress: [progress(0) or os.getpid()]) == before


def test_a_worker_ends_when_its_server_has_gone(pool):
    run(pool, lambda _: [])
    [worker] = pool._idle
    worker.process.stdin.close()
    assert worker.process.wait(30) == 0


def test_a_dead_worker_is_replaced_and_a_crash_is_put_in_words(pool):
    assert run(pool, lambda _: ["alive"]) == ["alive"]
    with pytest.raises(InputError, match="stopped unexpectedly"):
        run(pool, lambda _: os._exit(1))
