"""The format of the split-delivery benchmarks: a size and a capacity, the demands, then the points."""

from collections.abc import Sequence

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, take
from vrpfn.model import Customer, Depot, InputError, VehicleType
from vrpfn.model import _fields as fields


def parse(lines: Sequence[Line]) -> Draft:
    with lines[0].located():
        stated, capacity = lines[0].numbers("customers", "capacity")
        size, kind = fields.whole(stated, "customers"), VehicleType("vehicle", capacity=capacity)
        limits.check_customers(size)
    demands: list[float] = []
    at = 1
    while len(demands) < size and at < len(lines):  # the demands may wrap
        with lines[at].located():
            demands += [fields.amount(value, "demand") for value in lines[at].numbers(more=True)]
        at += 1
    if len(demands) != size:
        raise InputError(f"{lines[at - 1].place}: expected {size} demands, but found {len(demands)}")
    home, *rows = take(lines, at, 1 + size, "points", last=True)
    with home.located():
        x, y = home.numbers("x", "y")
        depot = Depot("0", x, y)
    customers = []
    for name, (line, demand) in enumerate(zip(rows, demands, strict=True), 1):
        with line.located():
            x, y = line.numbers("x", "y")
            customers.append(Customer(str(name), x, y, demand=demand))
    return Draft([depot], customers, [kind]).having(metric="rounded", split_service=True)
