"""How far each vehicle type gets in serving each customer, were that customer its only care.

What is left out here (a break's time, the user's own rules) can only make a trip harder, so a failure is a proof.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum, auto
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrpfn.model import Instance, VehicleType
from vrpfn.model._fields import Floats, Ints
from vrpfn.model._moments import moment
from vrpfn.model._records import useful_windows
from vrpfn.model._tolerance import LEAST_SHARE, TOLERANCE
from vrpfn.solver import _travel
from vrpfn.solver._words import amount, listed


class Hurdle(IntEnum):
    """What stops a vehicle, in the order in which it would find out."""

    SKILL = auto()
    CAPACITY = auto()
    STOPS = auto()
    BREAKS = auto()
    WAY_THERE = auto()
    WAY_BACK = auto()
    WINDOW = auto()
    DEPOT_WINDOW = auto()
    SHIFT = auto()
    DURATION = auto()
    DISTANCE = auto()
    PARTNER = auto()  # the other end of its shipment
    REGIONS = auto()
    SEQUENCE = auto()
    NONE = auto()


class Reach(NamedTuple):
    able: NDArray[np.bool_]  # vehicle type by customer
    hurdles: Ints  # for each customer, where the type that gets furthest fails
    figures: Floats  # for a hurdle of time or distance: the least arrival, finish, duration or length


def beyond(value: Any, bound: Any, steps: float = 1) -> Any:
    """Whether a bound is broken even if each of so many steps on the way used up its whole tolerance."""
    return value > bound * (1 + 1e-9) + 2 * TOLERANCE * steps


def reach(instance: Instance, *, by_paths: bool) -> Reach:
    """By paths, a type is unable only if no plan at all can send it there. By direct trips it is quicker to tell."""
    trips, count = _Trips(instance, by_paths), len(instance.customers)
    able = np.zeros((len(instance.vehicle_types), count), dtype=bool)
    hurdles, figures = np.full(count, Hurdle.SKILL.value), np.full(count, np.inf)
    for position, kind in enumerate(instance.vehicle_types):
        for hurdle, figure in trips.of(position) if kind.count != 0 else ():
            able[position] |= hurdle == Hurdle.NONE
            further = (hurdle > hurdles) | ((hurdle == hurdles) & (figure < figures))
            hurdles[further], figures[further] = hurdle[further], figure[further]
    return Reach(able, hurdles, figures)


class _Trips:
    """The least that a trip to each customer takes."""

    def __init__(self, instance: Instance, by_paths: bool) -> None:
        customers = instance.customers
        self.instance, self.by_paths, self.steps = instance, by_paths, 2 * len(customers) + 1
        spans = [(c, *span) for c, customer in enumerate(customers) for span in useful_windows(customer)]
        self.owners, self.opens, self.closes = map(np.array, zip(*spans, strict=True))
        self.service_times, self.releases = np.array([(c.service_time, c.release) for c in customers]).T
        self.pickups, self.deliveries = np.array(instance.pairs, dtype=int).reshape(-1, 2).T
        self.stops, self.partners = np.ones(len(customers)), np.arange(len(customers))
        self.stops[self.pickups] = self.stops[self.deliveries] = 2
        self.partners[self.pickups], self.partners[self.deliveries] = self.deliveries, self.pickups
        self.apart = np.zeros(len(customers), dtype=bool)
        for pair in instance.pairs:
            self.apart[list(pair)] = len({customers[c].region for c in pair} - {None}) > 1
        self.shares = np.where(instance.split_service & (instance.demands > 0) & (self.stops == 1), LEAST_SHARE, 1.0)
        self.loads = loads_of(instance) * self.shares[:, None]
        # Customers of the same needs share the answer to whether a type can serve them.
        numbers: dict[Any, int] = {}
        self.needs = np.array([numbers.setdefault((c.service_type, c.skills), len(numbers)) for c in customers])
        self.examples = [customers[c] for c in np.unique(self.needs, return_index=True)[1]]
        self._ways: dict[Any, Floats] = {}

    def of(self, position: int) -> Iterator[tuple[Ints, Floats]]:
        """The hurdles and their figures, for each set of the type's depots that have the same hours."""
        groups = defaultdict(list)
        for depot in self.instance.depots_of(position):
            groups[self.instance.depots[depot].window].append(depot)
        return (self._from(position, tuple(depots)) for depots in groups.values())

    def _from(self, position: int, depots: tuple[int, ...]) -> tuple[Ints, Floats]:
        instance, kind, steps = self.instance, self.instance.vehicle_types[position], self.steps
        ends = tuple({end for depot in depots if (end := instance.end_of(position, depot)) is not None})
        rates = np.array([kind.service_rates.get(c.service_type or "") or math.inf for c in self.examples])[self.needs]
        services = self.service_times + np.maximum(instance.demands * self.shares - 2 * TOLERANCE, 0.0) / rates
        there, back = self._way(position, depots) / kind.speed, self._way(position, ends, homeward=True) / kind.speed
        arrivals = max(instance.depots[depots[0]].window[0], kind.shift[0]) + there
        if "releases" in instance.rules:
            loading = {*depots, *instance.reload_depots_of(position, depots[0])}
            arrivals = np.maximum(arrivals, self.releases + self._way(position, tuple(loading)) / kind.speed)
        starts = self._starts(arrivals)
        finishes, durations, lengths = starts + services + back, there + services + back, np.zeros(len(there))
        if kind.max_distance < math.inf:
            lengths = self._way(position, depots, lengths=True) + self._way(position, ends, homeward=True, lengths=True)
        fails = {
            Hurdle.SKILL: ~np.array([kind.can_serve(customer) for customer in self.examples])[self.needs],
            Hurdle.CAPACITY: beyond(self.loads, instance.capacities[position]).any(axis=1),
            Hurdle.STOPS: self.stops > (math.inf if kind.max_stops is None else kind.max_stops),
            Hurdle.BREAKS: np.full(len(there), _breaks_overlap(kind)),
            Hurdle.WAY_THERE: np.isinf(there),
            Hurdle.WAY_BACK: np.isinf(back),
            Hurdle.WINDOW: np.isinf(starts),
            Hurdle.DEPOT_WINDOW: beyond(finishes, instance.depots[(ends or depots)[0]].window[1], steps),
            Hurdle.SHIFT: beyond(finishes, kind.shift[1], steps),
            Hurdle.DURATION: beyond(durations, kind.max_duration, steps),
            Hurdle.DISTANCE: beyond(lengths, kind.max_distance, steps),
        }
        if instance.shipments:
            fails[Hurdle.PARTNER] = np.any(list(fails.values()), axis=0)[self.partners]
            fails[Hurdle.REGIONS] = self.apart
            fails[Hurdle.SEQUENCE] = self._too_late_to_deliver(position, starts + services)
        hurdles = np.select(list(fails.values()), list(map(int, fails)), Hurdle.NONE.value)
        figures = {Hurdle.WINDOW: arrivals, Hurdle.DURATION: durations, Hurdle.DISTANCE: lengths}
        return hurdles, np.select([hurdles == hurdle for hurdle in figures], list(figures.values()), finishes)

    def _starts(self, arrivals: Floats) -> Floats:
        starts, met = np.full(len(arrivals), np.inf), ~beyond(arrivals[self.owners], self.closes, self.steps)
        np.minimum.at(starts, self.owners[met], self.opens[met])
        return np.maximum(starts, arrivals)

    def _too_late_to_deliver(self, position: int, ends: Floats) -> NDArray[np.bool_]:
        instance, arrivals = self.instance, np.zeros(len(ends))
        arrivals[self.deliveries] = ends[self.pickups]
        if _travel.is_straight(instance, position):
            places = len(instance.depots) + self.pickups, len(instance.depots) + self.deliveries
            arrivals[self.deliveries] += (
                _travel.arcs(instance, position, *places) / instance.vehicle_types[position].speed
            )
        late = np.isinf(self._starts(arrivals))
        return late | late[self.partners]

    def _way(self, position: int, depots: tuple[int, ...], **way: bool) -> Floats:
        """The least travel between these depots and each customer; none if there is no depot to go to."""
        instance, travel = self.instance, _travel.least if self.by_paths else _travel.direct
        if not depots:
            return np.zeros(len(instance.customers))
        name = instance.vehicle_types[position].profile, depots, *way
        if name not in self._ways:
            self._ways[name] = travel(instance, position, depots, **way)[len(instance.depots) :]
        return self._ways[name]


