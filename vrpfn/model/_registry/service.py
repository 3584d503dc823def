"""The rules on who is served, and by how many."""

from collections import defaultdict

from vrpfn.model._instance import Instance
from vrpfn.model._registry.entry import Faults, RuleEntry, any_customer
from vrpfn.model._registry.time import windows_around
from vrpfn.model._report import RouteReport, Rule, Violation
from vrpfn.model._solution import Solution
from vrpfn.model._tolerance import LEAST_SHARE, exceeds

Call = tuple[int, float, float]  # route, amount and start


def _service(instance: Instance, solution: Solution, reports: tuple[RouteReport, ...]) -> Faults:
    calls: list[list[Call]] = [[] for _ in instance.customers]
    for at, (route, report) in enumerate(zip(solution.routes, reports, strict=True)):
        for c, amount, start in zip(route.customers, report.amounts, report.starts, strict=True):
            calls[c].append((at, amount, start))
    for c, optional in enumerate(instance.optional.tolist()):
        if (calls[c] or not optional) and (fault := _service_fault(instance, c, calls[c])):
            yield Violation(fault[0], f"customer {instance.customers[c].id!r} {fault[1]}", customer=c, excess=fault[2])


def _service_fault(instance: Instance, c: int, calls: list[Call]) -> tuple[Rule, str, float] | None:
    if not calls:
        return Rule.UNSERVED, "is not served", 1
    customer, demand = instance.customers[c], instance._demands[c]
    routes, amounts, starts = zip(*calls, strict=True)
    shared, total = len(calls) > 1, sum(amounts)
    if shared and (
        not instance.split_service or demand == 0 or c in instance._shipped or len(set(routes)) < len(routes)
    ):
        return Rule.REPEATED, f"is visited {len(calls)} times", len(calls) - 1
    if exceeds(total, demand) or exceeds(demand, total) or exceeds(0, min(amounts)):
        return Rule.AMOUNT, f"receives {total:g} of its demand of {demand:g}", abs(total - demand)
    if shared and exceeds(least := LEAST_SHARE * demand, min(amounts)):
        return Rule.AMOUNT, f"has a visit that brings {min(amounts):g}, under 0.1% of its demand", least - min(amounts)
    if shared and all(inside := [windows_around(customer, s) for s in starts]) and not set.intersection(*inside):
        return Rule.SYNCHRONY, "is served in different windows by the vehicles that share it", 1
    return None


def _groups(instance: Instance, solution: Solution, reports: tuple[RouteReport, ...]) -> Faults:
    """A group with no member served is `UNSERVED`, as a plan that is only partial may leave it."""
    served, groups = set(solution.giant_tour), defaultdict(list)
    for c, customer in enumerate(instance.customers):
        if customer.group is not None:
            groups[customer.group].append(c)
    for name, members in groups.items():
        chosen = [c for c in members if c in served]
        if not chosen:
            yield Violation(Rule.UNSERVED, f"no customer of group {name!r} is served", customer=members[0])
        elif len(chosen) > 1:
            text = f"{len(chosen)} customers of group {name!r} are served, and only one may be"
            yield Violation(Rule.GROUP, text, customer=chosen[-1], excess=len(chosen) - 1)


ENTRIES = (
    RuleEntry(
        "split_service",
        "shared service (split_service)",
        "Instance.split_service",
        lambda i: i.split_service,
        check_plan=_service,
        always=True,
    ),
    RuleEntry(
        "prizes",
        "optional customers (prize)",
        "Customer.prize Shipment.prize",
        lambda i: any(order.prize is not None for order in i.customers + i.shipments),
    ),
    RuleEntry(
        "groups",
        "groups of alternatives",
        "Customer.group",
        any_customer(lambda customer: customer.group),
        check_plan=_groups,
    ),
)
