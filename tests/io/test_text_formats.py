import pytest

from vrpfn import Customer, Depot, InputError, Instance, VehicleType
from vrpfn.io import read
from vrpfn.model import Shipment

SOLOMON = """tiny

VEHICLE
NUMBER CAPACITY
 3 20

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 99 0
2 6 8 7 0 50 1
1 3 4 5 10 20 2
"""
CORDEAU = "2 3 2 2\n0 20\n50 30\n1 3 4 2 5 1 2 1 2\n2 6 8 1 7 1 2 1 2\n3 0 0 0 0 0 0\n4 9 9 0 0 0 0\n"
WINDOWS = "4 3 2 1\n0 20\n0 0 0 0 0 0 0 0 99\n1 3 4 2 5 1 1 2 10 20 30 40\n2 6 8 1 7 1 1 1 0 50\n"
GOLDEN = " //a remark\n2 2 999999.0 0.0 1 1\n2 20 5 1.0\n1 30 9 1.5\n0 0\n3 4 5\n6 8 7\n"
NUMBERED = "2\n0 0 0 0\n1 3 4 5\n2 6 8 7\n2\n20 5 1.0 0 2\n30 9 1.5 0 1\n"
MIX = "2\n0 0 0 0\n1 3 4 5\n2 6 8 7\n//types\n2\nv 1 20 5\nv 2 30 9 1.5 1\n\nbest solution: 3\n 2 1 2\n"
MINMAX = "tiny EUC_2D 3 2\n\n1 0 0\n2 3 4\n3 6 8\nEOF\n"
SPLIT = "2 20\n5\n7\n0 0\n3 4\n6 8\n"
OR_LIBRARY = " 2 20 999999 0\n 0 0\n 3 4 5\n 6 8 7\n"
ROADS = "//\n2 1 999999 0 0 0\n1 30 9 1.5\n0 // the depot\n0 1500 2000\n1600 0 250\n2000 250 0\n//\n2 7\n1 5\n"
PAIRS = "0 0 0 0 0 99 0 0 0\n1 3 4 -5 10 20 2 2 0\n2 6 8 5 0 50 1 0 1\n"
LI_LIM = "3 20 0\n" + PAIRS
SARTORI = f"NAME: city\nSIZE: 3\nROUTE-TIME: 99\nCAPACITY: 20\nNODES\n{PAIRS}EDGES\n0 1 2\n3 0 4\n5 6 0\nEOF"
PLAIN = [Customer("1", 3, 4, demand=5), Customer("2", 6, 8, demand=7)]


def timed(first, second):
    return [
        Customer("1", 3, 4, demand=5, service_time=2, windows=first),
        Customer("2", 6, 8, demand=7, service_time=1, windows=second),
    ]


def test_solomon(save):
    parts = [Depot("0", 0, 0, window=(0, 99))], timed([(10, 20)], [(0, 50)])
    kinds = [VehicleType("vehicle", count=3, capacity=20)]
    assert read(save(SOLOMON)) == Instance(*parts, kinds, name="tiny", metric="truncated")


def test_cordeau_has_a_type_for_each_depot(save):
    kinds = [
        VehicleType("from 3", count=3, capacity=20, depot="3"),
        VehicleType("from 4", count=3, capacity=30, depot="4", max_duration=50),
    ]
    assert read(save(CORDEAU)) == Instance([Depot("3", 0, 0), Depot("4", 9, 9)], timed([], []), kinds, name="file")


def test_cordeau_with_several_windows(save):
    instance = read(save(WINDOWS))
    assert (instance.depots[0].window, list(instance.customers)) == ((0, 99), timed([(10, 20), (30, 40)], [(0, 50)]))


@pytest.mark.parametrize("text", [GOLDEN, NUMBERED, MIX])
def test_the_mixed_fleet_layouts_agree(save, text):
    kinds = [
        VehicleType("1", capacity=20, fixed_cost=5),
        VehicleType("2", count=1, capacity=30, fixed_cost=9, distance_cost=1.5),
    ]
    assert read(save(text)) == Instance([Depot("0", 0, 0)], PLAIN, kinds, name="file")


@pytest.mark.parametrize("head", ["3 2", "2 2", "2"])
def test_minmax_whose_size_may_be_short_or_missing(save, head):
    instance = read(save(MINMAX.replace("3 2", head)))
    assert (instance.objective, instance.metric, instance.vehicle_types[0].count) == ("makespan", "euclidean", 2)
    assert instance.coordinates.tolist() == [[0, 0], [3, 4], [6, 8]]


def test_split_delivery(save):
    parts = [Depot("0", 0, 0)], PLAIN, [VehicleType("vehicle", capacity=20)]
    assert read(save(SPLIT)) == Instance(*parts, name="file", metric="rounded", split_service=True)


