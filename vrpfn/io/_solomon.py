"""Solomon's format for time windows, which Gehring and Homberger's instances also use."""

from collections.abc import Sequence

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, by_id, check_idle_depot, is_number
from vrpfn.model import Customer, Depot, InputError, VehicleType
from vrpfn.model import _fields as fields

_COLUMNS = ("id", "x", "y", "demand", "ready time", "due date", "service time")


def matches(lines: Sequence[Line]) -> bool:
    return {"VEHICLE", "CUSTOMER"} <= {line.text.upper() for line in lines[:8]}


def parse(lines: Sequence[Line]) -> Draft:
    titles = [line.text.upper() for line in lines[:8]]
    vehicles, places = titles.index("VEHICLE"), titles.index("CUSTOMER")
    fleet = [line for line in lines[vehicles:places] if is_number(line.words[0])]
    if len(fleet) != 1:
        raise InputError(f"{lines[vehicles].place}: VEHICLE needs one row, with the number and the capacity")
    with fleet[0].located():
        count, capacity = fleet[0].numbers("number", "capacity")
        kind = VehicleType("vehicle", count=fields.whole(count, "number"), capacity=capacity)
    rows = [line for line in lines[places + 1 :] if not line.text.upper().startswith(("CUST", "EOF"))]
    limits.check_customers(len(rows) - 1)
    depots: list[Depot] = []
    customers = []
    for name, line in by_id(rows, "customer"):
        with line.located():
            _, x, y, demand, ready, due, service = line.numbers(*_COLUMNS)
            window = ready, due
            if depots:
                customers.append(Customer(str(name), x, y, demand=demand, service_time=service, windows=(window,)))
            else:
                check_idle_depot(demand, service)
                depots.append(Depot(str(name), x, y, window=window))
    title = lines[0].text if vehicles else None
    return Draft(depots, customers, [kind]).having(name=title, metric="truncated")
