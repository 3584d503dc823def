"""Vehicles as ants: each with its region and its route so far."""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from typing import Any

import attrs

from vrpfn.jax._layout import region_names
from vrpfn.model import InputError, Instance, Route, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import field
from vrpfn.model._solution import check_references


def _names(value: Any, name: str) -> tuple[str | None, ...]:
    return tuple(None if region is None else fields.label(region, name) for region in fields.items(value, name))


@attrs.frozen(repr=False)
class Deployment:
    """A route, which may be empty, and a region for every vehicle of a fleet, in the order of their types.

    The region is `None` only where the instance names none.

    >>> Deployment([Route([1, 0]), Route([])], ["north", "south"]).solution
    Solution([Route((1, 0), vehicle_type=0, depot=0)])
    """

    routes: tuple[Route, ...] = field(fields.records(Route))
    regions: tuple[str | None, ...] = field(_names)

    def __attrs_post_init__(self) -> None:
        if len(self.routes) != len(self.regions):
            raise InputError(f"a deployment of {len(self.routes)} routes has {len(self.regions)} regions")

    @property
    def solution(self) -> Solution:
        """The routes that serve somebody."""
        return Solution(self.routes)

    def following(self, solution: Solution) -> Deployment:
        """These vehicles on the routes of a changed plan; each goes to the one of its type that had most of it.

        >>> Deployment([Route([0]), Route([1, 2])], [None, None]).following(Solution([Route([2, 1, 0])])).routes
        (Route((), vehicle_type=0, depot=0), Route((2, 1, 0), vehicle_type=0, depot=0))
        """
        owners = {customer: at for at, route in enumerate(self.routes) for customer in route.customers}
        taken: dict[int, Route] = {}
        for route in solution.routes:
            shares = Counter(owners.get(customer) for customer in route.customers)
            same_type = (at for at, own in enumerate(self.routes) if own.vehicle_type == route.vehicle_type)
            if free := [at for at in same_type if at not in taken]:
                taken[max(free, key=shares.__getitem__)] = route
        routes = (taken.get(at) or Route((), vehicle_type=own.vehicle_type) for at, own in enumerate(self.routes))
        return Deployment(tuple(routes), self.regions)

    def __repr__(self) -> str:
        return f"Deployment({len(self.routes)} vehicles, {sum(len(route.customers) for route in self.routes)} visits)"


@lru_cache(maxsize=4)
def counts_of(instance: Instance) -> tuple[int, ...]:
    """The vehicles of each type; more than one for each customer are of no use."""
    most = len(instance.customers)
    return tuple(most if kind.count is None else min(kind.count, most) for kind in instance.vehicle_types)


@lru_cache(maxsize=4)
def regions_of(instance: Instance) -> tuple[str | None, ...]:
    return region_names(instance) or (None,)


def region_numbers(instance: Instance, deployment: Deployment) -> list[int]:
    """The number of each vehicle's region, once the deployment is known to belong to this instance."""
    if not isinstance(deployment, Deployment):
        raise InputError(f"expected a Deployment, not {deployment!r:.60}")
    check_references(instance, deployment.solution)
    counts, numbers = counts_of(instance), {name: number for number, name in enumerate(regions_of(instance))}
    if [route.vehicle_type for route in deployment.routes] != [k for k, n in enumerate(counts) for _ in range(n)]:
        raise InputError(f"a deployment needs a route for each vehicle, by type, and the types have {counts} vehicles")
    for region in deployment.regions:
        if region not in numbers:
            raise InputError(f"the deployment has the region {region!r}, but the instance has {list(numbers)!r:.80}")
    return [numbers[region] for region in deployment.regions]
