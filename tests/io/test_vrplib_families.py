"""The sections of PyVRP and LKH-3, and the metric that each family's published values assume."""

import logging
import math

import pytest

from vrpfn import InputError, Route, Solution, VehicleType, evaluate
from vrpfn.io import read, read_solution, write_solution
from vrpfn.io._stated import explain_stated_cost
from vrpfn.model import Reload, Shipment

DEMANDS = "DEMAND_SECTION\n1 0\n2 3\n3 4\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 100\n2 0 50\n3 0 50\n"
KINDS = "VEHICLE_KINDS : 2\nCAPACITIES\n5 10\nFIXED_COSTS\n0 8\nVARIABLE_COSTS\n1 1.5\nNUMBER_OF_VEHICLES\n2 1\n"
BOTH_WAYS = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 1e7 0 0 0\n2 0 0 1e7 0 6 1\n3 0 0 1e7 0 2 5.5\n"
PAIRS = "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 -4 5 60 2 3 0\n3 4 0 50 1 0 2\n"
TRIPS = "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nRELEASE_TIME_SECTION\n1 0\n2 0\n3 9\n"
GROUPS = "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n"


def file(problem, body, formula="EUC_2D"):
    capacity = "CAPACITY: 10\n" * ("KINDS" not in body)
    head = f"TYPE: {problem}\nDIMENSION: 3\n{capacity}EDGE_WEIGHT_TYPE: {formula}\n"
    return f"{head}NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 4 2\n{body}DEPOT_SECTION\n1\n-1\nEOF\n"


@pytest.mark.parametrize(
    ("problem", "body", "metric"),
    [
        ("CVRP", DEMANDS, "rounded"),
        ("GVRP", DEMANDS + GROUPS + "1 2 3\n", "rounded"),
        ("VRPTW", DEMANDS + WINDOWS, "truncated"),
        ("CVRP", DEMANDS + WINDOWS, "truncated"),
        ("MTVRPTWR", DEMANDS + WINDOWS + TRIPS, "truncated"),
        ("MDVRPTW", DEMANDS + WINDOWS, "euclidean"),
        ("HFVRP", DEMANDS + KINDS, "euclidean"),
        ("CVRP", BOTH_WAYS, "euclidean"),
        ("CVRP", DEMANDS + "DISTANCE: 50\n", "euclidean"),
        ("CVRP", DEMANDS + "DISTANCE: 0\n", "rounded"),
    ],
)
def test_euc_2d_follows_the_family_and_says_so(save, caplog, problem, body, metric):
    caplog.set_level(logging.INFO, "vrpfn")
    assert read(save(file(problem, body))).metric == metric
    assert f"EUC_2D is read as the metric {metric!r}" in caplog.text


def test_lists_of_vehicle_kinds(save):
    assert read(save(file("HFVRP", KINDS + DEMANDS))).vehicle_types == (
        VehicleType("1", count=2, capacity=5),
        VehicleType("2", count=1, capacity=10, fixed_cost=8, distance_cost=1.5),
    )


def test_scale_multiplies_distances_before_rounding_and_times_too(save):
    path = save(file("CVRPTW", "SCALE: 10\nSERVICE_TIME: 1\n" + DEMANDS + WINDOWS, "FLOOR_2D"))
    instance = read(path)
    assert instance.distances.tolist() == [[0, 14, 44], [14, 0, 31], [44, 31, 0]]
    assert (instance.customers[0].service_time, instance.customers[0].windows) == (10, ((0, 500),))
    assert instance.depots[0].window == (0, 1000)
    assert read(path, metric="truncated").customers[0].windows == ((0, 50),)
    limited = read(save(file("CVRP", "SCALE: 100\nDISTANCE: 9\n" + DEMANDS)))
    assert (limited.distance(0, 2), limited.vehicle_types[0].max_duration) == (447, 900)


def test_the_cumulative_problem_costs_the_sum_of_its_arrival_times(save):
    instance = read(save(file("CCVRP", "VEHICLES: 1\n" + DEMANDS, "EXACT_2D")))
    assert evaluate(instance, Solution([Route([0, 1])])).objective == pytest.approx(2 * math.sqrt(2) + math.sqrt(10))


def test_a_prize_of_zero_marks_a_customer_that_must_be_served(save):
    instance = read(save(file("PCVRP", DEMANDS + "PRIZE_SECTION\n1 0\n2 0\n3 7\n")))
    assert [customer.prize for customer in instance.customers] == [None, 7]


@pytest.mark.parametrize(("rows", "groups"), [("4 3 2\n", ["4", "4"]), ("1 2\n2 3\n", [None, None])])
def test_groups(save, rows, groups):
    assert [customer.group for customer in read(save(file("GVRP", DEMANDS + GROUPS + rows))).customers] == groups


