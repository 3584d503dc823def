"""A user's removal, order, score or neighbourhood for `steps.users` to call: compiled, or else in Python."""

import functools
import weakref
from collections.abc import Callable
from typing import Any

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._step import Own, name_of
from vrpfn._kernels._view import PlanView, ask
from vrpfn._kernels.bridge.own_functions import bound, compiled_once
from vrpfn._kernels.runtime import foreign
from vrpfn._kernels.runtime.handles import caller, handle, twin
from vrpfn._kernels.state.random import fold, fraction
from vrpfn._kernels.steps.users import answer
from vrpfn.model import Key, StepError

_made: dict[int, tuple[int, Any]] = {}


def _removal(function: Any, view_at: Any, key_of: Any, fault: str) -> Any:
    def run(address: int, seed: int, first: int, second: int, third: int, fourth: int) -> float:
        plan = view_at(address)
        for customer in function(key_of(seed), plan):
            if customer != int(customer):
                raise StepError(fault)
            plan._number(codes.MARK, int(customer), 0, 0, 0)
        return 0.0

    return run


def _order(function: Any, view_at: Any, key_of: Any, fault: str) -> Any:
    def run(address: int, seed: int, customer: int, second: int, third: int, fourth: int) -> float:
        rank = 1.0 * function(key_of(seed), view_at(address), customer)
        if rank != rank:
            raise StepError(fault)
        return min(max(rank, -1e300), 1e300)

    return run


def _score(function: Any, view_at: Any, key_of: Any, fault: str) -> Any:
    def run(address: int, seed: int, customer: int, route: int, position: int, price: float) -> float:
        score = 1.0 * function(key_of(seed), view_at(address), customer, route, position, price)
        if score != score:
            raise StepError(fault)
        return score

    return run


def _neighbourhood(function: Any, view_at: Any, key_of: Any, fault: str) -> Any:
    def run(address: int, seed: int, customer: int, other: int, wanted: int, fourth: int) -> float:
        """Lay the wanted move out, and give the number of its routes; with none wanted, give the number of moves."""
        plan, count = view_at(address), 0
        for move in function(plan, customer, other):
            if count == wanted:
                side = 0
                for route in move:
                    for piece in route:
                        if plan._number(codes.PIECE, piece.route, piece.start, piece.stop, 2 * side + piece.reverse):
                            raise StepError(fault)
                    side += 1
                return 1.0 * side
            count += 1
        return 1.0 * count if wanted < 0 else -1.0

    return run


_ROLES: dict[str, tuple[Callable[..., Any], int, str]] = {  # with the number of arguments, and the words for a fault
    "removal": (_removal, 2, "gave a customer that is not a whole number"),
    "order": (_order, 3, "returned NaN"),
    "score": (_score, 6, "returned NaN"),
    "neighbourhood": (_neighbourhood, 3, "listed a move with a route too many, or more than 8 pieces in one"),
}


@functools.cache
def _compiled_arguments() -> tuple[Any, Any]:
    """How compiled code makes a view and a key, whose methods give what Python's do."""
    (view_at, address_of), add_to_view = handle("PlanView")
    call = caller(answer.address, 6)
    twin(
        ask,
        lambda plan, question, first, second, third, fourth: call(
            (address_of(plan), question, first, second, third, fourth)
        ),
    )
    add_to_view({name: method for name, method in vars(PlanView).items() if not name.startswith("__")})
    (key_of, seed_of), add_to_key = handle("Key")
    add_to_key(
        {
            "fold": lambda key, index: key_of(fold(seed_of(key), index)),
            "uniform": lambda key: fraction(fold(seed_of(key), 0)),
            "split": lambda key, count=2: [key_of(fold(seed_of(key), index)) for index in range(count)],
        }
    )
    return view_at, key_of


def view_of(address: int) -> PlanView:
    return PlanView(functools.partial(answer(), address))


def _in_python(make: Callable[..., Any], function: Any, fault: str) -> tuple[int, Any]:
    @functools.wraps(make(function, view_of, Key, fault))
    def run(address: int, *numbers: Any) -> float:
        plan = view_of(address)
        try:
            return make(function, lambda address: plan, Key, fault)(address, *numbers)
        finally:
            plan._answer = None

    callback = foreign.callback(run)
    return foreign.callback_address(callback), callback


def address_of(own: Own) -> int:
    if id(own) not in _made:
        (make, count, fault), name = _ROLES[own.role], f"{own.role} {name_of(own.function)}"

        def compile_it() -> tuple[int, Any]:
            compiler = foreign.Compiler()
            function = compiler.part(bound(own.function, count))
            return compiler.address(make(function, *_compiled_arguments(), f"{name} {fault}")), compiler

        made = compiled_once(name, (own.function,), None, compile_it)
        _made[id(own)] = made or _in_python(make, own.function, f"{name} {fault}")
        weakref.finalize(own, _made.pop, id(own), None)
    return _made[id(own)][0]
