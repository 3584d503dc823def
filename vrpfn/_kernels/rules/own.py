"""The user's own rules, whose functions are called by address."""

from vrpfn._kernels.pricing.formula import breach, with_terms
from vrpfn._kernels.rules.arcs import way
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.state.edits import reload_of
from vrpfn._kernels.state.routes import OwnRule, Place, Route, Terms, Vehicle, Visit
from vrpfn._kernels.state.work import Work


@inlined
def _stop(rule: OwnRule, place: Place) -> int:
    return rule.stops + rule.stop_size * place.index


@inlined
def _vehicle(rule: OwnRule, vehicle: Vehicle) -> int:
    return rule.vehicles + rule.vehicle_size * vehicle.index


@inlined
def _extend(
    w: Work, rule: OwnRule, vehicle: Vehicle, summary: int, origin: Place, place: Place, amount: float, out: int
) -> None:
    leg = way(w, vehicle, origin, place)
    rule.extend(_vehicle(rule, vehicle), summary, leg.distance, leg.time, _stop(rule, place), amount, out)


@inlined
def _prepend(
    w: Work, rule: OwnRule, vehicle: Vehicle, place: Place, amount: float, target: Place, summary: int, out: int
) -> None:
    leg = way(w, vehicle, place, target)
    rule.prepend(_vehicle(rule, vehicle), _stop(rule, place), amount, leg.distance, leg.time, summary, out)


@kernel
def _walk_on(w: Work, rule: OwnRule, summary: int, origin: Place, visit: Visit, keeps: bool) -> Terms:
    """Judge a route that has this summary at `origin` and goes on with `visit`. It `keeps` each prefix's summary."""
    route = visit.route
    while visit.place is not w.problem.nowhere:
        if w.problem.reloading and visit.extra.reload:
            _extend(w, rule, route.vehicle, summary, origin, visit.extra.reload, 0.0, rule.spare)
            summary, origin = rule.spare, visit.extra.reload
        out = visit.extra.summaries + rule.ahead if keeps else rule.spare
        _extend(w, rule, route.vehicle, summary, origin, visit.place, visit.amount, out)
        summary, origin = out, visit.place
        if visit is route.tail:
            break
        visit = visit.next
    return rule.judge(_vehicle(rule, route.vehicle), summary)


@kernel
def _keep_suffixes(w: Work, rule: OwnRule, route: Route) -> None:
    after = route.tail.prev if route.tail.place is w.problem.nowhere else route.tail
    rule.begin(
        _vehicle(rule, route.vehicle), _stop(rule, after.place), after.amount, after.extra.summaries + rule.behind
    )
    while after is not route.head and after.prev is not route.head:
        visit, summary, target = after.prev, after.extra.summaries + rule.behind, after.place
        if w.problem.reloading and after.extra.reload:
            _prepend(w, rule, route.vehicle, after.extra.reload, 0.0, target, summary, rule.spare)
            summary, target = rule.spare, after.extra.reload
        _prepend(
            w, rule, route.vehicle, visit.place, visit.amount, target, summary, visit.extra.summaries + rule.behind
        )
        after = visit


@inlined
def _added(terms: Terms, more: Terms, rule: OwnRule) -> Terms:
    return Terms(terms.cost + more.cost, terms.excess + breach(more.excess, 0.0, rule.weight))


@entry
def fold_rules(w: Work, route: Route) -> None:
    """Add the terms of the user's rules to a route's figures."""
    terms, head = Terms(0.0, 0.0), route.head
    for r in range(len(w.problem.own_rules)):
        rule = w.problem.own_rules[r]
        first = head.extra.summaries + rule.ahead
        rule.begin(_vehicle(rule, route.vehicle), _stop(rule, head.place), 0.0, first)
        if route.count:
            terms = _added(terms, _walk_on(w, rule, first, head.place, head.next, True), rule)
        if rule.joined and (route.index >= 0 or not route.count):
            _keep_suffixes(w, rule, route)
    route.own, route.figures = terms, with_terms(route.figures, terms)


@entry
def own_terms(w: Work, before: Visit, place: Place, amount: float) -> Terms:
    """The terms of a route with one more visit, which joins the trip of `before`."""
    terms, vehicle, after = Terms(0.0, 0.0), before.route.vehicle, before.next
    direct = after.place is not w.problem.nowhere and not reload_of(w, after)
    there, onwards = way(w, vehicle, before.place, place), way(w, vehicle, place, after.place)
    for r in range(len(w.problem.own_rules)):
        rule = w.problem.own_rules[r]
        row, stop, prefix = _vehicle(rule, vehicle), _stop(rule, place), before.extra.summaries + rule.ahead
        if rule.joined and direct:
            suffix = after.extra.summaries + rule.behind
            more = rule.insert(
                row, prefix, there.distance, there.time, stop, amount, onwards.distance, onwards.time, suffix
            )
        else:
            rule.extend(row, prefix, there.distance, there.time, stop, amount, rule.spare)
            more = _walk_on(w, rule, rule.spare, place, after, False)
        terms = _added(terms, more, rule)
    return terms
