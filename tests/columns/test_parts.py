"""Pricing, listing and cuts, against every route of a small instance."""

import math
from itertools import permutations

import numpy as np
import pytest
from toolz import last

from vrpfn import Customer, Depot, InputError, Instance, Key, Route, RoutePool, UnsupportedRuleError, VehicleType
from vrpfn.columns import (
    Master,
    Pricing,
    Relaxation,
    branch_and_price,
    capacity_cuts,
    generate_columns,
    subset_row_cuts,
)
from vrpfn.columns._rows import Duals, Row, Rows
from vrpfn.generate import fleet_mix, mixed, planted

MIXES = [
    ["capacity"],
    ["capacity", "open_routes", "mixed_fleet"],
    ["windows", "max_duration"],
    ["several_windows", "asymmetric", "missing_arcs"],
    ["dimensions", "max_distance", "max_stops"],
    ["shifts", "end_depots", "profiles"],
    [],
]


def every_route(relaxation):
    customers = range(relaxation.size - 1)
    orders = [order for size in customers for order in permutations(customers, size + 1)]
    starts = zip(relaxation.types, relaxation.depots, strict=True)
    return relaxation.columns(Route(order, vehicle_type=k, depot=d) for k, d in starts for order in orders)


def random_duals(rng, relaxation):
    """With rows on sets, and more subset rows than one word has bits."""

    def subset(count):
        return np.isin(np.arange(relaxation.size), 1 + rng.choice(relaxation.size - 1, count, replace=False))

    networks = len(relaxation.networks)
    rows = [Row(subset(count), rng.random(networks), 1.0) for count in (2, 3, 4)]
    trios = [subset(3) for _ in range(70)]
    rows += [Row(trio, np.ones(networks), 1.0, at_most=True, memory=trio | subset(1)) for trio in trios]
    trip = relaxation.scale / relaxation.size
    of_rows = np.append(rng.random(3) / 5, -rng.random(70) / 100) * trip
    return Duals(Rows(relaxation, rows), rng.uniform(0.3, 1.5, relaxation.size - 1) * trip, of_rows)


def reduced_costs(duals, columns):
    visits = np.append(0.0, duals.of_services)[columns.paths].sum(axis=1)
    return columns.costs - visits - duals.of_rows @ duals.rows.coefficients(columns)


def sets_of(columns):
    return {(at, frozenset(path)) for at, path in zip(columns.networks.tolist(), columns.paths.tolist(), strict=True)}


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_pricing_finds_the_least_reduced_cost_of_each_network(rules):
    rng = np.random.default_rng(len(rules))
    relaxation = Relaxation(mixed(Key(2), 5, rules=rules))
    routes = every_route(relaxation)
    elementary, forgetful = Pricing(relaxation), Pricing(relaxation, neighbours=1)
    for _ in range(5):
        duals = random_duals(rng, relaxation)
        least = np.zeros(len(relaxation.networks))
        np.minimum.at(least, routes.networks, reduced_costs(duals, routes))
        priced = elementary.price(duals)
        assert priced.exact
        assert least.min() < 0
        assert priced.least == pytest.approx(least)
        assert duals.reduced_costs(priced.columns) == pytest.approx(reduced_costs(duals, priced.columns))
        assert (forgetful.price(duals).least <= least + 1e-9).all()


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_narrowing_keeps_every_route_within_the_gap(rules):
    relaxation = Relaxation(mixed(Key(3), 5, rules=rules))
    routes, pricing = every_route(relaxation), Pricing(relaxation)
    duals = last(generate_columns(Master(relaxation), pricing)).duals
    reduced = reduced_costs(duals, routes)
    gap = np.quantile(reduced, 0.1) + 1e-6
    within = routes[reduced < gap]
    narrow = pricing.narrowed(duals, gap)
    assert narrow.admits(within).all()
    assert not narrow.admits(routes).all()
    assert sets_of(pricing.narrowed(duals, gap, listing=True).columns) == sets_of(within)


def test_a_subset_row_forgets_a_visit_once_the_route_leaves_its_memory():
    relaxation = Relaxation(Instance.from_arrays([(x, 0) for x in range(6)]))
    members, memory = np.array([0, 1, 1, 1, 0, 0], bool), np.array([0, 1, 1, 1, 1, 0], bool)
    rows = Rows(relaxation, [Row(members, np.ones(1), 1.0, at_most=True, memory=memory)])
    routes = relaxation.columns(map(Route, [[0, 3, 1], [0, 4, 1], [0], [1, 0, 2], [0, 4, 1, 2]]))
    assert rows.coefficients(routes).tolist() == [[1, 0, 0, 1, 1]]


