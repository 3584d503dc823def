"""The `vrpfn` command. A command imports what it needs only when it runs, so that `--help` answers at once."""

from vrpfn.cli._main import main

__all__ = ["main"]
