"""VRPLIB's `.sol` files, where route k is driven by vehicle k, and a depot's number is a reload."""

import re
from bisect import bisect_right
from itertools import chain

from vrpfn.io import _limits as limits
from vrpfn.io._lines import is_number, lines_of, whole
from vrpfn.io._numbering import Block, blocks_of
from vrpfn.io._report import Report
from vrpfn.model import InputError, Instance, Reload, Route, Solution

_ROUTE = re.compile(r"route\s*+#?\s*+(\d+)\s*:(.*)", re.IGNORECASE | re.DOTALL)
_COST = re.compile(r"cost\s*+:?\s*(\S+)", re.IGNORECASE)


def matches(text: str) -> bool:
    return any(_ROUTE.match(line.text) or _COST.fullmatch(line.text) for line in lines_of(text[:10_000])[:10])


def parse(instance: Instance, text: str) -> Solution:
    blocks = [block for block in blocks_of(instance) if block.numbers]
    alike = _all_alike(instance)
    places = {number: place for place, number in enumerate(_place_numbers(instance))}
    routes, seen = [], set()
    for line in lines_of(text):
        with line.located():
            if not (match := _ROUTE.match(line.text)):
                if re.match(r"route\b|\d", line.text, re.IGNORECASE):
                    raise InputError(f"expected a route such as 'Route #1: 3 1 2', not {line.text!r:.40}")
                continue
            vehicle = whole(match[1], "the route's number")
            if vehicle in seen:
                raise InputError(f"route {vehicle} is given twice")
            seen.add(vehicle)
            customers, reloads = _visits(match[2].split(), places, len(instance.depots))
            if customers:
                _, kind, depot = (None, 0, instance.depots_of(0)[0]) if alike else _block(vehicle, blocks)
                routes.append(Route(customers, vehicle_type=kind, depot=depot, reloads=reloads))
    return Solution(routes)


def stated_cost(text: str) -> float | None:
    costs = (match[1] for line in lines_of(text) if (match := _COST.fullmatch(line.text)))
    return next((float(cost) for cost in costs if is_number(cost)), None)


def render(report: Report) -> bytes:
    instance, numbers = report.instance, _place_numbers(report.instance)
    homes = len(instance.depots)
    for route, figures in zip(report.solution.routes, report.evaluation.routes, strict=True):
        for at, amount in zip(route.customers, figures.amounts, strict=True):
            customer = instance.customers[at]
            if abs(amount - instance.demands[at]) > 1e-9 * instance.demands[at]:
                raise InputError(f"a .sol file has no amounts, but customer {customer.id!r} is shared; write .json")
    driven = _by_vehicle(instance, report.solution)
    last = max(driven, default=0)
    # Other readers count lines and not numbers, so the idle vehicles get their lines too.
    vehicles = range(1, last + 1) if last <= limits.VEHICLES else sorted(driven)
    lines = [" ".join([f"Route #{k}:", *(str(numbers[at]) for at in driven.get(k, ()))]) for k in vehicles]
    lines.append(f"Cost: {report.evaluation.objective!r}".removesuffix(".0"))
    if not report.evaluation.feasible:
        lines.append("Feasible: no")
    if report.unserved:
        lines.append(" ".join(["Unserved:", *(str(numbers[homes + at]) for at in report.unserved)]))
    return "\n".join([*lines, ""]).encode()


def _all_alike(instance: Instance) -> bool:
    return len(instance.vehicle_types) == 1 and len(instance.depots_of(0)) == 1


def _place_numbers(instance: Instance) -> list[int]:
    """Each place's number, counted from 0: in the order of VRPLIB's nodes, or else with the depots first."""
    ids = [place.id for place in instance.depots + instance.customers]
    for first in (0, 1):
        if len(instance.depots) == 1 and set(ids) == {str(node) for node in range(first, first + len(ids))}:
            return [int(name) - first for name in ids]
    return list(range(len(ids)))


def _visits(words: list[str], places: dict[int, int], homes: int) -> tuple[list[int], list[Reload]]:
    """A route's customers and reloads."""
    customers: list[int] = []
    reloads = []
    for word in words:
        number = whole(word, "a customer")
        if number not in places:
            numbers = [number for number, place in places.items() if place >= homes]
            known = f"numbered {min(numbers)} to {max(numbers)}" if numbers else "none"
            raise InputError(f"there is no customer {number}: the instance's customers are {known}")
        if places[number] >= homes:
            customers.append(places[number] - homes)
        else:
            reloads.append(Reload(len(customers), places[number]))
    for reload in reloads:
        if reload.position in (0, len(customers)):
            raise InputError("a route lists only its customers and reloads, and not the depot where it starts or ends")
    return customers, reloads


def _places(route: Route, homes: int) -> list[int]:
    places = [homes + customer for customer in route.customers]
    for reload in reversed(route.reloads):
        places.insert(reload.position, reload.depot)
    return places


def _block(vehicle: int, blocks: list[Block]) -> Block:
    at = bisect_right(blocks, vehicle, key=lambda block: block.numbers.start) - 1
    if at < 0 or vehicle not in blocks[at].numbers:
        size = sum(len(block.numbers) for block in blocks)
        raise InputError(f"route {vehicle} belongs to vehicle {vehicle}, but the vehicles are numbered 1 to {size}")
    return blocks[at]


def _by_vehicle(instance: Instance, solution: Solution) -> dict[int, list[int]]:
    blocks = [Block(range(1, len(solution.routes) + 1), 0, instance.depots_of(0)[0])]
    numbers: dict[tuple[int, int], list[range]] = {}
    for block in blocks if _all_alike(instance) else blocks_of(instance):
        numbers.setdefault((block.vehicle_type, block.depot), []).append(block.numbers)
    idle = {pair: chain(*runs) for pair, runs in numbers.items()}
    driven = {}
    for at, route in enumerate(solution.routes, 1):
        vehicle = next(idle.get((route.vehicle_type, route.depot), iter(())), None)
        if vehicle is None:
            kind, depot = instance.vehicle_types[route.vehicle_type].id, instance.depots[route.depot].id
            cause = f"depot {depot!r} has no vehicle of type {kind!r} left for route {at}"
            raise InputError(f"a .sol file gives each route a vehicle, but {cause}; write .json")
        driven[vehicle] = _places(route, len(instance.depots))
    return driven
