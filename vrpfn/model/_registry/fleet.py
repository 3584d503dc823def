"""The rules on vehicles: how many there are, where they go and whom they can serve."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np

from vrpfn.model._instance import Instance
from vrpfn.model._registry.entry import Faults, RuleEntry, any_customer, any_type
from vrpfn.model._report import RouteReport, Rule, Violation
from vrpfn.model._solution import Route, Solution, stops_of
from vrpfn.model._tolerance import exceeds


def _counts(instance: Instance, solution: Solution, reports: tuple[RouteReport, ...]) -> Faults:
    for position, used in sorted(Counter(route.vehicle_type for route in solution.routes).items()):
        kind = instance.vehicle_types[position]
        if kind.count is not None and used > kind.count:
            text = f"{used} vehicles of type {kind.id!r} are used, but there are {kind.count}"
            yield Violation(Rule.FLEET, text, excess=used - kind.count)


def _home(instance: Instance, route: Route, report: RouteReport) -> Faults:
    home, depot = instance.vehicle_types[route.vehicle_type].depot, instance.depots[route.depot].id
    if home not in (None, depot):
        yield Violation(Rule.DEPOT, f"leaves from {depot!r}, not from its own depot {home!r}")


def _regions(instance: Instance, route: Route, report: RouteReport) -> Faults:
    regions = sorted({instance.customers[c].region or "" for c in route.customers} - {""})
    if len(regions) > 1:
        yield Violation(Rule.REGION, f"crosses the regions {', '.join(regions)}", excess=len(regions) - 1)


def _service_types(instance: Instance, route: Route, report: RouteReport) -> Faults:
    kind = instance.vehicle_types[route.vehicle_type]
    for c in route.customers:
        customer = instance.customers[c]
        if customer.service_type is not None and not kind._has_skill(customer.service_type):
            text = f"cannot give customer {customer.id!r} service {customer.service_type!r}"
            yield Violation(Rule.SKILL, text, customer=c)


def _skill_sets(instance: Instance, route: Route, report: RouteReport) -> Faults:
    kind = instance.vehicle_types[route.vehicle_type]
    for c in route.customers:
        customer = instance.customers[c]
        if lacking := [repr(skill) for skill in customer.skills if not kind._has_skill(skill)]:
            yield Violation(
                Rule.SKILL, f"lacks the skill {', '.join(lacking)} for customer {customer.id!r}", customer=c
            )


def _arcs(instance: Instance, route: Route, report: RouteReport) -> Faults:
    if lacks_arc(report):
        places, kind = instance.depots + instance.customers, route.vehicle_type
        for a, b in pairwise(stops_of(instance, route)):
            if math.isinf(instance.distance(a, b, vehicle_type=kind) + instance.duration(a, b, vehicle_type=kind)):
                yield Violation(Rule.ARC, f"goes from {places[a].id!r} to {places[b].id!r}, where there is no arc")


def lacks_arc(report: RouteReport) -> bool:
    """Such a route has no times to check."""
    return math.isinf(report.length + report.finish) or math.inf in report.arrivals + report.reload_arrivals


def _has_gaps(instance: Instance) -> bool:
    return any(np.isinf(m).sum() > np.isinf(m.diagonal()).sum() for m in instance._matrices.values())


def _distance(instance: Instance, route: Route, report: RouteReport) -> Faults:
    most = instance.vehicle_types[route.vehicle_type].max_distance
    if report.length < math.inf and exceeds(report.length, most):
        text = f"drives {report.length:g}, over its limit of {most:g}"
        yield Violation(Rule.DISTANCE, text, excess=report.length - most)


def _stops(instance: Instance, route: Route, report: RouteReport) -> Faults:
    most, stops = instance.vehicle_types[route.vehicle_type].max_stops, len(route.customers)
    if most is not None and stops > most:
        yield Violation(Rule.STOPS, f"makes {stops} stops, over its limit of {most}", excess=stops - most)


ENTRIES = (
    RuleEntry("mixed_fleet", "several vehicle types", "Instance.vehicle_types", lambda i: len(i.vehicle_types) > 1),
    RuleEntry(
        "limited_fleet",
        "a limited fleet (count)",
        "VehicleType.count",
        lambda i: any(kind.count is not None and kind.count < i._most_routes for kind in i.vehicle_types),
        check_plan=_counts,
        always=True,
    ),
    RuleEntry("several_depots", "several depots", "Instance.depots", lambda i: len(i.depots) > 1),
    RuleEntry(
        "home_depots",
        "vehicle types tied to a depot",
        "VehicleType.depot",
        lambda i: len(i.depots) > 1 and any(kind.depot is not None for kind in i.vehicle_types),
        check_route=_home,
    ),
    RuleEntry("open_routes", "open routes (returns: false)", "VehicleType.returns", any_type(lambda k: not k.returns)),
    RuleEntry("end_depots", "end depots (end_depot)", "VehicleType.end_depot", any_type(lambda k: k.end_depot)),
    RuleEntry(
        "regions",
        "regions",
        "Customer.region",
        lambda i: len({customer.region for customer in i.customers} - {None}) > 1,
        check_route=_regions,
    ),
    RuleEntry(
        "skills",
        "skills (service_type)",
        "Customer.service_type VehicleType.service_rates",
        any_customer(lambda customer: customer.service_type),
        check_route=_service_types,
    ),
    RuleEntry(
        "skill_sets",
        "sets of skills",
        "Customer.skills VehicleType.skills",
        lambda i: any(c.skills for c in i.customers) or any(kind.skills for kind in i.vehicle_types),
        check_route=_skill_sets,
    ),
    RuleEntry(
        "missing_arcs",
        "missing arcs",
        "Instance.distances Instance.durations",
        _has_gaps,
        check_route=_arcs,
        always=True,
    ),
    RuleEntry(
        "profiles",
        "matrices by profile",
        "Instance.profiles VehicleType.profile Profile.distances Profile.durations",
        any_type(lambda kind: kind.profile),
    ),
    RuleEntry(
        "max_distance",
        "route distance limits (max_distance)",
        "VehicleType.max_distance",
        any_type(lambda kind: kind.max_distance < math.inf),
        check_route=_distance,
    ),
    RuleEntry(
        "max_stops",
        "limits on stops (max_stops)",
        "VehicleType.max_stops",
        any_type(lambda kind: kind.max_stops is not None),
        check_route=_stops,
    ),
)
