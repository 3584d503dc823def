"""Depots, customers and shipments from the sections that have a row for each node."""

from collections.abc import Sequence
from typing import Any

from vrpfn.io._lines import Line, check_idle_depot, whole
from vrpfn.io._messages import located
from vrpfn.io._pairs import End, shipments_of
from vrpfn.io._vrplib.document import Document
from vrpfn.model import Customer, Depot, InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Window

Columns = dict[str, list[Any]]
"""For each field of `Customer`, its value at each node."""

BOTH_WAYS = "PICKUP_AND_DELIVERY_SECTION"
_BOTH_WAYS_ROW = ("id", "demand", "earliest", "latest", "service time", "pickup", "delivery")
_AMOUNTS = (
    ("DEMAND", "demand"),
    ("LINEHAUL", "demand"),
    ("SERVICE_TIME", "service_time"),
    ("RELEASE_TIME", "release"),
    ("PRIZE", "prize"),
)
_NEVER = 1e6  # LKH-3's rows must have a window, so where there is none they all close at some such time


def columns_of(document: Document, problem: str, nodes: range, homes: Sequence[int]) -> tuple[Columns, list[Any]]:
    """What the sections say of each node, and the shipments."""
    columns: Columns = {}

    def add(section: str, **found: list[Any] | None) -> None:
        for name, column in found.items():
            if column is not None and columns.setdefault(name, column) != column:
                raise InputError(f"{section} gives another {name} than the rest of the file")

    for key, name in _AMOUNTS:
        add(f"{key}_SECTION", **{name: document.amounts(key, "node", nodes)})
    if "TIME_WINDOW_SECTION" in document:
        columns["windows"] = document.rows("TIME_WINDOW_SECTION", "node", nodes, _window)
    if "BACKHAUL_SECTION" in document:
        columns |= _backhauls(document, nodes, columns.get("demand", [0.0] * len(nodes)))
    if "MUTUALLY_EXCLUSIVE_GROUP_SECTION" in document:
        with located("MUTUALLY_EXCLUSIVE_GROUP_SECTION"):
            columns["group"] = _groups(document.sections["MUTUALLY_EXCLUSIVE_GROUP_SECTION"], nodes, homes)
    if "prize" in columns:
        columns["prize"] = [prize or None for prize in columns["prize"]]  # 0 marks one that must be served
    if problem == "CCVRP":
        columns["late_cost"] = [1.0] * len(nodes)  # everyone is due at 0, so this is the sum of the arrival times
    if BOTH_WAYS not in document:
        return columns, []
    stated, ends = _both_ways(document, problem, nodes)
    add(BOTH_WAYS, **stated)
    with located(BOTH_WAYS):
        return columns, shipments_of({node: end for node, end in ends.items() if node not in homes})


def places_of(
    columns: Columns, nodes: range, homes: Sequence[int], points: list[Any], *, one_service_time: bool
) -> tuple[list[Depot], list[Customer]]:
    depots, customers, at_home = [], [], set(homes)
    for at, (node, (x, y, *_)) in enumerate(zip(nodes, points, strict=True)):
        stated = {name: column[at] for name, column in columns.items()}
        with located(f"node {node}"):
            if node in at_home:
                check_idle_depot(stated.get("demand"), None if one_service_time else stated.get("service_time"))
                for name in ("pickup", "prize", "release"):
                    if stated.get(name):
                        raise InputError(f"a {name} at a depot is not supported, but this one has {stated[name]:g}")
                depots.append(Depot(str(node), x, y, window=stated.get("windows", [None])[0]))
            else:
                customers.append(Customer(str(node), x, y, **stated))
    return depots, customers


def in_time_units(columns: Columns, scale: float) -> Columns:
    """The columns with every time multiplied by the scale."""
    scaled = {name: [scale * time for time in columns[name]] for name in columns.keys() & {"service_time", "release"}}
    if "windows" in columns:
        scaled["windows"] = [((scale * opens, scale * closes),) for ((opens, closes),) in columns["windows"]]
    return columns | scaled


def _window(line: Line) -> tuple[Window]:
    return (fields.window(line.numbers("id", "earliest", "latest")[1:], "window"),)


def _backhauls(document: Document, nodes: range, demands: list[float]) -> Columns:
    """PyVRP gives each node's pickup. LKH-3 lists the nodes whose demand is a pickup, and ends the list with -1."""
    lines = document.sections["BACKHAUL_SECTION"]
    if not lines or lines[-1].words[-1] != "-1" or (len(lines) == len(nodes) and len(lines[-1].words) == 2):
        return {"pickup": document.amounts("BACKHAUL", "node", nodes) or []}
    listed = set()
    for line in lines:
        with located("BACKHAUL_SECTION"), line.located():
            listed |= {_node(word, nodes) for word in line.words if word != "-1"}
    pickups = [demand if node in listed else 0.0 for node, demand in zip(nodes, demands, strict=True)]
    return {"pickup": pickups, "demand": [demand - pickup for demand, pickup in zip(demands, pickups, strict=True)]}


def _groups(lines: Sequence[Line], nodes: range, homes: Sequence[int]) -> list[str | None]:
    groups: dict[int, str | None] = {}
    first: dict[int, Line] = {}
    for line in lines:
        with line.located():
            name = whole(line.words[0], "the group's id")
            if first.setdefault(name, line) != line:
                raise InputError(f"group {name} is repeated from {first[name].place}")
            members = [_node(word, nodes) for word in line.words[1:]]
            for node in members:
                if node in groups or node in homes:
                    raise InputError(f"node {node} is {'a depot' if node in homes else 'in a group already'}")
                groups[node] = str(name) if len(members) > 1 else None  # a group of one leaves no choice
    return [groups.get(node) for node in nodes]


def _both_ways(document: Document, problem: str, nodes: range) -> tuple[Columns, dict[int, End]]:
    """LKH-3's rows, whose last two values are the other end of a shipment, or else amounts to collect and to bring."""

    def read(line: Line) -> tuple[End, tuple[Window], float]:
        _, demand, opens, closes, service, pickup, delivery = line.numbers(*_BOTH_WAYS_ROW)
        return End(line, demand, pickup, delivery), (fields.window((opens, closes), "window"),), service

    ends, windows, services = map(list, zip(*document.rows(BOTH_WAYS, "node", nodes, read), strict=True))
    columns: Columns = {"service_time": services} if any(services) else {}
    opens, closes = windows[0][0]
    if len(set(windows)) > 1 or opens > 0 or closes < _NEVER or problem.endswith("TW"):
        columns["windows"] = windows
    if problem.startswith("PD") or any(end.amount < 0 for end in ends):
        return columns, dict(zip(nodes, ends, strict=True))
    return columns | {"pickup": [end.pickup for end in ends], "demand": [end.delivery for end in ends]}, {}


def _node(word: str, nodes: range) -> int:
    if (node := whole(word, "a node")) not in nodes:
        raise InputError(f"node {node} is not between {nodes.start} and {nodes.stop - 1}")
    return node
