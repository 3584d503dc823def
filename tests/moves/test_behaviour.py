from itertools import permutations

import attrs
import pytest
from hypothesis import given
from toolz import pipe

from vrpfn import Customer, Depot, InputError, Instance, Key, Route, Solution, VehicleType, evaluate, generate, moves
from vrpfn.testing import keys, planted_instances

LINE = Instance.from_arrays([(0, 0), (1, 0), (2, 0), (3, 0), (4, 0)], demands=[1] * 4)


def test_steps_are_curried():
    solution, step = Solution([Route([0, 1, 2, 3])]), moves.remove_random(count=1)
    assert pipe(solution, step(Key(3), LINE)) == step(Key(3))(LINE)(solution) == step(Key(3), LINE, solution)


@pytest.mark.parametrize(
    "routes, cause",
    [
        ([Route([0, 0])], "customer '1' is visited too often"),
        ([Route([0]), Route([0])], "customer '1' is visited too often"),
        ([Route([0], amounts=[0.5])], "customer '1' gets amounts that are not its demand"),
        ([Route([9])], "refers to customer 9"),
    ],
)
def test_a_malformed_solution_is_refused(routes, cause):
    with pytest.raises(InputError, match=cause):
        moves.reinsert()(Key(0), LINE, Solution(routes))


@pytest.mark.parametrize("move", [moves.Move(5, 1, 0, 1), moves.Move(0, 9, 0, 1), moves.Move(0, 1, 0, 1), "swap"])
def test_a_move_of_another_solution_is_refused(move):
    with pytest.raises(InputError, match="is not a move of swap"):
        moves.swap().apply(LINE, Solution([Route([0, 1])]), move)


def test_parameters_are_checked():
    with pytest.raises(InputError, match="blink must be from 0 to 1, not 2"):
        moves.reinsert(blink=2)


@given(keys(), planted_instances(max_customers=5, without=["split_service"]))
def test_exact_sequencing_equals_brute_force(key, pair):
    instance, plan = pair

    def value(route):
        report = evaluate(instance, Solution([route]))
        return report.objective if all(v.route is None for v in report.violations) else float("inf")

    for route in moves.sequence_exactly()(key, instance, plan).routes:
        best = min(value(attrs.evolve(route, customers=order)) for order in permutations(route.customers))
        assert value(route) == pytest.approx(best)


@given(keys(), planted_instances(without=["makespan", "mixed_fleet", "split_service"]))
def test_the_last_customer_goes_where_it_costs_least(key, pair):
    instance, plan = pair
    rest = moves.without([0], plan)
    if any(violation.route is not None for violation in evaluate(instance, rest).violations):
        return
    options = [moves.with_route(len(rest.routes), Route([0], depot=depot), rest) for depot in instance.depots_of(0)]
    for at, route in enumerate(rest.routes):
        options += [moves.with_visit(0, at, position, rest) for position in range(len(route.customers) + 1)]
    best = min(report.objective for option in options if (report := evaluate(instance, option)).feasible)
    assert evaluate(instance, moves.insert_cheapest()(key, instance, rest)).objective == pytest.approx(best)


def test_regret_serves_first_the_customer_with_no_other_choice():
    customers = [Customer("easy", 1, 0, demand=1), Customer("picky", 2, 0, demand=1, service_type="lift")]
    fleet = [
        VehicleType("crane", count=1, capacity=1, service_rates={"lift": None}),
        VehicleType("van", count=1, capacity=1, fixed_cost=1),
    ]
    instance = Instance([Depot("d", 0, 0)], customers, fleet)
    partial = Solution()
    assert moves.unserved(instance, moves.insert_cheapest()(Key(0), instance, partial)) == (1,)
    assert moves.unserved(instance, moves.insert_regret()(Key(0), instance, partial)) == ()


def test_nearby_removal_takes_neighbours():
    instance = Instance.from_arrays([(0, 0), *((x, 0) for x in (10, 11, 12, 50, 51, 52))])
    left = {moves.remove_nearby(count=3)(Key(k), instance, Solution([Route(range(6))])).giant_tour for k in range(20)}
    assert left == {(0, 1, 2), (3, 4, 5)}


def test_a_demand_above_every_capacity_is_shared():
    lorry = VehicleType("lorry", capacity=10)
    instance = Instance.from_arrays([(0, 0), (3, 4)], demands=[95], vehicle_types=[lorry], split_service=True)
    report = evaluate(instance, moves.reinsert()(Key(0), instance, Solution()))
    assert (report.feasible, report.objective) == (True, 100)


@pytest.mark.parametrize("metric", ["euclidean", "rounded"])
def test_distances_measured_on_demand_agree_with_the_reference(metric):
    instance, plan = generate.planted(Key(1), 700, rules=["capacity", "open_routes", "mixed_fleet"])
    instance, swaps = attrs.evolve(instance, metric=metric), moves.swap()
    move = moves.Move(0, 1, 1, 1)
    change = evaluate(instance, swaps.apply(instance, plan, move)).objective - evaluate(instance, plan).objective
    assert swaps.price(instance, plan, move) == pytest.approx(change)


def test_edits_keep_amounts():
    solution = Solution([Route([0, 1], amounts=[1, 2], starts=[5, 6])])
    assert moves.without([0], solution) == Solution([Route([1], amounts=[2])])
    assert moves.with_visit(2, 0, 0, solution, amount=3) == Solution([Route([2, 0, 1], amounts=[3, 1, 2])])
    with pytest.raises(InputError, match="give an amount"):
        moves.with_visit(2, 0, 0, solution)
