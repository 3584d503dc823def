import datetime
import math
from pathlib import Path

import openpyxl
import pytest

from vrpfn import Customer, Depot, InputError, Instance, VehicleType
from vrpfn.io import read
from vrpfn.io._instances import read_timed

PLACES = """id,kind,lat,lon,demand,service_time,service_type,region,windows
Dépôt,depot,48.137,11.575,,,,,06:00-18:00
007,customer,48.2,11.625,1200,0.25,cold,Süd,08:30-12:00
Café Müller,,-48.05,11.5,2.5,,,,8.5-10; 14-
"""
FLEET = """id,count,capacity,fixed_cost,speed,service_rates,depot,returns,max_duration
van,2,1500,80.5,40,cold; hunt=4.5,Dépôt,no,8
lorry,,,,30,,,,
"""
OPTIONS = {"service_rates": {"cold": None, "hunt": 4.5}, "depot": "Dépôt", "returns": False, "max_duration": 8}
NEEDS = {"service_time": 0.25, "service_type": "cold", "region": "Süd", "windows": [(8.5, 12)]}
EXPECTED = Instance(
    [Depot("Dépôt", 11.575, 48.137, window=(6, 18))],
    [
        Customer("007", 11.625, 48.2, demand=1200, **NEEDS),
        Customer("Café Müller", 11.5, -48.05, demand=2.5, windows=[(8.5, 10), (14, None)]),
    ],
    [VehicleType("van", count=2, capacity=1500, fixed_cost=80.5, speed=40, **OPTIONS), VehicleType("lorry", speed=30)],
    name="places",
    metric="haversine",
)


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def continental(text):
    rows = [[f'"{cell}"' if ";" in cell else cell for cell in row] for row in cells(text)]
    return "\r\n".join(map(";".join, rows)).replace(".", ",")


@pytest.fixture
def load(save):
    return lambda places=PLACES, fleet=FLEET: read(save(places, "places.csv"), fleet=save(fleet, "fleet.csv"))


