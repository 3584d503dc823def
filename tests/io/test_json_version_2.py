import json
import math
from pathlib import Path

import attrs
import pytest
from hypothesis import given

from vrpfn import Customer, Depot, InputError, Instance, Route, Solution, VehicleType, evaluate
from vrpfn.generate import ALL_RULES
from vrpfn.io import read, read_solution, write, write_solution
from vrpfn.model import Break, Reload, Shipment
from vrpfn.rules import route_rule
from vrpfn.testing import planted_instances

SAVED = Path(__file__).parent / "saved"
INSTANCE = (SAVED / "instance-v2.json").read_text(encoding="utf-8")
SOLUTION = (SAVED / "solution-v2.json").read_text(encoding="utf-8")
PLAIN = Instance([Depot("d", 0, 0)], [Customer("a", 3, 4)], [VehicleType("van")], name="plain")


def test_an_instance_saved_as_version_2_opens_with_its_meaning():
    instance = read(SAVED / "instance-v2.json")
    rules = {"pickup": 2, "release": 1, "skills": ["cold"], "due": 5, "late_cost": 2}
    assert instance.customers[0] == Customer("a", 3, 4, demand={"kg": 8, "pallets": 1}, **rules)
    assert [(customer.prize, customer.group) for customer in instance.customers[1:3]] == [(7, None), (None, "parcel")]
    assert instance.capacities.tolist() == [[10, math.inf], [math.inf, math.inf]]
    assert instance.shipments == (Shipment("farm", "shop", amount={"kg": 9}, prize=100),)
    assert instance.vehicle_types[0].breaks == (Break((13, 13), 1.5),)
    assert [instance.duration(0, 3, vehicle_type=kind) for kind in (0, 1)] == [90, math.inf]


def test_the_saved_sample_has_every_field_that_version_1_lacks():
    saved = INSTANCE + (SAVED / "instance-v1.json").read_text(encoding="utf-8")
    names = {field.name for kind in (Instance, Depot, Customer, VehicleType, Shipment) for field in attrs.fields(kind)}
    assert {name for name in names if f'"{name}"' not in saved} == {"own_rules"}


@pytest.mark.parametrize("name", ["instance-v1-written.json", "instance-v2.json"])
def test_a_saved_instance_is_written_byte_for_byte(name, tmp_path):
    write(read(SAVED / name), tmp_path / name)
    assert (tmp_path / name).read_bytes() == (SAVED / name).read_bytes()


def test_a_plan_saved_as_version_2_opens_and_is_written_the_same(tmp_path):
    instance = read(SAVED / "instance-v2.json")
    plan = read_solution(instance, SAVED / "solution-v2.json")
    times = {"starts": [6, 17.5, 18.5, 20.5], "reloads": [Reload(1, 0, start=11)], "breaks": [13]}
    assert plan == Solution([Route([0, 2, 4, 5], amounts=[8, 0, 0, 0], **times)])
    assert evaluate(instance, plan).objective == 18 + 21.5 + 3 * 1.5 + 2 + 7  # road, pay, overtime, lateness, prize
    write_solution(instance, Solution([Route([0, 2, 4, 5], reloads=[Reload(1, 0)])]), tmp_path / "plan.json")
    written, saved = json.loads((tmp_path / "plan.json").read_bytes()), json.loads(SOLUTION)
    assert [entry["customer"] for entry in written.pop("left_out")] == [e["customer"] for e in saved.pop("left_out")]
    assert written == saved


@pytest.mark.parametrize(
    ("changes", "version"),
    [
        ({"customers": [Customer("a", 3, 4, notes={"phone": "007"})]}, 1),
        ({"customers": [Customer("a", 3, 4, prize=0)]}, 2),
        ({"vehicle_types": [VehicleType("van", max_stops=0)]}, 2),
        ({"dimensions": ["kg"]}, 2),
    ],
)
def test_a_file_is_version_2_only_if_it_uses_it(changes, version, tmp_path):
    instance = attrs.evolve(PLAIN, **changes)
    write(instance, tmp_path / "file.json")
    assert json.loads((tmp_path / "file.json").read_bytes())["version"] == version
    copy = read(tmp_path / "file.json")
    assert (copy, copy.customers[0].notes) == (instance, instance.customers[0].notes)


