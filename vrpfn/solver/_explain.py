"""What to say when a search ends without a feasible plan."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import attrs

from vrpfn.evaluation import Rule, evaluate
from vrpfn.evaluation._schedule import stops_of
from vrpfn.model import Instance, NoPlanError, Route, Solution
from vrpfn.model._solution import amounts_of
from vrpfn.solver._trim import trim
from vrpfn.solver._words import counted, customers_named

_DETAILED = 3  # violations quoted for each rule
_MOST_VISITS = 60_000  # priced while looking for what keeps customers out
_MOST_PLACES = 12  # tried for each of those customers
_OBSTACLES = {
    Rule.CAPACITY: "capacity",
    Rule.SKILL: "skills",
    Rule.REGION: "regions",
    Rule.ARC: "missing arcs",
    Rule.WINDOW: "time windows",
    Rule.DURATION: "max_duration",
    Rule.DEPOT_WINDOW: "the depot's window",
}


def explain(instance: Instance, attempts: list[Solution], *, proved: bool) -> NoPlanError:
    """The error for these failed attempts, with the largest partial plan that can be cut from one."""
    if evaluate(instance, attempts[0]).feasible:
        return NoPlanError(("the best attempt meets the instance's rules, but not a rule of the search's own",))
    attempt, partial = max(((a, trim(instance, a)) for a in attempts), key=lambda pair: len(pair[1].giant_tour))
    reasons = ["the search proved that the rules cannot all be met"] if proved else []
    if attempt.routes:
        reasons += [*_broken(instance, attempt), *_left_out(instance, partial)]
    elif not proved:
        reasons.append(f"the search ended before it had a route for {customers_named(instance, _missing(instance))}")
    return NoPlanError(tuple(reasons), proved=proved, partial=partial if partial.routes else None)


def _missing(instance: Instance, plan: Solution | None = None) -> list[int]:
    return sorted(set(range(len(instance.customers))) - set(plan.giant_tour if plan else ()))


def _broken(instance: Instance, attempt: Solution) -> Iterator[str]:
    by_rule = defaultdict(list)
    for violation in evaluate(instance, attempt).violations:
        if violation.rule != Rule.UNSERVED:
            by_rule[violation.rule].append(violation.message)
    for rule, messages in by_rule.items():
        more = f"; and {len(messages) - _DETAILED:,} more" if len(messages) > _DETAILED else ""
        yield f"the best attempt breaks the {rule} rule: {'; '.join(messages[:_DETAILED])}{more}"


def _left_out(instance: Instance, partial: Solution) -> Iterator[str]:
    """The unserved customers, grouped by the rules that keep them out of the partial plan."""
    missing, groups = _missing(instance, partial), defaultdict(list)
    examined = _MOST_VISITS // (_MOST_PLACES * len(instance.customers))
    for customer in missing[: max(examined, 1)]:
        groups[_obstacles(instance, partial, customer)].append(customer)
    for obstacles, customers in groups.items():
        why = f"kept out by {' and '.join(obstacles)}" if obstacles else "a longer search may find room"
        yield f"{customers_named(instance, customers)} could not be served: {why}"
    if rest := missing[max(examined, 1) :]:
        yield f"{counted(len(rest), 'other')} could not be served either: {customers_named(instance, rest)}"


def _obstacles(instance: Instance, partial: Solution, customer: int) -> tuple[str, ...]:
    """The fewest rules that are broken by adding this customer in one of the likeliest places."""
    options = []
    for route in _placements(instance, partial, customer):
        broken = {violation.rule for violation in evaluate(instance, Solution([route])).violations}
        options.append(tuple(words for rule, words in _OBSTACLES.items() if rule in broken))
    return min(options, key=len, default=())


def _placements(instance: Instance, partial: Solution, customer: int) -> Iterator[Route]:
    """The customer in a route of the plan or in a spare vehicle, the nearest able ones first."""
    place, used = len(instance.depots) + customer, Counter(route.vehicle_type for route in partial.routes)
    hosts = list(partial.routes)
    for position, kind in enumerate(instance.vehicle_types):
        if kind.count is None or used[position] < kind.count:
            hosts += [Route((), vehicle_type=position, depot=depot) for depot in instance.depots_of(position)]
    slots = []
    for host, route in enumerate(hosts):
        unable = not instance.vehicle_types[route.vehicle_type].can_serve(instance.customers[customer])
        stops = [*stops_of(instance, route), place][: len(route.customers) + 2]  # an open route may end here
        for at, (before, after) in enumerate(pairwise(stops)):
            slots.append((unable, instance.distance(before, place) + instance.distance(place, after), host, at))
    for *_, host, at in heapq.nsmallest(_MOST_PLACES, slots):
        customers, amounts = list(hosts[host].customers), list(amounts_of(instance, hosts[host]))
        customers.insert(at, customer)
        amounts.insert(at, instance.customers[customer].demand)
        yield attrs.evolve(hosts[host], customers=customers, amounts=amounts, starts=None)
