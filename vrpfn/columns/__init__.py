"""Column generation: a master over routes, their pricing, cuts, and the search that closes the gap."""

from vrpfn.columns._cuts import capacity_cuts, subset_row_cuts
from vrpfn.columns._generate import generate_columns
from vrpfn.columns._master import Master
from vrpfn.columns._pricing import Pricing
from vrpfn.columns._relaxation import Relaxation
from vrpfn.columns._solve import branch_and_price

__all__ = [
    "Master",
    "Pricing",
    "Relaxation",
    "branch_and_price",
    "capacity_cuts",
    "generate_columns",
    "subset_row_cuts",
]
