"""Steps that take customers out of their routes. A shared customer leaves all of them, and a shipment goes whole.

A `count` is a number, or a pair between which each call draws one.
"""

from vrpfn._kernels._step import Builtin, written
from vrpfn.model import InputError
from vrpfn.model._fields import amount, within

Count = int | tuple[int, int]


def counts(count: Count) -> dict[str, float]:
    ends = count if isinstance(count, tuple | list) else (count, count)
    if len(ends) != 2 or within(ends[0], "count", 0) > within(ends[1], "count", 0):
        raise InputError(f"count must be a number, or a pair (fewest, most), not {count!r:.40}")
    return {"fewest": ends[0], "most": ends[1]}


def remove_random(*, count: Count = 10) -> Builtin:
    """Remove `count` customers from anywhere.

    >>> len(remove_random(count=2)(key, instance, solution).giant_tour)
    4
    """
    return Builtin(written(remove_random, count=count), "ruin.remove_random", counts(count))


def remove_nearby(*, count: Count = 10) -> Builtin:
    """Remove a random customer and those nearest to it, `count` in all.

    >>> len(remove_nearby(count=3)(key, instance, solution).giant_tour)
    3
    """
    return Builtin(written(remove_nearby, count=count), "ruin.remove_nearby", counts(count))


def remove_worst(*, count: Count = 10, greed: float = 3.0) -> Builtin:
    """Remove `count` customers whose going saves much (Ropke and Pisinger 2006).

    Each is drawn at the share `uniform ** greed` of the ranking, so 1 is a random removal.

    >>> unserved(instance, remove_worst(count=1, greed=100)(key, instance, solution))
    (3,)
    """
    numbers = counts(count) | {"greed": within(greed, "greed", 1.0)}
    return Builtin(written(remove_worst, count=count, greed=greed), "ranked.remove_worst", numbers)


def remove_related(
    *, count: Count = 10, greed: float = 6.0, distance: float = 9.0, time: float = 3.0, demand: float = 2.0
) -> Builtin:
    """Remove `count` customers who are like each other (Shaw 1998), drawn as in `remove_worst`.

    `distance`, `time` and `demand` weigh the gaps between two places, their windows' middles and their demands.

    >>> len(remove_related(count=(2, 4))(key, instance, solution).giant_tour) in (2, 3, 4)
    True
    """
    weights = {"distance": distance, "time": time, "demand": demand}
    numbers = counts(count) | {f"by_{name}": amount(weight, name) for name, weight in weights.items()}
    text = written(remove_related, count=count, greed=greed, **weights)
    return Builtin(text, "ranked.remove_related", numbers | {"greed": within(greed, "greed", 1.0)})


def remove_strings(*, mean: float = 10, longest: int = 10) -> Builtin:
    """Remove strings of up to `longest` visits from routes near one customer, about `mean` customers in all.

    This is the removal of Christiaens and Vanden Berghe (2020). Broken routes and unserved customers attract it.

    >>> len(remove_strings()(key, instance, solution).giant_tour) < 6
    True
    """
    numbers = {"mean": within(mean, "mean", 1.0), "longest": within(longest, "longest", 1)}
    return Builtin(written(remove_strings, mean=mean, longest=longest), "ruin.remove_strings", numbers)


def cross_strings(*, mean: float = 10, longest: int = 10) -> Builtin:
    """As `remove_strings`; then two of those routes exchange their tails at the gaps, if any two gain by it.

    Tails that windows or loads keep apart often fit while the strings are out.

    >>> len(cross_strings()(key, instance, solution).giant_tour) < 6
    True
    """
    numbers = {"mean": within(mean, "mean", 1.0), "longest": within(longest, "longest", 1)}
    return Builtin(written(cross_strings, mean=mean, longest=longest), "strings.cross_strings", numbers)


def remove_route(*, among: int = 1) -> Builtin:
    """Remove a whole route: the least loaded `among` so many random ones.

    >>> len(remove_route()(key, instance, solution).routes)
    1
    """
    return Builtin(written(remove_route, among=among), "ruin.remove_route", {"among": within(among, "among", 1, 1000)})
