"""A whole colony as one batch: at each step every ant serves one more customer."""

from functools import reduce
from typing import NamedTuple

from vrpfn.ants._draw import Luck, race
from vrpfn.ants._transition import attraction
from vrpfn.ants._vehicles import NONE, Ground, Vehicles, arrive, choose, survey, waiting
from vrpfn.evaluation.batch._jax import Array, entries, jitted, jnp, lax


class Rule(NamedTuple):
    alpha: float
    beta: float
    rho: float


class Scent(NamedTuple):
    """The trails in units of their first level, less 1, so that a local update is a multiplication."""

    arcs: Array
    vehicles: Array


class Ants(NamedTuple):
    """A row an ant. `spare` counts its unused vehicles of each type, and `cost` leaves out the last way home."""

    vehicles: Vehicles
    unserved: Array
    spare: Array
    demand_left: Array
    cost: Array


class Steps(NamedTuple):
    """A row a step and a column an ant: whom it served, and the vehicle type if that began a route."""

    customers: Array
    vehicle_types: Array


class _March(NamedTuple):
    ants: Ants
    scent: Scent
    pull: Array  # the attraction from each place to each customer
    steps: Steps


@jitted
def march(ground: Ground, scent: Scent, rule: Rule, present: Array, luck: Luck, *, timed: bool) -> tuple[Array, ...]:
    """Build a plan for each ant that is `present`, with two races a step and ant: customer, then vehicle."""
    tables, size, width = ground.tables, len(present), len(ground.tables.demands)
    unserved = present[:, None] & (jnp.arange(width) < tables.customers)
    spare = jnp.tile(tables.fleet.available, (size, 1))
    ants = Ants(
        waiting(tables, jnp.zeros(size, int)), unserved, spare, jnp.full(size, tables.demands.sum()), jnp.zeros(size)
    )
    pull = attraction(1 + scent.arcs, tables.distances, rule.alpha, rule.beta)
    pull = lax.dynamic_slice_in_dim(pull, tables.depots, width, axis=1)
    begun = _March(ants, scent, pull, Steps(*[jnp.full((width, size), NONE)] * 2))
    hop = _mean_hop(ground)

    def step(number: Array, now: _March) -> _March:
        customers, begins, moves = _next_customers(ground, now, Luck(luck.factors, luck.starts[number, 0]), timed)
        kinds = _next_vehicles(ground, now, hop, customers, Luck(luck.factors, luck.starts[number, 1]))
        scent, cost = _go_home(ground, now.ants, now.scent, rule, begins)
        ants, origins = _serve(ground, now.ants._replace(cost=cost), customers, kinds, begins, moves)
        arc = origins, tables.depots + customers
        scent = Scent(_wear(scent.arcs, arc, rule, moves), _wear(scent.vehicles, (kinds, customers), rule, begins))
        worn = attraction(1 + entries(scent.arcs, *arc), entries(tables.distances, *arc), rule.alpha, rule.beta)
        taken = jnp.where(moves, customers, NONE), jnp.where(begins, kinds, NONE)
        steps = Steps(
            *(
                lax.dynamic_update_index_in_dim(record, row, number, 0)
                for record, row in zip(now.steps, taken, strict=True)
            )
        )
        return _March(ants, scent, now.pull.at[origins, customers].set(worn), steps)

    ants, scent, _, steps = lax.fori_loop(0, tables.customers, step, begun)
    scent, cost = _go_home(ground, ants, scent, rule, present)
    return *scent, *steps, cost


def _next_customers(ground: Ground, now: _March, luck: Luck, timed: bool) -> tuple[Array, Array, Array]:
    """The pseudo-random proportional rule (equation 11). An ant begins a new route only when nobody fits its last."""
    ants, tables = now.ants, ground.tables
    onward = survey(ground, ants.vehicles, timed).allowed & ants.unserved & (ants.vehicles.place != NONE)[:, None]
    has_vehicle = _overlap(ants.spare > 0, ground.can_begin.T)
    depots = jnp.arange(len(tables.depot_opens))[:, None] < tables.depots
    from_depots = jnp.where(depots, now.pull[: len(depots)], 0.0).max(0)
    from_here = now.pull[jnp.maximum(ants.vehicles.place, 0)]
    weights = jnp.where(onward, from_here, jnp.where(has_vehicle & ants.unserved, from_depots, 0.0))
    customers, moves, goes_on = race(weights, *luck, favoured=onward)
    return customers, moves & ~goes_on, moves


