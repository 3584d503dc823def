"""What a column is taken for, going by its title, its cells, the other table and the user's word."""

import logging
import re
import shlex

import pytest

from vrpfn import Break, InputError, Shipment
from vrpfn.io import read, write

PLACES = "id,kind,lat,lon\nyard,depot,51.5,-2.6\nmill,,51.4,-2.5\nfarm,,51.45,-2.4\nshop,,51.42,-2.7"
FLEET = "id,count,speed\nvan,1,40\nlorry,1,30"


def extended(table, columns):
    """The table with more columns, each given as `title: cell | cell`, counted from the last row."""
    lines = table.splitlines()
    for column in filter(None, columns.split(" & ")):
        title, _, body = column.partition(": ")
        cells = [cell.strip() for cell in body.split("|")]
        cells = [title, *[""] * (len(lines) - 1 - len(cells)), *cells]
        lines = [f'{line},"{cell}"' for line, cell in zip(lines, cells, strict=True)]
    return "\n".join(lines)


@pytest.fixture
def load(save):
    def run(places="", fleet="", *, rows=PLACES, vehicles=FLEET, **options):
        files = save(extended(rows, places), "places.csv"), save(extended(vehicles, fleet), "fleet.csv")
        return read(files[0], fleet=files[1], **options)

    return run


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ("Deadline: 11:30", {"windows": ((0, 11.5),)}),
        ("Deliver by: 2 pm", {"windows": ((0, 14),)}),
        ("Not before: 9:00 & Not after: 10:00", {"windows": ((9, 10),)}),
        ("Time slot: 08:00-10:00", {"windows": ((8, 10),)}),
        ("OpeningTime: 07:00 & ClosingTime: 16:00", {"windows": ((7, 16),)}),
        ("Opening hours: 8:00-12:00; 14:00-18:00 & Deliver by: 15:00", {"windows": ((8, 12), (14, 15))}),
        ("Open 1: 8:00 & Close 1: 9:00 & Open 2: 14:00 & Close 2: 15:00", {"windows": ((8, 9), (14, 15))}),
        ("Job duration: 45 min", {"service_time": 0.75}),
        ("Unloading (minutes): 30", {"service_time": 0.5}),
        ("Skills required: gas", {"service_type": "gas"}),
        ("skills: gas, boilers", {"skills": ("gas", "boilers"), "service_type": None}),
        ("pickup: 3 & prize: 40 & release: 9:30", {"pickup": 3, "prize": 40, "release": 9.5}),
        ("group: a | a", {"group": "a"}),
        ("due: 10:00", {"windows": ((0, 10),), "due": 0}),
        ("due: 10:00 & late_cost: 12", {"windows": (), "due": 10, "late_cost": 12}),
        ("Deliver by: 10:00 & Late cost per minute: 0.5", {"windows": (), "due": 10, "late_cost": 30}),
        ("due: 9:00 | 10:00 & late_cost: 12 | ", {"windows": ((0, 10),), "late_cost": 0}),
        ("Weight: 12 kg", {"demand": 12}),
        ("from: 2025-03-04 08:00 & to: 2025-03-05T02:00", {"windows": ((8, 26),)}),
        ("windows: 04/03/2025 08:00-12:00 | 05/03/2025 08:00-12:00", {"windows": ((32, 36),)}),
        ("from: 4 Mar 2025 8:30 & to: March 5, 2025 1:00 pm", {"windows": ((8.5, 37),)}),
        ("from: 45720.25 & to: 45720.75", {"windows": ((6, 18),)}),
        ("from: 45720 & to: 45722", {"windows": ((45720, 45722),)}),
        ("from: 2025-03-04T08:00:00+01:00 & to: 2025-03-04T08:00:00Z", {"windows": ((8, 9),)}),
        ("from: 2025-03-04T08:00:00-05:00 & to: 2025-03-04T09:30:00.000-05:00", {"windows": ((8, 9.5),)}),
    ],
)
def test_a_customers_field_is_read(load, columns, expected):
    customer = load(columns).customers[-1]
    assert {field: getattr(customer, field) for field in expected} == expected


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ("Hourly rate: 18.50", {"time_cost": 18.5}),
        ("Pay (€/h): 20 & Rate per km: 0.4 & Day rate: 90", {"time_cost": 20, "distance_cost": 0.4, "fixed_cost": 90}),
        ("Weight limit: 900", {"capacity": 900}),
        ("Max drops: 12 & Range (km): 150", {"max_stops": 12, "max_distance": 150}),
        ("Max miles: 100", {"max_distance": 160.9344}),
        ("shift: 8", {"max_duration": 8}),
        ("shift: 06:00-14:00", {"shift": (6, 14)}),
        ("Available from: 6:30 & Finish by: 15:00", {"shift": (6.5, 15)}),
        ("overtime_after: 8 h & overtime_cost: 9", {"overtime_after": 8, "overtime_cost": 9}),
        (
            "max_trips: 3 & Reload time (min): 15 & reload_depots: Yard",
            {"reload_time": 0.25, "reload_depots": ("yard",)},
        ),
        ("Starts at: yard & Ends at: yard", {"depot": "yard", "end_depot": "yard"}),
        ("skills: gas & rates: dig=2", {"skills": ("gas",), "service_rates": {"dig": 2}}),
        ("breaks: 30 min in 11:30-13:30; 0:15 at 15:00", {"breaks": (Break((11.5, 13.5), 0.5), Break((15, 15), 0.25))}),
        ("Lunch: 12:00-13:00 (45 min)", {"breaks": (Break((12, 13), 0.75),)}),
        ("Lunch: 30 minutes between 12:00 and 13:00", {"breaks": (Break((12, 13), 0.5),)}),
        ("Lunch: 12:00-12:30", {"breaks": (Break((12, 12), 0.5),)}),
        ("breaks: 5 in 10-20", {"breaks": (Break((10, 20), 5),)}),
        ("Break window: 12:00-13:00 & Break (min): 30", {"breaks": (Break((12, 13), 0.5),)}),
        ("Lunch from: 12:00 & Lunch until: 12:45", {"breaks": (Break((12, 12), 0.75),)}),
    ],
)
def test_a_vehicles_field_is_read(load, columns, expected):
    kind = load("", columns).vehicle_types[-1]
    assert {field: getattr(kind, field) for field in expected} == expected


