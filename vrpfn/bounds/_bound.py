"""The best of several relaxations, each of which looks at one thing: a customer, the loads, the work or a forest.

They hold under a working day's rules because each of those is relaxed. Only the customers who must be served count,
but a way may lead past the others. Every trip of a vehicle stands for a route, from and to any depot that it may use.
Every vehicle has the shortest arc of any profile. Breaks, overtime, limits on distance and stops, and the order and
load of shipments only forbid plans or add to their cost, and are left out.
"""

import math
from collections.abc import Iterator

import numpy as np

from vrpfn.bounds._network import Network
from vrpfn.bounds._precision import rounding
from vrpfn.model import Instance
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._registry import CLASSIC
from vrpfn.model._scope import Scope
from vrpfn.model._tables import WORKING_DAY, InstanceTables, widened, within
from vrpfn.model._tolerance import LEAST_SHARE, TOLERANCE

_SCOPE = Scope("lower_bound", CLASSIC | WORKING_DAY)


def has_bound(instance: Instance) -> bool:
    """Whether `lower_bound` takes this instance. Nothing is known of what a rule of your own may add or save.

    >>> has_bound(Instance.from_arrays([(0, 0), (3, 4)]))
    True
    """
    return _SCOPE.covers(instance)


def lower_bound(instance: Instance) -> float:
    """A value that no feasible plan's objective is below; infinity proves that there is no plan.

    >>> round(lower_bound(Instance.from_arrays([(0, 0), (3, 4), (0, 1)], objective="makespan")), 6)
    10.0
    """
    _SCOPE.check(instance)
    if not instance.customers:
        return 0.0
    visits = Visits(InstanceTables(instance))
    bound = visits.by_hardest_job()
    if bound < math.inf and instance.objective == "cost" and instance.optional.any():
        bound = max(bound, visits.by_arrivals())
    if bound < math.inf and not instance.optional.all():
        bound = max(bound, _Required(visits).bound())
    if bound == math.inf:
        return math.inf
    margin = rounding(instance, bound) + min(1e-12 * bound, TOLERANCE)  # for sums in another order
    if instance.objective == "cost":  # wages are paid for differences of clock times, which rounding can shorten
        margin += 2 * visits.tables.time_cost.max() * rounding(instance, visits.starts[visits.able].max(initial=0.0))
    return float(max(bound - margin, 0.0))