@pytest.mark.parametrize(
    "body",
    [DEMANDS.replace("3 4", "3 0") + "BACKHAUL_SECTION\n1 0\n2 0\n3 4\n", DEMANDS + "BACKHAUL_SECTION\n3 -1\n"],
    ids=["amounts", "a list"],
)
def test_backhauls_come_after_the_deliveries(save, body):
    instance = read(save(file("VRPB", body)))
    assert [(customer.demand, customer.pickup) for customer in instance.customers] == [(3, 0), (0, 4)]
    assert instance.distances.tolist() == [[0, 1, math.inf], [1, 0, 3], [4, math.inf, 0]]
    assert read(save(file("VRPMPD", body))).distances is None


def test_rows_of_pickups_and_deliveries_hold_amounts_or_pairs(save):
    both = read(save(file("VRPSPD", "DISTANCE: 0\n" + BOTH_WAYS)))
    assert [(customer.pickup, customer.demand) for customer in both.customers] == [(6, 1), (2, 5.5)]
    assert "windows" not in both.rules
    paired = read(save(file("PDPTW", PAIRS)))
    assert paired.shipments == (Shipment("3", "2", amount=4),)
    assert [(c.demand, c.service_time, c.windows) for c in paired.customers] == [(0, 2, ((5, 60),)), (0, 1, ((0, 50),))]


def test_reloads_are_a_depot_in_a_sol_file(save, tmp_path):
    instance = read(save(file("MTVRPTWR", DEMANDS + WINDOWS + TRIPS)))
    assert [kind.max_trips > 1 for kind in instance.vehicle_types] == [True, False]
    plan = read_solution(instance, save("Route #1: 1 0 2", "plan.sol"))
    assert plan == Solution([Route([0, 1], reloads=[Reload(1, 0)])])
    assert evaluate(instance, plan).routes[0].starts[1] == pytest.approx(9 + 4.4)  # after its release
    write_solution(instance, plan, tmp_path / "copy.sol")
    assert (tmp_path / "copy.sol").read_text().startswith("Route #1: 1 0 2\n")
    with pytest.raises(InputError, match=r"line 1: .*not the depot where it starts or ends"):
        read_solution(instance, save("Route #1: 0 1 2 0", "plan.sol"))


def test_limits_on_distance_and_reloads(save):
    kind = read(save(file("CVRP", "VEHICLES_MAX_DISTANCE: 9\nVEHICLES_MAX_RELOADS: 2\n" + DEMANDS))).vehicle_types[0]
    assert (kind.max_distance, kind.max_trips) == (9, 3)


@pytest.mark.parametrize(
    ("problem", "body", "message"),
    [
        ("HFVRP", KINDS.replace("0 8", "8") + DEMANDS, "FIXED_COSTS: expected a value for each of the 2 VEHICLE_KINDS"),
        ("GVRP", DEMANDS, "MUTUALLY_EXCLUSIVE_GROUP_SECTION is missing"),
        ("GVRP", DEMANDS + GROUPS + "1 2 3\n2 3\n", "line 15: node 3 is in a group already"),
        ("VRPB", DEMANDS + "BACKHAUL_SECTION\n1 0\n2 0\n3 4\n", "node 3 has both a delivery and a pickup"),
        ("PCVRP", DEMANDS + "PRIZE_SECTION\n1 5\n2 0\n3 7\n", "node 1: a prize at a depot is not supported"),
        ("VRPSPD", DEMANDS + BOTH_WAYS, "PICKUP_AND_DELIVERY_SECTION gives another demand"),
        ("PDPTW", PAIRS.replace("3 0\n", "0 0\n"), "line 11: node 2 must name either its pickup or its delivery"),
        ("CVRP", "SCALE: 0.5\n" + DEMANDS, "line 9: SCALE must be a whole number"),
    ],
    ids=range(8),
)
def test_a_fault_names_its_place(save, problem, body, message):
    with pytest.raises(InputError, match=f"file.txt: .*{message}"):
        read(save(file(problem, body)))


@pytest.mark.parametrize(
    ("stated", "clause"),
    [
        (8.9, "right under the metric 'truncated' (--metric truncated)"),
        (9.05, "right under the metric 'euclidean' (--metric euclidean)"),
        (89, "10 times the cost under the metric 'truncated' (--metric truncated)"),
        (800, "100 times the cost"),
        (9.3, None),
    ],
)
def test_the_metric_of_a_stated_cost_is_named(save, stated, clause):
    explained = explain_stated_cost(read(save(file("CVRP", DEMANDS))), Solution([Route([0, 1])]), stated)
    assert explained == (clause and f"the stated value is {clause}")
