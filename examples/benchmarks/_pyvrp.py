"""PyVRP, the peer for the cost objective.

PyVRP works in integers. Distances keep five or more digits. Demands and times round up and limits round down, so a plan
that is feasible for PyVRP is feasible here. Its clock starts after it has built its neighbour lists and first plan.
It hands back routes without times, and the evaluator gives them their cheapest.
"""

import math
import time
from collections import Counter
from typing import Any

from _pyvrp_model import Model
from _worker import Answer

from vrpfn import Instance, Solution
from vrpfn.rules import CLASSIC

_HONOURED = CLASSIC - {"makespan", "split_service", "regions"} | {
    *("dimensions", "pickups", "shipments", "reloads", "releases", "prizes", "groups", "shifts", "paid_time"),
    *("end_depots", "skill_sets", "profiles", "max_distance"),
}

# PyVRP starts its penalties at 50,000 whatever the units, and moves them only every 500 iterations. They start here at
# this multiple of what a unit of load or time costs in a plan. At 10 or less, short runs do clearly worse.
FIRST_PENALTY = 1000
LARGEST_PENALTY = 1e6


def supports(instance: Instance) -> bool:
    """PyVRP counts vehicles by depot, times a visit alike for all, and has only the amount at a shipment's ends."""
    kinds = instance.vehicle_types
    shared = any(kind.count is not None and len(instance.depots_of(k)) > 1 for k, kind in enumerate(kinds))
    rated = any(0 < rate < math.inf for kind in kinds for rate in kind.service_rates.values())
    ends = [at for pair in instance.pairs for at in pair]
    loaded = instance.deliveries[ends].any() or instance.pickups[ends].any()
    ruled = any(instance.customers[at].release or len(instance.customers[at].windows) > 1 for at in ends)
    return instance.rules <= _HONOURED and not (shared or rated or loaded or ruled)


def solve(instance: Instance, *, seconds: float, seed: int, jobs: int = 1) -> Answer:
    from pyvrp.stop import MaxRuntime

    return run(instance, MaxRuntime(seconds), seed)


def run(instance: Instance, stop: Any, seed: int) -> Answer:
    """Solve until one of PyVRP's own stopping criteria says so."""
    import pyvrp

    model = Model(instance)
    scales = model.scales

    class Penalties(pyvrp.PenaltyParams):
        def midpoint_penalties(self, data: Any) -> tuple[list[float], float, float]:
            loads = [FIRST_PENALTY * price for price in scales.load_prices]
            return loads, FIRST_PENALTY * scales.time_price, FIRST_PENALTY * scales.distance_price

    largest = max(LARGEST_PENALTY, 10 * FIRST_PENALTY * scales.time_price)
    data = model.problem_data()
    parameters = pyvrp.SolveParams(penalty=Penalties(max_penalty=largest))
    began = time.perf_counter()
    result = pyvrp.solve(data, stop, seed=seed, collect_stats=False, params=parameters)
    spent = time.perf_counter() - began
    routes = [model.route(route) for route in result.best.routes()]
    used = Counter((route.vehicle_type, route.depot) for route in routes)
    short = any(count == model.fleet[k, d] != instance.vehicle_types[k].count for (k, d), count in used.items())
    note = "used every vehicle that it was given of one type, and might do better with more" if short else ""
    return Answer(Solution(routes), result.num_iterations, spent, note)
