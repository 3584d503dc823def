"""A ready-made check for rules of the user's own."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations, pairwise
from typing import Any

import numpy as np
from attrs import evolve

from vrpfn.model import InputError, Instance, Key, Route, Solution
from vrpfn.model._fields import Named
from vrpfn.model._own_rules import Leg
from vrpfn.model._solution import stops_of
from vrpfn.rules import RouteRule
from vrpfn.testing import _instances
from vrpfn.testing._hypothesis import st
from vrpfn.testing._laws import Broken, pure_result
from vrpfn.testing._report import LawError, Tried
from vrpfn.testing._search import Case, Tally, search
from vrpfn.testing._solutions import keys, solutions

_LONGEST = 7  # customers in a route that is drawn from a given instance
_MOST_JOINS = 20  # ways to cut one route in three


def check_rule(
    rule: RouteRule,
    *,
    instances: st.SearchStrategy[Instance] | Instance | None = None,
    examples: int = 100,
    seed: int = 0,
) -> Tried:
    """Raise `LawError` unless the rule is pure, its join is associative, and it gives the same when compiled.

    It is tried on routes of your instance, if `instances` is one. Otherwise its data are dealt out at random.

    >>> from vrpfn.rules import route_rule
    >>> length = route_rule(
    ...     visit=lambda vehicle, stop: 0.0,
    ...     join=lambda first, leg, second: first + leg.distance + second,
    ...     cost=lambda vehicle, route: route,
    ... )
    >>> check_rule(length, examples=10).prices > 0
    True
    """
    __tracebackhide__ = True

    def laws(instance: Instance, solution: Solution) -> Tally:
        from vrpfn._kernels.bridge.prices import own_terms

        routes, terms = [], []
        for route in solution.routes:
            fold = _Fold(instance, route)
            if all(math.isfinite(sum(leg)) for leg in fold.legs):
                routes.append(route)
                terms.append(fold.checked_terms())
        compiled = zip(*own_terms(instance, routes), strict=True) if routes else ()
        for route, plain, found in zip(routes, terms, compiled, strict=True):
            if not _close(plain, found):
                detail = (
                    "gives a cost and an excess of {:.10g} and {:.10g} in Python, but {:.10g} and {:.10g} when compiled"
                )
                raise Broken("compiles faithfully", detail.format(*plain, *found), route=route)
        return Tally(prices=len(routes))

    if not isinstance(rule, RouteRule):
        raise InputError(f"check_rule takes what route_rule returns, not {rule!r:.40}")
    cases = _routes_of(rule, instances) if isinstance(instances, Instance) else _plans(rule, instances)
    if not (tried := search(rule, laws, cases, examples, seed)).prices:
        raise LawError("is tried", f"{rule!r} met no route that could be driven in {tried.cases} cases", {})
    return tried


class _Fold:
    """One route as the instance's rule sees it."""

    def __init__(self, instance: Instance, route: Route) -> None:
        (self.rule,), ((stops, vehicles),), at = instance.own_rules, instance._rule_inputs, route.vehicle_type
        places, speed = stops_of(instance, route), instance.vehicle_types[at].speed
        self.route, self.vehicle, self.stops = route, vehicles[at], [stops[place] for place in places]
        self.legs = [
            Leg(instance.distance(a, b, vehicle_type=at), instance.duration(a, b, vehicle_type=at) / speed)
            for a, b in pairwise(places)
        ]

    def checked_terms(self) -> tuple[float, float]:
        try:
            state = pure_result(self.rule._begin, self.vehicle, self.stops[0])
            for leg, stop in zip(self.legs, self.stops[1:], strict=True):
                state = pure_result(self.rule._extend, self.vehicle, state, leg, stop)
            for cuts in self._cuts() if self.rule.join else ():
                self._associates(*cuts)
            return pure_result(self.rule._judge, self.vehicle, state)
        except Broken as fault:
            raise Broken(fault.law, fault.detail, route=self.route) from None

    def _cuts(self) -> Iterator[tuple[int, ...]]:
        """Three stretches in a row: of a stop each, and then ones that make up the route."""
        size = len(self.stops)
        yield from (tuple(range(first, first + 4)) for first in range(size - 2))
        wholes = [(0, *cuts, size) for cuts in combinations(range(1, size), 2)]
        yield from wholes[:: len(wholes) // _MOST_JOINS + 1]

    def _associates(self, *cuts: int) -> None:
        join: Any = self.rule.join
        (a, b, c), first, second = map(self._summary, pairwise(cuts)), self.legs[cuts[1] - 1], self.legs[cuts[2] - 1]
        left, right = join(join(a, first, b), second, c), join(a, first, join(b, second, c))
        if not _close(left, right):
            places = [[stop.index for stop in self.stops[start:end]] for start, end in pairwise(cuts)]
            detail = "has a join that is not associative: over the places a = {}, b = {} and c = {}, ".format(*places)
            raise Broken("associates", f"{detail}(a + b) + c is {left!r}, but a + (b + c) is {right!r}")

    def _summary(self, stretch: tuple[int, int]) -> Any:
        state = self.rule._begin(self.vehicle, self.stops[stretch[0]])
        for at in range(stretch[0] + 1, stretch[1]):
            state = self.rule._extend(self.vehicle, state, self.legs[at - 1], self.stops[at])
        return state


def _close(first: Any, second: Any) -> bool:
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(_close(first[name], second[name]) for name in first)
    if isinstance(first, tuple | list | np.ndarray) and isinstance(second, tuple | list | np.ndarray):
        return len(first) == len(second) and all(map(_close, first, second))
    if isinstance(first, float) or isinstance(second, float):
        return bool(np.isclose(first, second, rtol=1e-9, atol=1e-7, equal_nan=True))
    if hasattr(first, "__dict__") and type(first) is type(second):
        return _close(vars(first), vars(second))
    return bool(first == second)


def _plans(rule: RouteRule, instances: st.SearchStrategy[Instance] | None) -> st.SearchStrategy[Case]:
    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        instance = draw(_instances.instances(without=["missing_arcs"]) if instances is None else instances)
        first, second = draw(keys()).split()
        data = (
            _dealt(first, rule.customer_data, instance.customers),
            _dealt(second, rule.vehicle_data, instance.vehicle_types),
        )
        instance = evolve(instance, own_rules=[evolve(rule, customer_data=data[0], vehicle_data=data[1])])
        return {"instance": instance, "solution": draw(solutions(instance))}

    return cases()


def _dealt(key: Key, data: Mapping[str, Any], records: tuple[Any, ...]) -> Named[Any]:
    """Each column's own values, drawn anew for these records. Columns that are lists keep their rows together."""
    lots, dealt = key.numpy().random(len(records)), {}
    for name, column in data.items():
        values = np.array([*column.values(), False] if isinstance(column, Mapping) else column or [False])
        dealt[name] = tuple(values[(lots * len(values)).astype(int)].tolist())
    return Named(dealt)


def _routes_of(rule: RouteRule, instance: Instance) -> st.SearchStrategy[Case]:
    if not instance.customers:
        raise InputError("the instance has no customer to try the rule on")
    instance = evolve(instance, own_rules=[rule])

    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        kind = draw(st.integers(0, len(instance.vehicle_types) - 1))
        customers = st.lists(st.integers(0, len(instance.customers) - 1), min_size=1, max_size=_LONGEST, unique=True)
        route = Route(draw(customers), vehicle_type=kind, depot=draw(st.sampled_from(instance.depots_of(kind))))
        return {"instance": instance, "solution": Solution([route])}

    return cases()
