"""The places that routes pass, reloads included, and the arcs between them."""

import math
from typing import Any, NamedTuple

from vrpfn.jax._arrays import NONE, entries, in_rows, widened
from vrpfn.jax._batch import RouteBatch
from vrpfn.jax._layout import TABLE_SCOPE
from vrpfn.jax._records import check_kind
from vrpfn.jax._runtime import Array, jax, jnp, lax
from vrpfn.jax._tables import Fleet, Tables, check_scope, places_of


class Stops(NamedTuple):
    """A row a route, and a column a visit or reload. `places` is filled out with nowhere, so that sums need no mask.

    `trips` numbers each stop's trip, a reload going with the next; it is `None` if the batch has no reloads.
    """

    vehicle_types: Array
    kinds: Fleet
    depots: Array
    places: Array
    sizes: Array
    trips: Array | None
    amounts: Array | None
    starts: Array | None
    breaks: Array | None
    used: Array
    visits: Array  # used, and no reload
    ends: Array  # the depot where the route ends, or nowhere if it is open


class Arcs(NamedTuple):
    """A length or time for the arc into each stop, and for the way home."""

    into: Array
    home: Array


def rows_of(routes: RouteBatch) -> RouteBatch:
    """The batch with one axis of routes, and at least one stop."""
    check_kind(routes, RouteBatch)
    outer = routes.customers.shape[:-1]

    def flat(array: Array) -> Array:
        rows = array.reshape(math.prod(outer), *array.shape[len(outer) :])
        fill = jnp.nan if jnp.issubdtype(rows.dtype, jnp.floating) else NONE
        return widened(rows, (len(rows), 1), fill) if rows.shape[1:] == (0,) else rows

    return jax.tree.map(flat, routes)


def stops_of(tables: Tables, routes: RouteBatch) -> Stops:
    check_scope(TABLE_SCOPE, tables)
    kinds = jax.tree.map(lambda column: column[routes.vehicle_types], tables.fleet)
    places, amounts, starts, trips = places_of(tables, routes.customers), routes.amounts, routes.starts, None
    if routes.reloads is not None:
        places, amounts, starts = _with_reloads(tables, routes, places)
    used = visits = places != tables.nowhere
    sizes = _sizes(routes.customers)
    if routes.reloads is not None:
        visits = used & (places >= tables.depots)
        trips = jnp.cumsum(used & ~visits, axis=1)
        sizes += trips[:, -1]
    ends = jnp.where(kinds.end_depot == NONE, routes.depots, kinds.end_depot)
    ends = jnp.where(kinds.returns, ends, tables.nowhere).astype(places.dtype)
    times = amounts, starts, routes.breaks
    return Stops(routes.vehicle_types, kinds, routes.depots, places, sizes, trips, *times, used, visits, ends)


def _sizes(customers: Array) -> Array:
    """The number of customers in each row, by bisection: counting them would take another pass over the batch."""
    width = customers.shape[1]

    def halve(sizes: Array, stride: Array) -> tuple[Array, None]:
        longer = jnp.minimum(sizes + stride, width)
        return jnp.where(in_rows(customers, longer - 1) >= 0, longer, sizes), None

    return lax.scan(halve, jnp.zeros(len(customers), int), 1 << jnp.arange(width.bit_length())[::-1])[0]


def _with_reloads(tables: Tables, routes: RouteBatch, places: Array) -> tuple[Any, ...]:
    """The places, amounts and starts, with each reload put before its visit."""
    (count, width), reloading = places.shape, (routes.reloads >= 0) & (routes.customers >= 0)
    rows, columns = jnp.arange(count)[:, None], jnp.arange(width) + jnp.cumsum(reloading, axis=1)
    before = jnp.where(reloading, columns - 1, 2 * width)

    def merged(of_visits: Array | None, of_reloads: Array | None, fill: Any) -> Array | None:
        if of_visits is None:
            return None
        stops = jnp.full((count, 2 * width), fill, of_visits.dtype).at[rows, columns].set(of_visits)
        return stops if of_reloads is None else stops.at[rows, before].set(of_reloads.astype(stops.dtype), mode="drop")

    return (
        merged(places, routes.reloads, tables.nowhere),
        merged(routes.amounts, None, jnp.nan),
        merged(routes.starts, routes.reload_starts, jnp.nan),
    )


def ends_of_arcs(stops: Stops) -> tuple[Arcs, Arcs]:
    """The places that the arcs leave, and those that they reach."""
    before = after_first(stops.depots.astype(stops.places.dtype), stops.places)
    return Arcs(before, in_rows(stops.places, jnp.maximum(stops.sizes - 1, 0))), Arcs(stops.places, stops.ends)


def arcs_of(tables: Tables, routes: RouteBatch) -> tuple[Array, Array, Array]:
    """A row a route: the origin and target of each arc, and whether it is driven."""
    origins, targets = (jnp.column_stack(arcs) for arcs in ends_of_arcs(stops_of(tables, routes)))
    return origins, targets, (origins != tables.nowhere) & (targets != tables.nowhere)


def travel_of(tables: Tables, stops: Stops, measured: Arcs | None) -> tuple[Arcs, Arcs]:
    """The lengths of the arcs, and their times at speed 1. `measured` holds the lengths where there is no matrix."""
    origins, targets = ends_of_arcs(stops)

    def read(matrix: Array) -> Arcs:
        return Arcs(*(entries(matrix, *ends) for ends in zip(origins, targets, strict=True)))

    lengths = measured or read(tables.distances)
    times = lengths if tables.durations is None else read(tables.durations)
    if (profiles := tables.profiles) is None:
        return lengths, times

    def by_profile(arcs: Arcs, numbers: Array) -> Arcs:
        own = numbers[stops.vehicle_types]
        into = entries(profiles.matrices, jnp.maximum(own, 0)[:, None], origins.into, targets.into)
        home = entries(profiles.matrices, jnp.maximum(own, 0), origins.home, targets.home)
        return Arcs(jnp.where(own[:, None] == NONE, arcs.into, into), jnp.where(own == NONE, arcs.home, home))

    return by_profile(lengths, profiles.distances), by_profile(times, profiles.durations)


def after_first(first: Array, rows: Array) -> Array:
    """The rows moved one column on, behind a new first column."""
    # XLA stores a concatenation, but reads through a padding.
    return jnp.where(jnp.arange(rows.shape[1]) == 0, first[:, None], jnp.pad(rows[:, :-1], ((0, 0), (1, 0))))


@jax.custom_jvp
def row_sums(*arrays: Array) -> tuple[Array, ...]:
    # One reduction of them all becomes one pass over the routes; separate sums store each array first.
    zeros = tuple(jnp.zeros((), array.dtype) for array in arrays)
    return tuple(lax.reduce(arrays, zeros, lambda sums, terms: tuple(map(jnp.add, sums, terms)), (1,)))


@row_sums.defjvp
def _row_sums_and_slopes(arrays: tuple[Array, ...], slopes: tuple[Array, ...]) -> Any:
    """JAX's own rule for such a reduction fails when one of the arrays is a constant."""
    return row_sums(*arrays), tuple(slope.sum(1) for slope in slopes)
