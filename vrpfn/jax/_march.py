"""A whole colony as one batch: at each step every ant serves one more customer."""

from functools import reduce
from typing import Any, NamedTuple

from vrpfn.jax._arrays import NONE, entries, in_rows, tiny
from vrpfn.jax._draw import Luck, log_chance, luck_of, race, roulette
from vrpfn.jax._pheromone import LEAST_COST, moved
from vrpfn.jax._runtime import Array, jax, jnp, lax
from vrpfn.jax._tables import Tables
from vrpfn.jax._transition import Ant, TransitionRule, log_trail
from vrpfn.jax._vehicles import Ground, Vehicles, arrive, choose, survey, waiting
from vrpfn.model import InputError


class Guide(NamedTuple):
    """What steers the ants. Trails are in units of their first level, and have a column a place.

    `rho` is `None` if nothing wears. `ends` is whether an ant may end a route that somebody still fits.
    """

    arcs: Array
    vehicles: Array
    visibility: Array  # a logarithm, with beta in it
    rule: TransitionRule | None
    ends: bool
    alpha: Any
    rho: Any
    q0: Any


class Ants(NamedTuple):
    """A row an ant. `spare` counts its unused vehicles of each type, and `cost` leaves out the last way home."""

    vehicles: Vehicles
    unserved: Array
    spare: Array
    demand_left: Array
    cost: Array


class Wear(NamedTuple):
    """How often the colony has used each entry of the trails."""

    arcs: Array
    vehicles: Array
    logits: Array  # of all arcs as they are worn now, so that a race takes no logarithms; no gradient passes here


class _Way(NamedTuple):
    """An arc for each ant, and whether it takes it."""

    origins: Array
    targets: Array
    taken: Array


class Steps(NamedTuple):
    """A row a step and a column an ant: where it served, the vehicle if that began a route, and how likely it was."""

    places: Array
    vehicle_types: Array
    depots: Array
    log_probabilities: Array


def march(key: Array, ground: Ground, guide: Guide, present: Array) -> tuple[Ants, Wear, Steps]:
    """Build a plan for each ant that is `present`."""
    tables, size = ground.tables, len(present)
    ants = Ants(
        vehicles=waiting(tables, jnp.zeros(size, int)),
        unserved=present[:, None] & tables.is_customer,
        spare=jnp.tile(tables.fleet.available, (size, 1)),
        demand_left=jnp.full(size, tables.demands.sum()),
        cost=jnp.zeros(size),
    )
    logits = guide.alpha * log_trail(guide.arcs) + guide.visibility
    unworn = Wear(jnp.zeros(logits.shape, jnp.int32), jnp.zeros(guide.vehicles.shape, jnp.int32), logits)
    hop = _mean_hop(tables)

    def step(carry: tuple[Ants, Wear], draws: tuple[list[Luck], Array]) -> tuple[tuple[Ants, Wear], Steps]:
        ants, wear = carry
        place, begins, log_place = _next_places(ground, guide, ants, wear, logits, draws[0])
        moves, at = place != NONE, jnp.maximum(place, 0)
        weights = _vehicle_weights(ground, guide, ants, wear, hop, at)
        kinds = roulette(weights, draws[1])
        log_kind = jnp.log(jnp.where(begins, in_rows(weights, kinds), 1.0) / jnp.where(begins, weights.sum(1), 1.0))
        ants, way_home = _go_home(tables, ants, begins)
        ants, way_on = _serve(ground, ants, at, kinds, begins, moves)
        # One update for both: between two, XLA would copy the whole matrix.
        wear = _worn(guide, wear, jax.tree.map(jnp.append, way_home, way_on))
        wear = wear._replace(vehicles=wear.vehicles.at[kinds, at].add(begins))
        return (ants, wear), Steps(place, jnp.where(begins, kinds, NONE), ants.vehicles.depot, log_place + log_kind)

    # Draws are float32 in either precision: they take half the time, and a key gives the same ants in both.
    races, span = 1 + guide.ends, 2 * size + len(tables.demands)
    uniform = jax.random.uniform(key, (tables.most_customers, races * span + size), jnp.float32).astype(float)
    *for_races, for_vehicles = jnp.split(uniform, [span * (1 + number) for number in range(races)], axis=1)
    draws = [luck_of(numbers, size, guide.q0) for numbers in for_races], for_vehicles
    (ants, wear), steps = lax.scan(step, (ants, lax.stop_gradient(unworn)), draws)
    ants, way_home = _go_home(tables, ants, present)
    return ants, _worn(guide, wear, way_home), steps


