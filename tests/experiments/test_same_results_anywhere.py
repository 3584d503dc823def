"""One experiment, run in every way that there is, with real processes and real kills."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import pytest

from vrpfn import InputError, VrpfnError
from vrpfn.experiments import load, run

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses process groups")

SPEC = """
instances = ["cases/*.json"]
methods = ["auto", "exact", "pipelines.py:walk"]
seeds = [1, 2, 3]
iterations = 50
"""
RUNS = 18
ON_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def answers(results):
    return [(e.instance, e.variant, e.seed, e.objective, e.iterations, results.solution(e)) for e in results.runs]


def wait_for(find):
    for _ in range(6000):
        if found := find():
            return found
        time.sleep(0.02)
    raise TimeoutError


@contextmanager
def python(*arguments, folder):
    folder.mkdir(exist_ok=True)
    with (folder / "log").open("w") as log:
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, start_new_session=True)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def cluster(folder, workers, *options):
    """The address of a new scheduler, its process, and its workers' processes by their ids."""
    pytest.importorskip("distributed")
    with ExitStack() as stack:

        def dask(name, *arguments):
            return stack.enter_context(python("-m", "dask", *arguments, *ON_LOOPBACK, folder=folder / name))

        file = folder / "scheduler.json"
        scheduler = dask("scheduler", "scheduler", "--port", 0, "--scheduler-file", file)
        address = json.loads(wait_for(lambda: file.exists() and file.read_text()))["address"]
        options = ("--nthreads", 1, "--local-directory", ".", *options)
        started = [dask(f"worker-{number}", "worker", address, *options) for number in range(workers)]
        wait_for(lambda: (folder / "scheduler" / "log").read_text().count("Register worker") >= workers)
        yield address, scheduler, {process.pid: process for process in started}


def held(folder):
    """The id of a process that is in the middle of a run."""
    return int(wait_for(lambda: next(folder.glob("held-*"), None)).name.removeprefix("held-"))


