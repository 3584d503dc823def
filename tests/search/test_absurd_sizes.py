"""Counts beyond reason cost nothing until they are used, and nesting beyond reason is refused."""

import operator
from functools import reduce
from itertools import islice

import pytest
from toolz import last

from vrpfn import InputError, Key, Solution, generate
from vrpfn.moves import reinsert, remove_strings
from vrpfn.search import chain, evolve, idle, iterate, iterations, race, restart, seconds, stages

INSTANCE = generate.fleet_mix(Key(1), 10)
SEARCH = iterate(chain(remove_strings(), reinsert()))


@pytest.mark.parametrize("stop", [iterations(40), seconds(0.05)], ids=repr)
@pytest.mark.parametrize(
    "make",
    [
        lambda stop: restart(SEARCH, times=10**9, stop=stop),
        lambda stop: restart(reinsert(), times=10**15, jobs=2, stop=stop),
        lambda stop: race(SEARCH, SEARCH, entrants=10**12, stop=stop),
    ],
)
def test_a_budget_ends_any_number_of_runs(make, stop):
    end = last(make(stop).stream(Key(1), INSTANCE))
    assert end.iteration == 40 and end.feasible if stop.iterations == 40 else end.iteration > 0


def test_runs_without_a_budget_are_lazy():
    states = restart(reinsert(), times=10**9).stream(Key(1), INSTANCE)
    assert [state.feasible for state in islice(states, 3)] == [True] * 3


@pytest.mark.parametrize("wrap", [stages, restart, iterate, evolve, lambda part: race(part, entrants=1)])
def test_deep_nesting_is_refused(wrap):
    with pytest.raises(InputError, match="nested more than"):
        reduce(lambda part, _: wrap(part), range(2000), SEARCH)


def test_the_deepest_search_runs_and_prints():
    deep = stages(reduce(lambda part, _: restart(part, times=1), range(95), SEARCH), stop=iterations(3))
    assert deep(Key(1), INSTANCE, Solution()).routes and repr(deep).count("restart") == 95


def test_long_stop_rules_work_and_deep_ones_are_refused():
    rule = reduce(operator.or_, map(iterations, range(7, 1500)))
    assert last(iterate(reinsert(), stop=rule).stream(Key(1), INSTANCE)).iteration == 7
    with pytest.raises(InputError, match="nested more than"):
        reduce(lambda rule, count: (rule | idle(count)) & idle(count), range(2000), idle(1))
