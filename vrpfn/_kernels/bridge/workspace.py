"""A scratch copy of a plan, lent to one call at a time."""

import ctypes
import math
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from vrpfn._kernels import _codes as codes
from vrpfn._kernels.bridge.build import SCOPE, build, visits_needed
from vrpfn._kernels.bridge.geometry import Geometry, geometry_of
from vrpfn._kernels.bridge.tasks import perform
from vrpfn._kernels.runtime.foreign import failures
from vrpfn._kernels.runtime.jit import Entry
from vrpfn._kernels.runtime.memory import Memory, address, column, span
from vrpfn._kernels.runtime.structs import layout
from vrpfn._kernels.state.routes import Vehicle
from vrpfn.model import InputError, Instance, Key, Reload, Route, Solution
from vrpfn.model._solution import amounts_of, check_references, plain_route, with_reloads

_NO_LIMIT = 2**62


class Conditions(NamedTuple):
    """What a search lets its steps do in this iteration. It travels with the key of a Python step."""

    instance: Instance
    prices: bytes
    rents: Any
    absences: Any
    began_from: Solution | None  # where customers are optional


class Workspace:
    """The structs of one instance. `w` is the `Work` struct, `call` gives the loop a task, `run` calls any entry."""

    def __init__(self, instance: Instance, geometry: Geometry, visits: int) -> None:
        self.memory, self.visits = Memory(), visits
        self.memory.keep(geometry)
        self.holds: Solution | None = None  # the plan, if nothing has changed it or the prices since it was loaded
        self.w, blanks = build(self.memory, instance, geometry, visits)
        self.address, self._demands = address(self.w), instance._demands
        first, count = self.w.problem.vehicles
        self._rents = column((layout(Vehicle) * count).from_address(first), "rent", float)
        self.reserve(5 * visits + len(blanks) + len(instance.depots) + 256)
        self.numbers[: len(blanks)] = blanks
        self.call(codes.SET_UP)

    def call(self, task: int) -> int:
        return self.run(perform, task)

    def run(self, kernel: Entry, *numbers: int) -> Any:
        result = kernel()(self.address, *numbers)
        if failures.error is not None:
            error, failures.error = failures.error, None
            raise error
        return result

    def reserve(self, size: int) -> None:
        """Make `numbers` and `reals`, through which lists pass, this long."""
        self.numbers, self.reals = np.zeros(size, np.int64), np.zeros(size)
        self.w.scratch.numbers, self.w.scratch.reals = span(self.numbers), span(self.reals)

    def enforce_rules(self) -> None:
        """Price the least breach of a rule above leaving a customer unserved."""
        prices, absent = self.w.prices, self.w.problem.absent
        ctypes.memset(address(prices), 0, ctypes.sizeof(prices))
        prices.fault, prices.most_routes, self.w.scratch.lending = 2 * absent, _NO_LIMIT, False
        self.count_absences(np.zeros(0))
        prices.affordable = math.inf
        prices.load = prices.time = prices.excess = 2e6 * absent

    def count_absences(self, absences: Any) -> None:
        self.absences, self.w.search.absences = absences, span(absences) if len(absences) else (0, 0)

    def conditions(self, instance: Instance) -> Conditions | None:
        prices, optional = self.w.prices, self.w.problem.optional
        if not (prices.relaxed or prices.centre or optional or len(self.absences) or instance.own_rules):
            return None
        began_from = self.solution(codes.EXPORT_CURRENT) if optional else None
        return Conditions(instance, bytes(prices), self._rents.copy(), self.absences.copy(), began_from)

    def adopt(self, conditions: Conditions) -> None:
        ctypes.memmove(address(self.w.prices), conditions.prices, len(conditions.prices))
        self._rents[:] = conditions.rents
        self.count_absences(conditions.absences)
        if conditions.began_from is not None:
            self.load(conditions.instance, conditions.began_from)
            self.call(codes.KEEP)

    def write(self, instance: Instance, routes: Sequence[Route]) -> None:
        """Put routes in `numbers` and `reals`, in the form in which the kernels export them."""
        numbers: list[int] = []
        amounts = []
        for route in routes:
            stops = (
                with_reloads(route, route.customers, (-1 - r.depot for r in route.reloads))
                if route.reloads
                else route.customers
            )
            numbers += (route.vehicle_type, route.depot, len(stops), *stops)
            if route.amounts:
                amounts.append(
                    (len(numbers) - len(stops), with_reloads(route, amounts_of(instance, route), [0.0] * len(stops)))
                )
        if len(numbers) > len(self.numbers):
            self.reserve(len(numbers))
        self.numbers[: len(numbers)], self.reals[: len(numbers)], self.w.scratch.given = numbers, -1.0, len(numbers)
        for first, own in amounts:
            self.reals[first : first + len(own)] = np.maximum(own, 0.0)

    def load(self, instance: Instance, solution: Solution) -> None:
        check_references(instance, solution)
        if sum(len(route.customers) for route in solution.routes) > self.visits:
            raise InputError("it has more visits than the instance can need")
        self.write(instance, solution.routes)
        if fault := self.call(codes.LOAD):
            cause = "is visited too often" if fault == codes.REPEATED else "gets amounts that are not its demand"
            raise InputError(f"customer {instance.customers[self.w.scratch.given].id!r} {cause}")

    def solution(self, task: int = codes.EXPORT) -> Solution:
        size = self.call(task)
        numbers, routes, at = self.numbers[:size].tolist(), [], 0
        while at < size:
            first, end = at + 3, at + 3 + numbers[at + 2]
            routes.append(
                self.route(numbers[at:end], self.reals[first:end].tolist() if self.w.problem.sharing else None)
            )
            at = end
        return Solution(tuple(routes))

    def route(self, row: list[int], amounts: list[float] | None = None) -> Route:
        """From a vehicle type, a depot, a size and that many stops."""
        stops = customers = row[3 : 3 + row[2]]
        reloads: list[Reload] = []
        if self.w.problem.reloading and min(stops) < 0:
            customers = [stop for stop in stops if stop >= 0]
            amounts = amounts and [amount for amount, stop in zip(amounts, stops, strict=True) if stop >= 0]
            for at, stop in enumerate(stops):
                if stop < 0:
                    reloads.append(Reload(at - len(reloads), -1 - stop))
        stated = tuple(amounts) if amounts and amounts != [self._demands[customer] for customer in customers] else None
        return plain_route(tuple(customers), row[0], row[1], stated, tuple(reloads))

    def standing(self) -> tuple[float, ...]:
        """The price of what the plan breaks, its objective, and under makespan its total time."""
        self.call(codes.STANDING)
        return tuple(self.reals[:3].tolist())


