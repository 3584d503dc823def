"""A Chu-Beasley genetic algorithm for several depots and a mixed fleet (Bolaños, Escobar and Echeverri 2018)."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle

from toolz import partition_all

from vrpfn.construct import lin_kernighan, nearest_tour, order_based_crossover, partially_mapped_crossover, random_tour
from vrpfn.model import Instance, Key, Solution, Tour
from vrpfn.model._fields import flag, within
from vrpfn.moves import reinsert, rotate, shift, swap, two_opt
from vrpfn.rules import CLASSIC, Scope
from vrpfn.search import State, StopLike, chain, chu_beasley, descend, evolve, iterations, tournament
from vrpfn.split import batch_split, limited_split, optimal_split

_SCOPE = Scope("method 'bolanos'", CLASSIC - {"makespan"}, largest=2000)
_LARGEST_BATCHED = 400  # customers; beyond it, waiting for a batch of tours would overrun a short time limit


def bolanos(
    key: Key,
    instance: Instance,
    *,
    stop: StopLike | None = None,
    start: Solution | None = None,
    population: int = 15,
    contestants: int = 2,
    distance: float = 0.1,
    neighbours: int = 10,
    wide_shifts: bool = False,
) -> Iterator[State]:
    """Evolve giant tours by PMX and OBX in turn, split each child and improve it by eight moves, 1,000 times.

    A parent is the best of `contestants`. To join the `population`, a child must differ from every member in more
    than the share `distance` of its links, or be the best yet. Moves pair a customer with its `neighbours` nearest.
    With `wide_shifts`, a shift may also reverse its string or open a route, which the paper's do not.

    >>> from vrpfn.io import case
    >>> *_, state = bolanos(Key(1), case("karagul-sample-1"), stop=iterations(20))
    >>> state.objective
    2222.0
    """
    _SCOPE.check(instance)
    wide = flag(wide_shifts, "wide_shifts")
    shifts = [shift(size, reverse=wide, opening=wide) for size in (1, 2, 3)]
    moves = *shifts, swap(1, 1), swap(2, 1), swap(2, 2), rotate(), two_opt()
    search = evolve(
        # Reinsertion acts only where no cut of the tour serves everyone.
        chain(reinsert(), descend(*moves, neighbours=neighbours)),
        founders=partial(_founders, size=within(population, "population", 1)),
        select=tournament(within(contestants, "contestants", 1)),
        crossover=[partially_mapped_crossover, order_based_crossover],
        split=limited_split(labels=20) if "limited_fleet" in instance.rules else optimal_split,
        survive=chu_beasley(distance=distance),
        stop=stop or iterations(1000),
    )
    return search.stream(key, instance, start or Solution())


def _founders(key: Key, instance: Instance, *, size: int) -> Iterator[Tour | Solution]:
    builds = zip(cycle([nearest_tour, random_tour, lin_kernighan]), map(key.fold, range(size)))
    tours = (build(own, instance) for build, own in builds)
    if instance.rules & {"limited_fleet", "missing_arcs", "split_service"}:
        yield from tours  # to be completed as children are
    elif len(instance.customers) > _LARGEST_BATCHED:
        yield from map(optimal_split(instance), tours)
    else:
        for batch in partition_all(16, tours):
            yield from batch_split(instance, batch)