FORMS = {
    "clean": str,
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "a pasted letter": lambda text: text.encode().replace("ü".encode(), b"\xfc", 1),
    "tabs": lambda text: text.replace(",", "\t"),
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "semicolons and decimal commas": continental,
    "a stated separator": lambda text: "sep=;\r\n" + continental(text),
    "points for thousands": lambda text: continental(text).replace("1200", "1.200").replace("1500", "1.500"),
    "commas for thousands": lambda text: text.replace("1200", '"1,200"').replace("1500", "1 500"),
    "a title and empty rows": lambda text: "Deliveries, week 12\n,,,\n\n" + text.replace("\n", "\n,,\n"),
    "spaces": lambda text: text.replace(",", " , ").replace("é M", "é\u00a0M"),
    "spaces around quotes": lambda text: "\n".join(" , ".join(f'"{cell}"' for cell in row) for row in cells(text)),
    "decomposed accents": lambda text: text.replace("ü", "u\u0308"),
    "case in headers": lambda text: text.split("\n")[0].upper().replace("_", "  ") + text[text.index("\n") :],
    "synonyms": lambda text: (
        text.replace("id,kind,lat,lon,demand", "Name,Type,Latitude,Lng,Qty (kg)")
        .replace("windows", "Time Window")
        .replace("id,count,capacity,fixed_cost,speed", "Vehicle,Qty,Payload kg,Cost per day,Speed (km/h)")
    ),
    "units": lambda text: text.replace("0.25", "15 min").replace("no,8", "FALSE,8:00").replace("80.5", "€80.50"),
    "a unit in the header": lambda text: text.replace("service_time", "Service (min)").replace("0.25", "15"),
    "am and pm": lambda text: text.replace("08:30-12:00", "8:30 AM to 12 pm").replace("06:00-18:00", "6h00\u201318h"),
    "a unit of speed": lambda text: text.replace(",40,", ",40 km/h,").replace(",30,", ",30kph,"),
    "compass points": lambda text: text.replace("-48.05", "48.05° S").replace("48.2,", "48.2N,"),
    "a row of totals": lambda text: text + ("Total,,,,1202.5" if "lat" in text else "Total,2,1500"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_saved_form_gives_the_same_instance(load, form):
    assert load(FORMS[form](PLACES), FORMS[form](FLEET)) == EXPECTED


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["José Núñez", "Søren", "Straße", "L\u2019Œuf"]),
        ("cp1250", ["Łódź", "Białystok", "Gdańsk"]),
        ("cp1250", ["Přerov", "Žďár", "Městský úřad"]),
        ("cp1254", ["Şişli", "Kad\u0131köy", "Beyoğlu"]),
        ("cp1251", ["Москва", "Тверь", "Нижний Новгород"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα"]),
        ("cp932", ["東京", "さいたま", "横浜"]),
        ("mac_roman", ["Müller", "Zürich", "Crème"]),
    ],
)
def test_a_code_page_is_recognised_and_the_guess_is_reported(load, caplog, page, names):
    text = "id,x,y\ndepot,0,0\n" + "".join(f"{name},1,1\n" for name in names)
    assert [customer.id for customer in load(text.encode(page), "id\nvan").customers] == names
    assert f"read as {page}" in caplog.text


def test_extra_columns_are_reported(load, caplog):
    text = "\n".join(f"{line},{extra}" for line, extra in zip(PLACES.splitlines(), ["Phone", 1, 2, 3], strict=True))
    assert load(text) == EXPECTED
    assert "places.csv: these columns are not used: 'Phone'" in caplog.text


def test_likely_slips_with_units_are_pointed_out(load, caplog):
    load(PLACES.replace("0.25", "15"), FLEET.replace(",30,", ",,"))
    assert "'lorry' has no speed" in caplog.text
    assert "row 3 has only an id" in caplog.text
    assert "type '15 min'" in caplog.text


@pytest.mark.parametrize(
    ("places", "fleet", "warning"),
    [
        (PLACES, FLEET.replace("no,8", "no,480"), "max_duration 480 of 'van' is read as hours"),
        (PLACES.replace("08:30-12:00", "1000-1200"), FLEET, "the window of '007' has 1000, read as hours"),
        ("id,lat,lon,windows\ndepot,1,1,1000-1200", "id,speed\nvan,40", "has 1000, read as hours"),
        (PLACES.replace("08:30-12:00", "9.15-9.45"), FLEET, "9.15-9.45 is read as decimal numbers"),
        ("id,x,y,from,to\ndepot,0,0,9.15,9.45", "id\nvan", "9.15-9.45 is read as decimal numbers"),
        (PLACES, FLEET.replace("speed", "speed (leagues)"), "the unit of 'speed (leagues)' is not known"),
        (PLACES.replace("service_time", "service (shifts)"), FLEET, "the unit of 'service (shifts)' is not known"),
        (PLACES.replace("demand", "weight"), "id,volume\nvan,9", "capacity (volume) and demand (weight)"),
        (PLACES.replace("demand", "demand (kg)"), "id,capacity (crates)\nvan,9", "capacity (crates) and demand (kg)"),
    ],
    ids=range(9),
)
def test_a_number_that_may_be_in_another_unit_gets_one_warning(load, caplog, places, fleet, warning):
    load(places, fleet)
    assert caplog.text.count(warning) == 1


def test_units_that_agree_get_no_warning(load, caplog):
    fleet = "id,count,speed (km per hour),capacity (kg),cost per km (EUR)\nvan,1,30,9,1"
    load(PLACES.replace("demand", "weight").replace("-48", "48"), fleet)
    assert not caplog.text


@pytest.mark.parametrize("fleet", ["speed (miles/h)\n10", "speed (miles per hour)\n10", "speed\n10 mph"])
def test_miles_an_hour_are_converted(load, caplog, fleet):
    assert load(PLACES, fleet).vehicle_types[0].speed == pytest.approx(16.09344)
    assert "distances must be in kilometres" in caplog.text


@pytest.mark.parametrize(
    ("title", "cell"), [("from", "08.30"), ("to", "0830"), ("service (mm:ss)", "0:30"), ("service (min)", "2:30")]
)
def test_a_time_with_two_readings_is_refused(load, title, cell):
    with pytest.raises(InputError, match=f"row 3: .*'{cell}' is ambiguous"):
        load(f"id,x,y,{title}\ndepot,0,0,\na,1,1,{cell}", "id\nvan")


def test_clock_times_are_known_to_be_hours(save):
    fleet = save("id,speed (mph)\nvan,10", "fleet.csv")
    instance, in_hours = read_timed(save("id,x,y,from,to\ndepot,0,0,,\na,1,1,8:15,\n"), fleet=fleet)
    assert (instance.customers[0].windows, in_hours) == (((8.25, math.inf),), True)
    assert instance.vehicle_types[0].speed == pytest.approx(16.09344)
    assert not read_timed(save("id,x,y,windows\ndepot,0,0,0-15"), fleet=fleet)[1]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1200", "-3", "row 3: customer '007': demand must not be negative"),
        ("1200", "nan", "row 3: demand must be a finite number"),
        ("48.2", "", "row 3: lat is empty"),
        ("48.2", "148.2", "row 3: lat 148.2 is not in degrees"),
        ("Café Müller", "007", "row 4: customer id '007' is repeated from row 3"),
        ("08:30-12:00", "22:00-02:00", "row 3: windows '22:00-02:00' is reversed.*type 26:00"),
        ("08:30-12:00", "08:75-12:00", "row 3: windows '08:75' is not a time"),
        ("08:30-12:00", "1-5pm", "ambiguous: give am or pm at both ends"),
        ("08:30-12:00", "08.30-12.00", "ambiguous: type a clock time with a colon"),
        ("08:30-12:00", "08-Dec", "is a date"),
        ("08:30-12:00", "mornings", "row 3: windows must be ranges"),
        ("2.5", "2,5", "row 4 has 10 cells, but the header has 9"),
        ("007", '"007', "row 3: a quotation mark is stray or not closed"),
        ("demand", "demnd", "row 1: the column 'demnd' is not known; did you mean 'demand'"),
        ("region", "precedence", "the column 'precedence' is not used, but is named like a rule"),
        ("region", "qty", "the columns 'demand' and 'qty' both mean demand"),
        ("region", "x", "either the columns x and y, or lat and lon"),
        ("customer", "deppot", "row 3: the kind 'deppot' is not supported; did you mean 'depot'"),
        ("11.575,", "11.575,5", "row 2: a demand at a depot is not supported"),
    ],
)
def test_a_fault_among_the_places_names_file_row_and_field(load, old, new, message):
    with pytest.raises(InputError, match=f"places.csv: .*{message}"):
        load(PLACES.replace(old, new, 1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id;capacity\nvan;1.500", "row 2: capacity '1.500' is ambiguous"),
        ('id,capacity\nvan,"1,500"', "row 2: capacity '1,500' is ambiguous"),
        ("id,count\nvan,1.5", "row 2: .*count must be a whole number"),
        ("id,capacty\nvan,5", "did you mean 'capacity'"),
        ("id,min count\nvan,5", "is named like a rule"),
        ("id,depot\nvan,Depot", "row 2: depot 'Depot' is not one of the depots"),
        ("id,returns\nvan,maybe", "row 2: returns must be yes or no"),
        ("id,count\nvan,1\nvan,2", "row 3: vehicle type id 'van' is repeated from row 2"),
        ("id,capacity (t)\nvan,2", "capacity is in t, but demand is in kg"),
        ("id,capacity (tonne)\nvan,2", "capacity is in t, but demand is in kg"),
        ("id,capacity (grams)\nvan,2", "capacity is in g, but demand is in kg"),
        ("id,distance cost (per mile)\nvan,2", "row 2: the unit of 'distance cost .per mile.' is not converted"),
        ("id,count,capacity\nvan,2,10\nlorry,1,30\nTotal,,50", "row 4: 'Total' looks like a row of totals"),
        ("id,count\nvan,2\nTotal fleet,2", "row 3: 'Total fleet' looks like a row of totals"),
        (PLACES, "this is a table of places"),
    ],
    ids=range(15),
)
def test_a_fault_in_the_fleet_names_file_row_and_field(load, text, message):
    with pytest.raises(InputError, match=f"fleet.csv: .*{message}"):
        load(PLACES.replace("demand", "demand (kg)"), text)