def _next_places(
    ground: Ground, guide: Guide, ants: Ants, wear: Wear, unworn: Array, luck: list[Luck]
) -> tuple[Array, Array, Array]:
    """By the pseudo-random proportional rule (equation 11): the place, whether it begins a route, and its chance."""
    tables, vehicles = ground.tables, ants.vehicles
    on_the_road = (vehicles.place != NONE)[:, None]
    onward = survey(ground, vehicles).allowed & ants.unserved & on_the_road
    openers = _overlap(ants.spare > 0, ground.can_begin.T) & ants.unserved
    if guide.rule is None:
        from_here, from_depots = _looked_up(tables, guide, vehicles, wear, unworn)
    else:
        from_here, from_depots = _asked(tables, guide, ants, wear)
    here, first = (
        (from_here, from_depots) if guide.rule or guide.rho is None else _from_places(tables, vehicles, wear.logits)
    )
    if guide.ends:
        openers &= first > -jnp.inf
        home = jnp.arange(onward.shape[1]) == vehicles.depot[:, None]
        onward = (onward | home & openers.any(1, keepdims=True)) & (here > -jnp.inf)
        onward_place, opener = race(here, onward, luck[0]), race(first, openers, luck[1])
        goes_on = onward_place >= tables.depots
    else:
        goes_on = onward.any(1)
        either = goes_on[:, None]
        opener = race(jnp.where(either, here, first), jnp.where(either, onward, openers), luck[0])
        onward_place = jnp.where(goes_on, opener, NONE)
    opener = jnp.where(goes_on, NONE, opener)
    chance = log_chance(from_here, onward, onward_place, guide.q0) + log_chance(from_depots, openers, opener, guide.q0)
    return jnp.where(goes_on, onward_place, opener), opener != NONE, chance


def _from_places(tables: Tables, vehicles: Vehicles, logits: Array) -> tuple[Array, Array]:
    """The logits from where each ant stands, and those from whichever depot draws most."""
    return logits[jnp.maximum(vehicles.place, 0)], _of_best_depot(tables, logits[None, : len(tables.depot_opens)])


def _of_best_depot(tables: Tables, logits: Array) -> Array:
    real = jnp.arange(logits.shape[1]) < tables.depots
    # The gradient of a plain maximum is NaN if XLA works the logits out twice and rounds them differently.
    best = jnp.where(real[:, None], logits, -jnp.inf).argmax(1, keepdims=True)
    return jnp.take_along_axis(logits, best, axis=1)[:, 0]


def _looked_up(tables: Tables, guide: Guide, vehicles: Vehicles, wear: Wear, unworn: Array) -> tuple[Array, Array]:
    """What `_from_places` reads from `wear.logits`, worked out so that gradients pass."""
    if guide.rho is None:
        return _from_places(tables, vehicles, unworn)

    def logits(rows: Any) -> Array:
        return guide.alpha * log_trail(_trail(guide, wear, rows)) + guide.visibility[rows]

    return logits(jnp.maximum(vehicles.place, 0)), _of_best_depot(tables, logits(slice(len(tables.depot_opens)))[None])


def _asked(tables: Tables, guide: Guide, ants: Ants, wear: Wear) -> tuple[Array, Array]:
    """The user's logits from where each ant stands, and those from whichever depot draws most."""
    vehicles, shape = ants.vehicles, tables.demands.shape
    largest = jnp.where(tables.fleet.available > 0, tables.fleet.capacity, 0).max()

    def ask(place: Array, depot: Array, kind: Array, room: Array, clock: Array, unserved: Array) -> Array:
        assert guide.rule is not None
        logits = guide.rule(tables, Ant(place, depot, kind, room, clock, _trail(guide, wear, place), unserved))
        if getattr(logits, "shape", None) != shape:
            raise InputError(f"a transition rule must return a logit for each place, {shape}, not {logits!r:.60}")
        return jnp.where(jnp.isnan(logits), -jnp.inf, jnp.minimum(logits.astype(float), 1 / tiny()))

    def at_depots(unserved: Array) -> Array:
        depots = jnp.arange(len(tables.depot_opens) if "several_depots" in tables.rules else 1)
        kind = jnp.array(NONE)
        return jax.vmap(lambda depot: ask(depot, depot, kind, largest, tables.depot_opens[depot], unserved))(depots)

    place, depot = jnp.maximum(vehicles.place, 0), jnp.maximum(vehicles.depot, 0)
    here = jax.vmap(ask)(place, depot, vehicles.vehicle_type, vehicles.room, vehicles.clock, ants.unserved)
    return here, _of_best_depot(tables, jax.vmap(at_depots)(ants.unserved))


