"""An instance's fields as arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vrpfn.model._arcs import arcs_between
from vrpfn.model._fields import Floats, Ints, Window
from vrpfn.model._instance import Instance
from vrpfn.model._records import useful_windows
from vrpfn.model._tolerance import TOLERANCE

TIME_RULES = frozenset({"makespan", "windows", "depot_windows", "max_duration"})


class InstanceTables:
    """Arrays by customer, by vehicle type, or by both with the type first."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        kinds, customers = instance.vehicle_types, instance.customers
        self.timed = bool(instance.rules & TIME_RULES)
        self.demand = instance.demands
        self.service_time = np.array([customer.service_time for customer in customers])
        self.windows = [useful_windows(customer) for customer in customers]
        self.opens, self.closes = window_table(self.windows)
        self.region = _numbered([customer.region for customer in customers])[1]
        self.depot_opens, self.depot_closes = np.array([depot.window for depot in instance.depots]).T
        self.count = np.array([math.inf if kind.count is None else kind.count for kind in kinds], dtype=float)
        self.capacity = np.array([kind.capacity for kind in kinds])
        self.fixed_cost = np.array([kind.fixed_cost for kind in kinds])
        self.distance_cost = np.array([kind.distance_cost for kind in kinds])
        self.speed = np.array([kind.speed for kind in kinds])
        self.returns = np.array([kind.returns for kind in kinds])
        self.max_duration = np.array([kind.max_duration for kind in kinds])
        self.housed = np.array([[kind.depot in (None, depot.id) for depot in instance.depots] for kind in kinds])
        skills, skill = _numbered([customer.service_type for customer in customers])
        rates = np.array([[*(kind.service_rates.get(name, 0.0) for name in skills), math.inf] for kind in kinds])
        self.able = (rates > 0)[:, skill]
        self.work = self.demand / np.where(rates > 0, rates, math.inf)[:, skill]  # time for the whole demand
        self.divisible = (self.demand > 0) & instance.split_service

    def arcs(self, origins: Any, targets: Any) -> tuple[Floats, Floats]:
        """Distances and times at speed 1 between places; both are infinite where the arc cannot be used."""
        lengths, times = arcs_between(self.instance, origins, targets)
        if self.instance.durations is None:
            return lengths, lengths
        missing = np.isinf(lengths + times)
        return np.where(missing, math.inf, lengths), np.where(missing, math.inf, times)

    def first_start(self, customers: Ints, arrivals: Floats) -> Floats:
        """When service can start after these arrivals; infinite once the last window has closed."""
        starts = np.full(np.shape(arrivals), math.inf)
        for opens, closes in zip(self.opens.T[::-1], self.closes.T[::-1], strict=True):
            starts = np.where(within(arrivals, closes[customers]), np.maximum(arrivals, opens[customers]), starts)
        return starts


def within(values: Any, bounds: Any) -> Any:
    """Which values meet their upper bounds as closely as the rules ask."""
    return values <= widened(bounds)


def widened(bounds: Any) -> Any:
    """The greatest values that still meet these upper bounds."""
    return bounds + TOLERANCE + 1e-12 * np.abs(bounds)


def window_table(windows: Sequence[tuple[Window, ...]]) -> tuple[Floats, Floats]:
    """Openings and closings, a row a customer, padded with the last window."""
    most = max(map(len, windows), default=1)
    table = np.array([spans + spans[-1:] * (most - len(spans)) for spans in windows]).reshape(len(windows), most, 2)
    return table[..., 0], table[..., 1]


def _numbered(labels: list[str | None]) -> tuple[list[str], Ints]:
    """The distinct labels, and each entry's position among them; -1 for none."""
    names = sorted({label for label in labels if label is not None})
    position: dict[str | None, int] = {name: at for at, name in enumerate(names)}
    return names, np.array([position.get(label, -1) for label in labels], dtype=np.int64)
