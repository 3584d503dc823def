"""What a VRPLIB file means."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, check_idle_depot, number
from vrpfn.io._messages import located, log
from vrpfn.io._vrplib import weights
from vrpfn.io._vrplib.document import Document
from vrpfn.io._vrplib.fleet import fleet, lists_vehicles
from vrpfn.model import Customer, Depot, InputError
from vrpfn.model import _fields as fields
from vrpfn.model._fields import ALWAYS, Window

_PROBLEMS = (
    *("TSP", "ATSP", "VRP", "CVRP", "ACVRP", "DCVRP", "OVRP", "HVRP", "HFVRP", "MDVRP", "SDVRP"),
    *("TSPTW", "VRPTW", "CVRPTW", "HFVRPTW", "MDVRPTW", "SDVRPTW"),
)
_METRICS = ("EUC_2D", "EXACT_2D", "EXPLICIT", *weights.FORMULAS)


def parse(lines: Sequence[Line], source: str, metric: str | None) -> Draft:
    """The instance. A `metric` replaces the file's formula, so that no matrix is made for it."""
    document = Document(lines)
    problem = document.choice("TYPE", _PROBLEMS, "")
    formula = document.choice("EDGE_WEIGHT_TYPE", _METRICS, "EXPLICIT" if "EDGE_WEIGHT_SECTION" in document else "")
    _check_complete(document, problem, formula)
    nodes = document.nodes(document.value("DIMENSION", fields.whole) or 0)
    homes = _depots(document, nodes)
    limits.check_customers(len(nodes) - len(homes))
    points = _points(document, nodes, formula)
    kinds, needs = fleet(document, problem, nodes, homes)
    depots, customers = _places(document, nodes, homes, points, needs)
    order = np.argsort(~np.isin(nodes, homes), kind="stable")
    draft = Draft(depots, customers, kinds, listed=np.argsort(order).tolist()).having(
        name=document.keys["NAME"].text if "NAME" in document else None,
        # The same letters stand for "split delivery" and for "site-dependent".
        split_service=problem.startswith("SDVRP") and not lists_vehicles(document),
    )
    if formula == "EXPLICIT":
        limits.check_matrix(len(nodes))
        layout = document.choice("EDGE_WEIGHT_FORMAT", weights.LAYOUTS, "FULL_MATRIX")
        with located("EDGE_WEIGHT_SECTION"):
            matrix = weights.explicit(document.sections["EDGE_WEIGHT_SECTION"], layout, len(nodes))
        return draft.having(distances=matrix[np.ix_(order, order)])
    if metric is not None or formula == "EXACT_2D":
        return draft
    if formula in weights.FORMULAS:
        limits.check_matrix(len(nodes))
        return draft.having(distances=weights.measured(formula, np.array(points)[order]))
    chosen, reason = _meaning_of_euc_2d(document, problem)
    log.info(f"{source}: EUC_2D is read as the metric {chosen!r}, {reason}")
    return draft.having(metric=chosen)


def _check_complete(document: Document, problem: str, formula: str) -> None:
    needed = ["DIMENSION", "EDGE_WEIGHT_SECTION" if formula == "EXPLICIT" else "NODE_COORD_SECTION"]
    needed += [] if formula else ["EDGE_WEIGHT_TYPE"]
    needed += ["TIME_WINDOW_SECTION"] if problem.endswith("TW") else []
    needed += ["DEPOT_SECTION"] if problem.startswith("MD") else []
    if "CVRP" in problem or "CAPACITY" in document or "CAPACITY_SECTION" in document:
        needed.append("DEMAND_SECTION")
    if "CVRP" in problem or problem.startswith("H"):
        needed += [] if "CAPACITY_SECTION" in document else ["CAPACITY"]
    for name in needed:
        if name not in document:
            raise InputError(f"{name} is missing")
    if formula != "EXPLICIT" and "EDGE_WEIGHT_SECTION" in document:
        raise InputError(f"there is an EDGE_WEIGHT_SECTION, but EDGE_WEIGHT_TYPE is {formula}, not EXPLICIT")


def _depots(document: Document, nodes: range) -> list[int]:
    if not nodes:
        raise InputError(f"{document.keys['DIMENSION'].place}: DIMENSION must be at least 1")
    found: set[int] = set()
    for line in document.sections.get("DEPOT_SECTION", ()):
        with located("DEPOT_SECTION"), line.located():
            for value in (number(word, "a depot") for word in line.words if word != "-1"):
                if (node := fields.whole(value, "a depot")) not in nodes or node in found:
                    raise InputError(f"depot {node} is {'repeated' if node in found else 'not a node'}")
                found.add(node)
    return sorted(found) or [nodes[0]]


def _points(document: Document, nodes: range, formula: str) -> list[Any]:
    section = "NODE_COORD_SECTION" if "NODE_COORD_SECTION" in document else "DISPLAY_DATA_SECTION"
    if section not in document:
        return [(None, None)] * len(nodes)
    axes = "xyz" if formula.endswith("3D") else "xy"
    return document.rows(section, "node", nodes, lambda line: [*map(fields.real, line.numbers("id", *axes)[1:], axes)])


def _window(line: Line) -> Window:
    return fields.window(line.numbers("id", "earliest", "latest")[1:], "window")


def _places(
    document: Document, nodes: range, homes: list[int], points: list[Any], needs: dict[int, str]
) -> tuple[list[Depot], list[Customer]]:
    demands = document.amounts("DEMAND", "node", nodes) or [0.0] * len(nodes)
    services = document.amounts("SERVICE_TIME", "node", nodes) or [0.0] * len(nodes)
    timed = "TIME_WINDOW_SECTION" in document
    windows = document.rows("TIME_WINDOW_SECTION", "node", nodes, _window) if timed else [ALWAYS] * len(nodes)
    depots, customers, at_home = [], [], set(homes)
    for node, (x, y, *_), demand, service, window in zip(nodes, points, demands, services, windows, strict=True):
        if node in at_home:
            with located(f"node {node}"):
                check_idle_depot(demand, None if "SERVICE_TIME" in document else service)
            depots.append(Depot(str(node), x, y, window=window))
        else:
            rules: dict[str, Any] = {"service_type": needs.get(node), "windows": (window,) if timed else ()}
            customers.append(Customer(str(node), x, y, demand=demand, service_time=service, **rules))
    return depots, customers


def _meaning_of_euc_2d(document: Document, problem: str) -> tuple[str, str]:
    """TSPLIB rounds it, but the published values of many later sets do not. The metric, and the reason."""
    if problem != "TSP":
        if lists_vehicles(document):
            return "euclidean", "because the file has a row for each vehicle"
        if any("." in line.text for line in document.sections["NODE_COORD_SECTION"]):
            return "euclidean", "because the coordinates have decimals"
    return "rounded", "as TSPLIB defines it"
