"""Pricing an insertion on a working day: a route's prefix, a middle and its suffix, with or without reloads between.

The middle is one new visit, or a shipment's two ends with the visits between them. Its price takes constant time. Under
breaks, soft deadlines and several windows that price is a bound, and a draft of the route gives the true one.
"""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, extend_draft
from vrpfn._kernels.pricing.formula import with_terms
from vrpfn._kernels.pricing.offers import copy_offer, detour_price, distance_to, lateness_of, price_of
from vrpfn._kernels.rules.arcs import distance, greater, lesser, way
from vrpfn._kernels.rules.compatibility import belongs
from vrpfn._kernels.rules.day import by_way_of, over_limits, resting, spill_of, wages
from vrpfn._kernels.rules.load import join_loads, load_at, reload_depot, trip_overload
from vrpfn._kernels.rules.time import earliest_end, gate, join, service, stay
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import no_place
from vrpfn._kernels.state.routes import Figures, Place, Route, Terms, Vehicle, Visit
from vrpfn._kernels.state.work import Middle, Offer, Work
from vrpfn.evaluation._timetable import SLACK


@inlined
def _begin_middle(w: Work, vehicle: Vehicle, place: Place, amount: float) -> Middle:
    middle = w.scratch.middle
    middle.first, middle.last, middle.length, middle.missing = place, place, 0.0, 0.0
    middle.times, middle.release = stay(vehicle, place, amount), place.order.release
    middle.busy = middle.times.duration
    for d in range(len(middle.loads)):
        middle.loads[d].ahead = load_at(place, amount, d)
    return middle


@inlined
def _extend_middle(w: Work, vehicle: Vehicle, middle: Middle, place: Place, amount: float, out: Middle) -> Middle:
    leg, here = way(w, vehicle, middle.last, place), stay(vehicle, place, amount)
    out.first, out.last, out.length, out.missing = (
        middle.first,
        place,
        middle.length + leg.distance,
        middle.missing + leg.missing,
    )
    out.times, out.release = join(middle.times, leg.time, here), greater(middle.release, place.order.release)
    out.busy = middle.busy + leg.time + here.duration
    for d in range(len(middle.loads)):
        out.loads[d].ahead = join_loads(middle.loads[d].ahead, load_at(place, amount, d))
    return out


@inlined
def _overload(w: Work, vehicle: Vehicle, at: Offer, middle: Middle) -> float:
    prefix, suffix = at.before.extra, at.second.next.extra
    overload = prefix.overload_ahead + suffix.overload_behind
    for d in range(len(middle.loads)):
        trip, rest = middle.loads[d].ahead, suffix.loads[d].behind
        if at.reload_in:
            overload += trip_overload(w, vehicle, prefix.loads[d].ahead, d)
        else:
            trip = join_loads(prefix.loads[d].ahead, trip)
        if at.reload_out:
            overload += trip_overload(w, vehicle, rest, d)
        else:
            trip = join_loads(trip, rest)
        overload += trip_overload(w, vehicle, trip, d)
    return overload


@kernel
def _spliced(w: Work, at: Offer, middle: Middle, amount: float, overload: float) -> Figures:
    """The figures of a route with the middle in place of what lies between `at.before` and `at.second.next`."""
    before, after, route = at.before, at.second.next, at.before.route
    vehicle, old, prefix, suffix, tail = route.vehicle, route.figures, before.extra, after.extra, route.tail
    times, origin, target = before.ahead, before.place, at.reload_out if at.reload_out else after.place
    release = middle.release if at.reload_out else greater(middle.release, suffix.release_behind)
    if w.problem.released:
        first = prefix.release_ahead if at.reload_in else greater(prefix.release_ahead, release)
        times = join(join(prefix.lead, 0.0, gate(first)), 0.0, prefix.inner)
    length, missing, busy = middle.length, middle.missing, middle.busy
    if at.reload_in:
        leg = way(w, vehicle, origin, at.reload_in)
        times, origin = join(by_way_of(w, vehicle, times, leg, at.reload_in), 0.0, gate(release)), at.reload_in
        length, missing, busy = length + leg.distance, missing + leg.missing, busy + leg.time + vehicle.reload_time
    there, leg = way(w, vehicle, origin, middle.first), way(w, vehicle, middle.last, target)
    length, missing, busy = (
        length + there.distance + leg.distance,
        missing + there.missing + leg.missing,
        busy + there.time + leg.time,
    )
    times = join(times, there.time, middle.times) if w.problem.timed else times
    late_cost = _late_cost(w, at, middle, earliest_end(times), leg.time) if w.problem.deadlines else 0.0
    if at.reload_out:
        times = join(by_way_of(w, vehicle, times, leg, target), 0.0, gate(suffix.release_behind))
        leg = way(w, vehicle, target, after.place)
        length, missing, busy = length + leg.distance, missing + leg.missing, busy + leg.time + vehicle.reload_time
    whole = join(times, leg.time, after.behind) if w.problem.timed else gate(0.0)
    duration = whole.duration
    if len(vehicle.rests):
        busy += (
            tail.extra.busy
            - suffix.busy
            + prefix.busy
            + service(vehicle, after.place, after.amount) * (after is not tail)
        )
        duration = greater(duration, busy + resting(vehicle, whole))
    length += old.length - (after.length - before.length)
    stops, load = route.count + 1 + middle.first.order.picks_up, old.load + amount
    faults = old.faults + missing - (suffix.missing - prefix.missing)
    spill, excess = spill_of(vehicle, load, overload), over_limits(w, vehicle, length, stops)
    return Figures(
        length,
        load,
        whole.lateness,
        duration,
        whole.earliest + whole.duration,
        faults,
        spill,
        wages(vehicle, duration) + late_cost,
        excess,
    )


