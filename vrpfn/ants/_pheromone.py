"""The pheromone of an ant colony system and its two updates (Yousefikhoshbakht, Didehvar and Rahmati 2015)."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from vrpfn.ants._values import check_shapes, fraction, trail_field
from vrpfn.evaluation import evaluate
from vrpfn.evaluation._schedule import stops_of
from vrpfn.evaluation.batch._arrays import rebuilt
from vrpfn.model import InputError, Instance, Solution
from vrpfn.model import _fields as fields
from vrpfn.model._fields import Floats, field
from vrpfn.model._solution import check_references

_LEAST_COST = 1e-9  # stands in for a plan that costs nothing


def _level(value: Any, name: str) -> float:
    if not fields.amount(value, name):
        raise InputError(f"{name} must be above zero")
    return float(value)


@attrs.frozen(repr=False)
class Pheromone:
    """A colony's trails, as read-only matrices.

    `arcs[i, j]` lies on the way from place `i` to place `j`. `vehicles[k, c]` lies on taking a vehicle of type `k`
    for a route that begins with customer `c`. Local updates wear both down towards `level`.

    >>> Pheromone(np.ones((3, 3)), np.ones((1, 2)), level=1)
    Pheromone(3 places, level=1)
    """

    arcs: Floats = trail_field(2)
    vehicles: Floats = trail_field(2)
    level: float = field(_level, kw_only=True)

    def __repr__(self) -> str:
        return f"Pheromone({len(self.arcs)} places, level={self.level:g})"

    __reduce__ = rebuilt


def check_pheromone(instance: Instance, pheromone: Pheromone) -> None:
    check_shapes(pheromone, Pheromone, **_shapes(instance))


def _shapes(instance: Instance) -> dict[str, tuple[int, int]]:
    places = len(instance.depots) + len(instance.customers)
    return {"arcs": (places, places), "vehicles": (len(instance.vehicle_types), len(instance.customers))}


def initial_pheromone(instance: Instance, *, cost: float = 1.0) -> Pheromone:
    """Even trails at the level 1 / (customers x `cost`), where `cost` is that of a first plan.

    >>> initial_pheromone(Instance.from_arrays([(0, 0), (3, 4), (6, 8)]), cost=20)
    Pheromone(3 places, level=0.025)
    """
    level = 1 / (max(len(instance.customers), 1) * max(fields.amount(cost, "cost"), _LEAST_COST))
    return Pheromone(**{name: np.full(shape, level) for name, shape in _shapes(instance).items()}, level=level)


def local_update(instance: Instance, solution: Solution, pheromone: Pheromone, *, rho: float = 0.1) -> Pheromone:
    """Wear the trails that a plan uses down towards their first level, by the share `rho` (equation 12).

    >>> from vrpfn import Route
    >>> strong = Pheromone(np.full((2, 2), 11), np.ones((1, 1)), level=1)
    >>> local_update(Instance.from_arrays([(0, 0), (3, 4)]), Solution([Route([0])]), strong).arcs.tolist()
    [[11.0, 10.0], [10.0, 11.0]]
    """
    return _blend(instance, solution, pheromone, rho, lambda: pheromone.level)


def global_update(instance: Instance, solution: Solution, pheromone: Pheromone, *, rho: float = 0.1) -> Pheromone:
    """Move the trails that a plan uses towards 1 / its cost, by the share `rho` (equation 13).

    >>> from vrpfn import Route
    >>> bare = Pheromone(np.zeros((2, 2)), np.zeros((1, 1)), level=1)
    >>> global_update(Instance.from_arrays([(0, 0), (3, 4)]), Solution([Route([0])]), bare, rho=0.5).arcs.tolist()
    [[0.0, 0.05], [0.05, 0.0]]
    """
    return _blend(instance, solution, pheromone, rho, lambda: 1 / max(evaluate(instance, solution).cost, _LEAST_COST))


def _blend(
    instance: Instance, solution: Solution, pheromone: Pheromone, rho: float, target: Callable[[], float]
) -> Pheromone:
    check_pheromone(instance, pheromone)
    check_references(instance, solution)
    rho, goal, arcs, vehicles = fraction(rho, "rho"), target(), pheromone.arcs.copy(), pheromone.vehicles.copy()
    for route in solution.routes:
        stops = stops_of(instance, route)
        for trail, used in ((arcs, (stops[:-1], stops[1:])), (vehicles, (route.vehicle_type, route.customers[0]))):
            trail[used] = (1 - rho) * trail[used] + rho * goal
    return Pheromone(arcs, vehicles, level=pheromone.level)
