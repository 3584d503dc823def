"""The peers are given the problem that vrpfn is given."""

import importlib
from pathlib import Path

import pytest

from vrpfn import Customer, Depot, Instance, VehicleType, evaluate
from vrpfn.model import Break, Profile, Shipment

SCRIPTS = Path(__file__).parent.parent / "examples" / "benchmarks"
YARD, HOME = Depot("yard", 0, 0), Depot("home", 30, 0)


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(SCRIPTS)
    return importlib.import_module


def on_a_line(near=None, far=None, kind=None, *, more=(), **options):
    """Customers at 10 and at 20, and a van at 0: a round trip is 40."""
    customers = [Customer("near", 10, 0, **(near or {})), Customer("far", 20, 0, **(far or {}))]
    return Instance([YARD, HOME], customers, [VehicleType("van", depot="yard", **(kind or {})), *more], **options)


HALVED = Profile(distances=on_a_line().distance_matrix() / 2)
SPARE = VehicleType("spare", depot="yard", fixed_cost=7, skills=["a", "b"])
ONE = {"demand": 1}
OPTIMA = {
    "dimensions": (on_a_line(*[{"demand": {"m3": 1}}] * 2, {"capacity": {"m3": 1.5}}, dimensions=["kg", "m3"]), 60),
    "pickups": (on_a_line({"pickup": 1}, {"pickup": 1}, {"capacity": 1}), 60),
    "shipments": (on_a_line(kind={"returns": False}, shipments=[Shipment("far", "near", amount=1)]), 30),
    "optional shipments": (on_a_line(shipments=[Shipment("far", "near", prize=39)]), 39),
    "reloads": (
        on_a_line(ONE, ONE, {"count": 1, "capacity": 1, "max_trips": 2, "reload_time": 3, "time_cost": 1}),
        123,
    ),
    "open reloads": (on_a_line(ONE, ONE, {"count": 1, "capacity": 1, "max_trips": 2, "returns": False}), 40),
    "releases": (on_a_line({"windows": [(0, 10)]}, {"release": 5}), 60),
    "prizes": (on_a_line(far={"prize": 19.5}), 39.5),
    "groups": (on_a_line({"group": "g"}, {"group": "g"}), 20),
    "several windows": (on_a_line({"windows": [(0, 5), (30, 30)]}, {"windows": [(20, 20)]}), 40),
    "shifts": (on_a_line(kind={"shift": (5, 44)}, more=[SPARE]), 47),
    "overtime": (on_a_line(kind={"count": 1, "time_cost": 0.25, "overtime_after": 30, "overtime_cost": 0.5}), 55),
    "end depots": (on_a_line(kind={"end_depot": "home"}), 30),
    "skills": (on_a_line(far={"skills": ["a", "b"]}, kind={"skills": ["a"]}, more=[SPARE]), 47),
    "profiles": (on_a_line(kind={"profile": "paths"}, profiles={"paths": HALVED}), 20),
    "max_distance": (on_a_line(kind={"max_distance": 39}, more=[SPARE]), 47),
}


@pytest.mark.parametrize("rule", OPTIMA)
def test_pyvrp_reaches_the_optimum_under_each_rule_that_it_can_state(script, rule):
    stop = pytest.importorskip("pyvrp.stop").MaxIterations(50)
    instance, optimum = OPTIMA[rule]
    assert script("_pyvrp").supports(instance)
    report = evaluate(instance, script("_pyvrp").run(instance, stop, 1).solution)
    assert (report.feasible, report.objective) == (True, pytest.approx(optimum))


def test_pyvrp_is_not_given_what_it_cannot_state(script):
    assert not script("_pyvrp").supports(on_a_line(kind={"breaks": [Break((0, 9), 1)]}))
    assert not script("_pyvrp").supports(on_a_line(ONE, shipments=[Shipment("near", "far")]))


def test_the_generated_min_max_instances_do_not_depend_on_how_many_are_asked_for(script):
    first, second = script("minmax_reloads").generated(60, 5, 2)
    assert [first] == list(script("minmax_reloads").generated(60, 5, 1)) != [second]
    assert (len(first.customers), first.objective, "reloads" in first.rules) == (60, "makespan", True)