RULES = [
    ("Anlieferung: 08:00-10:00", ""),
    ("Anlieferung: 8-12 | 9-17", ""),
    ("Spätestens: 10:30", ""),
    ("No later than: 10.30 | 14.00", ""),
    ("Schluss: 0830 | 0900", ""),
    ("Hours: Mon-Fri 8-5", ""),
    ("Liefertag: 04.03.2025 | 05.03.2025", ""),
    ("Chilled: yes | no", "skills: chilled"),
    ("Order size: 12000 | 25000", "capacity: 30000"),
    ("Num items: 1 | 2 | 3", "capacity: 10"),
    ("", "Stops per day: 20"),
    ("", "£ per mile: 1.2"),
    ("Booked slot: 08:00-10:00", ""),
    ("Last drop: 16:00", ""),
    ("Receiving: Mon-Fri 7am-3pm", ""),
    ("Gate shuts: 2025-03-04 16:00", ""),
    ("When: AM | PM", ""),
    ("Standzeit: 20 min", ""),
    ("Time on site (min): 20", ""),
    ("Delivery date: 2025-03-04 | 2025-03-05", ""),
    ("Round: Monday | Tuesday", ""),
    ("Status: open | cancelled", ""),
    ("Status: offen | storniert", ""),
    ("Cancelled: yes | no", ""),
    ("Max vehicle height: 3.2", ""),
    ("optional: yes", ""),
    ("Fahrzeug: van | lorry", ""),
    ("Needs: cold", "skills: cold"),
    ("Then to: farm |  | ", ""),
    ("Menge: 4 | 7", "capacity: 10"),
    ("Weight: 12ish | 9ish", "capacity: 10"),
    ("Tail lift: yes | no", "Tail lift: no | yes"),
    ("demand: 4", "Nutzlast: 10"),
    ("kg: 4", "Nutzlast: 10"),
    ("", "Beginn: 06:00"),
    ("", "Max driving: 9"),
    ("", "Overtime rate: 30"),
    ("", "Agency cost per hour: 30"),
    ("", "Condition: ok | in repair"),
    ("skill: cold", "Equipment: cold"),
    ("zone: north | south", "Patch: north | south"),
]


