import attrs
import pytest
from hypothesis import given
from toolz import last

from vrpfn import Instance, Key, Solution, VehicleType, evaluate, generate
from vrpfn.accept import Context, anneal, improving, late_acceptance, record_to_record
from vrpfn.moves import reinsert, remove_random, remove_strings
from vrpfn.search import (
    State,
    adapt,
    chain,
    idle,
    iterate,
    iterations,
    race,
    recombining,
    restart,
    seconds,
    stages,
    target,
)
from vrpfn.testing import keys, planted_instances

INSTANCE = generate.fleet_mix(Key(1), 40)
STEP = chain(remove_strings(), reinsert())


def end(search, start=Solution()):  # noqa: B008
    return last(search.stream(Key(1), INSTANCE, start))


def test_each_stop_rule_fires_at_once():
    assert end(iterate(STEP, stop=iterations(77))).iteration == 77
    assert end(iterate(STEP, stop=idle(55))).idle == 55
    assert end(iterate(STEP, stop=lambda state: state.iteration == 13)).iteration == 13
    assert end(iterate(STEP, stop=seconds(0))).iteration == 0
    goal = end(iterate(STEP, stop=iterations(100)))
    reached = end(iterate(STEP, stop=target(goal.objective)))
    assert (reached.iteration, reached.idle) == (100 - goal.idle, 0)


def test_stop_rules_combine():
    assert end(iterate(STEP, stop=iterations(30) | iterations(90))).iteration == 30
    assert end(iterate(STEP, stop=iterations(30) & iterations(90))).iteration == 90
    assert end(iterate(STEP, stop=iterations(30) | seconds(1000))).iteration == 30


@pytest.mark.parametrize(
    "search",
    [
        stages(iterate(STEP), iterate(STEP), shares=[1, 3], stop=iterations(600)),
        restart(iterate(STEP), times=3, stop=iterations(600)),
        restart(iterate(STEP, stop=iterations(70)), stop=iterations(600)),
        race(iterate(STEP), iterate(STEP), entrants=4, jobs=2, stop=iterations(600)),
    ],
    ids=repr,
)
def test_parts_share_the_budget_and_the_best_never_worsens(search):
    states = list(search.stream(Key(1), INSTANCE))
    assert states[-1].iteration == 600
    objectives = [state.objective for state in states if state.feasible]
    assert objectives == sorted(objectives, reverse=True)
    assert objectives[-1] == pytest.approx(evaluate(INSTANCE, states[-1].best).objective)
    assert states == list(search.stream(Key(1), INSTANCE))


@given(keys(), planted_instances())
def test_a_search_never_returns_a_worse_plan(key, pair):
    instance, plan = pair
    wander = iterate(STEP, accept=anneal(start=100, end=100), relax=0.1)
    for search in (stages(wander, stop=iterations(150)), stages(remove_random(), wander, stop=iterations(5))):
        state = last(search.stream(key, instance, plan))
        report = evaluate(instance, state.best)
        assert report.feasible and report.objective <= evaluate(instance, plan).objective + 1e-9
        assert report.objective == pytest.approx(state.objective)


def test_recombination_improves_on_short_runs():
    points, van = Key(0).numpy().uniform(0, 100, (41, 2)), VehicleType("van", capacity=4)
    instance = Instance.from_arrays(points, demands=[1] * 40, vehicle_types=[van])
    runs = restart(iterate(STEP, accept=anneal(), pool=500), times=20, stop=iterations(600))
    alone, pooled = (last(search.stream(Key(1), instance)) for search in (stages(runs), stages(runs, recombining())))
    assert len(alone.pool) > 100 and pooled.objective < alone.objective


def test_adaptive_choice_favours_what_works():
    def spoil(key, instance, solution):
        return reinsert(blink=0.95)(key, instance, remove_random(count=20)(key, instance, solution))

    good, bad = end(iterate(adapt(STEP, spoil, rate=0.1), stop=iterations(400))).outcomes
    assert (good.operator, bad.operator) == ("chain(remove_strings(), reinsert())", "spoil")
    assert sum((bad.best, bad.better, bad.accepted, bad.rejected)) < 100 and good.best > bad.best


def test_annealing_accepts_with_the_boltzmann_probability():
    rule, state = anneal(start=4, end=1), Context(progress=0.5, scale=3)  # a temperature of 6
    taken = sum(rule(key, state, 100.0, 106.0)[0] for key in Key(0).split(3000))
    assert taken / 3000 == pytest.approx(0.368, abs=0.03)


@pytest.mark.parametrize("rule", [improving(), anneal(), late_acceptance(), record_to_record()], ids=repr)
def test_every_rule_takes_a_gain_and_refuses_a_disaster(rule):
    state = Context(best=100.0)
    assert rule(Key(0), state, 100.0, 99.0)[0] and not rule(Key(0), state, 100.0, 1000.0)[0]


def test_combinators_pass_on_the_current_plan_and_the_weights():
    plan = end(iterate(STEP, stop=iterations(1))).best

    class Showing:
        def __init__(self, **weights):
            self.weights = weights

        def __call__(self, key, instance, solution):
            return plan

        def stream(self, key, instance, solution):
            yield attrs.evolve(State.of(instance, plan), current=Solution(plan.routes[:1]), weights=self.weights)

    state = end(stages(Showing(a=1.0, b=2.0), restart(Showing(b=3.0), times=2, jobs=2)))
    assert (state.best, state.current, state.weights) == (plan, Solution(plan.routes[:1]), {"a": 1.0, "b": 3.0})
