"""Instances and plans in and out of files. A file that is read is recognised by its content, not its name."""

from vrpfn.io._instances import case, read, write
from vrpfn.io._plans import read_solution, write_solution

__all__ = ["case", "read", "read_solution", "write", "write_solution"]
