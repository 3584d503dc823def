"""The kernels' side of users' own moves: what a view of the plan can ask, and the steps that call their functions."""

import math

from vrpfn._kernels._codes import (
    AFTER,
    BEFORE,
    CLOSES,
    COST_OF,
    CUSTOMER_AT,
    CUSTOMERS,
    DEMAND,
    DISTANCE,
    GAIN,
    LENGTH_OF,
    LOAD_OF,
    MARK,
    NEIGHBOUR,
    OPENS,
    PIECE,
    POSITION_OF,
    PRICE,
    ROUTE_OF,
    SIZE,
    VEHICLE_TYPE,
)
from vrpfn._kernels.pricing.formula import penalty, share_of_objective
from vrpfn._kernels.pricing.moves import add_piece, remake
from vrpfn._kernels.pricing.offers import figures_with
from vrpfn._kernels.pricing.removals import removal_gain
from vrpfn._kernels.rules.arcs import distance
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.runtime.jit import entry, inlined, kernel
from vrpfn._kernels.state.edits import no_visit, withdraw
from vrpfn._kernels.state.routes import Place, Route, Visit
from vrpfn._kernels.state.work import Node, Work
from vrpfn._kernels.steps.declare import neighbourhood, step


@inlined
def _customer(w: Work, place: Place) -> float:
    return (
        place.index - w.problem.depots
        if w.problem.depots <= place.index < w.problem.depots + w.problem.customers
        else -1
    )


@kernel
def _seek(w: Work, route: Route, position: int) -> Visit:
    """From the nearest visit that is at hand: an end of the route, or one of the two that a move is listed for."""
    visit = route.head if 2 * position <= route.count else route.tail
    for other in (w.scratch.hint, w.scratch.other_hint):
        if other and other.route is route and abs(other.position - position) < abs(visit.position - position):
            visit = other
    while visit.position != position:
        visit = visit.next if visit.position < position else visit.prev
    return visit


@kernel
def _about_customer(w: Work, question: int, place: Place, number: int) -> float:
    visit = place.visit
    if question == GAIN:
        return removal_gain(w, place)
    if question == NEIGHBOUR:
        return place.near[number] - w.problem.depots if 0 <= number < len(place.near) else -1
    if question == DISTANCE:
        return (
            distance(w, place, w.problem.places[w.problem.depots + number])
            if 0 <= number < w.problem.customers
            else math.nan
        )
    if question == MARK:
        if w.scratch.marked < len(w.scratch.order) and place.tested != -2 - w.plan.clock:
            w.scratch.order[w.scratch.marked], place.tested = place.index, -2 - w.plan.clock
            w.scratch.marked += 1
        return 0.0
    if question > AFTER:
        return (
            place.demand
            if question == DEMAND
            else place.opens
            if question == OPENS
            else place.closes
            if question == CLOSES
            else place.remoteness
        )
    if not visit:
        return -1.0
    if question <= POSITION_OF:
        return visit.route.index if question == ROUTE_OF else visit.position - 1
    return _customer(w, (visit.prev if question == BEFORE else visit.next).place)


@kernel
def _insertion_price(w: Work, before: Visit, place: Place) -> float:
    route = before.route
    if (
        place.visit
        or not may_visit(w, route, place)
        or (w.problem.paired and place.order.partner and not place.order.picks_up)
    ):
        return math.inf
    figures = figures_with(w, before, place, place.demand)
    broken = penalty(w, route.vehicle, figures) - route.penalty
    if broken > 1e-9 * route.penalty and not w.prices.relaxed:
        return math.inf
    price = share_of_objective(w, route.vehicle, figures) - share_of_objective(w, route.vehicle, route.figures)
    price -= place.order.prize if w.problem.optional and place.order.prize < math.inf else 0.0
    return price + broken if w.prices.relaxed else price


