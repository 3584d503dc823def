"""He and Hao's format for the min-max problem of several travelling salesmen."""

import re
from collections.abc import Sequence

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, by_id, whole
from vrpfn.io._messages import unsupported
from vrpfn.model import Customer, Depot, InputError, VehicleType


def matches(lines: Sequence[Line]) -> bool:
    return re.fullmatch(r"\S+\s+([A-Z]+_[23]D|ATT|GEO)(\s+\d+){1,2}", lines[0].text, re.IGNORECASE) is not None


def parse(lines: Sequence[Line]) -> Draft:
    _, metric, *stated, vehicles = lines[0].words
    rows = [line for line in lines[1:] if line.text.upper() != "EOF"]
    with lines[0].located():
        if metric.upper() != "EUC_2D":
            raise unsupported("the metric", metric, ["EUC_2D"])
        kind = VehicleType("vehicle", count=whole(vehicles, "vehicles"))
        if stated and len(rows) - whole(stated[0], "places") not in (0, 1):  # some files leave the depot uncounted
            raise InputError(f"the file should have {stated[0]} places, but has {len(rows)}")
    limits.check_customers(len(rows) - 1)
    depots: list[Depot] = []
    customers = []
    for name, line in by_id(rows, "place"):
        with line.located():
            _, x, y = line.numbers("id", "x", "y")
            if depots:
                customers.append(Customer(str(name), x, y))
            else:
                depots.append(Depot(str(name), x, y))
    return Draft(depots, customers, [kind]).having(objective="makespan")
