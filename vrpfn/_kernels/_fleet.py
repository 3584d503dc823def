"""Choosing a route's vehicle and depot."""

import math

from vrpfn._kernels._data import Figures, Route, Work
from vrpfn._kernels._drafts import begin_draft, cheapest_kind, extend_draft, finish_draft
from vrpfn._kernels._measure import distance, worth
from vrpfn._kernels._offers import figures_with, may_visit, price_of, take_offer
from vrpfn._kernels._plan import adopt, appraise, assign, settle
from vrpfn._kernels._random import below, fold, fraction
from vrpfn._kernels.runtime.jit import kernel


@kernel
def refit(w: Work) -> None:
    """Give every route the cheapest vehicle of its family that is to be had."""
    for word in range((w.count + 63) >> 6):
        bits, index = -1 if w.surplus else w.misfits[word], word << 6
        while bits and index < min(w.count, (word + 1) << 6):
            route = w.routes[index]
            if bits & 1 and route.count:
                kind = cheapest_kind(w, route.kind, route.figures, route.kind)
                if kind is not route.kind:
                    assign(w, route, kind, route.head.place)
                    appraise(w, route)
            bits >>= 1
            index += 1


@kernel
def rehome(w: Work, route: Route) -> None:
    """Move a route to the family and depot that suit it best, turning it to start where that depot is nearest."""
    for b in range(len(w.blanks)):
        blank = w.blanks[b]
        length = _best_break(w, route, blank)
        last = w.offer.before
        if last is route.tail.prev and blank.head.place is route.head.place and blank.kind is route.kind.family[0]:
            continue
        if not w.makespan:
            figures = Figures(length, route.figures.load, 0.0, 0.0, 0.0, 0.0)
            kind = cheapest_kind(w, blank.kind, figures, route.kind)
            if not kind or worth(w, kind, figures) >= route.value:
                continue
        begin_draft(w, w.draft, blank.kind, blank.head.place)
        visit = last
        for _ in range(route.count):
            visit = route.head.next if visit.next is route.tail else visit.next
            extend_draft(w, w.draft, visit.place, visit.amount)
        if finish_draft(w, w.draft, route.kind) < route.value * (1 - 1e-12):
            adopt(w, route, w.draft)
            settle(w, route)


@kernel
def _best_break(w: Work, route: Route, blank: Route) -> float:
    """The route's least length from the blank's depot. The visit that then comes last is left in `offer`."""
    start, end, first, last = blank.head.place, blank.tail.place, route.head.next, route.tail.prev
    inside = route.figures.length - route.head.leg - last.leg
    least = inside + distance(w, start, first.place) + distance(w, last.place, end)
    w.offer.before = last
    if not w.windowed:
        ring, visit = inside + distance(w, last.place, first.place), first
        while visit is not last:
            length = ring - visit.leg + distance(w, start, visit.next.place) + distance(w, visit.place, end)
            if length < least * (1 - 1e-12):
                least, w.offer.before = length, visit
            visit = visit.next
    return least if least < math.inf else 0.0


@kernel
def open_random(w: Work) -> None:
    """Give one unserved customer a route of its own, in a random spare vehicle at the best depot."""
    place, first = w.nowhere, math.inf
    for i in range(w.unserved_count):
        rank = fraction(fold(w.seed, w.unserved[i]))
        if rank < first:
            place, first = w.places[w.unserved[i]], rank
    kind = w.kinds[below(w, len(w.kinds))]
    if place is w.nowhere or kind.spare <= 0 or place.demand > kind.capacity:
        return
    best, least = w.draft, w.absent
    for b in range(len(w.blanks)):
        blank = w.blanks[b]
        if blank.kind is kind.family[0] and may_visit(w, blank, place):
            price = price_of(w, blank, kind, figures_with(w, blank.head, place, place.demand))
            if price < least:
                best, least = blank, price
    if best is not w.draft:
        take_offer(w, best.head, kind, place, place.demand)
