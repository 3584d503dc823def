"""Every way for one vehicle to visit some customers, but for those that plainly break a rule.

The walk leaves out breaks, and whatever else can only delay a vehicle or cost more. So its figures are bounds, and the
reference evaluator has the last word.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from vrpfn.model import Instance, Reload
from vrpfn.model._records import useful_windows


class Order(NamedTuple):
    bound: float  # the least objective that the route can have, without the user's own rules
    customers: tuple[int, ...]
    depot: int
    reloads: tuple[Reload, ...]


class _Head(NamedTuple):
    """The beginning of a route."""

    customers: tuple[int, ...]
    reloads: tuple[Reload, ...]
    place: int
    time: float
    length: float = 0.0
    busy: float = 0.0
    late_cost: float = 0.0
    on_trip: float = 0.0  # busy since this trip left
    owed: frozenset[int] = frozenset()  # deliveries of the shipments aboard
    loads: tuple[tuple[float, float], ...] = ()  # in each dimension: taken aboard on this trip, and the trip's peak


def orders(instance: Instance, vehicle_type: int, members: list[int]) -> Iterator[Order]:
    for depot in instance.depots_of(vehicle_type):
        yield from _Walk(instance, vehicle_type, depot, members).orders()


class _Walk:
    def __init__(self, instance: Instance, vehicle_type: int, depot: int, members: list[int]) -> None:
        self.instance, self.kind, self.depot = instance, instance.vehicle_types[vehicle_type], depot
        self.members, self.end = members, instance.end_of(vehicle_type, depot)
        self.lengths = instance.distance_matrix(vehicle_type=vehicle_type).tolist()
        self.times = (instance.duration_matrix(vehicle_type=vehicle_type) / self.kind.speed).tolist()
        self.closes = min(instance.depots[depot if self.end is None else self.end].window[1], self.kind.shift[1])
        self.capacities = instance.capacities[vehicle_type].tolist()
        self.empty = ((0.0, 0.0),) * len(self.capacities)
        self.reload_depots = instance.reload_depots_of(vehicle_type, depot)
        self.windows = {c: useful_windows(instance.customers[c]) for c in members}
        self.deliveries = dict(instance.pairs)

    def orders(self) -> Iterator[Order]:
        opens = max(self.instance.depots[self.depot].window[0], self.kind.shift[0])
        heads = [_Head((), (), self.depot, opens, loads=self.empty)]
        while heads:
            head = heads.pop()
            if len(head.customers) < len(self.members):
                starts = [head, *filter(None, (self._reload(head, depot) for depot in self._reload_depots(head)))]
                left = [c for c in self.members if c not in head.customers]
                heads += filter(None, (self._visit(start, c) for start in starts for c in left))
            elif last := head if self.end is None else self._drive(head, self.end, 0.0, 0.0):
                kind = self.kind
                cost = kind.fixed_cost + kind.distance_cost * last.length + kind.time_cost * last.busy + last.late_cost
                yield Order(
                    cost if self.instance.objective == "cost" else last.time, head.customers, self.depot, head.reloads
                )

    def _reload_depots(self, head: _Head) -> tuple[int, ...]:
        may = head.customers and not head.owed and len(head.reloads) + 1 < self.kind.max_trips
        return self.reload_depots if may else ()

    def _reload(self, head: _Head, depot: int) -> _Head | None:
        opens, closes = self.instance.depots[depot].window
        there = self._drive(head, depot, opens, self.kind.reload_time)
        if there is None or _past(there.time - self.kind.reload_time, closes):
            return None
        return there._replace(
            reloads=(*head.reloads, Reload(len(head.customers), depot)), on_trip=0.0, loads=self.empty
        )

    def _visit(self, head: _Head, c: int) -> _Head | None:
        instance, place = self.instance, len(self.instance.depots) + c
        customer, owed = instance.customers[c], head.owed
        if c in self.deliveries:
            owed |= {self.deliveries[c]}
        elif c in instance._shipped:
            if c not in owed:
                return None
            owed -= {c}
        loads = []
        for (taken, peak), (drops, pickups, shipped), room in zip(
            head.loads, instance._flows, self.capacities, strict=True
        ):
            taken += pickups[c] + shipped[c]
            loads.append((taken, max(peak + drops[c], taken)))
            if _past(loads[-1][1], room):
                return None
        arrives = max(head.time, customer.release + head.on_trip) + self.times[head.place][place]
        start = next((max(arrives, opens) for opens, closes in self.windows[c] if not _past(arrives, closes)), math.inf)
        there = self._drive(head, place, start, self.kind.time_at(customer, instance._demands[c]))
        late_cost = head.late_cost + customer.late_cost * max(start - customer.due, 0.0)
        return there and there._replace(
            customers=(*head.customers, c), late_cost=late_cost, owed=owed, loads=tuple(loads)
        )

    def _drive(self, head: _Head, place: int, opens: float, service: float) -> _Head | None:
        """On to a place, and through a stay that starts no sooner than `opens`."""
        leg, length = self.times[head.place][place], head.length + self.lengths[head.place][place]
        time, busy = max(head.time + leg, opens) + service, head.busy + leg + service
        over = _past(time, self.closes) or _past(busy, self.kind.max_duration) or _past(length, self.kind.max_distance)
        if over or math.isinf(time + length):
            return None
        return head._replace(place=place, time=time, length=length, busy=busy, on_trip=head.on_trip + leg + service)


def _past(value: float, limit: float) -> bool:
    """The slack leaves borderline sums to the evaluator."""
    return value > limit * (1 + 1e-9) + 1e-5
