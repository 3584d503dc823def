"""A user's removal, order, score and neighbourhood, compiled or in Python, and the questions that they can ask."""

import math
import pickle
from functools import partial

import attrs
import pytest

from examples.own_moves import link_heads, worst
from vrpfn import InputError, Key, Solution, StepError, evaluate, generate, moves
from vrpfn.accept import anneal
from vrpfn.moves import Piece, neighbourhood, reinsert, removal, unserved, without
from vrpfn.search import chain, descend, iterate, iterations, restart, tabu
from vrpfn.testing import check_neighbourhood, check_step

KEY = Key(1)
INSTANCE = generate.fleet_mix(KEY, 30)


@pytest.fixture(scope="module")
def plan():
    return reinsert()(KEY, INSTANCE, Solution())


@attrs.frozen
class InPython:
    """A function in a form that cannot be compiled."""

    function: object

    def __call__(self, *arguments):
        return self.function(*arguments)


def by_demand(key, plan, customer):
    return -plan.demand(customer) + key.fold(customer).uniform()


def late_in_the_route(key, plan, customer, route, position, price):
    return price - position + key.split(3)[2].uniform()


def test_compiled_parts_and_their_python_twins_give_the_same_routes(plan, caplog):
    def run(wrap):
        recreate = reinsert(order=wrap(by_demand), score=wrap(late_in_the_route))
        step = chain(removal(wrap(worst._function)), recreate, neighbourhood(wrap(link_heads._function)))
        return iterate(step, accept=anneal(), relax=0.5, stop=iterations(25))(KEY, INSTANCE, plan)

    compiled = run(lambda function: function)
    assert "runs in Python" not in caplog.text
    assert run(InPython) == compiled != plan
    assert caplog.text.count("runs in Python") == 4


def test_own_parts_obey_the_laws():
    check_step(worst, removes=True, shared=True, partial=True, examples=15)
    check_step(reinsert(order=by_demand, score=late_in_the_route), inserts=True, keeps_feasible=True, examples=15)
    assert check_neighbourhood(link_heads, shared=True, partial=True, examples=20).moves


def test_an_order_and_a_score_decide_where_customers_go():
    instance = generate.mixed(KEY, 9, rules=[])
    step = reinsert(order=lambda key, plan, c: c, score=lambda key, plan, c, route, at, price: 99 * route + at)
    assert step(KEY, instance, Solution()).giant_tour == tuple(range(8, -1, -1))


def test_an_own_neighbourhood_serves_a_descent_and_a_tabu_search(plan):
    end = descend(link_heads)(KEY, INSTANCE, plan)
    assert min(link_heads.price(INSTANCE, end, move) for move in link_heads.moves(INSTANCE, end)) > -1e-9
    further = tabu(link_heads, stop=iterations(20))(KEY, INSTANCE, end)
    assert evaluate(INSTANCE, further).objective <= evaluate(INSTANCE, end).objective
    assert evaluate(INSTANCE, end).objective < evaluate(INSTANCE, plan).objective


def test_decorated_parts_pickle_and_run_on_threads(plan):
    search = restart(iterate(chain(worst, reinsert(), link_heads)), times=2, jobs=2, stop=iterations(60))
    copy = pickle.loads(pickle.dumps(search))
    assert copy == search and copy(KEY, INSTANCE, plan) == search(KEY, INSTANCE, plan)
    assert "chain(worst, reinsert(), link_heads)" in repr(copy)


def test_the_view_shows_the_plan(plan):
    views = []

    def look(key, view):
        views.append(view)
        assert (view.customer_count(), view.route_count()) == (30, len(plan.routes))
        for r, (route, report) in enumerate(zip(plan.routes, evaluate(INSTANCE, plan).routes, strict=True)):
            visits = route.customers
            assert tuple(view.customer_at(r, at) for at in range(view.size(r))) == visits
            assert [(view.route_of(c), view.position_of(c)) for c in visits] == [(r, at) for at in range(len(visits))]
            assert (tuple(map(view.before, visits)), tuple(map(view.after, visits))) == (
                (-1, *visits[:-1]),
                (*visits[1:], -1),
            )
            figures = view.vehicle_type(r), view.load(r), view.length(r), view.cost(r)
            assert figures == pytest.approx((route.vehicle_type, report.load, report.length, report.cost))
        assert (view.distance(2, 5), view.remoteness(2)) == pytest.approx([INSTANCE.distance(3, to) for to in (6, 0)])
        return [4, 4, 2]

    assert unserved(INSTANCE, removal(InPython(look))(KEY, INSTANCE, plan)) == (2, 4)
    with pytest.raises(InputError, match="only during the call"):
        views[0].route_count()


def test_the_helpers_agree_with_the_evaluator(plan):
    nearest = sorted(range(1, 30), key=lambda other: INSTANCE.distance(1, 1 + other))
    assert moves.neighbours(INSTANCE, 0, count=5) == tuple(nearest[:5])
    for r, route in enumerate(plan.routes):
        for at, customer in enumerate(route.customers if len(route.customers) > 1 else ()):
            rest = without([customer], plan)
            saved = evaluate(INSTANCE, plan).objective - evaluate(INSTANCE, rest).objective
            assert moves.removal_gain(INSTANCE, plan, customer) == pytest.approx(saved)
            assert moves.insertion_price(INSTANCE, rest, customer, r, at) == pytest.approx(saved)
    assert moves.insertion_price(INSTANCE, plan, 0, 0, 0) == math.inf


def test_a_partial_compiles(plan, caplog):
    def first(key, plan, count):
        return range(count)

    assert unserved(INSTANCE, removal(partial(first, count=3))(KEY, INSTANCE, plan)) == (0, 1, 2)
    assert "runs in Python" not in caplog.text


def loses_a_visit(plan, customer, other):
    yield [[Piece(plan.route_of(customer), 1, 99)]]


@pytest.mark.parametrize(
    "step, error, words",
    [
        (removal(lambda key, plan: [30]), InputError, "no such customer"),
        (removal(lambda key, plan: [1.5]), StepError, "not a whole number"),
        (reinsert(order=lambda key, plan, customer: math.nan), StepError, "order <lambda> returned NaN"),
        (reinsert(score=InPython(lambda *_: math.nan)), StepError, "score .* returned NaN"),
        (descend(neighbourhood(loses_a_visit)), StepError, "loses_a_visit listed a move that does not hold each visit"),
    ],
    ids=["stranger", "fraction", "order", "score", "pieces"],
)
def test_a_faulty_part_is_reported_and_harms_no_later_call(step, error, words, plan):
    with pytest.raises(error, match=words):
        iterate(chain(moves.remove_random(), step, reinsert()), stop=iterations(5))(KEY, INSTANCE, plan)
    assert reinsert()(KEY, INSTANCE, Solution()) == plan
