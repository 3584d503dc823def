"""Time-limited solves that a replay can repeat. Where HiGHS is cut short, no second run stops at the same place."""

import math
from collections.abc import Callable
from typing import Any

from vrpfn.mip._highs import Budget, Found, optimum
from vrpfn.mip._program import Program
from vrpfn.model import Solution
from vrpfn.model._tape import decided, route_entry, route_from


def optimum_in_time(program: Program, budget: Budget, **options: Any) -> Found:
    """A relaxation's optimum, or nothing if time runs out. A replay solves again just those that were finished."""
    solved: list[Found] = []

    def finishes() -> bool:
        solved.append(optimum(program, budget, **options))
        return bool(solved[0].bound > -math.inf)

    if budget.deadline < math.inf and not decided("solved", finishes):
        return Found()
    return solved[0] if solved else optimum(program, budget._replace(deadline=math.inf), **options)


def plan_in_time(find: Callable[[], Solution | None], start: Solution | None, seconds: float) -> Solution | None:
    """The plan that `find` reaches in these seconds. A replay takes it from the record, which holds its new routes."""
    if seconds == math.inf:
        return find()
    known = start.routes if start else ()

    def entries() -> list[Any] | None:
        plan, numbers = find(), {route: number for number, route in enumerate(known)}
        if plan is None:
            return None
        return [numbers[route] if route in numbers else route_entry(route) for route in plan.routes]

    routes = decided("plan", entries)
    return None if routes is None else Solution(known[at] if isinstance(at, int) else route_from(at) for at in routes)
