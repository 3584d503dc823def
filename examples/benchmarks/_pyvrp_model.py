"""An instance in PyVRP's terms and integers, and its routes in ours.

A customer with several windows is a group with a client for each. A reload is a visit to a copy of its depot that has
the reload's service time. An open route ends at a further place that is reached at no cost. Skills and missing arcs are
very long arcs, as in PyVRP's own reader.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpfn import Instance, Route
from vrpfn.model import Reload

_ALWAYS = (0.0, math.inf)
_UNLIMITED = 2**63 - 1
_FORBIDDEN = 2**44  # the largest matrix entry that PyVRP allows
_DEADLINES = {"windows", "depot_windows", "shifts", "releases"}
_TIMED = _DEADLINES | {"max_duration", "paid_time"}


class Scales(NamedTuple):
    """The integer units in one unit of the instance, and what an integer unit of each rule roughly costs."""

    distance: float
    cost: float
    loads: list[float]
    time: float
    load_prices: list[float]
    time_price: float
    distance_price: float


class Model:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.homes = len(instance.depots)
        self.places = self.homes + len(instance.customers)
        self.has_open_routes = "open_routes" in instance.rules
        distances = instance.distance_matrix()[: self.homes, self.homes :]
        self.scales = _scales(instance, distances)
        self.fleet = _fleet(instance, distances)
        paired = {at for pair in instance.pairs for at in pair}
        single = [(at, customer) for at, customer in enumerate(instance.customers) if at not in paired]
        self.clients = [(at, window) for at, customer in single for window in customer.windows or [_ALWAYS]]
        self.depots = [(place, 0.0) for place in range(self.homes)]  # each a place and the time spent there

    def problem_data(self) -> Any:
        import pyvrp

        instance = self.instance
        profiles: dict[tuple, int] = {}
        typical: dict[tuple, int] = {}
        types = []
        for k, depot in self.fleet:
            key = self._profile(k)
            typical.setdefault(key, k)
            types.append(self._vehicle_type(k, depot, profiles.setdefault(key, len(profiles))))
        lengths, times = zip(*(self._matrices(typical[key], key[-1]) for key in profiles), strict=True)
        places = [pyvrp.Location(place.x or 0, place.y or 0) for place in instance.depots + instance.customers]
        places += [pyvrp.Location(0, 0)] * self.has_open_routes
        depots = []
        for place, service in self.depots:
            opens, closes = self._window(instance.depots[place].window if place < self.homes else _ALWAYS)
            depots.append(pyvrp.Depot(place, opens, closes, self._time(service)))
        clients, groups = self._clients()
        return pyvrp.ProblemData(places, clients, depots, types, list(lengths), list(times), groups, self._shipments())

    def route(self, theirs: Any) -> Route:
        customers: list[int] = []
        reloads = []
        for stop in list(theirs)[1:-1]:
            if stop.is_depot():
                reloads.append(Reload(len(customers), self.depots[stop.idx][0]))
            elif stop.is_client():
                customers.append(self.clients[stop.idx][0])
            else:
                customers.append(self.instance.pairs[stop.idx][stop.is_delivery()])
        # PyVRP lets a trip be empty.
        useful = {reload.position: reload for reload in reloads if 0 < reload.position < len(customers)}
        kind, depot = list(self.fleet)[theirs.vehicle_type()]
        return Route(customers, vehicle_type=kind, depot=depot, reloads=list(useful.values()))

    def _clients(self) -> tuple[list[Any], list[Any]]:
        import pyvrp

        instance = self.instance
        choices: dict[object, list[int]] = {}
        for index, (at, _) in enumerate(self.clients):
            customer = instance.customers[at]
            if customer.group is not None or len(customer.windows) > 1:
                choices.setdefault(customer.group or at, []).append(index)
        group_of = {index: group for group, members in enumerate(choices.values()) for index in members}
        clients = []
        for index, (at, window) in enumerate(self.clients):
            customer = instance.customers[at]
            opens, closes = self._window(window)
            client = pyvrp.Client(
                self.homes + at,
                delivery=self._load(instance.deliveries[at]),
                pickup=self._load(instance.pickups[at]),
                service_duration=self._time(customer.service_time),
                tw_early=opens,
                tw_late=closes,
                release_time=min(self._time(customer.release), closes),
                prize=round((customer.prize or 0) * self.scales.cost),
                required=customer.prize is None and index not in group_of,
                group=group_of.get(index),
            )
            clients.append(client)
        required = [instance.customers[self.clients[members[0]][0]].prize is None for members in choices.values()]
        return clients, list(map(pyvrp.ClientGroup, choices.values(), required))

    def _shipments(self) -> list[Any]:
        import pyvrp

        found = []
        for shipment, pair in zip(self.instance.shipments, self.instance.pairs, strict=True):
            times = []
            for customer in (self.instance.customers[at] for at in pair):
                times += [*self._window((*customer.windows, _ALWAYS)[0]), self._time(customer.service_time)]
            amount = self._load(self.instance.load_of(shipment.amount))
            prize = round((shipment.prize or 0) * self.scales.cost)
            places = [self.homes + at for at in pair]
            found.append(pyvrp.Shipment(*places, *times, amount=amount, prize=prize, required=shipment.prize is None))
        return found

    def _vehicle_type(self, k: int, depot: int, profile: int) -> Any:
        import pyvrp

        instance, scales = self.instance, self.scales
        kind, end = instance.vehicle_types[k], instance.end_of(k, depot)
        opens = max(kind.shift[0], instance.depots[depot].window[0])
        closes = min(kind.shift[1], instance.depots[depot if end is None else end].window[1])
        earliest, latest = self._window((min(opens, closes), closes))
        longest = _down(kind.max_duration * scales.time)
        regular = min(_down(kind.overtime_after * scales.time), longest) if kind.overtime_cost else longest
        reloads = instance.reload_depots_of(k, depot) if kind.max_trips > 1 else ()
        ample = np.array(self._load(_total_load(instance))) + self.places  # each load was rounded up
        capacities = zip(instance.capacities[k], scales.loads, ample.tolist(), strict=True)
        return pyvrp.VehicleType(
            self.fleet[k, depot],
            capacity=[min(_down(capacity * scale), most) for capacity, scale, most in capacities],
            start_depot=depot,
            end_depot=self._depot(self.places if end is None else end),
            fixed_cost=round(kind.fixed_cost * scales.cost),
            tw_early=earliest,
            tw_late=latest,
            shift_duration=regular,
            max_overtime=min(longest - regular, _FORBIDDEN),
            max_distance=_down(kind.max_distance * scales.distance),
            unit_distance_cost=round(kind.distance_cost * scales.cost / scales.distance),
            unit_duration_cost=round(kind.time_cost * scales.cost / scales.time),
            unit_overtime_cost=round(kind.overtime_cost * scales.cost / scales.time),
            profile=profile,
            reload_depots=[self._depot(place, kind.reload_time) for place in reloads],
            max_reloads=kind.max_trips - 1,
        )

    def _depot(self, place: int, service: float = 0.0) -> int:
        if (place, service) not in self.depots:
            self.depots.append((place, service))
        return self.depots.index((place, service))

    def _profile(self, k: int) -> tuple[str | None, float, tuple[int, ...]]:
        """What sets a type's matrices apart: its profile, its speed, and the places that it cannot serve."""
        kind = self.instance.vehicle_types[k]
        places = enumerate(self.instance.customers, self.homes)
        speed = kind.speed if self.instance.rules & _TIMED else 1.0
        return kind.profile, speed, tuple(place for place, customer in places if not kind.can_serve(customer))

    def _matrices(self, k: int, barred: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        instance, scales = self.instance, self.scales
        lengths = instance.distance_matrix(vehicle_type=k) * scales.distance
        lengths = np.ceil(lengths - 1e-6) if "max_distance" in instance.rules else np.round(lengths)
        times = np.ceil(
            instance.duration_matrix(vehicle_type=k) * (scales.time / instance.vehicle_types[k].speed) - 1e-6
        )
        closed = np.isinf(lengths) | np.isinf(times)
        times[closed | (not instance.rules & _TIMED)] = 0
        closed[list(barred)] = closed[:, list(barred)] = True
        lengths[closed] = min(_FORBIDDEN, _UNLIMITED // (8 * self.places * scales.distance_price))  # sums must fit
        for matrix in lengths, times:
            np.fill_diagonal(matrix, 0)
        return tuple(np.pad(matrix.astype(np.int64), (0, int(self.has_open_routes))) for matrix in (lengths, times))

    def _load(self, amounts: Any) -> list[int]:
        return [_up(amount * scale) for amount, scale in zip(amounts, self.scales.loads, strict=True)]

    def _time(self, time: float) -> int:
        return _up(time * self.scales.time)

    def _window(self, window: tuple[float, float]) -> tuple[int, int]:
        opens = self._time(window[0])
        return opens, max(opens, _down(window[1] * self.scales.time))


def _scales(instance: Instance, distances: np.ndarray) -> Scales:
    """Powers of ten, which keep decimal data exact, and keep the prices of load and time under 100."""
    kinds = instance.vehicle_types
    nearest = distances.min(axis=0)
    reach = float(np.mean(nearest[np.isfinite(nearest)])) or 1.0
    distance = _power_of_ten(1e6 / reach)
    rate = _whole_from([kind.distance_cost for kind in kinds], 4)
    cost = distance * rate
    loads, load_prices = [], []
    trips = [kind.fixed_cost + 2 * reach * (kind.distance_cost + kind.time_cost / kind.speed) for kind in kinds]
    for total, capacities in zip(_total_load(instance), instance.capacities.T, strict=True):
        held = [min(capacity or math.inf, total or 1.0) for capacity in capacities]
        per_load = cost * min(trip / capacity for trip, capacity in zip(trips, held, strict=True))
        loads.append(_power_of_ten(per_load / 10))
        load_prices.append(per_load / loads[-1])
    per_time = cost * max(kind.distance_cost * kind.speed + kind.time_cost for kind in kinds)
    clock = max(_power_of_ten(per_time / 10), distance)
    clock /= _whole_from([cost * pay / clock for kind in kinds for pay in (kind.time_cost, kind.overtime_cost)], 2)
    distance_price = max(rate * max(kind.distance_cost for kind in kinds), 1)
    return Scales(distance, cost, loads, clock, load_prices, per_time / clock, distance_price)


def _total_load(instance: Instance) -> np.ndarray:
    carried = [instance.load_of(shipment.amount) for shipment in instance.shipments]
    return np.vstack([instance.deliveries, instance.pickups, *carried]).sum(axis=0)


def _whole_from(values: list[float], most: int) -> int:
    """The least power of ten that makes the values whole, up to `10**most`."""
    scaled = (np.array(values) * 10**digits for digits in range(most))
    return next(
        (10**digits for digits, each in enumerate(scaled) if np.allclose(each, each.round(), rtol=1e-9)), 10**most
    )


def _power_of_ten(most: float) -> float:
    return 10.0 ** math.floor(math.log10(max(most, 1)))


def _fleet(instance: Instance, distances: np.ndarray) -> dict[tuple[int, int], int]:
    """How many vehicles PyVRP gets of each (type, depot). Idle vehicles slow it, so ample counts are cut.

    Each type alone can carry one and a half times the load that lies nearest to the depot, with three vehicles over.
    """
    fleet = {}
    loads = np.maximum(instance.deliveries, instance.pickups)
    by_load = not instance.rules & {*_DEADLINES, "shipments", "max_distance"}
    for k, kind in enumerate(instance.vehicle_types):
        homes, capacity = instance.depots_of(k), instance.capacities[k]
        nearest = distances[list(homes)].argmin(axis=0)
        limited = (capacity > 0) & (capacity < math.inf)
        for position, depot in enumerate(homes):
            own = loads[(nearest == position) & (loads <= capacity).all(axis=1)]
            enough = min(len(own), len(loads) - len(instance.shipments))
            if by_load and limited.any():
                enough = min(enough, math.ceil(1.5 * (own.sum(axis=0)[limited] / capacity[limited]).max()))
            if count := min(enough + 3, math.inf if kind.count is None else kind.count):
                fleet[k, depot] = count
    return fleet


def _up(value: float) -> int:
    return math.ceil(value - 1e-6)  # the margin keeps a product such as 1.1 * 100 from gaining a unit


def _down(value: float) -> int:
    return _UNLIMITED if value == math.inf else math.floor(value + 1e-6)
