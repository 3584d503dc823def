"""Where in a plan an unserved customer or shipment might go, what that costs, and which rules stand in the way."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from vrpfn.evaluation import Rule, Violation, evaluate
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.model import Instance, Reload, Route, Solution
from vrpfn.model._arcs import arcs_between
from vrpfn.model._fields import Floats
from vrpfn.model._records import useful_windows
from vrpfn.model._solution import amounts_of, stops_of, with_reloads
from vrpfn.solver._reach import loads_of

Order = tuple[int, ...]
"""A customer, or the two ends of a shipment."""

_MOST_VISITS = 40_000  # priced by the reference evaluator, for all orders together
_MOST_PLACES = 12  # tried for one order
_OBSTACLES = {
    Rule.CAPACITY: "capacity",
    Rule.SKILL: "skills",
    Rule.REGION: "regions",
    Rule.ARC: "missing arcs",
    Rule.WINDOW: "time windows",
    Rule.DURATION: "max_duration",
    Rule.DEPOT_WINDOW: "the depot's window",
    Rule.RELOAD: "the depot's window",
    Rule.SHIFT: "the shift",
    Rule.BREAK: "breaks",
    Rule.DISTANCE: "max_distance",
    Rule.STOPS: "max_stops",
}


class Offer(NamedTuple):
    """The cheapest place that was found, or else the one with the fewest `obstacles`."""

    obstacles: tuple[str, ...]
    cost: float
    route: Route | None = None  # none if it was only estimated


class _Slots(NamedTuple):
    """A row for each gap between two stops, for each further trip and for each spare vehicle."""

    host: Any
    at: Any  # among the host's visits and reloads
    trip: Any  # a number that only the slots of one trip share
    before: Any
    after: Any  # -1 at the end of an open route
    reload: Any  # the depot that a further trip leaves from, or -1
    free: Any  # when the stop before can end at the soonest
    due: Any  # when the stop after must start at the latest
    load: Any  # the trip's peak, by dimension


def order_of(instance: Instance, customer: int) -> Order:
    return instance.pairs[instance._shipped[customer]] if customer in instance._shipped else (customer,)


class Room:
    """The places in a plan for so many `orders`. The more there are, the fewer places are priced for each."""

    def __init__(self, instance: Instance, plan: Solution, orders: int) -> None:
        self.instance, self.loads = instance, loads_of(instance)
        self.hosts = [evolve(route, starts=None, breaks=None) for route in plan.routes]
        used = Counter(route.vehicle_type for route in plan.routes)
        for position, kind in enumerate(instance.vehicle_types):
            if kind.count is None or used[position] < kind.count:
                self.hosts += [Route((), vehicle_type=position, depot=depot) for depot in instance.depots_of(position)]
        self.reports = evaluate(instance, Solution(self.hosts)).routes
        rows = [row for host in range(len(self.hosts)) for row in self._rows(host)]
        self.slots = _Slots(*map(np.array, zip(*rows, strict=True))) if rows else None
        visits = sum(len(route.customers) ** 2 for route in plan.routes) / max(len(plan.giant_tour), 1)
        self.places = min(_MOST_PLACES, int(_MOST_VISITS / (max(orders, 1) * (visits + 10))))
        self._regions = [{instance.customers[c].region for c in host.customers} - {None} for host in self.hosts]
        self._can_serve = cache(self._able_types)

    def offer(self, order: Order) -> Offer:
        if (slots := self.slots) is None:
            return Offer(("the size of the fleet",), math.inf)
        costs, screens = self._estimates(slots, order)
        ranked = np.lexsort((costs, np.sum(list(screens.values()), axis=0)))
        if not self.places:
            return Offer(
                tuple(_OBSTACLES[rule] for rule, fails in screens.items() if fails[ranked[0]]), costs[ranked[0]]
            )
        # A vehicle of its own is dear, but the likeliest to keep every rule.
        spare = ranked[slots.host[ranked] >= len(self.reports)][:1]
        offers = []
        for slot in dict.fromkeys([*ranked[: self.places].tolist(), *spare.tolist()]):
            host = slots.host[slot]
            for route in self._placed(slots, slot, order):
                report, faults = evaluate_route(self.instance, route)
                cost = report.cost - (self.reports[host].cost if host < len(self.reports) else 0.0)
                offers.append(Offer(tuple(dict.fromkeys(map(_words, faults))), cost, route))
        return min(offers, key=lambda offer: (len(offer.obstacles), offer.cost))

    def _rows(self, host: int) -> Iterator[tuple[Any, ...]]:
        instance, route = self.instance, self.hosts[host]
        kind, stops, offset = (
            instance.vehicle_types[route.vehicle_type],
            stops_of(instance, route),
            len(instance.depots),
        )
        stops += [-1] * (not kind.returns)
        empty = np.zeros(self.loads.shape[1])
        peaks, first = [], 0
        for number, trip in enumerate(route.trips if route.customers else ()):
            report = self.reports[host]
            peaks.append(np.max([report.trip_loads[number], *report.aboard[first : first + len(trip)]], axis=0))
            first += len(trip)
        free, dues = 0.0, [kind.shift[1]]
        for stop in reversed(stops[1:-1]):
            dues.append(
                min(dues[-1], useful_windows(instance.customers[stop - offset])[-1][1] if stop >= offset else math.inf)
            )
        number, trips = -1, len(instance.customers) + 1
        for at, (before, after) in enumerate(pairwise(stops)):
            number += before < offset
            free = max(free, useful_windows(instance.customers[before - offset])[0][0] if before >= offset else 0.0)
            load = peaks[number] if peaks else empty
            yield host, at, host * trips + number, before, after, -1, free, dues[-1 - at], load
        for depot in (
            instance.reload_depots_of(route.vehicle_type, route.depot) if 0 < len(peaks) < kind.max_trips else ()
        ):
            yield host, len(stops) - 2, host * trips + len(peaks), stops[-2], stops[-1], depot, free, dues[0], empty

    def _estimates(self, slots: _Slots, order: Order) -> tuple[Floats, dict[Rule, Any]]:
        """For each slot, the cost of the detour, and the rules that it plainly breaks."""
        instance, customers = self.instance, [self.instance.customers[c] for c in order]
        kinds = [instance.vehicle_types[host.vehicle_type] for host in self.hosts]
        types = np.array([host.vehicle_type for host in self.hosts])[slots.host]
        first, last = (len(instance.depots) + c for c in (order[0], order[-1]))
        via = np.where(slots.reload < 0, slots.before, slots.reload)
        detours = (
            self._length(via, first)
            + instance.distance(first, last) * (first != last)
            + self._length(last, slots.after)
        )
        detours += np.where(slots.reload < 0, 0.0, self._length(slots.before, via))
        spare = slots.host >= len(self.reports)
        rates, fixed = np.array([(kind.distance_cost, kind.fixed_cost) for kind in kinds])[slots.host].T
        with np.errstate(invalid="ignore"):
            detours -= np.where(spare, 0.0, self._length(slots.before, slots.after))
            costs = rates * detours + fixed * spare
        windows, regions = useful_windows(customers[0]), {customer.region for customer in customers} - {None}
        able = np.all([self._can_serve(c.service_type, c.skills) for c in customers], axis=0)
        return np.nan_to_num(costs, nan=math.inf, posinf=math.inf), {
            Rule.CAPACITY: (slots.load + self.loads[order[0]] > instance.capacities[types]).any(axis=1),
            Rule.SKILL: ~able[types],
            Rule.REGION: np.array([len(regions | own) > 1 for own in self._regions])[slots.host],
            Rule.ARC: ~np.isfinite(detours),
            Rule.WINDOW: (slots.free > windows[-1][1]) | (slots.due < windows[0][0]),
        }

    def _able_types(self, service_type: str | None, skills: tuple[str, ...]) -> list[bool]:
        needed = [skill for skill in (service_type, *skills) if skill is not None]
        return [all(map(kind._has_skill, needed)) for kind in self.instance.vehicle_types]

    def _length(self, origins: Any, targets: Any) -> Floats:
        return np.where(np.less(targets, 0), 0.0, arcs_between(self.instance, origins, targets)[0])

    def _placed(self, slots: _Slots, slot: int, order: Order) -> Iterator[Route]:
        """The host with the order in this slot; a delivery also goes to the nearest later slot of the trip."""
        instance, host, at = self.instance, self.hosts[slots.host[slot]], slots.at[slot]
        stops = with_reloads(
            host, zip(host.customers, amounts_of(instance, host), strict=True), (r.depot for r in host.reloads)
        )
        first, *rest = ((c, instance._demands[c]) for c in order)
        reload = [int(slots.reload[slot])] * bool(slots.reload[slot] >= 0)
        yield _route(host, [*stops[:at], *reload, first, *rest, *stops[at:]])
        if rest and len(later := np.flatnonzero((slots.trip == slots.trip[slot]) & (slots.at > at))):
            place, before, after = len(instance.depots) + order[1], slots.before[later], slots.after[later]
            detours = self._length(before, place) + self._length(place, after) - self._length(before, after)
            end = slots.at[later[detours.argmin()]]
            yield _route(host, [*stops[:at], first, *stops[at:end], *rest, *stops[end:]])


def _route(host: Route, stops: list[Any]) -> Route:
    """From pairs of a customer and its amount, and between them the depots of reloads."""
    visits: list[tuple[int, float]] = []
    reloads = []
    for stop in stops:
        if isinstance(stop, tuple):
            visits.append(stop)
        else:
            reloads.append(Reload(len(visits), stop))
    customers, amounts = zip(*visits, strict=True)
    return Route(customers, vehicle_type=host.vehicle_type, depot=host.depot, amounts=amounts, reloads=reloads)


def _words(fault: Violation) -> str:
    return _OBSTACLES.get(fault.rule) or f"the rule {fault.name!r}"
