import math
import random
import subprocess
import sys
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from attrs import evolve

import vrpfn
from vrpfn import InputError, Route, Solution, UnsupportedRuleError, evaluate
from vrpfn.accept import late_acceptance
from vrpfn.testing import (
    LawError,
    check_acceptance,
    check_construction,
    check_crossover,
    check_neighbourhood,
    check_split,
    check_step,
    instances,
)


def caught(check, part, **options):
    with pytest.raises(LawError) as failure:
        check(part, **options)
    return failure.value


def with_first(customers, solution):
    return Solution([evolve(solution.routes[0], customers=customers), *solution.routes[1:]])


def shuffler(shuffled):
    def shuffle(key, instance, solution):
        return with_first(shuffled(key, solution.routes[0].customers), solution)

    return shuffle


shuffle = shuffler(lambda key, customers: key.numpy().permutation(customers))


def drop_last(key, instance, solution):
    customers = solution.routes[0].customers
    return with_first(customers[:2], solution)


class Reversal:
    """2-opt within the first route, priced by its two end arcs alone: right only on symmetric matrices."""

    def moves(self, instance, solution):
        return list(combinations(range(len(solution.routes[0].customers)), 2))

    def apply(self, instance, solution, move):
        (i, j), old = move, solution.routes[0].customers
        return with_first(old[:i] + old[i : j + 1][::-1] + old[j + 1 :], solution)

    def price(self, instance, solution, move):
        (i, j), route, d = move, solution.routes[0], instance.distance
        stops = [route.depot, *(len(instance.depots) + c for c in route.customers), route.depot]
        before, first, last, after = stops[i], stops[i + 1], stops[j + 1], stops[j + 2]
        change = d(before, last) + d(first, after) - d(before, first) - d(last, after)
        return instance.vehicle_types[route.vehicle_type].distance_cost * change


CLOSED_ROUTES = ["makespan", "open_routes", "missing_arcs"]


def test_a_move_that_drops_a_customer_is_shrunk_to_a_plain_case():
    error = caught(check_step, drop_last)
    assert error.law == "keeps customers"
    assert str(error).startswith("drop_last drops customer 2")
    assert len(error.case["instance"].customers) == 3
    assert not error.case["instance"].rules


def test_a_reversal_mispriced_on_an_asymmetric_matrix_is_shrunk_to_two_customers():
    check_neighbourhood(Reversal(), instances=instances(without=[*CLOSED_ROUTES, "asymmetric"]), examples=50)
    error = caught(check_neighbourhood, Reversal(), instances=instances(without=CLOSED_ROUTES))
    instance = error.case["instance"]
    assert (error.law, len(instance.customers), error.case["move"]) == ("predicts its change", 2, (0, 1))
    assert not instance.rules
    assert not np.array_equal(instance.distances, instance.distances.T)


@pytest.mark.parametrize("seed", range(3))
def test_a_price_that_is_wrong_only_for_three_routes_is_caught(seed):
    class Miscounted(Reversal):
        def price(self, instance, solution, move):
            return super().price(instance, solution, move) + (len(solution.routes) == 3)

    error = caught(check_neighbourhood, Miscounted(), instances=instances(rules=["capacity"]), seed=seed)
    assert (error.law, len(error.case["solution"].routes)) == ("predicts its change", 3)


def test_a_check_says_what_it_tried():
    calls = []

    class Counted(Reversal):
        def moves(self, instance, solution):
            calls.append((len(solution.routes), len(super().moves(instance, solution))))
            return super().moves(instance, solution)

    tried = check_neighbourhood(Counted(), instances=instances(rules=["capacity"]), examples=60)
    cases = calls[::3]  # each is listed three times, to see that it repeats
    assert tried.routes == Counter(routes for routes, _ in cases)
    assert tried.moves == tried.prices == sum(moves for _, moves in cases) > 0
    assert tried.rules == {"capacity": tried.cases} == {"capacity": len(cases)}
    assert sum(plans for routes, plans in tried.routes.items() if routes >= 3) > tried.cases / 5


def test_a_neighbourhood_without_a_move_does_not_pass():
    class Empty(Reversal):
        def moves(self, instance, solution):
            return []

    error = caught(check_neighbourhood, Empty(), instances=instances(rules=[], max_customers=2), examples=5)
    assert error.law == "is tried"
    assert str(error).startswith("Empty had no move in ")


HIDDEN = np.random.default_rng(1)


@pytest.mark.parametrize(
    "shuffled",
    [
        lambda key, customers: random.sample(customers, len(customers)),
        lambda key, customers: np.random.permutation(customers),
        lambda key, customers: random.seed(key.seed) or random.sample(customers, len(customers)),
        lambda key, customers: HIDDEN.permutation(customers),
    ],
    ids=["random", "numpy", "reseeded", "a generator of its own"],
)
def test_a_move_that_uses_a_global_generator_is_shrunk_to_a_small_case(shuffled):
    error = caught(check_step, shuffler(shuffled))
    assert error.law == "repeats"
    assert len(error.case["instance"].customers) <= 3


