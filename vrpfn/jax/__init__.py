"""Route costs and ants as pure functions of pytrees, for `jit`, `vmap`, `grad` and `lax.scan`.

They take `tables_of(instance)` and JAX keys, and follow the caller's precision and device. The functions of the same
names in `vrpfn.evaluation.batch` and `vrpfn.ants` wrap them for records, in float64.
"""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.jax._batch import RouteBatch
    from vrpfn.jax._colony import Colony, build_colony
    from vrpfn.jax._fleet import build_routes, global_table, myopic_table
    from vrpfn.jax._layout import stack_tables, tables_of
    from vrpfn.jax._pheromone import Pheromone, global_update, initial_pheromone, local_update
    from vrpfn.jax._prices import RoutePrices, SolutionPrices, price_routes, price_solutions
    from vrpfn.jax._tables import Tables
    from vrpfn.jax._trails import Trails, deposit, evaporate, limit_trails
    from vrpfn.jax._transition import Ant, transition_table
    from vrpfn.jax._vehicles import feasibility_mask

__all__ = [
    "Ant",
    "Colony",
    "Pheromone",
    "RouteBatch",
    "RoutePrices",
    "SolutionPrices",
    "Tables",
    "Trails",
    "build_colony",
    "build_routes",
    "deposit",
    "evaporate",
    "feasibility_mask",
    "global_table",
    "global_update",
    "initial_pheromone",
    "limit_trails",
    "local_update",
    "myopic_table",
    "price_routes",
    "price_solutions",
    "stack_tables",
    "tables_of",
    "transition_table",
]
__getattr__, __dir__ = lazy(
    __name__,
    {
        "._batch": ["RouteBatch"],
        "._colony": ["Colony", "build_colony"],
        "._fleet": ["build_routes", "global_table", "myopic_table"],
        "._layout": ["stack_tables", "tables_of"],
        "._pheromone": ["Pheromone", "global_update", "initial_pheromone", "local_update"],
        "._prices": ["RoutePrices", "SolutionPrices", "price_routes", "price_solutions"],
        "._tables": ["Tables"],
        "._trails": ["Trails", "deposit", "evaporate", "limit_trails"],
        "._transition": ["Ant", "transition_table"],
        "._vehicles": ["feasibility_mask"],
    },
)
