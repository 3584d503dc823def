"""Results to standard output, notes and errors to standard error, and the exit status of each failure."""

import logging
import os
import sys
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
def reporting(*, quiet: bool = False) -> Iterator[None]:
    """Around a command: show the library's notes, and turn each error into a message and a status."""
    log, handler = logging.getLogger("vrpfn"), _Notes()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: log.warning("%s", message)
            yield
    except typer.Exit:
        raise
    except KeyboardInterrupt:
        note("interrupted")
        raise typer.Exit(Status.INTERRUPTED) from None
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
    from vrpfn.model import InputError, NoPlanError

    if isinstance(error, NoPlanError):
        return str(error), Status.NOT_FEASIBLE
    if isinstance(error, InputError | OSError):
        return str(error), Status.BAD_INPUT
    if isinstance(error, MemoryError):
        return "there is not enough memory for this instance with this method", Status.BAD_INPUT
    return f"vrpfn failed with {type(error).__name__}: {error} (VRPFN_TRACEBACK=1 shows where)", Status.FAULT
