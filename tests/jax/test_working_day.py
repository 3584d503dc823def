"""Batches give the reference evaluator's figures under a working day's rules, or ask it, or refuse by name."""

import math

import jax
import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import vrpfn.jax as vj
from vrpfn import (
    Customer,
    Depot,
    InputError,
    Instance,
    Key,
    Route,
    Solution,
    UnsupportedRuleError,
    VehicleType,
    evaluate,
    schedule,
)
from vrpfn.evaluation.batch import RouteBatch, _prices, price_routes, price_solutions
from vrpfn.generate import ALL_RULES, planted
from vrpfn.jax import _layout
from vrpfn.jax._arrays import padded
from vrpfn.jax._batch import records_of
from vrpfn.model import Reload
from vrpfn.testing import keys, planted_instances, solutions

BUILT_IN = [rule for rule in ALL_RULES if rule != "own_rules"]
FIGURES = ("objective", "cost", "makespan", "total_time")
SIZES = _layout._Sizes(customers=16, depots=4, types=8, windows=4, dimensions=4, breaks=4, matrices=8)
EVERYTHING = frozenset(BUILT_IN) | {"durations", "service_times"}
FILLS = {"customers": -1, "reloads": -1} | dict.fromkeys(["amounts", "starts", "reload_starts", "breaks"], math.nan)


def in_one_shape(plan):
    """The plan with every field of a batch, so that one program prices all plans."""
    batch = RouteBatch.of(plan.routes)
    arrays = {name: np.zeros((0, 0)) if getattr(batch, name) is None else getattr(batch, name) for name in FILLS}
    arrays = {name: padded(arrays[name], (24, 8), fill, type(fill)) for name, fill in FILLS.items()}
    return RouteBatch(vehicle_types=padded(batch.vehicle_types, (24,)), depots=padded(batch.depots, (24,)), **arrays)


def damaged(rng, instance, plan):
    """The plan with one route changed in a way that any rule may forbid."""
    routes = list(plan.routes) or [Route([0])]
    at = rng.integers(len(routes))
    route, size = routes[at], len(routes[at].customers)
    nudges, depot = rng.choice([0, 0, 1e-5, -1e-5, 3, -3, 20], size + 8), rng.integers(len(instance.depots))
    routes[at] = [
        lambda: evolve(route, vehicle_type=rng.integers(len(instance.vehicle_types))),
        lambda: evolve(route, depot=depot),
        lambda: evolve(route, customers=rng.permutation(route.customers)),
        lambda: evolve(route, customers=rng.integers(len(instance.customers), size=size)),
        lambda: evolve(route, amounts=instance.demands[list(route.customers)] + np.abs(nudges[:size])),
        lambda: evolve(route, starts=route.starts and np.abs(route.starts + nudges[:size])),
        lambda: evolve(route, breaks=[start + nudge for start, nudge in zip(route.breaks or (), nudges, strict=False)]),
        lambda: evolve(route, breaks=route.breaks[1:] if route.breaks else [5.0]),
        lambda: evolve(route, reloads=[Reload(rng.integers(size), depot)]),
        lambda: evolve(route, reloads=[evolve(one, start=abs((one.start or 0) + nudges[0])) for one in route.reloads]),
        lambda: evolve(route, reloads=()),
    ][rng.integers(11)]()
    return Solution(routes + [route] * (rng.random() < 0.1))


def variants(key, instance, plans):
    """The plans with and without times, each also damaged."""
    rng = key.numpy()
    bare = [Solution(evolve(route, starts=None, breaks=None) for route in plan.routes) for plan in plans]
    whole = bare + [schedule(instance, plan) for plan in plans]
    return whole + [damaged(rng, instance, plan) for plan in whole * 2]


def assert_agrees(prices, report):
    assert bool(prices.feasible) == report.feasible
    assert [float(getattr(prices, name)) for name in FIGURES] == pytest.approx(
        [getattr(report, name) for name in FIGURES], rel=1e-9, abs=1e-6
    )
    assert float(prices.violation) == pytest.approx(sum(fault.excess for fault in report.violations), abs=1e-6)


