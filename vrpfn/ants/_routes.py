"""Vehicles as ants: which vehicle serves which customer next (Yakıcı 2017, equations 16 and 17)."""

from typing import Any

import attrs

from vrpfn.ants._deployment import Deployment
from vrpfn.ants._trails import blank_trails, fleet_of, padded_trails
from vrpfn.jax import _fleet as traced
from vrpfn.jax._runtime import checked, jax_key, jitted, words_of
from vrpfn.jax._trails import Trails
from vrpfn.model import InputError, Instance, Key, Route
from vrpfn.model._fields import Floats

_myopic = jitted(traced.myopic_table)
_global = jitted(lambda fleet, options: traced.global_table(*fleet, **options))
_build = jitted(lambda words, fleet, options: traced.build_routes(jax_key(words), *fleet, **options))


def myopic_table(instance: Instance, deployment: Deployment) -> Floats:
    """The probability of each pair of vehicle and next customer, in proportion to 1 / the time it would finish.

    The whole table adds up to 1. A pair that breaks a rule, or crosses the vehicle's region, has 0.

    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (3, 0)])
    >>> myopic_table(instance, Deployment([Route([]), Route([])], [None, None])).tolist()
    [[0.375, 0.125], [0.375, 0.125]]
    """
    return _myopic(*fleet_of(instance, deployment))[: len(deployment.routes), : len(instance.customers)]


def global_table(
    instance: Instance,
    deployment: Deployment,
    trails: Trails,
    *,
    alpha: float = 0.1,
    beta: float = 0.1,
    gamma: float = 0.1,
) -> Floats:
    """Like `myopic_table`, in proportion to `alpha` x node trail + `beta` x edge trail + `gamma` / finish.

    >>> from vrpfn.ants import blank_trails, deposit
    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (3, 0)])
    >>> trails = deposit(instance, Deployment([Route([1]), Route([0])], [None, None]), blank_trails(instance))
    >>> global_table(instance, Deployment([Route([]), Route([])], [None, None]), trails).round(2).tolist()
    [[0.2, 0.3], [0.34, 0.16]]
    """
    options = _weights(alpha, beta, gamma) | {"trails": padded_trails(instance, trails)}
    table = _global(fleet_of(instance, deployment), options)
    return table[: len(deployment.routes), : len(instance.customers)]


def build_routes(
    key: Key,
    instance: Instance,
    deployment: Deployment,
    *,
    trails: Trails | None = None,
    alpha: float = 0.1,
    beta: float = 0.1,
    gamma: float = 0.1,
) -> Deployment:
    """Extend the routes, a customer at a time, by `global_table`, or by `myopic_table` if there are no `trails`.

    Customers whom no vehicle can take are left out.

    >>> from vrpfn.ants import assign_at_random
    >>> from vrpfn.io import case
    >>> instance = case("e031-regions-2222")
    >>> build_routes(Key(2), instance, assign_at_random(Key(1), instance))
    Deployment(8 vehicles, 30 visits)
    """
    fleet, weights = fleet_of(instance, deployment), _weights(alpha, beta, gamma)
    if trails is None:  # blank trails give the myopic table, and need no second program
        trails, weights = blank_trails(instance), _weights(0, 0, 1)
    built = _build(words_of(key), fleet, weights | {"trails": padded_trails(instance, trails)})
    routes = list(deployment.routes)
    for at, route in enumerate(routes):
        customers = built.customers[at][built.customers[at] >= 0].tolist()
        if len(customers) > len(route.customers):
            routes[at] = Route(customers, vehicle_type=route.vehicle_type, depot=built.depots[at])
    return attrs.evolve(deployment, routes=tuple(routes))


def _weights(alpha: float, beta: float, gamma: float) -> dict[str, Any]:
    weights = checked(alpha=alpha, beta=beta, gamma=gamma)
    if not any(weights.values()):
        raise InputError("one of alpha, beta and gamma must be above zero")
    return weights
