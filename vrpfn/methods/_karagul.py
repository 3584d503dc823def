"""Savings and sweep tours, cut greedily for a fleet of any size and mix (Karagül 2014)."""

from collections.abc import Callable, Iterator
from itertools import islice, product

import numpy as np

from vrpfn.construct import savings_tour, sweep_tour
from vrpfn.evaluation.batch import price_solutions
from vrpfn.methods._refuse import refuse
from vrpfn.model import Instance, Key, Solution, Tour
from vrpfn.model._fields import within
from vrpfn.search import State, StopLike, until
from vrpfn.split import karagul_split, ochi_split

_LARGEST_BATCHED = 200  # customers; beyond it, waiting for a batch of tours would overrun a short time limit


def karagul(
    key: Key, instance: Instance, *, stop: StopLike | None = None, start: Solution | None = None, rounds: int = 1
) -> Iterator[State]:
    """Cut savings and sweep tours by the least spare capacity. Each of the `rounds` sweeps from new angles.

    >>> from vrpfn.io import case
    >>> [state.objective for state in karagul(Key(1), case("karagul-sample-2"))]
    [3953.0]
    """
    return _method("karagul", karagul_split(instance), key, instance, stop, start, rounds)


def ochi(
    key: Key, instance: Instance, *, stop: StopLike | None = None, start: Solution | None = None, rounds: int = 1
) -> Iterator[State]:
    """As `karagul`, but cut by the least spare capacity times fixed cost.

    >>> from vrpfn.io import case
    >>> [state.objective for state in ochi(Key(1), case("karagul-sample-1"))]
    [2423.0]
    """
    return _method("ochi", ochi_split(instance), key, instance, stop, start, rounds)


def _method(
    name: str,
    split: Callable[[Tour], Solution],
    key: Key,
    instance: Instance,
    stop: StopLike | None,
    start: Solution | None,
    rounds: int,
) -> Iterator[State]:
    largest = instance.demands.max(initial=0)
    capacities = sorted({kind.capacity for kind in instance.vehicle_types if kind.capacity >= largest})
    refuse(name, instance, "makespan", "limited_fleet", *([] if capacities else ["split_service"]))
    rounds = within(rounds, "rounds", 1)
    constructions: list[Callable[..., Tour]] = [savings_tour, sweep_tour]
    builds = list(product(capacities or [largest], constructions))
    batch = len(builds) if len(instance.customers) <= _LARGEST_BATCHED else 1

    def cheapest(plans: list[Solution]) -> Solution:
        if len(plans) == 1:
            return plans[0]
        prices = price_solutions(instance, plans)
        return plans[np.lexsort((prices.objective, prices.violation))[0]]

    def states(state: State) -> Iterator[State]:
        for turn in map(key.fold, range(rounds)):
            plans = (split(build(turn.fold(at), instance, capacity=size)) for at, (size, build) in enumerate(builds))
            for done in range(batch, len(builds) + 1, batch):
                found = State.of(instance, cheapest(list(islice(plans, batch))))
                yield (state := state.advance(found, iterations=int(done == len(builds))))

    stream = states(State.of(instance, start or Solution()))
    return stream if stop is None else until(stop, stream)
