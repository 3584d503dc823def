import itertools
import math
import pickle
from functools import partial

import attrs
import pytest

import vrpfn.methods
from vrpfn import (
    Customer,
    Depot,
    InputError,
    Instance,
    Key,
    NoPlanError,
    Route,
    Solution,
    StepError,
    VehicleType,
    generate,
    solve,
)
from vrpfn.moves import reinsert, remove_random, without
from vrpfn.rules import CLASSIC, Scope, route_rule
from vrpfn.search import State, chain, iterate, race, restart, stages, target

SQUARE = Instance.from_arrays([(0, 0), (0, 3), (4, 3), (4, 0)], demands=[1, 2, 3])
BEST, CROSSED, PARTIAL = (Solution([Route(order)]) for order in ([0, 1, 2], [0, 2, 1], [0]))


def replay(*plans, then=None, **claims):
    """A method that finds these plans in turn."""

    def method(key, instance, *, stop=None, start=None):
        for iteration, plan in enumerate(plans, 1):
            yield attrs.evolve(State.of(instance, plan), iteration=iteration, **claims)
        if then:
            raise then

    return method


def recording(calls):
    def method(key, instance, *, stop=None, start=None, width=3, greedy=False):
        calls.append({"key": key, "stop": stop, "start": start, "width": width})
        yield State.of(instance, BEST)

    return method


def test_the_answer_has_amounts_starts_and_a_trace_of_feasible_improvements():
    result = solve(SQUARE, method=replay(PARTIAL, CROSSED, CROSSED, BEST, BEST))
    assert result.solution == Solution([Route([0, 1, 2], amounts=[1, 2, 3], starts=[3, 7, 10])])
    assert [point[1:] for point in result.trace] == [(2, 16.0), (4, 14.0)]
    assert (result.objective, result.iterations, result.interrupted) == (14, 5, False)
    assert pickle.loads(pickle.dumps(result)) == result


def test_progress_sees_every_state():
    seen = []
    solve(SQUARE, method=replay(PARTIAL, BEST), progress=seen.append)
    assert [state.best for state in seen] == [PARTIAL, BEST]


def test_a_false_claim_of_feasibility_falls_back_on_an_earlier_plan(caplog):
    result = solve(SQUARE, method=replay(CROSSED, PARTIAL, feasible=True))
    assert (result.objective, [point[2] for point in result.trace]) == (16, [16])
    assert "called a plan feasible" in caplog.text
    with pytest.raises(NoPlanError):
        solve(SQUARE, method=replay(PARTIAL, feasible=True))


def test_a_plan_that_the_method_turned_down_is_not_an_answer():
    with pytest.raises(NoPlanError, match="a rule of the search's own"):
        solve(SQUARE, method=replay(BEST, feasible=False))
    assert solve(SQUARE, method=lambda key, instance: [State(best=BEST)]).objective == 14


def test_the_objective_is_the_reference_evaluators():
    result = solve(SQUARE, method=replay(BEST, objective=1.0))
    assert result.objective == result.trace[-1][2] == 14


@pytest.mark.parametrize("plans", [(), (PARTIAL,), (CROSSED,)])
def test_the_answer_is_never_worse_than_a_feasible_start(plans):
    result = solve(SQUARE, method=replay(*plans), start=BEST)
    assert (result.objective, result.trace) == (14, ((0.0, 0, 14.0),))


def test_a_start_is_improved_on():
    assert [point[2] for point in solve(SQUARE, method=replay(BEST), start=CROSSED).trace] == [16, 14]


@pytest.mark.parametrize(("claim", "bound", "optimal"), [(13.0, 13, False), (14 - 1e-9, 14, True), (15.0, None, False)])
def test_the_methods_bound_is_reported_unless_a_plan_refutes_it(claim, bound, optimal):
    result = solve(SQUARE, method=replay(BEST, lower_bound=claim))
    assert (result.lower_bound, result.optimal) == (bound, optimal)


def test_a_method_without_a_bound_gets_the_quick_one():
    from vrpfn.bounds import lower_bound

    result = solve(SQUARE, method=replay(CROSSED))
    assert (result.lower_bound, result.optimal) == (lower_bound(SQUARE), False)


def test_an_infinite_bound_proves_that_there_is_no_plan():
    with pytest.raises(NoPlanError, match="no feasible plan exists") as caught:
        solve(SQUARE, method=replay(Solution(), lower_bound=math.inf))
    assert caught.value.proved


def wrapped_interrupt():
    error = SystemError("returned a result with an exception set")
    error.__cause__ = KeyboardInterrupt()
    return error


