"""A penalty or a requirement holds to the end of every search that it is a part of."""

import pickle

import pytest
from toolz import last

from vrpfn import Instance, Key, NoPlanError, Route, Solution, StepError, VehicleType, evaluate, solve
from vrpfn.accept import anneal
from vrpfn.moves import reinsert, remove_random, shift
from vrpfn.search import chain, descend, evolve, iterate, iterations, race, recombining, restart, stages

# Customers 0 and 1 are at one place, so every cheap plan has them on one route.
POINTS = [(50, 50), (90, 90), (90, 90), *Key(0).numpy().uniform(0, 100, (8, 2))]
INSTANCE = Instance.from_arrays(POINTS, demands=[1] * 10, vehicle_types=[VehicleType("van", capacity=4)])
LINE = Instance.from_arrays([(0, 0), (3, 4)])
STEP = chain(remove_random(count=4), reinsert(blink=0.4))
PLAIN = iterate(STEP, accept=anneal(), pool=100)


def apart(instance, solution):
    return not any({0, 1} <= set(route.customers) for route in solution.routes)


def fine(instance, solution):
    return 7.0 if apart(instance, solution) else 1000.0


SHAPES = {
    "alone": lambda search: search,
    "after a step": lambda search: stages(reinsert(), search),
    "before a step": lambda search: stages(search, descend(shift(1))),
    "before a search": lambda search: stages(search, PLAIN),
    "after a search": lambda search: stages(PLAIN, search),
    "recombined": lambda search: stages(restart(search, times=2), recombining()),
    "in threads": lambda search: restart(stages(reinsert(), search), times=2, jobs=2),
    "in a race": lambda search: race(search, PLAIN, entrants=2),
}


@pytest.fixture(scope="module")
def cheap():
    plan = solve(INSTANCE, iterations=500).solution
    assert not apart(INSTANCE, plan)
    return plan


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("started", [False, True])
def test_they_hold_in_every_composition(shape, started, cheap):
    def result(**terms):
        search = SHAPES[shape](iterate(STEP, accept=anneal(), pool=100, **terms))
        return solve(INSTANCE, method=search, iterations=300, start=cheap if started else None)

    ruled, priced = result(require=apart), result(penalty=fine)
    assert apart(INSTANCE, ruled.solution) and apart(INSTANCE, priced.solution)
    assert (priced.penalty, priced.lower_bound, priced.optimal) == (7, None, False)
    assert priced.objective == priced.trace[-1][2] == evaluate(INSTANCE, priced.solution).objective + 7
    for found in (ruled, priced):
        assert all(value >= found.objective for *_, value in found.trace)


@pytest.mark.parametrize("outer", [evolve, iterate, lambda step, stop: restart(chain(reinsert(), step), stop=stop)])
def test_a_search_that_is_used_as_a_step_passes_them_outwards(outer, cheap):
    search = outer(iterate(STEP, penalty=fine, stop=iterations(20)), stop=iterations(5))
    end = last(search.stream(Key(1), INSTANCE, cheap))
    assert apart(INSTANCE, end.best) and end.objective == pytest.approx(evaluate(INSTANCE, end.best).objective + 7)


def test_a_method_of_ones_own_passes_them_on_to_solve(cheap):
    def method(key, instance, *, stop, start):
        yield from iterate(STEP, stop=iterations(1)).stream(key, instance, start)
        yield from iterate(STEP, require=apart, stop=stop).stream(key, instance, start)

    assert apart(INSTANCE, solve(INSTANCE, method=method, iterations=200, start=cheap).solution)


def test_a_start_that_is_ruled_out_is_no_answer_let_alone_an_optimal_one():
    start = Solution([Route([0])])
    assert solve(LINE, method=iterate(STEP, require=lambda i, s: True), iterations=5, start=start).optimal
    with pytest.raises(NoPlanError, match="a rule of the search's own"):
        solve(LINE, method=iterate(STEP, require=lambda i, s: False), iterations=5, start=start)


def test_all_requirements_hold_and_the_last_penalty_ranks():
    def few(instance, solution):
        return len(solution.routes) <= 3

    first = iterate(STEP, require=apart, penalty=lambda i, s: 1.0)
    result = solve(INSTANCE, method=stages(first, iterate(STEP, require=few, penalty=lambda i, s: 2.0)), iterations=300)
    assert apart(INSTANCE, result.solution) and few(INSTANCE, result.solution) and result.penalty == 2


def test_a_broken_penalty_is_named_outside_its_loop_too():
    def broken(instance, solution):
        return None

    with pytest.raises(StepError, match="penalty broken returned None"):
        stages(reinsert(), iterate(STEP, penalty=broken), stop=iterations(5))(Key(0), INSTANCE, Solution())


def test_a_state_pickles_though_its_penalty_would_not():
    end = last(iterate(STEP, penalty=lambda i, s: 1.0, stop=iterations(5)).stream(Key(0), INSTANCE))
    assert pickle.loads(pickle.dumps(end)) == end