@kernel
def _late_cost(w: Work, at: Offer, middle: Middle, ends: float, onwards: float) -> float:
    """At most the late costs of the spliced route, if its middle `ends` then."""
    after, order, vehicle = at.second.next, middle.last.order, at.before.route.vehicle
    if at.before.route.figures.lateness or w.problem.shortcuts or _reloads_change(at):
        return 0.0
    cost = at.before.route.late_cost
    if middle.first is middle.last:
        cost += order.late_cost * greater(ends - middle.busy - order.due, 0.0)
    if after is not after.route.tail and not at.reload_out:
        delay = ends + onwards + service(vehicle, after.place, after.amount) - earliest_end(after.ahead)
        cost += after.extra.late_rate * greater(delay, 0.0)
    return cost


@inlined
def _old_reload_in(at: Offer) -> Place:
    """A lone middle joins the earlier trip; a shipment that spans visits joins theirs."""
    return at.before.next.extra.reload if at.second is not at.before else no_place()


@inlined
def _reloads_change(at: Offer) -> bool:
    return at.reload_in is not _old_reload_in(at) or at.reload_out is not at.second.next.extra.reload


@kernel
def _drafted(w: Work, at: Offer, place: Place, amount: float) -> Figures:
    route, draft, partner = at.before.route, w.scratch.draft, place.order.partner
    begin_draft(w, draft, route.vehicle, route.head.place)
    visit = route.head
    while visit is not route.tail:
        if visit is not route.head:
            reload = (
                at.reload_out
                if visit.prev is at.second
                else no_place()
                if visit.prev is at.before
                else visit.extra.reload
            )
            extend_draft(w, draft, visit.place, visit.amount, reload)
        if visit is at.before:
            extend_draft(w, draft, place, amount, at.reload_in)
        if visit is at.second and partner:
            extend_draft(w, draft, partner, partner.demand, NULL)
        visit = visit.next
    w.problem.measure(w, draft)
    return draft.figures


@kernel
def _figures(w: Work, at: Offer, middle: Middle, amount: float, overload: float, limit: float) -> Figures:
    """The true figures of an insertion, unless a bound on them shows that it adds `limit` or more."""
    route, place, partner = at.before.route, middle.first, middle.first.order.partner
    figures = _spliced(w, at, middle, amount + (partner.demand if partner else 0.0), overload)
    exact = not (w.problem.searched or len(route.vehicle.rests))
    if len(w.problem.own_rules):
        if partner or _reloads_change(at):
            exact, figures = False, with_terms(figures, Terms(lesser(route.own.cost, 0.0), 0.0))
        else:
            figures = with_terms(figures, w.problem.own_terms(w, at.before, place, amount))
    if (
        partner
        and w.problem.restricted
        and not (belongs(route, partner) and partner.region * place.region in (0, place.region**2))
    ):
        exact = False
    if exact or price_of(w, route, route.offered if limit < math.inf else route.vehicle, figures) >= limit:
        return figures
    return _drafted(w, at, place, amount)


@kernel
def _aim(w: Work, before: Visit, second: Visit) -> Offer:
    """The insertion between these visits that leaves the reloads as they are."""
    at = w.scratch.trial
    at.before, at.second = before, second
    at.reload_in, at.reload_out = _old_reload_in(at), second.next.extra.reload
    return at


@entry
def day_figures(w: Work, before: Visit, place: Place, amount: float) -> Figures:
    """The figures of a route with one more visit, and just after it the delivery of the shipment that it picks up."""
    vehicle, partner = before.route.vehicle, place.order.partner
    middle = _begin_middle(w, vehicle, place, amount)
    if partner:
        _extend_middle(w, vehicle, middle, partner, partner.demand, middle)
    at = _aim(w, before, before)
    return _figures(w, at, middle, amount, _overload(w, vehicle, at, middle), math.inf)


