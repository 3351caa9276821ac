"""Work in another process: the same answers, and every way in which it can end."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import pytest

from explorer import Schaefer, Workbook
from explorer.app.page.pool import POOL
from explorer.core.catalogue import CATALOGUE
from explorer.data import InputError
from explorer.studies.bootstrap import Bootstrap
from explorer.workers import pool as pooling
from explorer.workers import time_limit
from explorer.workers.pool import Pool, WorkerDied
from explorer.workers.serialize import Unsendable
from tests.browser.servers import until

pytestmark = pytest.mark.slow

posix = pytest.mark.skipif(os.name == "nt", reason="Windows has no such call")


@pytest.fixture
def pool():
    with closing(Pool()) as pool:
        yield pool


def run(pool, work, *arguments, **options):
    return list(pool.run(work, *arguments, **options))


def worker_of(pool, **options):
    return run(pool, lambda _: [os.getpid()], **options)[0]


def ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def cancel_at_half(fraction):
    if fraction == 0.5:
        raise KeyError


@pytest.mark.parametrize("key", ["von-bertalanffy", "per-recruit", "xsa", "white-marlin"])
def test_a_model_comes_back_with_its_values_and_the_very_same_data(key):
    model = CATALOGUE[key]()
    [(back, quantities)] = run(POOL, lambda _: [(model, model.quantities)])
    assert back is not model
    assert back.data is model.data
    assert back.parameters == model.parameters
    assert quantities == pytest.approx(model.quantities, nan_ok=True, rel=1e-12)


def test_a_bootstrap_is_the_same_in_a_worker():
    study = Bootstrap(Schaefer(), replicates=50)
    [(process, spread)] = run(POOL, lambda progress: [(os.getpid(), study.run(progress))])
    assert process != os.getpid()
    assert spread.draws.to_numpy() == pytest.approx(study.run().draws.to_numpy(), nan_ok=True)


def test_studies_have_a_low_priority_and_one_thread(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    with closing(Pool(niceness=(19,))) as pool:
        assert run(pool, lambda _: [os.environ["OPENBLAS_NUM_THREADS"]]) == ["1"]
        low = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 19)
        assert psutil.Process(worker_of(pool)).nice() == low


@posix
def test_long_work_leaves_the_best_priority_to_what_comes_next(monkeypatch):
    monkeypatch.setattr(pooling, "_LONG", 0)
    with closing(Pool(niceness=(15, 17, 19))) as pool:
        studies = [pool.run(lambda _: [os.getpid()]) for _ in range(2)]
        long = [psutil.Process(next(study)) for study in studies]
        assert [process.nice() for process in long] == [15, 17]
        short = psutil.Process(worker_of(pool))
        assert [process.nice() for process in (*long, short)] == [19, 19, 15]
        assert [list(study) for study in studies] == [[], []]


def test_a_refusal_keeps_its_words_and_a_fault_its_traceback():
    with pytest.raises(InputError, match="has no parameter 'nonsense'"):
        run(POOL, lambda _: [Schaefer(nonsense=1)])
    with pytest.raises(ZeroDivisionError) as caught:
        run(POOL, lambda _: [1 / 0])
    assert "in <lambda>" in caught.value.__notes__[0]


def test_what_cannot_travel_says_so():
    class Own(Schaefer):
        pass

    def raise_a_lock(_):
        raise KeyError(threading.Lock())

    workbook, own, before = Workbook(), Own(), worker_of(POOL)
    for work in (
        lambda _: [workbook.parameters],
        lambda _: [own.parameters],
        lambda _: [(n for n in range(3))],
        raise_a_lock,
    ):
        with pytest.raises(Unsendable):
            run(POOL, work)
    assert not ended(before)


def test_a_result_arrives_while_the_work_goes_on(pool, tmp_path):
    def work(_):
        yield "coarse"
        while not (tmp_path / "seen").exists():
            time.sleep(0.01)
        yield "fine"

    results = pool.run(work)
    assert next(results) == "coarse"
    (tmp_path / "seen").touch()
    assert list(results) == ["fine"]


def test_the_standard_streams_are_not_the_pipes(pool):
    """On Windows, SciPy's DLLs hang as they load if a thread is reading the standard input."""

    def work(_):
        os.write(1, b"noise")
        yield os.read(0, 1)
        import scipy.stats

        yield scipy.stats.norm.cdf(0)

    assert run(pool, work) == [b"", 0.5]


def test_cancelled_work_stops_and_its_worker_is_used_again(pool, monkeypatch):
    def endless(progress):
        while True:
            progress(0.5)
            time.sleep(0.01)

    monkeypatch.setattr(pooling, "_GRACE", 60)  # however busy this computer is
    before = worker_of(pool)
    with pytest.raises(KeyError):
        run(pool, endless, cancel_at_half)
    assert run(pool, lambda progress: [progress(0) or os.getpid()]) == [before]


def test_cancelling_kills_work_that_never_reports_or_lets_a_thread_run(pool):
    def stuck(_):
        yield os.getpid()
        re.match("(a+)+b", "a" * 100)

    def cancel(_):
        if seen:
            raise KeyError

    seen = []
    with pytest.raises(KeyError):
        seen.extend(pool.run(stuck, cancel))
    assert ended(seen[0])
    assert worker_of(pool) != seen[0]


