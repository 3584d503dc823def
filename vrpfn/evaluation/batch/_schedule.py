"""The least schedule of `vrpfn.evaluation._schedule`, found for all routes together."""

from typing import Any, NamedTuple

from vrpfn.evaluation.batch._jax import Array, exceeds, jax, jnp, lax
from vrpfn.evaluation.batch._tables import Windows


class Timing(NamedTuple):
    """What does not depend on the schedule. The first four have an entry a visit, the rest an entry a route."""

    customers: Array
    used: Array
    legs: Array
    services: Array
    way_home: Array
    opens: Array
    closes: Array
    longest: Array


class Run(NamedTuple):
    starts: Array
    windows: Array
    finish: Array
    late: Array


def first_open(windows: Windows, customers: Array, time: Array) -> Array:
    """The first window of each customer that has not closed by this time, or else its last."""
    closed = exceeds(time[..., None], windows.closes[customers]).sum(-1)
    return jnp.minimum(closed, windows.last[customers])


def inside(windows: Windows, customers: Array, earliest: Array, latest: Array) -> Array:
    """Whether one window of each customer holds both times."""
    early = exceeds(windows.opens[customers], earliest[..., None])
    return (~early & ~exceeds(latest[..., None], windows.closes[customers])).any(-1)


def least_run(windows: Windows, timing: Timing, floors: Array) -> Run:
    """Leave as early as `max_duration` allows, using no window of a visit before its entry in `floors`."""

    def hopeful(run: Run) -> Array:
        return ~(run.late | exceeds(run.finish, timing.closes) | jnp.isinf(run.finish))

    def too_long(run: Run) -> Array:
        return exceeds(run.finish - (run.starts[:, 0] - timing.legs[:, 0]), timing.longest)

    def leave_later(carry: tuple[Array, Run, Run]) -> tuple[Array, Run, Run]:
        trying, previous, kept = carry
        run = _run(windows, timing, floors, previous.finish - timing.longest)
        no_wait_cut = (run.windows == previous.windows).all(1) & exceeds(run.finish, previous.finish)
        trying &= hopeful(run) & ~no_wait_cut
        fits = trying & ~too_long(run)
        return trying & ~fits, run, jax.tree.map(lambda new, old: jnp.where(fits, new.T, old.T).T, run, kept)

    earliest = _run(windows, timing, floors, timing.opens)
    trying = hopeful(earliest) & too_long(earliest)
    return lax.while_loop(lambda carry: carry[0].any(), leave_later, (trying, earliest, earliest))[2]


def _run(windows: Windows, timing: Timing, floors: Array, leaves: Array) -> Run:
    def visit(clock: Array, stop: Any) -> tuple[Array, Any]:
        customer, used, leg, service, floor = stop
        window = jnp.where(used, jnp.maximum(floor, first_open(windows, customer, clock + leg)), 0)
        start = jnp.where(used, jnp.maximum(clock + leg, windows.opens[customer, window]), clock)
        return start + service, (start, window, used & exceeds(start, windows.closes[customer, window]))

    stops = timing.customers.T, timing.used.T, timing.legs.T, timing.services.T, floors.T
    clock, (starts, chosen, late) = lax.scan(visit, leaves, stops)
    return Run(starts.T, chosen.T, clock + timing.way_home, late.any(0))
