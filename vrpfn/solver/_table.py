"""A plan as rows of plain text, for the terminal and the notebook."""

import math
from collections import Counter
from collections.abc import Callable

from vrpfn.evaluation import Evaluation, RouteReport
from vrpfn.model import Instance, Solution
from vrpfn.solver._itinerary import Call, itineraries

MOST_STOPS = 40
_TIMED = {"makespan", "windows", "depot_windows", "max_duration"}
_TIMED |= {"shifts", "paid_time", "soft_deadlines", "breaks", "releases"}


def number(value: float, decimals: int = 2) -> str:
    """With no trailing zeros and no thousands marks, so that it can be pasted; a small number keeps three digits."""
    if not math.isfinite(value) or 0 < abs(value) < 10.0 ** (2 - decimals):
        return f"{value:.3g}"
    return f"{value:.{decimals}f}".rstrip("0").rstrip(".")


def time_matters(instance: Instance) -> bool:
    return bool(instance.rules & _TIMED)


def labels_of(solution: Solution) -> list[str]:
    """What the routes are called: as in the file that they came from, or else by their numbers from 1."""
    numbers = [str(number) for number in range(1, len(solution.routes) + 1)]
    labels = [route.label or number for route, number in zip(solution.routes, numbers, strict=True)]
    return labels if len(set(labels)) == len(labels) else numbers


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
    loads = [f"Load ({name})" for name in instance.dimensions] or ["Load"]
    shown = {
        "Route": True,
        "Vehicle": True,
        "Depot": len(instance.depots) > 1,
        "Region": regions,
        **{title: any(report.peak[at] for report in evaluation.routes) for at, title in enumerate(loads)},
        "Length": True,
        "Cost": instance.objective == "cost",
        "Wages": instance.objective == "cost" and "paid_time" in instance.rules,
        "Leaves": any(report.departure > 0 for report in evaluation.routes),
        "Ends": time_matters(instance),
        "Customers": True,
    }
    rows = []
    days = itineraries(instance, solution.routes, evaluation.routes)
    for label, route, report, day in zip(labels_of(solution), solution.routes, evaluation.routes, days, strict=True):
        depots = dict.fromkeys((route.depot, instance.end_of(route.vehicle_type, route.depot)))
        filled = zip(report.peak, instance.capacities[route.vehicle_type], strict=True)
        kind = instance.vehicle_types[route.vehicle_type]
        cells = [
            label,
            kind.id,
            " to ".join(instance.depots[depot].id for depot in depots if depot is not None),
            ", ".join(sorted({instance.customers[c].region or "" for c in route.customers} - {""})),
            *(number(peak) + (f"/{number(room)}" if room < math.inf else "") for peak, room in filled),
            number(report.length),
            number(report.cost),
            number(report.wages),
            time(report.departure),
            time(report.finish) if report.finish < math.inf else "never",
            _stops(instance, report, day, calls, most_stops),
        ]
        rows.append([cell for cell, wanted in zip(cells, shown.values(), strict=True) if wanted])
    return [name for name, wanted in shown.items() if wanted], rows


def _stops(instance: Instance, report: RouteReport, day: list[Call], calls: Counter[int], most: int | None) -> str:
    """The customers in order, with reloads and breaks; one that is shared shows this vehicle's part of its demand."""
    words = []
    for call in day:
        if call.activity == "visit":
            at = (call.place or 0) - len(instance.depots)
            share = f" ({number(call.amount or 0)}/{number(instance.demands[at])})" if calls[at] > 1 else ""
            words.append(instance.customers[at].id + share)
        elif call.activity == "reload":
            words.append(f"[reload at {instance.depots[call.place or 0].id}]" if instance.depots[1:] else "[reload]")
        elif call.activity == "break" and report.departure <= call.start < report.finish:
            words.append("[break]")
    if most is not None and len(words) > most:
        hidden = slice(most - 10, -5)
        words[hidden] = [f"... {len(words[hidden])} more ..."]
    return ", ".join(words)