@kernel
def _try(w: Work, at: Offer, middle: Middle, amount: float) -> bool:
    """Make the insertion the offer if it is the best so far. Says whether it breaks a rule that a reload might mend."""
    before, after, route = at.before, at.second.next, at.before.route
    detour = _via(w, before.place, at.reload_in, middle.first) + _via(w, middle.last, at.reload_out, after.place)
    detour += middle.length - (after.length - before.length)
    bound = detour_price(w, route, detour, middle.first.service) - route.rebate - route.own_rebate
    if bound >= w.scratch.offer.price:
        return w.problem.shortcuts
    overload = _overload(w, route.vehicle, at, middle)
    if (
        overload
        and bound + route.load_price * (overload - (0.0 if w.problem.reloading else _old_overload(route)))
        >= w.scratch.offer.price
    ):
        return True
    figures = _figures(w, at, middle, amount, overload, w.scratch.offer.price)
    at.price, at.vehicle = price_of(w, route, route.offered, figures), route.offered
    if at.price < w.scratch.offer.price:
        copy_offer(at, w.scratch.offer)
    return (
        overload > 0
        or figures.excess > 0
        or figures.faults > 0
        or w.problem.released
        or w.problem.shortcuts
        or len(w.problem.own_rules) > 0
    )


@inlined
def _old_overload(route: Route) -> float:
    return route.figures.spill + greater(route.figures.load - route.vehicle.capacity, 0.0)


@inlined
def _may_pay(w: Work, before: Visit, second: Visit, middle: Middle) -> bool:
    """Whether a new reload could beat the offer, if it lay at the nearest depot."""
    route, after = before.route, second.next
    if w.problem.shortcuts:
        return True
    inward = before.place.remoteness + middle.first.remoteness + distance(w, middle.last, after.place)
    onward = distance_to(w, before.place, middle.first) + middle.last.remoteness + after.place.remoteness
    detour = lesser(inward, onward) + middle.length - (after.length - before.length)
    return (
        detour_price(w, route, detour, middle.first.service) - route.rebate - route.own_rebate < w.scratch.offer.price
    )


@kernel
def _try_reloads(w: Work, before: Visit, second: Visit, middle: Middle, amount: float) -> None:
    """Try the middle with the reloads as they are; and in other ways beside a reload, or if one might help."""
    at, route, after = _aim(w, before, second), before.route, second.next
    old_in, old_out = bool(at.reload_in), bool(at.reload_out)
    if not (_try(w, at, middle, amount) or old_in or old_out) or route.vehicle.max_trips == 1:
        return
    spare = route.vehicle.max_trips - route.trips + old_in + old_out
    if not (spare and _may_pay(w, before, second, middle)) and not (old_in or old_out):
        return
    may_end, may_begin = (
        before is not route.head and not before.extra.aboard,
        after is not route.tail and not second.extra.aboard,
    )
    for choice in range(4):
        first, last = choice & 1, choice >> 1
        if first + last <= spare and (first != old_in or last != old_out) and first <= may_end and last <= may_begin:
            at.reload_in = reload_depot(w, route, before.place, middle.first) if first else no_place()
            at.reload_out = reload_depot(w, route, middle.last, after.place) if last else no_place()
            _try(w, at, middle, amount)


@inlined
def _via(w: Work, origin: Place, depot: Place, target: Place) -> float:
    return distance(w, origin, depot) + distance(w, depot, target) if depot else distance(w, origin, target)


@entry
def day_arc(w: Work, before: Visit, place: Place, amount: float) -> None:
    """Try a visit after `before`; for a shipment, with its delivery at each later place in the trip."""
    route, partner = before.route, place.order.partner
    vehicle, second = route.vehicle, before
    middle = _begin_middle(w, vehicle, place, amount)
    if not partner:
        _try_reloads(w, before, before, middle, amount)
        return
    there = way(w, vehicle, before.place, place)
    while True:
        after = second.next
        inward, onwards = distance_to(w, middle.last, partner), distance(w, partner, after.place)
        detour = there.distance + middle.length - (after.length - before.length) + inward + onwards
        bound = route.floor + detour_price(w, route, detour, place.service + partner.service)
        if w.problem.windowed and second is not before:
            bound += w.prices.time * lateness_of(w, second, partner, partner.demand, inward, onwards)
        if bound < w.scratch.offer.price:
            _try_reloads(
                w, before, second, _extend_middle(w, vehicle, middle, partner, partner.demand, w.scratch.closed), amount
            )
        if after is route.tail or after.position > route.last_hope or (after.extra.reload and second is not before):
            return
        second = after
        _extend_middle(w, vehicle, middle, second.place, second.amount, middle)
        bound = route.floor + route.offered.rate * (there.distance + middle.length - (second.length - before.length))
        if w.problem.windowed and not before.next.extra.reload:
            late = join(before.ahead, there.time, middle.times).lateness - second.ahead.lateness
            bound += w.prices.time * greater(greater(late, earliest_end(second.ahead) - partner.closes) - SLACK, 0.0)
        if len(middle.loads) and not w.problem.reloading:
            aboard = join_loads(before.extra.loads[0].ahead, middle.loads[0].ahead)
            bound += route.load_price * greater(trip_overload(w, vehicle, aboard, 0) - _old_overload(route), 0.0)
        if bound >= w.scratch.offer.price:
            return
