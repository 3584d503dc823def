"""Steps that search for a good trade between two neighbouring routes, where full vehicles leave few that fit.

Each makes the best trade of its `tries`, even a slightly worse one than none, for an acceptance rule to judge. Trades
are compared by cost, load and duration; the one chosen is dropped if it breaks a rule further that is not relaxed.
"""

from vrpfn._kernels._step import Builtin, written
from vrpfn.model._fields import within


def cross_exchange(*, tries: int = 20) -> Builtin:
    """Exchange two strings of any length between routes, which may exchange or change their vehicles as well.

    A try begins the strings at two neighbours and finds their best ends (after Taillard et al. 1997).

    >>> sorted(cross_exchange()(key, instance, solution).giant_tour)
    [0, 1, 2, 3, 4, 5]
    """
    return Builtin(
        written(cross_exchange, tries=tries), "cross.cross_exchange", {"tries": within(tries, "tries", 1, 1000)}
    )


def swap_star(*, tries: int = 8) -> Builtin:
    """Exchange two visits between routes, each into the best position in its new route (Vidal 2022).

    A try finds the best partner for one visit in a neighbouring route.

    >>> sorted(swap_star()(key, instance, solution).giant_tour)
    [0, 1, 2, 3, 4, 5]
    """
    return Builtin(written(swap_star, tries=tries), "swap_star.swap_star", {"tries": within(tries, "tries", 1, 1000)})


def exchange_strings(*, tries: int = 30, longest: int = 4, neighbours: int = 20) -> Builtin:
    """Move or exchange strings of up to `longest` visits, or exchange tails, with windows and the makespan in mind.

    A try joins a visit to one of its `neighbours` in another route, and finds the best way to mend both routes.

    >>> sorted(exchange_strings()(key, instance, solution).giant_tour)
    [0, 1, 2, 3, 4, 5]
    """
    options = {"tries": tries, "longest": longest, "neighbours": neighbours}
    numbers = {name: within(value, name, 1, 1000) for name, value in options.items()}
    return Builtin(written(exchange_strings, **options), "strings.exchange_strings", numbers)
