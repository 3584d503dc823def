"""Results to standard output, notes and errors to standard error, and the exit status of each failure."""

import logging
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TextIO

import typer


class Status(IntEnum):
    NOT_FEASIBLE = 1
    BAD_INPUT = 2
    FAULT = 70  # EX_SOFTWARE
    INTERRUPTED = 130
    TERMINATED = 143


def say(*lines: str) -> None:
    _write(sys.stdout, lines)


def note(*lines: str) -> None:
    _write(sys.stderr, lines)


def printable(text: str) -> str:
    """Text from a file, with nothing in it that a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty()


def _write(stream: TextIO | None, texts: tuple[str, ...]) -> None:
    if stream is None:
        return
    try:
        stream.write("".join(printable(line) + "\n" for text in texts for line in text.split("\n")))
        stream.flush()
    except OSError as error:
        # Whatever is still buffered would fail again at exit. A reader that has left (`| head`) is no error.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(f"note: {record.getMessage()}")


@contextmanager
def signals_noted(*codes: int, raising: bool = False) -> Iterator[list[int]]:
    """A list that gets each of these signals as it arrives. If `raising`, each also acts as Ctrl-C does."""
    received: list[int] = []

    def handle(code: int, _: object) -> None:
        received.append(code)
        if raising:
            raise KeyboardInterrupt

    ours = threading.current_thread() is threading.main_thread()
    heeded = [code for code in codes if ours and signal.getsignal(code) not in (signal.SIG_IGN, None)]
    previous = {code: signal.signal(code, handle) for code in heeded}
    try:
        yield received
    finally:
        for code, handler in previous.items():
            signal.signal(code, handler)


@contextmanager
def reporting(*, quiet: bool = False) -> Iterator[None]:
    """Around a command: show the library's notes, and turn each error into a message and a status."""
    log, handler = logging.getLogger("vrpfn"), _Notes()
    level = log.level
    terminations: list[int] = []
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        with warnings.catch_warnings(), signals_noted(signal.SIGTERM, raising=True) as terminations:
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            yield
    except typer.Exit:
        raise
    except KeyboardInterrupt as interrupt:
        status = Status.TERMINATED if terminations else Status.INTERRUPTED
        note("; ".join([status.name.lower(), *getattr(interrupt, "__notes__", ())]))
        raise typer.Exit(status) from None
    except Exception as error:
        if os.environ.get("VRPFN_TRACEBACK"):
            raise
        message, status = _verdict(error)
        note(f"error: {message}")
        raise typer.Exit(status) from None
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _verdict(error: Exception) -> tuple[str, Status]:
    from vrpfn.model import InputError, NoPlanError, VrpfnError

    if isinstance(error, NoPlanError):
        return str(error), Status.NOT_FEASIBLE
    if isinstance(error, InputError | OSError) or type(error) is VrpfnError:  # such as a lost cluster
        return str(error), Status.BAD_INPUT
    if isinstance(error, MemoryError):
        return "there is not enough memory for this instance with this method", Status.BAD_INPUT
    return f"vrpfn failed with {type(error).__name__}: {error} (VRPFN_TRACEBACK=1 shows where)", Status.FAULT
