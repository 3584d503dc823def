"""The kernels' prices of routes that belong to no plan."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vrpfn._kernels._step import workspace
from vrpfn.model import Instance, Route, Solution
from vrpfn.model._fields import Floats
from vrpfn.model._solution import check_references


def route_prices(instance: Instance, routes: Sequence[Route]) -> Floats:
    """What each route, none of them empty, would make the objective by itself; infinite if it breaks a rule."""
    return _priced(instance, routes)[0]


def own_terms(instance: Instance, routes: Sequence[Route]) -> tuple[Floats, Floats]:
    """The cost and the excess of each route under the instance's one rule of the user's, as the kernels find them."""
    _, costs, excesses, weight = _priced(instance, routes)
    return costs, excesses / weight


def _priced(instance: Instance, routes: Sequence[Route]) -> tuple[Any, ...]:
    check_references(instance, Solution(tuple(routes)))
    with workspace(instance, Solution()) as space:
        from vrpfn._kernels.pricing.routes import price_routes
        from vrpfn._kernels.runtime.structs import layout
        from vrpfn._kernels.state.routes import OwnRule

        space.write(instance, routes)
        space.run(price_routes)
        sizes = np.array([3 + len(route.customers) + len(route.reloads) for route in routes], np.int64)
        weight = layout(OwnRule).from_address(space.w.problem.own_rules[0]).weight if instance.own_rules else 1.0
        return *(space.reals[sizes.cumsum() - sizes + at] for at in range(3)), weight
