"""The times that `vrpfn.evaluation._schedule` finds, for all routes together.

Loops choose a window for each stop and pass no gradient. The times in those windows then take no loop.
"""

from typing import Any, NamedTuple

from vrpfn.jax._arrays import exceeds
from vrpfn.jax._runtime import Array, jax, jnp, lax
from vrpfn.jax._tables import Windows
from vrpfn.model._tolerance import TOLERANCE


class Timing(NamedTuple):
    """What does not depend on the schedule. The first four have an entry a stop, the rest an entry a route.

    After a stop, the vehicle cannot drive on before its entry in `releases`. `paid` is where wages set the departure;
    it and `longest` are `None` if they never do.
    """

    legs: Array
    services: Array
    releases: Array | None
    windows: Windows | None
    way_home: Array
    opens: Array
    closes: Array
    longest: Array | None
    paid: Array | None


class Run(NamedTuple):
    starts: Array
    windows: Array
    finish: Array
    late: Array


def first_open(windows: Windows, time: Array) -> Array:
    """The first window that has not closed by this time, or else the last."""
    return exceeds(time[..., None], windows.closes[..., :-1]).sum(-1)


def window_at(windows: Windows, chosen: Array) -> tuple[Array, Array]:
    """When the chosen windows open and close."""
    picked = chosen[..., None] == jnp.arange(windows.opens.shape[-1])
    return jnp.where(picked, windows.opens, 0.0).sum(-1), jnp.where(picked, windows.closes, 0.0).sum(-1)


def inside(windows: Windows, earliest: Array, latest: Array) -> Array:
    """Whether one window holds both times."""
    return (~exceeds(windows.opens, earliest[..., None]) & ~exceeds(latest[..., None], windows.closes)).any(-1)


def has_choice(timing: Timing) -> bool:
    return timing.windows is not None and timing.windows.opens.shape[-1] > 1


def best_starts(timing: Timing, chosen: Array | None = None) -> Array:
    """Leave as early as `max_duration` allows, or where time is paid, as late as saves a wait."""
    if timing.windows is None:
        return timing.opens[:, None] + jnp.cumsum(timing.legs + timing.services, axis=1) - timing.services
    anywhere = jnp.zeros(timing.legs.shape, int)
    if chosen is None and timing.longest is None and timing.paid is None:
        return _run(timing, anywhere, timing.opens).starts
    if has_choice(timing):
        pinned = window_at(timing.windows, least_windows(timing, anywhere) if chosen is None else chosen)
        timing = timing._replace(windows=Windows(*(times[..., None] for times in pinned)))
    earliest = _run(timing, anywhere, timing.opens)
    if timing.longest is None and timing.paid is None:
        return earliest.starts
    cramped = _hopeful(earliest) & _too_long(timing, earliest)
    paid = jnp.zeros_like(cramped) if timing.paid is None else timing.paid & jnp.isfinite(earliest.finish)
    leaves = jnp.where(cramped, _just_in_time(timing, earliest), timing.opens)
    if timing.paid is not None:
        leaves = jnp.where(paid, _without_waits(timing), leaves)
    later = _run(timing, anywhere, leaves)
    better = paid | cramped & _hopeful(later) & ~_too_long(timing, later)
    return jnp.where(better[:, None], later.starts, earliest.starts)


def least_windows(timing: Timing, floors: Array) -> Array:
    """The window of each stop in the least schedule that uses none before its entry in `floors`."""
    timing = lax.stop_gradient(timing)
    earliest = _run(timing, floors, timing.opens)
    if timing.longest is None:
        return earliest.windows

    def leave_later(carry: tuple[Array, Run, Array]) -> tuple[Array, Run, Array]:
        trying, previous, kept = carry
        run = _run(timing, floors, _just_in_time(timing, previous))
        trying &= _hopeful(run)
        fits = trying & ~_too_long(timing, run)
        # Each further turn needs a later window somewhere, so the loop ends however the times are rounded.
        rose = run.windows.sum(1) > previous.windows.sum(1)
        return trying & ~fits & rose, run, jnp.where(fits[:, None], run.windows, kept)

    cramped = _hopeful(earliest) & _too_long(timing, earliest)
    return lax.while_loop(lambda carry: carry[0].any(), leave_later, (cramped, earliest, earliest.windows))[2]


def _hopeful(run: Run) -> Array:
    return ~run.late & jnp.isfinite(run.finish)


def _too_long(timing: Timing, run: Run) -> Array:
    longest = jnp.inf if timing.longest is None else timing.longest
    return exceeds(run.finish - (run.starts[:, 0] - timing.legs[:, 0]), longest)


def _just_in_time(timing: Timing, run: Run) -> Array:
    """The departure that keeps the duration limit if the finish stays."""
    return timing.opens if timing.longest is None else run.finish - timing.longest + _margin(run.finish)


def _margin(clock: Array) -> Array:
    """How much later to leave, on a clock so large that rounding alone could make a route last too long."""
    return jnp.maximum(4 * jnp.spacing(lax.stop_gradient(clock)) - TOLERANCE / 2, 0.0)


def _by_stop(timing: Timing, *more: Array) -> Any:
    columns = timing.legs, timing.services, timing.releases, timing.windows, *more
    return jax.tree.map(lambda array: jnp.moveaxis(array, 1, 0), columns)


def _run(timing: Timing, floors: Array, leaves: Array) -> Run:
    def visit(clock: Array, stop: Any) -> tuple[Array, Any]:
        leg, service, release, windows, floor = stop
        chosen = jnp.maximum(floor, first_open(windows, clock + leg))
        opens, closes = window_at(windows, chosen)
        start = jnp.maximum(clock + leg, opens)
        clock = start + service if release is None else jnp.maximum(start + service, release)
        return clock, (start, chosen, exceeds(start, closes))

    clock, (starts, chosen, late) = lax.scan(visit, leaves, _by_stop(timing, floors))
    finish = clock + timing.way_home
    return Run(starts.T, chosen.T, finish, late.any(0) | exceeds(finish, timing.closes))


def _without_waits(timing: Timing) -> Array:
    """The earliest departure that waits least, under one window a stop. Lateness sets the clock back."""

    def visit(carry: tuple[Array, Array, Array], stop: Any) -> tuple[Any, None]:
        (clock, busy, latest), (leg, service, release, windows) = carry, stop
        opens, closes = windows.opens[:, 0], windows.closes[:, 0]
        clock = jnp.maximum(_set_back(clock + leg, closes), opens) + service
        clock = clock if release is None else jnp.maximum(clock, release)
        return (clock, busy + leg + service, jnp.minimum(latest, closes - busy - leg)), None

    begun = timing.opens, jnp.zeros_like(timing.opens), jnp.full_like(timing.opens, jnp.inf)
    (clock, busy, latest), _ = lax.scan(visit, begun, _by_stop(timing))
    finish = jnp.minimum(clock + timing.way_home, timing.closes)
    return jnp.maximum(jnp.minimum(latest, finish - busy - timing.way_home), timing.opens) + _margin(finish)


def _set_back(arrival: Array, closes: Array) -> Array:
    return jnp.where(exceeds(arrival, closes), closes, arrival)
