"""Rules as users write them: the kernels price each as the reference evaluator does, compiled or not."""

import math
from functools import partial
from typing import NamedTuple

import attrs
import cloudpickle
import numpy as np
import pytest
from toolz import last

from examples.own_rules import electric_range, fuel, waiting
from vrpfn import InputError, Instance, Key, Route, Solution, StepError, VehicleType, evaluate, generate, moves, solve
from vrpfn._kernels.runtime import foreign
from vrpfn.accept import anneal
from vrpfn.methods import auto
from vrpfn.rules import route_rule
from vrpfn.search import chain, descend, iterate, iterations
from vrpfn.split import optimal_split
from vrpfn.testing import enumerated_optimum

INSTANCE = generate.fleet_mix(Key(1), 8)
SEARCH = iterate(chain(moves.remove_strings(), moves.reinsert()), accept=anneal(), stop=iterations(40))
RATE = 1.0


def under(*rules, instance=INSTANCE):
    return attrs.evolve(instance, own_rules=rules)


def searched(instance):
    """The last state of a short search, which must agree with the evaluator."""
    state = last(SEARCH.stream(Key(1), instance))
    report = evaluate(instance, state.best)
    assert (state.objective, state.feasible) == (pytest.approx(report.objective), report.feasible)
    return state


def add(first, leg, second):
    return first + second


def on_count(**judges):
    """A rule on the number of a route's stops, both depots included."""
    return route_rule(name="count", visit=lambda vehicle, stop: 1, join=add, **judges)


def fallbacks(caplog):
    return [message for message in caplog.messages if "runs in Python" in message]


class Cargo(NamedTuple):
    riding: float = 0
    doors: int = 0
    chilled: bool = False


def open_door(cargo, leg, stop):
    if stop.is_depot:
        return Cargo(cargo.riding, chilled=cargo.chilled)
    return Cargo(cargo.riding + leg.time * cargo.doors, cargo.doors + 1, cargo.chilled or stop.chilled)


def cold_chain(instance):
    """Walked, with a count, a flag, branches, and data of the user's on both sides."""
    return route_rule(
        name="cold chain",
        start=lambda vehicle, depot: Cargo(),
        advance=open_door,
        cost=lambda vehicle, cargo: vehicle.cooling * cargo.riding if cargo.chilled else 0,
        excess=lambda vehicle, cargo: cargo.riding > 400,
        customer_data={"chilled": {customer.id: True for customer in instance.customers[::2]}},
        vehicle_data={"cooling": 0.1 * np.arange(1, len(instance.vehicle_types) + 1)},
    )


BONUS = route_rule(
    name="bonus",
    visit=lambda vehicle, stop: (0, 0) if stop.is_depot else (stop.x, 1),
    join=lambda first, leg, second: (max(first[0], second[0]), first[1] + second[1]),
    cost=lambda vehicle, route: -0.2 * route[0] * math.sqrt(route[1]),
)
MIXES = [
    ["capacity", "mixed_fleet"],
    ["open_routes", "windows", "several_depots"],
    ["reloads", "capacity", "end_depots"],
    ["makespan", "limited_fleet", "mixed_fleet"],
    ["shipments", "prizes", "profiles"],
    ["breaks", "paid_time", "groups"],
    ["missing_arcs", "asymmetric", "max_duration"],
]


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_auto_reaches_the_optimum_under_joined_walked_and_negative_terms(rules, caplog):
    plain = generate.mixed(Key(3), 5, rules=rules)
    for own in ([fuel, cold_chain(plain)], [BONUS], [waiting, electric_range([190] * len(plain.vehicle_types))]):
        instance = under(*own, instance=plain)
        best, state = enumerated_optimum(instance), last(auto(Key(1), instance, stop=iterations(1500)))
        report = evaluate(instance, state.best)
        assert state.feasible == report.feasible == (best is not None)
        if best is not None:
            assert [state.objective, report.objective] == pytest.approx([evaluate(instance, best).objective] * 2)
    assert not fallbacks(caplog)


@pytest.mark.parametrize("rules", [*MIXES, ["split_service", "capacity"]], ids="+".join)
def test_searches_and_moves_price_the_rules_on_longer_routes(rules):
    plain = generate.mixed(Key(2), 16, rules=rules)
    instance = under(fuel, cold_chain(plain), BONUS, instance=plain)
    plan = searched(instance).best
    before = evaluate(instance, plan).objective
    for neighbourhood in (moves.shift(2), moves.two_opt(), moves.exchange_tails()):
        for move in neighbourhood.moves(instance, plan)[::9][:6]:
            after = evaluate(instance, neighbourhood.apply(instance, plan, move)).objective
            assert neighbourhood.price(instance, plan, move) == pytest.approx(after - before, abs=1e-6)


def test_the_examples_mean_what_they_say():
    line = Instance.from_arrays([(0, 0), (3, 0), (7, 0)], demands=[10, 20])
    plan = Solution([Route([0, 1])])
    assert evaluate(under(fuel, instance=line), plan).objective == pytest.approx(14 + 0.01 * (3 * 10 + 7 * 20))
    assert evaluate(under(waiting, instance=line), plan).objective == 14 + 3 + 7
    (violation,) = evaluate(under(electric_range([10]), instance=line), plan).violations
    assert (violation.name, violation.excess) == ("range", 4)


