"""`replan` on the manual's examples, and on plans whose orders have been cancelled."""

import json
import shutil
from pathlib import Path

import pytest

import vrpfn
from vrpfn import Customer, Depot, Instance, Route, Solution, VehicleType

EXAMPLES = Path(__file__).parents[2] / "examples"
FIELD = "--fleet field-service/technicians.csv"


def before(noon, path):
    routes = json.loads(Path(path).read_bytes())["routes"]
    visits = ((route.get("route", at), visit) for at, route in enumerate(routes, 1) for visit in route["visits"])
    return {
        visit["customer"]: (str(label), visit["start"])
        for label, visit in visits
        if "customer" in visit and visit["start"] <= noon
    }


@pytest.mark.parametrize(
    ("morning", "noon"),
    [
        ("wholesaler.xlsx", "wholesaler-noon.xlsx"),
        (f"field-service/jobs.csv {FIELD}", f"field-service/jobs-noon.csv {FIELD}"),
    ],
)
def test_a_vehicle_is_withdrawn_and_three_orders_come_in_at_noon(command, tmp_path, morning, noon):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.py", "benchmarks"))
    assert command(f"solve {morning} --iterations 1000 --out plan.json --out plan.xlsx").status == 0
    replan = f"replan {noon} plan.json --at 12:00 --withdraw 2"
    assert command(f"{replan} --iterations 1000 --out noon.json").status == 0
    assert command(f"{replan} --replay noon.json --out again.json").status == 0
    assert before(24, "again.json") == before(24, "noon.json")
    assert before(12, "noon.json") == before(12, "plan.json") != {}
    assert command(f"check {noon} noon.json").status == 0


def save(names, path):
    customers = [Customer(name, ord(name) - 95, 0, demand=1, service_time=1) for name in names]  # a is at 2
    vrpfn.write(instance := Instance([Depot("yard", 0, 0)], customers, [VehicleType("van", capacity=3)]), path)
    return instance


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "html"])
def test_a_cancelled_order_is_dropped_and_a_withdrawn_routes_orders_go_to_a_new_one(command, suffix):
    plan = Solution([Route([0, 1, 2], label="7")])
    vrpfn.write_solution(save("abc", "old.json"), plan, f"plan.{suffix}")
    now = save("ca", "now.json")
    status, _, err = command(f"replan now.json plan.{suffix} --at 2.5 --withdraw 7 --iterations 20 --out new.csv")
    assert (status, "cancelled, as the instance no longer has them: customer 'b'" in err) == (0, True)
    routes = vrpfn.read_solution(now, "new.csv").routes
    assert [(route.label, route.customers, route.starts) for route in routes] == [
        ("7", (1,), (2,)),
        ("8", (0,), (6.5,)),
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at noon", "--at takes a time such as 12:00 or 4.5, not 'noon'"),
        ("--at nan", "--at must be"),
        ("--at 0830", "type a clock time with a colon"),
        ("--at 1 --withdraw 2", "plan.json: there is no route 2 to withdraw"),
        ("--at 5", "plan.json: route 1 was at customer 'b' at 4"),
        ("--at 1 --out plan.json", "it would replace the input plan.json"),
    ],
)
def test_bad_input_is_named(command, options, message):
    vrpfn.write_solution(save("ab", "old.json"), Solution([Route([0, 1])]), "plan.json")
    save("a", "now.json")
    status, _, err = command(f"replan now.json plan.json {options}")
    assert (status, message in err) == (2, True)
