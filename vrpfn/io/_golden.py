"""The two layouts in which Golden's and Taillard's mixed fleets are published, and the form with real roads."""

import math
from collections.abc import Sequence

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, by_id, check_idle_depot, is_number, take, whole
from vrpfn.io._vrplib import weights
from vrpfn.model import Customer, Depot, InputError, VehicleType
from vrpfn.model import _fields as fields

_NO_RANGE = 999_999


def parse_plain(lines: Sequence[Line]) -> Draft:
    """A row of sizes, the vehicle types, the depot, then customers without ids or else a matrix and demands."""
    with lines[0].located():
        head = lines[0].numbers("customers", "vehicle types", "range", "service time", "lower bound", "best known")
        size, types = fields.whole(head[0], "customers"), fields.whole(head[1], "vehicle types")
        longest, service = duration_limit(head[2], "range"), fields.amount(head[3], "service time")
        limits.check_customers(size)
    kinds = []
    for at, line in enumerate(take(lines, 1, types, "vehicle types"), 1):
        with line.located():
            count, capacity, fixed, unit = line.numbers("number", "capacity", "fixed cost", "distance cost")
            kinds.append(_vehicle_type(at, size, capacity, fixed, unit, count, longest))
    rest = [line._replace(text=line.text.partition("//")[0]) for line in lines[1 + types :]]
    if len(rest) > 1 and len(rest[0].words) == 1:
        return _on_roads(rest, size, service, kinds)
    return Draft(*places_without_ids(lines, 1 + types, size, service), kinds)


def duration_limit(value: float, name: str) -> float:
    return value if 0 < fields.amount(value, name) < _NO_RANGE else math.inf


def places_without_ids(
    lines: Sequence[Line], start: int, size: int, service_time: float
) -> tuple[list[Depot], list[Customer]]:
    """The depot's `x y`, then `x y demand` for each customer, to the end of the file."""
    home, *rows = take(lines, start, 1 + size, "places", last=True)
    with home.located():
        x, y = home.numbers("x", "y")
        depot = Depot("0", x, y)
    customers = []
    for at, line in enumerate(rows, 1):
        with line.located():
            x, y, demand = line.numbers("x", "y", "demand")
            customers.append(Customer(str(at), x, y, demand=demand, service_time=service_time))
    return [depot], customers


def _on_roads(lines: Sequence[Line], size: int, service_time: float, kinds: list[VehicleType]) -> Draft:
    """Duhamel, Lacomme and Prodhon's places: the depot's number, a matrix in metres, then `id demand`."""
    with lines[0].located():
        if whole(lines[0].words[0], "the depot"):
            raise InputError(f"the depot must be place 0, not {lines[0].words[0]}")
        limits.check_matrix(1 + size)
    rows = take(lines, 1, 1 + size, "rows of distances")
    for line in rows:
        if len(line.words) != 1 + size:
            raise InputError(f"{line.place}: expected {1 + size} distances, but found {len(line.words)}")
    customers = []
    for name, line in by_id(take(lines, 2 + size, size, "demands", last=True), "customer", range(1, 1 + size)):
        with line.located():
            customers.append(Customer(str(name), demand=line.numbers("id", "demand")[1], service_time=service_time))
    kilometres = weights.explicit(rows, "FULL_MATRIX", 1 + size) / 1000  # the costs are by the kilometre
    return Draft([Depot("0")], customers, kinds).having(distances=kilometres)


def parse_numbered(lines: Sequence[Line]) -> Draft:
    """The number of customers, places with ids, then the vehicle types."""
    with lines[0].located():
        size = whole(lines[0].text, "the number of customers")
        limits.check_customers(size)
    depots: list[Depot] = []
    customers = []
    for name, line in by_id(take(lines, 1, 1 + size, "places"), "place"):
        with line.located():
            _, x, y, demand = line.numbers("id", "x", "y", "demand")
            if depots:
                customers.append(Customer(str(name), x, y, demand=demand))
            else:
                check_idle_depot(demand)
                depots.append(Depot(str(name), x, y))
    (head,) = take(lines, 2 + size, 1, "rows that count the vehicle types")
    with head.located():
        types = whole(head.text, "the number of vehicle types")
    rows = take(lines, 3 + size, types, "vehicle types")
    for line in lines[3 + size + types :][:1]:  # free text may follow, but not one more type
        if line.words[0].lower() == "v" or is_number(line.words[0]):
            raise InputError(f"{line.place}: the file goes on after its {types} vehicle types")
    return Draft(depots, customers, [_numbered_type(at, size, line) for at, line in enumerate(rows, 1)])


def _numbered_type(at: int, size: int, line: Line) -> VehicleType:
    with line.located():
        if line.words[0].lower() == "v":
            rest = line._replace(text=line.text[1:])
            names = ("id", "capacity", "fixed cost", "distance cost", "number")
            return _vehicle_type(at, size, *rest.numbers(*names[: 3 if len(rest.words) <= 3 else 5])[1:])
        capacity, fixed, unit, least, most = line.numbers("capacity", "fixed cost", "distance cost", "min", "max")
        if least:
            raise InputError(f"a least number of vehicles (min, here {least:g}) is not supported")
        return _vehicle_type(at, size, capacity, fixed, unit, most)


def _vehicle_type(
    at: int, size: int, capacity: float, fixed: float, unit: float = 1, count: float = math.inf, reach: float = math.inf
) -> VehicleType:
    # These formats say "any number" by giving a vehicle for every customer.
    limit = None if count >= size else fields.whole(count, "number")
    return VehicleType(
        str(at), count=limit, capacity=capacity, fixed_cost=fixed, distance_cost=unit, max_duration=reach
    )
