"""One window for each customer: times as a `Stretch`, and its join."""

import math
from typing import NamedTuple

from vrpfn._kernels.rules.arcs import greater, leg_time, lesser
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.routes import Place, Route, Stretch, Vehicle, Visit
from vrpfn._kernels.state.work import Work


class Times(NamedTuple):
    lateness: float
    duration: float
    finish: float


@inlined
def service(vehicle: Vehicle, place: Place, amount: float) -> float:
    return place.service + amount * greater(vehicle.paces[place.skill], 0.0)


@inlined
def stay(vehicle: Vehicle, place: Place, amount: float) -> Stretch:
    return Stretch(service(vehicle, place, amount), 0.0, place.opens, place.closes)


@inlined
def join(first: Stretch, between: float, second: Stretch) -> Stretch:
    gap = first.duration - first.lateness + between
    wait = greater(second.earliest - gap - first.latest, 0.0)
    late = greater(first.earliest + gap - second.latest, 0.0)
    return Stretch(
        first.duration + second.duration + between + wait,
        first.lateness + second.lateness + late,
        greater(second.earliest - gap, first.earliest) - wait,
        lesser(second.latest - gap, first.latest) + late,
    )


@inlined
def gate(opens: float) -> Stretch:
    """A point that cannot be passed before this time."""
    return Stretch(0.0, 0.0, opens, math.inf)


@inlined
def earliest_end(times: Stretch) -> float:
    return times.earliest + times.duration - times.lateness


@kernel
def travel_time(w: Work, route: Route) -> float:
    time, visit = 0.0, route.head
    while visit is not route.tail:
        time += leg_time(w, route.vehicle, visit)
        visit = visit.next
    return time


@kernel
def service_time(route: Route) -> float:
    time, visit = 0.0, route.head.next
    while visit is not route.tail:
        time += service(route.vehicle, visit.place, visit.amount)
        visit = visit.next
    return time


@kernel
def join_stretches(w: Work, route: Route, front: Visit, back: Visit) -> Times:
    """Set the stretches ahead of the visits after `front`, and in the plan those behind `back` and the ones before.

    Each join waits for the last, so the two walks go side by side, and the processor works on both at once.
    """
    vehicle, head, tail = route.vehicle, route.head, route.tail
    head.ahead, head.clock = Stretch(0.0, 0.0, route.opens, greater(route.opens, route.closes)), route.opens
    tail.behind = Stretch(0.0, 0.0, lesser(route.opens, route.closes), route.closes)
    ahead, clock, behind = front.ahead, front.clock, back.next.behind
    back = back if route.index >= 0 else head
    while front.next is not tail or back is not head:
        if front.next is not tail:
            between, front = leg_time(w, vehicle, front), front.next
            here = stay(vehicle, front.place, front.amount)
            front.ahead = ahead = join(ahead, between, here)
            front.clock = clock = greater(clock + between, here.earliest) + here.duration
        if back is not head:
            back.behind = behind = join(stay(vehicle, back.place, back.amount), leg_time(w, vehicle, back), behind)
            back = back.prev
    home = leg_time(w, vehicle, front)
    whole = join(ahead, home, tail.behind)
    return Times(whole.lateness, whole.duration, clock + home)
