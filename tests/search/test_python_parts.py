"""A user's functions work wherever built-in parts do, and give the same routes."""

import pickle
import subprocess
import sys
from functools import reduce

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st
from toolz import last

from vrpfn import InputError, Key, Route, Solution, StepError, evaluate, generate, moves
from vrpfn.accept import anneal, improving, late_acceptance, record_to_record
from vrpfn.moves import reinsert, remove_strings, without
from vrpfn.search import adapt, chain, choose, descend, iterate, iterations, race, recombining, restart, stages
from vrpfn.split import optimal_split
from vrpfn.testing import instances, keys

INSTANCE = generate.fleet_mix(Key(1), 30)
RULES = [improving(), anneal(), late_acceptance(length=5), record_to_record()]


def in_python(part):
    return lambda *arguments: part(*arguments)


def rebuild(key, instance, solution):
    return Solution(solution.routes)


def pipeline(wrap):
    ruin = choose(
        *map(wrap, (remove_strings(), moves.cross_strings(), moves.remove_route(), moves.remove_nearby(count=3)))
    )
    prepare = adapt(*map(wrap, (moves.refit(), moves.open_route(), moves.resplit())))
    polish = choose(*map(wrap, (moves.rebalance(), moves.exchange_tails(), descend(moves.shift(), moves.rotate()))))
    trade = choose(*map(wrap, (moves.cross_exchange(), moves.swap_star(), moves.exchange_trips())))
    return chain(ruin, prepare, wrap(reinsert()), polish, trade)


@given(keys(), instances(max_customers=12), st.sampled_from(RULES))
def test_the_compiled_loop_and_python_steps_give_the_same_routes(key, instance, rule):
    def run(wrap):
        state = last(iterate(pipeline(wrap), accept=wrap(rule), stop=iterations(30)).stream(key, instance))
        return state.best, state.idle, [(o.best, o.better, o.accepted, o.rejected) for o in state.outcomes]

    assert run(in_python) == run(lambda part: part)


@pytest.mark.parametrize(
    "rules, size, options",
    [
        (["capacity", "windows", "mixed_fleet", "limited_fleet"], 25, {"relax": 0.3}),
        (["capacity", "mixed_fleet"], 130, {"focus": 7}),
        (["capacity", "prizes", "groups"], 25, {}),
        (["capacity", "prizes", "shipments", "reloads", "windows"], 110, {"relax": 0.3, "focus": 7}),
    ],
    ids=["relax", "focus", "optional", "all"],
)
def test_python_steps_share_the_conditions_of_their_search(rules, size, options):
    instance = generate.mixed(Key(4), size, rules=rules)
    start = reinsert()(Key(5), instance, Solution())

    def run(wrap):
        search = iterate(pipeline(wrap), accept=anneal(), stop=iterations(120), watch=True, **options)
        return [state.current for state in search.stream(Key(6), instance, start)]

    compiled = run(lambda part: part)
    assert len(set(compiled)) > 5
    assert [ours == theirs for ours, theirs in zip(run(in_python), compiled, strict=True)] == [True] * 121


@pytest.mark.parametrize(
    "rules", [["capacity"], ["capacity", "windows"], ["capacity", "windows", "shipments"]], ids=str
)
def test_a_hasty_reinsertion_gives_up_only_plans_that_would_be_rejected(rules):
    instance = generate.mixed(Key(4), 60, rules=rules)
    start, given_up = reinsert()(Key(5), instance, Solution()), []

    def count(key, instance, solution):
        given_up.append(len(solution.giant_tour) < len(start.giant_tour))
        return solution

    def run(*steps):
        search = iterate(chain(remove_strings(), *steps), accept=anneal(), relax=0.3, stop=iterations(300), watch=True)
        return [state.current for state in search.stream(Key(6), instance, start)]

    patient = run(reinsert(), count)
    assert len(set(patient)) > 20 and not any(given_up)
    assert run(reinsert(hasty=True), count) == run(in_python(reinsert(hasty=True))) == patient
    assert sum(given_up) > 30


def test_a_hasty_reinsertion_serves_everyone_outside_a_search():
    assert reinsert(hasty=True)(Key(1), INSTANCE, Solution()) == reinsert()(Key(1), INSTANCE, Solution())


@given(keys(), instances(max_customers=12))
def test_reloading_the_plan_changes_nothing_in_a_relaxed_search(key, instance):
    def run(between):
        step = chain(remove_strings(), between, reinsert(), between)
        return iterate(step, accept=anneal(), relax=0.5, stop=iterations(220))(key, instance, Solution())

    assert run(rebuild) == run(chain())


def test_the_same_key_gives_the_same_routes_in_another_process():
    search = stages(race(iterate(pipeline(chain), pool=50), entrants=2, jobs=2), recombining(), stop=iterations(500))
    code = "import pickle, sys; s, *a = pickle.load(sys.stdin.buffer); pickle.dump(s(*a), sys.stdout.buffer)"
    call = search, Key(7), INSTANCE, Solution()
    child = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(call), capture_output=True, check=True)
    assert pickle.loads(child.stdout) == search(*call[1:])


