"""The searches for a good trade, against enumeration."""

from itertools import combinations, product

import pytest

from vrpfn import Instance, Key, Reload, Route, Solution, VehicleType, evaluate, moves

START = Solution([Route([0, 1, 2, 3]), Route([4, 5, 6, 7, 8], vehicle_type=1)])
STRINGS = moves.remove_strings, moves.cross_strings


def two_tight_routes(seed, *, returns=True, asymmetric=False):
    """Each type has one vehicle, with little room to spare and its own family, so that no route can change type."""
    random = Key(seed).numpy()
    points, demands = random.uniform(0, 100, (10, 2)), random.integers(1, 6, 9)
    kinds = [
        VehicleType("a", capacity=demands[:4].sum() + 1, distance_cost=1.3, count=1, returns=returns),
        VehicleType("b", capacity=demands[4:].sum() + 1, count=1, returns=not returns),
    ]
    distances = Instance.from_arrays(points).distance_matrix()
    if asymmetric:
        distances = distances + (points[:, None, 1] > points[None, :, 1]) * 0.4 * distances
    return Instance.from_arrays(points, demands=demands, vehicle_types=kinds, distances=distances)


def cost(instance, first, second):
    report = evaluate(instance, Solution([Route(first), Route(second, vehicle_type=1)]))
    return report.objective if report.feasible else float("inf")


def swaps(first, second):
    for i, j, p, q in product(range(len(first)), range(len(second)), repeat=2):
        ours, theirs = first[:i] + first[i + 1 :], second[:j] + second[j + 1 :]
        yield (*ours[:p], second[j], *ours[p:]), (*theirs[:q], first[i], *theirs[q:])


def crossings(first, second, ways):
    for (a, b), (c, d), way in product(*(combinations(range(len(r) + 1), 2) for r in (first, second)), ways):
        yield first[:a] + second[c:d][::way] + first[b:], second[:c] + first[a:b][::way] + second[d:]


@pytest.mark.parametrize("seed, returns", list(product(range(8), (True, False))))
def test_swap_star_finds_the_best_exchange_of_two_visits(seed, returns):
    instance = two_tight_routes(seed, returns=returns)
    best = min(cost(instance, *pair) for pair in swaps(*(route.customers for route in START.routes)))
    assert evaluate(instance, moves.swap_star(tries=300)(Key(seed), instance, START)).objective == pytest.approx(best)


@pytest.mark.parametrize("seed, asymmetric", list(product(range(12), (True, False))))
def test_cross_exchange_finds_the_best_exchange_of_two_strings(seed, asymmetric):
    instance = two_tight_routes(seed, returns=seed % 2 == 0, asymmetric=asymmetric)
    pairs = crossings(*(route.customers for route in START.routes), ways=(1,) if asymmetric else (1, -1))
    # A string is found from a customer beside it, so one of the two routes must keep some.
    best = min(cost(instance, first, second) for first, second in pairs if first != START.routes[1].customers)
    found = moves.cross_exchange(tries=1000)(Key(seed), instance, START)
    assert evaluate(instance, found).objective == pytest.approx(best)


def test_cross_exchange_lets_full_routes_exchange_vehicles_of_different_sizes():
    far, near = [(100, y) for y in range(4)], [(1, y) for y in range(3)]
    kinds = [VehicleType("small", capacity=3, count=1), VehicleType("large", capacity=4, count=1, distance_cost=1.1)]
    instance = Instance.from_arrays([(0, 0), *far, *near], demands=[1] * 7, vehicle_types=kinds)
    start = Solution([Route([0, 4, 3]), Route([5, 1, 2, 6], vehicle_type=1)])
    end = moves.cross_exchange(tries=200)(Key(0), instance, start)
    assert {route.vehicle_type: set(route.customers) for route in end.routes} == {0: {4, 5, 6}, 1: {0, 1, 2, 3}}


@pytest.mark.parametrize("step", [moves.cross_exchange(), moves.swap_star()], ids=repr)
def test_a_trade_that_is_far_worse_is_not_made(step):
    points = [(0, 0), (100, 0), (100, 1), (100, 2), (-100, 0), (-100, 1), (-100, 2)]
    start = Solution([Route([0, 1, 2]), Route([3, 4, 5])])
    instance = Instance.from_arrays(points, demands=[1] * 6, vehicle_types=[VehicleType("van", capacity=3)])
    assert all(step(Key(seed), instance, start) == start for seed in range(10))


def test_cross_strings_uncrosses_two_routes_at_their_gaps():
    """Each route goes out along one road and comes back along the other."""
    north, south = [(x, 10) for x in range(10, 90, 10)], [(x, -10) for x in range(10, 90, 10)]
    vans = [VehicleType("van", capacity=8, count=2, returns=False)]
    instance = Instance.from_arrays([(0, 0), *north, *south], demands=[1] * 16, vehicle_types=vans)
    crossed = Solution([Route([0, 1, 2, 3, 12, 13, 14, 15]), Route([8, 9, 10, 11, 4, 5, 6, 7])])
    uncrossed = 0
    for seed in range(60):
        plain, after = (step(mean=4, longest=2)(Key(seed), instance, crossed) for step in STRINGS)
        assert sorted(after.giant_tour) == sorted(plain.giant_tour)
        assert after == plain or evaluate(instance, after).objective < evaluate(instance, plain).objective
        uncrossed += all(len({customer // 8 for customer in route.customers}) == 1 for route in after.routes)
    assert uncrossed


def test_exchange_trips_moves_whole_trips_and_keeps_the_rules():
    points = Key(1).numpy().uniform(0, 100, (13, 2))
    fleet = [VehicleType(name, capacity=room, count=1, max_trips=4) for name, room in (("van", 2), ("lorry", 3))]
    instance = Instance.from_arrays(points, demands=[1] * 12, vehicle_types=fleet)
    van = Route(range(5), reloads=[Reload(2, 0), Reload(4, 0)])
    lorry = Route(range(5, 12), vehicle_type=1, reloads=[Reload(2, 0), Reload(5, 0)])
    plans = {moves.exchange_trips()(Key(seed), instance, Solution([van, lorry])) for seed in range(200)}
    for plan in plans:
        assert evaluate(instance, plan).feasible
        assert {trip for route in plan.routes for trip in route.trips} == {*van.trips, *lorry.trips}
    assert {len(plan.routes[0].trips) for plan in plans} == {2, 3, 4}
    assert ((5, 6), (2, 3), (4,)) in {plan.routes[0].trips for plan in plans}
