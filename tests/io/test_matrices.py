import json
import math

import numpy as np
import pytest

from vrpfn import InputError
from vrpfn.io import read

PLACES = "id,kind\nd,depot\n1,\n2,"
ON_THE_GLOBE = "id,kind,lat,lon\n1,,50.1,8\nd,depot,50,8\n2,,50.3,8"
EXPECTED = [[0, 1.5, 2], [3, 0, math.inf], [5, 6, 0]]
POINTS = [{"location": [8.0001, latitude]} for latitude in (50, 50.1, 50.3)]


@pytest.fixture
def load(save):
    def run(matrix, places=PLACES, fleet="id\nvan", names=("distances",)):
        files = dict.fromkeys(names, save(matrix, "roads"))
        return read(save(places, "places.csv"), fleet=save(fleet, "fleet.csv"), **files)

    return run


def osrm(order=(0, 1, 2), **changes):
    def table(unit):
        return [[None if math.isinf(EXPECTED[i][j]) else EXPECTED[i][j] * unit for j in order] for i in order]

    points = [POINTS[at] for at in order]
    edges = {"sources": points, "destinations": points}
    return json.dumps({"code": "Ok", "distances": table(1000), "durations": table(3600), **edges} | changes)


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1.5,2\n3,0,\n5,6,0",
        ",1.5,2\n3,,null\n5,6,",
        "0;1,5;2\r\n3;0;-\r\n5;6;0\r\n",
        "0  1.5 2\n3 0   inf\n5 6 0",
        "Road distances\n\n0,1.5,2\n3,0,\n5,6,0",
        ",d,1,2\nd,0,1.5,2\n1,3,0,\n2,5,6,0",
        "from/to\t2\td\t1\n1\t\t3\t0\n2\t0\t5\t6\nd\t2\t0\t1,5",
        "d,1,2\nd,0,1.5,2\n1,3,0,\n2,5,6,0",
        "2,1,d\n0,6,5\n,0,3\n2,1.5,0",
        "d,0,1.5,2\n1,3,0,\n2,5,6,0",
        ",d,9,1,2\nd,0,7,1.5,2\n9,7,0,7,7\n1,3,7,0,\n2,5,7,6,0",
        {"Sheet": [[None, "d", 1, 2], ["d", 0, 1.5, 2], [1, 3, 0], [2, 5, 6, 0]]},
    ],
    ids=range(12),
)
def test_every_form_of_a_matrix_gives_the_same_distances(load, matrix):
    assert load(matrix).distances.tolist() == EXPECTED


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (",D,1,2\nD,0,1,2\n1,3,0,1\n2,5,6,0", "no column for 'd'; is it 'D'"),
        ("from,to,km\nd,1,5\n1,d,5\nd,2,5\n2,d,5", "not a row for each pair"),
        ("0,1\n1,0", "2 rows of numbers, but there are 3 places"),
        ("0,1,2\n3,0\n5,6,0", "row 2: the matrix has 2 entries here"),
        ("0,1,2\n3,0,-4\n5,6,0", "row 2: distances entry 3 must not be negative"),
        ("0,1,2\n3,0,nan\n5,6,0", "row 2: distances entry 3 must be a finite number"),
        (",d,1\nd,0,1\n1,1,0", "no column for '2'"),
        (",d,1,2\nd,0,1,2\n1,3,0,4\n1,5,6,0", "id '1' is repeated"),
        (",d,1,2", "0 rows of numbers"),
        ("0;1.200;2\n3;0;4\n5;6;0", "row 1: distances entry 2 '1.200' is ambiguous"),
        ("0,1,2\n,0,4\n,,0", "half of the matrix is empty"),
        (osrm(code="TooBig", message="Too many table coordinates"), "OSRM answered 'TooBig'"),
        ('{"code": "Ok", "durations": [[0]]}', "annotations=distance,duration"),
        (osrm(order=(0, 1)), "distances has 2 rows, but there are 3 places"),
    ],
    ids=range(14),
)
def test_a_wrong_matrix_names_its_file_and_row(load, matrix, message):
    with pytest.raises(InputError, match=f"roads: .*{message}"):
        load(matrix)


def test_a_matrix_without_ids_is_refused_when_its_order_is_in_doubt(load):
    with pytest.raises(InputError, match="needs ids on its edges"):
        load("0,1,2\n3,0,4\n5,6,0", ON_THE_GLOBE)


@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 0, 1)])
def test_an_osrm_table_is_matched_by_its_points_and_turned_into_kilometres_and_hours(load, order):
    instance = load(osrm(order), ON_THE_GLOBE, names=("distances", "durations"))
    assert instance.distances.tolist() == instance.durations.tolist() == EXPECTED


def test_an_osrm_table_of_other_places_is_refused(load):
    with pytest.raises(InputError, match="km from where it is"):
        load(osrm(), ON_THE_GLOBE.replace("lat,lon", "lon,lat"))


def test_road_times_are_never_divided_by_a_speed_in_kilometres_an_hour(load):
    with pytest.raises(InputError, match="divided by the speed of vehicle type 'van', 40"):
        load(osrm(), ON_THE_GLOBE, "id,speed\nvan,40", names=("durations",))


@pytest.mark.parametrize(
    ("entry", "window", "speed", "warning"),
    [
        ("0:45", "", 40, "divided by the speed of vehicle type 'van', 40"),
        ("45 MIN", "", 40, "divided by the speed of vehicle type 'van', 40"),
        ("2 days", "", 40, "divided by the speed of vehicle type 'van', 40"),
        ("0.75", "08:00-", 40, "divided by the speed of vehicle type 'van', 40"),
        ("20", "08:00-", "", "a typical duration, 20, is read as hours"),
        ("20", "", 40, None),
    ],
)
def test_durations_that_do_not_fit_the_other_times_get_a_warning(save, caplog, entry, window, speed, warning):
    places, fleet = save(f"id,x,y,windows\ndepot,0,0,\nc,1,1,{window}", "p"), save(f"id,speed\nvan,{speed}", "f")
    read(places, fleet=fleet, durations=save(f"0,{entry}\n{entry},0"))
    assert warning in caplog.text if warning else not caplog.text


def test_a_workbook_may_hold_its_matrices(save):
    times = [["0:00", "0:30"], ["45 min", 0]]
    sheets = {"a": [["id", "kind"], ["d", "depot"], ["c"]], "b": [["capacity"], [5]], "Durations": times}
    instance = read(save(sheets | {"Distances": [[0, 7], [8, 0]]}))
    assert np.array([instance.distances, instance.durations]).tolist() == [[[0, 7], [8, 0]], [[0, 0.5], [0.75, 0]]]