_idle: dict[int, tuple[Geometry, int, list[Workspace]]] = {}


@contextmanager
def lend(
    instance: Instance, solution: Solution, *, key: Key | None = None, reading: bool = False
) -> Iterator[Workspace]:
    """A workspace that holds this solution, and enforces every rule unless the key brings a search's conditions.

    It is kept for the instance's next call. After a call that is only `reading`, that need not load this plan again.
    """
    if id(instance) not in _idle:
        SCOPE.check(instance)
        _idle[id(instance)] = geometry_of(instance), visits_needed(instance), []
        weakref.finalize(instance, _idle.pop, id(instance), None)
    geometry, visits, idle = _idle[id(instance)]
    space = _take(idle)
    if not (reading and space and space.holds is solution):
        check_references(instance, solution)
        visits = max(visits, sum(len(route.customers) for route in solution.routes))
        space = space if space and space.visits >= visits else Workspace(instance, geometry, visits)
        space.enforce_rules()
        if key is not None and key._conditions is not None and key._conditions.instance is instance:
            space.adopt(key._conditions)
        try:
            space.load(instance, solution)
        except InputError as error:
            raise InputError(f"the solution cannot be worked on: {error}") from None
    space.holds = solution if reading else None
    yield space
    idle.append(space)


def _take(idle: list[Workspace]) -> Any:
    try:
        return idle.pop()
    except IndexError:
        return None
