"""Small files that once gave a wrong plan, or were refused for no good reason."""

import math
from pathlib import Path

import pytest

from vrpfn import Break, InputError, Route, Solution, evaluate
from vrpfn.io import read

FOLDER = Path(__file__).parent / "faulty"


def load(places, fleet=None, **options):
    def find(name):
        return name and next(FOLDER.glob(f"*/{name}" if "." in name else f"*/{name}.csv"))

    matrices = {name: find(options.pop(name)) for name in ("distances", "durations") if name in options}
    return read(find(places), fleet=find(fleet), **matrices, **options)


def tour(instance, vehicle_type=0):
    """The figures of one route through all customers, in the better direction."""
    order = list(range(len(instance.customers)))
    reports = [evaluate(instance, Solution([Route(way, vehicle_type=vehicle_type)])) for way in (order, order[::-1])]
    return min(reports, key=lambda report: (not report.feasible, report.objective))


def test_the_column_in_the_capacitys_unit_is_the_demand_and_money_is_a_note():
    (customer,) = load("kg-and-money", "payload-fleet").customers
    assert (customer.demand, dict(customer.notes)) == (2000, {"Amount": "120.50"})


@pytest.mark.parametrize(
    ("places", "fleet", "warning"),
    [
        ("pallets", "payload-fleet", "capacity (payload) and demand (pallets) are compared as if in one unit"),
        ("two-jobs", "no-count-fleet", "a row with no count stands for any number of vehicles (tech-1)"),
        ("zero-zero", "van", "'A', at lat 0, lon 0, is 5,973 km from any other place"),
        ("gas", "gas-fleet", "the skill 'Gas' is taken to be 'gas'"),
        ("zones", "van", "the region 'north' is taken to be 'North'"),
    ],
)
def test_a_likely_mistake_gets_a_warning(caplog, places, fleet, warning):
    load(places, fleet)
    assert warning in caplog.text


def test_labels_that_differ_only_in_case_are_one():
    gas = tour(load("gas", "gas-fleet"))
    assert gas.feasible and gas.objective == pytest.approx(25.84, abs=0.005)
    assert tour(load("zones", "van")).feasible


def test_closing_times_and_shifts_are_read_and_a_break_with_no_time_is_refused_by_name():
    with pytest.raises(InputError, match=r"'Lunch break' has no time.*--ignore 'Lunch break'"):
        load("closing-time", "lunch-fleet")
    instance = load("closing-time", "lunch-fleet", columns={"breaks": "14:00-15:00"})
    (van,) = instance.vehicle_types
    assert (instance.customers[0].windows, van.shift, van.breaks) == (((8, 9.5),), (13, 17), (Break((14, 15), 0.5),))


@pytest.mark.parametrize(("places", "header"), [("open-from", "Needed_Amount"), ("order", "order")])
def test_quantities_beside_a_capacity_are_never_dropped(places, header):
    with pytest.raises(InputError, match=f"--column demand={header}, .* --ignore {header}"):
        load(places, "fleet")
    assert list(load(places, "fleet", columns={"demand": header}).demands) == [8, 8]
    assert list(load(places, "fleet", ignore=[header]).demands) == [0, 0]


@pytest.mark.parametrize(
    ("book", "message"),
    [
        ("uncalculated.xlsx", r"demand in cell E3 is the formula '=4\*20' with no value; open the file .* and save it"),
        ("error-cells.xlsx", "region in cell F3 must be a value, not '#N/A'"),
    ],
)
def test_a_cell_with_no_value_is_refused_by_name(book, message):
    with pytest.raises(InputError, match=message):
        load(book)


def test_hidden_rows_get_a_warning_and_an_error_is_no_id(caplog):
    with pytest.raises(InputError, match="id in cell A4 must be a value, not '#REF!'"):
        load("error-cells.xlsx", ignore="region")
    assert "hidden rows are read like the others; delete those that should not be: row 5" in caplog.text


@pytest.mark.parametrize(
    ("places", "fleet", "ids"),
    [
        ("two-skills", "two-skills-fleet", "D A tech-1"),
        ("job-ids", "technician-fleet", "Home J1001 tech-1"),
        ("is-depot", "fleet", "yard mill van"),
        ("kinds", "fleet", "0 1 van"),
        ("window-start", "fleet", "yard mill van"),
        ("dated-times", "fleet", "yard mill van"),
        ("three", "id-and-type-fleet", "yard mill farm A1 A2"),
        ("three", "based-fleet", "yard mill farm van"),
    ],
)
def test_a_table_in_other_words_has_a_plan(places, fleet, ids):
    instance = load(places, fleet)
    assert [item.id for item in (*instance.depots, *instance.customers, *instance.vehicle_types)] == ids.split()
    assert tour(instance).feasible


@pytest.mark.parametrize("places", ["window-start", "dated-times"])
def test_a_window_in_two_columns_is_read(places):
    assert load(places, "fleet").customers[0].windows == ((8, 12),)


def test_a_table_with_no_depot_asks_for_one():
    with pytest.raises(InputError, match="no row is a depot; name one with --depot ID") as refusal:
        load("no-depot", "fleet")
    assert "did you mean" not in str(refusal.value)
    by_point, by_id = (load("no-depot", "fleet", depot=depot) for depot in ("48.1,11.5", "1"))
    assert (by_point.metric, by_point.depots[0].x, len(by_point.customers)) == ("haversine", 11.5, 2)
    assert [by_id.depots[0].id, by_id.customers[0].id] == ["1", "2"]


@pytest.mark.parametrize(
    ("places", "fleet", "matrix", "length", "note"),
    [
        ("stores", "fleet", "store-roads", 123, ""),
        ("three", "fleet", "openrouteservice-km.json", 165.3, ""),
        ("three", "fleet", "valhalla.json", 165.3, ""),
        ("three", "fleet", "osrm-negative.json", 165.3, "just below zero"),
        ("three", "fleet", "triangle", 15, "only half of the matrix is filled in"),
        ("two", "one-van", "case", 4, "is taken to be"),
        ("two", "one-van", "ids-last", 4, ""),
        ("two", "one-van", "remarks", 4, ""),
        ("two", "one-van", "miles", 60, "distances stay in miles"),
    ],
)
def test_a_matrix_gives_the_right_length(caplog, places, fleet, matrix, length, note):
    assert tour(load(places, fleet, distances=matrix)).objective == pytest.approx(length)
    assert note in caplog.text


def test_the_ids_are_those_along_the_matrixs_edges():
    instance = load("stores", "fleet", distances="store-roads")
    assert (instance.depots[0].id, instance.distance(0, 1)) == ("3", 50)


def test_minutes_in_the_corner_become_hours_beside_clock_times():
    report = tour(load("two", "one-van", distances="km", durations="minutes"))
    assert math.isclose(report.routes[0].finish, 8 + 8 / 60)
