import math
from itertools import pairwise

import attrs
import numpy as np
import pytest
from hypothesis import given, settings

from vrpfn import InputError, Instance, Key, VehicleType, generate
from vrpfn.construct import lin_kernighan, nearest_tour, random_tour, savings_tour, sweep_tour
from vrpfn.testing import instances, keys

TOURS = [random_tour, nearest_tour, savings_tour, sweep_tour]


def scattered(size, *, capacity=math.inf, **options):
    points = Key(size).numpy().uniform(-60, 60, (size + options.get("depots", 1), 2))
    fleet = [VehicleType("van", capacity=capacity)]
    return Instance.from_arrays(points, demands=[1] * size, vehicle_types=fleet, **options)


def loads(tour, size):
    return sorted(sorted(tour[at : at + size]) for at in range(0, len(tour), size))


@settings(max_examples=120)
@given(keys(), instances(min_customers=0, max_customers=12))
def test_a_tour_has_every_customer_once_and_repeats_under_its_key(key, instance):
    for build in TOURS:
        with np.errstate(all="raise"):
            tour = build(key, instance)
        assert sorted(tour) == list(range(len(instance.customers)))
        assert {type(customer) for customer in tour} <= {int}
        assert build(key, instance) == tour


@pytest.mark.parametrize("build", TOURS)
def test_other_keys_give_other_tours(build):
    instance = scattered(20, capacity=4)
    assert len({build(key, instance) for key in Key(1).split(6)}) > 1


@pytest.mark.parametrize("build", TOURS)
def test_customers_at_one_spot_and_with_no_arcs_are_all_visited(build):
    nowhere = Instance.from_arrays(distances=np.full((6, 6), math.inf))
    for instance in (nowhere, Instance.from_arrays([(1, 1)] * 6)):
        assert sorted(build(Key(1), instance)) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize("build", TOURS)
def test_a_large_instance_needs_no_matrix(build, monkeypatch):
    monkeypatch.delattr(Instance, "distance_matrix")
    assert sorted(build(Key(1), scattered(2000, capacity=12, depots=2))) == list(range(2000))


@pytest.mark.parametrize(("size", "metric"), [(60, "euclidean"), (1600, "rounded"), (1600, "haversine")])
def test_nearest_tour_always_takes_the_nearest_that_is_left(size, metric):
    instance = scattered(size, metric=metric)
    arcs, tour = instance.distance_matrix()[1:, 1:], nearest_tour(Key(2), instance)
    assert all(arcs[a, b] == arcs[a, tour[at + 1 :]].min() for at, (a, b) in enumerate(pairwise(tour)))


@pytest.mark.parametrize("build", [nearest_tour, savings_tour, sweep_tour])
@pytest.mark.parametrize("against", [50, math.inf])
def test_a_one_way_ring_is_driven_the_right_way(build, against):
    arcs = np.full((7, 7), float(against))
    for a, b in pairwise([0, 3, 1, 5, 2, 6, 4, 0]):
        arcs[a, b] = 1
    options = {"first": 2} if build is nearest_tour else {}
    assert build(Key(1), Instance.from_arrays(distances=arcs), **options) == (2, 0, 4, 1, 5, 3)


@pytest.mark.parametrize("build", [savings_tour, sweep_tour])
def test_an_open_route_ends_far_from_the_depot(build):
    fleet = [VehicleType("van", returns=False)]
    instance = Instance.from_arrays([(0, 0), (9, 0), (1, 0), (4, 1)], vehicle_types=fleet)
    assert {build(key, instance) for key in Key(1).split(8)} == {(1, 2, 0)}


@pytest.mark.parametrize("build", [savings_tour, sweep_tour])
def test_customers_are_grouped_by_depot_and_by_region(build):
    two_depots = Instance.from_arrays([(0, 0), (50, 0), (1, 2), (51, 2), (-1, -3), (49, -3)], depots=2)
    assert loads(build(Key(1), two_depots), 2) == [[0, 2], [1, 3]]
    line = Instance.from_arrays([(0, 0), (9, 0), (9, 1), (9, 2), (9, 3)])
    customers = [attrs.evolve(customer, region="ab"[at % 2]) for at, customer in enumerate(line.customers)]
    assert loads(build(Key(1), attrs.evolve(line, customers=customers)), 2) == [[0, 2], [1, 3]]


def test_savings_join_the_pairs_that_save_most_while_they_fit():
    instance = Instance.from_arrays([(0, 0), (20, 0), (20, 3), (20, 4), (20, 8)], demands=[1] * 4)
    tour = savings_tour(Key(1), instance, capacity=2)
    assert loads(tour, 2) == [[0, 3], [1, 2]]


def test_noise_changes_the_routes_of_savings():
    instance = scattered(30, capacity=5)
    plain, noisy = (savings_tour(Key(1), instance, noise=noise) for noise in (0, 0.5))
    assert {frozenset(arc) for arc in pairwise(plain)} != {frozenset(arc) for arc in pairwise(noisy)}


def test_sweep_fills_vehicles_in_order_of_bearing():
    instance = scattered(24)
    x, y = (instance.coordinates[1:] - instance.coordinates[0]).T
    by_bearing = tuple(np.argsort((np.degrees(np.arctan2(y, x)) - 30) % 360))
    assert sweep_tour(Key(1), instance, capacity=0, angle=30) == by_bearing
    assert loads(sweep_tour(Key(1), instance, capacity=6, angle=30), 6) == loads(by_bearing, 6)


def test_sweep_finds_the_bearings_in_a_matrix():
    instance = scattered(24)
    matrix = Instance.from_arrays(distances=instance.distance_matrix())
    tours = [sweep_tour(Key(1), given, capacity=0) for given in (instance, matrix)]
    seen, found = ({frozenset(arc) for arc in pairwise(tour + tour[:1])} for tour in tours)
    assert seen == found


def test_no_reversal_shortens_a_petal_on_an_asymmetric_matrix():
    arcs = Key(4).numpy().uniform(1, 9, (13, 13))
    trip = [0, *(customer + 1 for customer in sweep_tour(Key(1), Instance.from_arrays(distances=arcs))), 0]
    turned = [trip[:a] + trip[a:b][::-1] + trip[b:] for a in range(1, 13) for b in range(a + 1, 14)]
    assert min(arcs[other[:-1], other[1:]].sum() for other in turned) == arcs[trip[:-1], trip[1:]].sum()


@pytest.mark.parametrize(
    ("build", "option", "value"),
    [
        (nearest_tour, "first", 5),
        (savings_tour, "capacity", -1),
        (savings_tour, "noise", "x"),
        (sweep_tour, "angle", "N"),
    ],
)
def test_a_bad_option_is_named(build, option, value):
    with pytest.raises(InputError, match=option):
        build(Key(1), scattered(5), **{option: value})


@pytest.mark.parametrize("build", TOURS)
def test_a_seed_in_place_of_a_key_is_refused(build):
    with pytest.raises(InputError, match="Key"):
        build(1, scattered(5))


@pytest.mark.parametrize("build", [*TOURS, lin_kernighan])
def test_a_tour_of_a_working_day_has_everyone_and_each_delivery_after_its_pickup(build):
    instance = generate.working_day(Key(1), 60)
    tour = build(Key(1), instance)
    assert sorted(tour) == list(range(60))
    assert [tour[tour.index(pickup) + 1] for pickup, _ in instance.pairs] == [1, 3, 5]