def test_a_missing_or_misplaced_fleet_is_explained(save):
    with pytest.raises(InputError, match="--fleet"):
        read(save(PLACES))
    with pytest.raises(InputError, match="this is a table of vehicle types"):
        read(save(FLEET))


def test_a_workbook_is_read_by_its_headers(save, caplog):
    sheets = {"Notes": [["Ask at the gate"]], "B": cells(FLEET), "A": [["Week 12"], [], *cells(PLACES)]}
    assert read(save(sheets, "places.xlsx")) == EXPECTED
    assert "these sheets are not used: 'Notes'" in caplog.text
    with pytest.raises(InputError, match=r"several sheets could hold the places \('A', 'C'\)"):
        read(save(sheets | {"C": cells(PLACES)}))


def test_a_merged_cell_counts_in_each_of_its_rows(save, caplog):
    places = [["Week 12"], ["id", "x", "y", "windows"], ["depot", 0, 0], ["a", 1, 1, "9-10"], ["b", 2, 2], ["c", 3, 3]]
    book = openpyxl.load_workbook(path := save({"places": places, "fleet": [["count"], [1]]}, "week.xlsx"))
    for span in ("A1:D1", "D4:D5"):
        book["places"].merge_cells(span)
    book.save(path)
    assert [customer.windows for customer in read(path).customers] == [((9, 10),), ((9, 10),), ()]
    assert "as in row 5, count in each" in caplog.text


