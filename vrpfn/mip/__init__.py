"""Primitives that solve linear and integer programs with HiGHS."""

from vrpfn.mip._amounts import best_amounts, change_window
from vrpfn.mip._partition import cover, recombine, solve_partition
from vrpfn.mip._progress import Progress

__all__ = ["Progress", "best_amounts", "change_window", "cover", "recombine", "solve_partition"]
