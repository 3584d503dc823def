"""Ready-made checks for steps and neighbourhoods."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol, runtime_checkable

from vrpfn.evaluation import evaluate
from vrpfn.model import InputError, Instance, Key, Solution
from vrpfn.testing import _instances
from vrpfn.testing._hypothesis import st
from vrpfn.testing._laws import Broken, keeps_customers, predicts, pure_result
from vrpfn.testing._report import LawError, Tried
from vrpfn.testing._search import Case, Laws, Tally, name_of, search
from vrpfn.testing._solutions import keys, solutions

Starts = st.SearchStrategy[Instance] | st.SearchStrategy[tuple[Instance, Solution]]

_MOST_MOVES = 24  # tried in each case
_SECOND_LOOK = 200  # cases; a move that seldom applies is not failed on fewer


@runtime_checkable
class Listed(Protocol):
    """Moves that can be listed, priced and applied."""

    def moves(self, instance: Instance, solution: Solution, /) -> Iterable[Any]: ...
    def price(self, instance: Instance, solution: Solution, move: Any, /) -> float: ...
    def apply(self, instance: Instance, solution: Solution, move: Any, /) -> Solution: ...


def check_step(
    step: Callable[[Key, Instance, Solution], Solution],
    *,
    change: Callable[[Key, Instance, Solution], float] | None = None,
    removes: bool = False,
    inserts: bool = False,
    keeps_feasible: bool = False,
    partial: bool = False,
    shared: bool = False,
    instances: Starts | None = None,
    examples: int = 100,
    seed: int = 0,
) -> Tried:
    """Raise `LawError` unless the step keeps every customer, leaves its input alone and repeats under a key.

    `change` takes the step's arguments and predicts its change of the objective; a neighbourhood's own prices are
    checked without it. A step that `removes` may leave customers out, and one that `inserts` may add unserved ones.

    >>> tried = check_step(lambda key, instance, solution: Solution(solution.routes[::-1]), examples=10)
    """
    __tracebackhide__ = True

    def laws(key: Key, instance: Instance, solution: Solution) -> Tally:
        served, before = set(solution.giant_tour), evaluate(instance, solution)
        result = pure_result(step, key, instance, solution)
        most = set(range(len(instance.customers))) if inserts else served
        after = keeps_customers(instance, set() if removes else served, most, result)
        priced = change is not None and predicts(before, after, change(key, instance, solution), result=result)
        if keeps_feasible and before.feasible and not after.feasible:
            raise Broken("keeps feasible", f"spoils a feasible plan: {after.violations[0]}", result=result)
        listed = _move_laws(step, key, instance, solution) if isinstance(step, Listed) else Tally()
        return Tally(listed.moves + (result != solution), listed.prices + priced)

    if not callable(step):
        raise InputError(f"a step is a function (key, instance, solution), not {step!r:.40}")
    run = _search_prices if change is not None or isinstance(step, Listed) else search
    return run(step, laws, _cases(instances, partial or inserts, shared), examples, seed)


def check_neighbourhood(
    neighbourhood: Listed,
    *,
    partial: bool = False,
    shared: bool = False,
    instances: Starts | None = None,
    examples: int = 100,
    seed: int = 0,
) -> Tried:
    """Raise `LawError` unless each of `.moves` keeps every customer under `.apply`, at the change that `.price` gives.

    A neighbourhood that has no move in any case fails too, since nothing was learnt about it.

    >>> from vrpfn.moves import two_opt
    >>> check_neighbourhood(two_opt(), examples=10).moves > 0
    True
    """
    __tracebackhide__ = True

    def laws(key: Key, instance: Instance, solution: Solution) -> Tally:
        return _move_laws(neighbourhood, key, instance, solution)

    if not isinstance(neighbourhood, Listed):
        raise InputError(f"a neighbourhood has the methods moves, price and apply, and {neighbourhood!r:.40} does not")
    return _search_prices(neighbourhood, laws, _cases(instances, partial, shared), examples, seed)


def _search_prices(part: object, laws: Laws, cases: st.SearchStrategy[Case], examples: int, seed: int) -> Tried:
    """As `search`, but it is a failure to judge no price."""
    __tracebackhide__ = True
    tried = search(part, laws, cases, examples, seed)
    if not tried.prices and examples < _SECOND_LOOK:
        tried = search(part, laws, cases, _SECOND_LOOK, seed)
    if not tried.prices:
        lack = "no price that could be judged" if tried.moves else "no move"
        advice = "give it `instances` on which it acts, more `examples`, or `partial` or `shared` solutions"
        raise LawError("is tried", f"{name_of(part)} had {lack} in {tried.cases} cases: {advice}", {})
    return tried


def _move_laws(neighbourhood: Listed, key: Key, instance: Instance, solution: Solution) -> Tally:
    served, before = set(solution.giant_tour), evaluate(instance, solution)
    moves = pure_result(lambda *given: tuple(neighbourhood.moves(*given)), instance, solution)

    def make(instance: Instance, solution: Solution, move: Any) -> tuple[float, Solution]:
        return neighbourhood.price(instance, solution, move), neighbourhood.apply(instance, solution, move)

    chosen, prices = key.numpy().permutation(len(moves))[:_MOST_MOVES], 0
    for turn, at in enumerate(chosen):
        move = moves[at]
        try:
            # Purity costs three calls and a copy, so it is tried on a few of the moves.
            price, result = pure_result(make, instance, solution, move) if turn < 2 else make(instance, solution, move)
            prices += predicts(before, keeps_customers(instance, served, served, result), price, result=result)
        except Broken as fault:
            raise Broken(fault.law, fault.detail, move=move, **fault.more) from None
    return Tally(len(chosen), prices)


def _cases(starts: Starts | None, partial: bool, shared: bool) -> st.SearchStrategy[Case]:
    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        key = draw(keys())
        start: Any = draw(_instances.instances() | _instances.planted_instances() if starts is None else starts)
        if isinstance(start, Instance):
            start = start, draw(solutions(start, partial=partial, shared=shared))
        return {"key": key, "instance": start[0], "solution": start[1]}

    return cases()
