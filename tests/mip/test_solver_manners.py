import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

from toolz import last

from vrpfn import Key, Solution
from vrpfn.generate import fleet_mix, minmax_windows
from vrpfn.mip import _highs, append, enumerate_routes, recombine, solve_flow


def test_node_limits_repeat_in_two_threads_without_the_clock(monkeypatch, capfd):
    monkeypatch.setattr(_highs, "now", None)
    instance = fleet_mix(Key(3), 8)
    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(lambda _: last(solve_flow(instance, nodes=2)), range(2))
    assert first == second
    assert first.solution is not None
    assert capfd.readouterr() == ("", "")


def test_a_stream_that_is_closed_ends_its_solve():
    instance = minmax_windows(Key(1), 9)
    stream = solve_flow(instance, start=append(instance, Solution(), range(9)))
    next(stream), next(stream)
    workers = [thread for thread in threading.enumerate() if thread.name == "vrpfn-highs"]
    stream.close()
    for worker in workers:
        worker.join(60)
    assert workers
    assert not any(worker.is_alive() for worker in workers)


def test_the_callers_own_highs_keeps_its_threads():
    import highspy

    def own_solve():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 2)
        highs.minimize(highs.addIntegral(lb=1.5))
        return highs.getModelStatus().name

    def both():
        instance = fleet_mix(Key(1), 4)
        return own_solve(), recombine(instance, enumerate_routes(instance)) is not None, own_solve()

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(both).result() == ("kOptimal", True, "kOptimal")


def test_python_exits_cleanly_in_the_middle_of_a_solve():
    code = """
from vrpfn import Key, generate, mip
stream = mip.solve_flow(generate.minmax_windows(Key(1), 9))
next(stream), next(stream), next(stream)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=False)
    assert (done.returncode, done.stderr) == (0, b"")
