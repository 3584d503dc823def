"""The neighbourhoods. Each lays out, for two visits and a variant, the routes that its move would make.

The second visit may be the head of a blank route, and is the first again for a move that needs no other.
"""

from vrpfn._kernels._codes import ANY_VISITS, ONE_ROUTE, ONE_VISIT, TWO_ROUTES
from vrpfn._kernels.pricing.moves import add_piece, on_from, remake, up_to
from vrpfn._kernels.rules.compatibility import may_visit
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import has_room
from vrpfn._kernels.state.routes import Route, Vehicle, Visit
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import neighbourhood
from vrpfn.model._tolerance import LEAST_SHARE


@kernel
def _string_end(first: Visit, size: int) -> Visit:
    for _ in range(size - 1):
        first = first.next
    return first


@kernel
def _has_string(first: Visit, size: int) -> bool:
    return first.position > 0 and first.position + size - 1 <= first.route.count


@kernel
def _shift(w: Work, u: Visit, v: Visit, size: int, reverse: bool) -> bool:
    """The string that begins at `u` goes after `v`."""
    if not _has_string(u, size):
        return False
    end = _string_end(u, size)
    source = remake(w, u.route)
    if u.route is not v.route:
        up_to(source, u.prev)
        on_from(source, end.next)
        target = remake(w, v.route)
        up_to(target, v)
        add_piece(target, u, end, reverse)
        on_from(target, v.next)
    elif v.position < u.position - 1:
        up_to(source, v)
        add_piece(source, u, end, reverse)
        add_piece(source, v.next, u.prev, False)
        on_from(source, end.next)
    elif v.position > end.position:
        up_to(source, u.prev)
        add_piece(source, end.next, v, False)
        add_piece(source, u, end, reverse)
        on_from(source, v.next)
    return source.count > 0 or u.route is not v.route


@kernel
def _swap(w: Work, u: Visit, v: Visit, size: int, other_size: int) -> bool:
    """The strings that begin at `u` and at `v` change places."""
    if not (_has_string(u, size) and _has_string(v, other_size)):
        return False
    u_end, v_end = _string_end(u, size), _string_end(v, other_size)
    if u.route is v.route and v.position < u.position:
        u, u_end, v, v_end = v, v_end, u, u_end
    change = remake(w, u.route)
    up_to(change, u.prev)
    add_piece(change, v, v_end, False)
    if u.route is v.route:
        add_piece(change, u_end.next, v.prev, False)
    else:
        on_from(change, u_end.next)
        change = remake(w, v.route)
        up_to(change, v.prev)
    add_piece(change, u, u_end, False)
    on_from(change, v_end.next)
    return u.route is not v.route or u_end.position < v.position


@kernel
def _reconnect(w: Work, u: Visit, v: Visit, third: int, way: int) -> bool:
    """Cut after `u`, after `v` and `third` visits later. The bits of `way` reverse and swap the middle parts."""
    if u.route is not v.route or v.position + third > v.route.count or u.position >= v.position:
        return False
    end, change = _string_end(v, third + 1), remake(w, u.route)
    up_to(change, u)
    if way & 4:
        add_piece(change, v.next, end, way & 2 > 0)
    add_piece(change, u.next, v, way & 1 > 0)
    if not way & 4:
        add_piece(change, v.next, end, way & 2 > 0)
    on_from(change, end.next)
    return way & 4 > 0 or (way & 1 > 0 and u.next is not v) or (way & 2 > 0 and third > 1)


@kernel
def _exchange_tails(w: Work, u: Visit, v: Visit, crosswise: bool) -> bool:
    """Cut two routes after `u` and `v`. Each head gets the other tail or, crosswise, the other head."""
    if u.route is v.route:
        return False
    first, second = remake(w, u.route), remake(w, v.route)
    up_to(first, u)
    if crosswise:
        add_piece(first, v.route.head.next, v, True)
        add_piece(second, u.next, u.route.tail.prev, True)
        on_from(second, v.next)
        return v.position > 0 or u.position < u.route.count
    on_from(first, v.next)
    up_to(second, v)
    on_from(second, u.next)
    return u.position < u.route.count or v.position < v.route.count


