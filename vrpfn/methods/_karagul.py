"""Savings and sweep tours, cut greedily for a fleet of any size and mix (Karagül 2014)."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from vrpfn.construct import savings_tour, sweep_tour
from vrpfn.evaluation.batch import price_solutions
from vrpfn.model import InputError, Instance, Key, Solution, Tour
from vrpfn.model._fields import items, within
from vrpfn.model._solution import check_tour
from vrpfn.rules import CLASSIC, Scope
from vrpfn.search import State, StopLike, until
from vrpfn.split import karagul_split, ochi_split
from vrpfn.split._residual import CUT_GREEDILY, OFF_THE_ROAD

Construction = Callable[[Key, Instance], Iterable[int]]
Tours = Iterable[Iterable[int] | Iterable[str] | Construction]

# At these sizes one tour is built and cut in about a second.
_SCOPE = Scope("the greedy methods", CUT_GREEDILY - {"makespan", "limited_fleet"}, largest=10_000)
_LARGEST_DRIVEN = 2000  # customers, where a route must be driven to be judged
_LARGEST_BATCHED = 200  # customers; beyond it, waiting for a batch of tours would overrun a short time limit


def karagul(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    rounds: int = 1,
    tours: Tours | None = None,
) -> Iterator[State]:
    """Cut savings and sweep tours by the least spare capacity. Each of the `rounds` sweeps from new angles.

    `tours` replace the paper's: each lists every customer, by position or by id, or is a construction.

    >>> from vrpfn.io import case
    >>> [state.objective for state in karagul(Key(1), case("karagul-sample-2"))]
    [3953.0]
    """
    return _method("karagul", karagul_split(instance), key, instance, stop, start, rounds, tours)


def ochi(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    rounds: int = 1,
    tours: Tours | None = None,
) -> Iterator[State]:
    """As `karagul`, but cut by the least spare capacity times fixed cost.

    >>> from vrpfn.io import case
    >>> [state.objective for state in ochi(Key(1), case("karagul-sample-1"))]
    [2423.0]
    >>> [state.objective for state in ochi(Key(1), case("karagul-sample-1"), tours=[list("732465")])]
    [2632.0]
    """
    return _method("ochi", ochi_split(instance), key, instance, stop, start, rounds, tours)


def _method(
    name: str,
    split: Callable[[Iterable[int]], Solution],
    key: Key,
    instance: Instance,
    stop: StopLike | None,
    start: Solution | None,
    rounds: int,
    tours: Tours | None,
) -> Iterator[State]:
    largest = instance.demands.max(initial=0)
    capacities = sorted({capacity for capacity in instance.capacities[:, 0].tolist() if capacity >= largest})
    honours = _SCOPE.honours if capacities else _SCOPE.honours - {"split_service"}
    most = _SCOPE.largest if instance.rules <= OFF_THE_ROAD else _LARGEST_DRIVEN
    Scope(f"method {name!r}", honours, largest=most).check(instance)
    rounds = within(rounds, "rounds", 1)
    builds = _papers_tours(capacities or [largest]) if tours is None else _given_tours(instance, tours)
    batch = len(builds) if len(instance.customers) <= _LARGEST_BATCHED and instance.rules <= CLASSIC else 1

    def cheapest(plans: list[Solution]) -> Solution:
        if len(plans) == 1:
            return plans[0]
        prices = price_solutions(instance, plans)
        return plans[np.lexsort((prices.objective, prices.violation))[0]]

    def states(state: State) -> Iterator[State]:
        for turn in map(key.fold, range(rounds)):
            plans = (split(build(turn.fold(at), instance)) for at, build in enumerate(builds))
            for done in range(batch, len(builds) + 1, batch):
                found = State.of(instance, cheapest(list(islice(plans, batch))))
                yield (state := state.advance(found, iterations=int(done == len(builds))))

    stream = states(State.of(instance, start or Solution()))
    return stream if stop is None else until(stop, stream)


def _papers_tours(capacities: list[float]) -> list[Construction]:
    constructions: list[Callable[..., Tour]] = [savings_tour, sweep_tour]
    return [partial(build, capacity=capacity) for capacity in capacities for build in constructions]


def _given_tours(instance: Instance, tours: Tours) -> list[Construction]:
    positions = {customer.id: at for at, customer in enumerate(instance.customers)}

    def checked(number: int, tour: Any) -> Tour:
        try:
            stops = items(tour, "a tour")
            if unknown := [stop for stop in stops if isinstance(stop, str) and stop not in positions]:
                raise InputError(f"there is no customer {unknown[0]!r}")
            found = check_tour(instance, [positions[stop] if isinstance(stop, str) else stop for stop in stops])
            if missing := set(positions.values()).difference(found):
                raise InputError(f"it lacks customer {instance.customers[min(missing)].id!r}")
        except InputError as error:
            raise InputError(f"tours, number {number}: {error}") from None
        return found

    def construction(number: int, tour: Any) -> Construction:
        if callable(tour):
            return lambda key, instance: checked(number, tour(key, instance))
        fixed = checked(number, tour)
        return lambda key, instance: fixed

    if not (given := items(tours, "tours")):
        raise InputError("tours must hold at least one tour")
    return [construction(number, tour) for number, tour in enumerate(given, 1)]
