"""How near a bound must come to a plan's objective to prove it optimal."""

import math
import sys

import numpy as np

from vrpfn.model import Instance
from vrpfn.model._arcs import arcs_between
from vrpfn.model._fields import Floats
from vrpfn.model._tolerance import TOLERANCE

_OF_OBJECTIVE = 1e-7
_OF_LEG = 1e-4  # a shifted clock or a huge fixed cost swells the objective, but not what tells plans apart
_SAMPLE = 1000  # customers, about, from which a typical leg is taken


def proves(instance: Instance, bound: float, objective: float) -> bool:
    """Whether a lower bound shows a plan with this objective to be optimal.

    >>> instance = Instance.from_arrays([(0, 0), (3, 4)], objective="makespan")
    >>> proves(instance, 10 - 1e-9, 10), proves(instance, 2e12, 2e12 + 10)
    (True, False)
    """
    return bound >= objective - Precision(instance).at(objective)


class Precision:
    """The differences between values of an instance's objective that do not count."""

    def __init__(self, instance: Instance) -> None:
        self.leg = typical_leg(instance, timed=instance.objective == "makespan")
        self._instance = instance

    def at(self, value: float) -> float:
        """The gap that a proof may leave at an objective of this value."""
        if math.isinf(value):
            return 0.0
        return min(_OF_OBJECTIVE * abs(value), resolution(self.leg)) + 2 * rounding(self._instance, value)

    def noise(self, value: float) -> float:
        """How far two ways to work out this value may differ: a small part of `at`, but for rounding."""
        return max(self.at(value) / 1e4, rounding(self._instance, value) if math.isfinite(value) else 0.0)

    def discounted(self, bound: float, error: float) -> float:
        """What can be trusted of a bound from a solver that overlooks differences below `error`, in every variable."""
        return bound if math.isinf(bound) or error <= self.at(bound) else bound - 1000 * error


def resolution(leg: float) -> float:
    """The least cost or time that must be told from nothing, where a typical leg has this much."""
    return max(_OF_LEG * leg, TOLERANCE)


def rounding(instance: Instance, value: float) -> float:
    """At most what is lost in adding up a plan's legs and services to this value."""
    return abs(value) * sys.float_info.epsilon * (len(instance.customers) + 4)


def typical_leg(instance: Instance, *, timed: bool) -> float:
    """The time or cost of going to a typical customer in the best vehicle; infinite if all of that is free."""
    kinds, depots = instance.vehicle_types, len(instance.depots)
    sample = np.arange(0, len(instance.customers), len(instance.customers) // _SAMPLE + 1)
    lengths, times = arcs_between(instance, np.arange(depots)[:, None], depots + sample[None])
    if timed:
        services = np.array([instance.customers[at].service_time for at in sample.tolist()])
        return _middle(times / max(kind.speed for kind in kinds) + services)
    return _middle(lengths) * min((kind.distance_cost for kind in kinds if kind.distance_cost), default=math.inf)


def _middle(values: Floats) -> float:
    """The lower median of those above zero, which a few prohibitive ones do not move."""
    values = np.sort(values[(values > 0) & (values < math.inf)])
    return float(values[(len(values) - 1) // 2]) if len(values) else math.inf
