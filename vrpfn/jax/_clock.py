"""What follows from the times of routes: departure and finish, what they cost, and the rules that they break."""

from typing import NamedTuple

from vrpfn.jax._arrays import exceeds, excess, in_rows, widened
from vrpfn.jax._runtime import Array, jnp, lax
from vrpfn.jax._schedule import Timing, inside
from vrpfn.jax._stops import Stops, after_first
from vrpfn.jax._tables import Tables


class Kept(NamedTuple):
    """An entry a route. `untimely` means nothing on a route over a missing arc; `closed_out` always holds."""

    departure: Array
    finish: Array
    late_cost: Array
    untimely: Array
    closed_out: Array  # reloads outside their depots' windows


class _Pauses(NamedTuple):
    """A row a route and a column a break, in the order of time; infinite where there is none."""

    begins: Array
    ends: Array


def keep_schedule(tables: Tables, stops: Stops, timing: Timing, found: Array) -> Kept:
    """Follow the starts and breaks that a route states, or else the starts that were found."""
    stated = jnp.zeros(len(found), bool) if stops.starts is None else (stops.visits & ~jnp.isnan(stops.starts)).any(1)
    pauses, untimely = _pauses(tables, stops, stated)
    starts = found if stops.starts is None else jnp.where(stated[:, None], stops.starts, found)
    if stops.starts is not None:  # what is still NaN is padding, or a reload that begins when it can
        known = jnp.nan_to_num(starts, posinf=jnp.inf)
        soonest = _after_driving(after_first(timing.opens, known + timing.services), timing.legs, pauses)
        opens = 0.0 if timing.windows is None else timing.windows.opens[..., 0]
        starts = jnp.where(jnp.isnan(starts), jnp.maximum(soonest, opens), known)
    ends = starts + timing.services
    free = ends if timing.releases is None else jnp.maximum(ends, timing.releases)
    backwards = _Pauses(-pauses.ends[:, ::-1], -pauses.begins[:, ::-1])
    leaves = -_after_driving(-starts[:, :1], timing.legs[:, :1], backwards)[:, 0]
    departure = jnp.where(jnp.isinf(timing.legs[:, 0]), timing.opens, jnp.maximum(timing.opens, leaves))
    last = in_rows(free, jnp.maximum(stops.sizes - 1, 0))
    finish = _after_driving(last[:, None], timing.way_home[:, None], pauses)[:, 0]

    misses = excess(_after_driving(after_first(departure, free), timing.legs, pauses), starts)
    working = exceeds(ends[..., None], pauses.begins[:, None]) & exceeds(pauses.ends[:, None], starts[..., None])
    misses += working.any(-1)
    closed_out = late_cost = jnp.zeros(len(found))
    if (windows := timing.windows) is not None:
        outside, time = ~inside(windows, starts, starts), starts[..., None]
        misses += jnp.where(outside & stops.visits, jnp.maximum(windows.opens - time, time - windows.closes).min(-1), 0)
        if stops.trips is not None:
            allowed = tables.reload_depots[stops.vehicle_types[:, None], stops.depots[:, None], stops.places]
            closed_out += (outside & allowed & stops.used & ~stops.visits & jnp.isfinite(starts)).sum(1)
    if tables.deadlines is not None:
        due, rate = (column[stops.places] for column in tables.deadlines)
        late_cost += (rate * jnp.maximum(jnp.where(jnp.isfinite(starts), starts, 0.0) - due, 0.0)).sum(1)
    return Kept(departure, finish, late_cost, untimely + jnp.where(stops.used, misses, 0.0).sum(1), closed_out)


def _pauses(tables: Tables, stops: Stops, stated: Array) -> tuple[_Pauses, Array]:
    """The breaks of the routes that state their times, and by how much they break the rules on breaks alone."""
    count = len(stated)
    given = jnp.zeros((count, 0)) if stops.breaks is None else jnp.where(stated[:, None], stops.breaks, jnp.nan)
    if tables.breaks is None:
        return _Pauses(given[:, :0], given[:, :0]), (~jnp.isnan(given)).any(1).astype(float)
    opens, closes, durations = (table[stops.vehicle_types] for table in tables.breaks)
    faults = ((~jnp.isnan(given)).sum(1) != (durations >= 0).sum(1)).astype(float)
    given = widened(given[:, : opens.shape[1]], opens.shape, jnp.nan)
    taken, begins = ~jnp.isnan(given) & (durations >= 0), jnp.nan_to_num(given)
    faults += jnp.where(taken, excess(opens, begins) + excess(begins, closes), 0.0).sum(1)
    spans = jnp.where(taken, begins, jnp.inf), jnp.where(taken, begins + durations, jnp.inf)
    pauses = _Pauses(*lax.sort(spans, num_keys=2))
    return pauses, faults + excess(pauses.ends[:, :-1], pauses.begins[:, 1:]).sum(1)


def _after_driving(clock: Array, time: Array, pauses: _Pauses) -> Array:
    """When drives that may begin at `clock` end, standing still in each pause."""
    for begins, ends in zip(pauses.begins.T[..., None], pauses.ends.T[..., None], strict=True):
        halts = (ends > clock) & exceeds(clock + time, begins)
        time = jnp.where(halts, time - jnp.maximum(begins - clock, 0.0), time)
        clock = jnp.where(halts, ends, clock)
    return clock + time
