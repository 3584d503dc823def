"""Ant algorithms as parts: trails as values, probability tables, construction in JAX, and updates.

A colony whose ants each build a whole plan works on a `Pheromone`. Vehicles that are themselves the ants, for the
makespan objective, work on `Trails`. These functions take and give records; those of `vrpfn.jax` can be traced.
"""

from typing import TYPE_CHECKING

from vrpfn._lazy import lazy

if TYPE_CHECKING:
    from vrpfn.ants._assign import assign_at_random, assign_by_trail
    from vrpfn.ants._colony import build_colony
    from vrpfn.ants._deployment import Deployment
    from vrpfn.ants._pheromone import global_update, initial_pheromone, local_update
    from vrpfn.ants._routes import build_routes, global_table, myopic_table
    from vrpfn.ants._trails import blank_trails, deposit
    from vrpfn.ants._transition import feasibility_mask, transition_table
    from vrpfn.jax._colony import Colony
    from vrpfn.jax._pheromone import Pheromone
    from vrpfn.jax._trails import Trails, evaporate, limit_trails

__all__ = [
    "Colony",
    "Deployment",
    "Pheromone",
    "Trails",
    "assign_at_random",
    "assign_by_trail",
    "blank_trails",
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
    "transition_table",
]
__getattr__, __dir__ = lazy(
    __name__,
    {
        "._assign": ["assign_at_random", "assign_by_trail"],
        "._colony": ["build_colony"],
        "._deployment": ["Deployment"],
        "._pheromone": ["global_update", "initial_pheromone", "local_update"],
        "._routes": ["build_routes", "global_table", "myopic_table"],
        "._trails": ["blank_trails", "deposit"],
        "._transition": ["feasibility_mask", "transition_table"],
        "vrpfn.jax": ["Colony", "Pheromone", "Trails", "evaporate", "limit_trails"],
    },
)
