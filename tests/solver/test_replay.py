"""A run under a time limit is repeated route for route, whatever the clock does the second time."""

import base64
import itertools
import json
import pickle
import types
import zlib

import attrs
import pytest

from vrpfn import InputError, Instance, Key, Route, Solution, VehicleType, generate, solve, write_solution
from vrpfn.accept import anneal
from vrpfn.model import Reload, _clock
from vrpfn.moves import reinsert, remove_strings, shift
from vrpfn.search import State, chain, descend, evolve, idle, iterate, race, recombining, restart, seconds, stages

INSTANCE = generate.fleet_mix(Key(1), 80)
STEP = chain(remove_strings(), reinsert())
EXPLORE = iterate(STEP, accept=anneal(), relax=0.3, pool=500)
METHODS = {
    "auto": {},
    "auto on two jobs": {"jobs": 2},
    "iterate": {"method": iterate(STEP, accept=anneal())},
    "a long step": {"method": iterate(chain(STEP, descend(shift(1))), accept=anneal())},
    "a race": {"method": race(EXPLORE, EXPLORE, entrants=4, jobs=2)},
    "recombination": {"method": stages(restart(EXPLORE, times=4), recombining(keep=200), EXPLORE)},
    "a limit inside": {"method": restart(iterate(STEP, accept=anneal(), stop=seconds(0.03) | (lambda state: False)))},
    "threads that are cut short": {"method": stages(restart(EXPLORE, times=2, jobs=2, stop=idle(2000)), EXPLORE)},
    "a population": {"method": evolve(STEP)},
}


@pytest.fixture
def clock(monkeypatch):
    """Makes each reading of the clock later than the last by these steps in turn."""

    def install(*steps):
        readings = itertools.accumulate(itertools.cycle(steps))
        monkeypatch.setattr(_clock, "time", types.SimpleNamespace(perf_counter=lambda: next(readings)))

    return install


def course(result):
    return result.solution, result.iterations, [point[1:] for point in result.trace]


@pytest.mark.parametrize("name", METHODS)
def test_a_timed_run_is_repeated_under_any_clock(name, clock):
    options = METHODS[name]
    first = solve(INSTANCE, seconds=0.2, seed=3, **options)
    record = json.loads(json.dumps(first.replay))
    for steps in [(0.0,), (7.0, 1e-5, 0.01)]:
        clock(*steps)
        assert course(solve(INSTANCE, method=options.get("method", "auto"), replay=record)) == course(first)


def test_a_saved_plan_holds_its_options_and_its_start(tmp_path):
    instance = generate.mixed(Key(1), 20, rules=["limited_fleet"])
    start = solve(instance, iterations=100).solution
    first = solve(instance, parameters={"removed": 3}, seed=5, seconds=0.1, start=start)
    write_solution(instance, first.solution, tmp_path / "plan.json", replay=first.replay)
    again = solve(instance, replay=tmp_path / "plan.json")
    assert (course(again), again.replay) == (course(first), first.replay)


def test_a_start_keeps_its_reloads():
    van = VehicleType("van", capacity=1, count=1, max_trips=2)
    instance = Instance.from_arrays([(0, 0), (0, 3), (4, 0)], demands=[1, 1], vehicle_types=[van])

    def lazy(key, instance, *, start):
        yield State.of(instance, start)

    first = solve(instance, method=lazy, start=Solution([Route([0, 1], reloads=[Reload(1, 0)])]))
    assert solve(instance, method=lazy, replay=pickle.loads(pickle.dumps(first))).solution == first.solution


def test_an_interrupted_run_is_repeated_as_far_as_it_came():
    def press(state):
        if state.iteration > 300:
            raise KeyboardInterrupt

    first = solve(INSTANCE, seconds=1000, jobs=2, progress=press)
    assert first.interrupted and solve(INSTANCE, replay=first).solution == first.solution


def test_a_solve_inside_a_step_is_part_of_the_record(clock):
    def nested(key, instance, solution):
        return solve(instance, seconds=0.02, seed=key.seed).solution

    search = restart(nested, times=2)
    first = solve(INSTANCE, method=search)
    clock(0.5)
    assert solve(INSTANCE, method=search, replay=first).solution == first.solution


def test_the_record_of_an_iteration_budget_is_the_same_every_time():
    first, second = (solve(INSTANCE, iterations=200) for _ in range(2))
    assert first.replay == second.replay
    assert course(solve(INSTANCE, replay=first)) == course(first)


def test_other_options_give_way_to_the_recorded_ones(caplog):
    first = solve(INSTANCE, iterations=50, seed=4)
    assert solve(INSTANCE, replay=first, iterations=50, seed=4).solution == first.solution
    assert "replay keeps" not in caplog.text
    assert solve(INSTANCE, replay=first, seed=9).solution == first.solution
    assert "the replay keeps its own seed, 4, and not 9" in caplog.text


def test_a_method_that_cannot_be_replayed_says_so():
    small = generate.fleet_mix(Key(1), 5)
    options = {"method": "exact", "parameters": {"warm_up": 0}}
    with pytest.raises(InputError, match="'exact' cannot be replayed, as it runs HiGHS under a time limit"):
        solve(small, replay=solve(small, seconds=100, **options))
    counted = solve(small, iterations=100, **options)
    assert solve(small, replay=counted).solution == counted.solution


def test_a_replay_that_cannot_be_right_is_refused(tmp_path):
    first = solve(INSTANCE, method=iterate(STEP), seconds=0.02)
    smaller = attrs.evolve(INSTANCE.vehicle_types[0], fixed_cost=0, capacity=1e6)
    cases = [
        (INSTANCE, "auto", "give that method"),
        (generate.fleet_mix(Key(2), 80), iterate(STEP), "another instance"),
        (attrs.evolve(INSTANCE, vehicle_types=[smaller]), iterate(STEP), "does not give the routes"),
        (INSTANCE, restart(iterate(STEP), times=9), "does not give the routes"),
    ]
    for instance, method, message in cases:
        with pytest.raises(InputError, match=message):
            solve(instance, method=method, replay=first)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Route #1: 1 2", "not a plan in JSON"),
        ('{"routes": []}', "holds no record"),
        ('{"replay": 3}', "damaged"),
        ('{"replay": {"method": "auto", "record": "AAAA"}}', "damaged"),
        (json.dumps({"replay": {"record": base64.b64encode(zlib.compress(b"{}")).decode()}}), "damaged"),
    ],
)
def test_a_file_without_a_sound_record_is_named(tmp_path, text, message):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=rf"plan\.json.*{message}"):
        solve(INSTANCE, replay=tmp_path / "plan.json")
