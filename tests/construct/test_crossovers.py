import pytest
from hypothesis import given
from hypothesis import strategies as st

from vrpfn import InputError, Key
from vrpfn.construct import cycle_crossover, order_based_crossover, order_crossover, partially_mapped_crossover
from vrpfn.testing import keys

CROSSOVERS = [cycle_crossover, order_based_crossover, order_crossover, partially_mapped_crossover]
FIRST, SECOND = (1, 2, 3, 4, 5, 6, 7, 8, 9), (4, 5, 2, 1, 8, 7, 6, 9, 3)
parents = st.lists(st.integers(0, 30), unique=True).flatmap(lambda t: st.tuples(st.just(t), st.permutations(t)))


def children(crossover, first=FIRST, second=SECOND):
    return {crossover(key, first, second) for key in Key(1).split(400)}


@given(keys(), parents)
def test_a_child_has_its_parents_customers_and_twins_breed_true(key, pair):
    for crossover in CROSSOVERS:
        child = crossover(key, *pair)
        assert sorted(child) == sorted(pair[0])
        assert child == crossover(key, *pair)
        assert crossover(key, pair[0], pair[0]) == tuple(pair[0])


def test_pmx_maps_the_customers_that_its_stretch_displaces():
    assert (1, 8, 2, 4, 5, 6, 7, 9, 3) in children(partially_mapped_crossover)


def test_ox_fills_in_from_the_end_of_its_stretch():
    assert (2, 1, 8, 4, 5, 6, 7, 9, 3) in children(order_crossover)


def test_obx_moves_some_customers_into_the_other_order():
    assert children(order_based_crossover, (0, 1, 2), (2, 1, 0)) == {(0, 1, 2), (1, 0, 2), (0, 2, 1), (2, 1, 0)}


def test_cx_takes_each_cycle_whole_from_one_parent():
    found = children(cycle_crossover)
    assert len(found) == 2**3
    assert all(gene in genes for child in found for gene, *genes in zip(child, FIRST, SECOND, strict=True))


@pytest.mark.parametrize("crossover", CROSSOVERS)
@pytest.mark.parametrize("second", [(0, 1), (0, 1, 3), (0, 1, 2, 2)])
def test_parents_with_different_customers_are_refused(crossover, second):
    with pytest.raises(InputError, match="same customers"):
        crossover(Key(1), (0, 1, 2), second)
