"""PyVRP, the peer for the cost objective.

PyVRP works in integers. Distances keep five or more digits. Demands and times round up and limits round down, so a plan
that is feasible for PyVRP is feasible here. Its clock starts after it has built its neighbour lists and first plan.
"""

import math
import time
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
from _worker import Answer

from vrpfn import Instance, Route, Solution, VehicleType

_BEYOND = {"makespan", "split_service", "several_windows", "regions", "missing_arcs"}
_UNLIMITED = 2**63 - 1
_FORBIDDEN = 2**44  # the largest matrix entry that PyVRP allows

# PyVRP starts its penalties at 50,000 whatever the units, and moves them only every 500 iterations. They start here at
# this multiple of what a unit of load or time costs in a plan. At 10 or less, short runs do clearly worse.
FIRST_PENALTY = 1000


class Scales(NamedTuple):
    """The integer units in one unit of the instance, and what an integer unit of load or time roughly costs."""

    distance: float
    rate: float
    load: float
    time: float
    load_price: float
    time_price: float


def supports(instance: Instance) -> bool:
    """PyVRP counts vehicles depot by depot, and a visit takes as long whichever vehicle makes it."""
    kinds = instance.vehicle_types
    shared = any(kind.count is not None and len(instance.depots_of(k)) > 1 for k, kind in enumerate(kinds))
    timed = any(0 < rate < math.inf for kind in kinds for rate in kind.service_rates.values())
    return not (instance.rules & _BEYOND or shared or timed)


def solve(instance: Instance, *, seconds: float, seed: int, jobs: int = 1) -> Answer:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    distances = instance.distance_matrix()
    scales, fleet = _scales(instance, distances), _fleet(instance, distances)
    data = _model(instance, distances, scales, fleet)

    class Penalties(pyvrp.PenaltyParams):
        def midpoint_penalties(self, data: Any) -> tuple[list[float], float, float]:
            return [FIRST_PENALTY * scales.load_price], FIRST_PENALTY * scales.time_price, 1.0

    parameters, began = pyvrp.SolveParams(penalty=Penalties(max_penalty=1e6)), time.perf_counter()
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False, params=parameters)
    spent, pairs, routes = time.perf_counter() - began, list(fleet), []
    for route in result.best.routes():
        kind, depot = pairs[route.vehicle_type()]
        routes.append(Route([stop.idx for stop in route if stop.is_client()], vehicle_type=kind, depot=depot))
    used = Counter((route.vehicle_type, route.depot) for route in routes)
    short = any(count == fleet[k, d] != instance.vehicle_types[k].count for (k, d), count in used.items())
    note = "used every vehicle that it was given of one type, and might do better with more" if short else ""
    return Answer(Solution(routes), result.num_iterations, spent, note)


def _scales(instance: Instance, distances: np.ndarray) -> Scales:
    """Powers of ten, which keep decimal data exact, and keep the prices of load and time under 100."""
    kinds, depots = instance.vehicle_types, len(instance.depots)
    reach = float(distances[:depots, depots:].min(axis=0).mean()) or 1.0
    distance = _power_of_ten(1e6 / reach)
    rates = np.array([kind.distance_cost for kind in kinds])
    rate = next((10**k for k in range(4) if np.allclose(rates * 10**k, np.round(rates * 10**k), rtol=1e-9)), 10**4)
    total = float(instance.demands.sum()) or 1.0
    trips = [(kind.fixed_cost + 2 * reach * kind.distance_cost) / min(kind.capacity or total, total) for kind in kinds]
    per_load = distance * rate * min(trips)
    per_time = distance * rate * max(kind.distance_cost * kind.speed for kind in kinds)
    load, clock = _power_of_ten(per_load / 10), max(_power_of_ten(per_time / 10), distance)
    return Scales(distance, rate, load, clock, per_load / load, per_time / clock)


def _power_of_ten(most: float) -> float:
    return 10.0 ** math.floor(math.log10(max(most, 1)))


