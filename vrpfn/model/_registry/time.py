"""The rules on when things happen."""

import math
from itertools import pairwise

from vrpfn.model._fields import ALWAYS
from vrpfn.model._instance import Instance
from vrpfn.model._moments import moment
from vrpfn.model._records import Customer, useful_windows
from vrpfn.model._registry.entry import Faults, RuleEntry, any_customer, any_type
from vrpfn.model._registry.fleet import lacks_arc
from vrpfn.model._report import RouteReport, Rule, Violation
from vrpfn.model._solution import Route
from vrpfn.model._tolerance import exceeds


def _starts(instance: Instance, route: Route, report: RouteReport) -> Faults:
    """Arrivals already count the release of each trip, the shift's start and the breaks."""
    if lacks_arc(report):
        return
    for c, arrival, start in zip(route.customers, report.arrivals, report.starts, strict=True):
        customer = instance.customers[c]
        if exceeds(arrival, start):
            text = f"starts at customer {customer.id!r} at {moment(start)}, before it can arrive at {moment(arrival)}"
            yield Violation(Rule.TIMING, text, excess=arrival - start, customer=c)
        if customer.windows and not windows_around(customer, start):
            miss = min(max(opens - start, start - closes) for opens, closes in customer.windows)
            text = f"starts at customer {customer.id!r} at {moment(start)}, outside its windows"
            yield Violation(Rule.WINDOW, text, excess=miss, customer=c)
    for reload, arrival in zip(report.reloads, report.reload_arrivals, strict=True):
        if reload.start is not None and exceeds(arrival, reload.start):
            text = f"reloads at {moment(reload.start)}, before it can arrive at {moment(arrival)}"
            yield Violation(Rule.TIMING, text, excess=arrival - reload.start)


def windows_around(customer: Customer, start: float) -> set[int]:
    windows = enumerate(customer.windows or (ALWAYS,))
    return {at for at, (opens, closes) in windows if not exceeds(opens, start) and not exceeds(start, closes)}


def _duration(instance: Instance, route: Route, report: RouteReport) -> Faults:
    most = instance.vehicle_types[route.vehicle_type].max_duration
    if not lacks_arc(report) and exceeds(report.duration, most):
        text = f"lasts {report.duration:g}, over its limit of {most:g}"
        yield Violation(Rule.DURATION, text, excess=report.duration - most)


def _depot_window(instance: Instance, route: Route, report: RouteReport) -> Faults:
    end = instance.end_of(route.vehicle_type, route.depot)
    depot = instance.depots[route.depot if end is None else end]
    if not lacks_arc(report) and exceeds(report.finish, depot.window[1]):
        text = f"finishes at {moment(report.finish)}, after depot {depot.id!r} closes at {moment(depot.window[1])}"
        yield Violation(Rule.DEPOT_WINDOW, text, excess=report.finish - depot.window[1])


def _shift(instance: Instance, route: Route, report: RouteReport) -> Faults:
    ends = instance.vehicle_types[route.vehicle_type].shift[1]
    if not lacks_arc(report) and exceeds(report.finish, ends):
        text = f"finishes at {moment(report.finish)}, after its shift ends at {moment(ends)}"
        yield Violation(Rule.SHIFT, text, excess=report.finish - ends)


def _breaks(instance: Instance, route: Route, report: RouteReport) -> Faults:
    kind = instance.vehicle_types[route.vehicle_type]
    if not (kind.breaks or report.breaks) or lacks_arc(report):
        return
    if len(report.breaks) != len(kind.breaks):
        yield Violation(Rule.BREAK, f"gives {len(report.breaks)} starts for its {len(kind.breaks)} breaks")
    pauses = []
    for rest, start in zip(kind.breaks, report.breaks, strict=False):
        pauses.append((start, start + rest.duration))
        if exceeds(rest.window[0], start) or exceeds(start, rest.window[1]):
            miss = max(rest.window[0] - start, start - rest.window[1])
            yield Violation(Rule.BREAK, f"takes a break at {moment(start)}, outside its window", excess=miss)
    for first, second in pairwise(sorted(pauses)):
        if exceeds(first[1], second[0]):
            yield Violation(Rule.BREAK, f"takes two breaks at once at {moment(second[0])}", excess=first[1] - second[0])
    visits = zip(route.customers, report.starts, report.ends, strict=True)
    work = [(instance.customers[c].id, start, end) for c, start, end in visits]
    work += [(instance.depots[r.depot].id, r.start or 0, (r.start or 0) + kind.reload_time) for r in report.reloads]
    for place, start, end in work:
        if any(exceeds(end, begins) and exceeds(ends, start) for begins, ends in pauses):
            yield Violation(Rule.BREAK, f"works at {place!r} during a break")


ENTRIES = (
    RuleEntry("makespan", "the makespan objective", "Instance.objective", lambda i: i.objective == "makespan"),
    RuleEntry(
        "windows",
        "time windows",
        "Customer.windows",
        any_customer(lambda c: c.windows and useful_windows(c) != (ALWAYS,)),
        check_route=_starts,
        always=True,
    ),
    RuleEntry(
        "several_windows",
        "several windows for a customer",
        "Customer.windows",
        any_customer(lambda c: len(c.windows) > 1 and len(useful_windows(c)) > 1),
    ),
    RuleEntry(
        "max_duration",
        "route duration limits (max_duration)",
        "VehicleType.max_duration",
        any_type(lambda kind: kind.max_duration < math.inf),
        check_route=_duration,
    ),
    RuleEntry(
        "depot_windows",
        "depot windows",
        "Depot.window",
        lambda i: any(depot.window != ALWAYS for depot in i.depots),
        check_route=_depot_window,
    ),
    RuleEntry("shifts", "shifts", "VehicleType.shift", any_type(lambda k: k.shift != ALWAYS), check_route=_shift),
    RuleEntry("releases", "release times", "Customer.release", any_customer(lambda customer: customer.release)),
    RuleEntry(
        "paid_time",
        "paid time (time_cost, overtime_cost)",
        "VehicleType.time_cost VehicleType.overtime_after VehicleType.overtime_cost",
        any_type(lambda kind: kind.time_cost or (kind.overtime_cost and kind.overtime_after < math.inf)),
    ),
    RuleEntry(
        "soft_deadlines",
        "soft deadlines (late_cost)",
        "Customer.due Customer.late_cost",
        any_customer(lambda customer: customer.late_cost),
    ),
    RuleEntry(
        "breaks",
        "breaks",
        "VehicleType.breaks Break.window Break.duration",
        any_type(lambda kind: kind.breaks),
        check_route=_breaks,
        always=True,
    ),
)
