import attrs
import pytest
from hypothesis import given, settings
from toolz import last

from vrpfn import InputError, Instance, Key, Route, Solution, UnsupportedRuleError, VehicleType, evaluate
from vrpfn.generate import minmax_windows
from vrpfn.io import case
from vrpfn.methods import _stepwise_mip, stepwise_mip
from vrpfn.mip import append, extend, priority_order
from vrpfn.search import iterations, seconds
from vrpfn.testing import planted_instances

SMALL = minmax_windows(Key(1), 6, fleet=(1, 0, 1, 1))


@pytest.fixture
def steps(monkeypatch):
    """For each restricted model: how many customers were in the plan, were fixed, and how many plans were earlier."""
    calls = []

    def recorded(instance, plan, added, **options):
        calls.append((len(plan.giant_tour), len(options["fixed"]), len(options["earlier"])))
        return extend(instance, plan, added, **options)

    monkeypatch.setattr(_stepwise_mip, "extend", recorded)
    return calls


def test_it_beats_appending_and_repeats_under_a_node_limit():
    first, second = (last(stepwise_mip(Key(1), SMALL, stop=iterations(5), step_size=3, mend=False)) for _ in range(2))
    assert first == second
    assert evaluate(SMALL, first.best).feasible
    assert first.objective < evaluate(SMALL, append(SMALL, Solution(), priority_order(SMALL, Solution()))).objective


def test_customers_enter_in_steps_and_are_fixed_in_turn(steps):
    last(stepwise_mip(Key(1), SMALL, stop=iterations(1), step_size=1, first_fixing=3, fixing_every=2, age=1))
    assert steps == [(0, 0, 0), (1, 0, 1), (2, 0, 1), (3, 3, 1), (4, 3, 1), (5, 5, 1)]


def test_a_penalty_releases_the_fixing_steps_one_by_one(steps):
    ship = VehicleType("ship", count=1, returns=False)
    points, windows = [(0, 0), (1, 0), (2, 0), (-3, 0)], [None, None, (0, 3)]
    instance = Instance.from_arrays(points, windows=windows, vehicle_types=[ship], objective="makespan")
    options = {"step_size": 1, "first_fixing": 1, "fixing_every": 1, "weights": (1, 0, 0, 0), "mend": False}
    assert last(stepwise_mip(Key(1), instance, **options)).best.giant_tour == (2, 0, 1)
    assert steps[2:] == [(2, 2, 0), (2, 1, 0), (2, 0, 0)]


@settings(max_examples=25)
@given(planted_instances(without=["cost", "unlimited_fleet"], max_customers=4))
def test_under_any_rules_it_breaks_none_and_never_worsens_a_start(pair):
    instance, start = pair
    built = last(stepwise_mip(Key(1), instance, stop=iterations(5), step_size=2, first_fixing=2, mend=False))
    assert all(violation.rule == "unserved" for violation in evaluate(instance, built.best).violations)
    improved = last(stepwise_mip(Key(1), instance, stop=iterations(5), start=start))
    assert improved.feasible
    assert improved.objective <= evaluate(instance, start).objective + 1e-9


def test_pairs_share_out_a_long_route():
    ships = [VehicleType("ship", count=3, returns=False)]
    instance = Instance.from_arrays([(0, 0), (5, 0), (-5, 0), (0, 5)], vehicle_types=ships, objective="makespan")
    assert last(stepwise_mip(Key(1), instance, start=Solution([Route([0, 1, 2])]))).objective == 5


@pytest.mark.parametrize("customers", [50, 75])
def test_with_no_time_the_plan_is_still_complete(customers):
    instance = minmax_windows(Key(1), customers)
    assert evaluate(instance, last(stepwise_mip(Key(1), instance, stop=seconds(0))).best).feasible


def test_a_plan_that_the_steps_cannot_complete_is_mended():
    ships = [VehicleType(f"{size}", count=1, capacity=size, speed=size, returns=False) for size in (1, 2)]
    points = [(0, 0), (1, 0), (9, 0)]
    instance = Instance.from_arrays(points, demands=[1, 2], vehicle_types=ships, objective="makespan")
    assert not last(stepwise_mip(Key(1), instance, step_size=1, mend=False)).feasible
    assert last(stepwise_mip(Key(1), instance, step_size=1)).feasible


def test_no_customers_need_no_routes():
    assert last(stepwise_mip(Key(1), attrs.evolve(SMALL, customers=()))).feasible


def test_what_it_cannot_honour_is_refused_at_the_call():
    with pytest.raises(UnsupportedRuleError, match=r"cost objective.*auto"):
        stepwise_mip(Key(1), attrs.evolve(SMALL, objective="cost"))
    with pytest.raises(UnsupportedRuleError, match="no count"):
        stepwise_mip(Key(1), Instance.from_arrays([(0, 0), (1, 0)], objective="makespan"))
    with pytest.raises(InputError, match="step_size"):
        stepwise_mip(Key(1), SMALL, step_size=0)


def test_repair_keeps_the_age_limit(steps):
    ship = VehicleType("ship", count=1, returns=False)
    points, windows = [(0, 0), (1, 0), (2, 0), (-3, 0)], [None, None, (0, 3)]
    instance = Instance.from_arrays(points, windows=windows, vehicle_types=[ship], objective="makespan")
    options = {"step_size": 1, "first_fixing": 1, "fixing_every": 1, "weights": (1, 0, 0, 0), "mend": False}
    assert last(stepwise_mip(Key(1), instance, age=1, **options)).feasible
    assert steps[2:] == [(2, 2, 1), (2, 1, 1), (2, 0, 1)]
    assert not last(stepwise_mip(Key(1), instance, age=2, **options)).feasible  # the first arc is too young to break


def test_appending_alone_reaches_the_papers_figure():
    instance = case("e031-windows-1124")
    report = evaluate(instance, append(instance, Solution(), priority_order(instance, Solution())))
    assert report.feasible
    assert report.objective == pytest.approx(35.28, abs=5e-3)
