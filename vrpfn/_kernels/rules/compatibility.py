"""Skills, regions and home depots: who may be in which route."""

from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.routes import Place, Route
from vrpfn._kernels.state.work import Work


@kernel
def misplaced(w: Work, route: Route) -> float:
    """Count the visits, and the depot, that do not belong in the route, and note its region."""
    faults, visit = 1.0 * (route.vehicle.home >= 0 and route.vehicle.home != route.head.place.index), route.head.next
    route.region = 0
    while w.problem.restricted and visit is not route.tail:
        place = visit.place
        route.region = route.region or place.region
        faults += (route.vehicle.paces[place.skill] < 0) + (place.region != 0 and place.region != route.region)
        visit = visit.next
    return faults


@inlined
def belongs(route: Route, place: Place) -> bool:
    return route.vehicle.paces[place.skill] >= 0 and not (
        place.region and route.region and place.region != route.region
    )


@inlined
def may_visit(w: Work, route: Route, place: Place) -> bool:
    if w.problem.restricted and not belongs(route, place):
        return False
    visit = place.visit
    while visit:
        if visit.route is route:
            return False
        visit = visit.sibling
    return True
