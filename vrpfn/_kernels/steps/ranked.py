"""The worst and the related removal of Ropke and Pisinger (2006), which draw from a ranking of all served customers."""

import math

from vrpfn._kernels.pricing.removals import removal_gain
from vrpfn._kernels.rules.arcs import distance, lesser
from vrpfn._kernels.runtime.jit import kernel
from vrpfn._kernels.state.edits import withdraw
from vrpfn._kernels.state.random import below, between, uniform
from vrpfn._kernels.state.routes import Place
from vrpfn._kernels.state.work import Work
from vrpfn._kernels.steps.declare import step
from vrpfn._kernels.steps.ruin import random_visit


@kernel
def _list_served(w: Work) -> int:
    count = 0
    for c in range(w.problem.customers):
        if w.problem.places[w.problem.depots + c].visit:
            w.scratch.order[count] = w.problem.depots + c
            count += 1
    return count


@kernel
def _draw(w: Work, count: int, greed: float) -> Place:
    """Move the customer of rank `count * uniform ** greed`, by rising `reals`, to the end of `order`."""
    order, ranks, wanted, low, high = w.scratch.order, w.scratch.reals, int(count * uniform(w) ** greed), 0, count - 1
    while low < high:  # Hoare's selection
        pivot, i, j = ranks[order[wanted]], low, high
        while i <= j:
            while ranks[order[i]] < pivot:
                i += 1
            while ranks[order[j]] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        low, high = i if j < wanted else low, j if wanted < i else high
    drawn = order[wanted]
    for i in range(wanted, count - 1):  # in turn, which keeps the next selection short
        order[i] = order[i + 1]
    order[count - 1] = drawn
    return w.problem.places[drawn]


@step(slow=True)
def remove_worst(w: Work, fewest: int, most: int, greed: float) -> None:
    count = _list_served(w)
    left = max(count - between(w, fewest, most), 0)
    for i in range(count):
        w.scratch.reals[w.scratch.order[i]] = -removal_gain(w, w.problem.places[w.scratch.order[i]])
    while w.plan.served > left:
        place = _draw(w, count, greed)
        count -= 1
        if place.visit:
            route, before, after = place.visit.route, place.visit.prev.place, place.visit.next.place
            withdraw(w, place)
            w.problem.measure(w, route)
            for other in (before, after):
                w.scratch.reals[other.index] = -removal_gain(w, other)


@kernel
def _start_of(place: Place) -> float:
    return (place.opens + place.closes) / 2 if place.closes < math.inf else place.opens


@step(slow=True)
def remove_related(
    w: Work, fewest: int, most: int, greed: float, by_distance: float, by_time: float, by_demand: float
) -> None:
    """Each next customer is drawn by its likeness to one that is already out (Shaw 1998). Each term is at most 1."""
    total = count = _list_served(w)
    left, earliest, latest, largest = max(count - between(w, fewest, most), 0), math.inf, 0.0, 0.0
    for i in range(count):
        place = w.problem.places[w.scratch.order[i]]
        earliest, latest, largest = (
            min(earliest, _start_of(place)),
            max(latest, _start_of(place)),
            max(largest, place.demand),
        )
    by_distance /= w.problem.longest_distance or 1.0
    by_time /= latest - earliest or 1.0
    by_demand /= largest or 1.0
    model = random_visit(w).place
    while w.plan.served > left:
        for i in range(count):
            other = w.problem.places[w.scratch.order[i]]
            apart = by_distance * lesser(distance(w, model, other), w.problem.longest_distance) + by_demand * abs(
                model.demand - other.demand
            )
            w.scratch.reals[other.index] = apart + by_time * abs(_start_of(model) - _start_of(other))
        withdraw(w, _draw(w, count, greed if count < total else math.inf))
        count -= 1
        model = w.problem.places[w.scratch.order[count + below(w, total - count)]]
