"""Routes as the columns of a set-partitioning model, priced all at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from toolz import partition_all

from vrpfn._kernels.bridge.prices import route_prices
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.mip._highs import Budget
from vrpfn.model import Instance, Route, Solution
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._solution import check_references, plain_route
from vrpfn.model._tables import WORKING_DAY, InstanceTables, within

POOLED = CLASSIC | WORKING_DAY | {"own_rules"}
"""The rules that a choice among whole routes honours: those on one route, and those that its rows hold."""

IN_ARRAYS = Scope("pricing by arrays", CLASSIC | {"prizes", "groups", "skill_sets"})

_NO_LIMIT = Budget()
_COMPILED_BATCH, _PLAIN_BATCH = 4000, 100  # routes between two looks at the clock


class Columns(NamedTuple):
    """Routes and their visits. A price is a cost or a finish, by the objective; infinite if a rule is broken.

    A column that leaves a customer out, at its prize, comes after the routes, and has a vehicle type after the last.
    """

    source: Ints  # each column's position among the routes that were priced
    price: Floats
    vehicle_type: Ints
    own_cost: Floats  # under makespan, what the user's rules add to the objective
    column: Ints  # of each visit, rising
    customer: Ints
    share: Floats  # of the customer's demand

    def only(self, chosen: Ints) -> Columns:
        """These columns, in their old order."""
        kept = np.zeros(len(self.price), dtype=bool)
        kept[chosen] = True
        visits = kept[self.column]
        column = (np.cumsum(kept) - 1)[self.column[visits]]
        by_column = self.source[kept], self.price[kept], self.vehicle_type[kept], self.own_cost[kept]
        return Columns(*by_column, column, self.customer[visits], self.share[visits])


def price(
    tables: InstanceTables, routes: Sequence[Route], budget: Budget = _NO_LIMIT, *, quick: bool = False
) -> Columns:
    """Price routes that are not empty, each as if it were alone; stated times are ignored.

    Rules beyond `IN_ARRAYS` take the kernels if `quick`, and else the reference evaluator, on which a proof can rest.
    Routes that there is no time for stay infinite.
    """
    instance, count = tables.instance, len(routes)
    sizes = np.array([len(route.customers) for route in routes], dtype=np.int64)
    kind = np.array([route.vehicle_type for route in routes], dtype=np.int64)
    depot = np.array([route.depot for route in routes], dtype=np.int64)
    customer = np.fromiter(chain.from_iterable(route.customers for route in routes), np.int64, sizes.sum())
    column, first = np.repeat(np.arange(count), sizes), np.cumsum(sizes) - sizes
    prices, own_costs = np.full(count, math.inf), np.zeros(count)
    if not count:
        return Columns(kind, prices, kind, own_costs, column, customer, np.zeros(0))
    reloading = [route for route in routes if route.reloads]
    stray = (
        customer.max() >= len(tables.demand) or kind.max() >= len(tables.count) or depot.max() >= len(instance.depots)
    )
    check_references(instance, Solution(routes if stray else reloading))

    demand = tables.demand[customer]
    amount = demand.copy()
    for at, route in enumerate(routes):
        if route.amounts is not None:
            amount[first[at] : first[at] + sizes[at]] = route.amounts
    whole = within(amount, demand) & within(demand, amount)
    share = np.where(whole, 1.0, amount / np.where(demand > 0, demand, 1.0))
    sound = whole | tables.divisible[customer] & (share > 0) & (share < 1)
    sound &= np.diff(np.sort(column * tables.jobs + tables.job[customer]), prepend=-1) > 0  # no job twice
    good = np.logical_and.reduceat(sound, first) & (tables.count[kind] > 0)

    columns = Columns(np.arange(count), prices, kind, own_costs, column, customer, share)
    if IN_ARRAYS.covers(instance) and not reloading:
        return columns._replace(price=_in_arrays(tables, columns, depot, amount, good))
    # The kernels give one price, in which a finish and an own cost cannot be told apart.
    compiled = quick and not (instance.own_rules and instance.objective == "makespan")
    for batch in partition_all(_COMPILED_BATCH if compiled else _PLAIN_BATCH, np.flatnonzero(good).tolist()):
        if budget.seconds <= 0:
            break
        if compiled:
            prices[list(batch)] = route_prices(instance, [routes[at] for at in batch])
        else:
            for at in batch:
                prices[at], own_costs[at] = judged(instance, routes[at])
    return columns


def judged(instance: Instance, route: Route) -> tuple[float, float]:
    """A column's price and own cost, by the reference evaluator."""
    untimed = plain_route(route.customers, route.vehicle_type, route.depot, route.amounts, route.reloads)
    report, faults = evaluate_route(instance, untimed)
    if faults:
        return math.inf, 0.0
    return (report.finish, report.own_cost) if instance.objective == "makespan" else (report.cost, 0.0)


