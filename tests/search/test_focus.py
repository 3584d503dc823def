"""A focused search works on one neighbourhood at a time, and in the end on all."""

import numpy as np
import pytest
from hypothesis import given

from vrpfn import InputError, Instance, Key, Solution, VehicleType, evaluate
from vrpfn.accept import anneal
from vrpfn.moves import cross_exchange, reinsert, remove_nearby, remove_strings, swap_star
from vrpfn.search import chain, choose, iterate, iterations
from vrpfn.testing import instances, keys

TOWN = 101  # customers: each has exactly the rest of its town as neighbours
CENTRES = np.repeat([[1000, 0], [0, 1000], [-1000, 0]], TOWN, axis=0)
TOWNS = Instance.from_arrays(
    np.vstack([[0, 0], CENTRES + Key(1).numpy().uniform(0, 10, CENTRES.shape)]),
    demands=[1] * len(CENTRES),
    vehicle_types=[VehicleType("van", capacity=20)],
)


def towns_ruined(focus, steps):
    seen = []

    def note(key, instance, solution):
        (removed,) = set(range(len(CENTRES))) - set(solution.giant_tour)
        seen.append(removed // TOWN)
        return solution

    search = iterate(chain(remove_nearby(count=1), note, reinsert()), focus=focus, stop=iterations(steps))
    search(Key(2), TOWNS, reinsert()(Key(3), TOWNS, Solution()))
    return seen


def test_steps_stay_in_one_town_for_as_long_as_the_focus_lasts():
    spells = np.reshape(towns_ruined(10, 200), (20, 10))
    assert (spells == spells[:, :1]).all()
    assert set(spells[:, 0]) == {0, 1, 2}


def test_a_focus_does_not_outlive_its_search():
    before = towns_ruined(0, 30)
    assert set(before) == {0, 1, 2}
    towns_ruined(10, 5)
    assert towns_ruined(0, 30) == before


@given(keys(), instances(max_customers=12))
def test_a_focused_search_repeats_and_loses_nothing(key, instance):
    step = choose(chain(remove_strings(), reinsert()), cross_exchange(), swap_star())
    search = iterate(step, accept=anneal(), focus=3, stop=iterations(40))
    start = reinsert()(key, instance, Solution())
    plan = search(key, instance, start)
    assert plan == search(key, instance, start)
    before, after = evaluate(instance, start), evaluate(instance, plan)
    assert not before.feasible or (after.feasible and after.objective <= before.objective + 1e-6)


@pytest.mark.parametrize("focus", [-1, 0.5, "near"])
def test_a_focus_is_a_number_of_iterations(focus):
    with pytest.raises(InputError, match="focus"):
        iterate(reinsert(), focus=focus)
