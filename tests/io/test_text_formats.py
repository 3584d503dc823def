import pytest

from vrpfn import Customer, Depot, InputError, Instance, VehicleType
from vrpfn.io import read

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


@pytest.mark.parametrize(
    ("text", "message"),
    [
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
    ids=range(18),
)
def test_a_fault_names_its_place(save, text, message):
    with pytest.raises(InputError, match=f"file.txt: .*{message}"):
        read(save(text))
