"""The figures and violations of each route on its own."""

from typing import NamedTuple

from vrpfn.jax._arrays import NONE, entries, excess
from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._clock import Kept, keep_schedule
from vrpfn.jax._loads import load_faults
from vrpfn.jax._runtime import Array, jax, jnp, lax
from vrpfn.jax._schedule import Timing, best_starts
from vrpfn.jax._stops import Arcs, Stops, row_sums, stops_of, travel_of
from vrpfn.jax._tables import CHOSEN_TIMES, Tables, Windows, time_at
from vrpfn.model import UnsupportedRuleError


class Figures(NamedTuple):
    cost: Array
    length: Array
    load: Array
    finish: Array
    duration: Array
    violation: Array


class Visits(NamedTuple):
    """The routes with what the instance says about them. `busy` is the time without waits."""

    stops: Stops
    timing: Timing
    lengths: Arcs
    amounts: Array
    length: Array
    load: Array
    busy: Array


def visits_of(tables: Tables, routes: RouteBatch, measured: Arcs | None) -> Visits:
    stops = stops_of(tables, routes)
    if CHOSEN_TIMES in tables.rules and stops.starts is None:
        raise UnsupportedRuleError(
            "vrpfn.jax does not choose times under breaks, or under paid time with several windows or soft deadlines; "
            "give the batch its starts, as vrpfn.evaluation.schedule writes them"
        )
    kinds, (lengths, times) = stops.kinds, travel_of(tables, stops, measured)
    amounts = entries(tables.demands, stops.places)
    if stops.amounts is not None:
        amounts = jnp.where(stops.visits & ~jnp.isnan(stops.amounts), stops.amounts, amounts)
    services = jnp.zeros(amounts.shape) + time_at(tables, stops.vehicle_types[:, None], stops.places, amounts)
    if stops.trips is not None:
        services = jnp.where(stops.used & ~stops.visits, kinds.reload_time[:, None], services)
    length, load, travel, service = row_sums(lengths.into, amounts, times.into, services)
    busy = (travel + times.home) / kinds.speed + service
    return Visits(stops, _timing(tables, stops, times, services), lengths, amounts, length + lengths.home, load, busy)


def _timing(tables: Tables, stops: Stops, times: Arcs, services: Array) -> Timing:
    kinds, windows, releases = stops.kinds, tables.windows, None
    opens = jnp.maximum(tables.depot_opens[stops.depots], kinds.shift_opens)
    if tables.releases is not None:
        rows, trips = jnp.arange(len(opens))[:, None], stops.trips
        trips = jnp.zeros(services.shape, int) if trips is None else trips
        of_trips = jnp.zeros(services.shape).at[rows, trips].max(tables.releases[stops.places])
        opens = jnp.maximum(opens, of_trips[:, 0])
        if stops.trips is not None:
            releases = jnp.where(stops.used & ~stops.visits, of_trips[rows, trips], -jnp.inf)
    if windows is None and stops.trips is not None:
        windows = _depot_windows(tables)
    paid = (kinds.time_cost + kinds.overtime_cost > 0) & ~tables.makespan
    return Timing(
        legs=times.into / kinds.speed[:, None],
        services=services,
        releases=releases,
        windows=jax.tree.map(lambda table: table[stops.places], windows),
        way_home=times.home / kinds.speed,
        opens=opens,
        closes=jnp.minimum(_depot_closes(tables, stops), kinds.shift_closes),
        longest=kinds.max_duration if "max_duration" in tables.rules else None,
        paid=paid if "paid_time" in tables.rules else None,
    )


def _depot_windows(tables: Tables) -> Windows:
    """A window for each place, where only reloads have any."""
    places = jnp.arange(len(tables.demands))[:, None]
    opens = jnp.where(places < tables.depots, tables.depot_opens[places], -jnp.inf)
    return Windows(opens, jnp.where(places < tables.depots, tables.depot_closes[places], jnp.inf))


def _depot_closes(tables: Tables, stops: Stops) -> Array:
    return tables.depot_closes[jnp.where(stops.kinds.returns, stops.ends, stops.depots)]


def figures_of(tables: Tables, visits: Visits, chosen: Array | None = None) -> tuple[Figures, Array | None]:
    """The figures, and the starts unless nothing needs them. `chosen` are the stops' windows, if they are settled."""
    stops, timing, kinds, length = visits.stops, visits.timing, visits.stops.kinds, visits.length
    if timing.windows is None and stops.starts is None and tables.deadlines is None:
        none, starts = jnp.zeros(len(length)), None
        kept = Kept(timing.opens, timing.opens + visits.busy, none, none, none)
    else:
        found = best_starts(timing, chosen)
        starts = found if stops.starts is None else jnp.where(jnp.isnan(stops.starts), found, stops.starts)
        kept = keep_schedule(tables, stops, timing, found)
    duration, time_cost = kept.finish - kept.departure, kept.late_cost
    untimely = kept.untimely + excess(duration, kinds.max_duration) + excess(kept.finish, _depot_closes(tables, stops))
    untimely += excess(kept.finish, kinds.shift_closes)
    if "paid_time" in tables.rules:
        time_cost += kinds.time_cost * duration + kinds.overtime_cost * jnp.maximum(duration - kinds.overtime_after, 0)
    if "missing_arcs" in tables.rules:
        missing = jnp.isinf(visits.lengths.into + timing.legs).sum(1) + jnp.isinf(visits.lengths.home + timing.way_home)
        untimely, time_cost = jnp.where(missing > 0, missing, untimely), jnp.where(missing > 0, 0.0, time_cost)
    violation = untimely + kept.closed_out + load_faults(tables, stops, visits.amounts, visits.load)
    violation += _misplaced(tables, stops) + jnp.where(jnp.isinf(length), 0.0, excess(length, kinds.max_distance))
    cost = jnp.where(jnp.isinf(length), jnp.inf, kinds.fixed_cost + kinds.distance_cost * length + time_cost)
    figures = Figures(cost, length, visits.load, kept.finish, duration, violation)
    return jax.tree.map(lambda values: jnp.where(stops.sizes > 0, values, 0.0), figures), starts


def _misplaced(tables: Tables, stops: Stops) -> Array:
    """The count of wrong depots, skills lacked, regions beyond the first and stops beyond the limit."""
    faults = ((stops.kinds.home != NONE) & (stops.kinds.home != stops.depots)).astype(float)
    if tables.lacks is not None:
        faults += entries(tables.lacks, stops.vehicle_types[:, None], stops.places).sum(1)
    if tables.regions is not None:
        regions = lax.sort(tables.regions[stops.places])
        faults += ((regions[:, 1:] != regions[:, :-1]) & (regions[:, :-1] != NONE)).sum(1)
    if "max_stops" in tables.rules:
        faults += excess(stops.visits.sum(1), stops.kinds.max_stops)
    return faults