@given(planted_instances(among=ALL_RULES, without=["own_rules"]))
def test_any_mix_of_rules_comes_back_with_its_plan_and_cost(folder, planted):
    instance, plan = planted
    write(instance, folder / "instance.json")
    write_solution(instance, plan, folder / "plan.json")
    copy = read(folder / "instance.json")
    assert attrs.evolve(copy, name=instance.name) == instance
    report = evaluate(copy, read_solution(copy, folder / "plan.json"))
    assert (report.feasible, report.objective) == (True, pytest.approx(evaluate(instance, plan).objective))


def test_a_record_for_replaying_is_saved_and_leaves_the_version_alone(tmp_path):
    write_solution(PLAIN, Solution([Route([0])]), tmp_path / "plan.json", replay={"seed": 3})
    written = json.loads((tmp_path / "plan.json").read_bytes())
    assert (written["version"], written["replay"]) == (1, {"seed": 3})


def test_remarks_of_any_shape_become_notes(save):
    remarks = '"name": "Zoë", "note": null, "notes": ["ring", 2], "_crm": 1'
    customer = read(save(INSTANCE.replace('"prize": 7', remarks))).customers[1]
    assert customer.notes == {"name": "Zoë", "notes": '["ring", 2]'}


def test_an_own_rule_is_never_dropped_in_saving(tmp_path):
    rule = route_rule(start=lambda v, d: 0.0, advance=lambda s, leg, stop: s + 1.0, cost=lambda v, s: s, name="stops")
    with pytest.raises(InputError, match=r"own rules \('stops'\).*own_rules=\(\)"):
        write(attrs.evolve(PLAIN, own_rules=[rule]), tmp_path / "file.json")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"duration": 1.5', '"lasts": 1.5', "vehicle_types row 1: breaks row 1: the field 'lasts' is not supported"),
        ("[13, 13]", "[14, 13]", "vehicle_types row 1: breaks row 1: window .* is reversed"),
        ('"delivery": "shop", ', "", "shipments row 1: the field 'delivery' is missing"),
        ('"delivery": "shop"', '"delivery": "shed"', "'shed'"),
        ('{"kg": 9}', '{"kg": -9}', "shipments row 1: amount.* must not be negative"),
        ('{"kg": 8, ', '{"kilo": 8, ', "customer 'a'.*'kilo'"),
        ('"durations"', '"times"', "profile 'paths': the field 'times' is not supported"),
        ("1, null, 1", "1, 1", "profile 'paths': durations has 8 rows, but row 1 has 7 entries"),
        ('["cold"]', '"cold"', "customers row 1: customer 'a': skills must be a list"),
        ('"metric"', '"own_rules"', "the field 'own_rules' is not supported"),
    ],
)
def test_a_fault_names_file_row_and_field(save, old, new, message):
    with pytest.raises(InputError, match=f"bad.json: .*{message}"):
        read(save(INSTANCE.replace(old, new, 1), "bad.json"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"reload": "yard"', '"reload": "a"', "routes row 1: visits row 2: the instance has no depot 'a'"),
        ('"reload": "yard"', '"reload": "yard", "customer": "a"', "visits row 2: .* not both"),
        ("[13]", '["noon"]', "routes row 1: breaks must be a number"),
        ("[13]", "13", "routes row 1: breaks must be a list"),
    ],
)
def test_a_fault_in_a_plan_names_its_place(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_solution(read(SAVED / "instance-v2.json"), save(SOLUTION.replace(old, new, 1)))
