"""Routes outside the plan, built to price a change before it is made, and the choice of a vehicle for a route."""

import math

from vrpfn._kernels.pricing.formula import lowered, worth
from vrpfn._kernels.rules.arcs import distance
from vrpfn._kernels.rules.load import may_reload, reload_depot
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import NULL
from vrpfn._kernels.state.edits import no_vehicle, station
from vrpfn._kernels.state.routes import Figures, Place, Route, Vehicle, Visit
from vrpfn._kernels.state.work import Work


@kernel
def begin_draft(w: Work, draft: Route, vehicle: Vehicle, depot: Place) -> None:
    """A draft's visits stay chained behind its tail, ready for the next draft."""
    station(w, draft, vehicle, depot)
    last = draft.tail.prev
    if last is not draft.head:
        last.next, draft.tail.next = draft.tail.next, draft.head.next
    draft.head.next, draft.tail.prev, draft.count = draft.tail, draft.head, 0
    w.scratch.stamp += 1
    draft.seen = w.scratch.stamp


@kernel
def _reload_for(w: Work, draft: Route, visit: Visit, reload: Place) -> Place:
    """A reload that comes from another route may have to move to another depot, or go."""
    if draft.vehicle.max_trips == 1:
        return NULL
    return reload if may_reload(draft, reload) else reload_depot(w, draft, visit.prev.place, visit.place)


@kernel
def extend_draft(w: Work, draft: Route, place: Place, amount: float, reload: Place) -> None:
    """Add a visit at the end, after any reload; if the draft has the customer already, add the amount there."""
    if w.problem.sharing and place.stamp == draft.seen:
        place.drafted.amount += amount
        return
    tail, last = draft.tail, draft.tail.prev
    visit = tail.next
    tail.next = visit.next
    visit.place, visit.amount, visit.prev, visit.next = place, amount, last, tail
    last.next, tail.prev, last.leg = visit, visit, distance(w, last.place, place)
    if w.problem.reloading:
        visit.extra.reload = _reload_for(w, draft, visit, reload) if reload else reload
    place.stamp, place.drafted = draft.seen, visit
    draft.count += 1


@inlined
def rent(w: Work, vehicle: Vehicle, own: Vehicle) -> float:
    """What it adds to take a vehicle of this type in place of `own`, if any: infinite if there is none to be had."""
    if vehicle is own:
        return 0.0
    if not own and w.plan.count >= w.prices.most_routes:
        return math.inf
    if not w.scratch.lending:
        return 0.0 if vehicle.spare > 0 else math.inf
    return (0.0 if vehicle.spare > 0 else vehicle.rent) - (own.rent if own and own.spare < 0 else 0.0)


@kernel
def cheapest_vehicle(w: Work, member: Vehicle, figures: Figures, own: Vehicle) -> Vehicle:
    """Of `own` and the vehicles to be had in `member`'s family, the best for these figures. There may be none."""
    best, least = no_vehicle(), math.inf
    for k in range(len(member.family)):
        vehicle = member.family[k]
        value = (
            lowered(worth(w, vehicle, figures), 1e-12)
            if vehicle is own
            else worth(w, vehicle, figures) + rent(w, vehicle, own)
        )
        if value < least:
            best, least = vehicle, value
    return best


@kernel
def finish_draft(w: Work, draft: Route, own: Vehicle) -> float:
    """Measure the draft, give it the best vehicle of its family, and return its worth: infinite with no vehicle."""
    w.problem.measure(w, draft)
    vehicle = cheapest_vehicle(w, draft.vehicle, draft.figures, own)
    if not vehicle:
        return math.inf
    draft.vehicle = vehicle
    return worth(w, vehicle, draft.figures)