class Visits:
    """By type and customer, at most the start of a visit, and the finish and cost of a route that makes it.

    All are infinite where the type is not `able` to make the visit in time.
    """

    def __init__(self, tables: InstanceTables) -> None:
        self.tables, instance = tables, tables.instance
        self.times = Network(instance, timed=True)
        same = all(durations is None for _, durations in instance._roads.values())
        self.lengths = self.times if same else Network(instance, timed=False)
        self.starts, self.finishes, self.trip_costs = np.full((3, *tables.able.shape), math.inf)
        for kind in np.flatnonzero(tables.count > 0).tolist():
            self._reach(kind)
        self.able = self.finishes < math.inf
        self.costs = tables.fixed_cost[:, None] + self.trip_costs

    def _reach(self, kind: int) -> None:
        tables, instance = self.tables, self.tables.instance
        homes = instance.depots_of(kind)
        between = {depot for home in homes for depot in instance.reload_depots_of(kind, home)}
        ends = {home if (end := instance.end_of(kind, home)) is None else end for home in homes}
        sources, sinks = tuple(sorted({*homes, *between})), tuple(sorted(ends | between))

        def ways(network: Network) -> tuple[Floats, Floats | float]:
            return network.paths(sources), network.paths(sinks, back=True) if tables.returns[kind] else 0.0

        opens, closes = instance.vehicle_types[kind].shift
        opens, closes = (
            max(opens, tables.depot_opens[list(homes)].min()),
            min(closes, tables.depot_closes[list(ends)].max()),
        )
        least = np.where(tables.divisible, LEAST_SHARE, 1.0)
        out, back = (time / tables.speed[kind] for time in ways(self.times))
        rest = tables.service_time + least * tables.work[kind] + back
        start = tables.first_start(np.arange(len(least)), np.maximum(opens, tables.release) + out)
        fits = tables.able[kind] & within(start + rest, closes) & within(out + rest, tables.max_duration[kind])
        fits &= within(
            least[:, None] * np.maximum(instance.deliveries, instance.pickups), instance.capacities[kind]
        ).all(axis=1)
        length = np.add(*ways(self.lengths)) if instance.objective == "cost" else np.zeros(len(least))
        fits &= start + rest + length < math.inf
        self.starts[kind, fits], self.finishes[kind, fits] = start[fits], (start + rest)[fits]
        wages = tables.time_cost[kind] * (out + rest)[fits]
        self.trip_costs[kind, fits] = tables.distance_cost[kind] * length[fits] + wages

    def late_costs(self) -> Floats:
        """By customer, at most what its visit costs by being late."""
        customers, starts = self.tables.instance.customers, self.starts.min(axis=0)
        if "soft_deadlines" not in self.tables.instance.rules:
            return np.zeros(len(customers))
        due, rate = np.array([(customer.due, customer.late_cost) for customer in customers]).T
        starts = np.where(starts < math.inf, starts, 0.0) * (1 - rounding(self.tables.instance, 1.0))
        return rate * np.maximum(starts - due, 0.0)

    def by_hardest_job(self) -> float:
        prices = self.finishes if self.tables.instance.objective == "makespan" else self.costs
        return self._by_job(prices.min(axis=0)).max()

    def by_arrivals(self) -> float:
        """Every job costs its prize, or the shortest arc that leads to it."""
        tables, able = self.tables, self.able.any(axis=0)
        arcs = np.minimum(self.lengths.entering(), self.lengths.legs(tuple(range(len(tables.depot_opens)))))
        prices = tables.distance_cost.min() * np.where(able, arcs, 0.0) + tables.time_cost.min() * tables.service_time
        hired = tables.fixed_cost.min() * (tables.forfeit == math.inf).any()
        return hired + self._by_job(np.where(able, prices + self.late_costs(), math.inf)).sum()

    def _by_job(self, prices: Floats) -> Floats:
        """The least of each job's prize and its customers' prices."""
        least = np.full(self.tables.jobs, math.inf)
        np.minimum.at(least, self.tables.job, np.minimum(prices, self.tables.forfeit))
        return least


