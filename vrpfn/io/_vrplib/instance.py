"""What a VRPLIB file means."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from vrpfn.io import _limits as limits
from vrpfn.io._draft import Draft
from vrpfn.io._lines import Line, number
from vrpfn.io._messages import located, log
from vrpfn.io._vrplib import weights
from vrpfn.io._vrplib.document import Document
from vrpfn.io._vrplib.fleet import fleet, lists_vehicles
from vrpfn.io._vrplib.places import BOTH_WAYS, columns_of, in_time_units, places_of
from vrpfn.model import InputError, VehicleType
from vrpfn.model import _fields as fields
from vrpfn.model._metrics import measure_many

# Each type, and the sections of which it needs one besides its windows.
_PROBLEMS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("TSP", "ATSP", "VRP", "CVRP", "ACVRP", "DCVRP", "CCVRP", "OVRP", "HVRP", "HFVRP", "SDVRP"), ()),
    **dict.fromkeys(("TSPTW", "VRPTW", "CVRPTW", "HFVRPTW", "SDVRPTW", "MTVRP", "MTVRPTW"), ()),
    **dict.fromkeys(("MDVRP", "MDVRPTW"), ("DEPOT_SECTION",)),
    **dict.fromkeys(("PCVRP", "PCVRPTW"), ("PRIZE_SECTION",)),
    **dict.fromkeys(("VRPB", "VRPBTW"), ("BACKHAUL_SECTION",)),
    **dict.fromkeys(("VRPSPD", "VRPSPDTW", "VRPMPD", "VRPMPDTW", "MVRPB"), (BOTH_WAYS, "BACKHAUL_SECTION")),
    **dict.fromkeys(("PDPTW", "PDTSP"), (BOTH_WAYS,)),
    "MTVRPTWR": ("RELEASE_TIME_SECTION",),
    "GVRP": ("MUTUALLY_EXCLUSIVE_GROUP_SECTION",),
}
_METRICS = ("EUC_2D", "EXACT_2D", "EXPLICIT", *weights.FORMULAS)


def parse(lines: Sequence[Line], source: str, metric: str | None) -> Draft:
    """The instance. A `metric` replaces the file's formula and its scale, so that no matrix is made for them."""
    document = Document(lines)
    problem = document.choice("TYPE", list(_PROBLEMS), "")
    formula = document.choice("EDGE_WEIGHT_TYPE", _METRICS, "EXPLICIT" if "EDGE_WEIGHT_SECTION" in document else "")
    _check_complete(document, problem, formula)
    nodes = document.nodes(document.value("DIMENSION", fields.whole) or 0)
    homes = _depots(document, nodes)
    limits.check_customers(len(nodes) - len(homes))
    points = _points(document, nodes, formula)
    columns, shipments = columns_of(document, problem, nodes, homes)
    kinds, needs = fleet(document, problem, nodes, homes, timed="windows" in columns)
    columns["service_type"] = [needs.get(node) for node in nodes]
    scale = _scale(document, formula) if metric is None or formula == "EXPLICIT" else 1
    if scale != 1:
        log.info(f"{source}: distances and times are multiplied by the SCALE, {scale}, and then rounded, as in LKH-3")
        columns, kinds = in_time_units(columns, scale), [_with_scaled_limits(kind, scale) for kind in kinds]
    depots, customers = places_of(columns, nodes, homes, points, one_service_time="SERVICE_TIME" in document)
    order = np.argsort(~np.isin(nodes, homes), kind="stable")
    draft = Draft(depots, customers, kinds, listed=np.argsort(order).tolist()).having(
        name=document.keys["NAME"].text if "NAME" in document else None,
        # The same letters stand for "split delivery" and for "site-dependent".
        split_service=problem.startswith("SDVRP") and not lists_vehicles(document),
        shipments=shipments or None,
        metric=metric,
    )
    if formula == "EXPLICIT":
        limits.check_matrix(len(nodes))
        layout = document.choice("EDGE_WEIGHT_FORMAT", weights.LAYOUTS, "FULL_MATRIX")
        with located("EDGE_WEIGHT_SECTION"):
            matrix = weights.explicit(document.sections["EDGE_WEIGHT_SECTION"], layout, len(nodes))
        matrix = weights.nearest(scale * matrix) if scale != 1 else matrix
        draft = draft.having(distances=matrix[np.ix_(order, order)])
    elif metric is None and (formula in weights.FORMULAS or scale != 1):
        limits.check_matrix(len(nodes))
        draft = draft.having(distances=weights.measured(formula, scale * np.array(points)[order]))
    elif metric is None and formula == "EUC_2D":
        chosen, reason = _meaning_of_euc_2d(document, problem)
        log.info(f"{source}: EUC_2D is read as the metric {chosen!r}, {reason}")
        draft = draft.having(metric=chosen)
    return _deliveries_first(draft) if problem.startswith("VRPB") else draft


