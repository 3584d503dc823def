"""The rules of the user's own, of which the kit knows only a cost and an excess for each route."""

from vrpfn.model._instance import Instance
from vrpfn.model._registry.entry import Faults, RuleEntry
from vrpfn.model._report import RouteReport, Rule, Violation
from vrpfn.model._solution import Route
from vrpfn.model._tolerance import exceeds


def _excesses(instance: Instance, route: Route, report: RouteReport) -> Faults:
    for rule, excess in zip(instance.own_rules, report.own_excesses, strict=False):
        if exceeds(excess, 0.0):
            yield Violation(Rule.OWN, f"breaks the rule {rule.name!r} by {excess:g}", excess=excess, name=rule.name)


ENTRIES = (
    RuleEntry(
        "own_rules",
        "rules of your own (own_rules)",
        "Instance.own_rules",
        lambda i: bool(i.own_rules),
        check_route=_excesses,
    ),
)
