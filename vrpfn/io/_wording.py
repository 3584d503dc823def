"""A plan in the words that a driver reads, for the workbook and the page alike."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from vrpfn.io._report import Report
from vrpfn.model import Customer, Depot
from vrpfn.model._fields import ALWAYS
from vrpfn.model._moments import clock
from vrpfn.model._tolerance import exceeds
from vrpfn.solver._itinerary import Call, Load
from vrpfn.solver._table import number, time_matters
from vrpfn.solver._words import counted

_TITLES = {"leave": "Leave {}", "visit": "{}", "reload": "Reload at {}", "finish": "Finish at {}"}


class Line(NamedTuple):
    """One call. What does not apply is empty."""

    call: Call
    stop: str
    title: str
    arrival: str
    start: str
    end: str
    hours: str
    deliver: str
    collect: str
    aboard: str
    remark: str
    notes: Mapping[str, str]


def lines(report: Report, route: int) -> Iterator[Line]:
    """The route's calls, less the breaks that fall outside its working time."""
    calls = report.itineraries[route]
    duty = [at for at, call in enumerate(calls) if call.activity != "break"]
    for call in calls[duty[0] : duty[-1] + 1]:
        place = None if call.place is None else report.places[call.place]
        yield Line(
            call,
            stop=str(call.number) if call.activity == "visit" else "",
            title=_TITLES[call.activity].format(place.id) if place else "Break",
            arrival=time_text(report, call.arrival),
            start=time_text(report, call.start),
            end=time_text(report, call.end),
            hours=hours_text(report, place) if place else "",
            deliver=load_text(report, call.dropped),
            collect=load_text(report, call.taken),
            aboard=load_text(report, call.aboard),
            remark="; ".join(_remarks(report, call, place)) if isinstance(place, Customer) else "",
            notes=place.notes if place else {},
        )


def _remarks(report: Report, call: Call, customer: Customer) -> Iterator[str]:
    if shipment := report.shipments.get(customer.id):
        picking_up = shipment.pickup == customer.id
        yield f"shipment to {shipment.delivery}" if picking_up else f"shipment from {shipment.pickup}"
    whole = report.instance.load_of(customer.demand)[0]
    if call.amount is not None and exceeds(whole, call.amount):
        yield f"part of {number(whole)}"
    if customer.late_cost and customer.due:
        yield f"due {time_text(report, customer.due)}{', late' * exceeds(call.start, customer.due)}"


def time_text(report: Report, time: float) -> str:
    return clock(time) if report.clock else number(time) if time < float("inf") else ""


def hours_text(report: Report, place: Customer | Depot) -> str:
    windows = place.windows if isinstance(place, Customer) else [place.window]
    return "; ".join(f"{time_text(report, a)}-{time_text(report, b)}" for a, b in windows if (a, b) != ALWAYS)


def load_text(report: Report, load: Load) -> str:
    """Such as "120 kg, 2 pallets"."""
    named = zip(load, report.instance.dimensions or [""], strict=False)
    return ", ".join(f"{number(amount)} {name}".strip() for amount, name in named if exceeds(amount, 0))


def route_totals(report: Report, route: int) -> str:
    figures = report.evaluation.routes[route]
    parts = [counted(len(figures.starts), "stop"), _length(report, figures.length)]
    if figures.reloads:
        parts.append(counted(len(figures.reloads) + 1, "trip"))
    if (report.clock or time_matters(report.instance)) and figures.finish < float("inf"):
        parts.append(f"{time_text(report, figures.departure)} to {time_text(report, figures.finish)}")
    return ", ".join(parts)


def plan_totals(report: Report) -> str:
    evaluation = report.evaluation
    by_time = report.instance.objective == "makespan"
    parts = [
        f"done by {time_text(report, evaluation.makespan)}" if by_time else f"cost {number(evaluation.cost)}",
        counted(len(evaluation.routes), "route"),
        counted(sum(len(figures.starts) for figures in evaluation.routes), "stop"),
        _length(report, sum(figures.length for figures in evaluation.routes)),
    ]
    if report.left_out:
        parts.append(f"{len(report.left_out):,} left out")
    return ", ".join(parts)


def _length(report: Report, length: float) -> str:
    """Only distances measured on the globe are sure to be kilometres."""
    instance = report.instance
    known = instance.metric == "haversine" and instance.distances is None and not instance.profiles
    return f"{number(length, 1)} km" if known else f"distance {number(length)}"
