"""Strategies for keys, tours and solutions."""

from collections import Counter

from attrs import evolve

from vrpfn.model import Instance, Key, Reload, Route, Solution
from vrpfn.model._solution import Tour, amounts_of
from vrpfn.testing._dice import ROLL, SHORT, Dice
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
    """Giant tours through all customers, which shrink towards the instance's own order. Pickups precede deliveries.

    >>> from hypothesis import find
    >>> find(tours(Instance.from_arrays([(0, 0), (1, 0), (2, 0)])), lambda tour: True)
    (0, 1)
    """

    def in_order(tour: list[int]) -> Tour:
        tour = list(tour)
        for pair in instance.pairs:
            first, second = sorted(map(tour.index, pair))
            tour[first], tour[second] = pair
        return tuple(tour)

    return st.permutations(range(len(instance.customers))).map(in_order)


def solutions(instance: Instance, *, partial: bool = False, shared: bool = False) -> st.SearchStrategy[Solution]:
    """Solutions that keep skills, regions, counts and home depots where they can, but may break any other rule.

    Each customer is served once. With `partial`, some may be left out; with `shared`, some may be divided between
    routes if the instance has `split_service`. Optional customers may be left out in any case, a group has one member
    served, a shipment is whole and in order on one trip, and vehicles reload as they may.

    >>> from hypothesis import find
    >>> find(solutions(Instance.from_arrays([(0, 0), (1, 0), (2, 0)])), lambda solution: True)
    Solution([Route((0, 1), vehicle_type=0, depot=0)])
    """
    return _solutions(instance, partial, shared and instance.split_service)


@st.composite
def _solutions(draw: st.DrawFn, instance: Instance, partial: bool, shared: bool) -> Solution:
    draft, groups = _Draft(instance, draw(st.sampled_from(_ROUTES))), set()
    rolls = [Dice(draw(ROLL)) for _ in instance.customers]
    for c, dice in sorted(enumerate(rolls), key=lambda pair: pair[1].below(256)):
        if c in draft.waiting:
            draft.deliver(c)
            continue
        order = _order_of(instance, c)
        skipped = dice.among(False, False, partial or _has_prize(instance, c))
        if skipped or instance.customers[c].group in groups:
            draft.waiting |= dict.fromkeys(order)
            continue
        groups |= {instance.customers[c].group} - {None}
        at = draft.join(dice, order, None)
        if len(order) == 2:
            draft.waiting |= dict.fromkeys(order, at)
        for _ in range(dice.below(3) if shared and len(order) == 1 and instance.demands[c] > 0 else 0):
            draft.divide(dice, c)
    if "reloads" not in instance.rules:
        return Solution(draft.routes)
    return Solution(_with_reloads(Dice(draw(ROLL)), instance, route) for route in draft.routes)


def _order_of(instance: Instance, c: int) -> tuple[int, ...]:
    return instance.pairs[instance._shipped[c]] if c in instance._shipped else (c,)


def _has_prize(instance: Instance, c: int) -> bool:
    return bool(instance.optional[c]) and instance.customers[c].group is None


class _Draft:
    """Routes that grow at their ends. Of a shipment's two turns, the first is for the pickup."""

    def __init__(self, instance: Instance, wanted: int) -> None:
        self.instance, self.wanted = instance, wanted
        self.routes: list[Route] = []
        self.waiting: dict[int, int | None] = {}  # the route of an order that has had a turn

    def deliver(self, c: int) -> None:
        if (at := self.waiting[c]) is not None:
            self._append(at, _order_of(self.instance, c)[1], None)

    def divide(self, dice: Dice, c: int) -> None:
        at = next(at for at, route in enumerate(self.routes) if c in route.customers)
        *others, whole = amounts_of(self.instance, self.routes[at])
        part = whole * (1 + dice.below(3)) / 4
        if self.join(dice, (c,), part) is not None:
            self.routes[at] = evolve(self.routes[at], amounts=(*others, whole - part))

    def join(self, dice: Dice, order: tuple[int, ...], part: float | None) -> int | None:
        """Append a visit to a route or start one. A second visit, which brings a `part`, is made only where it fits."""
        instance, routes, kinds = self.instance, self.routes, self.instance.vehicle_types
        used = Counter(route.vehicle_type for route in routes)
        able = [k for k, kind in enumerate(kinds) if all(kind.can_serve(instance.customers[c]) for c in order)]
        spare = [k for k in able if (count := kinds[k].count) is None or used[k] < count]
        fitting = [at for at, route in enumerate(routes) if route.vehicle_type in able and self._fits(route, order)]
        if part is not None and not fitting and not spare:
            return None
        if fitting and not (spare and (dice.among(False, False, False, False, True) or len(routes) < self.wanted)):
            at = dice.among(*fitting)
        else:
            k = dice.among(*(spare or able or range(len(kinds))))
            at = len(routes)
            routes.append(Route((), vehicle_type=k, depot=dice.among(*instance.depots_of(k))))
        self._append(at, order[0], part)
        return at

    def _fits(self, route: Route, order: tuple[int, ...]) -> bool:
        everyone = [end for c in (*route.customers, *order) for end in _order_of(self.instance, c)]
        regions = {self.instance.customers[c].region for c in everyone} - {None}
        return order[0] not in route.customers and len(regions) < 2

    def _append(self, at: int, c: int, part: float | None) -> None:
        route, amount = self.routes[at], self.instance._demands[c] if part is None else part
        whole = part is None and route.amounts is None
        amounts = None if whole else (*amounts_of(self.instance, route), amount)
        self.routes[at] = evolve(route, customers=(*route.customers, c), amounts=amounts)


def _with_reloads(dice: Dice, instance: Instance, route: Route) -> Route:
    """Reloads between some of the visits at which no shipment is aboard."""
    reloads: list[Reload] = []
    depots, shipped = instance.reload_depots_of(route.vehicle_type, route.depot), 0
    most = instance.vehicle_types[route.vehicle_type].max_trips - 1
    for position, c in enumerate(route.customers[:SHORT][:-1] if depots else (), 1):
        shipped += c in instance._shipped and (1 if c == _order_of(instance, c)[0] else -1)
        depot = dice.among(*[None] * len(depots), *depots)
        if depot is not None and not shipped and len(reloads) < most:
            reloads.append(Reload(position, depot))
    return evolve(route, reloads=reloads)
