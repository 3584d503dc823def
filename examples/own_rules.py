"""Three rules of one's own, in plain Python: fuel by load, total waiting time and an electric range.

Each sums up one stop and joins two stretches, so the kit prices an insertion under it in constant time.
"""

from typing import NamedTuple

import attrs

from vrpfn import Key, generate, solve
from vrpfn.rules import route_rule


class Haul(NamedTuple):
    length: float
    load: float
    work: float  # each delivery's load times the distance that it rides


def join_hauls(first, leg, second):
    reach = first.length + leg.distance
    return Haul(reach + second.length, first.load + second.load, first.work + second.work + reach * second.load)


fuel = route_rule(
    name="fuel",
    visit=lambda vehicle, stop: Haul(0.0, stop.amount, 0.0),
    join=join_hauls,
    cost=lambda vehicle, route: 0.01 * route.work,
)


class Wait(NamedTuple):
    duration: float
    customers: int
    total: float  # the sum of their times of arrival, where no window holds the vehicle up


def join_waits(first, leg, second):
    delay = first.duration + leg.time
    total = first.total + second.total + delay * second.customers
    return Wait(delay + second.duration, first.customers + second.customers, total)


waiting = route_rule(
    name="waiting",
    visit=lambda vehicle, stop: Wait(stop.service_time, 0 if stop.is_depot else 1, 0.0),
    join=join_waits,
    cost=lambda vehicle, route: route.total,
)


class Drive(NamedTuple):
    charges: bool  # whether the stretch calls at a depot, where the battery is filled
    head: float  # the distance before its first charge
    tail: float  # and after its last
    longest: float


def join_drives(first, leg, second):
    gap = first.tail + leg.distance + second.head
    head, tail = first.head if first.charges else gap, second.tail if second.charges else gap
    return Drive(first.charges or second.charges, head, tail, max(first.longest, gap, second.longest))


def electric_range(ranges):
    """No vehicle drives further between two depots than the range of its type."""
    return route_rule(
        name="range",
        visit=lambda vehicle, stop: Drive(stop.is_depot, 0.0, 0.0, 0.0),
        join=join_drives,
        excess=lambda vehicle, route: route.longest - vehicle.range,
        vehicle_data={"range": ranges},
    )


if __name__ == "__main__":
    instance = generate.fleet_mix(Key(1), 40)
    print(f"{'rule':10} {'objective':>10} {'own cost':>10} {'routes':>7} {'longest':>8}")
    for rules in ([], [fuel], [waiting], [electric_range([130, 150, 170])]):
        report = solve(attrs.evolve(instance, own_rules=rules), iterations=3000).evaluation
        own, longest = sum(route.own_cost for route in report.routes), max(route.length for route in report.routes)
        name = rules[0].name if rules else "none"
        print(f"{name:10} {report.objective:10.2f} {own:10.2f} {len(report.routes):7} {longest:8.1f}")
