"""The figures and violations of each route on its own."""

from typing import NamedTuple

from vrpfn.evaluation.batch._arrays import Rows
from vrpfn.evaluation.batch._jax import Array, entries, excess, jax, jitted, jnp, lax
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
    last: Array
    length_home: Array
    length: Array
    load: Array
    busy: Array


@jitted
def route_figures(tables: Tables, rows: Rows, *, gaps: bool) -> Figures:
    visits = visits_of(tables, rows)
    floors = jnp.zeros(rows.customers.shape, int)
    found = None if tables.windows is None else least_run(tables.windows, visits.timing, floors).starts
    return figures_of(tables, rows, visits, starts_of(rows, visits.timing, found), gaps)


def visits_of(tables: Tables, rows: Rows) -> Visits:
    used, customers = rows.customers >= 0, jnp.maximum(rows.customers, 0)
    kinds = jax.tree.map(lambda column: column[rows.vehicle_types], tables.fleet)
    places = customers + tables.depots
    before = jnp.concatenate([rows.depots[:, None], places[:, :-1]], axis=1)
    durations = tables.distances if tables.durations is None else tables.durations
    lengths, legs = (jnp.where(used, entries(matrix, before, places), 0.0) for matrix in (tables.distances, durations))
    amounts = entries(tables.demands, customers)
    if rows.amounts is not None:
        amounts = jnp.where(jnp.isnan(rows.amounts), amounts, rows.amounts)
    services = jnp.where(used, time_at(tables, rows.vehicle_types[:, None], customers, amounts), 0.0)
    amounts = jnp.where(used, amounts, 0.0)
    stops, length, load, travel, service = _row_sums(used.astype(jnp.int32), lengths, amounts, legs, services)

    last = jnp.maximum(stops - 1, 0)
    end, returns = _at(rows.customers, last) + tables.depots, (stops > 0) & kinds.returns
    length_home, way_home = (
        jnp.where(returns, matrix[end, rows.depots], 0.0) for matrix in (tables.distances, durations)
    )
    hours = tables.depot_opens[rows.depots], tables.depot_closes[rows.depots], kinds.max_duration
    timing = Timing(customers, used, legs / kinds.speed[:, None], services, way_home / kinds.speed, *hours)
    busy = (travel + way_home) / kinds.speed + service
    return Visits(kinds, timing, lengths, amounts, last, length_home, length + length_home, load, busy)


def _row_sums(*arrays: Array) -> tuple[Array, ...]:
    # One reduction of them all becomes one pass over the routes; separate sums store each array first.
    zeros = tuple(jnp.zeros((), array.dtype) for array in arrays)
    return lax.reduce(arrays, zeros, lambda sums, terms: tuple(map(jnp.add, sums, terms)), (1,))


def _at(array: Array, columns: Array) -> Array:
    return array[jnp.arange(len(array)), columns]


def time_at(tables: Tables, vehicle_types: Array, customers: Array, amounts: Array) -> Array:
    """How long each visit lasts."""
    time = jnp.zeros(()) if tables.service_times is None else tables.service_times[customers]
    if tables.rates is None:
        return time
    rates = tables.rates[vehicle_types, customers]
    return time + amounts / jnp.where(rates > 0, rates, jnp.inf)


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
        departure, finish, untimely = _keep_schedule(tables, timing, starts, visits.last)
    untimely += excess(finish - departure, timing.longest) + excess(finish, timing.closes)
    if gaps:
        missing = jnp.isinf(visits.lengths + timing.legs).sum(1) + jnp.isinf(visits.length_home + timing.way_home)
        untimely = jnp.where(missing > 0, missing, untimely)
    violation = untimely + excess(load, kinds.capacity) + _misplaced(tables, rows, visits)
    cost = jnp.where(jnp.isinf(length), jnp.inf, kinds.fixed_cost + kinds.distance_cost * length)
    figures = Figures(cost, length, load, finish, finish - departure, violation)
    return jax.tree.map(lambda values: jnp.where(rows.customers[:, 0] >= 0, values, 0.0), figures)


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
    faults = ((home != ANY) & (home != rows.depots)).astype(float)
    if tables.rates is not None:
        faults += (used & (tables.rates[rows.vehicle_types[:, None], customers] == 0)).sum(1)
    if tables.regions is not None:
        regions = lax.sort(jnp.where(used, tables.regions[customers], ANY))
        faults += ((regions[:, 1:] != regions[:, :-1]) & (regions[:, :-1] != ANY)).sum(1)
    return faults
