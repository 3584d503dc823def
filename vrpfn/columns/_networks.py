"""The routes of one vehicle type, depot and region, as paths in a network with limited resources.

Vertex 0 is the depot, and vertex c + 1 is customer c. What a visit costs or uses lies half on the arc that enters it
and half on the arc that leaves. A network is then symmetric where its roads are, and times are those of mid-service.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from vrpfn.model import Instance
from vrpfn.model._fields import Floats
from vrpfn.model._records import useful_windows
from vrpfn.model._tables import widened, window_table

ROUNDING = 1e-13  # of a sum along a route, at the most
_FREE = 0.02  # of a visit's even share of a resource; cycles of visits that use less would go on too long


class Resource(NamedTuple):
    """Each arc adds its `use`; at a vertex the sum waits for one of its windows. The depot's opens at 0."""

    use: Floats
    opens: Floats  # by vertex and window
    closes: Floats


@attrs.frozen(eq=False, kw_only=True)
class Network:
    vehicle_type: int
    depot: int
    costs: Floats  # by arc; infinite where there is none
    resources: tuple[Resource, ...]  # the first orders the labels
    clock: int  # if not negative: the resource whose waits count in the last one, the duration
    load: int  # if not negative: the row of `loads` that the first resource is
    symmetric: bool
    visits: float  # of a route, about
    horizon: float  # more than any route uses of the first resource


def _loosened(limit: Any) -> Any:
    """The most that meets a limit, by the rules' tolerance and with sums in any order."""
    return widened(limit) * (1 + ROUNDING)


def on_arcs(amounts: Any) -> Floats:
    """An amount for each customer, as halves on the arcs."""
    halves = np.append(0.0, amounts) / 2
    return halves[:, None] + halves


def loads(instance: Instance) -> tuple[Floats, Floats]:
    """Sums that a route must keep, a row each: what each customer adds, and each vehicle type's limit."""
    stops = [math.inf if kind.max_stops is None else kind.max_stops for kind in instance.vehicle_types]
    amounts = np.vstack([instance.deliveries.T, instance.pickups.T, np.ones(len(instance.customers))])
    return amounts, _loosened(np.vstack([instance.capacities.T, instance.capacities.T, stops]))


def network(instance: Instance, vehicle_type: int, depot: int, allowed: Any, finish: float | None) -> Network:
    """The network over the `allowed` customers. With a `finish`, routes end by then and cost their busy time."""
    kind = instance.vehicle_types[vehicle_type]
    lengths = _between(instance, vehicle_type, depot, instance.distance_matrix(vehicle_type=vehicle_type))
    times = _between(instance, vehicle_type, depot, instance.duration_matrix(vehicle_type=vehicle_type))
    allowed = np.append(True, allowed & [kind.can_serve(customer) for customer in instance.customers])
    usable = np.isfinite(lengths + times) & allowed & allowed[:, None] & ~np.eye(len(allowed), dtype=bool)
    visits = zip(instance.customers, instance.demands.tolist(), allowed[1:], strict=True)
    services = np.array([kind.time_at(customer, demand) if able else 0.0 for customer, demand, able in visits])
    lengths = np.where(usable, lengths, 0.0)
    times = np.where(usable, times, 0.0) / kind.speed + on_arcs(services)

    amounts, limits = loads(instance)
    binding = np.flatnonzero(limits[:, vehicle_type] < amounts.sum(axis=1) * (1 + ROUNDING)).tolist()
    limited = [(_sum(on_arcs(amounts[load]), limits[load, vehicle_type]), load) for load in binding]
    if kind.max_distance < math.inf:
        limited.append((_sum(lengths, _loosened(kind.max_distance)), -1))
    clock, duration, blur = _times(instance, vehicle_type, depot, times, services, finish)
    limited += [(clock, -1)] if clock else []
    for resource in [resource for resource, _ in limited] + ([duration] if duration else []):
        usable &= resource.opens[:, :1] + resource.use <= resource.closes[:, -1]
    limited.sort(key=lambda pair: _visits(pair[0], usable))
    if not limited or _has_free_cycles(limited[0][0], usable):
        limited.append((_sum(on_arcs(amounts[-1]), len(services)), len(amounts) - 1))
        limited.sort(key=lambda pair: _visits(pair[0], usable))
    resources = [resource for resource, _ in limited]

    costs = times
    if finish is None:
        costs = kind.distance_cost * lengths + kind.time_cost * np.maximum(times - blur, 0.0)
        costs[0] += kind.fixed_cost / 2
        costs[:, 0] += kind.fixed_cost / 2
    costs = np.ascontiguousarray(np.where(usable, costs, math.inf))
    return Network(
        vehicle_type=vehicle_type,
        depot=depot,
        costs=costs,
        resources=(*resources, duration) if duration else tuple(resources),
        clock=[resource is clock for resource in resources].index(True) if duration else -1,
        load=limited[0][1],
        symmetric=not duration and np.array_equal(costs, costs.T) and all(map(_is_symmetric, resources)),
        visits=_visits(resources[0], usable),
        horizon=max(resources[0].closes[0, 0] * (1 + 1e-9), 1e-300),
    )


