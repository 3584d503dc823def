"""What of a plan can no longer change."""

import math
from collections.abc import Iterable, Mapping, Sequence

import attrs

from vrpfn.evaluation import RouteReport, schedule
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.model import InputError, Instance, Reload, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._moments import moment
from vrpfn.model._solution import check_references, trip_bounds
from vrpfn.model._tolerance import exceeds
from vrpfn.solver._table import labels_of


def _all_visits(lock: "Lock") -> int:
    return len(getattr(lock.route, "customers", ()))


def _visits(value: int) -> int:
    return fields.whole(value, "visits")


@attrs.frozen
class Lock:
    """The first `visits` of a route, by default all, keep their vehicle, order and times. The rest is a first guess.

    If it is `loaded`, its vehicle has the deliveries of its present trip aboard, and that trip takes no others. If it
    is `withdrawn`, its vehicle makes no further visit.

    >>> Lock(Route([2, 0, 1]), 2)
    Lock(route=Route((2, 0, 1), vehicle_type=0, depot=0), visits=2, loaded=False, withdrawn=False)
    """

    route: Route
    visits: int = attrs.field(default=attrs.Factory(_all_visits, takes_self=True), converter=_visits)
    loaded: bool = attrs.field(default=False, kw_only=True)
    withdrawn: bool = attrs.field(default=False, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.route, Route):
            raise InputError(f"a lock needs a Route, not {self.route!r:.40}")
        if self.visits > len(self.route.customers):
            raise InputError(f"a lock keeps {self.visits} visits of a route that has {len(self.route.customers)}")


def locks_at(instance: Instance, plan: Solution, at: float, *, withdraw: Iterable[int | str] = ()) -> tuple[Lock, ...]:
    """A lock for each route, on the visits that start by the time `at` and the one that its vehicle has set out for.

    `withdraw` names routes as the tables do, so from 1.

    >>> instance = Instance.from_arrays([(0, 0), (1, 0), (2, 0), (3, 0)])
    >>> [lock.visits for lock in locks_at(instance, Solution([Route([0, 1, 2])]), 1.5)]
    [2]
    """
    check_references(instance, plan)
    return locks_after_cancelling(instance, plan, at, withdraw, (), {})


def locks_after_cancelling(
    instance: Instance,
    plan: Solution,
    at: float,
    withdraw: Iterable[int | str],
    cancelled: Sequence[str],
    departures: Mapping[int, float],
) -> tuple[Lock, ...]:
    """The `cancelled` customers have the positions after the instance's own. `departures` are by route, if known."""
    at = fields.amount(at, "the time")
    labels = labels_of(plan)
    withdrawn = {str(label) for label in fields.items(withdraw, "withdraw")}
    for label in sorted(withdrawn - set(labels))[:1]:
        raise InputError(f"there is no route {label:.40} to withdraw; the plan's routes are {', '.join(labels):.200}")
    size = len(instance.customers)
    for label, route in zip(labels, plan.routes, strict=True):
        for customer, start in zip(route.customers, route.starts or (), strict=False):
            if customer >= size and not exceeds(start, at):
                raise InputError(
                    f"route {label} was at customer {cancelled[customer - size]!r} at {moment(start)}, but the "
                    "instance has no such customer; only orders that have not started can be cancelled"
                )
    remaining = [_without_cancelled(route, size, label) for route, label in zip(plan.routes, labels, strict=True)]
    locks = []
    for position, (old, route) in enumerate(zip(plan.routes, with_times(instance, remaining), strict=True)):
        stopped = route.label in withdrawn
        visits = _visits_kept(instance, old, route, at, stopped, departures.get(position)) if route.customers else 0
        loaded = visits > 0 and bool((instance.capacities[route.vehicle_type] < math.inf).any())
        locks.append(Lock(route, visits, loaded=loaded, withdrawn=stopped))
    return tuple(locks)


def with_times(instance: Instance, routes: Sequence[Route]) -> list[Route]:
    """Unlike `schedule`, it keeps empty routes, and the stated times of one that meets a road closed since."""
    timed = iter(schedule(instance, Solution(routes)).routes)
    pairs = ((route, next(timed) if route.customers else route) for route in routes)
    return [new if new.starts else old for old, new in pairs]


def visits_begun(instance: Instance, route: Route, report: RouteReport, at: float) -> int:
    """How many visits have started by this time, or been set out for before it."""
    setting_out = [report.departure, *report.ends[:-1]]
    for reload, (first, end) in zip(report.reloads, trip_bounds(route)[1:], strict=True):
        if first < end:
            setting_out[first] = trip_leaves(instance, route, reload, end)
    begun = [
        exceeds(at, leaves) or not exceeds(start, at) for leaves, start in zip(setting_out, report.starts, strict=True)
    ]
    return [*begun, False].index(False)


def trip_leaves(instance: Instance, route: Route, reload: Reload, end: int) -> float:
    """When the trip leaves that follows a reload and ends before the position `end`."""
    kind = instance.vehicle_types[route.vehicle_type]
    loaded = math.inf if reload.start is None else reload.start + kind.reload_time
    return max([loaded, *(instance.customers[c].release for c in route.customers[reload.position : end])])


def _visits_kept(
    instance: Instance, old: Route, route: Route, at: float, withdrawn: bool, departure: float | None
) -> int:
    """A vehicle that was on its way to a cancelled visit goes on to its next one, at the old time."""
    report, _ = evaluate_route(instance, route)
    visits = visits_begun(instance, route, report, at)
    size = len(instance.customers)
    kept = [position for position, customer in enumerate(old.customers) if customer < size]
    if withdrawn:
        turned_back = visits and kept[visits - 1] >= visits and exceeds(report.starts[visits - 1], at)
        return visits - bool(turned_back)
    if visits or kept[0] == 0 or old.starts is None:
        return visits
    if departure is None:  # the earliest that it can have been, since the cancelled place was on the way
        departure = report.departure - 2 * (old.starts[kept[0]] - old.starts[0])
        departure = max(departure, instance.depots[route.depot].window[0])
        departure = max(departure, instance.vehicle_types[route.vehicle_type].shift[0])
    return int(exceeds(at, departure))


def _without_cancelled(route: Route, size: int, label: str) -> Route:
    """With the same times. Of the reloads around a trip that is then empty, the first stays."""
    kept = [position for position, customer in enumerate(route.customers) if customer < size]
    reloads: dict[int, Reload] = {}
    for reload in route.reloads:
        if 0 < (position := sum(other < reload.position for other in kept)) < len(kept):
            reloads.setdefault(position, attrs.evolve(reload, position=position))
    return attrs.evolve(
        route,
        customers=[route.customers[position] for position in kept],
        amounts=route.amounts and [route.amounts[position] for position in kept],
        starts=route.starts and [route.starts[position] for position in kept],
        reloads=reloads.values(),
        label=label,
    )
