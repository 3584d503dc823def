import math
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given

from vrpfn import InputError, Instance, Key, read
from vrpfn.construct import lin_kernighan, nearest_tour, random_tour
from vrpfn.testing import instances, keys


def length(instance, tour):
    return sum(instance.distance(a + 1, b + 1) for a, b in zip(tour, [*tour[1:], tour[0]], strict=True))


def points(size):
    return Instance.from_arrays(Key(size).numpy().uniform(0, 100, (size + 1, 2)))


def one_way(size, seed=0):
    return Instance.from_arrays(distances=Key(seed).numpy().uniform(1, 100, (size + 1, size + 1)))


@given(keys(), instances(min_customers=0, max_customers=10))
def test_it_keeps_every_customer_and_the_first_one_first(key, instance):
    start = random_tour(key, instance)
    tour = lin_kernighan(key, instance, start)
    assert sorted(tour) == sorted(start)
    assert tour[:1] == start[:1]
    assert lin_kernighan(key, instance) == lin_kernighan(key, instance, nearest_tour(key, instance))


@pytest.mark.parametrize("seed", range(6))
def test_a_few_starts_find_the_best_trip_on_small_asymmetric_matrices(seed):
    instance = one_way(7, seed)
    best = min(length(instance, (0, *rest)) for rest in permutations(range(1, 7)))
    tours = [lin_kernighan(key, instance, random_tour(key, instance)) for key in Key(seed).split(4)]
    assert min(length(instance, tour) for tour in tours) == pytest.approx(best)


@pytest.mark.parametrize("instance", [points(40), one_way(40)])
def test_no_reversal_or_exchange_of_stretches_improves_its_trip(instance):
    tour = lin_kernighan(Key(1), instance, random_tour(Key(1), instance))
    turned = [tour[:a] + tour[a:b][::-1] + tour[b:] for a, b in combinations(range(41), 2)]
    swapped = [tour[:a] + tour[b:c] + tour[a:b] + tour[c:] for a, b, c in combinations(range(40), 3)]
    assert min(length(instance, other) for other in turned + swapped) > length(instance, tour) - 1e-9


@pytest.mark.parametrize("instance", [points(150), one_way(80)])
def test_deep_chains_improve_what_single_links_cannot(instance):
    shallow = lin_kernighan(Key(1), instance, depth=1)
    assert length(instance, lin_kernighan(Key(1), instance, shallow)) < 0.995 * length(instance, shallow)


def test_it_avoids_missing_arcs():
    arcs = np.where(Key(2).numpy().random((31, 31)) < 0.75, math.inf, one_way(30).distances)
    instance = Instance.from_arrays(distances=arcs)
    assert length(instance, nearest_tour(Key(1), instance)) == math.inf
    assert length(instance, lin_kernighan(Key(1), instance)) < math.inf


@pytest.mark.parametrize("instance", [points(800), one_way(520)])
def test_a_long_tour_is_shortened_a_stretch_at_a_time(instance):
    start, tour = nearest_tour(Key(1), instance), lin_kernighan(Key(1), instance)
    assert sorted(tour) == sorted(start)
    assert length(instance, tour) < 0.92 * length(instance, start)


def test_a_part_of_the_customers_may_be_given():
    assert sorted(lin_kernighan(Key(1), points(20), (7, 3, 11, 5, 19))) == [3, 5, 7, 11, 19]


@pytest.mark.parametrize("options", [{"tour": (0, 0)}, {"tour": (9,)}, {"depth": 0}, {"breadth": 1.5}])
def test_bad_input_is_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        lin_kernighan(Key(1), points(5), **options)


@pytest.mark.parametrize(("name", "optimum"), [("att48", 10628), ("brazil58", 25395), ("si175", 21407)])
def test_it_comes_within_two_per_cent_of_tsplib_optima(benchmarks, name, optimum):
    arcs = read(benchmarks / "tsplib" / f"{name}.tsp").distance_matrix()
    instance = Instance.from_arrays(distances=np.pad(arcs, (1, 0)))
    assert optimum <= length(instance, lin_kernighan(Key(1), instance)) <= 1.02 * optimum