@pytest.mark.parametrize("interrupt", [KeyboardInterrupt(), wrapped_interrupt()])
def test_ctrl_c_returns_the_best_so_far(interrupt):
    result = solve(SQUARE, method=replay(CROSSED, then=interrupt))
    assert (result.objective, result.interrupted) == (16, True)


def test_ctrl_c_with_no_feasible_plan_stays_an_interrupt():
    with pytest.raises(KeyboardInterrupt) as caught:
        solve(SQUARE, method=replay(PARTIAL, then=KeyboardInterrupt()))
    assert caught.value.__cause__.partial.giant_tour == (0,)


def test_seed_budget_start_and_parameters_reach_the_method():
    calls = []
    solve(SQUARE, method=recording(calls), seed=7, seconds=9, iterations=5, start=CROSSED, parameters={"width": 4})
    solve(SQUARE, method=partial(recording(calls), width=5))
    assert repr(calls[0].pop("stop")) == "seconds(9) | iterations(5)"
    assert calls == [
        {"key": Key(7), "start": CROSSED, "width": 4},
        {"key": Key(0), "stop": None, "start": None, "width": 5},
    ]


def test_jobs_go_only_to_a_method_that_takes_them(caplog):
    def parallel(key, instance, *, jobs=1):
        yield attrs.evolve(State.of(instance, BEST), iteration=jobs)

    assert solve(SQUARE, method=parallel, jobs=2).iterations == 2
    assert not caplog.text
    assert solve(SQUARE, method=recording([]), jobs=2).objective == 14
    assert "runs one job" in caplog.text


