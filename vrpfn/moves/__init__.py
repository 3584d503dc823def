"""Steps that change a solution: `(key, instance, solution) -> solution`. All take partial solutions too."""

from vrpfn._kernels._step import Step
from vrpfn._kernels._view import Piece, PlanView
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
from vrpfn.moves._orders import add_optional, drop_optional, exchange_trips, place_reloads, remove_vehicle
from vrpfn.moves._own import insertion_price, neighbourhood, neighbours, removal, removal_gain
from vrpfn.moves._removal import (
    cross_strings,
    remove_nearby,
    remove_random,
    remove_related,
    remove_route,
    remove_strings,
    remove_worst,
)
from vrpfn.moves._routes import optimise_routes, rebalance, refit, resplit, sequence_exactly
from vrpfn.moves._trades import cross_exchange, exchange_strings, swap_star

__all__ = [
    "Move",
    "Neighbourhood",
    "Piece",
    "PlanView",
    "Step",
    "add_optional",
    "change_type",
    "cross_exchange",
    "cross_strings",
    "divide",
    "drop_optional",
    "exchange_strings",
    "exchange_tails",
    "exchange_trips",
    "exchange_types",
    "insert_cheapest",
    "insert_regret",
    "insertion_price",
    "merge",
    "neighbourhood",
    "neighbours",
    "open_route",
    "optimise_routes",
    "place_reloads",
    "rebalance",
    "refit",
    "reinsert",
    "removal",
    "removal_gain",
    "remove_nearby",
    "remove_random",
    "remove_related",
    "remove_route",
    "remove_strings",
    "remove_vehicle",
    "remove_worst",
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
