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
        (",e,1,2\ne,0,1,2\n1,3,0,1\n2,5,6,0", "no column for 'd'"),
        ("from,to,km\nd,1,5\n1,d,5\nd,2,5\n2,d,5", "not a row for each pair"),
        ("0,1\n1,0", "2 rows of numbers, but there are 3 places"),
        ("0,1,2\n3,0\n5,6,0", "row 2: the matrix has 2 entries here"),
        ("0,1,2\n3,0,-4\n5,6,0", "row 2: distances entry 3 must not be negative"),
        ("0,1,2\n3,0,nan\n5,6,0", "row 2: distances entry 3 must be a finite number"),
        (",d,1\nd,0,1\n1,1,0", "no column for '2'"),
        (",d,1,2\nd,0,1,2\n1,3,0,4\n1,5,6,0", "id '1' is repeated"),
        (",d,1,2", "0 rows of numbers"),
        ("0;1.200;2\n3;0;4\n5;6;0", "row 1: distances entry 2 '1.200' is ambiguous"),
        ("0,,\n,0,\n,,0", "the matrix is empty"),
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
    places, fleet = (
        save(f"id,x,y,windows\ndepot,0,0,\nc,1,1,{window}", "p"),
        save(f"id,count,speed\nvan,1,{speed}", "f"),
    )
    read(places, fleet=fleet, durations=save(f"0,{entry}\n{entry},0"))
    assert warning in caplog.text if warning else not caplog.text


def test_a_workbook_may_hold_its_matrices(save):
    times = [["0:00", "0:30"], ["45 min", 0]]
    sheets = {"a": [["id", "kind"], ["d", "depot"], ["c"]], "b": [["capacity"], [5]], "Durations": times}
    instance = read(save(sheets | {"Distances": [[0, 7], [8, 0]]}))
    assert np.array([instance.distances, instance.durations]).tolist() == [[[0, 7], [8, 0]], [[0, 0.5], [0.75, 0]]]


@pytest.mark.parametrize(
    "matrix", ["0,1,2\n,0,4\n,,0", "0\n1,0\n2,4,0", "0,0,0\n1,0,0\n2,4,0", ",d,1,2\nd,0\n1,1,0\n2,2,4,0"]
)
def test_a_triangle_stands_for_both_directions(load, caplog, matrix):
    assert load(matrix).distances.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
    assert "only half of the matrix" in caplog.text


def test_the_id_column_is_the_one_along_the_edges_whatever_its_title(load):
    places = "No,Filiale,kind\n1,d,depot\n2,b,\n3,a,"
    instance = load(",d,a,b\nd,0,1,2\na,1,0,3\nb,2,3,0", places)
    assert (instance.customers[0].id, instance.distance(0, 1)) == ("b", 2)


@pytest.mark.parametrize(
    ("places", "message"),
    [
        ("kind,x,y\ndepot,0,0\n,0,1\n,0,1", "the places have no ids"),
        ("No,Store id,kind\n1,3,depot\n2,1,\n3,2,", "choose with --column id=No or --column 'id=Store id'"),
    ],
)
def test_ids_are_never_guessed_to_fit_a_matrix(load, places, message):
    with pytest.raises(InputError, match=message):
        load(",3,1,2\n3,0,1,2\n1,1,0,3\n2,2,3,0", places)


def pairs(unit):
    def pair(length):
        return (
            {"distance": None, "time": None}
            if math.isinf(length)
            else {"distance": length / unit, "time": length * 3600}
        )

    return [[pair(length) for length in row] for row in EXPECTED]


SLIM = {
    name: [[pair[key] for pair in row] for row in pairs(1)]
    for name, key in (("distances", "distance"), ("durations", "time"))
}
SNAPPED = [{"lon": 8.0001, "lat": latitude} for latitude in (50, 50.1, 50.3)]


@pytest.mark.parametrize(
    "response",
    [
        {"sources_to_targets": pairs(1), "sources": SNAPPED, "targets": SNAPPED, "units": "kilometers"},
        {"sources_to_targets": pairs(1.609344), "sources": [SNAPPED], "targets": [SNAPPED], "units": "miles"},
        {"sources_to_targets": SLIM, "units": "kilometers"},
        SLIM | {"sources": [None, *POINTS[1:]], "metadata": {"query": {"units": "km"}}},
    ],
    ids=["Valhalla", "Valhalla in miles", "Valhalla, slim", "openrouteservice"],
)
def test_other_routers_responses_are_read_in_their_units(load, response):
    places = "id,kind,lat,lon\nd,depot,50,8\n1,,50.1,8\n2,,50.3,8"
    instance = load(json.dumps(response), places, names=("distances", "durations"))
    assert np.allclose([instance.distances, instance.durations], [EXPECTED, EXPECTED])


@pytest.mark.parametrize(
    ("corner", "entry", "length", "warning"),
    [
        ("miles", 10, 16.09344, "converted to kilometres"),
        ("Distance (m)", 15000, 15, "converted to kilometres"),
        ("from", 15000, 15000, "times the straight line"),
        ("from", 5, 5, "shorter than the straight line"),
        ("minutes", 15, 15, "is in minutes, but is used as distances"),
    ],
)
def test_roads_are_held_against_their_unit_and_the_straight_line(load, caplog, corner, entry, length, warning):
    instance = load(f"{corner},d,a\nd,0,{entry}\na,{entry},0", "id,kind,lat,lon\nd,depot,50,8\na,,50.1,8")
    assert instance.distance(0, 1) == pytest.approx(length)
    assert warning in caplog.text


def test_minutes_stay_minutes_where_no_other_time_has_a_unit(load):
    places = "id,kind,x,y,windows\nd,depot,0,0,\na,,1,1,480-600"
    assert load("min,d,a\nd,0,20\na,20,0", places, names=("durations",)).duration(0, 1) == 20


def test_a_profiles_matrices_are_sheets_with_its_name_in_brackets(save):
    sheets = {
        "places": [["id", "kind"], ["d", "depot"], ["c"]],
        "fleet": [["id", "profile"], ["van"], ["cargo", "Bike"]],
    }
    instance = read(save(sheets | {"distances": [[0, 7], [7, 0]], "Distances (bike)": [[0, 5], [5, 0]]}))
    assert [instance.distance(0, 1, vehicle_type=kind) for kind in (0, 1)] == [7, 5]