@pytest.mark.parametrize(("places", "fleet"), RULES)
def test_an_unused_column_that_looks_like_a_rule_stops_the_run_until_the_printed_option_is_given(load, places, fleet):
    with pytest.raises(InputError, match="is not used, but") as refusal:
        load(places, fleet)
    ignore = [shlex.split(option)[0] for option in re.findall("--ignore (.*)", str(refusal.value))]
    assert load(places, fleet, ignore=ignore).customers


LABELS = [
    "Phone: 0117 496 0001 | +44 117 496 0002",
    "Rufnummer: 01174960001 | 01174960002",
    "Address: 8-12 Mill Lane | 4 High St",
    "House no: 8 | 12",
    "Hausnummer: 8-12 | 14-16",
    "Contract end: 2026-01-03 | 2027-02-01",
    "Payment terms: 30 days | 14 days",
    "Home delivery: yes | no",
    "Site: 17 | 4",
    "Pallet no: 17 | 4",
    "PLZ: 80331 | 80469",
    "Remarks: 08:00-10:00 | ring at 9:00",
    "Hinweis: Please ring the bell twice if it is before 9:00",
    "Order no: 1042 | 1077",
    "Order value: 120.50 | 99",
    "Price: 12 | 15",
    "Credit limit: 5000 | 800",
    "Total (EUR): 120 | 80",
    "Order date: 2025-03-01 | 2025-03-02",
    "Created at: 2025-03-01 08:12 | 2025-03-02 17:40",
    "Customer since: 2019 | 2021",
    "Delivery date: 2025-03-04 | 2025-03-04",
    "Status: new | confirmed",
    "Group: retail | retail | trade",
    "Priority: 1 | 3",
    "Country: UK | UK",
    "Service: express | standard",
    "Sales rep: north team | south team",
    "Email: #N/A | orders@example.com",
]


@pytest.mark.parametrize("column", LABELS)
def test_a_column_that_is_no_rule_changes_nothing_and_travels_with_its_stop(load, column):
    instance = load(column, "capacity: 10")
    assert instance == load("", "capacity: 10")
    assert instance.customers[-1].notes == {column.split(":")[0]: column.split(": ", 1)[1].split("|")[-1].strip()}


@pytest.mark.parametrize(
    "column", ["Plate: AB12 CDE", "Year: 2019", "MOT due: 2026-01-04 | 2026-05-09", "Mileage: 84000", "profile: car"]
)
def test_a_vehicles_label_changes_nothing(load, column):
    assert load("", column) == load()


@pytest.mark.parametrize(
    ("places", "fleet", "demand", "capacity"),
    [
        ("demand (kg): 5", "capacity (kg): 9", 5, 9),
        ("Qty: 2 & Weight: 5", "Payload (kg): 9", 5, 9),
        ("demand: 2 & Weight: 5", "capacity (kg): 9", 2, 9),
        ("Weight: 5", "Max load: 9 & Weight: 2100", 5, 9),
        ("Pallets: 5", "Payload: 1200 & Pallets: 9", 5, 9),
        ("Weight (lb): 11 & Weight (kg): 5", "capacity (kg): 9", 5, 9),
        ("Weight: 5 & Amount: 120", "Max weight: 9 & Volume: 3", 5, 9),
        ("Amount (EUR): 120 & Cases: 5", "capacity: 9", 5, 9),
        ("Kg: 5 & Pallets: 1", "Payload: 9 & Pallet spaces: 2", {"kg": 5, "pallets": 1}, {"kg": 9, "pallets": 2}),
        ("demand: 5 & demand (m3): 1", "capacity: 9 & capacity (m3): 2", {"load": 5, "m3": 1}, {"load": 9, "m3": 2}),
        ("demand (a): 5 & demand (b): 1", "capacity: 9", {"a": 5, "b": 1}, {"a": 9}),
        ("demand (a): 5 & demand (b): ", "capacity (b): 2 & capacity (a): any", {"a": 5}, {"b": 2}),
    ],
)
def test_loads_pair_up_with_the_capacities_that_measure_the_same(load, places, fleet, demand, capacity):
    instance = load(places, fleet)
    assert (instance.customers[-1].demand, instance.vehicle_types[-1].capacity) == (demand, capacity)
    assert bool(instance.dimensions) == isinstance(demand, dict)


