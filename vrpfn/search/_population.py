"""The population combinator."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any

import attrs

from vrpfn._kernels._step import Step, call_text, check_steps, name_of
from vrpfn.construct import order_crossover, random_tour
from vrpfn.model import InputError, Instance, Key, Solution, StepError, Tour
from vrpfn.model._solution import check_references, check_tour
from vrpfn.search._decode import decoded, without_choices
from vrpfn.search._search import Search
from vrpfn.search._state import State
from vrpfn.search._stop import StopLike, until
from vrpfn.search._survival import Individual, Population, chu_beasley, diverse_survivors, judged_individual, tournament
from vrpfn.search._terms import Terms
from vrpfn.split import optimal_split

Founders = Callable[[Key, Instance], Iterable[Tour | Solution]]
Crossover = Callable[[Key, Tour, Tour], Tour]
Split = Callable[[Instance, Tour], Solution]
Selection = Callable[[Key, Population], Individual]
Survival = Callable[[Key, Population, Individual], Iterable[Individual]]


def _random_tours(key: Key, instance: Instance) -> Iterator[Tour]:
    return (random_tour(own, instance) for own in key.split(25))


def evolve(
    step: Step,
    *,
    founders: Founders = _random_tours,
    select: Selection = tournament(),  # noqa: B008
    crossover: Crossover | Sequence[Crossover] = order_crossover,
    split: Split = optimal_split,
    survive: Survival = chu_beasley(),  # noqa: B008
    stop: StopLike | None = None,
) -> Search:
    """Breed a child an iteration: select two parents, cross their tours, split, apply `step`, and see who survives.

    `founders(key, instance)` gives the first population, by default 25 random tours: a tour is split and improved as
    a child is, and a solution joins as it is, as does the plan that the search starts from. Several crossovers take
    turns. Of the optional customers, the split gets those whom a parent serves, and one of each group.
    The default split makes single trips, and leaves reloads to `step`.

    >>> search = evolve(descend(shift(1), two_opt()), stop=iterations(20))
    >>> evaluate(instance, search(key, instance, solution)).objective
    41.0
    """
    crossovers = tuple(crossover) if isinstance(crossover, list | tuple) else (crossover,)
    parts: list[tuple[str, Any]] = [("founders", founders), ("select", select)]
    parts += [*(("crossover", each) for each in crossovers or [crossover]), ("split", split), ("survive", survive)]
    for name, part in parts:
        if not callable(part):
            raise InputError(f"{name} must be a function, not {part!r:.40}")
        if part in (tournament, chu_beasley, diverse_survivors):
            raise InputError(f"{name} takes a rule: call {part.__name__}() to make one")
    (step,) = check_steps((step,), "evolve")
    return _Evolution(step, founders, select, crossovers, split, survive, stop=stop)


@attrs.frozen(repr=False)
class _Evolution(Search):
    _step: Step
    _founders: Founders
    _select: Selection
    _crossovers: tuple[Crossover, ...]
    _split: Split
    _survive: Survival

    _needs_plan = False

    def _resume(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        if self.stop is None:
            raise InputError(f"{self!r:.200} would never end: give it a stop rule, such as stop=seconds(10)")
        return until(self.stop, self._generations(key, instance, start))

    def _generations(self, key: Key, instance: Instance, start: State) -> Iterator[State]:
        terms = start._terms
        cut = partial(self._split, without_choices(instance) if self._split is optimal_split else instance)
        raised = partial(self._raised, instance, cut, terms)
        given = judged_individual(instance, start.best, terms)
        state = attrs.evolve(given._state, pool=start.pool, lower_bound=start.lower_bound)
        members = {given.solution: given} if given.solution.routes else {}
        for founder in self._first_population(key.fold(0), instance, terms, raised):
            members.setdefault(founder.solution, founder)
            yield (state := state.advance(founder._state, iterations=0))
        if not members:
            raise StepError(f"founders {name_of(self._founders)} returned no tour and no solution")
        population = tuple(sorted(members.values()))
        for number in count():
            first, second, cross, improve, survive = key.fold(1).fold(number).split(5)
            mother, father = self._parent(first, population), self._parent(second, population)
            tour = self._crossed(number, cross, instance, mother.tour, father.tour)
            child = raised(improve, decoded(instance, tour, [mother.solution, father.solution]))
            population = self._survivors(survive, population, child)
            yield (state := state.advance(child._state))

    def _first_population(
        self, key: Key, instance: Instance, terms: Terms, raised: Callable[[Key, Tour], Individual]
    ) -> Iterator[Individual]:
        make, improve = key.split()
        founders = self._founders(make, instance)
        if not isinstance(founders, Iterable):
            raise StepError(f"founders {name_of(self._founders)} returned {founders!r:.40}, not several tours or plans")
        for number, founder in enumerate(founders):
            if isinstance(founder, Solution):
                yield judged_individual(instance, _plan("founders", self._founders, instance, (), founder), terms)
            else:
                tour = _tour("founders", self._founders, instance, founder)
                yield raised(improve.fold(number), decoded(instance, tour))

    def _parent(self, key: Key, population: Population) -> Individual:
        parent = self._select(key, population)
        if not isinstance(parent, Individual):
            raise StepError(f"selection {name_of(self._select)} returned {parent!r:.40}, not an individual")
        return parent

    def _crossed(self, number: int, key: Key, instance: Instance, first: Tour, second: Tour) -> Tour:
        crossover = self._crossovers[number % len(self._crossovers)]
        return _tour("crossover", crossover, instance, crossover(key, first, second))

    def _raised(
        self, instance: Instance, split: Callable[[Tour], Solution], terms: Terms, key: Key, tour: Tour
    ) -> Individual:
        cut = _plan("split", self._split, instance, tour, split(tour))
        improved = _plan("step", self._step, instance, cut.giant_tour, self._step(key, instance, cut))
        return judged_individual(instance, improved, terms)

    def _survivors(self, key: Key, population: Population, child: Individual) -> Population:
        returned = self._survive(key, population, child)
        if returned is population:
            return population
        left = tuple(returned) if isinstance(returned, Iterable) else ()
        if not left or not all(isinstance(member, Individual) for member in left):
            raise StepError(f"survival {name_of(self._survive)} returned {returned!r:.40}, not one or more individuals")
        return tuple(sorted(left))

    def __repr__(self) -> str:
        names = ", ".join(map(name_of, self._crossovers))
        crossover = _Text(names if len(self._crossovers) == 1 else f"[{names}]")
        parts = {"select": self._select, "crossover": crossover, "split": self._split, "survive": self._survive}
        founders = None if self._founders is _random_tours else self._founders
        return call_text("evolve", self._step, founders=founders, **parts, stop=self.stop)


class _Text(str):
    __repr__ = str.__str__


def _tour(role: str, part: Any, instance: Instance, returned: Any) -> Tour:
    try:
        tour = check_tour(instance, returned)
        if len(tour) < len(instance.customers):
            raise InputError(f"it has {len(tour)} of the {len(instance.customers)} customers")
    except InputError as error:
        raise StepError(f"{role} {name_of(part)} returned a broken tour: {error}") from None
    return tour


def _plan(role: str, part: Any, instance: Instance, given: Tour, returned: Any) -> Solution:
    """A part may fail to find room for a customer, but not drop one that could have a vehicle to itself."""
    try:
        check_references(instance, returned)
        served = set(returned.giant_tour)
        if not instance.split_service and sum(len(route.customers) for route in returned.routes) > len(served):
            raise InputError("it visits a customer twice")
        for lost in () if "limited_fleet" in instance.rules else sorted(set(given) - served):
            alone = not instance.optional[lost] and lost not in instance._shipped
            if alone and optimal_split(without_choices(instance), [lost]).routes:
                raise InputError(f"it drops customer {instance.customers[lost].id!r}")
    except InputError as error:
        raise StepError(f"{role} {name_of(part)} returned a broken solution: {error}") from None
    return returned
