"""Every public part meets every rule of the registry, and either agrees with the reference evaluator or refuses.

Parts are discovered, called with arguments that go by name, and judged by what they return. So a new part, a new kind
of argument or result, and a new rule each fail here until they are honoured or refused.
"""

import gc
import importlib
import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import attrs
import jax
import numpy as np
import pytest

import vrpfn
from tests.biting import CHANGES, PLAIN, Case, case
from vrpfn import (
    Key,
    Route,
    RoutePool,
    Rule,
    Solution,
    UnsupportedRuleError,
    Violation,
    ants,
    evaluate,
    methods,
    moves,
    search,
)
from vrpfn.evaluation._reference import evaluate_route
from vrpfn.evaluation.batch import RoutePrices, SolutionPrices
from vrpfn.mip import Progress
from vrpfn.model import _records
from vrpfn.model._registry import BASE_FIELDS
from vrpfn.moves import Piece
from vrpfn.rules import CLASSIC, REGISTRY, RuleEntry, Scope
from vrpfn.solver._room import order_of

KEY = Key(1)
# These read, write, draw, make or judge instances and plans; they neither build plans nor price them in their own way.
OTHER_PACKAGES = {"cli", "conftest", "experiments", "generate", "io", "model", "plot", "rules", "testing"}
THE_REFERENCE = {"evaluate", "schedule"}
# These must reach the optimum, from its own tour or from a pool that holds its routes.
EXACT = {"exact", "solve_flow", "solve_partition", "recombine"}
EXACT |= {"optimal_split", "limited_split", "batch_split"}
# What a part is documented not to honour, though it does not refuse it.
RELAXED = {("optimal_split", "limited_fleet"), ("batch_split", "limited_fleet")}
# These state no plan, price or bound: they give weights, tables, orders of urgency or a yes or no about themselves.
NO_CLAIM = {
    "has_bound",
    "proves",
    "model_fits",
    "write_model",
    "longest_and_shortest",
    "locks_at",
    "tables_of",
    "auto_settings",
}
NO_CLAIM |= {"blank_trails", "deposit", "global_table", "myopic_table", "transition_table"}
NO_CLAIM |= {"initial_pheromone", "global_update", "local_update"}


@pytest.fixture(scope="module", autouse=True)
def quick_compiles():
    """JAX compiles a program for each mix of rules, and each runs here once."""
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", False)


def public_functions():
    source, found = Path(vrpfn.__file__).parent, {}
    for path in sorted(source.rglob("*.py")):
        name = ".".join(path.relative_to(source.parent).with_suffix("").parts).removesuffix(".__init__")
        if "." in name and "._" not in name and name.split(".")[1] not in OTHER_PACKAGES:
            module = importlib.import_module(name)
            members = ((each, getattr(module, each)) for each in module.__all__ if each.islower())
            found |= {member: f"{name.removeprefix('vrpfn.')}.{each}" for each, member in members if callable(member)}
    return {name: member for member, name in found.items()}


def signature(function):
    return inspect.signature(getattr(function, "func", function))


def is_part(name, function):
    """It takes an instance, or it makes a step or a search."""
    makes_a_step = re.search(
        r"\b(Builtin|Curried|Neighbourhood|Search|Step)\b", str(signature(function).return_annotation)
    )
    return name.split(".")[-1] not in THE_REFERENCE and ("instance" in signature(function).parameters or makes_a_step)


PARTS = {name: function for name, function in public_functions().items() if is_part(name, function)}