@pytest.mark.parametrize(
    ("places", "fleet", "message"),
    [
        ("kg: 5 & Amount: 120", "capacity: 9", "choose with --column demand=(kg|Amount) or"),
        ("Gewicht: 5 & Amount: 120.50", "capacity: 9", "looks like money; choose the demand with --column demand=Gew"),
        ("Weight: 5 & Pallets: 1", "Max weight: 9 & Capacity: 2", "is 'Capacity' the room for 'Pallets'"),
        ("Weight: 5 kg | 2 t", "capacity: 9", "row 5: demand '2 t' is not in kg"),
        ("Assigned to: bike", "", "vehicle 'bike' is not one of the vehicles, van, lorry.*--ignore 'Assigned to'"),
        ("windows: 8:00-9:00 & earliest: 10:00", "", "no time in common"),
        ("", "breaks: soon", "a break must be typed as in"),
        ("", "lat: 51.5", "needs x and y, or lat and lon, but has lat"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(load, places, fleet, message):
    with pytest.raises(InputError, match=message):
        load(places, fleet)


def test_the_user_overrules_titles_and_gives_units_dimensions_and_values(load):
    columns = {"demand (kg)": "Gewicht", "demand (cages)": "RC", "capacity (kg)": "A", "capacity (cages)": "B"}
    columns |= {"service_time (min)": "Dauer", "max_stops": "7", "windows": ["Früh", "Spät"]}
    places = "Gewicht: 5 & RC: 1 & Dauer: 30 & service: 9 & Früh: 8:00-9:00 & Spät: 15:00-16:00"
    instance = load(places, "A: 9 & B: 2", columns=columns)
    shop, lorry = instance.customers[-1], instance.vehicle_types[-1]
    assert (shop.demand, shop.service_time, shop.windows) == ({"kg": 5, "cages": 1}, 0.5, ((8, 9), (15, 16)))
    assert (lorry.capacity, lorry.max_stops) == ({"kg": 9, "cages": 2}, 7)


def test_a_table_with_no_known_title_is_read_by_the_users_word(save):
    places = save("Touren\nKunde;Breite;Länge\nHof;48,1;11,5\nMühle;48,4;11,9", "places.csv")
    fleet = save("Wagen;Anzahl\nA;2", "fleet.csv")
    with pytest.raises(InputError, match="--column lat=HEADER"):
        read(places, fleet=fleet)
    instance = read(places, fleet=fleet, depot="Hof", columns={"lat": "breite", "lon": "Länge", "count": "Anzahl"})
    assert (instance.customers[0].id, instance.customers[0].y, instance.vehicle_types[0].count) == ("Mühle", 48.4, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"demand": "Menje"}}, "no table has the column 'Menje'; did you mean 'Menge'"),
        ({"columns": {"demnad": "Menge"}}, "has no field 'demnad'; did you mean 'demand'"),
        ({"columns": {"demand": "Menge"}, "ignore": "menge"}, "both given a field and ignored"),
        ({"columns": ["demand"]}, "columns must map fields to headers"),
        ({"depot": "yrad"}, "'yrad' is not one of the places"),
        ({"depot": "100,5"}, "not a point on the globe"),
    ],
)
def test_a_wrong_option_is_refused(load, options, message):
    with pytest.raises(InputError, match=message):
        load("Menge: 4", **options)


