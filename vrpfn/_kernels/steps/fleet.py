"""Choosing a route's vehicle and depot."""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, cheapest_vehicle, extend_draft, finish_draft
from vrpfn._kernels.pricing.formula import lowered, untimed, with_terms, worth
from vrpfn._kernels.pricing.offers import figures_with, price_of, propose, take_offer
from vrpfn._kernels.rules.arcs import distance, lesser
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import adopt, appraise, assign, reload_of, settle, withdraw
from vrpfn._kernels.state.random import below
from vrpfn._kernels.state.routes import Route, Terms
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import any_unserved

_SURELY_PAID = 0.9  # the share of its time that a route is taken to need in any vehicle


@step()
def refit(w: Work) -> None:
    w.scratch.lending = w.prices.may_lend
    refit_all(w)


@kernel
def refit_all(w: Work) -> None:
    """Give every route the cheapest vehicle of its family that is to be had."""
    for word in range((w.plan.count + 63) >> 6):
        bits, index = -1 if w.plan.surplus else w.plan.misfits[word], word << 6
        while bits and index < min(w.plan.count, (word + 1) << 6):
            route = w.plan.routes[index]
            if bits & 1 and route.count:
                vehicle = cheapest_vehicle(w, route.vehicle, route.figures, route.vehicle)
                if vehicle is not route.vehicle:
                    assign(w, route, vehicle, route.head.place)
                    appraise(w, route)
            bits >>= 1
            index += 1


@kernel
def rehome_route(w: Work, route: Route) -> None:
    """Move a route to the family and depot that suit it best, turning it to start where that depot is nearest."""
    for b in range(len(w.problem.blanks)):
        blank = w.problem.blanks[b]
        length = _best_break(w, route, blank)
        last = w.scratch.offer.before
        if (
            last is route.tail.prev
            and blank.head.place is route.head.place
            and blank.vehicle is route.vehicle.family[0]
        ):
            continue
        if not (w.problem.makespan or w.problem.profiled):
            figures = with_terms(untimed(length, route.figures.load), Terms(lesser(route.own.cost, 0.0), 0.0))
            vehicle = cheapest_vehicle(w, blank.vehicle, figures, route.vehicle)
            if (
                not vehicle
                or worth(w, vehicle, figures) + vehicle.time_cost * route.figures.duration * _SURELY_PAID >= route.value
            ):
                continue
        begin_draft(w, w.scratch.draft, blank.vehicle, blank.head.place)
        visit = last
        for _ in range(route.count):
            visit = route.head.next if visit.next is route.tail else visit.next
            extend_draft(w, w.scratch.draft, visit.place, visit.amount, reload_of(w, visit))
        if finish_draft(w, w.scratch.draft, route.vehicle) < lowered(route.value, 1e-12):
            adopt(w, route, w.scratch.draft)
            settle(w, route)


@kernel
def _best_break(w: Work, route: Route, blank: Route) -> float:
    """The route's least length from the blank's depot. The visit that then comes last is left in `offer`."""
    start, end, first, last = blank.head.place, blank.tail.place, route.head.next, route.tail.prev
    inside = route.figures.length - route.head.leg - last.leg
    least = inside + distance(w, start, first.place) + distance(w, last.place, end)
    w.scratch.offer.before = last
    if not (w.problem.windowed or w.problem.paired or w.problem.reloading):
        ring, visit = inside + distance(w, last.place, first.place), first
        while visit is not last:
            length = ring - visit.leg + distance(w, start, visit.next.place) + distance(w, visit.place, end)
            if length < least * (1 - 1e-12):
                least, w.scratch.offer.before = length, visit
            visit = visit.next
    return least if least < math.inf else 0.0


@step(needs_routes=False)
def open_random(w: Work) -> None:
    """Give one unserved customer a route of its own, in a random spare vehicle at the best depot."""
    place, w.scratch.ceiling = any_unserved(w), 0.0
    vehicle = w.problem.vehicles[below(w, len(w.problem.vehicles))]
    if (
        place is w.problem.nowhere
        or vehicle.spare <= 0
        or place.demand > vehicle.capacity
        or w.plan.count >= w.prices.most_routes
    ):
        return
    if w.problem.paired and place.order.partner:
        withdraw(w, place)
        place = place if place.order.picks_up else place.order.partner
    best, least = w.scratch.draft, w.problem.absent
    for b in range(len(w.problem.blanks)):
        blank = w.problem.blanks[b]
        if blank.vehicle is vehicle.family[0] and may_visit(w, blank, place):
            price = price_of(w, blank, vehicle, figures_with(w, blank.head, place, place.demand))
            if price < least:
                best, least = blank, price
    if best is not w.scratch.draft:
        propose(w, w.scratch.offer, least, best.head, vehicle)
        take_offer(w, w.scratch.offer, place, place.demand)