@pytest.fixture(scope="module")
def serial(make_spec, tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    found = answers(run(make_spec(folder, SPEC), folder / "out"))
    assert len(found) == RUNS
    return found


@pytest.fixture
def spec(make_spec, tmp_path):
    return make_spec(tmp_path / "study", SPEC)


def test_two_jobs(serial, spec, out):
    assert answers(run(spec, out, jobs=2)) == serial


def test_killed_and_resumed(serial, spec, out, tmp_path, calls):
    (tmp_path / "hold").touch()
    with python("-m", "vrpfn", "experiment", spec, "--out", out, folder=tmp_path / "command") as process:
        assert held(tmp_path) == process.pid
        process.kill()
    (tmp_path / "hold").unlink()
    saved = {path: path.stat().st_mtime_ns for path in out.glob("runs/*/*/*.json")}
    assert 0 < len(saved) == RUNS - load(out).pending < RUNS
    assert answers(run(spec, out)) == serial
    assert {path: path.stat().st_mtime_ns for path in saved} == saved
    assert len(calls()) == len(set(calls())) + 1 == 7


def test_workers_end_with_a_parent_that_is_killed(make_spec, out, tmp_path, calls):
    psutil = pytest.importorskip("psutil")
    (tmp_path / "hold").touch()
    code = "import sys, vrpfn.experiments as e; e.run(*sys.argv[1:], jobs=2)"
    with python("-c", code, make_spec(tmp_path / "study"), out, folder=tmp_path / "command") as process:
        worker = psutil.Process(held(tmp_path))
        process.kill()
        process.wait()
        with suppress(psutil.NoSuchProcess):
            assert wait_for(lambda: worker.status() == psutil.STATUS_ZOMBIE)


def test_a_cluster_that_loses_a_worker(serial, spec, out, tmp_path, calls):
    (tmp_path / "hold").touch()
    with ThreadPoolExecutor() as threads, cluster(tmp_path, 2, "--no-nanny") as (address, _, workers):
        results = threads.submit(run, spec, out, scheduler=address)
        victim = workers[held(tmp_path)]
        spec.parent.rename(tmp_path / "out of the workers' reach")
        victim.kill()
        (tmp_path / "hold").unlink()
        assert answers(results.result(timeout=120)) == serial
    assert len(calls()) > len(set(calls())) == 6


def test_a_cluster_that_loses_every_worker_goes_on_with_a_new_one_or_says_so(make_spec, out, tmp_path, calls, caplog):
    spec = make_spec(tmp_path / "study")
    expected = answers(run(spec, tmp_path / "serial"))
    (tmp_path / "hold").touch()
    with ThreadPoolExecutor() as threads, cluster(tmp_path, 1, "--no-nanny") as (address, _, workers):
        abandoned = threads.submit(run, spec, out, scheduler=address, worker_wait=0.5)
        workers[held(tmp_path)].kill()
        with pytest.raises(VrpfnError, match=r"has lost all its workers, and none came in 0\.5 s.*run again"):
            abandoned.result(timeout=120)
        assert load(out).pending and all(entry.feasible for entry in load(out).runs)
        next(tmp_path.glob("held-*")).unlink()
        caplog.clear()
        patient = threads.submit(run, spec, out, scheduler=address, worker_wait=120)
        wait_for(lambda: "has no workers yet" in caplog.text)
        worker = ("-m", "dask", "worker", address, "--no-nanny", "--nthreads", 1, *ON_LOOPBACK)
        with python(*worker, folder=tmp_path / "second"):
            held(tmp_path)
        wait_for(lambda: "has lost all its workers" in caplog.text)
        (tmp_path / "hold").unlink()
        with python(*worker, folder=tmp_path / "third"):
            assert answers(patient.result(timeout=120)) == expected


def test_a_worker_that_comes_and_goes_between_two_counts_is_missed(make_spec, out, tmp_path, calls, monkeypatch):
    distributed = pytest.importorskip("distributed")
    counted = threading.Event()
    gone = threading.Event()

    def no_workers(client):
        if counted.is_set():
            assert gone.wait(120)
        counted.set()
        return {}

    monkeypatch.setattr(distributed.Client, "nthreads", no_workers)
    monkeypatch.setattr("vrpfn.experiments._cluster._PATIENCE", 1.0)
    (tmp_path / "hold").touch()
    with ThreadPoolExecutor() as threads, cluster(tmp_path, 1, "--no-nanny") as (address, _, workers):
        waiting = threads.submit(run, make_spec(tmp_path / "study"), out, scheduler=address)
        workers[held(tmp_path)].kill()
        gone.set()
        with pytest.raises(VrpfnError, match="has lost all its workers, and none came in 1 s"):
            waiting.result(timeout=120)


def test_on_a_cluster_a_crash_fails_one_run_and_a_lost_scheduler_none(make_spec, out, tmp_path, calls):
    text = 'instances = ["cases/n5.json"]\nmethods = ["pipelines.py:fragile"]\nseeds = [1, 2, 3]\niterations = 2\n'
    crashing = make_spec(tmp_path / "crashing", text + 'parameters.fragile.fault = "crash"')
    with ThreadPoolExecutor() as threads, cluster(tmp_path, 1) as (address, scheduler, _):
        results = run(crashing, tmp_path / "crashed", scheduler=address, worker_wait=120)
        assert [entry.status for entry in results.runs] == ["solved", "failed", "solved"]
        assert "worker process died" in results.runs[1].error
        assert calls().count("crash") == 2
        (tmp_path / "hold").touch()
        unfinished = threads.submit(run, make_spec(tmp_path / "study"), out, scheduler=address)
        held(tmp_path)
        scheduler.kill()
        with pytest.raises(VrpfnError, match="lost the scheduler"):
            unfinished.result(timeout=120)
    assert load(out).pending
    assert all(entry.feasible for entry in load(out).runs)


def test_without_dask_the_message_says_what_to_install(make_spec, out, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"vrpfn\[cluster\]"):
        run(make_spec(tmp_path / "study"), out, scheduler="tcp://127.0.0.1:8786")
