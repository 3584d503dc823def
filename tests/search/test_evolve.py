import pickle

import attrs
import pytest

from vrpfn import InputError, Instance, Key, Route, Solution, StepError, evaluate, generate, solve
from vrpfn.construct import cycle_crossover, order_crossover, random_tour
from vrpfn.moves import remove_random, shift, swap, two_opt, without
from vrpfn.search import chain, descend, diverse_survivors, evolve, idle, iterations, stages, tournament
from vrpfn.split import optimal_split
from vrpfn.testing import check_step, instances

INSTANCE = generate.multi_depot(Key(1), 20)
EDUCATE = descend(shift(1), swap(1, 1), two_opt())


def few_tours(key, instance):
    return [random_tour(own, instance) for own in key.split(4)]


def test_it_keeps_the_laws_of_a_step():
    search = evolve(EDUCATE, founders=few_tours, stop=iterations(3))
    check_step(search, keeps_feasible=True, instances=instances(feasible=True), examples=25)


def test_crossing_alone_improves_on_the_founders():
    states = list(evolve(chain(), stop=iterations(150)).stream(Key(1), INSTANCE))
    assert [state.iteration for state in states] == [0] * 25 + list(range(1, 151))
    objectives = [state.objective for state in states]
    assert objectives == sorted(objectives, reverse=True)
    assert evaluate(INSTANCE, states[-1].best).objective == objectives[-1] < 0.95 * objectives[24]


def test_it_prints_as_what_it_is_made_of_and_pickles():
    search = evolve(
        EDUCATE,
        founders=few_tours,
        crossover=[order_crossover, cycle_crossover],
        survive=diverse_survivors(4),
        stop=idle(5),
    )
    assert repr(search) == (
        "evolve(descend(shift(1), swap(1, 1), two_opt()), founders=few_tours, select=tournament(2), "
        "crossover=[order_crossover, cycle_crossover], split=optimal_split, "
        "survive=diverse_survivors(4, brood=40, elite=4, nearest=5), stop=idle(5))"
    )
    copy = pickle.loads(pickle.dumps(search))
    assert (copy, hash(copy)) == (search, hash(search))
    assert copy(Key(1), INSTANCE)(Solution()) == search(Key(1), INSTANCE, Solution())
    with pytest.raises(attrs.exceptions.FrozenInstanceError):
        search.stop = None


def test_every_part_may_be_a_plain_function_and_crossovers_take_turns():
    calls = []

    def noted(name, function):
        return lambda *arguments: calls.append(name) or function(*arguments)

    def newest(key, population, child):
        assert list(population) == sorted(population)
        return [child, population[0]]

    search = evolve(
        noted("step", lambda key, instance, solution: solution),
        founders=lambda key, instance: [optimal_split(instance, range(20)), range(19, -1, -1)],
        select=noted("select", lambda key, population: population[-1]),
        crossover=[noted("even", order_crossover), noted("odd", lambda key, first, second: first[::-1])],
        split=noted("split", optimal_split),
        survive=noted("survive", newest),
        stop=lambda state: state.iteration == 3,
    )
    search(Key(1), INSTANCE, Solution())
    children = [["select", "select", name, "split", "step", "survive"] for name in ("even", "odd", "even")]
    assert calls == ["split", "step", *children[0], *children[1], *children[2]]


def test_the_start_breeds_and_is_never_returned_worse():
    start, parents = evolve(EDUCATE, stop=iterations(10))(Key(1), INSTANCE, Solution()), []

    def fittest(key, population):
        parents.append(population[0].solution)
        return population[0]

    result = evolve(chain(), select=fittest, stop=iterations(2))(Key(2), INSTANCE, start)
    assert parents[0] == start
    assert evaluate(INSTANCE, result).objective <= evaluate(INSTANCE, start).objective


def test_it_takes_its_budget_from_solve_or_from_stages():
    search = evolve(EDUCATE, founders=few_tours)
    assert solve(INSTANCE, method=search, iterations=7).iterations == 7
    *_, state = stages(search, search, stop=iterations(8)).stream(Key(1), INSTANCE)
    assert (state.iteration, state.feasible) == (8, True)
    with pytest.raises(InputError, match="would never end"):
        search.stream(Key(1), INSTANCE)


def test_an_instance_with_no_customers_has_the_empty_plan():
    *_, state = evolve(EDUCATE, stop=iterations(2)).stream(Key(1), Instance.from_arrays([(0, 0)]))
    assert (state.best, state.feasible) == (Solution(), True)


@pytest.mark.parametrize(
    ("role", "returned", "cause"),
    [
        ("step", None, "expected a Solution"),
        ("step", Solution([Route([99])]), "refers to customer 99"),
        ("step", Solution([Route(range(20)), Route([3])]), "twice"),
        ("step", without([4], Solution([Route(range(20))])), "drops customer"),
        ("split", Solution(), "drops customer"),
        ("crossover", (0, 1), "2 of the 20"),
        ("crossover", [0] * 20, "twice"),
        ("crossover", None, "broken tour"),
        ("select", 3, "not an individual"),
        ("survive", [], "not one or more"),
        ("survive", None, "not one or more"),
        ("founders", [], "no tour"),
        ("founders", Solution(), "not several"),
        ("founders", tuple(range(20)), "broken tour"),
    ],
)
def test_a_part_that_returns_something_broken_is_named(role, returned, cause):
    def culprit(*arguments):
        return returned

    parts = {"step": chain(), "founders": few_tours, role: culprit}
    with pytest.raises(StepError, match=f"culprit returned .*{cause}"):
        evolve(parts.pop("step"), **parts, stop=iterations(1))(Key(1), INSTANCE, Solution())


def test_a_removal_without_an_insertion_is_named():
    with pytest.raises(StepError, match=r"remove_random\(.*drops customer"):
        evolve(remove_random(), stop=iterations(1))(Key(1), INSTANCE, Solution())


@pytest.mark.parametrize("options", [{"select": tournament}, {"crossover": []}, {"split": None}, {"founders": 25}])
def test_a_part_that_is_no_such_function_is_refused_at_once(options):
    with pytest.raises(InputError, match=next(iter(options))):
        evolve(EDUCATE, **options)
