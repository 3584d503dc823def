"""The way into the command and out of it."""

import atexit
import gc
import io
import os
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command with these arguments, or with those of the process, and exit with its status.

    >>> with suppress(SystemExit):
    ...     main(["--version"])  # doctest: +ELLIPSIS
    vrpfn ...
    """
    atexit.register(gc.freeze)  # a last collection would take a fifth of a second over what Numba has loaded
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.errors == "strict":
            stream.reconfigure(errors="backslashreplace")  # an accent in an id must not end a plain ASCII console
    status: str | int | None = 0
    try:
        from vrpfn.cli._app import app

        app(args=arguments, prog_name="vrpfn")
    except SystemExit as ending:
        status = ending.code
    except KeyboardInterrupt:
        status = 130
    if arguments is None and any(thread.name.startswith("vrpfn-") for thread in threading.enumerate()):
        # An abandoned search may be deep in a compiler or solver, which would crash an orderly shutdown.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status if isinstance(status, int) else 1)
    sys.exit(status)