def workbook(*row):
    header = ["id", "x", "y", "service_time", "earliest", "latest"]
    return {"places": [header, ["depot", 0, 0], list(row)], "fleet": [["id", "returns"], [1, False]]}


def test_typed_cells_are_read_as_they_look(save):
    path = save(workbook(7, 1.234, "2,5", datetime.time(0, 15), datetime.time(8, 30), datetime.timedelta(hours=26)))
    with path.open("rb") as file:
        book = openpyxl.load_workbook(file)
    book["places"]["A3"].number_format = "000"
    book.save(path)
    instance = read(path)
    assert instance.customers == (Customer("007", 1.234, 2.5, service_time=0.25, windows=[(8.5, 26)]),)
    assert instance.vehicle_types == (VehicleType("1", returns=False),)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "is the formula '=1.1' with no value"),
        ("#N/A", "not '#N/A'"),
        (datetime.date(2026, 8, 12), "is a date"),
    ],
)
def test_a_cell_with_no_usable_value_is_never_taken_as_empty(save, cell, message):
    with pytest.raises(InputError, match=f"sheet 'places': row 3: service_time .*{message}"):
        read(save(workbook("a", 1, 1, cell)))


def test_the_sample_spreadsheets_read_without_a_warning(caplog):
    examples = Path(__file__).parents[2] / "examples"
    instance = read(examples / "places.csv", fleet=examples / "fleet.csv")
    assert {"several_depots", "several_windows", "skills", "mixed_fleet"} <= instance.rules
    assert not caplog.text


@pytest.mark.parametrize(
    ("morning", "noon", "fleet", "rules"),
    [
        ("wholesaler.xlsx", "wholesaler-noon.xlsx", None, "dimensions paid_time breaks reloads pickups prizes"),
        (
            "field-service/jobs.csv",
            "field-service/jobs-noon.csv",
            "field-service/technicians.csv",
            "home_depots shifts skill_sets",
        ),
    ],
)
def test_a_sample_day_uses_its_rules_and_gains_three_orders_at_noon(caplog, morning, noon, fleet, rules):
    examples = Path(__file__).parents[2] / "examples"
    early, late = (read(examples / name, fleet=fleet and examples / fleet) for name in (morning, noon))
    assert set(rules.split()) <= early.rules
    assert (late.customers[:-3], late.vehicle_types) == (early.customers, early.vehicle_types)
    assert all("these columns are not used" in message for message in caplog.messages)