def _between(instance: Instance, vehicle_type: int, depot: int, matrix: Floats) -> Floats:
    places = np.append(depot, len(instance.depots) + np.arange(len(instance.customers)))
    arcs = matrix[np.ix_(places, places)]
    end = instance.end_of(vehicle_type, depot)
    arcs[:, 0] = 0.0 if end is None else matrix[places, end]
    return arcs


def _sum(use: Floats, limit: float) -> Resource:
    return Resource(use, np.zeros((len(use), 1)), np.full((len(use), 1), float(limit)))


def _times(
    instance: Instance, vehicle_type: int, depot: int, times: Floats, services: Floats, finish: float | None
) -> tuple[Resource | None, Resource | None, float]:
    """The clock if anything limits it, the duration if waits can count in it, and how far rounding blurs a time."""
    kind = instance.vehicle_types[vehicle_type]
    end = instance.end_of(vehicle_type, depot)
    leaves = max(instance.depots[depot].window[0], kind.shift[0])
    closing = _loosened(min(instance.depots[depot if end is None else end].window[1], kind.shift[1]))
    if finish is not None:
        closing = min(closing, finish * (1 + ROUNDING))
    opens, closes = window_table([useful_windows(customer) for customer in instance.customers])
    opens = np.maximum(opens, [[customer.release] for customer in instance.customers])
    blur = 2 * math.ulp(max(leaves, opens.max()))
    longest = _loosened(kind.max_duration) + blur * len(times)
    waits = opens.max() > leaves
    if not waits:
        closing = min(closing, leaves + longest)
    latest = max(opens.max() - leaves, 0.0) + times.max(axis=0).sum() + services.max()  # of any route
    horizon = min(closing - leaves, latest * (1 + 1e-9))
    halves = services[:, None] / 2
    opens = np.maximum(opens - leaves, 0.0) + halves * (opens > leaves)
    closes = np.minimum(_loosened(closes) - leaves + halves, horizon)
    closes[opens > closes] = -math.inf  # only so does a window that opens too late turn every arrival away
    closes = np.maximum.accumulate(closes, axis=1)
    clock = Resource(times, np.pad(opens, ((1, 0), (0, 0))), np.pad(closes, ((1, 0), (0, 0)), constant_values=horizon))
    duration = _sum(times, longest) if waits and longest < horizon else None
    return clock if duration or closes.min() < latest else None, duration, blur


def _least_uses(resource: Resource, usable: Any) -> Floats:
    """For each customer, the least that an arc from another one uses."""
    return np.where(usable, resource.use, math.inf)[1:, 1:].min(axis=0)


def _visits(resource: Resource, usable: Any) -> float:
    """About how many visits fit in a window: the fewer, the better the resource orders labels."""
    uses = _least_uses(resource, usable)
    reached = np.isfinite(uses)
    spans = (resource.closes[1:, -1] - resource.opens[1:, 0])[reached]
    return spans.sum() / uses[reached].sum() if uses[reached].any() else math.inf


def _has_free_cycles(resource: Resource, usable: Any) -> bool:
    spans = resource.closes[1:, -1] - resource.opens[1:, 0]
    return bool((_least_uses(resource, usable) <= _FREE * spans / len(usable)).sum() > 1)


def _is_symmetric(resource: Resource) -> bool:
    plain = not resource.opens.any() and (resource.closes == resource.closes[0, 0]).all()
    return bool(plain) and np.array_equal(resource.use, resource.use.T)
