"""Vehicles as ants: which vehicle serves which customer next (Yakıcı 2017, equations 16 and 17)."""

from typing import Any, NamedTuple

import attrs
import numpy as np

from vrpfn.ants._deployment import Deployment, region_numbers
from vrpfn.ants._draw import normalised, roulette
from vrpfn.ants._trails import Trails, check_trails
from vrpfn.ants._vehicles import NONE, Ground, Vehicles, arrive, choose, ground_of, is_timed, survey, under_way
from vrpfn.evaluation.batch._jax import Array, bucket, jax, jitted, jnp, lax, padded
from vrpfn.model import InputError, Instance, Key, Route
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats

_SOONEST = 1e-12  # stands in for a visit that takes no time at all
_FAINTEST = 1e-300  # a visit that is allowed keeps a chance when no trail leads to it


class _Scene(NamedTuple):
    """`nodes` and `edges` are the trails times their weights."""

    ground: Ground
    vehicles: Vehicles
    present: Array
    unserved: Array
    nodes: Array
    edges: Array
    gamma: float


def myopic_table(instance: Instance, deployment: Deployment) -> Floats:
    """The probability of each pair of vehicle and next customer, in proportion to 1 / the time it would finish.

    The whole table adds up to 1. A pair that breaks a rule, or crosses the vehicle's region, has 0.

    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (3, 0)])
    >>> myopic_table(instance, Deployment([Route([]), Route([])], [None, None])).tolist()
    [[0.375, 0.125], [0.375, 0.125]]
    """
    return _table_of(instance, deployment, _scene(instance, deployment, None, 0, 0, 1))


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
    check_trails(instance, trails)
    return _table_of(instance, deployment, _scene(instance, deployment, trails, alpha, beta, gamma))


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
    scene = _scene(instance, deployment, trails, alpha, beta, gamma)
    draws = padded(key.numpy().random((len(instance.customers), 2)), (len(scene.unserved), 2))
    movers, customers, depots = _build(scene, draws, timed=is_timed(instance))
    routes = list(deployment.routes)
    for at in np.unique(movers[movers != NONE]):
        route, more = routes[at], customers[movers == at].tolist()
        routes[at] = Route((*route.customers, *more), vehicle_type=route.vehicle_type, depot=depots[at])
    return attrs.evolve(deployment, routes=tuple(routes))


def _scene(instance: Instance, deployment: Deployment, trails: Trails | None, *weights: float) -> _Scene:
    alpha, beta, gamma = map(fields.amount, weights, ("alpha", "beta", "gamma"))
    if not alpha + beta + gamma:
        raise InputError("one of alpha, beta and gamma must be above zero")
    ground, regions = ground_of(instance), region_numbers(instance, deployment)
    size = bucket(len(regions))
    vehicles, unserved = under_way(instance, deployment.routes, regions, size)
    shapes = (size, len(unserved)), (len(instance.vehicle_types), *ground.tables.distances.shape)
    nodes: Any
    edges: Any
    if trails is None:
        nodes, edges, gamma = np.zeros(shapes[0]), np.zeros(shapes[1]), 1.0
    else:
        check_trails(instance, trails)
        nodes, edges = padded(alpha * trails.nodes, shapes[0]), padded(beta * trails.edges, shapes[1])
    return _Scene(ground, vehicles, padded([True] * len(regions), (size,), dtype=bool), unserved, nodes, edges, gamma)  # type: ignore[arg-type]


def _table_of(instance: Instance, deployment: Deployment, scene: _Scene) -> Floats:
    return _table(scene, timed=is_timed(instance))[: len(deployment.routes), : len(instance.customers)]


@jitted
def _table(scene: _Scene, *, timed: bool) -> Array:
    return normalised(_weights(scene, jnp.arange(len(scene.present)), timed), None)


def _weights(scene: _Scene, rows: Array, timed: bool) -> Array:
    """The numerators of equation 17 for some of the vehicles."""
    next_visit = survey(scene.ground, jax.tree.map(lambda column: column[rows], scene.vehicles), timed)
    edges = scene.edges[next_visit.vehicles.vehicle_type, next_visit.origin, next_visit.vehicles.place]
    weights = scene.nodes[rows] + edges + scene.gamma / jnp.maximum(next_visit.finish, _SOONEST)
    allowed = next_visit.allowed & scene.unserved & scene.present[rows, None]
    return jnp.where(allowed, jnp.maximum(weights, _FAINTEST), 0.0)


@jitted
def _build(scene: _Scene, draws: Array, *, timed: bool) -> tuple[Array, Array, Array]:
    """The vehicle and the customer of each step, and each vehicle's depot."""
    rows, columns = jnp.arange(len(scene.present)), jnp.arange(len(scene.unserved))

    def step(carry: tuple[Vehicles, Array, Array], draw: Array) -> tuple[Any, tuple[Array, Array]]:
        vehicles, unserved, weights = carry
        mover = roulette(weights.sum(1), draw[0])[None]
        customer = roulette(weights[mover[0]], draw[1])[None]
        moves = weights[mover, customer] > 0
        vehicles = choose(moves & (rows == mover), arrive(scene.ground, vehicles, customer, False).vehicles, vehicles)
        unserved &= ~moves | (columns != customer)
        row = _weights(scene._replace(vehicles=vehicles, unserved=unserved), mover, timed)
        weights = jnp.where(rows[:, None] == mover, row, weights * unserved)
        return (vehicles, unserved, weights), (jnp.where(moves, mover, NONE)[0], customer[0])

    (vehicles, _, _), steps = lax.scan(step, (scene.vehicles, scene.unserved, _weights(scene, rows, timed)), draws)
    return *steps, vehicles.depot
