"""Li and Lim's format for shipments with time windows, and Sartori and Buriol's form of it on real roads."""

from collections.abc import Sequence

import attrs

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, by_id, check_idle_depot, is_number, number, take, whole
from vrpfn.io._messages import located, log, unsupported
from vrpfn.io._pairs import End, shipments_of
from vrpfn.io._vrplib import weights
from vrpfn.model import Customer, Depot, InputError, VehicleType
from vrpfn.model import _fields as fields

_COLUMNS = ("amount", "earliest", "latest", "service time", "pickup", "delivery")
# Of these keys, all but the first four only tell how the instance was made.
_KEYS = (
    "NAME",
    "SIZE",
    "CAPACITY",
    "ROUTE-TIME",
    "LOCATION",
    "COMMENT",
    "TYPE",
    "DISTRIBUTION",
    "DEPOT",
    "TIME-WINDOW",
)


def matches(lines: Sequence[Line]) -> bool:
    rows = [line.words for line in lines[:2]]
    plain = list(map(len, rows)) == [3, 9] and all(is_number(row[0]) for row in rows)
    return plain or (_nodes_begin(lines) is not None and any(line.text.upper() == "EDGES" for line in lines))


def parse(lines: Sequence[Line], source: str) -> Draft:
    start = _nodes_begin(lines)
    draft = _plain(lines) if start is None else _on_roads(lines, start)
    log.info(
        f"{source}: the cost is the distance; published plans have the fewest vehicles first, as with a fixed cost"
    )
    return draft


def _nodes_begin(lines: Sequence[Line]) -> int | None:
    return next((at for at, line in enumerate(lines[: 2 * len(_KEYS)], 1) if line.text.upper() == "NODES"), None)


def _plain(lines: Sequence[Line]) -> Draft:
    with lines[0].located():
        count, capacity, _ = lines[0].numbers("vehicles", "capacity", "speed")  # published values ignore the speed
        kind = VehicleType("vehicle", count=fields.whole(count, "vehicles"), capacity=capacity)
    return _places([line for line in lines[1:] if line.text.upper() != "EOF"], ("x", "y"), kind)


def _on_roads(lines: Sequence[Line], start: int) -> Draft:
    keys = _keys(lines[: start - 1])
    with keys["SIZE"].located():
        size = whole(keys["SIZE"].text, "SIZE")
        limits.check_matrix(fields.within(size, "SIZE", 1))
    with keys["CAPACITY"].located():
        kind = VehicleType("vehicle", capacity=number(keys["CAPACITY"].text, "CAPACITY"))
    *rows, heading = take(lines, start, size + 1, "rows of NODES, with EDGES after them")
    if heading.text.upper() != "EDGES":
        raise InputError(f"{heading.place}: expected EDGES after the {size} nodes that SIZE states")
    draft = _places(rows, ("y", "x"), kind)
    if "ROUTE-TIME" in keys:
        with keys["ROUTE-TIME"].located():
            longest = number(keys["ROUTE-TIME"].text, "ROUTE-TIME")
            opens, closes = draft.depots[0].window
            if longest < closes - opens:
                draft = attrs.evolve(draft, vehicle_types=[attrs.evolve(kind, max_duration=longest)])
    with located("EDGES"):
        minutes = weights.explicit(take(lines, start + size + 1, size, "rows", last=True), "FULL_MATRIX", size)
    return draft.having(name=keys["NAME"].text if "NAME" in keys else None, metric="haversine", distances=minutes)


def _keys(lines: Sequence[Line]) -> dict[str, Line]:
    keys = {}
    for line in lines:
        written, _, value = line.text.partition(":")
        name = written.strip().upper()
        with line.located():
            if name not in _KEYS:
                raise unsupported("the key", name, _KEYS)
            if name in keys:
                raise InputError(f"{name} is given twice")
        keys[name] = line._replace(text=value.strip())
    for name in ("SIZE", "CAPACITY"):
        if name not in keys:
            raise InputError(f"{name} is missing")
    return keys


def _places(rows: Sequence[Line], axes: tuple[str, str], kind: VehicleType) -> Draft:
    limits.check_customers(len(rows) - 1)
    depots: list[Depot] = []
    customers, ends = [], {}
    for node, line in by_id(rows, "node", range(len(rows))):
        with line.located():
            _, first, second, amount, opens, closes, service, pickup, delivery = line.numbers("id", *axes, *_COLUMNS)
            x, y = (first, second) if axes[0] == "x" else (second, first)
            if depots:
                customers.append(Customer(str(node), x, y, service_time=service, windows=((opens, closes),)))
                ends[node] = End(line, amount, pickup, delivery)
            else:
                check_idle_depot(amount, service)
                depots.append(Depot(str(node), x, y, window=(opens, closes)))
    return Draft(depots, customers, [kind]).having(shipments=shipments_of(ends))