def test_each_reading_shows_which_column_became_which_field_in_what_unit(load, caplog):
    caplog.set_level(logging.INFO, "vrpfn")
    load("Weight (kg): 5 & Unloading (min): 10 & Menge: 4", "Payload: 9 & Hourly rate: 20", ignore="Menge")
    shown = [re.split(" {2,}", line.strip()) for line in caplog.text.splitlines()]
    for line in ("Weight (kg)|demand|kg", "Unloading (min)|service_time|minutes", "Hourly rate|time_cost|per hour"):
        assert line.split("|") in shown
    assert ["Menge", "(ignored)"] in shown


def test_depots_come_from_a_row_a_point_a_table_or_the_vehicles(load, save):
    def depots(instance):
        return [(depot.id, depot.y) for depot in instance.depots], len(instance.customers)

    rows = PLACES.replace("kind", "note")
    assert depots(load(rows=rows, depot=["Mill", "farm"])) == ([("mill", 51.4), ("farm", 51.45)], 2)
    assert depots(load(rows=rows, depot=(51.0, -2.0))) == ([("depot", 51)], 4)
    assert depots(load(depot="51,-2")) == ([("depot", 51)], 3)
    assert depots(load(rows=rows, depots=save("Site,Latitude,Longitude\nport,51.3,-2"))) == ([("port", 51.3)], 4)
    assert depots(load(rows=rows, fleet="home: yard")) == ([("yard", 51.5)], 3)
    based = load(rows=rows, fleet="Home lat: 51.1 | 51.2 & Home lon: -2 | -2")
    assert depots(based) == ([("van", 51.1), ("lorry", 51.2)], 4)
    assert [kind.depot for kind in based.vehicle_types] == ["van", "lorry"]


@pytest.mark.parametrize(("title", "fleet"), [("Assigned to", ""), ("Driver", ""), ("Van", "Plate: X1 | X2")])
def test_a_promised_order_suits_only_its_vehicle_also_when_saved(load, tmp_path, title, fleet):
    write(load(f"{title}: van; lorry | {'x2' if fleet else 'lorry'}", fleet), tmp_path / "day.json")
    instance = read(tmp_path / "day.json")
    able = [[kind.can_serve(customer) for kind in instance.vehicle_types] for customer in instance.customers]
    assert able == [[True, True], [True, True], [False, True]]


def test_rows_that_are_called_off_are_left_out_on_request(load):
    instance = load("Status: open | Cancelled | open", columns={"active": "Status"})
    assert [customer.id for customer in instance.customers] == ["mill", "shop"]


def test_a_shipment_is_a_column_or_a_sheet(load, save):
    expected = (Shipment("farm", "shop", amount=3, prize=50),)
    assert load("shipment_to: shop |  & shipment_amount: 3 |  & prize: 50 | ").shipments == expected
    assert load("shipment_to: shop |  & pickup: 3 |  & prize: 50 | ").shipments == expected
    sheets = {"places": PLACES, "fleet": FLEET, "Shipments": "pickup,delivery,amount,prize\nfarm,shop,3,50"}
    book = {name: [line.split(",") for line in text.splitlines()] for name, text in sheets.items()}
    assert read(save(book, "day.xlsx")).shipments == expected


def test_a_fleet_table_takes_the_dimensions_of_a_json_instance(load, save, tmp_path):
    write(load("demand (kg): 5 & demand (m3): 1", "capacity (kg): 9 & capacity (m3): 2"), tmp_path / "day.json")
    instance = read(tmp_path / "day.json", fleet=save("id,Volume,Payload\nbike,0.5,80"))
    assert instance.vehicle_types[0].capacity == {"kg": 80, "m3": 0.5}
    with pytest.raises(InputError, match="are for a table of places"):
        read(tmp_path / "day.json", depot="mill")


def test_a_value_for_every_row_leaves_the_depot_alone(load):
    instance = load(columns={"service_time": "15 min", "demand": "1", "windows": "09:00-17:00"})
    assert instance.depots == load().depots
    assert {(place.service_time, place.demand, place.windows) for place in instance.customers} == {
        (0.25, 1, ((9, 17),))
    }
