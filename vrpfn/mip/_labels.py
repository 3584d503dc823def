"""Every route worth having under any built-in rule: labels propose orders, and the reference evaluator judges them.

A label's figures are optimistic, as they leave out breaks, so one that breaks a limit can be dropped. Where they are
all that a route's price and rules depend on, a label is also dropped if another beats it in every one of them.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import add, le
from typing import NamedTuple

import numpy as np

from vrpfn.bounds._precision import rounding
from vrpfn.mip._columns import judged
from vrpfn.mip._highs import Budget
from vrpfn.model import Reload, Route
from vrpfn.model._fields import Ints
from vrpfn.model._solution import plain_route
from vrpfn.model._tables import InstanceTables, widened

_MOST_LABELS = 100_000  # with one number of customers, which bounds memory


class _Label(NamedTuple):
    """A path from the depot. Stops are positions among the layer's customers, followed by the depots."""

    order: tuple[int, ...]
    reloads: tuple[Reload, ...]
    last: int
    members: int  # a bit for each customer
    awaited: int  # and for each delivery whose shipment is aboard
    release: float  # the time for which this trip has waited
    length: float
    clock: float  # when the last service ends at the earliest
    busy: float  # time without waits
    latest: float  # departure
    late_cost: float
    strained: bool  # whether it needs the rules' tolerance to keep a window
    peak: tuple[float, ...]  # of this trip, in each dimension
    load: tuple[float, ...]  # now


