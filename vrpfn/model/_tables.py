"""An instance's fields as arrays."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vrpfn.model._fields import ALWAYS, Floats, Ints, Window
from vrpfn.model._instance import Instance
from vrpfn.model._metrics import measure_many
from vrpfn.model._records import useful_windows
from vrpfn.model._tolerance import TOLERANCE

TIME_RULES = frozenset({"makespan", "windows", "depot_windows", "max_duration"})
WORKING_DAY = frozenset(
    {"dimensions", "pickups", "shipments", "reloads", "releases", "prizes", "groups", "shifts", "paid_time"}
    | {"soft_deadlines", "breaks", "end_depots", "skill_sets", "profiles", "max_distance", "max_stops"}
)
"""The rules that version 2 of the instance format adds, spelt out so that a later one is refused until it is taught."""


class InstanceTables:
    """Arrays by customer, by vehicle type, or by both with the type first. Loads are of the first dimension.

    A `job` is what a plan must do once, or pay its `forfeit`: a customer, or a group of alternatives.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        kinds, customers = instance.vehicle_types, instance.customers
        self.timed = bool(instance.rules & TIME_RULES)
        self.demand = instance.demands
        self.service_time = np.array([customer.service_time for customer in customers])
        self.release = np.array([customer.release for customer in customers])
        self.windows = [useful_windows(customer) if customer.windows else (ALWAYS,) for customer in customers]
        self.opens, self.closes = window_table(self.windows)
        self.region = _numbered([customer.region for customer in customers])[1]
        self.depot_opens, self.depot_closes = np.array([depot.window for depot in instance.depots]).T
        self.count = np.array([math.inf if kind.count is None else kind.count for kind in kinds], dtype=float)
        self.capacity = instance.capacities[:, 0]
        self.fixed_cost = np.array([kind.fixed_cost for kind in kinds])
        self.distance_cost = np.array([kind.distance_cost for kind in kinds])
        self.time_cost = np.array([kind.time_cost for kind in kinds])
        self.speed = np.array([kind.speed for kind in kinds])
        self.returns = np.array([kind.returns for kind in kinds])
        self.max_duration = np.array([kind.max_duration for kind in kinds])
        self.housed = np.array([[kind.depot in (None, depot.id) for depot in instance.depots] for kind in kinds])
        needs = [(customer.service_type, customer.skills) for customer in customers]
        examples = dict(zip(needs, customers, strict=True))  # one customer for each need
        position = {need: at for at, need in enumerate(examples)}
        need = np.array([position[each] for each in needs], dtype=np.int64)
        self.able = np.array([list(map(kind.can_serve, examples.values())) for kind in kinds], dtype=bool)[:, need]
        rates = np.array([[kind.service_rates.get(name or "") or math.inf for name, _ in examples] for kind in kinds])
        self.work = self.demand / rates[:, need]  # time for the whole demand
        self.divisible = (self.demand > 0) & instance.split_service
        self.divisible[list(instance._shipped)] = False

        groups, self.job = _numbered([customer.group for customer in customers])
        alone = self.job < 0
        self.job[alone], self.jobs = len(groups) + np.arange(alone.sum()), len(groups) + int(alone.sum())
        self.forfeit = np.array([math.inf if customer.prize is None else customer.prize for customer in customers])
        for pair, shipment in zip(instance.pairs, instance.shipments, strict=True):
            if shipment.prize is not None:  # a route serves both ends or neither, so one can bear the whole prize
                self.forfeit[list(pair)] = shipment.prize, 0.0

    def arcs(self, origins: Any, targets: Any, kind: int | None = None) -> tuple[Floats, Floats]:
        """Distances and times at speed 1 between places; both are infinite where the arc cannot be used."""
        instance, (distances, durations) = self.instance, self.instance._roads[kind]
        if distances is None:
            assert instance.coordinates is not None
            lengths = measure_many(instance.metric, instance.coordinates[origins], instance.coordinates[targets])
        else:
            lengths = distances[origins, targets]
        if durations is None:
            return lengths, lengths
        times = durations[origins, targets]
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
    return bounds + TOLERANCE + 1e-12 * abs(bounds)


def window_table(windows: Sequence[tuple[Window, ...]]) -> tuple[Floats, Floats]:
    """Openings and closings, a row a customer, padded with the last window."""
    most = max(map(len, windows), default=1)
    ends = (end for spans in windows for window in spans + spans[-1:] * (most - len(spans)) for end in window)
    table = np.fromiter(ends, float).reshape(len(windows), most, 2)
    return table[..., 0], table[..., 1]


def _numbered(labels: list[str | None]) -> tuple[list[str], Ints]:
    """The distinct labels, and each entry's position among them; -1 for none."""
    names = sorted({label for label in labels if label is not None})
    position: dict[str | None, int] = {name: at for at, name in enumerate(names)}
    return names, np.array([position.get(label, -1) for label in labels], dtype=np.int64)
