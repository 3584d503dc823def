"""What taking visits out of a route saves."""

import math

from vrpfn._kernels.pricing.drafts import begin_draft, extend_draft
from vrpfn._kernels.pricing.formula import share_of_objective, worth
from vrpfn._kernels.rules.arcs import distance, lacks_arc
from vrpfn._kernels.rules.time import service
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import no_place, reload_of
from vrpfn._kernels.state.routes import Place, Route, Visit
from vrpfn._kernels.state.work import Work


@kernel
def draft_without(w: Work, route: Route, stamp: int) -> float:
    """Draft the route without the customers that have this stamp and their shipments, and give its worth."""
    draft, visit, reload = w.scratch.draft, route.head.next, no_place()
    begin_draft(w, draft, route.vehicle, route.head.place)
    while visit is not route.tail:
        place, partner = visit.place, visit.place.order.partner if w.problem.paired else no_place()
        reload = reload_of(w, visit) if reload_of(w, visit) else reload
        if place.stamp != stamp and not (partner and partner.stamp == stamp):
            extend_draft(w, draft, place, visit.amount, reload)
            reload = no_place()
        visit = visit.next
    w.problem.measure(w, draft)
    return worth(w, route.vehicle, draft.figures) if draft.count else 0.0


@kernel
def _saving(w: Work, visit: Visit) -> float:
    route, vehicle = visit.route, visit.route.vehicle
    whole = share_of_objective(w, vehicle, route.figures)
    if (
        route.count > 1
        and not (w.problem.day or w.problem.gapped or len(w.problem.own_rules))
        and (w.problem.plain or not w.problem.makespan)
    ):
        saved = visit.prev.leg + visit.leg - distance(w, visit.prev.place, visit.next.place)
        return (
            saved * vehicle.slowness + service(vehicle, visit.place, visit.amount)
            if w.problem.makespan
            else vehicle.rate * saved
        )
    w.scratch.stamp += 1
    visit.place.stamp = w.scratch.stamp
    draft_without(w, route, w.scratch.stamp)
    if lacks_arc(w, w.scratch.draft):
        return -math.inf
    return whole - share_of_objective(w, vehicle, w.scratch.draft.figures) if w.scratch.draft.count else whole


@kernel
def removal_gain(w: Work, place: Place) -> float:
    """How much the cost of a customer's routes, or under makespan their finishes, fall without it; less its prize."""
    gain, visit = 0.0, place.visit
    if visit and w.problem.optional and place.order.prize < math.inf:
        gain -= place.order.prize + (place.order.partner.order.prize if place.order.partner else 0.0)
    while visit:
        gain += _saving(w, visit)
        visit = visit.sibling
    return gain