def test_a_vehicle_goes_home_to_charge():
    van = VehicleType("van", count=1, max_trips=2)
    instance = Instance.from_arrays([(0, 0), (4, 0), (0, 3)], vehicle_types=[van])
    result = solve(under(electric_range([9]), instance=instance), iterations=300)
    assert result.objective == 14 and len(result.solution.routes[0].reloads) == 1


def test_a_descent_and_a_split_see_the_rule():
    instance = under(electric_range([125] * 3))
    assert not evaluate(instance, Solution([Route(range(8), vehicle_type=2)])).feasible
    limited = attrs.evolve(INSTANCE, vehicle_types=[attrs.evolve(k, max_distance=125) for k in INSTANCE.vehicle_types])
    plan = optimal_split(instance, range(8))
    assert plan == optimal_split(limited, range(8)) != optimal_split(INSTANCE, range(8))
    assert evaluate(instance, descend(moves.shift(), moves.exchange_tails())(Key(1), instance, plan)).feasible


def test_helpers_closures_defaults_and_partials_all_compile(caplog):
    tolls, sizes, fragile = np.linspace(0, 1, 9), [0, 3, 1, 4, 1, 5, 9, 2, 6], {2, 5}

    def size(stop):
        return sizes[stop.index] * (2 if stop.index in fragile else 1)

    def over(limit, vehicle, route, *, slack):
        return route - limit - slack

    rule = route_rule(
        visit=lambda vehicle, stop, tolls=tolls: size(stop) + tolls[stop.index],
        join=add,
        cost=lambda vehicle, route, power=2: route**power / 10,
        excess=partial(over, 10, slack=3),
    )
    state = searched(under(rule))
    assert state.feasible and len(state.best.routes) >= 4
    assert not fallbacks(caplog)


def test_what_cannot_be_compiled_runs_in_python_with_a_note_on_its_line(caplog):
    brands = {at: "abc"[at % 3] for at in range(1, 9)}

    def visit(vehicle, stop):
        return set(brands.get(stop.index, ""))

    rule = route_rule(name="brands", visit=visit, join=lambda a, leg, b: a | b, excess=lambda vehicle, on: len(on) - 1)
    state = searched(under(rule))
    assert state.feasible and all(len({c % 3 for c in route.customers}) == 1 for route in state.best.routes)
    (note,) = fallbacks(caplog)
    assert "'brands'" in note and f"line {visit.__code__.co_firstlineno + 1} of" in note and "test_own_rules.py" in note


def worded(vehicle, count):
    if count > 6:
        raise ValueError(f"{count} stops")
    return 0.0


@pytest.mark.parametrize(
    "cost, error, words",
    [
        (lambda vehicle, count: math.nan if count > 6 else 0.0, StepError, "rule 'count': cost"),
        (lambda vehicle, count, fees=[1.0] * 7: fees[count], IndexError, "out of"),
        (lambda vehicle, count: -1 / (7 - count), ZeroDivisionError, "zero"),
        (worded, ValueError, "7 stops"),
    ],
    ids=["nan", "index", "zero", "raise"],
)
def test_an_error_deep_in_a_search_reaches_the_caller(cost, error, words):
    with pytest.raises(error, match=words):
        SEARCH(Key(1), under(on_count(cost=cost)), Solution())
    assert searched(INSTANCE).feasible


def test_a_rule_is_compiled_anew_only_when_a_value_that_it_reads_has_changed(monkeypatch):
    rule = on_count(cost=lambda vehicle, count: RATE * count**2)
    first = searched(under(rule))
    monkeypatch.setitem(globals(), "RATE", 9.0)
    assert searched(under(rule)).objective > first.objective
    searched(under(electric_range([150] * 3)))
    monkeypatch.delattr(foreign, "Compiler")
    monkeypatch.delattr(foreign, "attempt")
    assert searched(under(electric_range([140] * 3))).feasible


def test_threads_and_a_pickled_copy_give_the_same_plan():
    instance = under(fuel, waiting, instance=generate.fleet_mix(Key(1), 20))
    copy = cloudpickle.loads(cloudpickle.dumps(instance))
    assert len(copy.own_rules) == 2
    assert solve(instance, iterations=1000, jobs=2).solution == solve(copy, iterations=1000, jobs=2).solution


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: route_rule(visit=add, cost=add), "either visit and join"),
        (lambda: route_rule(visit=add, join=add), "a cost, an excess or both"),
        (lambda: on_count(cost=3), "cost must be a function"),
        (lambda: on_count(cost=add, customer_data={"amount": [1]}), "must be a Python name, and none of"),
        (lambda: on_count(cost=add, customer_data={"zone": ["north"]}), "zone"),
        (lambda: searched(under(electric_range([1]))), "'range' has 1 values, for 3 vehicle types"),
        (lambda: searched(under(electric_range({"tram": 1}))), "'tram', which is not a vehicle type"),
    ],
)
def test_a_slip_in_a_rule_gets_advice(make, words):
    with pytest.raises(InputError, match=words):
        make()
