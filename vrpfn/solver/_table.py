"""A plan as rows of plain text, for the terminal and the notebook."""

import math
from collections import Counter
from collections.abc import Callable

from vrpfn.evaluation import Evaluation, RouteReport
from vrpfn.model import Instance, Route, Solution

MOST_STOPS = 40


def number(value: float, decimals: int = 2) -> str:
    """With no trailing zeros and no thousands marks, so that it can be pasted; a small number keeps three digits."""
    if not math.isfinite(value) or 0 < abs(value) < 10.0 ** (2 - decimals):
        return f"{value:.3g}"
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def time_matters(instance: Instance) -> bool:
    return bool(instance.rules & {"makespan", "windows", "depot_windows", "max_duration"})


def route_table(
    instance: Instance,
    solution: Solution,
    evaluation: Evaluation,
    *,
    time: Callable[[float], str] = number,
    most_stops: int | None = MOST_STOPS,
) -> tuple[list[str], list[list[str]]]:
    """The header, and a row a route. Columns that say nothing about this instance are left out."""
    calls = Counter(customer for route in solution.routes for customer in route.customers)
    regions = any(customer.region for customer in instance.customers)
    shown = {
        "Route": True,
        "Vehicle": True,
        "Depot": len(instance.depots) > 1,
        "Region": regions,
        "Load": bool(instance.demands.any()),
        "Length": True,
        "Cost": instance.objective == "cost",
        "Leaves": any(report.departure > 0 for report in evaluation.routes),
        "Ends": time_matters(instance),
        "Customers": True,
    }
    rows = []
    for position, (route, report) in enumerate(zip(solution.routes, evaluation.routes, strict=True), 1):
        kind = instance.vehicle_types[route.vehicle_type]
        cells = [
            str(position),
            kind.id,
            instance.depots[route.depot].id,
            ", ".join(sorted({instance.customers[c].region or "" for c in route.customers} - {""})),
            number(report.load) + (f"/{number(kind.capacity)}" if kind.capacity < math.inf else ""),
            number(report.length),
            number(report.cost),
            time(report.departure),
            time(report.finish) if report.finish < math.inf else "never",
            _stops(instance, route, report, calls, most_stops),
        ]
        rows.append([cell for cell, wanted in zip(cells, shown.values(), strict=True) if wanted])
    return [name for name, wanted in shown.items() if wanted], rows


def _stops(instance: Instance, route: Route, report: RouteReport, calls: Counter[int], most: int | None) -> str:
    """The customers in order; one that is shared shows this vehicle's part of its demand."""
    words = []
    for position, amount in zip(route.customers, report.amounts, strict=True):
        customer = instance.customers[position]
        share = f" ({number(amount)}/{number(customer.demand)})" if calls[position] > 1 else ""
        words.append(customer.id + share)
    if most is not None and len(words) > most:
        hidden = slice(most - 10, -5)
        words[hidden] = [f"... {len(words[hidden])} more ..."]
    return ", ".join(words)