def loads_of(instance: Instance, customers: Sequence[int] | None = None) -> Floats:
    """For each customer, by default all, and each dimension: the most that its own goods take up at one time."""
    rows = range(len(instance.customers)) if customers is None else customers
    drops, pickups, shipped = np.array(
        [[[flow[c] for c in rows] for flow in flows] for flows in instance._flows]
    ).transpose(1, 2, 0)
    return np.maximum(drops + np.maximum(-shipped, 0.0), pickups + np.maximum(shipped, 0.0))


def _breaks_overlap(kind: VehicleType) -> bool:
    pairs = combinations(kind.breaks, 2)
    return any(all(beyond(a.window[0] + a.duration, b.window[1], 2) for a, b in (pair, pair[::-1])) for pair in pairs)


def why(instance: Instance, found: Reach, position: int) -> str:
    """What keeps every vehicle from a customer, in words that follow its name."""
    customer, figure = instance.customers[position], found.figures[position]
    match hurdle := Hurdle(found.hurdles[position]):
        case Hurdle.SKILL if all(kind.count == 0 for kind in instance.vehicle_types):
            return "cannot be served, as every vehicle type has a count of 0"
        case Hurdle.SKILL:
            return f"needs the {listed('skill', skills_of(instance, position))}, which no one vehicle has"
        case Hurdle.CAPACITY:
            return _too_large(instance, position)
        case Hurdle.PARTNER | Hurdle.REGIONS | Hurdle.SEQUENCE:
            shipment = instance.shipments[instance._shipped[position]]
            return f"is in the shipment from {shipment.pickup!r} to {shipment.delivery!r}, {_PAIR_WORDS[hurdle]}"
    closes, time = moment(useful_windows(customer)[-1][1]), moment(figure)
    released = f", as its goods are released at {moment(customer.release)}" * (customer.release > 0)
    return {
        Hurdle.STOPS: "needs more stops than an able vehicle's max_stops allows",
        Hurdle.BREAKS: "has only able vehicles with two breaks that cannot both be taken",
        Hurdle.WAY_THERE: "cannot be reached: no arc or chain of arcs leads there from the depot of an able vehicle",
        Hurdle.WAY_BACK: "cannot be left: no arc or chain of arcs leads back to the depot of an able vehicle",
        Hurdle.WINDOW: f"cannot be reached within a window: the last closes at {closes}, "
        f"and no able vehicle arrives before {time}{released}",
        Hurdle.DEPOT_WINDOW: "cannot be served before the depot's window closes: "
        f"a trip ends at {time} or later{released}",
        Hurdle.SHIFT: f"cannot be served within an able vehicle's shift: a trip ends at {time} or later{released}",
        Hurdle.DURATION: f"cannot be served within an able vehicle's max_duration: a trip lasts at least {figure:g}",
        Hurdle.DISTANCE: f"cannot be served within an able vehicle's max_distance: a trip drives at least {figure:g}",
    }[hurdle]


