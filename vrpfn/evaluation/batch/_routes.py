"""The figures and violations of each route on its own."""

from typing import NamedTuple

from vrpfn.evaluation.batch._jax import Array, entries, excess, jax, jitted, jnp, lax
from vrpfn.evaluation.batch._rows import Rows
from vrpfn.evaluation.batch._schedule import Timing, inside, least_run
from vrpfn.evaluation.batch._tables import ANY, Fleet, Tables


class Figures(NamedTuple):
    cost: Array
    length: Array
    load: Array
    finish: Array
    duration: Array
    violation: Array


class Visits(NamedTuple):
    """The routes with what the instance says about them. `busy` is the time without waits."""

    kinds: Fleet
    timing: Timing
    lengths: Array
    amounts: Array
    length_home: Array
    length: Array
    load: Array
    busy: Array


@jitted
def route_figures(tables: Tables, rows: Rows, *, gaps: bool) -> Figures:
    visits = visits_of(tables, rows)
    floors = jnp.zeros(visits.timing.used.shape, int)
    found = None if tables.windows is None else least_run(tables.windows, visits.timing, floors).starts
    return figures_of(tables, rows, visits, starts_of(rows, visits.timing, found), gaps)


def visits_of(tables: Tables, rows: Rows) -> Visits:
    kinds = jax.tree.map(lambda column: column[rows.vehicle_types], tables.fleet)
    places, nowhere = rows.places.astype(jnp.uint32), tables.distances.shape[1] - 1
    before, here, end = places[:, :-1], places[:, 1:], _at(places, rows.sizes)
    used = here != nowhere
    customers = jnp.where(used, here.astype(int) - tables.depots, 0)

    def arcs(matrix: Array) -> tuple[Array, Array]:
        return entries(matrix, before, here), entries(matrix, end, places[:, 0])

    def by_place(column: Array) -> Array:
        return entries(lax.dynamic_update_slice(jnp.zeros(nowhere + 1), column, [tables.depots]), here)

    lengths, length_home = rows.measured or arcs(tables.distances)
    legs, way_home = (lengths, length_home) if tables.durations is None else arcs(tables.durations)
    length_home, way_home = (jnp.where(kinds.returns, arc, 0.0) for arc in (length_home, way_home))
    amounts = by_place(tables.demands)
    if rows.amounts is not None:
        amounts = jnp.where(used & ~jnp.isnan(rows.amounts), rows.amounts, amounts)
    services = jnp.zeros(used.shape) if tables.service_times is None else by_place(tables.service_times)
    services += time_for(tables, rows.vehicle_types[:, None], customers, amounts)
    length, load, travel, service = _row_sums(lengths, amounts, legs, services)

    hours = tables.depot_opens[places[:, 0]], tables.depot_closes[places[:, 0]], kinds.max_duration
    timing = Timing(customers, used, legs / kinds.speed[:, None], services, way_home / kinds.speed, *hours)
    busy = (travel + way_home) / kinds.speed + service
    return Visits(kinds, timing, lengths, amounts, length_home, length + length_home, load, busy)


def _row_sums(*arrays: Array) -> tuple[Array, ...]:
    # One reduction of them all becomes one pass over the routes; separate sums store each array first.
    zeros = tuple(jnp.zeros((), array.dtype) for array in arrays)
    return lax.reduce(arrays, zeros, lambda sums, terms: tuple(map(jnp.add, sums, terms)), (1,))


def _at(array: Array, columns: Array) -> Array:
    return array[jnp.arange(len(array)), columns]


def time_for(tables: Tables, vehicle_types: Array, customers: Array, amounts: Array) -> Array:
    """How long these amounts take, on top of the service time."""
    if tables.rates is None:
        return jnp.zeros(())
    rates = tables.rates[vehicle_types, customers]
    return amounts / jnp.where(rates > 0, rates, jnp.inf)


def starts_of(rows: Rows, timing: Timing, found: Array | None) -> Array | None:
    """The starts that a route states, or else those found. With neither, nobody waits and no starts are needed."""
    if rows.starts is None:
        return found
    if found is None:
        found = timing.opens[:, None] + jnp.cumsum(timing.legs + timing.services, axis=1) - timing.services
    return jnp.where(jnp.isnan(rows.starts), found, rows.starts)


def figures_of(tables: Tables, rows: Rows, visits: Visits, starts: Array | None, gaps: bool) -> Figures:
    kinds, timing = visits.kinds, visits.timing
    length, load = visits.length, visits.load
    if starts is None:
        departure, finish, untimely = timing.opens, timing.opens + visits.busy, jnp.zeros(())
    else:
        departure, finish, untimely = _keep_schedule(tables, timing, starts, jnp.maximum(rows.sizes - 1, 0))
    untimely += excess(finish - departure, timing.longest) + excess(finish, timing.closes)
    if gaps:
        missing = jnp.isinf(visits.lengths + timing.legs).sum(1) + jnp.isinf(visits.length_home + timing.way_home)
        untimely = jnp.where(missing > 0, missing, untimely)
    violation = untimely + excess(load, kinds.capacity) + _misplaced(tables, rows, visits)
    cost = jnp.where(jnp.isinf(length), jnp.inf, kinds.fixed_cost + kinds.distance_cost * length)
    figures = Figures(cost, length, load, finish, finish - departure, violation)
    return jax.tree.map(lambda values: jnp.where(rows.sizes > 0, values, 0.0), figures)


def _keep_schedule(tables: Tables, timing: Timing, starts: Array, last: Array) -> tuple[Array, Array, Array]:
    """The departure, the finish, and by how much the visits start before the vehicle arrives or outside windows."""
    first_leg, ends = timing.legs[:, 0], starts + timing.services
    departure = jnp.where(jnp.isinf(first_leg), timing.opens, jnp.maximum(timing.opens, starts[:, 0] - first_leg))
    misses = excess(jnp.concatenate([departure[:, None], ends[:, :-1]], axis=1) + timing.legs, starts)
    if (windows := tables.windows) is not None:
        at, time = timing.customers, starts[..., None]
        nearest = jnp.maximum(windows.opens[at] - time, time - windows.closes[at]).min(-1)
        misses += jnp.where(inside(windows, at, starts, starts), 0.0, nearest)
    return departure, _at(ends, last) + timing.way_home, jnp.where(timing.used, misses, 0.0).sum(1)


def _misplaced(tables: Tables, rows: Rows, visits: Visits) -> Array:
    """The count of wrong depots, skills lacked and regions beyond the first."""
    customers, used, home = visits.timing.customers, visits.timing.used, visits.kinds.home
    faults = ((home != ANY) & (home != rows.places[:, 0])).astype(float)
    if tables.rates is not None:
        faults += (used & (tables.rates[rows.vehicle_types[:, None], customers] == 0)).sum(1)
    if tables.regions is not None:
        regions = lax.sort(jnp.where(used, tables.regions[customers], ANY))
        faults += ((regions[:, 1:] != regions[:, :-1]) & (regions[:, :-1] != ANY)).sum(1)
    return faults