@kernel
def _add_piece(w: Work, route: Route, start: int, stop: int, mode: int) -> float:
    """`mode` is twice the number of the new route, plus 1 to reverse the piece. Gives 1 if there is no room."""
    side, start, stop = mode >> 1, max(start, 0), min(stop, route.count)
    if side >= w.scratch.change_count or w.scratch.changes[side].count == len(w.scratch.changes[side].pieces):
        return 1.0
    if start < stop:
        add_piece(w.scratch.changes[side], _seek(w, route, start + 1), _seek(w, route, stop), mode & 1 > 0)
    return 0.0


@entry
def answer(w: Work, question: int, first: int, second: int, third: int, fourth: int) -> float:
    """NaN if the question is about something that the plan does not have."""
    if question >= CUSTOMERS:
        return w.problem.customers if question == CUSTOMERS else w.plan.count
    if question < SIZE:
        return (
            _about_customer(w, question, w.problem.places[w.problem.depots + first], second)
            if 0 <= first < w.problem.customers
            else math.nan
        )
    if not 0 <= first < w.plan.count:
        return math.nan
    route = w.plan.routes[first]
    if question == PIECE:
        return _add_piece(w, route, second, third, fourth)
    if question == CUSTOMER_AT:
        return _customer(w, _seek(w, route, second + 1).place) if 0 <= second < route.count else math.nan
    if question == PRICE:
        known = 0 <= second <= route.count and 0 <= third < w.problem.customers
        return (
            _insertion_price(w, _seek(w, route, second), w.problem.places[w.problem.depots + third])
            if known
            else math.nan
        )
    if question == COST_OF:
        return share_of_objective(w, route.vehicle, route.figures)
    if question == LOAD_OF or question == LENGTH_OF:
        return route.figures.load if question == LOAD_OF else route.figures.length
    return route.vehicle.index if question == VEHICLE_TYPE else route.count


@step()
def own_removal(w: Work, node: Node) -> None:
    w.scratch.marked = 0
    node.ask(w.problem.address, node.seed, 0, 0, 0, 0)
    for i in range(w.scratch.marked):
        withdraw(w, w.problem.places[w.scratch.order[i]])


@kernel
def _keeps_visits(w: Work) -> bool:
    """Whether the pieces hold each visit of the changed routes once."""
    left = 0
    for c in range(w.scratch.change_count):
        left += w.scratch.changes[c].route.count
        for p in range(w.scratch.changes[c].count):
            piece = w.scratch.changes[c].pieces[p]
            route = piece.first.route
            left -= piece.last.position - piece.first.position + 1
            if (
                route is not w.scratch.changes[0].route
                and route is not w.scratch.changes[w.scratch.change_count - 1].route
            ):
                return False
            for d in range(c + 1):
                for q in range(p if d == c else w.scratch.changes[d].count):
                    other = w.scratch.changes[d].pieces[q]
                    if (
                        other.first.route is route
                        and other.first.position <= piece.last.position
                        and piece.first.position <= other.last.position
                    ):
                        return False
    return left == 0


@kernel
def _ask_for_move(w: Work, node: Node, u: Visit, v: Visit, variant: int) -> int:
    """A user's neighbourhood lists moves for two customers, each standing for its first visit."""
    if u is v or not (u.position and v.position) or u.place.visit is not u or v.place.visit is not v:
        return 0
    w.scratch.change_count, w.scratch.hint, w.scratch.other_hint = 0, u, v
    remake(w, u.route)
    if v.route is not u.route:
        remake(w, v.route)
    count = int(
        node.ask(w.problem.address, 0, u.place.index - w.problem.depots, v.place.index - w.problem.depots, variant, 0)
    )
    w.scratch.hint, w.scratch.other_hint = no_visit(), no_visit()
    if variant < 0 or count < 0:
        return max(count, 0)
    if w.scratch.change_count == 2 and count == 1:  # the second route stays as it is
        w.scratch.change_count = 1
    if not _keeps_visits(w):
        w.scratch.culprit = node
        return 0
    return count > 0


@neighbourhood(lambda w, node, u, v: _ask_for_move(w, node, u, v, -1))
def own_neighbourhood(w: Work, node: Node, u: Visit, v: Visit, variant: int) -> bool:
    return _ask_for_move(w, node, u, v, variant) > 0