class _Required:
    """The customers who must be served, and the vehicles that are of use to them. Only trips that serve one count."""

    def __init__(self, visits: Visits) -> None:
        self.visits, self.tables, self.instance = visits, visits.tables, visits.tables.instance
        self.customers = np.flatnonzero(~self.instance.optional)
        self.able = visits.able[:, self.customers]
        self.kinds = np.flatnonzero(self.able.any(axis=1))
        self.shared = self.tables.divisible[self.customers].any()
        self.count = self.tables.count[self.kinds]
        self.trips = np.array([self.instance.vehicle_types[kind].max_trips for kind in self.kinds], dtype=float)

    def bound(self) -> float:
        if not len(trips := self._trip_counts()):
            return math.inf
        if self.instance.objective == "makespan":
            return max(self._by_work(trips), self._by_rates())
        return max(self._by_loads(), self._by_forest(trips)) + self.visits.late_costs()[self.customers].sum()

    def _loads(self) -> Iterator[tuple[Floats, Floats]]:
        """The deliveries and the pickups of each dimension, with the most of them that one trip of each type takes."""
        for loads in (self.instance.deliveries, self.instance.pickups):
            for load, capacity in zip(loads[self.customers].T, self.instance.capacities[self.kinds].T, strict=True):
                if load.any():
                    yield load, np.minimum(widened(capacity), load.sum())

    def _trip_counts(self) -> Ints:
        """The numbers of trips that a plan may have. With shared service, as many as customers stands for more too."""
        size, available = len(self.customers), self.count * self.trips
        fewest = max(len(set(self.tables.region[self.customers].tolist()) - {-1}), 1)
        for load, room in self._loads():
            needed = load.sum() * (1 - 1e-9) - TOLERANCE * size
            if available @ room < needed:
                return np.zeros(0, dtype=np.int64)
            fewest = max(fewest, 1 + int(np.searchsorted(-np.cumsum(_least(-room, available, size)), needed)))
        return np.arange(min(fewest, size) if self.shared else fewest, int(min(available.sum(), size)) + 1)

    def _least_travel(self, network: Network, trips: Ints) -> Floats:
        """For each number of trips: a forest of that many trees over the customers, and as many depot legs."""
        depots, everyone = tuple(range(len(self.instance.depots))), not self.instance.optional.any()
        travel = network.forests(self.customers)[len(self.customers) - trips]
        for back in (False, True) if self.tables.returns[self.kinds].all() else (False,):
            legs = np.sort((network.legs if everyone else network.paths)(depots, back=back)[self.customers])
            travel = travel + (trips * legs[0] if self.shared else np.cumsum(legs)[trips - 1])
        return travel

    def _by_loads(self) -> float:
        """A trip costs at least the way to each of its customers, so at least their mean weighted by load."""
        hire = self.tables.fixed_cost[self.kinds] / self.trips
        costs = self.visits.trip_costs[np.ix_(self.kinds, self.customers)] + hire[:, None]
        return max(((costs / room[:, None]).min(axis=0) @ load for load, room in self._loads()), default=0.0)

    def _by_forest(self, trips: Ints) -> float:
        tables, travel = self.tables, self._least_travel(self.visits.lengths, trips)
        trips, travel = trips[travel < math.inf], travel[travel < math.inf]
        vehicles = np.ceil(trips / self.trips.max()).astype(np.int64)
        fixed = np.cumsum(_least(tables.fixed_cost[self.kinds], self.count, len(self.customers)))[vehicles - 1]
        fixed = np.maximum(fixed, max((self._cost_of_room(*each) for each in self._loads()), default=0.0))
        cost = fixed + tables.distance_cost[self.kinds].min() * travel
        if wage := tables.time_cost[self.kinds].min():
            cost += wage * self._least_busy(trips)
        return cost.min(initial=math.inf)

    def _cost_of_room(self, load: Floats, room: Floats) -> float:
        """The fixed cost of capacity for all of a load, if parts of vehicles could be hired."""
        needed, cost, fixed, room = float(load.sum()), 0.0, self.tables.fixed_cost[self.kinds], room * self.trips
        for at in np.argsort(fixed / room):
            hired = min(self.count[at], needed / room[at])
            cost += hired * fixed[at]
            needed -= hired * room[at]
            if needed <= 1e-9 * load.sum():  # what rounding leaves must not hire part of a prohibitive vehicle
                break
        return cost

    def _least_busy(self, trips: Ints) -> Floats:
        """For each number of trips, all travel and service."""
        tables = self.tables
        work = np.where(self.able, tables.work[:, self.customers], math.inf).min(axis=0)
        service = tables.service_time[self.customers].sum() + work.sum()
        return service + self._least_travel(self.visits.times, trips) / tables.speed[self.kinds].max()

    def _by_work(self, trips: Ints) -> float:
        """All travel and service, spread evenly over the vehicles."""
        vehicles = trips.astype(float)
        if self.shared and trips[-1] == len(self.customers):
            vehicles[-1] /= LEAST_SHARE
        shifts = min(self.instance.vehicle_types[kind].shift[0] for kind in self.kinds)
        opens = max(self.tables.depot_opens.min(), shifts)
        return opens + (self._least_busy(trips) / np.minimum(vehicles, self.count.sum())).min()

    def _by_rates(self) -> float:
        """The demand of each service type, worked through by every able vehicle at once from its earliest start."""
        instance, bound = self.instance, 0.0
        needs = np.array([instance.customers[at].service_type or "" for at in self.customers.tolist()])
        for skill in set(needs.tolist()) - {""}:
            customers = self.customers[needs == skill]
            kinds = [
                (at, instance.vehicle_types[at]) for at in np.flatnonzero(self.visits.able[:, customers].any(axis=1))
            ]
            rate = sum(self.tables.count[at] * (kind.service_rates.get(skill) or math.inf) for at, kind in kinds)
            starts = self.visits.starts[:, customers].min(axis=0)
            order = np.argsort(-starts)  # work that cannot start before some time all comes after it
            bound = max(bound, (starts[order] + np.cumsum(self.tables.demand[customers[order]]) / rate).max())
        return bound


def _least(values: Floats, counts: Floats, most: int) -> Floats:
    """The `most` least values, of which each comes `counts` times."""
    order = np.argsort(values)
    ends = np.minimum(np.cumsum(counts[order]), most).astype(int)
    return np.repeat(values[order], np.diff(ends, prepend=0))
