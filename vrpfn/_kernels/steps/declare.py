"""How a step or a neighbourhood is declared: once, as a kernel with named parameters.

`Builtin(text, "ruin.remove_strings", ...)` names it, and its options reach the parameters of the same names.
"""

import typing
from collections.abc import Callable
from typing import Any, NamedTuple

from vrpfn._kernels._codes import NEAR_VISITS
from vrpfn._kernels.runtime.jit import Entry, inner, kernel
from vrpfn._kernels.state.routes import Visit
from vrpfn._kernels.state.work import Node, Work


class Declared(NamedTuple):
    code: Entry
    parameters: tuple[str, ...]
    inserts: bool = False  # whether it may serve the unserved
    slow: bool = False  # whether its time grows with the instance
    between: int = -1  # for a neighbourhood, what its moves are listed for


def step(*, inserts: bool = False, slow: bool = False, needs_routes: bool = True) -> Callable[[Any], Declared]:
    """Declare `(w, numbers...)`. With `node` it sees its parts and phase; if it returns true, it goes on."""

    def declare(function: Any) -> Declared:
        hints = typing.get_type_hints(function)
        given, parameters = _arguments(hints)
        body = f"if not ({not needs_routes} or w.plan.count): return False; "
        body = (
            body.replace("; ", "\n    ")
            + f"more = declared({given})\n    return {'more' if hints['return'] is bool else False}"
        )
        return Declared(_wrapper(function, "w: Work, node: Node) -> bool", body), parameters, inserts, slow)

    return declare


def neighbourhood(variants: Any = None, *, between: int = NEAR_VISITS) -> Callable[[Any], Declared]:
    """Declare `(w, u, v, variant, numbers...)`. `variants(w, u, v, numbers...)` counts them; by default one."""

    def declare(function: Any) -> Declared:
        given, parameters = _arguments(typing.get_type_hints(function))
        count = f"variants({given.replace(', variant', '')})" if variants else "int(v.route.index >= 0)"
        body = f"if variant < 0: return {count}\n    w.scratch.change_count = 0\n    return int(declared({given}))"
        signature = "w: Work, node: Node, u: Visit, v: Visit, variant: int) -> int"
        return Declared(
            _wrapper(function, signature, body, variants=variants and inner(variants)), parameters, between=between
        )

    return declare


def _arguments(hints: dict[str, Any]) -> tuple[str, tuple[str, ...]]:
    """The text of a call's arguments, and the names of those that come from the step's numbers."""
    passed = [name for name in hints if name in ("w", "node", "u", "v", "variant")]
    parameters = tuple(name for name in hints if name not in (*passed, "return"))
    numbers = [f"{hints[name].__name__}(node.numbers[{at}])" for at, name in enumerate(parameters)]
    return ", ".join(passed + numbers), parameters


def _wrapper(function: Any, signature: str, body: str, **names: Any) -> Entry:
    """All steps are called through one signature. Numba cannot spread a span over arguments, so this spells it."""
    name = f"run_{function.__name__}"
    scope = {
        "__name__": function.__module__,
        "Work": Work,
        "Node": Node,
        "Visit": Visit,
        "declared": kernel(function),
        **names,
    }
    exec(f"def {name}({signature}:\n    {body}", scope)
    return Entry(scope[name], function)