class LabelLayer:
    """The routes of one vehicle type, depot and region."""

    def __init__(self, tables: InstanceTables, kind: int, depot: int, customers: Ints, ceiling: float) -> None:
        self.instance = instance = tables.instance
        self.kind, self.depot, self.ceiling, self.vehicle = kind, depot, ceiling, instance.vehicle_types[kind]
        self.customers: list[int] = customers.tolist()
        self.records = [instance.customers[customer] for customer in self.customers]
        places = np.append(customers + len(instance.depots), np.arange(len(instance.depots)))
        lengths, times = tables.arcs(places[:, None], places[None], kind)
        self.lengths, self.times = lengths.tolist(), (times / self.vehicle.speed).tolist()
        self.services = (tables.service_time + tables.work[kind])[customers].tolist()
        self.windows = [tables.windows[c] for c in self.customers] + [(each.window,) for each in instance.depots]
        self.rivals = rivals_of(tables, customers)
        position = {customer: at for at, customer in enumerate(self.customers)}
        # A customer whose partner is not here gets a bit that no route can ever clear, or set.
        bit = defaultdict(lambda: 1 << len(position), {customer: 1 << at for customer, at in position.items()})
        self.promises = {position[a]: bit[b] for a, b in instance.pairs if a in position}
        self.deliveries = sum(bit[b] for _, b in instance.pairs if b in position)

        limited = instance.capacities[kind] < math.inf
        dropped, taken, shipped = np.array(instance._flows)[limited][:, :, customers].transpose(1, 2, 0)
        self.drops, self.gains = dropped.tolist(), (taken + shipped).tolist()
        self.capacity = widened(instance.capacities[kind, limited]).tolist()
        self.empty = (0.0,) * len(self.capacity)

        self.end = instance.end_of(kind, depot)
        self.opens = max(instance.depots[depot].window[0], self.vehicle.shift[0])
        closes = min(instance.depots[depot if self.end is None else self.end].window[1], self.vehicle.shift[1])
        self.closes, self.longest, self.farthest = map(
            widened, (closes, self.vehicle.max_duration, self.vehicle.max_distance)
        )
        self.for_cost = instance.objective == "cost"
        self.timed = bool(tables.timed or instance.rules & {"shifts", "paid_time", "soft_deadlines"})
        self.counts_duration = counts_duration(tables, kind)
        # A later departure can then cost more in lateness, or meet other windows, which no label tells.
        varies = self.counts_duration and instance.rules & {"several_windows", "soft_deadlines"}
        self.comparable = not (self.vehicle.breaks or varies)

    def routes(self, most: int, budget: Budget) -> list[Route] | None:
        """The best route over each set of customers; `None` if there are over `most`, or they take too long."""
        home, routes = len(self.customers) + self.depot, []
        start = _Label((), (), home, 0, 0, 0.0, 0.0, self.opens, 0.0, math.inf, 0.0, False, self.empty, self.empty)
        labels = [start]
        stops = len(self.customers) if self.vehicle.max_stops is None else self.vehicle.max_stops
        for _ in range(min(len(self.customers), stops)):
            longer = self._undominated((new for label in labels for new in self._extended(label)), budget)
            if longer is None:
                return None
            labels, by_members = longer, defaultdict(list)
            for label in labels:
                if (least := self._least_price(label)) < math.inf:
                    by_members[label.members].append((least, label))
            for orders in by_members.values():
                routes += self._best(orders, budget)
                if len(routes) > most or budget.seconds <= 0:
                    return None
        return routes

    def _extended(self, label: _Label) -> Iterator[_Label]:
        if (1 << len(self.customers)) & label.awaited:
            return
        waiting = [at for at, rivals in enumerate(self.rivals) if not label.members & rivals]
        waiting = [at for at in waiting if not (self.deliveries & ~label.awaited) >> at & 1]
        if label.order:
            for at in waiting:
                if self.records[at].release <= label.release or not self.comparable:
                    yield from self._visit(label, at)
        # A trip waits for its latest release. Labels that are compared choose it now, and the others hope for the best.
        releases = sorted({record.release for record in self.records})
        for ready in self._reloaded(label) if label.order else (label,):
            for at in waiting:
                own = self.records[at].release
                for release in [later for later in releases if later >= own] if self.comparable else [own]:
                    yield from self._visit(ready._replace(release=release, clock=max(ready.clock, release)), at)

    def _reloaded(self, label: _Label) -> Iterator[_Label]:
        if label.awaited or len(label.reloads) + 1 >= self.vehicle.max_trips:
            return
        for depot in self.instance.reload_depots_of(self.kind, self.depot):
            if there := self._moved(label, len(self.customers) + depot, self.vehicle.reload_time):
                reloads = (*label.reloads, Reload(len(label.order), depot))
                yield there._replace(reloads=reloads, peak=self.empty, load=self.empty)

    def _visit(self, label: _Label, at: int) -> Iterator[_Label]:
        # What is delivered here has been aboard since the trip left.
        load = tuple(map(add, label.load, self.gains[at]))
        peak = tuple(map(max, map(add, label.peak, self.drops[at]), load))
        if all(map(le, peak, self.capacity)) and (there := self._moved(label, at, self.services[at])):
            record = self.records[at]
            late = record.late_cost * max(there.clock - self.services[at] - record.due, 0.0) * self.for_cost
            there = there._replace(
                order=(*label.order, self.customers[at]),
                members=label.members | 1 << at,
                awaited=label.awaited & ~(1 << at) | self.promises.get(at, 0),
                late_cost=label.late_cost + late,
                peak=peak,
                load=load,
            )
            if self._price(there) < math.inf:
                yield there

    def _moved(self, label: _Label, stop: int, service: float) -> _Label | None:
        """The label after driving to a stop and working there, if one of its windows allows that."""
        leg, windows = self.times[label.last][stop], self.windows[stop]
        arrival = label.clock + leg
        for opens, closes in windows if leg < math.inf else ():
            if arrival <= widened(closes):
                return label._replace(
                    last=stop,
                    length=label.length + self.lengths[label.last][stop],
                    clock=max(arrival, opens) + service,
                    busy=label.busy + leg + service,
                    latest=min(label.latest, widened(windows[-1][1]) - label.busy - leg),
                    strained=label.strained or arrival > closes,
                )
        return None

    def _price(self, label: _Label) -> float:
        """At most the price of any route that begins so; infinite if it breaks a limit or the ceiling."""
        vehicle, slip = self.vehicle, rounding(self.instance, label.clock)
        duration = max(max(label.busy, label.clock - label.latest) - slip, 0.0)
        if label.clock > self.closes or duration > self.longest or label.length > self.farthest:
            return math.inf
        price = label.clock
        if self.for_cost:
            wages = vehicle.time_cost * duration + vehicle.overtime_cost * max(duration - vehicle.overtime_after, 0.0)
            price = vehicle.fixed_cost + vehicle.distance_cost * label.length + wages + label.late_cost
        return price if price <= self.ceiling else math.inf

    def _least_price(self, label: _Label) -> float:
        """At most the price of the route that ends here."""
        if label.awaited:
            return math.inf
        if self.end is None:
            return self._price(label)
        end = len(self.customers) + self.end
        leg, length = self.times[label.last][end], label.length + self.lengths[label.last][end]
        home = label._replace(length=length, clock=label.clock + leg, busy=label.busy + leg)
        return self._price(home) if leg < math.inf else math.inf

    def _figures(self, label: _Label) -> tuple[float, ...]:
        """Those that matter to this vehicle, each the better the lower."""
        figures = (*label.peak, *label.load, label.late_cost, label.strained)
        if self.for_cost or self.farthest < math.inf:
            figures += (label.length,)
        if self.timed:
            figures += (label.clock,)
        if self.counts_duration:
            figures += (label.busy, -label.latest)
        return (*figures, len(label.reloads)) if self.vehicle.max_trips < len(self.customers) else figures

    def _undominated(self, labels: Iterable[_Label], budget: Budget) -> list[_Label] | None:
        fronts: dict[tuple[int, int, float], list[tuple[tuple[float, ...], _Label]]] = defaultdict(list)
        kept = 0
        for number, label in enumerate(labels):
            if kept > _MOST_LABELS or (number % 1000 == 0 and budget.seconds <= 0):
                return None
            front, figures = fronts[label.members, label.last, label.release], self._figures(label)
            kept -= len(front)
            if not self.comparable:
                front.append((figures, label))
            elif not any(all(map(le, other, figures)) for other, _ in front):
                front[:] = [*(entry for entry in front if not all(map(le, figures, entry[0]))), (figures, label)]
            kept += len(front)
        return [label for front in fronts.values() for _, label in front]

    def _best(self, orders: list[tuple[float, _Label]], budget: Budget) -> list[Route]:
        """The best of these orders of one set, if any is feasible. Each comes with the least that it can cost."""
        best, lowest = [], math.inf
        for number, (least, label) in enumerate(sorted(orders, key=lambda entry: entry[0])):
            if least >= lowest or (number % 50 == 49 and budget.seconds <= 0):
                break
            route = plain_route(label.order, self.kind, self.depot, None, label.reloads)
            if (price := judged(self.instance, route)[0]) < lowest and price <= self.ceiling:
                best, lowest = [route], price
        return best


def rivals_of(tables: InstanceTables, customers: Ints) -> list[int]:
    """For each of these customers, a bit for itself and for each other one of its group."""
    jobs = tables.job[customers]
    return [sum(1 << at for at in np.flatnonzero(jobs == job).tolist()) for job in jobs]


def counts_duration(tables: InstanceTables, kind: int) -> bool:
    """Whether a vehicle of this type has a reason to leave late."""
    vehicle = tables.instance.vehicle_types[kind]
    paid = tables.instance.objective == "cost" and vehicle.time_cost + vehicle.overtime_cost > 0
    return paid or vehicle.max_duration < math.inf