_PAIR_WORDS = {
    Hurdle.PARTNER: "and no one vehicle can serve both ends",
    Hurdle.REGIONS: "whose ends lie in two regions",
    Hurdle.SEQUENCE: "and the delivery's last window closes before the goods can be brought there",
}


def skills_of(instance: Instance, position: int) -> tuple[str, ...]:
    customer = instance.customers[position]
    return tuple(dict.fromkeys(filter(None, (customer.service_type, *customer.skills))))


def _too_large(instance: Instance, position: int) -> str:
    customer, loads = instance.customers[position], loads_of(instance, [position])[0]
    able = [kind.count != 0 and kind.can_serve(customer) for kind in instance.vehicle_types]
    largest = instance.capacities[able].max(axis=0)
    if not (over := np.flatnonzero(beyond(loads, largest))).size:
        return "has a load that no one able vehicle holds in every dimension"
    at, shipped = over[0], position in instance._shipped
    noun = "shipment" if shipped else "demand" if loads[at] == instance.deliveries[position, at] else "pickup"
    shareable = not instance.split_service and not shipped and instance.demands[position] > 0
    return (
        f"has a {noun} of {amount(instance, loads[at], at)}, over the capacity of every able vehicle "
        f"(at most {largest[at]:.10g}){'; split_service would let vehicles share it' * bool(shareable)}"
    )