class Arguments:
    """What a part is given, by the name of its parameter."""

    key, seconds, iterations, entrants, at, bound, objective = KEY, 20, 3, 2, 1.0, 0.0, 1.0
    stop = search.iterations(3)
    step = search.chain(moves.remove_random(count=2), moves.reinsert())

    def __init__(self, own: Case, folder: Path):
        self.case, self.instance, self.path = own, own.instance, folder / "model.lp"
        self.solution = self.plan = own.best
        self.tour, self.tours, self.customers = own.tour, [own.tour], ()
        self.solutions = [own.best, own.naive]
        self.routes = [*own.best.routes, *own.naive.routes]
        self.pool = RoutePool([*own.naive.routes, *own.best.routes, *(Route([c]) for c in own.tour)])
        self.customer, self.route, self.position = own.best.giant_tour[-1], 0, 0
        self.steps = self.neighbourhoods = [moves.shift(), moves.swap()]
        self.search = search.iterate(self.step, stop=self.stop)
        self.parts = self.rounds = [self.search] * 2

    @cached_property
    def settings(self):
        return methods.auto_settings(self.instance, stop=self.stop)

    @cached_property
    def pheromone(self):
        return ants.initial_pheromone(self.instance)

    @cached_property
    def trails(self):
        return ants.blank_trails(self.instance)

    @cached_property
    def deployment(self):
        return ants.assign_at_random(KEY, self.instance)

    def call(self, name, function):
        own, positional, keywords = SPECIAL.get(name, lambda given: {})(self), [], {}
        for parameter in signature(function).parameters.values():
            if parameter.kind is parameter.VAR_KEYWORD:
                continue
            if parameter.default is not parameter.empty and parameter.name not in {"stop", "iterations", *own}:
                continue
            assert parameter.name in own or hasattr(self, parameter.name), f"no value for the argument {parameter.name}"
            value = own[parameter.name] if parameter.name in own else getattr(self, parameter.name)
            if parameter.kind is parameter.KEYWORD_ONLY:
                keywords[parameter.name] = value
            else:
                positional += value if parameter.kind is parameter.VAR_POSITIONAL else [value]
        return function(*positional, **keywords)


def from_nothing(given):
    return {"solution": Solution(), "customers": given.tour}


def first_visits(key, plan):
    return [plan.customer_at(route, 0) for route in range(plan.route_count())]


def to_the_front(plan, customer, other):
    route, at = plan.route_of(customer), plan.position_of(customer)
    if other == plan.before(customer):
        yield [[Piece(route, at, at + 1), Piece(route, 0, at), Piece(route, at + 1, plan.size(route))]]


def without_one(given):
    """The plan without the last customer of its first route and any partner, and that order's first customer."""
    order = order_of(given.instance, given.solution.routes[0].customers[-1])
    return {"solution": moves.without(order, given.solution), "customer": order[0]}, order


SPECIAL = {
    "insertion_price": lambda given: without_one(given)[0],
    "removal_gain": lambda given: {"customer": without_one(given)[0]["customer"]},
    "append": from_nothing,
    "extend": from_nothing,
    "priority_order": from_nothing,
    "reroute": lambda given: {"routes": given.solution.routes},
    "feasibility_mask": lambda given: {
        "routes": [attrs.evolve(given.solution.routes[0], customers=given.tour[:1], reloads=())]
    },
    "removal": lambda given: {"function": first_visits},
    "neighbourhood": lambda given: {"function": to_the_front},
    "exact": lambda given: {"stop": None, "warm_up": 0},
    "stepwise_mip": lambda given: {"stop": search.iterations(1)},
    "bolanos": lambda given: {"population": 3},
}


