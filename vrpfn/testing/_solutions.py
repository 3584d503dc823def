"""Strategies for keys, tours and solutions."""

from collections import Counter

from attrs import evolve

from vrpfn.model import Instance, Key, Route, Solution
from vrpfn.model._solution import Tour, amounts_of
from vrpfn.testing._dice import ROLL, Dice
from vrpfn.testing._hypothesis import st

_ROUTES = (1, 2, 3, 3, 4)  # routes that are opened before any gets a second customer


def keys() -> st.SearchStrategy[Key]:
    """Keys, which shrink towards `Key(0)`.

    >>> from hypothesis import find
    >>> find(keys(), lambda key: True)
    Key(seed=0)
    """
    return st.integers(0, 2**64 - 1).map(Key)


def tours(instance: Instance) -> st.SearchStrategy[Tour]:
    """Giant tours through all customers, which shrink towards the instance's own order.

    >>> from hypothesis import find
    >>> find(tours(Instance.from_arrays([(0, 0), (1, 0), (2, 0)])), lambda tour: True)
    (0, 1)
    """
    return st.permutations(range(len(instance.customers))).map(tuple)


def solutions(instance: Instance, *, partial: bool = False, shared: bool = False) -> st.SearchStrategy[Solution]:
    """Solutions that keep skills, regions, counts and home depots where they can, but may break any other rule.

    Each customer is served once. With `partial`, some may be left out; with `shared`, some may be divided between
    routes if the instance has `split_service`.

    >>> from hypothesis import find
    >>> find(solutions(Instance.from_arrays([(0, 0), (1, 0), (2, 0)])), lambda solution: True)
    Solution([Route((0, 1), vehicle_type=0, depot=0)])
    """
    return _solutions(instance, partial, shared and instance.split_service)


@st.composite
def _solutions(draw: st.DrawFn, instance: Instance, partial: bool, shared: bool) -> Solution:
    routes: list[Route] = []
    wanted = draw(st.sampled_from(_ROUTES))
    rolls = [Dice(draw(ROLL)) for _ in instance.customers]
    for c, dice in sorted(enumerate(rolls), key=lambda pair: pair[1].below(256)):
        if dice.among(False, False, partial):
            continue
        demand = instance.customers[c].demand
        _join(dice, instance, routes, c, None, wanted)
        for _ in range(dice.below(3) if shared and demand > 0 else 0):
            at = next(at for at, route in enumerate(routes) if c in route.customers)
            *others, whole = amounts_of(instance, routes[at])
            part = whole * (1 + dice.below(3)) / 4
            if _join(dice, instance, routes, c, part, wanted):
                routes[at] = evolve(routes[at], amounts=(*others, whole - part))
    return Solution(tuple(routes))


def _join(dice: Dice, instance: Instance, routes: list[Route], c: int, part: float | None, wanted: int) -> bool:
    """Append a visit to a route or start one. A second visit, which brings a `part`, is made only where it fits."""
    kinds, customer = instance.vehicle_types, instance.customers[c]
    used = Counter(route.vehicle_type for route in routes)
    able = [k for k, kind in enumerate(kinds) if kind.can_serve(customer)]
    spare = [k for k in able if (count := kinds[k].count) is None or used[k] < count]
    fitting = [
        at
        for at, route in enumerate(routes)
        if route.vehicle_type in able
        and c not in route.customers
        and len({instance.customers[other].region for other in (*route.customers, c)} - {None}) < 2
    ]
    if part is not None and not fitting and not spare:
        return False
    if fitting and not (spare and (dice.among(False, False, False, False, True) or len(routes) < wanted)):
        at = dice.among(*fitting)
    else:
        k = dice.among(*(spare or able or range(len(kinds))))
        at = len(routes)
        routes.append(Route((), vehicle_type=k, depot=dice.among(*instance.depots_of(k))))
    route = routes[at]
    whole = part is None and route.amounts is None
    amounts = None if whole else (*amounts_of(instance, route), customer.demand if part is None else part)
    routes[at] = evolve(route, customers=(*route.customers, c), amounts=amounts)
    return True
