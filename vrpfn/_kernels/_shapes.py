"""The neighbourhoods. Each lays out, for two visits and a variant, the routes that its move would make."""

from vrpfn._kernels._codes import (
    CHANGE_TYPE,
    DIVIDE,
    EXCHANGE_TAILS,
    EXCHANGE_TYPES,
    MERGE,
    ROTATE,
    SHIFT,
    SWAP,
    THREE_OPT,
    TWO_OPT,
)
from vrpfn._kernels._data import Change, Kind, Op, Route, Visit, Work
from vrpfn._kernels._offers import may_visit
from vrpfn._kernels._plan import has_room
from vrpfn._kernels.runtime.jit import kernel
from vrpfn.model._tolerance import LEAST_SHARE


@kernel
def _remake(w: Work, route: Route) -> Change:
    change = w.changes[w.change_count]
    w.change_count += 1
    change.route, change.kind, change.depot, change.forced, change.count = route, route.kind, route.head.place, False, 0
    return change


@kernel
def _add(change: Change, first: Visit, last: Visit, reverse: bool) -> None:
    """Append the visits from `first` to `last`, if there are any."""
    if first.position <= last.position:
        piece = change.pieces[change.count]
        piece.first, piece.last, piece.reversed, piece.share = first, last, reverse, 1.0
        change.count += 1


@kernel
def _up_to(change: Change, last: Visit) -> None:
    _add(change, last.route.head.next, last, False)


@kernel
def _on_from(change: Change, first: Visit) -> None:
    _add(change, first, first.route.tail.prev, False)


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
    source = _remake(w, u.route)
    if u.route is not v.route:
        _up_to(source, u.prev)
        _on_from(source, end.next)
        target = _remake(w, v.route)
        _up_to(target, v)
        _add(target, u, end, reverse)
        _on_from(target, v.next)
    elif v.position < u.position - 1:
        _up_to(source, v)
        _add(source, u, end, reverse)
        _add(source, v.next, u.prev, False)
        _on_from(source, end.next)
    elif v.position > end.position:
        _up_to(source, u.prev)
        _add(source, end.next, v, False)
        _add(source, u, end, reverse)
        _on_from(source, v.next)
    return source.count > 0 or u.route is not v.route


@kernel
def _swap(w: Work, u: Visit, v: Visit, size: int, other_size: int) -> bool:
    """The strings that begin at `u` and at `v` change places."""
    if not (_has_string(u, size) and _has_string(v, other_size)):
        return False
    u_end, v_end = _string_end(u, size), _string_end(v, other_size)
    if u.route is v.route and v.position < u.position:
        u, u_end, v, v_end = v, v_end, u, u_end
    change = _remake(w, u.route)
    _up_to(change, u.prev)
    _add(change, v, v_end, False)
    if u.route is v.route:
        _add(change, u_end.next, v.prev, False)
    else:
        _on_from(change, u_end.next)
        change = _remake(w, v.route)
        _up_to(change, v.prev)
    _add(change, u, u_end, False)
    _on_from(change, v_end.next)
    return u.route is not v.route or u_end.position < v.position


@kernel
def replace_string(w: Work, first: Visit, last: Visit, new_first: Visit, new_last: Visit, reverse: bool) -> Change:
    """Lay out a route with a string of another route in place of the visits from `first` to `last`."""
    change = _remake(w, first.route)
    _up_to(change, first.prev)
    _add(change, new_first, new_last, reverse)
    _on_from(change, last.next)
    return change


@kernel
def replace_visit(w: Work, old: Visit, new: Visit, before: Visit) -> None:
    """Lay out a route without `old`, and with another route's visit after `before`, which may be `old`."""
    change = _remake(w, old.route)
    if before.position < old.position:
        _up_to(change, before)
        _add(change, new, new, False)
        _add(change, before.next, old.prev, False)
        _on_from(change, old.next)
    else:
        _up_to(change, old.prev)
        _add(change, old.next, before, False)
        _add(change, new, new, False)
        _on_from(change, before.next)


@kernel
def _reconnect(w: Work, u: Visit, v: Visit, third: int, way: int) -> bool:
    """Cut after `u`, after `v` and `third` visits later. The bits of `way` reverse and swap the middle parts."""
    if u.route is not v.route or v.position + third > v.route.count or u.position >= v.position:
        return False
    end, change = _string_end(v, third + 1), _remake(w, u.route)
    _up_to(change, u)
    if way & 4:
        _add(change, v.next, end, way & 2 > 0)
    _add(change, u.next, v, way & 1 > 0)
    if not way & 4:
        _add(change, v.next, end, way & 2 > 0)
    _on_from(change, end.next)
    return way & 4 > 0 or (way & 1 > 0 and u.next is not v) or (way & 2 > 0 and third > 1)


