"""Cordeau's format, and Belhaiza's form of it with several windows a customer."""

import math
from collections.abc import Sequence

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, by_id, check_idle_depot, take
from vrpfn.model import Customer, Depot, InputError, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._fields import ALWAYS, Window

_HEAD = ("problem type", "vehicles", "customers", "depots")
_ONE_DEPOT, _SEVERAL_DEPOTS, _TIMED = (0, 4), (2, 6), (4, 6)
_REFUSED = {1: "periodic", 3: "site-dependent", 5: "periodic", 7: "site-dependent"}


def parse(lines: Sequence[Line]) -> Draft:
    with lines[0].located():
        problem, vehicles, size, homes = map(fields.whole, lines[0].numbers(*_HEAD), _HEAD)
        if problem not in _ONE_DEPOT + _SEVERAL_DEPOTS:
            raise InputError(f"Cordeau's problem type {problem} ({_REFUSED.get(problem, 'unknown')}) is not supported")
        if homes < 1 or (problem in _ONE_DEPOT and homes > 1):
            raise InputError(f"Cordeau's problem type {problem} cannot have {homes} depots")
        limits.check_customers(size)
    fleet = take(lines, 1, homes, "rows of duration and capacity")
    first = 0 if problem in _ONE_DEPOT else 1  # one depot comes first, as 0; several come after the customers
    rows = take(lines, 1 + homes, size + homes, "customers and depots", last=True)
    depots, customers = [], []
    for name, line in by_id(rows, "place", range(first, first + size + homes)):
        with line.located():
            _, x, y, service, demand, *rest = line.numbers("id", "x", "y", "service time", "demand", more=True)
            is_customer = 1 <= name <= size
            windows = _windows(rest, homes if is_customer else 0, problem in _TIMED)
            if is_customer:
                customers.append(Customer(str(name), x, y, demand=demand, service_time=service, windows=windows))
                continue
            check_idle_depot(demand, service)
            if len(windows) > 1:
                raise InputError("a depot has only one window")
            depots.append(Depot(str(name), x, y, window=windows[0] if windows else ALWAYS))
    kinds = [_vehicle_type(line, vehicles, depot, homes > 1) for line, depot in zip(fleet, depots, strict=True)]
    return Draft(depots, customers, kinds, listed=[*range(homes, homes + size), *range(homes)] if first else ())


def _vehicle_type(line: Line, count: int, depot: Depot, tied: bool) -> VehicleType:
    with line.located():
        duration, capacity = line.numbers("duration", "capacity")
        name, home = (f"from {depot.id}", depot.id) if tied else ("vehicle", None)
        return VehicleType(name, count=count, capacity=capacity, depot=home, max_duration=duration or math.inf)


def _windows(values: list[float], depots: int, timed: bool) -> tuple[Window, ...]:
    """The windows at the end of a row, after the frequency of visits and the list of allowed depots."""
    if not values and not timed:
        return ()
    if len(values) < 2 or len(values) < 2 + (choices := fields.whole(values[1], "the number of combinations")):
        raise InputError("the row ends before its list of visit combinations does")
    if values[0] > 1:
        raise InputError(f"a visit frequency of {values[0]:g} is not supported")
    if 0 < choices < depots:
        raise InputError("a customer that only some of the depots may serve is not supported in this format")
    times = values[2 + choices :]
    count = values[2] if choices == depots == 1 and len(times) > 2 else 1  # Belhaiza's list holds the count
    if len(times) != 2 * count * timed:
        raise InputError(f"the row should end in {count * timed:g} window(s), but has {len(times)} values left")
    return tuple(zip(times[::2], times[1::2], strict=True))
