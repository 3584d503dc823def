"""Routes outside the plan, built to price a change before it is made, and the choice of a vehicle for a route."""

import math

from vrpfn._kernels._data import Figures, Kind, Place, Route, Work
from vrpfn._kernels._measure import distance, measure, worth
from vrpfn._kernels._plan import station
from vrpfn._kernels.runtime.jit import inlined, kernel
from vrpfn._kernels.runtime.structs import NULL


@kernel
def begin_draft(w: Work, draft: Route, kind: Kind, depot: Place) -> None:
    """A draft's visits stay chained behind its tail, ready for the next draft."""
    station(w, draft, kind, depot)
    last = draft.tail.prev
    if last is not draft.head:
        last.next, draft.tail.next = draft.tail.next, draft.head.next
    draft.head.next, draft.tail.prev, draft.count = draft.tail, draft.head, 0
    w.stamp += 1
    draft.seen = w.stamp


@kernel
def extend_draft(w: Work, draft: Route, place: Place, amount: float) -> None:
    """Add a visit at the end; if the draft has the customer already, add the amount there."""
    if w.sharing and place.stamp == draft.seen:
        place.drafted.amount += amount
        return
    tail, last = draft.tail, draft.tail.prev
    visit = tail.next
    tail.next = visit.next
    visit.place, visit.amount, visit.prev, visit.next = place, amount, last, tail
    last.next, tail.prev, last.leg = visit, visit, distance(w, last.place, place)
    place.stamp, place.drafted = draft.seen, visit
    draft.count += 1


@inlined
def toll(w: Work, kind: Kind, own: Kind) -> float:
    """What it adds to take a vehicle of this kind in place of `own`, if any: infinite if there is none to be had."""
    if kind is own:
        return 0.0
    if not w.lending:
        return 0.0 if kind.spare > 0 else math.inf
    return (0.0 if kind.spare > 0 else kind.toll) - (own.toll if own and own.spare < 0 else 0.0)


@kernel
def cheapest_kind(w: Work, member: Kind, figures: Figures, own: Kind) -> Kind:
    """Of `own` and the vehicles to be had in `member`'s family, the best for these figures. There may be none."""
    best, least = no_kind(), math.inf
    for k in range(len(member.family)):
        kind = member.family[k]
        value = worth(w, kind, figures) * (1 - 1e-12) if kind is own else worth(w, kind, figures) + toll(w, kind, own)
        if value < least:
            best, least = kind, value
    return best


@kernel
def no_kind() -> Kind:
    return NULL


@kernel
def finish_draft(w: Work, draft: Route, own: Kind) -> float:
    """Measure the draft, give it the best vehicle of its family, and return its worth: infinite with no vehicle."""
    measure(w, draft)
    kind = cheapest_kind(w, draft.kind, draft.figures, own)
    if not kind:
        return math.inf
    draft.kind = kind
    return worth(w, kind, draft.figures)
