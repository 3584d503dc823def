"""Routes as the columns of a set-partitioning model, priced all at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from vrpfn.model import Route, Solution
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._solution import check_references
from vrpfn.model._tables import InstanceTables, within


class Columns(NamedTuple):
    """Routes and their visits. A price is a cost or a finish, by the objective; infinite if a rule is broken."""

    source: Ints  # each column's position among the routes that were priced
    price: Floats
    vehicle_type: Ints
    column: Ints  # of each visit, rising
    customer: Ints
    share: Floats  # of the customer's demand

    def only(self, chosen: Ints) -> Columns:
        """These columns, in their old order."""
        kept = np.zeros(len(self.price), dtype=bool)
        kept[chosen] = True
        visits = kept[self.column]
        column = (np.cumsum(kept) - 1)[self.column[visits]]
        by_column = self.source[kept], self.price[kept], self.vehicle_type[kept]
        return Columns(*by_column, column, self.customer[visits], self.share[visits])


def price(tables: InstanceTables, routes: Sequence[Route]) -> Columns:
    """Price routes that are not empty, each as if it were alone; stated starts are ignored."""
    instance, count = tables.instance, len(routes)
    sizes = np.array([len(route.customers) for route in routes], dtype=np.int64)
    kind = np.array([route.vehicle_type for route in routes], dtype=np.int64)
    depot = np.array([route.depot for route in routes], dtype=np.int64)
    customer = np.fromiter(chain.from_iterable(route.customers for route in routes), np.int64, sizes.sum())
    column, first = np.repeat(np.arange(count), sizes), np.cumsum(sizes) - sizes
    if not count:
        return Columns(kind, np.zeros(0), kind, column, customer, np.zeros(0))
    if customer.max() >= len(tables.demand) or kind.max() >= len(tables.count) or depot.max() >= len(instance.depots):
        check_references(instance, Solution(routes))

    demand = tables.demand[customer]
    amount = demand.copy()
    for at, route in enumerate(routes):
        if route.amounts is not None:
            amount[first[at] : first[at] + sizes[at]] = route.amounts
    whole = within(amount, demand) & within(demand, amount)
    share = np.where(whole, 1.0, amount / np.where(demand > 0, demand, 1.0))

    place = customer + len(instance.depots)
    origin = np.roll(place, 1)
    origin[first] = depot
    lengths, times = tables.arcs(origin, place)
    back, time_back = np.where(tables.returns[kind], tables.arcs(place[first + sizes - 1], depot), 0.0)
    length = np.add.reduceat(lengths, first) + back

    region = tables.region[customer]
    sound = tables.able[kind[column], customer] & (whole | tables.divisible[customer] & (share > 0) & (share < 1))
    sound &= (region < 0) | (region == np.maximum.reduceat(region, first)[column])
    sound &= np.diff(np.sort(column * len(tables.demand) + customer), prepend=-1) > 0  # no customer twice
    good = np.logical_and.reduceat(sound, first) & (length < math.inf) & tables.housed[kind, depot]
    good &= within(np.add.reduceat(amount, first), tables.capacity[kind]) & (tables.count[kind] > 0)

    prices = tables.fixed_cost[kind] + tables.distance_cost[kind] * np.where(good, length, 0.0)
    if tables.timed:
        service = tables.service_time[customer] + share * tables.work[kind[column], customer]
        timing = _Timing(first, sizes, customer, times / tables.speed[kind[column]], service)
        finish = _finishes(tables, timing, np.flatnonzero(good), kind, depot, time_back / tables.speed[kind])
        good, prices = finish < math.inf, finish if instance.objective == "makespan" else prices
    return Columns(np.arange(count), np.where(good, prices, math.inf), kind, column, customer, share)


def cheapest(tables: InstanceTables, columns: Columns) -> Ints:
    """The best feasible column of each set of visits and limited vehicle type; the first wins a tie."""
    random = np.random.default_rng(0)
    marks, type_marks = (random.integers(2**64, size=len(by), dtype=np.uint64) for by in (tables.demand, tables.count))
    # Sums of random words tell sets apart; a share enters as an odd factor, which loses no bits.
    factors = (columns.share * 2.0**40).astype(np.uint64) | np.uint64(1)
    signature = np.where(tables.count < math.inf, type_marks, np.uint64(0))[columns.vehicle_type]
    np.add.at(signature, columns.column, marks[columns.customer] * factors)
    order = np.argsort(columns.price, kind="stable")
    best = order[np.unique(signature[order], return_index=True)[1]]
    return np.sort(best[columns.price[best] < math.inf])


class _Timing(NamedTuple):
    first: Ints
    sizes: Ints
    customer: Ints
    leg: Floats
    service: Floats


def _finishes(tables: InstanceTables, timing: _Timing, pending: Ints, kind: Ints, depot: Ints, back: Floats) -> Floats:
    """The earliest finish of each pending route that can keep its times, leaving late where `max_duration` needs it."""
    finishes = np.full(len(kind), math.inf)
    longest, leaves = tables.max_duration[kind], tables.depot_opens[depot]
    busy = np.add.reduceat(timing.leg + timing.service, timing.first) + back
    pending = pending[within(busy[pending], longest[pending])]
    # A later start gains only by cutting waits, which one round does, unless it misses a window and meets new waits.
    later = np.add.reduceat((np.diff(tables.opens) > 0).sum(axis=1)[timing.customer], timing.first)
    for _ in range(2 + int(later.max())):
        if not len(pending):
            break
        clock = leaves[pending]
        for position in range(timing.sizes[pending].max()):
            moving = np.flatnonzero(timing.sizes[pending] > position)
            at = timing.first[pending[moving]] + position
            starts = tables.first_start(timing.customer[at], clock[moving] + timing.leg[at])
            if position == 0:
                leaves[pending] = np.maximum(leaves[pending], starts - timing.leg[at])
            clock[moving] = starts + timing.service[at]
        clock += back[pending]
        in_time = (clock < math.inf) & within(clock, tables.depot_closes[depot[pending]])
        pending, clock = pending[in_time], clock[in_time]
        lost = np.spacing(clock) * (timing.sizes[pending] + 1)  # to rounding, on a clock that may read 1e12
        short = within(clock - leaves[pending] - lost, longest[pending])
        finishes[pending[short]] = clock[short]
        pending = pending[~short]
        leaves[pending] = clock[~short] - longest[pending]
    return finishes
