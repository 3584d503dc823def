"""Property-test a move of your own. Run this file with python or with pytest; it needs vrpfn[testing].

The move reverses a stretch of one route. Its first price, the textbook one, is wrong on one-way streets.
"""

from itertools import pairwise

import attrs

from vrpfn import Solution
from vrpfn.testing import LawError, check_step, instances


def pick(key, solution):
    """A route, and where a stretch of it starts and ends."""
    rng = key.numpy()
    at = rng.integers(len(solution.routes))
    start, end = sorted(rng.choice(len(solution.routes[at].customers) + 1, 2, replace=False))
    return at, start, end


def reverse(key, instance, solution):
    at, start, end = pick(key, solution)
    routes, old = list(solution.routes), solution.routes[at].customers
    routes[at] = attrs.evolve(routes[at], customers=old[:start] + old[start:end][::-1] + old[end:])
    return Solution(routes)


def touched(key, instance, solution):
    """The stretch as places, with one more on each side, and the price of a unit of distance."""
    at, start, end = pick(key, solution)
    route = solution.routes[at]
    places = [route.depot, *(len(instance.depots) + customer for customer in route.customers), route.depot]
    return places[start : end + 2], instance.vehicle_types[route.vehicle_type].distance_cost


def by_its_ends(key, instance, solution):
    (before, *stretch, after), rate = touched(key, instance, solution)
    added = instance.distance(before, stretch[-1]) + instance.distance(stretch[0], after)
    return rate * (added - instance.distance(before, stretch[0]) - instance.distance(stretch[-1], after))


def by_every_arc(key, instance, solution):
    places, rate = touched(key, instance, solution)
    turned = sum(instance.distance(b, a) - instance.distance(a, b) for a, b in pairwise(places[1:-1]))
    return by_its_ends(key, instance, solution) + rate * turned


# Both prices are for closed routes and the cost objective.
CLOSED = instances(without=["makespan", "open_routes", "missing_arcs"])


def test_reverse():
    check_step(reverse, change=by_every_arc, instances=CLOSED)


if __name__ == "__main__":
    try:
        check_step(reverse, change=by_its_ends, instances=CLOSED)
    except LawError as error:
        print(f"Priced by its ends, {error}\n")
    else:
        raise SystemExit("the faulty price went unnoticed")
    test_reverse()
    print("Priced by every arc, reverse keeps all four laws.")
