"""The score of a whole plan, which is what acceptance compares."""

from vrpfn._kernels.pricing.formula import cost
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.state.edits import breaches, objective
from vrpfn._kernels.state.routes import Place
from vrpfn._kernels.state.work import Work

_LAST = 0.6  # the weight of the last finish, against that of all finishes past the bar


@inlined
def _is_shedding(w: Work) -> bool:
    return w.prices.shed_absent > 0 and w.prices.most_routes <= len(w.plan.routes)


@inlined
def absence_price(w: Work, place: Place) -> float:
    price = w.prices.shed_absent if _is_shedding(w) else w.problem.absent
    return price * (1 + w.search.absences[place.index]) if len(w.search.absences) else price


@kernel
def _absent(w: Work) -> float:
    if not (w.plan.unserved_count and len(w.search.absences)):
        return w.problem.absent * w.plan.unserved_count
    price = w.problem.absent * (w.prices.most_routes - w.plan.count) if _is_shedding(w) else 0.0
    for i in range(w.plan.unserved_count):
        price += absence_price(w, w.problem.places[w.plan.unserved[i]])
    return price


@kernel
def score_of_routes(w: Work) -> float:
    """The objective, the price of broken rules and, under makespan, the other routes. It holds within a step too."""
    value = objective(w) + w.prices.generosity * w.plan.forfeited
    if w.problem.makespan and w.prices.relaxed:
        value = _LAST * value + (1 - _LAST) * w.prices.bar
        for r in range(w.plan.count):
            value += (1 - _LAST) * max(w.plan.routes[r].figures.finish - w.prices.bar, 0.0)
    for i in range(w.plan.stale_count):
        route = w.plan.routes[w.plan.stale[i]]
        vehicle, figures = route.vehicle, route.figures
        if route.count:
            value += route.penalty + (vehicle.weight * figures.finish if w.problem.makespan else cost(vehicle, figures))
    return value + (w.plan.totals.cost if w.problem.makespan else 0.0) + breaches(w)


@kernel
def score(w: Work) -> float:
    return score_of_routes(w) + _absent(w) + w.search.extra + w.problem.absent * w.search.vetoed
