"""A scratch copy of a plan, lent to one call at a time."""

import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from vrpfn._kernels import _codes as codes
from vrpfn._kernels._build import build, visits_needed
from vrpfn._kernels._tables import Tables, tables_of
from vrpfn._kernels._tasks import perform
from vrpfn._kernels.runtime.memory import Memory, address, span
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model._solution import check_references, plain_route


class Workspace:
    """The structs of one instance. `w` is the `Work` struct, and `call` gives the kernels a task."""

    def __init__(self, instance: Instance, tables: Tables, visits: int) -> None:
        self._memory, self._perform, self.visits = Memory(), perform(), visits
        self._memory.keep(tables)
        self.w, blanks = build(self._memory, instance, tables, visits)
        self._address, self._demands = address(self.w), instance.demands.tolist()
        self.reserve(4 * visits + len(blanks) + 256)
        self.numbers[: len(blanks)] = blanks
        self.call(codes.SET_UP)

    def call(self, task: int, first: int = 0, second: int = 0) -> int:
        return self._perform(self._address, task, first, second)

    def reserve(self, size: int) -> None:
        """Make `numbers` and `reals`, through which lists pass, this long."""
        self.numbers, self.reals = np.zeros(size, np.int64), np.zeros(size)
        self.w.numbers, self.w.reals = span(self.numbers), span(self.reals)

    def enforce_rules(self) -> None:
        """Price the least breach of a rule above leaving a customer unserved."""
        w = self.w
        w.relaxed, w.lending, w.strain, w.steepness, w.fault_price = False, False, 0.0, 0.0, 2 * w.absent
        w.load_price = w.time_price = 2e6 * w.absent

    def load(self, instance: Instance, solution: Solution) -> None:
        check_references(instance, solution)
        numbers: list[int] = []
        for route in solution.routes:
            numbers += (route.vehicle_type, route.depot, len(route.customers), *route.customers)
        if len(numbers) - 3 * len(solution.routes) > self.visits:
            raise InputError("it has more visits than the instance can need")
        self.numbers[: len(numbers)], self.reals[: len(numbers)], self.w.given = numbers, -1.0, len(numbers)
        at = 0
        for route in solution.routes:
            at += 3 + len(route.customers)
            if route.amounts:
                self.reals[at - len(route.customers) : at] = np.maximum(route.amounts, 0.0)
        if fault := self.call(codes.LOAD):
            cause = "is visited too often" if fault == codes.REPEATED else "gets amounts that are not its demand"
            raise InputError(f"customer {instance.customers[self.w.given].id!r} {cause}")

    def set_tour(self, tour: tuple[int, ...]) -> None:
        self.numbers[: len(tour)] = tour
        self.call(codes.SET_TOUR, len(tour))

    def solution(self, task: int = codes.EXPORT) -> Solution:
        size = self.call(task)
        numbers, routes, at = self.numbers[:size].tolist(), [], 0
        while at < size:
            first, end = at + 3, at + 3 + numbers[at + 2]
            customers = tuple(numbers[first:end])
            amounts = self._amounts(customers, first) if self.w.sharing else None
            routes.append(plain_route(customers, numbers[at], numbers[at + 1], amounts))
            at = end
        return Solution(tuple(routes))

    def _amounts(self, customers: tuple[int, ...], first: int) -> tuple[float, ...] | None:
        amounts = self.reals[first : first + len(customers)].tolist()
        return None if amounts == [self._demands[customer] for customer in customers] else tuple(amounts)

    def standing(self) -> tuple[float, ...]:
        """The price of what the plan breaks, its objective, and under makespan its total time."""
        self.call(codes.STANDING)
        return tuple(self.reals[:3].tolist())


_idle: dict[int, tuple[Tables, int, list[Workspace]]] = {}


@contextmanager
def lend(instance: Instance, solution: Solution) -> Iterator[Workspace]:
    """A workspace that holds this solution and enforces every rule. It is kept for the instance's next call."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {instance!r:.60}")
    check_references(instance, solution)
    if id(instance) not in _idle:
        _idle[id(instance)] = tables_of(instance), visits_needed(instance), []
        weakref.finalize(instance, _idle.pop, id(instance), None)
    tables, visits, idle = _idle[id(instance)]
    visits = max(visits, sum(len(route.customers) for route in solution.routes))
    space = _take(idle, visits) or Workspace(instance, tables, visits)
    space.enforce_rules()
    space.w.centre = 0
    try:
        space.load(instance, solution)
    except InputError as error:
        raise InputError(f"the solution cannot be worked on: {error}") from None
    yield space
    idle.append(space)


def _take(idle: list[Workspace], visits: int) -> Any:
    try:
        space = idle.pop()
    except IndexError:
        return None
    return space if space.visits >= visits else None
