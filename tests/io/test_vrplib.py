import itertools
import logging
import math

import numpy as np
import pytest

from vrpfn import InputError, Route, Solution, VehicleType, evaluate
from vrpfn.io import read, read_solution, write, write_solution

CVRP = """NAME : small
COMMENT : ends at EOF, or so
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 1 1
3 3 4
4 6 8
DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""
MIXED = CVRP.replace("CAPACITY : 10", "VEHICLES: 4\nCAPACITY_SECTION\n1 5\n2 9\n4 9\n3 5").replace("CVRP", "HFVRP")
MATRIX = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])


def adding(text, lines):
    return text.replace("DEPOT_SECTION", f"{lines}\nDEPOT_SECTION")


def tsp(metric, body, size=4):
    return f"TYPE: TSP\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: {metric}\n{body}"


def test_a_plain_file(save):
    instance = read(save(CVRP))
    assert (instance.name, instance.metric, instance.distances) == ("small", "rounded", None)
    assert [(c.id, c.x, c.y, c.demand) for c in instance.customers] == [("2", 1, 1, 4), ("3", 3, 4, 5), ("4", 6, 8, 6)]
    assert instance.vehicle_types == (VehicleType("vehicle", capacity=10),)


@pytest.mark.parametrize(
    "text",
    [
        CVRP.replace("2 1 1\n3 3 4", "3 3 4\n2 1 1").replace("1 0\n2 4", "2 4\n1 0"),
        CVRP.replace("CAPACITY : 10\n", "").replace("EOF\n", "CAPACITY: 10.0\n"),
        CVRP.replace(" ", "\t").replace("\n", " \r\n\r\n"),
        CVRP.replace("\n", "\r"),
        CVRP.replace("_SECTION", "_SECTION :").lower(),
        CVRP.replace("DEPOT_SECTION\n1\n-1\nEOF\n", ""),
        CVRP.replace("or so", "Sörensen").encode("latin-1"),
    ],
    ids=["rows in any order", "key after sections", "tabs", "CR", "colons", "no depot section", "Latin-1"],
)
def test_the_form_does_not_change_the_instance(save, text):
    assert read(save(text)) == read(save(CVRP))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 5\n", "", "DEMAND_SECTION: there is no row for node 3"),
        ("3 5\n", "2 5\n", "DEMAND_SECTION: line 15: node id '2' is repeated from line 14"),
        ("3 5\n", "9 5\n", "line 15: node 9 is not between 1 and 4"),
        ("3 5\n", "3 -5\n", "line 15: demand must not be negative"),
        ("3 5\n", "3 5 2\n", "line 15: expected 2 values"),
        ("3 3 4", "3 nan 4", "line 10: x must be a finite number"),
        ("1 0\n", "1 2\n", "node 1: a demand at a depot is not supported"),
        ("DEPOT_SECTION", "DRAFT_LIMIT_SECTION", "line 17: the section 'DRAFT_LIMIT_SECTION' is not supported"),
        ("DEMAND_SECTION", "DEMANDS_SECTION", "did you mean 'DEMAND_SECTION'"),
        ("CAPACITY", "CAPACTY", "line 6: the key 'CAPACTY' is not supported; did you mean 'CAPACITY'"),
        ("CAPACITY : 10", "", "CAPACITY is missing"),
        ("CAPACITY : 10", "CAPACITY : 10\nCAPACITY : 9", "line 7: CAPACITY is given twice"),
        ("CVRP", "SOP", "line 3: TYPE 'SOP' is not supported"),
        ("CVRP", "VRPTW", "TIME_WINDOW_SECTION is missing"),
        ("EUC_2D", "XRAY1", "EDGE_WEIGHT_TYPE 'XRAY1' is not supported"),
        ("\n1\n-1", "\n7\n-1", "depot 7 is not a node"),
        ("DEMAND_SECTION", "EOF\nDEMAND_SECTION", "DEMAND_SECTION comes after EOF"),
        ("-1\n", "TIME_WINDOW_SECTION\n1 0 9\n2 5 4\n3 0 9\n4 0 9\n", "line 21: window .5, 4. is reversed"),
    ],
)
def test_a_fault_names_its_place(save, old, new, message):
    with pytest.raises(InputError, match=f"bad.vrp: .*{message}"):
        read(save(CVRP.replace(old, new, 1), "bad.vrp"))


@pytest.mark.parametrize("half", ["UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG"])
@pytest.mark.parametrize("by", ["ROW", "COL"])
def test_every_triangular_layout_wrapped_anywhere(save, half, by):
    cells = [pair if by == "ROW" else pair[::-1] for pair in itertools.product(range(4), repeat=2)]
    kept = [(i, j) for i, j in cells if ("DIAG" in half if i == j else (i < j) == ("UPPER" in half))]
    numbers = "".join(f"{MATRIX[cell]}" + " \n"[at % 5 == 1] for at, cell in enumerate(kept))
    text = tsp("EXPLICIT", f"EDGE_WEIGHT_FORMAT: {half}_{by}\nEDGE_WEIGHT_SECTION\n{numbers}")
    assert (read(save(text)).distances == MATRIX).all()
    with pytest.raises(InputError, match=f"has {len(kept)} numbers, but there are {len(kept) + 1}"):
        read(save(text + "7"))


def test_a_depot_in_the_middle_moves_to_the_front_and_sol_files_still_count_nodes(save):
    instance = read(save(tsp("EXPLICIT", "EDGE_WEIGHT_SECTION\n99 1 2 3 99 4 5 6 99\nDEPOT_SECTION\n2\n-1", 3)))
    assert instance.distances.tolist() == [[0, 3, 4], [1, 0, 2], [6, 5, 0]]
    assert evaluate(instance, read_solution(instance, save("Route #1: 0 2"))).objective == 3 + 2 + 6


@pytest.mark.parametrize(
    ("metric", "point", "distance"),
    [
        ("EUC_2D", "1.0 1.0", 1),
        ("EXACT_2D", "1 1", math.sqrt(2)),
        ("CEIL_2D", "1 1", 2),
        ("FLOOR_2D", "2 2", 2),
        ("MAN_2D", "1.2 -2.4", 4),
        ("MAX_2D", "1.2 -2.6", 3),
        ("ATT", "30 40", 16),
        ("GEO", "0.30 0", 56),  # thirty minutes of latitude
        ("EUC_3D", "2 3 6", 7),
        ("MAN_3D", "2 3 6", 11),
        ("MAX_3D", "2 3 6", 6),
    ],
)
def test_every_metric(save, metric, point, distance):
    instance = read(save(tsp(metric, f"NODE_COORD_SECTION\n1 {'0 ' * len(point.split())}\n2 {point}", 2)))
    assert instance.distance(0, 1) == distance
    assert instance.vehicle_types[0].count == 1


def test_euc_2d_is_unrounded_with_decimals_or_vehicle_rows_and_says_so(save, caplog):
    caplog.set_level(logging.INFO, "vrpfn")
    assert read(save(CVRP.replace("2 1 1", "2 1.0 1"))).metric == read(save(MIXED)).metric == "euclidean"
    assert "'euclidean', because the coordinates have decimals" in caplog.text
    assert read(save(MIXED), metric="rounded").metric == "rounded"
    assert read(save(CVRP.replace("EUC_2D", "ATT")), metric="euclidean").distances is None


def test_keys_for_duration_service_and_open_routes(save):
    instance = read(save(adding(CVRP, "DISTANCE: 50\nSERVICE_TIME: 2\nVEHICLES: 3").replace("CVRP", "OVRP")))
    assert instance.vehicle_types == (VehicleType("vehicle", count=3, capacity=10, returns=False, max_duration=50),)
    assert {customer.service_time for customer in instance.customers} == {2}


def test_equal_vehicles_merge_and_keep_their_numbers_through_json(save, tmp_path):
    write(read(save(MIXED)), tmp_path / "mixed.json")
    instance = read(tmp_path / "mixed.json")
    assert [(kind.count, kind.capacity) for kind in instance.vehicle_types] == [(2, 5), (2, 9)]
    plan = read_solution(instance, save("Route #1:\nRoute #2: 3\nRoute #3: 2\nRoute #4: 1\nCost: 1"))
    assert [route.vehicle_type for route in plan.routes] == [1, 0, 1]
    write_solution(instance, plan, tmp_path / "plan.sol")
    assert (tmp_path / "plan.sol").read_text().startswith("Route #1: 2\nRoute #2: 3\nRoute #3:\nRoute #4: 1\nCost: ")


def test_allowed_clients_become_skills_and_depots_get_a_type_each(save):
    sites = read(save(adding(MIXED, "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 3\n2 2 4\n3 2 3\n4 2 4")))
    assert [[kind.can_serve(c) for c in sites.customers] for kind in sites.vehicle_types] == [[1, 1, 0], [1, 0, 1]]
    text = adding(CVRP, "VEHICLES_DEPOT_SECTION\n1 1\n2 1\n3 2").replace("2 4\n", "2 0\n").replace("-1", "2")
    assert [(kind.count, kind.depot) for kind in read(save(text)).vehicle_types] == [(2, "1"), (1, "2")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #5: 1", "line 1: .*vehicles are numbered 1 to 4"),
        ("Route #1: 4", "no customer 4: the instance's customers are numbered 1 to 3"),
        ("Route #1: 1\nRoute #1: 2", "line 2: route 1 is given twice"),
        ("Route #1: 1\n2 3", "line 2: expected a route"),
    ],
)
def test_a_fault_in_a_sol_file_names_its_line(save, text, message):
    with pytest.raises(InputError, match=message):
        read_solution(read(save(MIXED)), save(text))


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([Route([0]), Route([1]), Route([2])], "no vehicle of type 'v1\\+3' left for route 3"),
        ([Route([0], amounts=[1]), Route([0], amounts=[3])], "no amounts, but customer '2' is shared"),
    ],
)
def test_a_plan_that_a_sol_file_cannot_hold_is_refused(save, tmp_path, routes, message):
    with pytest.raises(InputError, match=message):
        write_solution(read(save(MIXED)), Solution(routes), tmp_path / "plan.sol")
    assert not (tmp_path / "plan.sol").exists()