@kernel
def _retype(w: Work, route: Route, vehicle: Vehicle) -> None:
    change = remake(w, route)
    change.vehicle, change.forced = vehicle, True
    if vehicle.home >= 0:
        change.depot = w.problem.places[vehicle.home]
    on_from(change, route.head.next)


@kernel
def _rotate(w: Work, u: Visit, blank: Route) -> bool:
    """The route begins at `u`, from the blank's depot. A vehicle tied to its depot gives way to one from there."""
    route, change = u.route, remake(w, u.route)
    moves = blank.head.place is not route.head.place
    change.vehicle, change.depot = blank.vehicle, blank.head.place
    on_from(change, u)
    up_to(change, u.prev)
    return (moves or u.position > 1) and (
        blank.vehicle is route.vehicle.family[0] or (moves and route.vehicle.home >= 0)
    )


@kernel
def _divide(w: Work, u: Visit, v: Visit) -> bool:
    """Half of `u`'s amount becomes a visit after `v`."""
    if u.amount < 2 * LEAST_SHARE * u.place.demand or u.amount == 0 or not may_visit(w, v.route, u.place):
        return False
    for side in range(2):
        change = remake(w, v.route if side else u.route)
        up_to(change, v if side else u.prev)
        add_piece(change, u, u, False)
        change.pieces[change.count - 1].share = 0.5
        on_from(change, v.next if side else u.next)
    return True


@kernel
def _twin(u: Visit, v: Visit) -> bool:
    """Whether `v` comes before `u`. Where all pairs are listed, the same move also comes up the other way round."""
    return v.route.index >= 0 and (u.route.index, u.position) > (v.route.index, v.position)


@neighbourhood(lambda w, u, v, size, reverse, opening: (1 + (size > 1 and reverse)) * (opening or v.route.index >= 0))
def shift(w: Work, u: Visit, v: Visit, variant: int, size: int, reverse: bool, opening: bool) -> bool:
    return _shift(w, u, v, size, variant > 0)


@neighbourhood()
def swap(w: Work, u: Visit, v: Visit, variant: int, size: int, other_size: int) -> bool:
    return not (w.scratch.exhaustive and _twin(u, v) and size == other_size) and _swap(w, u, v, size, other_size)


@neighbourhood()
def two_opt(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    if _twin(u, v):
        return not w.scratch.exhaustive and _reconnect(w, v, u, 0, 1)
    return _reconnect(w, u, v, 0, 1)


@neighbourhood(
    lambda w, u, v: 7 * (u.route.count - v.position) if u.route is v.route and u.position < v.position else 0
)
def three_opt(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    return _reconnect(w, u, v, variant // 7 + 1, variant % 7 + 1)


@neighbourhood(lambda w, u, v: 2 if v.route.index >= 0 else 1)
def exchange_tails(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    return not (w.scratch.exhaustive and _twin(u, v) and variant == 0) and _exchange_tails(w, u, v, variant > 0)


@neighbourhood(lambda w, u, v: len(w.problem.blanks), between=ONE_VISIT)
def rotate(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    return u.position > 0 and _rotate(w, u, w.problem.blanks[variant])


@neighbourhood(lambda w, u, v: 1)
def divide(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    divisible = w.problem.sharing and u.position > 0 and not (w.problem.paired and bool(u.place.order.partner))
    return divisible and has_room(w) and _divide(w, u, v)


@neighbourhood(between=ANY_VISITS)
def merge(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    return u is not v and u.position > 0 and u.place is v.place and _shift(w, u, v, 1, False)


@neighbourhood(lambda w, u, v: len(w.problem.vehicles), between=ONE_ROUTE)
def change_type(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    vehicle = w.problem.vehicles[w.problem.vehicle_at[variant]]
    _retype(w, u.route, vehicle)
    return u.position == 0 and vehicle is not u.route.vehicle and vehicle.spare > 0


@neighbourhood(between=TWO_ROUTES)
def exchange_types(w: Work, u: Visit, v: Visit, variant: int) -> bool:
    _retype(w, u.route, v.route.vehicle)
    _retype(w, v.route, u.route.vehicle)
    return not _twin(u, v) and u.position + v.position == 0 and u.route.vehicle is not v.route.vehicle