class Judge:
    """Holds what a part has returned against the reference evaluator and the enumerated optimum."""

    def __init__(self, name, given):
        self.name, self.given, self.instance, self.optimum = name, given, given.instance, given.case.optimum

    def __call__(self, result):
        match result:
            case _ if self.name in NO_CLAIM:
                pass
            case Solution():
                self.plan(result)
            case Iterator():
                *earlier, last = [None, *result]
                self.stream(earlier[1:], last)
            case vrpfn.Result():
                self.claim(result.solution, result.objective, True, result.lower_bound)
            case float() if self.name in ("removal_gain", "insertion_price"):
                self.change(result)
            case float():
                self.bound(result)
            case RoutePool():
                for route in set(result.routes) - set(self.given.pool.routes):
                    self.plan(Solution([route]))
            case RoutePrices():
                judged = [evaluate_route(self.instance, route) for route in self.given.routes]
                assert np.asarray(result.cost) == pytest.approx([report.cost for report, _ in judged])
                assert (np.asarray(result.violation) > 0).tolist() == [bool(faults) for _, faults in judged]
            case SolutionPrices():
                reports = [evaluate(self.instance, plan) for plan in self.given.solutions]
                assert np.asarray(result.objective) == pytest.approx([report.objective for report in reports])
                assert np.asarray(result.feasible).tolist() == [report.feasible for report in reports]
            case ants.Colony():
                for ant, cost in enumerate(result.costs):
                    self.plan(plan := result.solution(ant))
                    assert cost == pytest.approx(evaluate(self.instance, plan).cost)
            case ants.Deployment():
                self.plan(result.solution)
            case np.ndarray() if self.name == "feasibility_mask":
                self.mask(result)
            case tuple() if all(isinstance(each, int) for each in result):
                assert len(set(result)) == len(result) and set(result) <= set(self.given.tour)
            case tuple():
                for each in result:
                    self(each)
            case _ if callable(result):
                self.step(result)
            case _:
                raise AssertionError(f"there is no way to judge {result!r:.60}")

    def plan(self, plan, excused=()):
        report = evaluate(self.instance, plan)
        faults = [fault for fault in report.violations if fault.rule not in (Rule.UNSERVED, *excused)]
        assert not faults, str(faults[0])
        if self.name in EXACT:
            assert report.feasible and report.objective <= self.optimum + 1e-6, f"{plan} misses the optimum"

    def bound(self, bound):
        assert bound is None or bound <= self.optimum + 1e-6, f"the bound {bound} is above {self.optimum}"

    def claim(self, plan, objective, feasible, bound):
        self.bound(bound)
        report = evaluate(self.instance, plan)
        assert report.feasible == feasible, f"{plan} is called {'feasible' if feasible else 'infeasible'}"
        assert not feasible or objective == pytest.approx(report.objective), f"{plan} is priced at {objective}"

    def stream(self, earlier, last):
        for each in [*earlier, last] if last is not None else ():
            if isinstance(each, search.State):
                self.claim(each.best, each.objective, each.feasible and each.objective < np.inf, each.lower_bound)
            elif isinstance(each, Progress):
                self.claim(each.solution or Solution(), each.objective, each.solution is not None, each.lower_bound)
            else:
                self.plan(each)
        if isinstance(last, search.State | Progress) and self.name != "branch_and_price":  # it may only have a bound
            plan = last.best if isinstance(last, search.State) else last.solution
            assert plan is not None and evaluate(self.instance, plan).feasible, "it finds no plan"
            self.plan(plan)

    def change(self, predicted):
        """Of the cost or, under makespan, of the sum of the finishes."""
        given, order = without_one(self.given)
        fewer, more = given["solution"], self.given.solution
        if self.name == "insertion_price":
            more = fewer
            for customer in reversed(order):
                more = moves.with_visit(customer, 0, 0, more)
        before, after = evaluate(self.instance, fewer), evaluate(self.instance, more)
        if self.name == "insertion_price" and any(fault.route is not None for fault in after.violations):
            assert predicted == np.inf
        elif self.instance.objective == "makespan":
            assert predicted == pytest.approx(after.total_time - before.total_time)
        else:
            assert predicted == pytest.approx(after.cost - before.cost)

    def mask(self, mask):
        (route,) = SPECIAL["feasibility_mask"](self.given)["routes"]
        for customer in set(self.given.tour) - set(route.customers):
            longer = attrs.evolve(route, customers=(*route.customers, customer))
            assert mask[0, customer] == (not evaluate_route(self.instance, longer)[1])

    def step(self, step):
        instance, best = self.instance, self.given.solution
        for start in (best, Solution()):
            if isinstance(step, search.Search):
                *earlier, last = step.stream(KEY, instance, start)
                self.stream(earlier, last if start.routes else None)
                continue
            result = step(KEY, instance, start)
            # A removal may leave two stops with no arc between them.
            self.plan(result, [Rule.ARC] if len(result.giant_tour) < len(start.giant_tour) else [])
        for move in step.moves(instance, best) if isinstance(step, moves.Neighbourhood) else ():
            change = self.optimum + step.price(instance, best, move)
            self.claim(step.apply(instance, best, move), change, True, None)


def verdict(name, function, own, folder):
    """ "agrees", "refuses", or what is wrong."""
    given, short = Arguments(own, folder), name.split(".")[-1]
    try:
        Judge(short, given)(given.call(short, function))
    except UnsupportedRuleError:
        return "refuses"
    except Exception as error:
        return f"{type(error).__name__}: {str(error).splitlines()[0]:.200}"
    return "agrees"


