"""What to say when a search ends without a feasible plan."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from vrpfn.evaluation import Rule, evaluate
from vrpfn.model import Instance, NoPlanError, Solution
from vrpfn.solver._clash import clashes
from vrpfn.solver._room import Offer, Room, order_of
from vrpfn.solver._trim import trim
from vrpfn.solver._words import counted, customers_named

_WINDOWS = "time windows"
_DETAILED = 3  # violations quoted for each rule
_MOST_EXAMINED = 100  # unserved customers
_LONGEST_COMPARED = 200  # customers in a route that is searched for clashing windows


def explain(instance: Instance, attempts: list[Solution], *, proved: bool) -> NoPlanError:
    """The error for these failed attempts, with the largest partial plan that can be cut from one."""
    if evaluate(instance, attempts[0]).feasible:
        return NoPlanError(("the best attempt meets the instance's rules, but not a rule of the search's own",))
    attempt, partial = max(((a, trim(instance, a)) for a in attempts), key=lambda pair: len(pair[1].giant_tour))
    reasons = ["the search proved that the rules cannot all be met"] if proved else []
    if attempt.routes:
        reasons += [*_broken(instance, attempt), *_left_out(instance, partial)]
    elif not proved:
        missing = customers_named(instance, _missing(instance, attempt))
        reasons.append(f"the search ended before it had a route for {missing}")
    return NoPlanError(tuple(reasons), proved=proved, partial=partial if partial.routes else None)


def _missing(instance: Instance, plan: Solution) -> list[int]:
    """Those who must be served and are not; one member stands for a group."""
    faults = evaluate(instance, plan).violations
    return sorted(fault.customer for fault in faults if fault.rule == Rule.UNSERVED and fault.customer is not None)


def _broken(instance: Instance, attempt: Solution) -> Iterator[str]:
    by_rule = defaultdict(list)
    for violation in evaluate(instance, attempt).violations:
        if violation.rule != Rule.UNSERVED:
            by_rule[repr(violation.name) if violation.rule == Rule.OWN else violation.rule].append(violation.message)
    for rule, messages in by_rule.items():
        more = f"; and {len(messages) - _DETAILED:,} more" if len(messages) > _DETAILED else ""
        yield f"the best attempt breaks the {rule} rule: {'; '.join(messages[:_DETAILED])}{more}"


def _left_out(instance: Instance, partial: Solution) -> Iterator[str]:
    """The unserved customers, grouped by what keeps them out of the partial plan."""
    missing, groups = _missing(instance, partial), defaultdict(list)
    examined, rest = missing[:_MOST_EXAMINED], missing[_MOST_EXAMINED:]
    room = Room(instance, partial, len(examined))
    for customer in examined:
        offer = room.offer(order_of(instance, customer))
        groups[offer.obstacles, _rivals(instance, customer, offer)].append(customer)
    for (obstacles, rivals), customers in groups.items():
        why = (
            f"kept out by {' and '.join(sorted(obstacles, key=_WINDOWS.__eq__))}"
            if obstacles
            else "a longer search may find room"
        )
        clash = f", which clash with those of {customers_named(instance, rivals)}" if rivals else ""
        alternatives = " (or any alternative)" * any(instance.customers[c].group is not None for c in customers)
        yield f"{customers_named(instance, customers)}{alternatives} could not be served: {why}{clash}"
    if rest:
        yield f"{counted(len(rest), 'other')} could not be served either: {customers_named(instance, rest)}"


def _rivals(instance: Instance, customer: int, offer: Offer) -> tuple[int, ...]:
    """Those in the likeliest route that its vehicle can serve neither before this customer nor after it."""
    route = offer.route
    if route is None or _WINDOWS not in offer.obstacles or len(route.customers) > _LONGEST_COMPARED:
        return ()
    able = np.zeros((len(instance.vehicle_types), len(instance.customers)), dtype=bool)
    able[route.vehicle_type] = True
    customers = np.array(route.customers)
    clash = clashes(instance, able, customers, by_paths=False)[route.customers.index(customer)]
    return tuple(customers[clash].tolist())