@kernel
def _exchange_tails(w: Work, u: Visit, v: Visit, crosswise: bool) -> bool:
    """Cut two routes after `u` and `v`. Each head gets the other tail or, crosswise, the other head."""
    if u.route is v.route:
        return False
    first, second = _remake(w, u.route), _remake(w, v.route)
    _up_to(first, u)
    if crosswise:
        _add(first, v.route.head.next, v, True)
        _add(second, u.next, u.route.tail.prev, True)
        _on_from(second, v.next)
        return v.position > 0 or u.position < u.route.count
    _on_from(first, v.next)
    _up_to(second, v)
    _on_from(second, u.next)
    return u.position < u.route.count or v.position < v.route.count


@kernel
def _retype(w: Work, route: Route, kind: Kind) -> None:
    change = _remake(w, route)
    change.kind, change.forced = kind, True
    if kind.home >= 0:
        change.depot = w.places[kind.home]
    _on_from(change, route.head.next)


@kernel
def _rotate(w: Work, u: Visit, blank: Route) -> bool:
    """The route begins at `u`, from the blank's depot. A vehicle tied to its depot gives way to one from there."""
    route, change = u.route, _remake(w, u.route)
    moves = blank.head.place is not route.head.place
    change.kind, change.depot = blank.kind, blank.head.place
    _on_from(change, u)
    _up_to(change, u.prev)
    return (moves or u.position > 1) and (blank.kind is route.kind.family[0] or (moves and route.kind.home >= 0))


@kernel
def _divide(w: Work, u: Visit, v: Visit) -> bool:
    """Half of `u`'s amount becomes a visit after `v`."""
    if u.amount < 2 * LEAST_SHARE * u.place.demand or u.amount == 0 or not may_visit(w, v.route, u.place):
        return False
    for side in range(2):
        change = _remake(w, v.route if side else u.route)
        _up_to(change, v if side else u.prev)
        _add(change, u, u, False)
        change.pieces[change.count - 1].share = 0.5
        _on_from(change, v.next if side else u.next)
    return True


@kernel
def variants(w: Work, op: Op, u: Visit, v: Visit) -> int:
    """How many variants of the move there may be; for one that needs no second visit, `v` is `u`."""
    code = op.code
    if code == SHIFT:
        return 2 if op.a > 1 else 1
    if v.route.index < 0 and code != DIVIDE and code != EXCHANGE_TAILS:
        return 0
    if code == THREE_OPT:
        return 7 * (u.route.count - v.position) if u.route is v.route and u.position < v.position else 0
    if code == ROTATE:
        return len(w.blanks)
    if code == CHANGE_TYPE:
        return len(w.kinds)
    return 2 if code == EXCHANGE_TAILS and v.route.index >= 0 else 1


@kernel
def lay_out(w: Work, op: Op, u: Visit, v: Visit, variant: int) -> bool:
    """Fill `changes` with the move, and say whether there is such a move. `v` may be the head of a blank route."""
    code, w.change_count = op.code, 0
    twin = v.route.index >= 0 and (u.route.index, u.position) > (v.route.index, v.position)
    repeats = twin and w.exhaustive  # the same move comes up with `u` and `v` exchanged
    if code == SHIFT:
        return _shift(w, u, v, int(op.a), variant > 0)
    if code == SWAP:
        return not (repeats and op.a == op.b) and _swap(w, u, v, int(op.a), int(op.b))
    if code == TWO_OPT:
        return not repeats and _reconnect(w, v if twin else u, u if twin else v, 0, 1)
    if code == THREE_OPT:
        return _reconnect(w, u, v, variant // 7 + 1, variant % 7 + 1)
    if code == EXCHANGE_TAILS:
        return not (repeats and variant == 0) and _exchange_tails(w, u, v, variant > 0)
    if code == ROTATE:
        return u.position > 0 and _rotate(w, u, w.blanks[variant])
    if code == DIVIDE:
        return w.sharing and u.position > 0 and has_room(w) and _divide(w, u, v)
    if code == MERGE:
        return u is not v and u.position > 0 and u.place is v.place and _shift(w, u, v, 1, False)
    if code == CHANGE_TYPE:
        kind = w.kinds[w.kind_at[variant]]
        _retype(w, u.route, kind)
        return u.position == 0 and kind is not u.route.kind and kind.spare > 0
    _retype(w, u.route, v.route.kind)
    _retype(w, v.route, u.route.kind)
    return code == EXCHANGE_TYPES and not twin and u.position + v.position == 0 and u.route.kind is not v.route.kind
