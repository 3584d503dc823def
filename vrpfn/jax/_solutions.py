"""The figures and violations of whole solutions, whose routes lie in one batch with the number of their owner."""

from typing import Any, NamedTuple

from vrpfn.jax._arrays import NONE, exceeds, excess
from vrpfn.jax._routes import Visits, figures_of
from vrpfn.jax._runtime import Array, jnp, lax
from vrpfn.jax._schedule import first_open, has_choice, inside, least_windows
from vrpfn.jax._tables import Choices, Tables
from vrpfn.model._tolerance import LEAST_SHARE


class Totals(NamedTuple):
    objective: Array
    cost: Array
    length: Array
    load: Array
    makespan: Array
    total_time: Array
    violation: Array


class _Calls(NamedTuple):
    """Gathers a value a stop into a table with a row a solution and a column a place."""

    shape: tuple[int, int]
    owners: Array
    columns: Array  # out of range for padding and reloads

    def gather(self, how: str, values: Any, initial: Any) -> Array:
        return getattr(jnp.full(self.shape, initial).at[self.owners, self.columns], how)(values, mode="drop")


def totals_of(tables: Tables, visits: Visits, owners: Array, size: int) -> Totals:
    stops, width = visits.stops, len(tables.demands)
    calls = _Calls((size, width), owners[:, None], jnp.where(stops.visits, stops.places, width))
    counts = calls.gather("add", 1, 0)
    chosen = _common_windows(visits, calls, counts > 1) if has_choice(visits.timing) else None
    routes, starts = figures_of(tables, visits, chosen)

    def total(values: Array) -> Array:
        return jnp.zeros(size).at[owners].add(values)

    fleet = jnp.zeros((size, len(tables.fleet.available))).at[owners, stops.vehicle_types].add(stops.sizes > 0)
    faults = total(routes.violation) + excess(fleet, tables.fleet.available).sum(1)
    faults += jnp.where(tables.is_customer, _service_faults(tables, visits, starts, calls, counts), 0.0).sum(1)
    cost, makespan = total(routes.cost), jnp.zeros(size).at[owners].max(routes.finish)
    if tables.choices is not None:
        cost += jnp.where(counts == 0, tables.choices.prizes, 0.0).sum(1)
        faults += _group_faults(tables.choices, counts > 0)
    objective = jnp.where(tables.makespan, makespan, cost)
    return Totals(objective, cost, total(routes.length), total(routes.load), makespan, total(routes.finish), faults)


def _common_windows(visits: Visits, calls: _Calls, shared: Array) -> Array:
    """The window of each stop, once that of each shared customer is raised until every route can keep it."""
    stops, timing = visits.stops, visits.timing
    assert timing.windows is not None

    def common(chosen: Array) -> Array:
        return (calls.gather("max", chosen, 0) * shared)[calls.owners, stops.places]

    def raise_floors(carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        floors = carry[1]
        chosen = least_windows(timing, floors)
        raised = jnp.maximum(common(jnp.where(stated, floors, chosen)), floors)
        return (raised > floors).any(), raised, chosen

    given = jnp.full(stops.used.shape, jnp.nan) if stops.starts is None else stops.starts
    stated = ~jnp.isnan(given)
    floors = common(jnp.where(stated, first_open(timing.windows, given), 0))
    return lax.while_loop(lambda carry: carry[0], raise_floors, (jnp.array(True), floors, floors))[2]


def _service_faults(tables: Tables, visits: Visits, starts: Array | None, calls: _Calls, counts: Array) -> Array:
    """The excess of the first rule that each customer's service breaks, in the reference evaluator's order."""
    demands, shared, sharing = tables.demands, counts > 1, "split_service" in tables.rules
    repeated = shared
    if sharing:
        whole = ~tables.sharing | (demands == 0) | (False if tables.shipments is None else tables.shipments != 0)
        repeated = shared & (whole | _twice_in_a_route(calls))
    unserved = 1.0 if tables.choices is None else jnp.where(tables.choices.optional, 0.0, 1.0)
    faults: list[tuple[Array, Any]] = [(counts == 0, unserved), (repeated, counts - 1.0)]
    if sharing or visits.stops.amounts is not None:
        total, least = calls.gather("add", visits.amounts, 0.0), calls.gather("min", visits.amounts, jnp.inf)
        faults.append((exceeds(total, demands) | exceeds(demands, total), jnp.abs(total - demands)))
        faults.append((exceeds(0.0, least), -least))
        faults.append((shared & exceeds(LEAST_SHARE * demands, least), LEAST_SHARE * demands - least))
    if sharing and starts is not None and tables.windows is not None and visits.timing.windows is not None:
        each_inside = calls.gather("min", inside(visits.timing.windows, starts, starts), True)
        span = calls.gather("min", starts, jnp.inf), calls.gather("max", starts, -jnp.inf)
        faults.append((shared & each_inside & ~inside(tables.windows, *span), 1.0))
    result = jnp.zeros(counts.shape)
    for broken, amount in reversed(faults):
        result = jnp.where(broken, amount, result)
    return result


def _twice_in_a_route(calls: _Calls) -> Array:
    ordered = lax.sort(calls.columns)
    return calls._replace(columns=ordered[:, 1:]).gather("max", ordered[:, 1:] == ordered[:, :-1], False)


def _group_faults(choices: Choices, served: Array) -> Array:
    """How far the number of members served is from one, over all groups."""
    members = jnp.zeros(served.shape).at[:, choices.groups].add(served & (choices.groups != NONE))
    return jnp.where(choices.groups == jnp.arange(served.shape[1]), jnp.abs(members - 1), 0.0).sum(1)