def test_a_busy_worker_holds_nobody_up_and_a_key_finds_its_own(pool):
    with closing(pool.run(lambda _: [os.getpid()], key="cod")) as busy:
        cod, ling = next(busy), worker_of(pool, key="ling")
        assert list(busy) == []
    assert cod != ling
    assert [worker_of(pool, key=key) for key in ("ling", "cod", "ling")] == [ling, cod, ling]


def test_spare_workers_end_and_one_is_kept(pool, monkeypatch):
    monkeypatch.setattr(pooling, "_IDLE", 0.5)
    with closing(pool.run(lambda _: [os.getpid()])) as busy:
        both = next(busy), worker_of(pool)
        assert list(busy) == []
    until(lambda: any(map(ended, both)), "a spare worker to end")
    assert worker_of(pool) in both


def test_impatient_work_does_not_wait_for_the_first_worker_but_starts_it(pool):
    def tried():
        with suppress(Unsendable):
            return worker_of(pool, patience=60)

    assert tried() is None
    assert until(tried, "the worker to be ready") != os.getpid()


def test_a_crash_is_put_in_words_and_spares_other_work(pool):
    def other(progress):
        yield "begun"
        time.sleep(0.5)
        yield "finished"

    results = pool.run(other)
    assert next(results) == "begun"
    for crash in (lambda _: os._exit(1), lambda _: sys.exit()):
        with pytest.raises(InputError, match="stopped unexpectedly"):
            run(pool, crash)
    assert list(results) == ["finished"]


def test_a_worker_that_dies_while_idle_is_replaced(pool):
    psutil.Process(first := worker_of(pool)).kill()
    until(lambda: not psutil.pid_exists(first), "the worker to end")
    assert worker_of(pool) != first


def test_a_worker_that_dies_as_it_starts_is_replaced(tmp_path, monkeypatch):
    """Each start uses up one of the files, and dies of it."""
    (tmp_path / "frail.py").write_text(
        "import os, pathlib\n"
        "for file in pathlib.Path(__file__).parent.glob('*.death'):\n"
        "    file.unlink()\n"
        "    os._exit(1)\n"
    )
    for number in range(5):
        (tmp_path / f"{number}.death").touch()
    monkeypatch.syspath_prepend(tmp_path)
    with closing(Pool(["frail"])) as pool:
        with pytest.raises(InputError, match="would not start"):
            worker_of(pool)
        assert list(tmp_path.glob("*.death"))
        assert worker_of(pool) != os.getpid()
        assert not list(tmp_path.glob("*.death"))


def test_a_python_that_cannot_be_launched_does_not_end_the_pool(pool, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", str(tmp_path / "missing"))
        with pytest.raises(InputError, match="would not start"):
            worker_of(pool)
    assert worker_of(pool) != os.getpid()


def test_a_time_limit_ends_compiled_code_and_is_then_lifted(pool):
    def stuck(_):
        with time_limit(0.1):
            yield re.match("(a+)+b", "a" * 100)

    def quick(_):
        with time_limit(1):
            pass
        time.sleep(1.2)
        yield "alive"

    with pytest.raises(WorkerDied):
        run(pool, stuck)
    assert run(pool, quick) == ["alive"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux caps memory")
def test_too_much_memory_ends_only_the_worker():
    with closing(Pool(memory=500_000_000)) as pool:
        with pytest.raises(WorkerDied):
            run(pool, lambda _: [len(bytes(600_000_000))])
        assert run(pool, lambda _: [len(bytes(1_000_000))]) == [1_000_000]


def test_many_threads_each_get_their_own_answers(pool):
    with ThreadPoolExecutor(4) as threads:
        answers = threads.map(lambda n: run(pool, lambda _: [n, -n]), range(200))
        assert list(answers) == [[n, -n] for n in range(200)]


@posix
def test_ctrl_c_is_left_to_the_server(pool):
    os.kill(before := worker_of(pool), signal.SIGINT)
    assert worker_of(pool) == before


def test_a_busy_worker_ends_when_its_server_is_killed():
    program = """
import os, time
from explorer.workers.pool import Pool
def work(_):
    yield os.getpid()
    time.sleep(600)
for pid in Pool().run(work):
    print(pid, flush=True)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as server:
        worker = int(server.stdout.readline())
        assert not ended(worker)
        server.kill()
    until(lambda: ended(worker), "the worker to end")


@posix
def test_a_fork_has_workers_of_its_own():
    program = """
import os
from explorer.workers.pool import Pool
pool = Pool()
def report():
    print(*pool.run(lambda _: [os.getppid()]), os.getpid(), flush=True)
report()
if os.fork():
    os.wait()
report()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    first, child, again = (line.split() for line in done.stdout.splitlines())
    assert first == again != child
    assert [len(set(first)), len(set(child))] == [1, 1]


@pytest.mark.parametrize("way", ["script", "-c", "-"])
def test_a_workbook_needs_no_main_guard(way, tmp_path):
    program = """
import explorer as fx
print(fx.Workbook.from_cells({"A1": 6, "A2": "=A1*7"})["A2"])
"""
    (tmp_path / "script.py").write_text(program)
    arguments = {"script": [tmp_path / "script.py"], "-c": ["-c", program], "-": ["-"]}[way]
    done = subprocess.run(
        [sys.executable, *arguments], input=program, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr, done.returncode) == ("42.0\n", "", 0)
