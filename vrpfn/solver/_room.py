"""Where in a plan an unserved customer or shipment might go, what that costs, and which rules stand in the way."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from vrpfn.evaluation import Rule, Violation, evaluate
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.model import Instance, Reload, Route, Solution
from vrpfn.model._arcs import arcs_between
from vrpfn.model._fields import Floats
from vrpfn.model._records import useful_windows
from vrpfn.model._solution import amounts_of, with_reloads
from vrpfn.solver._reach import loads_of
from vrpfn.solver._slots import NOWHERE, Slots, slots_of

Order = tuple[int, ...]
"""A customer, or the two ends of a shipment."""

_MOST_VISITS = 30_000  # priced by the reference evaluator, for all orders together
_OVERHEAD = 10  # visits, that pricing a route takes as long as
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
        self.slots = slots_of(instance, self.hosts, self.reports) if self.hosts else None
        visits = sum(len(route.customers) ** 2 for route in plan.routes) / max(len(plan.giant_tour), 1)
        self.places = min(_MOST_PLACES, int(_MOST_VISITS / (max(orders, 1) * (visits + _OVERHEAD))))
        regions = [max((instance.customers[c].region or "" for c in host.customers), default="") for host in self.hosts]
        self._regions = np.array(regions)

    def offer(self, order: Order) -> Offer:
        if (slots := self.slots) is None:
            return Offer(("the size of the fleet",), math.inf)
        costs, screens = self._costs(slots, order), self._screens(slots, order)
        screens[Rule.ARC] = np.isinf(costs)
        ranked = np.lexsort((costs, np.sum(list(screens.values()), axis=0)))
        if not self.places:
            obstacles = (_OBSTACLES[rule] for rule, fails in screens.items() if fails[ranked[0]])
            return Offer(tuple(obstacles), costs[ranked[0]])
        offers = [offer for slot in ranked[: self.places] for offer in self._priced(slots, slot, order)]
        if all(offer.obstacles for offer in offers):
            # A vehicle of its own is dear, but the likeliest to keep every rule.
            for slot in ranked[slots.host[ranked] >= len(self.reports)][:1]:
                offers += self._priced(slots, slot, order)
        return min(offers, key=lambda offer: (len(offer.obstacles), offer.cost))

    def _costs(self, slots: Slots, order: Order) -> Floats:
        """For each slot, what the vehicle and the detour cost."""
        first, last = (len(self.instance.depots) + c for c in (order[0], order[-1]))
        between = self.instance.distance(first, last) if first != last else 0.0
        with np.errstate(invalid="ignore"):
            costs = slots.fixed_cost + slots.distance_cost * (self._detours(slots, first, last) + between)
        return np.where(np.isfinite(costs), costs, math.inf)

    def _detours(self, slots: Slots, first: int, last: int) -> Floats:
        onwards = np.where(slots.target == NOWHERE, 0.0, arcs_between(self.instance, last, slots.target)[0])
        with np.errstate(invalid="ignore"):
            return arcs_between(self.instance, slots.origin, first)[0] + onwards + slots.added

    def _screens(self, slots: Slots, order: Order) -> dict[Rule, Any]:
        """For each slot, whether it plainly breaks these rules."""
        customers = [self.instance.customers[c] for c in order]
        windows, region = useful_windows(customers[0]), max(customer.region or "" for customer in customers)
        able = np.array([all(map(kind.can_serve, customers)) for kind in self.instance.vehicle_types])
        return {
            Rule.CAPACITY: (self.loads[order[0]] > slots.room).any(axis=1),
            Rule.SKILL: ~able[slots.vehicle_type],
            Rule.REGION: ((self._regions != region) & (self._regions != "") & bool(region))[slots.host],
            Rule.WINDOW: (slots.free > windows[-1][1]) | (slots.due < windows[0][0]),
        }

    def _priced(self, slots: Slots, slot: int, order: Order) -> Iterator[Offer]:
        host = slots.host[slot]
        before = self.reports[host].cost if host < len(self.reports) else 0.0
        for route in self._placed(slots, slot, order):
            report, faults = evaluate_route(self.instance, route)
            yield Offer(tuple(dict.fromkeys(map(_words, faults))), report.cost - before, route)

    def _placed(self, slots: Slots, slot: int, order: Order) -> Iterator[Route]:
        """The host with the order in this slot; a delivery also goes to the nearest later slot of the trip."""
        instance, host, at = self.instance, self.hosts[slots.host[slot]], slots.at[slot]
        visits = zip(host.customers, amounts_of(instance, host), strict=True)
        stops = with_reloads(host, visits, (reload.depot for reload in host.reloads))
        first, *rest = ((c, instance._demands[c]) for c in order)
        reload = [int(slots.origin[slot])] if slots.reloads[slot] else []
        yield _route(host, [*stops[:at], *reload, first, *rest, *stops[at:]])
        later = (slots.host == slots.host[slot]) & (slots.trip == slots.trip[slot]) & (slots.at > at)
        if rest and later.any():
            own, place = Slots._make(column[later] for column in slots), len(instance.depots) + order[1]
            end = own.at[self._detours(own, place, place).argmin()]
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