def test_cuts_are_broken_by_the_master_and_kept_by_plans():
    found = set()
    for seed in range(6):
        instance, plan = planted(Key(seed), 20, rules=["dimensions", "mixed_fleet"])
        relaxation = Relaxation(instance)
        end = last(generate_columns(Master(relaxation), Pricing(relaxation))).optimum
        rows = Rows(relaxation, capacity_cuts(end) + subset_row_cuts(end))
        signs = np.where(rows.at_most, -1, 1)
        assert (signs * (rows.coefficients(end.columns) @ end.shares - rows.sides) < 0).all()
        for routes in (plan.routes, last(branch_and_price(instance, start=plan)).solution.routes):
            assert (signs * (rows.coefficients(relaxation.columns(routes)).sum(axis=1) - rows.sides) >= 0).all()
        found |= set(rows.subsets.tolist())
    assert found == {False, True}


def test_a_heuristic_that_drops_labels_gives_no_bound():
    relaxation = Relaxation(fleet_mix(Key(1), 30))
    priced = Pricing(relaxation).price(Master(relaxation).solve().duals, heuristic=0)
    assert len(priced.columns)
    assert priced.bound() == -math.inf


def test_the_labelling_ends_at_its_time_limit():
    relaxation = Relaxation(fleet_mix(Key(1), 30))
    with pytest.raises(TimeoutError):
        Pricing(relaxation, seconds=0).price(Master(relaxation).solve().duals)


def test_routes_that_break_a_rule_are_no_columns():
    instance = Instance.from_arrays([(0, 0), (3, 4), (6, 8)], windows=[(0, 5), (0, 10)])
    relaxation = Relaxation(instance)
    routes = [Route([0, 1]), Route([1, 0]), Route([1, 1])]
    assert relaxation.routes(relaxation.columns(routes)) == routes[:1]
    assert last(branch_and_price(instance, pool=RoutePool(routes))).lower_bound == 20


@pytest.mark.parametrize(("excess", "optimum"), [(0.9e-6, 10), (1.1e-6, 20)])
@pytest.mark.parametrize("limit", ["capacity", "max_duration", "window"])
def test_a_limit_holds_within_the_tolerance_and_no_further(limit, excess, optimum):
    window = [(0, 5.7 - excess)] if limit == "window" else []
    customers = [Customer(name, 3, 4, demand=0.7, service_time=0.7, windows=window) for name in "ab"]
    limits = {"capacity": {"capacity": 1.4 - excess}, "max_duration": {"max_duration": 11.4 - excess}, "window": {}}
    instance = Instance([Depot("d", 0, 0)], customers, [VehicleType("van", **limits[limit])])
    assert last(branch_and_price(instance)).lower_bound == optimum


def test_customers_without_demand_do_not_make_endless_cycles():
    points = np.random.default_rng(1).random((13, 2))
    vans = [VehicleType("van", capacity=2, fixed_cost=5)]
    assert last(branch_and_price(Instance.from_arrays(points, demands=[1] * 3 + [0] * 9, vehicle_types=vans))).finished


def test_without_a_time_limit_a_run_repeats():
    first, second = (list(branch_and_price(fleet_mix(Key(4), 25), nodes=3)) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("rule", "words"), [("split_service", "shar"), ("reloads", "reload|trip"), ("own_rules", "own")]
)
def test_other_rules_are_refused_by_name(rule, words):
    with pytest.raises(UnsupportedRuleError, match=words):
        branch_and_price(mixed(Key(1), 6, rules=[rule]))


def test_bad_arguments_are_refused_at_the_call():
    instance = fleet_mix(Key(1), 5)
    with pytest.raises(InputError, match="RoutePool"):
        branch_and_price(instance, pool=[Route([0])])
    with pytest.raises(InputError, match="seconds"):
        branch_and_price(instance, seconds=-1)
    with pytest.raises(InputError, match="finish"):
        Relaxation(instance, finish=3)
    with pytest.raises(InputError, match="at most 1,000 customers"):
        branch_and_price(fleet_mix(Key(1), 1001))