def _check_complete(document: Document, problem: str, formula: str) -> None:
    geometry = "EDGE_WEIGHT_SECTION" if formula == "EXPLICIT" else "NODE_COORD_SECTION"
    alternatives: list[tuple[str, ...]] = [("DIMENSION",), (geometry,), _PROBLEMS.get(problem, ())]
    if not formula:
        alternatives.append(("EDGE_WEIGHT_TYPE",))
    if "TW" in problem:
        alternatives.append(("TIME_WINDOW_SECTION", BOTH_WAYS))
    capacities = ("CAPACITY", "CAPACITY_SECTION", "CAPACITIES", "VEHICLE_KINDS")
    if "CVRP" in problem or any(name in document for name in capacities):
        alternatives.append(("DEMAND_SECTION", "LINEHAUL_SECTION", BOTH_WAYS))
    if "CVRP" in problem or problem.startswith("H"):
        alternatives.append(capacities)
    for names in filter(None, alternatives):
        if not any(name in document for name in names):
            raise InputError(f"{names[0]} is missing")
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


def _scale(document: Document, formula: str) -> int:
    scale = document.value("SCALE", lambda value, name: fields.within(value, name, 1)) or 1
    if scale != 1 and formula == "GEO":
        raise InputError(f"{document.keys['SCALE'].place}: SCALE is not supported with GEO")
    return scale


def _with_scaled_limits(kind: VehicleType, scale: int) -> VehicleType:
    return attrs.evolve(kind, max_duration=scale * kind.max_duration, max_distance=scale * kind.max_distance)


def _deliveries_first(draft: Draft) -> Draft:
    """With backhauls, no arc leads from a depot to a pickup, or from a pickup to a delivery."""
    places = draft.places
    limits.check_matrix(len(places))
    if "distances" in draft.options:
        matrix = np.array(draft.options["distances"])
    else:
        points = np.array([(place.x, place.y) for place in places])
        matrix = measure_many(draft.options.get("metric", "euclidean"), points[:, None], points[None])
    homes = len(draft.depots)
    pickups = [place for place, customer in enumerate(draft.customers, homes) if customer.pickup]
    deliveries = [place for place, customer in enumerate(draft.customers, homes) if customer.demand]
    for place in sorted(set(pickups) & set(deliveries))[:1]:
        raise InputError(f"node {places[place].id} has both a delivery and a pickup, so the TYPE must be VRPSPD")
    matrix[:homes, pickups] = np.inf
    matrix[np.ix_(pickups, deliveries)] = np.inf
    return draft.having(distances=matrix)


def _meaning_of_euc_2d(document: Document, problem: str) -> tuple[str, str]:
    """TSPLIB rounds it, but the published values of many later families do not. The metric, and the reason."""
    if problem == "TSP":
        return "rounded", "as TSPLIB defines it"
    if any("." in line.text for line in document.sections["NODE_COORD_SECTION"]):
        return "euclidean", "because the coordinates have decimals"
    timed = "TIME_WINDOW_SECTION" in document and problem != "TSPTW"
    if timed and problem.startswith(("MT", "PC")):
        return "truncated", f"as is usual for {problem}"
    if lists_vehicles(document):
        return "euclidean", "because the file has a row for each vehicle"
    if problem.startswith(("H", "MD", "CC", "VRPSPD", "VRPMPD", "MVRPB", "VRPBTW")):
        return "euclidean", f"as is usual for {problem}"
    for name in ("VEHICLE_KINDS", BOTH_WAYS):
        if name in document:
            return "euclidean", f"as is usual with {name}"
    if timed:
        return "truncated", "as is usual with time windows"
    if document.value("DISTANCE", fields.amount):
        return "euclidean", "as is usual with a limit on DISTANCE"
    return "rounded", "as TSPLIB defines it"