def with_forfeits(tables: InstanceTables, columns: Columns) -> Columns:
    """The columns of all priced routes, and one for each customer who may be left out."""
    customers = np.flatnonzero(tables.forfeit < math.inf)
    added, ones = len(columns.price) + np.arange(len(customers)), np.ones(len(customers))
    by_column = added, tables.forfeit[customers], np.full(len(customers), len(tables.count)), 0 * ones
    return Columns._make(map(np.append, columns, (*by_column, added, customers, ones)))


def forfeits_of(tables: InstanceTables, plan: Solution, routes: int) -> Ints:
    """The sources of the columns that this plan pays for, where so many routes were priced."""
    return routes + np.flatnonzero(~np.isin(np.flatnonzero(tables.forfeit < math.inf), plan.giant_tour))


def _in_arrays(tables: InstanceTables, columns: Columns, depot: Ints, amount: Floats, good: Any) -> Floats:
    kind, column, customer = columns.vehicle_type, columns.column, columns.customer
    sizes = np.bincount(column)
    first, place = np.cumsum(sizes) - sizes, customer + len(tables.depot_opens)
    origin = np.roll(place, 1)
    origin[first] = depot
    lengths, times = tables.arcs(origin, place)
    back, time_back = np.where(tables.returns[kind], tables.arcs(place[first + sizes - 1], depot), 0.0)
    length = np.add.reduceat(lengths, first) + back

    region = tables.region[customer]
    sound = tables.able[kind[column], customer] & (
        (region < 0) | (region == np.maximum.reduceat(region, first)[column])
    )
    good = good & np.logical_and.reduceat(sound, first) & (length < math.inf) & tables.housed[kind, depot]
    good &= within(np.add.reduceat(amount, first), tables.capacity[kind])

    prices = tables.fixed_cost[kind] + tables.distance_cost[kind] * np.where(good, length, 0.0)
    if tables.timed:
        service = tables.service_time[customer] + columns.share * tables.work[kind[column], customer]
        timing = _Timing(first, sizes, customer, times / tables.speed[kind[column]], service)
        finish = _finishes(tables, timing, np.flatnonzero(good), kind, depot, time_back / tables.speed[kind])
        good, prices = finish < math.inf, finish if tables.instance.objective == "makespan" else prices
    return np.where(good, prices, math.inf)


def cheapest(tables: InstanceTables, columns: Columns) -> Ints:
    """The best feasible column of each set of visits and limited vehicle type; the first wins a tie."""
    random = np.random.default_rng(0)
    marks, type_marks = (random.integers(2**64, size=len(by), dtype=np.uint64) for by in (tables.demand, tables.count))
    # Sums of random words tell sets apart; a share enters as an odd factor, which loses no bits.
    factors = (columns.share * 2.0**40).astype(np.uint64) | np.uint64(1)
    signature = np.append(np.where(tables.count < math.inf, type_marks, np.uint64(0)), np.uint64(1))[
        columns.vehicle_type
    ]
    signature += columns.own_cost.view(np.uint64)  # a later finish may be worth a lower own cost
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
