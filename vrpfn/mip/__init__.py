"""Primitives that solve linear and integer programs with HiGHS."""

from vrpfn.mip._amounts import best_amounts, change_window
from vrpfn.mip._append import append
from vrpfn.mip._enumerate import enumerate_routes
from vrpfn.mip._extend import extend
from vrpfn.mip._partition import cover, recombine, solve_partition
from vrpfn.mip._priority import longest_and_shortest, priority_order
from vrpfn.mip._progress import Progress
from vrpfn.mip._relaxation import sift
from vrpfn.mip._reroute import reroute
from vrpfn.mip._whole import model_fits, solve_flow, write_model

__all__ = [
    "Progress",
    "append",
    "best_amounts",
    "change_window",
    "cover",
    "enumerate_routes",
    "extend",
    "longest_and_shortest",
    "model_fits",
    "priority_order",
    "recombine",
    "reroute",
    "sift",
    "solve_flow",
    "solve_partition",
    "write_model",
]