@settings(max_examples=40)
@given(planted_instances(among=BUILT_IN), keys(), st.data())
def test_the_core_agrees_under_any_mix_of_rules(pair, key, data):
    instance, plan = pair
    plans = variants(key, instance, [plan, data.draw(solutions(instance, shared=True, partial=True))])
    if _layout.chooses_times(instance):
        plans = [plan for plan in plans if all(route.starts for route in plan.routes)]
    with jax.enable_x64(True):
        tables = jax.device_put(_layout._tables(instance, SIZES, EVERYTHING))
        for plan in plans:
            assert_agrees(vj.price_solutions(tables, in_one_shape(plan)), evaluate(instance, plan))


@pytest.mark.parametrize(
    "rules",
    [
        ("reloads", "releases", "dimensions", "depot_windows", "groups", "max_stops"),
        ("paid_time", "shifts", "prizes", "profiles", "end_depots", "max_distance"),
    ],
    ids=lambda rules: rules[0],
)
def test_the_wrappers_price_regular_rules_in_jax_with_no_code_for_the_others(rules, monkeypatch):
    instance, plan = planted(Key(1), 12, rules=rules)
    plans = variants(Key(2), instance, [plan] * 3)
    monkeypatch.delattr(_prices, "evaluate")
    prices = price_solutions(instance, plans)
    for at, plan in enumerate(plans):
        assert_agrees(jax.tree.map(lambda column, at=at: column[at], prices), evaluate(instance, plan))
    tables = vj.tables_of(instance)
    assert tables.breaks is tables.windows is tables.deadlines is tables.shipments is None


@pytest.mark.parametrize("rules", [["own_rules"], ["breaks", "reloads"], ["paid_time", "soft_deadlines"]], ids=str)
def test_the_wrappers_ask_the_reference_evaluator_where_the_core_refuses(rules):
    instance, plan = planted(Key(3), 8, rules=rules)
    plan = Solution(evolve(route, starts=None, breaks=None) for route in plan.routes)
    report, batch = evaluate(instance, plan), RouteBatch.of(plan.routes)
    assert_agrees(jax.tree.map(lambda column: column[0], price_solutions(instance, [plan])), report)
    assert price_routes(instance, batch).cost.tolist() == [route.cost for route in report.routes]
    with pytest.raises(UnsupportedRuleError, match=r"own_rules|does not choose times"):
        vj.price_routes(vj.tables_of(instance), batch)


def test_a_batch_holds_reloads_and_breaks_but_no_empty_trip():
    routes = [Route([2, 0, 1], starts=[1, 4, 6], reloads=[Reload(1, 0, start=2)], breaks=[3]), Route([1], depot=1)]
    assert list(records_of(RouteBatch.of(routes))) == routes
    instance, idle = Instance.from_arrays([(0, 0), (3, 4)]), Route([0], reloads=[Reload(1, 0)])
    with pytest.raises(InputError, match="route 1 reloads for a trip that serves nobody"):
        RouteBatch.of([idle])
    assert price_routes(instance, [idle]).violation.tolist() == [2]


def test_leaving_late_ends_on_a_clock_of_unix_milliseconds():
    now = 1.7e12
    customers = [
        Customer("a", 0.1, 0, windows=[(now, now + 2), (now + 30, now + 40)]),
        Customer("b", 0.3, 0, windows=[(now + 41.7, now + 50)]),
    ]
    for longest in (0.6, 1.9, 2.3, 6.1):
        instance = Instance([Depot("d", 0, 0)], customers, [VehicleType("van", max_duration=longest)])
        prices, report = price_routes(instance, [Route([0, 1])]), evaluate(instance, Solution([Route([0, 1])]))
        assert (prices.finish[0], prices.duration[0]) == (report.makespan, report.routes[0].duration)
