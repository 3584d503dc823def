"""Vehicles as ants: which vehicle serves which customer next (Yakıcı 2017, equations 16 and 17).

A fleet is a `RouteBatch` with a row a vehicle, and the number of each vehicle's region. A vehicle whose region is
negative stays at home, which pads a fleet.
"""

from typing import Any, NamedTuple

from vrpfn.jax._arrays import NONE, entries, tiny, widened
from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._draw import normalised, roulette
from vrpfn.jax._records import check_kind, unchecked
from vrpfn.jax._runtime import Array, jax, jnp, lax, traceable
from vrpfn.jax._tables import Tables, by_customer, by_place
from vrpfn.jax._trails import Trails
from vrpfn.jax._vehicles import Ground, Vehicles, arrive, choose, ground_of, survey, under_way
from vrpfn.model import InputError

_SOONEST = 1e-12  # stands in for a visit that takes no time at all


class _Scene(NamedTuple):
    """`nodes` and `edges` are the trails times their weights, with a column a place."""

    ground: Ground
    vehicles: Vehicles
    present: Array
    unserved: Array
    nodes: Array | None
    edges: Array | None
    gamma: Any


@traceable()
def myopic_table(tables: Tables, routes: RouteBatch, regions: Any) -> Array:
    """The probability of each pair of vehicle and next customer, in proportion to 1 / the time it would finish.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (1, 0), (3, 0)]))
    >>> print(myopic_table(tables, RouteBatch([[-1]]), [0])[0, :2].round(2))
    [0.75 0.25]
    """
    return _table(_scene(tables, routes, regions, None, 0.0, 0.0, 1.0))


@traceable()
def global_table(
    tables: Tables,
    routes: RouteBatch,
    regions: Any,
    trails: Trails,
    *,
    alpha: Any = 0.1,
    beta: Any = 0.1,
    gamma: Any = 0.1,
) -> Array:
    """Like `myopic_table`, in proportion to `alpha` x node trail + `beta` x edge trail + `gamma` / finish.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (1, 0), (2, 0)]))
    >>> trails = Trails([[0, 1.25]], [[[0] * 3] * 3], [[[0]]])
    >>> print(global_table(tables, RouteBatch([[-1]]), [0], trails)[0, :2].round(2))
    [0.25 0.75]
    """
    check_kind(trails, Trails)
    return _table(_scene(tables, routes, regions, trails, alpha, beta, gamma))


@traceable()
def build_routes(
    key: Any,
    tables: Tables,
    routes: RouteBatch,
    regions: Any,
    *,
    trails: Trails | None = None,
    alpha: Any = 0.1,
    beta: Any = 0.1,
    gamma: Any = 0.1,
) -> RouteBatch:
    """Extend the routes, a customer at a time, by `global_table`, or by `myopic_table` if there are no `trails`.

    >>> from vrpfn import Instance
    >>> from vrpfn.jax import tables_of
    >>> tables = tables_of(Instance.from_arrays([(0, 0), (1, 0), (3, 0)]))
    >>> build_routes(jax.random.key(1), tables, RouteBatch([[1]]), [0]).customers[:, :3].tolist()
    [[1, 0, -1]]
    """
    scene = _scene(tables, routes, regions, trails, alpha, beta, gamma)
    rows = jnp.arange(len(scene.present))

    def step(carry: tuple[Vehicles, Array, Array, Array], draw: Array) -> tuple[Any, tuple[Array, ...]]:
        vehicles, unserved, sizes, weights = carry
        totals = jnp.matmul(weights, unserved.astype(float), precision="highest")
        mover, moves = roulette(totals, draw[0]), totals.sum() > 0
        place, moving = roulette(weights[mover] * unserved, draw[1]), moves & (rows == mover)
        vehicles = choose(moving, arrive(scene.ground, vehicles, place[None]).vehicles, vehicles)
        unserved &= ~moves | (jnp.arange(len(unserved)) != place)
        row = _weights(scene._replace(vehicles=vehicles, unserved=unserved), mover[None])
        later = vehicles, unserved, sizes + moving, lax.dynamic_update_slice_in_dim(weights, row, mover, 0)
        return later, (jnp.where(moves, mover, len(rows)), sizes[mover], place - tables.depots)

    begun = scene.vehicles, scene.unserved, (routes.customers >= 0).sum(1), _weights(scene, rows)
    draws = jax.random.uniform(key, (tables.most_customers, 2))
    (vehicles, *_), (movers, positions, customers) = lax.scan(step, begun, draws)
    table = widened(routes.customers, (len(rows), max(routes.customers.shape[1], tables.most_customers)), NONE)
    return unchecked(
        RouteBatch,
        customers=table.at[movers, positions].set(customers.astype(table.dtype), mode="drop"),
        vehicle_types=routes.vehicle_types,
        depots=jnp.maximum(vehicles.depot, 0).astype(routes.depots.dtype),
    )


def _scene(
    tables: Tables, routes: RouteBatch, regions: Any, trails: Trails | None, alpha: Any, beta: Any, gamma: Any
) -> _Scene:
    ground, regions = ground_of(tables), jnp.asarray(regions, int)
    vehicles, unserved = under_way(ground, routes, regions)
    if trails is None:
        return _Scene(ground, vehicles, regions >= 0, unserved, None, None, 1.0)
    if len(trails.nodes) != len(regions):
        raise InputError(f"the trails are for {len(trails.nodes)} vehicles, but the fleet has {len(regions)}")
    edges = widened(beta * trails.edges, (len(trails.edges), *tables.distances.shape))
    return _Scene(ground, vehicles, regions >= 0, unserved, by_place(tables, alpha * trails.nodes), edges, gamma)


def _table(scene: _Scene) -> Array:
    return by_customer(scene.ground.tables, normalised(_weights(scene, jnp.arange(len(scene.present))), None))


def _weights(scene: _Scene, rows: Array) -> Array:
    """The numerators of equation 17 for some of the vehicles. A visit that is allowed always keeps a chance."""
    visit = survey(scene.ground, jax.tree.map(lambda column: column[rows], scene.vehicles))
    allowed = visit.allowed & scene.unserved & scene.present[rows, None]
    weights = scene.gamma / jnp.maximum(jnp.where(allowed, visit.finish, 1.0), _SOONEST)
    if scene.nodes is not None and scene.edges is not None:
        arcs = visit.vehicles.vehicle_type, visit.origin, visit.vehicles.place
        weights += scene.nodes[rows] + entries(scene.edges, *arcs)
    return jnp.where(allowed, jnp.maximum(weights, tiny()), 0.0)