def _fleet(instance: Instance, distances: np.ndarray) -> dict[tuple[int, int], int]:
    """How many vehicles PyVRP gets of each (type, depot). Idle vehicles slow it, so ample counts are cut.

    Each type alone can carry one and a half times the demand that lies nearest to the depot, with three vehicles over.
    """
    fleet, depots = {}, len(instance.depots)
    for k, kind in enumerate(instance.vehicle_types):
        homes = instance.depots_of(k)
        nearest = distances[list(homes), depots:].argmin(axis=0)
        for position, depot in enumerate(homes):
            demands = instance.demands[(nearest == position) & (instance.demands <= kind.capacity)]
            enough = len(demands)
            if 0 < kind.capacity < math.inf and not instance.rules & {"windows", "depot_windows"}:
                enough = min(enough, math.ceil(1.5 * demands.sum() / kind.capacity))
            if count := min(enough + 3, math.inf if kind.count is None else kind.count):
                fleet[k, depot] = count
    return fleet


def _model(instance: Instance, distances: np.ndarray, scales: Scales, fleet: dict[tuple[int, int], int]) -> Any:
    import pyvrp

    def window(opens: float = 0.0, closes: float = math.inf) -> dict[str, int]:
        return {"tw_early": _up(max(opens, 0) * scales.time), "tw_late": _down(closes * scales.time)}

    clients = [
        pyvrp.Client(
            place,
            delivery=[_up(customer.demand * scales.load)],
            service_duration=_up(customer.service_time * scales.time),
            **window(*(customer.windows[0] if customer.windows else ())),
        )
        for place, customer in enumerate(instance.customers, len(instance.depots))
    ]
    profiles: dict[tuple, int] = {}
    types, whole_load = [], sum(client.delivery[0] for client in clients)
    for (k, depot), count in fleet.items():
        kind = instance.vehicle_types[k]
        types.append(
            pyvrp.VehicleType(
                count,
                capacity=[min(_down(kind.capacity * scales.load), whole_load)],
                start_depot=depot,
                end_depot=depot,
                fixed_cost=round(kind.fixed_cost * scales.distance * scales.rate),
                unit_distance_cost=round(kind.distance_cost * scales.rate),
                shift_duration=_down(kind.max_duration * scales.time),
                profile=profiles.setdefault(_profile(instance, kind), len(profiles)),
                **window(*instance.depots[depot].window),
            )
        )
    lengths, times = zip(*(_matrices(instance, distances, scales, *profile) for profile in profiles), strict=True)
    places = [pyvrp.Location(place.x or 0, place.y or 0) for place in instance.depots + instance.customers]
    depots = [pyvrp.Depot(place, **window(*depot.window)) for place, depot in enumerate(instance.depots)]
    return pyvrp.ProblemData(places, clients, depots, types, list(lengths), list(times))


def _profile(instance: Instance, kind: VehicleType) -> tuple[float, bool, tuple[int, ...]]:
    """What sets a type's matrices apart: its speed, whether it returns, and the places that it cannot serve."""
    places = enumerate(instance.customers, len(instance.depots))
    speed = kind.speed if _is_timed(instance) else 1.0
    return speed, kind.returns, tuple(place for place, customer in places if not kind.can_serve(customer))


def _matrices(
    instance: Instance, distances: np.ndarray, scales: Scales, speed: float, returns: bool, barred: tuple[int, ...]
) -> tuple[np.ndarray, np.ndarray]:
    lengths = np.round(distances * scales.distance)
    times = np.ceil(instance.duration_matrix() * (scales.time / speed) - 1e-6) * _is_timed(instance)
    lengths[list(barred)] = lengths[:, list(barred)] = _FORBIDDEN
    for matrix in lengths, times:
        np.fill_diagonal(matrix, 0)
        if not returns:
            matrix[:, : len(instance.depots)] = 0
    return lengths.astype(np.int64), times.astype(np.int64)


def _is_timed(instance: Instance) -> bool:
    return bool(instance.rules & {"windows", "depot_windows", "max_duration"})


def _up(value: float) -> int:
    return math.ceil(value - 1e-6)  # the margin keeps a product such as 1.1 * 100 from gaining a unit


def _down(value: float) -> int:
    return _UNLIMITED if value == math.inf else math.floor(value + 1e-6)