def verdicts(name, function, folder):
    """By rule, under the cost objective; or under makespan if the part refuses cost."""
    found = {}
    objective = "cost" if verdict(name, function, Case(PLAIN, PLAIN), folder) != "refuses" else "makespan"
    # What claims nothing has only to run or refuse, and its own tests run it under the papers' rules.
    for rule in REGISTRY.keys() - (CLASSIC - {"capacity"}) if name.split(".")[-1] in NO_CLAIM else REGISTRY:
        own = case(rule, "makespan" if rule == "makespan" else objective)
        if own is not None and (name.split(".")[-1], rule) not in RELAXED:
            found[rule] = verdict(name, function, own, folder)
    return found


def assert_sound(found):
    if wrong := [f"{name}: {text}" for name, text in found.items() if text not in ("agrees", "refuses")]:
        pytest.fail("\n".join(wrong), pytrace=False)


@pytest.mark.parametrize("name", PARTS)
def test_a_part_honours_or_refuses_each_rule(name, tmp_path):
    found = verdicts(name, PARTS[name], tmp_path)
    assert_sound(found)
    assert "agrees" in found.values()
    if name.split(".")[0] == "moves" or name == "methods.auto":
        assert "refuses" not in found.values()


@pytest.mark.parametrize("rule", REGISTRY)
def test_each_rule_has_a_case_in_which_it_bites(rule):
    assert rule in CHANGES, "add a case to tests/biting.py"
    own = case(rule, "makespan" if rule == "makespan" else "cost")
    assert rule in own.instance.rules - own.without.rules
    if rule == "split_service":
        shared = [Route([c, 3], amounts=[3, 1]) for c in range(3)]
        assert evaluate(own.instance, Solution(shared)).feasible
        assert evaluate(own.instance, Solution(shared)).objective < own.optimum
    else:
        assert own.optimum != pytest.approx(evaluate(own.without, own.naive).objective)


def test_every_field_of_the_model_belongs_to_a_rule_or_to_the_base():
    records = [
        vrpfn.Instance,
        *(each for each in vars(_records).values() if isinstance(each, type) and attrs.has(each)),
    ]
    fields = {f"{record.__name__}.{field.name}" for record in records for field in attrs.fields(record)}
    owned = {field for entry in REGISTRY.values() for field in entry.fields}
    assert fields == owned | set(BASE_FIELDS)
    assert not owned & set(BASE_FIELDS)


@pytest.fixture
def trial(monkeypatch):
    """A case of a rule that only the registry knows: 'a' and 'b' may not ride together."""

    def apart(instance, route, report):
        if {0, 1} <= set(route.customers):
            yield Violation(Rule.REGION, "serves both 'a' and 'b'")

    (entries,) = gc.get_referents(REGISTRY)  # the dictionary behind the read-only view
    monkeypatch.setitem(
        entries, "trial", RuleEntry("trial", "a trial", "", lambda i: i.name == "trial", check_route=apart)
    )
    own = Case(attrs.evolve(PLAIN, name="trial"), PLAIN)
    vars(own)["best"] = Solution([Route([0]), Route([1, 2, 3])])
    return own


def test_a_rule_that_is_only_registered_has_no_case_yet(trial):
    with pytest.raises(AssertionError, match="add a case"):
        test_each_rule_has_a_case_in_which_it_bites("trial")


def test_no_part_is_wrong_about_a_rule_that_it_has_never_heard_of(trial, tmp_path):
    found = {name: verdict(name, function, trial, tmp_path) for name, function in PARTS.items()}
    assert_sound(found)


def test_a_part_that_neither_honours_nor_refuses_a_rule_is_caught(trial, tmp_path):
    def careless(key, instance):
        return Solution([Route(range(len(instance.customers)))])

    def careful(key, instance):
        Scope("careful", CLASSIC).check(instance)
        return careless(key, instance)

    def boastful(instance):
        return evaluate(PLAIN, Case(PLAIN, PLAIN).best).objective

    assert "serves both 'a' and 'b'" in verdict("careless", careless, trial, tmp_path)
    assert verdict("careful", careful, trial, tmp_path) == "refuses"
    assert "is above" in verdict("boastful", boastful, case("prizes", "cost"), tmp_path)
    assert "no value for the argument" in verdict("strange", lambda instance, novelty: 0.0, trial, tmp_path)