def _overlap(these: Array, those: Array) -> Array:
    """Whether each row of `these` shares a true column with each row of `those`, compared a byte at a time."""
    words = zip(jnp.packbits(these, axis=1).T, jnp.packbits(those, axis=1).T, strict=True)
    return reduce(jnp.bitwise_or, (this[:, None] & that for this, that in words)) > 0


def _next_vehicles(ground: Ground, now: _March, hop: Array, customers: Array, luck: Luck) -> Array:
    """Draw a spare vehicle for a route that begins with this customer; its visibility is load per estimated cost."""
    tables, fleet = ground.tables, ground.tables.fleet
    total = tables.demands.sum()
    share = jnp.where(total > 0, jnp.minimum(fleet.capacity, now.ants.demand_left[:, None]) / total, 1.0)
    share = jnp.maximum(share, 1 / tables.customers**2)
    reach = entries(tables.distances, ground.first_depots.T[customers], tables.depots + customers[:, None])
    length = reach * (1 + fleet.returns) + share * tables.customers * hop
    price = jnp.maximum(fleet.fixed_cost + fleet.distance_cost * length, 1e-9)
    weights = jnp.maximum(1 + now.scent.vehicles.T[customers], 1e-100) * share / price
    return race(jnp.where((now.ants.spare > 0) & ground.can_begin.T[customers], weights, 0.0), *luck)[0]


def _mean_hop(ground: Ground) -> Array:
    """The mean distance to a customer from the place nearest to it."""
    tables, places = ground.tables, jnp.arange(len(ground.tables.distances))
    real = places < tables.depots + tables.customers
    nearest = jnp.where(real[:, None] & (places[:, None] != places), tables.distances, jnp.inf).min(0)
    return jnp.where(real & (places >= tables.depots) & jnp.isfinite(nearest), nearest, 0.0).sum() / tables.customers


def _serve(
    ground: Ground, ants: Ants, customers: Array, kinds: Array, begins: Array, moves: Array
) -> tuple[Ants, Array]:
    """The ants after their visits, and the places that they came from."""
    tables, fleet = ground.tables, ground.tables.fleet
    after, origins, _, _ = arrive(ground, choose(begins, waiting(tables, kinds), ants.vehicles), customers, False)
    cost = fleet.distance_cost[after.vehicle_type] * entries(tables.distances, origins, after.place)
    cost += jnp.where(begins, fleet.fixed_cost[kinds], 0.0)
    later = Ants(
        vehicles=choose(moves, after, ants.vehicles),
        unserved=ants.unserved & (jnp.arange(ants.unserved.shape[1]) != jnp.where(moves, customers, NONE)[:, None]),
        spare=ants.spare - (jnp.arange(ants.spare.shape[1]) == jnp.where(begins, kinds, NONE)[:, None]),
        demand_left=ants.demand_left - jnp.where(moves, tables.demands[customers], 0.0),
        cost=ants.cost + jnp.where(moves, cost, 0.0),
    )
    return later, origins


def _go_home(ground: Ground, ants: Ants, scent: Scent, rule: Rule, ending: Array) -> tuple[Scent, Array]:
    """The trails and the costs once these ants have ended their routes."""
    tables, kinds = ground.tables, ants.vehicles.vehicle_type
    returns = ending & (ants.vehicles.place != NONE) & tables.fleet.returns[kinds]
    arc = jnp.maximum(ants.vehicles.place, 0), jnp.maximum(ants.vehicles.depot, 0)
    cost = jnp.where(returns, tables.fleet.distance_cost[kinds] * entries(tables.distances, *arc), 0.0)
    return scent._replace(arcs=_wear(scent.arcs, arc, rule, returns)), ants.cost + cost


def _wear(trail: Array, used: tuple[Array, Array], rule: Rule, where: Array) -> Array:
    """The local update (equation 12), once for each ant."""
    return trail.at[used].multiply(jnp.where(where, 1 - rule.rho, 1.0))
