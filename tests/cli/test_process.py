"""What only a real process shows: signals, pipes, terminals and imports."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import vrpfn

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")
pytestmark = pytest.mark.usefixtures("command")

# Stands in for `auto`: one plan, and then a call that, like a compiler's, does not come back.
STUCK = """
import signal, sys, threading, vrpfn.cli, vrpfn.methods
from vrpfn import Route, Solution
from vrpfn.search import State

def auto(key, instance, *, stop=None):
    yield State.of(instance, Solution([Route({order})]))
    print("stuck", flush=True)
    threading.Event().wait()

signal.signal(signal.SIGINT, signal.default_int_handler)
vrpfn.methods.auto = auto
vrpfn.cli.main()
"""


def stuck_search(order, stderr=subprocess.PIPE):
    line = [sys.executable, "-c", STUCK.format(order=order), "solve", "square.json", "--out", "plan.json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=stderr, text=True, env=environment)
    assert process.stdout.readline() == "stuck\n"
    return process


def interrupt(process, code=signal.SIGINT):
    with process:
        process.send_signal(code)
        try:
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    return process.returncode, out, err


@posix_only
@pytest.mark.parametrize(("code", "expected"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_writes_the_best_plan_even_if_the_method_is_stuck(code, expected):
    status, out, err = interrupt(stuck_search([0, 2, 1]), code)
    assert (status, "interrupted" in out, err) == (expected, True, "wrote plan.json\n")
    assert json.loads(Path("plan.json").read_bytes())["objective"] == 16


@posix_only
def test_ctrl_c_with_no_feasible_plan_writes_no_solution():
    status, out, err = interrupt(stuck_search([0]))
    assert (status, Path("plan.json").exists(), Path("plan.partial.json").exists()) == (130, False, True)
    assert out.startswith("PARTIAL PLAN")
    assert "Traceback" not in err


@posix_only
def test_a_terminal_gets_a_progress_bar():
    screen, terminal = os.openpty()
    process, shown = stuck_search([0, 2, 1], stderr=terminal), b""
    os.close(terminal)
    while b"cost 16" not in shown and len(shown) < 100_000:
        shown += os.read(screen, 1000)
    assert interrupt(process)[0] == 130
    os.close(screen)
    assert b"cost 16" in shown


@posix_only
def test_a_terminated_experiment_says_that_it_resumes(command, stand_in):
    stand_in(then=lambda: signal.raise_signal(signal.SIGTERM))
    Path("spec.toml").write_text('instances = ["square.json"]')
    status, _, err = command("experiment spec.toml --out study --quiet")
    assert (status, err) == (143, "terminated; the finished runs are in study, and the same command resumes\n")
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_timed_run_is_replayed_in_a_new_process(command):
    vrpfn.write(vrpfn.generate.fleet_mix(vrpfn.Key(1), 80), "day.json")
    assert command("solve day.json --seconds 0.3 --jobs 2 --seed 4 --out plan.json").status == 0
    line = [sys.executable, "-m", "vrpfn", "solve", "day.json", "--replay", "plan.json", "--out", "again.json"]
    subprocess.run(line, capture_output=True, check=True)
    assert Path("again.json").read_bytes() == Path("plan.json").read_bytes()


def check(**options):
    vrpfn.write_solution(vrpfn.read("square.json"), vrpfn.Solution([vrpfn.Route([0, 1, 2])]), "plan.json")
    line = [sys.executable, "-m", "vrpfn", "check", "square.json", "plan.json"]
    return subprocess.run(line, stderr=subprocess.PIPE, check=False, **options)


@posix_only
def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    done = check(stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_ascii_console_can_show_any_id():
    done = check(stdout=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, rb"\xe9" in done.stdout) == (0, True)


def test_help_imports_nothing_heavy():
    line = [sys.executable, "-X", "importtime", "-m", "vrpfn", "solve", "--help"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert "--seconds" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "numba", "jax", "matplotlib", "highspy"}


def test_help_names_every_method_and_version_the_version(command):
    from vrpfn.cli._options import METHODS
    from vrpfn.solver._choose import NAMES

    assert all(name in METHODS for name in NAMES)
    assert command("--version") == (0, f"vrpfn {vrpfn.__version__}\n", "")