def test_an_endless_search_is_cut_at_the_budget():
    class Endless:
        def stream(self, key, instance, solution):
            assert solution == Solution()
            return (attrs.evolve(State.of(instance, BEST), iteration=i) for i in itertools.count())

    assert solve(SQUARE, method=Endless(), iterations=6).iterations == 6


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "minmax-ant"}, "did you mean 'minmax-ants'"),
        ({"method": 3}, "method must be a name"),
        ({"method": lambda key, instance, solution: solution}, "is a step"),
        ({"method": lambda key, instance: [], "seconds": 1}, "no `stop` option"),
        (
            {"parameters": {"widht": 2}},
            r"no parameter 'widht'; did you mean 'width'\? Its parameters are width, greedy",
        ),
        ({"parameters": {"width": "wide"}}, "must be a number"),
        ({"parameters": {"greedy": "yes"}}, "must be true or false"),
        ({"parameters": {"stop": 2}}, "give seconds or iterations"),
        ({"seconds": -1}, "seconds must not be negative"),
        ({"seconds": math.nan}, "seconds must be a finite number"),
        ({"iterations": 1.5}, "whole number"),
        ({"jobs": 0}, "at least 1"),
        ({"start": Solution([Route([9])])}, "refers to customer 9"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(InputError, match=message):
        solve(SQUARE, **({"method": recording([])} | options))


@pytest.mark.parametrize("answer", [BEST, [BEST], [State(best=Solution([Route([9])]), feasible=True)]])
def test_a_method_that_gives_something_broken_is_named(answer):
    def faulty(key, instance):
        return answer

    with pytest.raises(StepError, match="faulty"):
        solve(SQUARE, method=faulty)


def test_a_notebook_gets_an_escaped_table():
    instance = Instance([Depot("d", 0, 0)], [Customer("<b>", 3, 4)], [VehicleType("a&b")], name="<script>")
    html = solve(instance, method=replay(PARTIAL))._repr_html_()
    assert all(text in html for text in ("<table>", "&lt;b&gt;", "a&amp;b", "&lt;script&gt;: cost 10"))
    assert "<b>" not in html


def test_a_factory_makes_the_search_from_the_parameters():
    def make(count, blink=0.0):
        return iterate(chain(remove_random(count=count), reinsert(blink=blink)))

    instance = generate.fleet_mix(Key(1), 20)
    made = solve(instance, method=make, parameters={"count": 3}, iterations=20)
    assert (made.method, made.solution) == ("make", solve(instance, method=make(3), iterations=20).solution)
    for method, parameters, message in [
        (make, {"count": 3, "blnk": 0}, "did you mean 'blink'"),
        (make, {}, "needs the parameter 'count'"),
        (make, {"count": 3, "blink": 7}, r"make\(count=3, blink=7\) could not make a search: blink"),
        (lambda count: reinsert(), {"count": 3}, "must return a search"),
    ]:
        with pytest.raises(InputError, match=message):
            solve(instance, method=method, parameters=parameters, iterations=20)


@pytest.mark.parametrize("wrap", [lambda s: s, stages, partial(restart, times=2), partial(race, entrants=2, jobs=2)])
def test_a_removal_is_never_handed_an_empty_plan(wrap):
    def first_out(key, instance, solution):
        return without([solution.routes[0].customers[0]], solution)

    result = solve(SQUARE, method=wrap(iterate(chain(first_out, reinsert()))), iterations=10)
    assert (result.objective, result.iterations) == (14, 10)


def test_a_construction_in_the_first_place_still_starts_from_nothing():
    def build(key, instance, solution):
        assert solution == Solution()
        return CROSSED

    assert solve(SQUARE, method=stages(build, iterate(chain())), iterations=2).objective == 16


def test_there_is_no_bound_under_a_rule_of_ones_own():
    rebate = route_rule(visit=lambda vehicle, stop: 0.0, join=lambda *parts: 0.0, cost=lambda vehicle, route: -1.0)
    result = solve(attrs.evolve(SQUARE, own_rules=[rebate]), method=replay(BEST, lower_bound=13.0))
    assert (result.objective, result.lower_bound, result.optimal, result.gap) == (13, None, False, None)


@pytest.mark.parametrize(
    ("bound", "words"),
    [
        (13.88, "cost 14, lower bound 13.88, at most 0.9% above optimal, 1 route"),
        (13.999, "cost 14, lower bound 13.999, at most 0.01% above optimal, 1 route"),
        (12.0, "cost 14, 1 route"),
    ],
)
def test_only_a_bound_that_says_something_is_printed(bound, words):
    result = solve(SQUARE, method=replay(BEST, lower_bound=bound))
    assert (repr(result), result.lower_bound, result.gap) == (f"Result({words})", bound, 14 / bound - 1)


def test_seconds_spent_on_the_bound_tell_how_good_the_plan_is(caplog):
    instance = generate.fleet_mix(Key(1), 12)
    best = solve(instance, iterations=3000, bound_seconds=1000)
    assert best.optimal and not solve(instance, iterations=3000).optimal
    alone = Solution([Route([at], vehicle_type=len(instance.vehicle_types) - 1) for at in range(12)])
    poor = solve(instance, method=replay(alone), bound_seconds=1000)
    assert poor.solution.giant_tour == alone.giant_tour and poor.lower_bound == pytest.approx(best.objective)
    assert f"at most {math.ceil(poor.gap * 1000) / 10}% above optimal" in repr(poor)
    priced = iterate(reinsert(), penalty=lambda instance, solution: -1.0)
    assert solve(instance, method=priced, iterations=1, bound_seconds=1000).lower_bound is None
    assert "no lower bound under a penalty" in caplog.text


def test_a_late_clock_hides_no_difference_between_plans():
    late = attrs.evolve(SQUARE, depots=[Depot("d", 0, 0, window=(2e12, None))], objective="makespan")
    assert not solve(late, method=replay(CROSSED, lower_bound=2e12 + 14)).optimal
    assert solve(late, method=replay(CROSSED, BEST)).objective == 2e12 + 14
    assert not target(2e12 + 14).reached(State.of(late, CROSSED), 0.0)


def test_a_result_says_what_is_left_out_and_why():
    customers = [Customer("near", 0, 3), Customer("<far>", 0, 40, prize=14)]
    result = solve(Instance([Depot("d", 0, 0)], customers, [VehicleType("van")]), method=replay(PARTIAL))
    assert list(result.left_out) == [1] and "cost 74" in result.left_out[1]
    assert "1 customer left out" in repr(result) and "&lt;far&gt; is left out" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_size_limit_is_raised_before_the_diagnosis(monkeypatch):
    def tiny(key, instance):
        Scope("method 'acs'", CLASSIC, largest=2).check(instance)

    tiny.__name__ = "acs"
    monkeypatch.setitem(vars(vrpfn.methods), "acs", tiny)
    with pytest.raises(InputError, match="at most 2 customers"):
        solve(attrs.evolve(SQUARE, vehicle_types=[VehicleType("van", capacity=1)]), method="acs")


def test_a_large_plan_passes_the_evaluator_once_and_with_the_same_result(monkeypatch):
    instance, passes = generate.mixed(Key(1), 30, rules=["windows", "mixed_fleet"]), []
    small = solve(instance, method=stages(reinsert()))
    for module in ("solver._run", "search._course"):
        monkeypatch.setattr(f"vrpfn.{module}.LARGE", 30)
    for module in ("solver._run", "search._state"):
        monkeypatch.setattr(f"vrpfn.{module}.evaluate", lambda *given: passes.append(1) or vrpfn.evaluate(*given))
    large = solve(instance, method=stages(reinsert()))
    assert (large.solution, large.evaluation, len(passes)) == (small.solution, small.evaluation, 1)