def test_a_pipeline_prints_as_it_is_written_and_pickles():
    search = restart(iterate(chain(remove_strings(mean=5), reinsert(), rebuild), accept=anneal(end=0.01)), times=2)
    text = "restart(iterate(chain(remove_strings(mean=5), reinsert(), rebuild), accept=anneal(end=0.01)), times=2)"
    assert repr(search) == text
    plain = iterate(chain(remove_strings(), reinsert()), stop=iterations(9))
    assert pickle.loads(pickle.dumps(plain)) == plain and hash(pickle.loads(pickle.dumps(plain))) == hash(plain)


def drops_one(key, instance, solution):
    return without([0], solution)


def repeats_one(key, instance, solution):
    return Solution([*solution.routes, Route([0])])


def returns_nothing(key, instance, solution):
    return None


@pytest.mark.parametrize(
    "step, cause",
    [(drops_one, "drops customer"), (repeats_one, "is visited too often"), (returns_nothing, "expected a Solution")],
)
def test_a_step_that_returns_a_broken_solution_is_named(step, cause):
    with pytest.raises(StepError, match=f"step {step.__name__} returned a broken solution: .*{cause}"):
        iterate(chain(reinsert(), step), stop=iterations(50))(Key(0), INSTANCE, Solution())


def test_a_removal_of_ones_own_is_no_fault():
    search = iterate(chain(drops_one, reinsert()), stop=iterations(20))
    assert evaluate(INSTANCE, search(Key(0), INSTANCE, Solution())).feasible


def test_an_acceptance_rule_keeps_its_memory_and_is_named_when_broken():
    seen = []

    def counting(key, state, current, candidate):
        seen.append((state.memory, state.progress))
        return True, state.remember((state.memory or 0) + 1)

    def forgetful(key, state, current, candidate):
        return True

    iterate(reinsert(), accept=counting, stop=iterations(4))(Key(0), INSTANCE, Solution())
    assert seen == [(None, 0), (1, 0.25), (2, 0.5), (3, 0.75)]
    with pytest.raises(StepError, match="acceptance rule forgetful returned True"):
        iterate(reinsert(), accept=forgetful, stop=iterations(4))(Key(0), INSTANCE, Solution())


def test_a_cost_term_and_a_rule_of_ones_own_steer_the_search():
    def longest(solution):
        return max(len(route.customers) for route in solution.routes) if solution.routes else 0

    def together(instance, solution):
        return any({0, 1} <= set(route.customers) for route in solution.routes)

    def run(**options):
        step = chain(moves.remove_random(count=4), reinsert(blink=0.4))
        return last(iterate(step, accept=anneal(), stop=iterations(1500), **options).stream(Key(0), INSTANCE))

    free, priced, ruled = run(), run(penalty=lambda i, s: 500.0 * longest(s)), run(require=together)
    assert longest(priced.best) < longest(free.best)
    assert priced.objective == pytest.approx(evaluate(INSTANCE, priced.best).objective + 500 * longest(priced.best))
    assert ruled.feasible and together(INSTANCE, ruled.best) and not together(INSTANCE, free.best)


def test_a_descent_takes_plain_functions():
    def reverse_all(key, instance, solution):
        return moves.sequence_exactly(longest=9)(key, instance, solution)

    start = moves.insert_cheapest()(Key(0), INSTANCE, Solution())
    end = descend(moves.shift(), reverse_all)(Key(0), INSTANCE, start)
    assert evaluate(INSTANCE, end).objective < evaluate(INSTANCE, start).objective
    assert evaluate(INSTANCE, reverse_all(Key(0), INSTANCE, end)).objective == evaluate(INSTANCE, end).objective


class Reversals:
    """Turns the first visits of a route round, at a price that is true or that never promises a gain."""

    def __init__(self, honest):
        self.honest = honest

    def moves(self, instance, solution):
        return [(at, end) for at, route in enumerate(solution.routes) for end in range(2, len(route.customers))]

    def price(self, instance, solution, move):
        after = evaluate(instance, self.apply(instance, solution, move)).objective
        return after - evaluate(instance, solution).objective if self.honest else 1.0

    def apply(self, instance, solution, move):
        (at, end), routes = move, list(solution.routes)
        old = routes[at].customers
        routes[at] = attrs.evolve(routes[at], customers=old[:end][::-1] + old[end:])
        return Solution(routes)


def test_a_descent_goes_by_the_prices_of_a_plain_object():
    start, reversals = optimal_split(INSTANCE, range(30)), Reversals(honest=True)
    end = descend(reversals)(Key(0), INSTANCE, start)
    assert evaluate(INSTANCE, end).objective < evaluate(INSTANCE, start).objective
    assert min(reversals.price(INSTANCE, end, move) for move in reversals.moves(INSTANCE, end)) > -1e-6
    assert descend(Reversals(honest=False))(Key(0), INSTANCE, start) == start


@pytest.mark.parametrize(
    "make, advice",
    [
        (lambda: chain(reinsert), r"call reinsert\(\)"),
        (lambda: iterate(reinsert(), accept=anneal), r"call anneal\(\)"),
        (lambda: iterate(reinsert())(Key(0), INSTANCE, Solution()), "give it a stop rule"),
        (lambda: reinsert()(1, INSTANCE, Solution()), r"such as Key\(1\)"),
        (lambda: choose(reinsert(), weights=[1, 2]), "a weight for each"),
        (lambda: reduce(lambda step, _: chain(step), range(2000), reinsert()), "nested 100 deep"),
    ],
)
def test_a_slip_in_composing_gets_advice(make, advice):
    with pytest.raises(InputError, match=advice):
        make()