def test_or_library_is_not_taken_for_cordeau(save):
    assert read(save(OR_LIBRARY)) == Instance(
        [Depot("0", 0, 0)], PLAIN, [VehicleType("vehicle", capacity=20)], name="file"
    )
    limited = read(save(OR_LIBRARY.replace("999999 0", "200 10")))
    assert (limited.vehicle_types[0].max_duration, limited.customers[1].service_time) == (200, 10)


def test_real_roads_are_in_metres_and_cost_by_the_kilometre(save):
    instance = read(save(ROADS))
    assert instance.distances.tolist() == [[0, 1.5, 2], [1.6, 0, 0.25], [2, 0.25, 0]]
    assert instance.customers == (Customer("1", demand=5), Customer("2", demand=7))
    assert instance.vehicle_types == (VehicleType("1", count=1, capacity=30, fixed_cost=9, distance_cost=1.5),)


def test_li_and_lim_pair_their_customers_and_ignore_the_speed(save):
    ends = [
        Customer("1", 3, 4, service_time=2, windows=[(10, 20)]),
        Customer("2", 6, 8, service_time=1, windows=[(0, 50)]),
    ]
    parts = [Depot("0", 0, 0, window=(0, 99))], ends, [VehicleType("vehicle", count=3, capacity=20)]
    assert read(save(LI_LIM)) == Instance(*parts, name="file", shipments=[Shipment("2", "1", amount=5)])


def test_sartori_and_buriol_give_the_latitude_first_and_minutes_on_the_road(save):
    instance = read(save(SARTORI))
    assert (instance.name, instance.shipments) == ("city", (Shipment("2", "1", amount=5),))
    assert (instance.customers[0].x, instance.customers[0].y, instance.distance(1, 0)) == (4, 3, 3)
    assert instance.vehicle_types == (VehicleType("vehicle", capacity=20),)
    assert read(save(SARTORI.replace("TIME: 99", "TIME: 60"))).vehicle_types[0].max_duration == 60


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (OR_LIBRARY.replace(" 6 8 7\n", ""), "after 2 of its 3 places"),
        (ROADS.replace("0 250\n2", "0\n2"), "line 6: expected 3 distances, but found 2"),
        (ROADS.replace("0 // the", "1 // the"), "line 4: the depot must be place 0"),
        (LI_LIM.replace("1 0 1\n", "1 0 2\n"), "line 3: node 1 is paired with node 2, which is not paired with it"),
        (LI_LIM.replace("-5", "-4"), "line 3: the amounts of a pair must cancel"),
        (SARTORI.replace("SIZE: 3", "SIZE: 2"), "line 8: expected EDGES after the 2 nodes"),
        (SARTORI.replace("NAME", "BREAK"), "line 1: the key 'BREAK' is not supported"),
        (SOLOMON.replace("10 20", "30 20"), "line 11: customer '1': windows .30, 20. is reversed"),
        (SOLOMON.replace("2 6 8", "3 6 8"), "there is no row for customer 2"),
        (SOLOMON.replace("2 6 8", "1 6 8"), "line 11: customer id '1' is repeated from line 10"),
        (CORDEAU.replace("2 3 2 2", "1 3 2 2"), "line 1: .*type 1 .periodic. is not supported"),
        (CORDEAU.replace("5 1 2 1 2", "5 1 1 2"), "line 4: .*only some of the depots"),
        (CORDEAU.replace("4 9 9 0 0 0 0\n", ""), "after 3 of its 4 customers and depots"),
        (WINDOWS.replace(" 30 40", " 30"), "line 4: the row should end in 2 window"),
        (GOLDEN + "1 1 1", "line 8: the file goes on after its 3 places"),
        (GOLDEN.replace("3 4 5", "3 4 inf"), "line 6: demand must be a finite number"),
        (NUMBERED.replace("0 1\n", "1 1\n"), "line 7: a least number of vehicles"),
        (NUMBERED + "40 9 1 0 1", "line 8: the file goes on after its 2 vehicle types"),
        (MINMAX.replace("3 2", "5 2"), "should have 5 places, but has 3"),
        (SPLIT.replace("7", "7 1"), "line 3: expected 2 demands, but found 3"),
        ("Dear all,\nhere is the list.", "the format is not recognised"),
        ("Route #1: 1 2", "this is a plan"),
        (" \n", "the file is empty"),
        (b"\xd0\xcf\x11\xe0", "an old .xls workbook"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not text"),
    ],
    ids=range(25),
)
def test_a_fault_names_its_place(save, text, message):
    with pytest.raises(InputError, match=f"file.txt: .*{message}"):
        read(save(text))