def test_a_move_that_changes_its_input_is_caught():
    def in_place(key, instance, solution):
        object.__setattr__(solution, "routes", solution.routes[::-1])
        return solution

    error = caught(check_step, in_place)
    assert (error.law, len(error.case["solution"].routes)) == ("leaves its input alone", 2)


def test_a_sound_move_passes_and_leaves_the_global_generators_alone():
    def change(key, instance, solution):
        return evaluate(instance, shuffle(key, instance, solution)).objective - evaluate(instance, solution).objective

    before = random.getstate(), np.random.get_state()[1].tobytes()
    check_step(shuffle, change=change, examples=50)
    assert (random.getstate(), np.random.get_state()[1].tobytes()) == before


def test_a_plain_function_is_held_to_its_predicted_change():
    assert caught(check_step, shuffle, change=lambda key, instance, solution: 0.0).law == "predicts its change"


def test_a_step_with_listed_moves_has_its_prices_checked_in_the_same_call():
    class Idle(Reversal):
        def __call__(self, key, instance, solution):
            return solution

    assert caught(check_step, Idle()).law == "predicts its change"


def test_removal_and_insertion_must_be_declared():
    def serve_all(key, instance, solution):
        missing = set(range(len(instance.customers))) - set(solution.giant_tour)
        return Solution([*solution.routes, Route(sorted(missing))])

    check_step(drop_last, removes=True, examples=30)
    check_step(serve_all, inserts=True, examples=30)
    assert "adds customer 0" in str(caught(check_step, serve_all, partial=True, removes=True))


def test_optional_customers_may_go_but_not_half_a_shipment_or_a_whole_group():
    def leave_out(key, instance, solution):
        routes = [[c for c in route.customers if not instance.optional[c]] for route in solution.routes]
        return Solution(map(Route, routes))

    def turn_round(key, instance, solution):
        return Solution(evolve(route, customers=route.customers[::-1]) for route in solution.routes)

    check_step(leave_out, instances=instances(rules=["prizes", "shipments"]), examples=30)
    assert "drops customer" in str(caught(check_step, leave_out, instances=instances(rules=["groups"])))
    assert "has not picked up" in str(caught(check_step, turn_round, instances=instances(rules=["shipments"])))


def test_a_move_can_be_held_to_feasibility():
    def merge(key, instance, solution):
        return Solution([evolve(solution.routes[0], customers=solution.giant_tour)])

    assert caught(check_step, merge, keeps_feasible=True).law == "keeps feasible"


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda key, instance, solution: None, "not a Solution"),
        (lambda key, instance, solution: Solution(solution.routes * 2), "is visited 2 times"),
        (lambda key, instance, solution: Solution([Route([99])]), "refers to customer 99"),
        (lambda key, instance, solution: solution.routes[9], "raises IndexError"),
    ],
)
def test_broken_results_are_described(step, message):
    assert message in str(caught(check_step, step))


@pytest.mark.parametrize("rules", [["skills", "windows"], ["dimensions", "shipments", "breaks", "profiles", "reloads"]])
def test_the_case_in_the_message_is_code(rules):
    error = caught(check_neighbourhood, Reversal(), instances=instances(rules=["asymmetric", *rules]))
    names = {name: getattr(vrpfn, name) for name in vrpfn.__all__} | {"inf": math.inf}
    exec(str(error).partition("The smallest case found:")[2], names)
    assert {name: names[name] for name in error.case} == error.case


def test_a_step_that_refuses_everything_does_not_pass():
    def refuser(key, instance, solution):
        raise UnsupportedRuleError("no")

    with pytest.raises(InputError, match="refused every instance"):
        check_step(refuser, instances=instances(rules=[], max_customers=1), examples=1)


def test_faulty_constructions_splits_and_crossovers_are_caught():
    assert caught(check_construction, lambda key, instance: (0,)).law == "keeps customers"
    assert caught(check_construction, lambda key, instance: Solution()).law == "keeps customers"
    assert caught(check_split, lambda instance, tour: Solution([Route(sorted(tour))])).case["tour"] == (1, 0)
    assert len(caught(check_crossover, lambda key, first, second: first[:1] + second[1:]).case["first"]) == 2


def test_an_acceptance_rule_may_keep_a_memory_but_not_change_it():
    def hoarder(key, state, current, candidate):
        memory = state.memory or []
        memory.append(current)
        return True, state.remember(memory)

    check_acceptance(late_acceptance(length=2), examples=20)
    check_acceptance(lambda key, state, current, candidate: (True, state.remember(np.ones(2) * current)), examples=20)
    error = caught(check_acceptance, hoarder)
    assert (error.law, len(error.case["scores"])) == ("leaves its input alone", 3)
    assert caught(check_acceptance, lambda key, state, current, candidate: True).law == "gives a verdict"


def test_without_hypothesis_the_message_says_what_to_install():
    code = """
import sys
sys.modules["hypothesis"] = None
from vrpfn.testing import enumerated_optimum
from vrpfn.testing import check_step
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "line 5, in <module>" in done.stderr
    assert done.stderr.strip().endswith('pip install "vrpfn[testing]"')