def _trail(guide: Guide, wear: Wear, at: Any) -> Array:
    return guide.arcs[at] if guide.rho is None else moved(guide.arcs[at], wear.arcs[at], guide.rho, 1.0)


def _overlap(these: Array, those: Array) -> Array:
    """Whether each row of `these` shares a true column with each row of `those`, compared a byte at a time."""
    words = zip(jnp.packbits(these, axis=1).T, jnp.packbits(those, axis=1).T, strict=True)
    return reduce(jnp.bitwise_or, (this[:, None] & that for this, that in words)) > 0


def _vehicle_weights(ground: Ground, guide: Guide, ants: Ants, wear: Wear, hop: Array, places: Array) -> Array:
    """The weight of each type for a route that begins at this place; its visibility is load per estimated cost."""
    tables, fleet = ground.tables, ground.tables.fleet
    able = (ants.spare > 0) & ground.can_begin.T[places]
    total, customers = tables.demands.sum(), jnp.maximum(tables.customers, 1).astype(float)
    load = jnp.minimum(fleet.capacity, ants.demand_left[:, None])
    share = jnp.maximum(jnp.where(total > 0, load / jnp.where(total > 0, total, 1.0), 1.0), 1 / customers**2)
    reach = jnp.where(able, entries(tables.distances, ground.first_depots.T[places], places[:, None]), 0.0)
    length = reach * (1 + fleet.returns) + share * customers * hop
    price = jnp.maximum(fleet.fixed_cost + fleet.distance_cost * length, LEAST_COST)
    trail = guide.vehicles.T[places]
    if guide.rho is not None:
        trail = moved(trail, wear.vehicles.T[places], guide.rho, 1.0)
    return jnp.where(able, jnp.maximum(trail * share / price, tiny()), 0.0)


def _mean_hop(tables: Tables) -> Array:
    """The mean distance to a customer from the place nearest to it."""
    places = jnp.arange(len(tables.distances))
    real = places < tables.depots + tables.customers
    nearest = jnp.where(real[:, None] & (places[:, None] != places), tables.distances, jnp.inf).min(0)
    return jnp.where(tables.is_customer & jnp.isfinite(nearest), nearest, 0.0).sum() / jnp.maximum(tables.customers, 1)


def _serve(ground: Ground, ants: Ants, places: Array, kinds: Array, begins: Array, moves: Array) -> tuple[Ants, _Way]:
    """The ants after their visits, and the arcs that led there."""
    tables, fleet = ground.tables, ground.tables.fleet
    after, origins, _, _ = arrive(ground, choose(begins, waiting(tables, kinds), ants.vehicles), places)
    cost = fleet.distance_cost[after.vehicle_type] * entries(tables.distances, origins, places)
    cost += jnp.where(begins, fleet.fixed_cost[kinds], 0.0)
    later = Ants(
        vehicles=choose(moves, after, ants.vehicles),
        unserved=ants.unserved & (jnp.arange(ants.unserved.shape[1]) != jnp.where(moves, places, NONE)[:, None]),
        spare=ants.spare - (jnp.arange(ants.spare.shape[1]) == jnp.where(begins, kinds, NONE)[:, None]),
        demand_left=ants.demand_left - jnp.where(moves, tables.demands[places], 0.0),
        cost=ants.cost + jnp.where(moves, cost, 0.0),
    )
    return later, _Way(origins, places, moves)


def _go_home(tables: Tables, ants: Ants, ending: Array) -> tuple[Ants, _Way]:
    """The ants once these have paid for ending their routes, and the arcs back to their depots."""
    kinds = ants.vehicles.vehicle_type
    returns = ending & (ants.vehicles.place != NONE) & tables.fleet.returns[kinds]
    arc = jnp.maximum(ants.vehicles.place, 0), jnp.maximum(ants.vehicles.depot, 0)
    cost = jnp.where(returns, tables.fleet.distance_cost[kinds] * entries(tables.distances, *arc), 0.0)
    return ants._replace(cost=ants.cost + cost), _Way(*arc, returns)


def _worn(guide: Guide, wear: Wear, way: _Way) -> Wear:
    """The local update (equation 12), once for each ant."""
    if guide.rho is None:
        return wear
    arc = way.origins, way.targets
    wear = wear._replace(arcs=wear.arcs.at[arc].add(way.taken))
    logits = guide.alpha * log_trail(_trail(guide, wear, arc)) + guide.visibility[arc]
    return wear._replace(logits=wear.logits.at[arc].set(lax.stop_gradient(logits)))
