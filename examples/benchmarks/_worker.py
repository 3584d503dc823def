"""A process that runs one solver on given cores, for as many solves as it is sent.

Each solver has processes of its own, because OR-Tools and highspy cannot be loaded together. The process may be another
Python, which needs only the solver, attrs, toolz and numpy. Requests and answers are pickled over its pipes.
"""

import importlib
import os
import pickle
import subprocess
import sys
from pathlib import Path
from typing import Any, NamedTuple


class Answer(NamedTuple):
    """A solver's plan, unchecked, or `None` if it gave none. `note` is anything that a reader should be told."""

    solution: Any
    iterations: int
    seconds: float
    note: str = ""


class Worker:
    """The handle of a process that serves the module `_<solver>.py`.

    It imports this vrpfn, unless `own_vrpfn` gives the environment variables with which it finds its own.
    """

    def __init__(
        self, solver: str, cores: list[int], python: str = sys.executable, *, own_vrpfn: dict[str, str] | None = None
    ) -> None:
        import vrpfn

        self._solver = solver
        root = str(Path(vrpfn.__file__).parent.parent) if own_vrpfn is None else ""
        command = [python, __file__, solver, root, *map(str, cores)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=own_vrpfn)

    def solve(self, instance: Any, **options: Any) -> Answer:
        try:
            pickle.dump((instance, options), self._process.stdin)
            self._process.stdin.flush()
            return Answer(*pickle.load(self._process.stdout))
        except (EOFError, BrokenPipeError):
            raise ChildProcessError(f"the {self._solver} process ended with code {self._process.wait()}") from None

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()


def installed(package: str, python: str = sys.executable) -> str | None:
    """The version of a package in that Python, or `None` if it is missing. The package is not imported."""
    code = f"from importlib.metadata import version; print(version({package!r}))"
    return subprocess.run([python, "-c", code], capture_output=True, text=True).stdout.strip() or None


def usable_cores() -> list[int]:
    return sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else list(range(os.cpu_count() or 1))


def pin(cores: list[int]) -> None:
    """Keep this process, and the threads and processes that it starts from now on, to these cores if the OS can."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, cores)


def _serve(solver: str, root: str, *cores: str) -> None:
    pin([int(core) for core in cores])
    if root:
        sys.path.append(root)  # last, so that this Python's own packages win
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must stay out of the answers
    module = importlib.import_module(f"_{solver}")
    if hasattr(module, "warm_up"):
        module.warm_up(len(cores))
    while sys.stdin.buffer.peek(1):
        instance, options = pickle.load(sys.stdin.buffer)
        pickle.dump(tuple(module.solve(instance, **options)), answers)
        answers.flush()


if __name__ == "__main__":
    try:
        _serve(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
