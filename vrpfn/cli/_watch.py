"""Runs a search in a thread of its own, and shows its progress.

Python handles Ctrl-C in the main thread only, and only between its own instructions. With that thread kept free, an
interrupt is answered at once, even while the search is inside a compiler or a solver.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context

from vrpfn.cli._console import is_terminal
from vrpfn.search import State
from vrpfn.solver._run import Run
from vrpfn.solver._table import number

_TICK = 0.1  # seconds between looks at the search
_GRACE = 0.3  # seconds that an interrupted search gets to tidy up

Show = Callable[[float | None, str], None]


class _Abandoned(BaseException):
    """Unwinds the search's thread."""


def watch(run: Run, pressed: Callable[[], bool], *, quiet: bool) -> bool:
    """Search to the end or to a signal, and tell whether it was interrupted."""
    errors: list[BaseException] = []

    def heed(_: State) -> None:
        if pressed():
            raise _Abandoned

    def search() -> None:
        try:
            run.search(heed)
        except BaseException as error:
            errors.append(error)

    worker = threading.Thread(target=copy_context().run, args=(search,), name="vrpfn-search", daemon=True)
    with progress_bar(run.method.name, quiet=quiet) as show:
        worker.start()
        while worker.is_alive() and not pressed():
            show(_share_done(run), _standing(run))
            worker.join(_TICK)
    worker.join(_GRACE)
    if errors and not pressed():
        raise errors[0]
    return pressed()


@contextmanager
def progress_bar(title: str, *, quiet: bool) -> Iterator[Show]:
    """A function that shows a share of the work (`None` if unknown) and some words, on a terminal only."""
    if quiet or not is_terminal(sys.stderr):
        yield lambda share, words: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    name, words = TextColumn(title, markup=False), TextColumn("{task.description}", markup=False)
    columns = name, BarColumn(bar_width=24), TimeElapsedColumn(), words
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda share, words: bar.update(task, description=words, total=share and 1, completed=share or 0)


def _share_done(run: Run) -> float | None:
    if run.bounding:
        return None
    seconds, iterations = run.method.options.seconds, run.method.options.iterations
    shares = [done / budget for done, budget in ((run.seconds, seconds), (run.latest.iteration, iterations)) if budget]
    return min(max(shares), 0.999) if shares and max(shares) > 0 else None


def _standing(run: Run) -> str:
    state = run.latest
    if not state.feasible:
        return f"no feasible plan yet, iteration {state.iteration:,}" if state.iteration else "starting"
    doing = "working on the lower bound" if run.bounding else f"iteration {state.iteration:,}"
    return f"{run.instance.objective} {number(state.objective)}, {doing}"
