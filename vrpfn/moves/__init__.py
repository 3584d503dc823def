"""Steps that change a solution: `(key, instance, solution) -> solution`. All take partial solutions too."""

from vrpfn._kernels._step import Step
from vrpfn.moves._edit import unserved, with_route, with_visit, without
from vrpfn.moves._insertion import insert_cheapest, insert_regret, open_route, reinsert
from vrpfn.moves._neighbourhood import Move, Neighbourhood
from vrpfn.moves._neighbourhoods import (
    change_type,
    divide,
    exchange_tails,
    exchange_types,
    merge,
    rotate,
    shift,
    swap,
    three_opt,
    two_opt,
)
from vrpfn.moves._removal import remove_nearby, remove_random, remove_route, remove_strings
from vrpfn.moves._routes import rebalance, refit, resplit, sequence_exactly
from vrpfn.moves._trades import cross_exchange, swap_star

__all__ = [
    "Move",
    "Neighbourhood",
    "Step",
    "change_type",
    "cross_exchange",
    "divide",
    "exchange_tails",
    "exchange_types",
    "insert_cheapest",
    "insert_regret",
    "merge",
    "open_route",
    "rebalance",
    "refit",
    "reinsert",
    "remove_nearby",
    "remove_random",
    "remove_route",
    "remove_strings",
    "resplit",
    "rotate",
    "sequence_exactly",
    "shift",
    "swap",
    "swap_star",
    "three_opt",
    "two_opt",
    "unserved",
    "with_route",
    "with_visit",
    "without",
]
